"""A widget for the built site: one piece of HTML that needs no kernel and no network."""

import json

from fractalbook.widgets._content import Content
from fractalbook.widgets._linking import linked, stylesheet
from fractalbook.widgets._packing import packed
from fractalbook.widgets._stills import still_html


def static_html(content: Content) -> str:
    """A still, the data, and a script that puts the view in the still's place."""
    state = {
        "title": content.title,
        "stylesheet": stylesheet(content.view),
        "data": packed(content.data(has_kernel=False)),
    }
    # With no "<" left in it, nothing in the data can end its element.
    text = json.dumps(state, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    view = f"views/{content.view}.js"
    start = f'modules["host.js"].renderInPage(modules["{view}"].show, document.currentScript);'
    return (
        f"<div>{still_html(content.still(), 'webp')}"
        f'<script type="application/json">{text}</script>'
        f"<script>(() => {{\n{linked('host.js', view)}\n{start}\n}})();</script></div>"
    )
