"""The Sphinx extension that the book is built with."""

import os
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from fractalbook._progress import STATIC_BUILD


def _keep_contrast(_app: Sphinx, doctree: nodes.document, _name: str) -> None:
    """Stop the dark theme from dimming figures: their grey levels are the subject."""
    for image in doctree.findall(nodes.image):
        image["classes"].append("dark-light")


def _drop_thebe(_app: Sphinx, _page: str, _template: str, context: dict[str, Any], _: Any) -> None:
    """The site runs no kernel, and Thebe's script, which is added twice, throws on each page."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes.get('body', '')}".lower()
    ]


def setup(app: Sphinx) -> dict[str, bool]:
    """Tell the pages' kernels, which inherit the environment, to give widgets' static views."""
    os.environ[STATIC_BUILD] = "1"
    app.connect("doctree-resolved", _keep_contrast)
    app.connect("html-page-context", _drop_thebe, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
