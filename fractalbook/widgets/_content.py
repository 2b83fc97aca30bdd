"""What a widget gives to the page or the notebook that shows it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from fractalbook._core.errors import FractalbookError
from fractalbook.widgets._model import Frame
from fractalbook.widgets._packing import Json


class Content(Protocol):
    """A view, and what it needs. The site and Jupyter run the same view."""

    @property
    def title(self) -> str:
        """What the widget shows, for screen readers."""

    @property
    def view(self) -> str:
        """The name of its module in `browser/views`."""

    def data(self, has_kernel: bool) -> Json:
        """What the view starts from. With no kernel, that is all that it will ever have."""

    def answer(self, request: Json, buffers: Sequence[bytes]) -> Json:
        """The reply to something that the view has asked of the kernel."""

    def still(self) -> Frame:
        """What stands in for the view where no script runs."""


@dataclass(frozen=True, eq=False)
class Computed:
    """The content of a widget that is handed a code, and works out the rest in the browser."""

    title: str
    view: str
    given: Json
    opening: Frame

    def data(self, has_kernel: bool) -> Json:
        return self.given

    def answer(self, request: Json, buffers: Sequence[bytes]) -> Json:
        raise FractalbookError("this widget takes no requests")

    def still(self) -> Frame:
        return self.opening
