"""A widget, which shows itself in the way that suits where it is."""

import os
import uuid
from collections.abc import Callable, Sequence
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
        view = self._live_view()
        from ipywidgets import VBox

        return VBox([view])

    def _live_view(self, still_class: str | None = None) -> Any:
        if not find_spec("anywidget"):
            raise FractalbookError(_NEEDS_ANYWIDGET)
        from fractalbook.widgets._live import LiveView

        return LiveView(self._content, still_class)

    def _repr_mimebundle_(self, **options: object) -> dict[str, Any]:
        bundle = {"image/png": base64_of(poster(self._content.still()), "png")}
        if STATIC_BUILD in os.environ:  # an ipywidget would make the page fetch scripts
            return bundle | {"text/html": self.html()}
        live, _metadata = self._live_view()._repr_mimebundle_(**options)
        return bundle | live | {"text/plain": repr(self)}

    def _ipython_display_(self) -> None:
        """In a notebook, the live view and then a still, which the view hides while it runs.

        They are two outputs because a saved notebook that is opened with no kernel shows an error
        in the place of a widget, whatever else that output holds.
        """
        from IPython.display import publish_display_data

        if STATIC_BUILD in os.environ:
            publish_display_data(self._repr_mimebundle_() | {"text/plain": repr(self)})
            return
        still = self._content.still()
        still_class = f"fb-still-{uuid.uuid4().hex}"
        try:
            live, metadata = self._live_view(still_class)._repr_mimebundle_()
        except FractalbookError as error:
            live, metadata = {"text/plain": f"Only a still can be shown: {error}."}, {}
        else:
            live["text/plain"] = repr(self)
        publish_display_data(live, metadata)
        picture = {"image/png": base64_of(poster(still), "png"), "text/plain": still.caption}
        publish_display_data(picture | {"text/html": still_html(still, "png", still_class)})


def widget_of(content: Content) -> Widget:
    """A widget with any content, where the constructor makes only one of frames."""
    widget = Widget.__new__(Widget)
    widget._content = content
    return widget


def computed(title: str, view: str, data: Json, still: Frame) -> Widget:
    """A widget that computes in the browser: the module `browser/views/{view}.js`, and its data."""
    return widget_of(Computed(title, view, data, still))
