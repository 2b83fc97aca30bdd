"""What makes some HTML a document for paper: its fonts and its style sheets."""

from html import escape
from importlib.resources import files
from pathlib import Path

import matplotlib

from fractalbook._publishing.pdf.site import Site

# Matplotlib brings these with it, so the lines break alike on every machine.
_FONTS = {
    "Book Text": ("STIXGeneral", "STIXGeneralItalic", "STIXGeneralBol", "STIXGeneralBolIta"),
    "Book Sans": ("DejaVuSans", "DejaVuSans-Oblique", "DejaVuSans-Bold", "DejaVuSans-BoldOblique"),
    "Book Code": (
        "DejaVuSansMono",
        "DejaVuSansMono-Oblique",
        "DejaVuSansMono-Bold",
        "DejaVuSansMono-BoldOblique",
    ),
}
_FACES = (("normal", "normal"), ("normal", "italic"), ("bold", "normal"), ("bold", "italic"))


def document(site: Site, body: str) -> str:
    """A whole HTML file. The colours of its code are those of the site's light theme.

    It is hidden until `preparing.js` shows it, or it would be laid out again and again as it loads.
    """
    colours = (site.folder / "_static/pygments.css").as_uri()
    paper = files(__package__).joinpath("paper.css").read_text(encoding="utf-8")
    return (
        '<!doctype html><html lang="en-GB" data-theme="light"><meta charset="utf-8">'
        f'<title>{escape(site.title)}</title><link rel="stylesheet" href="{colours}">'
        f"<style>{_font_rules()}{paper}</style><body hidden>{body}</body></html>"
    )


def _font_rules() -> str:
    folder = Path(matplotlib.get_data_path(), "fonts", "ttf")
    return "".join(
        f'@font-face {{ font-family: "{family}"; font-weight: {weight}; font-style: {style}; '
        f'src: url("{(folder / name).as_uri()}.ttf") }}\n'
        for family, names in _FONTS.items()
        for name, (weight, style) in zip(names, _FACES, strict=True)
    )
