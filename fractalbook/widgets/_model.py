"""What the frames of a widget are made of."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from fractalbook._core.errors import FractalbookError, unknown
from fractalbook._core.images import to_pixels
from fractalbook._core.types import Array, Pixels

_KINDS = ("auto", "slider", "buttons", "menu")
_MOST_BUTTONS = 4


@dataclass(frozen=True)
class Control:
    """A choice among some values. The first control of a widget is the one that plays."""

    label: str
    values: Sequence[Any]
    start: int = 0
    """The place in `values` at which it begins."""
    kind: str = "auto"
    """One of "slider", "buttons" or "menu". By default numbers get a slider, up to four other
    values get buttons, and more get a menu."""

    def __post_init__(self) -> None:
        if self.kind not in _KINDS:
            raise unknown("kind of control", self.kind, _KINDS)
        if self.start not in range(len(self.values)):
            raise FractalbookError(f"the control {self.label!r} has no value number {self.start}")

    @property
    def _kind(self) -> str:
        if self.kind != "auto":
            return self.kind
        if all(isinstance(value, Real) and not isinstance(value, bool) for value in self.values):
            return "slider"
        return "buttons" if len(self.values) <= _MOST_BUTTONS else "menu"

    @property
    def _texts(self) -> list[str]:
        return [f"{value:g}" if isinstance(value, float) else str(value) for value in self.values]


class Mark(NamedTuple):
    """An outline, arrow or number over a picture, as SVG in the picture's pixels."""

    svg: str


@dataclass(frozen=True, eq=False)
class Panel:
    """One picture of a frame: grey levels from 0 to 255, RGB, or a matplotlib figure."""

    title: str
    picture: Array | Figure
    share: float = 0.5
    """The fraction of the widget's width that it takes."""
    _marks: Sequence[Mark] = field(default=(), repr=False)
    _cover: tuple[Pixels, int] | None = field(default=None, repr=False)
    """Another picture of the same size, laid over so many percent of this one from the left."""

    @cached_property
    def _pixels(self) -> Pixels:
        """The picture as it is shown. A figure is drawn once, since its layout can shift."""
        picture = self.picture
        return to_pixels(_rasterise(picture) if isinstance(picture, Figure) else picture)


@dataclass(frozen=True, eq=False)
class Frame:
    """What a widget shows at one setting: pictures, and a caption with that step's numbers."""

    panels: Sequence[Panel]
    caption: str
    _download: tuple[str, bytes] | None = field(default=None, repr=False)
    """A file's name and bytes, which the live view offers."""
    _has_aside: bool = field(default=False, repr=False)
    """Whether the panels after the first go beside it, in rows of their own."""


def chart(width: float = 4.0, height: float = 3.0) -> Figure:
    """A figure for a panel. Pyplot does not know of it, so no notebook shows it twice."""
    return Figure((width, height), dpi=120, layout="constrained", facecolor="white")


def _rasterise(figure: Figure) -> Array:
    """A figure as RGB pixels."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()  # type: ignore[no-untyped-call]
    return np.array(canvas.buffer_rgba())[..., :3]  # type: ignore[no-untyped-call]


def _path(path: str, colour: str) -> Mark:
    return Mark(f'<path d="{path}" stroke="{colour}" stroke-width="2"/>')


def number(value: int, row: float, column: float, size: float) -> Mark:
    """A number centred on a point."""
    return Mark(f'<text x="{column:g}" y="{row:g}" font-size="{size:g}">{value:d}</text>')


def boxes(rectangles: Array, colour: str) -> Mark:
    """Outlines of rectangles given as rows of top, left, height and width."""
    rows = np.reshape(rectangles, (-1, 4))
    return _path("".join(f"M{x:g} {y:g}h{w:g}v{h:g}h{-w:g}z" for y, x, h, w in rows), colour)


def arrow(source: Array, target: Array, head: float, colour: str) -> Mark:
    """An arrow from the centre of one rectangle to the centre of another."""
    start, end = (complex(x + w / 2, y + h / 2) for y, x, h, w in (source, target))
    back = head * (start - end) / max(abs(start - end), 1e-9)
    points = (start, end, end + back * (0.9 + 0.4j), end, end + back * (0.9 - 0.4j))
    return _path("M" + "L".join(f"{p.real:.1f} {p.imag:.1f}" for p in points), colour)


def outline(mask: Array, zoom: int, colour: str) -> Mark:
    """The border of the pixels where a mask is true, on a picture enlarged `zoom` times."""
    path = []
    for line, pattern in ((mask, "M{1} {0}h{2}"), (mask.T, "M{0} {1}v{2}")):
        border = np.diff(line, axis=0, prepend=False, append=False)
        starts, ends = (
            np.argwhere(np.diff(border, prepend=False, append=False))
            .reshape(-1, 2, 2)
            .swapaxes(0, 1)
        )
        runs = zoom * np.column_stack([starts, (ends - starts)[:, 1]])
        path += [pattern.format(*run) for run in runs.tolist()]
    return _path("".join(path), colour)
