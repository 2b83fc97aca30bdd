"""A widget, which shows itself in the way that suits where it is."""

import os
import uuid
import warnings
from collections.abc import Callable, Sequence
from functools import cached_property
from importlib.util import find_spec
from typing import Any

from fractalbook._core.errors import FractalbookError
from fractalbook._core.types import Ints
from fractalbook._runtime.progress import STATIC_BUILD
from fractalbook.widgets._content import Computed, Content
from fractalbook.widgets._frames import Frames
from fractalbook.widgets._model import Control, Frame
from fractalbook.widgets._packing import Json
from fractalbook.widgets._static import static_html
from fractalbook.widgets._stills import base64_of, poster, still_html

_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_NEEDS_ANYWIDGET = "a live widget needs anywidget; install it, or fractalbook's extra 'notebooks'"


class Widget:
    """Controls, and a function that draws a frame for their values.

    Parameters
    ----------
    title : str
        What the widget shows, for screen readers.
    controls : sequence of Control
    frame : callable
        Takes one value for each control and returns a `Frame`.
    targets : (n, 5) integers, optional
        Rows of top, left, height, width and place, which together cover the first panel.
        Pointing into one of these rectangles moves the first control to that place.

    Examples
    --------
    >>> from fractalbook.widgets import Panel
    >>> def frame(grey):
    ...     return Frame([Panel("a square", np.full((8, 8), grey))], f"Grey level {grey}.")
    >>> Widget("Greys", [Control("grey", [0, 128, 255])], frame)
    <widget: Greys>
    """

    def __init__(
        self,
        title: str,
        controls: Sequence[Control],
        frame: Callable[..., Frame],
        targets: Ints | None = None,
    ) -> None:
        self._content: Content = Frames(title, controls, frame, targets)

    def __repr__(self) -> str:
        return f"<widget: {self._content.title}>"

    def html(self) -> str:
        """The widget as self-contained HTML, which needs no kernel."""
        return static_html(self._content)

    def live(self) -> Any:
        """The widget in a new ipywidgets box."""
        if not find_spec("anywidget"):
            raise FractalbookError(_NEEDS_ANYWIDGET)
        from ipywidgets import VBox

        from fractalbook.widgets._live import LiveView

        return VBox([LiveView(self._content, self._still_class)])

    @cached_property
    def _still_class(self) -> str:
        """The class of this widget's still in a notebook, which its live view hides."""
        return f"fb-still-{uuid.uuid4().hex}"

    def _repr_mimebundle_(self, **options: object) -> dict[str, Any]:
        bundle: dict[str, Any] = {"image/png": base64_of(poster(self._content.still()), "png")}
        if STATIC_BUILD in os.environ:  # an ipywidget would make the page fetch scripts
            return bundle | {"text/html": self.html()}
        if not find_spec("anywidget"):
            warnings.warn(f"only a still is shown: {_NEEDS_ANYWIDGET}", stacklevel=2)
            return bundle
        # Written out, since the widgets of ipywidgets 7 have no such method of their own.
        view = {"version_major": 2, "version_minor": 0, "model_id": self.live().model_id}
        return bundle | {_WIDGET_VIEW: view, "text/plain": repr(self)}

    def _ipython_display_(self) -> None:
        """As the result of a cell, give the still an output of its own, after the live view.

        In a saved notebook whose kernel has gone, JupyterLab shows an error in the place of a
        widget, whatever else the same output holds. But `display` must make just one output, which
        its caller may go on to update; there IPython is left to use `_repr_mimebundle_`.
        """
        from IPython.core.getipython import get_ipython
        from IPython.display import publish_display_data

        # A kernel has begun the message of a cell's result by the time that it asks for this.
        is_cell_result = getattr(getattr(get_ipython(), "displayhook", None), "msg", None)
        if STATIC_BUILD in os.environ or not is_cell_result:
            raise NotImplementedError
        bundle = self._repr_mimebundle_()
        still = self._content.still()
        picture = {"image/png": bundle.pop("image/png")} if "image/png" in bundle else {}
        if bundle:
            publish_display_data(bundle)
        html = still_html(still, "png", self._still_class)
        publish_display_data(picture | {"text/html": html, "text/plain": still.caption})


def widget_of(content: Content) -> Widget:
    """A widget with any content, where the constructor makes only one of frames."""
    widget = Widget.__new__(Widget)
    widget._content = content
    return widget


def computed(title: str, view: str, data: Json, still: Frame) -> Widget:
    """A widget that computes in the browser: the module `browser/views/{view}.js`, and its data."""
    return widget_of(Computed(title, view, data, still))
