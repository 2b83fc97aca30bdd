"""A widget for Jupyter: the same view behind anywidget, where it can ask the kernel for more."""

from collections.abc import Sequence
from typing import Any

import anywidget
import traitlets

from fractalbook._core.errors import FractalbookError
from fractalbook.widgets._content import Content
from fractalbook.widgets._linking import linked, stylesheet
from fractalbook.widgets._packing import Json, packed


class LiveView(anywidget.AnyWidget):  # type: ignore[misc]
    """The traits are what `browser/host.js` reads from its model."""

    _esm = traitlets.Unicode().tag(sync=True)
    title = traitlets.Unicode().tag(sync=True)
    stylesheet = traitlets.Unicode().tag(sync=True)
    data = traitlets.Dict().tag(sync=True)

    def __init__(self, content: Content, still_class: str) -> None:
        """For as long as the view is on the page, it hides any element of the `still_class`."""
        view = f"views/{content.view}.js"
        render = f'(context) => modules["host.js"].render(modules["{view}"].show, context)'
        hiding = f".{still_class} {{ display: none; }}"
        super().__init__(
            _esm=f"{linked('host.js', view)}\nexport default {{ render: {render} }};",
            title=content.title,
            stylesheet=stylesheet(content.view) + hiding,
            data=packed(content.data(has_kernel=True)),
        )
        self._content = content
        self.on_msg(self._reply)

    def _reply(self, _widget: Any, message: Json, buffers: Sequence[memoryview]) -> None:
        """An error that was raised here would reach only a log, so the view is told of it."""
        reply = {"id": message["id"]}
        try:
            answer = self._content.answer(message["request"], [bytes(part) for part in buffers])
            reply["answer"] = packed(answer)
        except FractalbookError as error:
            reply["error"] = str(error)
        except Exception as error:  # a reader's own function may raise anything
            reply["error"] = f"{type(error).__name__}: {error}"
        self.send(reply)
