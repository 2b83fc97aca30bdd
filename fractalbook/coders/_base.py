"""What the codec asks of a coder: to search a grey plane, and to write and read the result."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from fractalbook._types import Array, Floats, Ints, Pixels, Shape
from fractalbook.coders._options import Options
from fractalbook.entropy import Reader, Writer

ZOOMS = (0.25, 0.5, 1, 2, 4)


class Code(ABC):
    """The description of one grey plane, or of one tile of it."""

    @abstractmethod
    def render(self, zoom: float = 1) -> Floats:
        """The decoded grey levels, not yet rounded, with any padding at the bottom and right."""

    @property
    def bits(self) -> dict[str, int]:
        """How many bits of the file each field of the code takes."""
        return dict(self._written[1])

    @abstractmethod
    def _write(self, writer: Writer) -> None:
        """Write everything that the coder's `read` needs, apart from the plane's shape."""

    @cached_property
    def _written(self) -> tuple[bytes, dict[str, int]]:
        writer = Writer()
        self._write(writer)
        return writer.finish(), writer.bits

    @property
    def _bytes(self) -> bytes:
        return self._written[0]

    def _check(self) -> None:  # noqa: B027
        """Raise if the code would not decode. Called once, on the code that goes in the file."""

    def _mend_seams(self, plane: Array, tile: tuple[slice, slice], zoom: float) -> None:  # noqa: B027
        """Blend this code's tile of the decoded plane with the tiles above and to its left."""


SomeCode = TypeVar("SomeCode", bound=Code)


class Search(ABC, Generic[SomeCode]):
    """The costly part of encoding a plane, done once and shared by every rate that is tried."""

    @abstractmethod
    def code(self, coarseness: float | None = None) -> SomeCode:
        """A code for the plane.

        `coarseness` is the one knob that rate targeting turns, for all tiles together. It is
        measured in squared grey levels, and a larger one gives a shorter code. With None the
        options decide.
        """

    _coarseness_per_slope: ClassVar[float] = 1.0
    """About the coarseness at which one more bit removes one unit of squared error."""

    _worth_refinishing: ClassVar[float] = 0.99
    """A finished file that fills less of its budget than this is fitted and finished again."""

    def _draft(self, coarseness: float) -> SomeCode:
        """A code of nearly the size of `code(coarseness)`, for trials, if that is quicker."""
        return self.code(coarseness)

    def _sketch(self, coarseness: float) -> SomeCode | None:
        """A code of roughly that size, if the first steps of a slow draft give one."""
        return None

    def _finish(self, draft: SomeCode, room: int) -> SomeCode:
        """The code that a draft, or a refinement of one, stands for.

        `room` is its share of the budget, in bytes, for a coder that can steer towards that.
        """
        return draft

    def _refine(self, code: SomeCode, spare_bits: float) -> SomeCode | None:
        """A better draft that is about `spare_bits` longer at most, or None if there is none.

        Where many blocks are alike they all change at one coarseness; this fills the gap.
        """
        return None


def best_buys(gains: Floats, costs: Array, spare: float) -> Ints:
    """Which improvements to make: the best gain per bit first, for as long as the bits last."""
    useful = np.flatnonzero((gains > 0) & (costs <= spare))
    ranked = useful[np.argsort(-gains[useful] / np.maximum(costs[useful], 1), kind="stable")]
    return ranked[np.cumsum(np.maximum(costs[ranked], 0)) <= spare]


@dataclass(frozen=True)
class Coder:
    """A coder's entry in the registry."""

    name: str
    number: int
    """Its byte in the file's header, never to be changed or used again."""
    paper: str
    options: type[Options]
    search: Callable[[Pixels, Any], Search[Any]]
    read: Callable[[Reader, Shape], Code]
