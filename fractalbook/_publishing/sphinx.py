"""The Sphinx extension that the book is built with."""

import os
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from fractalbook._publishing.contents import NOTEBOOKS
from fractalbook._publishing.links import link_names, link_terms
from fractalbook._publishing.notebooks import download
from fractalbook._publishing.pages import DIFFICULTIES
from fractalbook._runtime.progress import STATIC_BUILD

# Jupyter Book names its own repository when `_config.yml` names none.
_PLACEHOLDER_REPOSITORY = "https://github.com/executablebooks/jupyter-book"


def _mark_difficulty(_app: Sphinx, doctree: nodes.document, _name: str) -> None:
    """Say in each exercise's title how hard it is, and whether it is one for pencil and paper."""
    for exercise in doctree.findall(nodes.Admonition):
        if "exercise" in exercise["classes"]:
            marks = [x for x in (*DIFFICULTIES, "pencil") if x in exercise["classes"]]
            title = exercise[0]
            title += nodes.Text(" ")
            title += nodes.inline("", ", ".join(marks), classes=["difficulty"])


def _keep_contrast(_app: Sphinx, doctree: nodes.document, _name: str) -> None:
    """Stop the dark theme from dimming figures: their grey levels are the subject."""
    for image in doctree.findall(nodes.image):
        image["classes"].append("dark-light")


def _name_set_up(_app: Sphinx, doctree: nodes.document) -> None:
    """A folded cell with no output holds imports and helpers, and is not a figure's code."""
    for cell in doctree.findall(nodes.container):
        has_output = any("cell_output" in part["classes"] for part in cell.findall(nodes.container))
        if cell.get("hide_mode") == "input" and not has_output:
            cell["prompt_show"], cell["prompt_hide"] = "Show the set-up", "Hide the set-up"


def _drop_field_aliases(
    _app: Sphinx, _what: str, _name: str, _thing: Any, _options: Any, lines: list[str]
) -> None:
    """Python gives each field of a named tuple a docstring that tells a reader nothing."""
    if lines and lines[0].startswith("Alias for field number"):
        lines.clear()


def _drop_thebe(_app: Sphinx, _page: str, _template: str, context: dict[str, Any], _: Any) -> None:
    """The site runs no kernel, and Thebe's script, which is added twice, throws on each page."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes.get('body', '')}".lower()
    ]


def _offer_notebook(
    app: Sphinx, name: str, _template: str, context: dict[str, Any], _: Any
) -> None:
    """Write the student's notebook for the page's download button."""
    if (page := name.removeprefix("book/")) in NOTEBOOKS:
        context["ipynb_source"] = f"{name}.ipynb"
        path = Path(app.outdir, "_sources", "notebooks", NOTEBOOKS[page])
        path.parent.mkdir(parents=True, exist_ok=True)
        repository = app.config.html_theme_options.get("repository_url", "")
        if repository == _PLACEHOLDER_REPOSITORY:
            repository = ""
        path.write_bytes(download(page, app.config.html_baseurl, repository))


def _point_buttons(
    _app: Sphinx, name: str, _template: str, context: dict[str, Any], _: Any
) -> None:
    """Point the download and launch buttons at that notebook, and not at the page's source."""
    file = NOTEBOOKS.get(name.removeprefix("book/"))
    for group in list(context.get("header_buttons", ())):
        launches = group.get("label") == "launch-buttons"
        if launches and not file:
            context["header_buttons"].remove(group)
        for button in group.get("buttons", ()) if file else ():
            if "url" in button:
                source = f"{name}.md" if launches else f"{name}.ipynb"
                button["url"] = button["url"].replace(source, f"notebooks/{file}")


def setup(app: Sphinx) -> dict[str, bool]:
    """Tell the pages' kernels, which inherit the environment, to give widgets' static views."""
    os.environ[STATIC_BUILD] = "1"
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-docstring", _drop_field_aliases)
    app.connect("doctree-read", _name_set_up)
    app.connect("doctree-resolved", _keep_contrast)
    app.connect("doctree-resolved", _mark_difficulty)
    app.connect("doctree-resolved", link_terms)
    app.connect("doctree-resolved", link_names)
    app.connect("html-page-context", _offer_notebook, priority=400)
    app.connect("html-page-context", _point_buttons, priority=900)
    app.connect("html-page-context", _drop_thebe, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
