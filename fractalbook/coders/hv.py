"""Horizontal-vertical partitions: rectangles, each cut in two along its strongest edge.

This is Fisher and Menlove's scheme as Hartenstein et al. describe it in §III-A, the rival in
their paper and in Davis's. Domains are twice the size of their ranges each way.
"""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._errors import FractalbookError, damaged
from fractalbook._images import as_grey, pad, round_up
from fractalbook._threads import spread
from fractalbook._types import Array, Ints, Shape
from fractalbook.blocks import BlockMap, FullSearch, Match
from fractalbook.blocks._smoothing import limit_for
from fractalbook.coders import _base, _options
from fractalbook.coders._block_code import BlockCode
from fractalbook.coders._header import Header, read_header, write_header
from fractalbook.coders._luminance import ShiftMaps
from fractalbook.coders._options import option
from fractalbook.entropy import Model, Reader, Writer

__all__ = ["HvCode", "Options", "Search", "strongest_edge"]

Box = tuple[int, int, int, int]  # top, left, height, width
Cut = tuple[int, int]  # the axis, and the length of the first part along it

_SMALLEST, _STEPS = (2, 3, 4, 8), (2, 4, 8)
_HEADER: Header = {"smallest": _SMALLEST, "step": _STEPS}
_BITS_PER_CUT = 36  # roughly, with the extra range
_ERROR_PER_SLOPE = 4 * _BITS_PER_CUT  # a cut removes about a quarter of a range's error
_SIZE_CLASSES = 21
_AHEAD = 256


@dataclass(frozen=True, kw_only=True)
class Options(_options.Options):
    """The options of the coder "hv"; `fractalbook coders` describes each."""

    threshold: float = option(
        10000.0, "squared collage error above which a range is cut, when there is no target"
    )
    smallest: int = option(3, "the shortest side that a cut may leave", among=_SMALLEST)
    step: int = option(8, "pixels between domains", among=_STEPS)
    smoothing: bool = option(False, "soften the borders between ranges after decoding")


_DEFAULTS = Options()


def strongest_edge(block: ArrayLike, smallest: int = Options.smallest) -> Cut | None:
    """Where to cut a block: the axis, and the length of the first part. None if it is too small.

    An edge's strength is the difference between the means of the two lines beside it. That is
    multiplied by the width of the narrower part, which guards against slivers.
    """
    grey: Array = np.asarray(block, float)
    if grey.ndim != 2 or smallest < 1:
        raise FractalbookError("expected a grey block, and a shortest side of at least 1")
    best, cut = 0.0, None
    for axis, length in enumerate(grey.shape):
        places = np.arange(smallest, length - smallest + 1)
        steps = np.abs(np.diff(grey.mean(axis=1 - axis)))[places - 1]
        nearness = np.minimum(places, length - places)
        scores = (steps + 1e-3) * nearness  # with no edge, halve the longer side
        if len(places) and scores.max() > best:
            best, cut = scores.max(), (axis, int(places[scores.argmax()]))
    return cut


def _halves(box: Box, cut: Cut) -> tuple[Box, Box]:
    (top, left, height, width), (axis, length) = box, cut
    if axis:
        return (top, left, height, length), (top, left + length, height, width - length)
    return (top, left, length, width), (top + length, left, height - length, width)


def _leaves(shape: Shape, cuts_of: Callable[[Ints], Ints]) -> Ints:
    """The ranges, generation by generation, given each box's axis and length; 0 is no cut."""
    boxes, leaves = np.array([(0, 0, *shape)]), []
    while len(boxes):
        axes, lengths = cuts_of(boxes).T
        leaves.append(boxes[lengths == 0])
        cut = zip(*(part[lengths > 0].tolist() for part in (boxes, axes, lengths)), strict=True)
        boxes = np.array(
            [half for box, axis, at in cut for half in _halves(box, (axis, at))]
        ).reshape(-1, 4)
    return np.vstack(leaves)


def _contexts(boxes: Ints) -> tuple[Ints, Ints]:
    """For whether to cut, the digits of the area; for which way, whether the box is tall."""
    return np.frexp(boxes[:, 2] * boxes[:, 3])[1], (boxes[:, 2] > boxes[:, 3]).astype(np.int64)


@dataclass(frozen=True, eq=False)
class HvCode(BlockCode):
    """A tree of cuts, and a map for each leaf. From a `Search` or `fractalbook.read_code`."""

    _cuts: dict[Box, Cut] = field(repr=False)
    _maps: ShiftMaps = field(repr=False)
    _options: Options = field(repr=False)

    @property
    def _shape(self) -> Shape:
        return 2 * self._maps.period[0], 2 * self._maps.period[1]

    @property
    def _smoothing_limit(self) -> int:
        return self._maps.limit

    def _build_map(self) -> BlockMap:
        leaves = _leaves(self._shape, lambda boxes: _look_up(self._cuts, boxes))
        return self._maps.block_map(self._shape, leaves, np.arange(len(leaves)))

    def _write(self, writer: Writer) -> None:
        write_header(writer, _HEADER, self._options)
        whether, way, smallest = Model(2, _SIZE_CLASSES), Model(2, 2), self._options.smallest

        def write(boxes: Ints) -> Ints:
            cuts, (sizes, tall) = _look_up(self._cuts, boxes), _contexts(boxes)
            writer.adaptive("partition", cut := cuts[:, 1] > 0, whether, sizes)
            writer.adaptive("partition", cuts[cut, 0], way, tall[cut])
            room = boxes[cut, 2 + cuts[cut, 0]] - 2 * smallest + 1
            writer.uniform("partition", cuts[cut, 1] - smallest, room)
            return cuts

        _leaves(self._shape, write)
        self._maps.write(writer)

    @classmethod
    def _read(cls, reader: Reader, shape: Shape) -> "HvCode":
        options = read_header(reader, _HEADER, Options)
        height, width = round_up(shape, options.step)
        whether, way, found = Model(2, _SIZE_CLASSES), Model(2, 2), dict[Box, Cut]()

        def read(boxes: Ints) -> Ints:
            cuts, (sizes, tall) = np.zeros((len(boxes), 2), np.int64), _contexts(boxes)
            cut = reader.adaptive("partition", len(boxes), whether, sizes) == 1
            cuts[cut, 0] = reader.adaptive("partition", int(cut.sum()), way, tall[cut])
            room = boxes[cut, 2 + cuts[cut, 0]] - 2 * options.smallest + 1
            if np.any(room < 1):
                raise damaged("a range is cut that is too small for it")
            cuts[cut, 1] = options.smallest + reader.uniform("partition", len(room), room)
            found.update(
                zip(map(tuple, boxes[cut].tolist()), map(tuple, cuts[cut].tolist()), strict=True)
            )
            return cuts

        count = len(_leaves((height, width), read))
        return cls(
            found,
            ShiftMaps.read(reader, count, (height // 2, width // 2), options.step // 2),
            options,
        )


def _look_up(cuts: dict[Box, Cut], boxes: Ints) -> Ints:
    return np.array([cuts.get(tuple(box), (0, 0)) for box in boxes.tolist()])


class Search(_base.Search[HvCode]):
    """The cuts in order, the worst range first, worked out only as far as they are needed."""

    def __init__(self, picture: ArrayLike, options: Options = _DEFAULTS) -> None:
        Options._expect(options)
        self._options, self._plane = options, pad(as_grey(picture), options.step)
        self._matches: dict[Box, Match] = {}
        self._waiting: list[tuple[float, Box, Cut]] = []
        self._order: list[tuple[float, Box, Cut]] = []
        self._edges: dict[Box, Cut | None] = {}
        self._examine(self._domains(), [whole := (0, 0, len(self._plane), self._plane.shape[1])])
        self._queue(whole, np.inf)

    def _domains(self) -> FullSearch:
        """Made when needed: a large picture has too many tiles to keep all their transforms."""
        return FullSearch(self._plane, self._options.step // 2)

    def _examine(self, domains: FullSearch, boxes: list[Box]) -> None:
        """Find each range's match, and where it would be cut."""

        def examine(box: Box) -> None:
            top, left, height, width = box
            block = self._plane[top : top + height, left : left + width]
            self._matches[box] = domains._match(np.array([box]))
            edge = strongest_edge(block, self._options.smallest) if np.ptp(block) else None
            self._edges[box] = edge

        spread(examine, [box for box in boxes if box not in self._edges], "searching", "range")

    def _queue(self, box: Box, ceiling: float) -> None:
        """A range's cut is never more urgent than its parent's was."""
        if cut := self._edges[box]:
            heapq.heappush(self._waiting, (-min(self._matches[box].error, ceiling), box, cut))

    def _cut_until(self, tolerated: float, count: float) -> None:
        domains = cache(self._domains)
        while self._waiting and -self._waiting[0][0] > tolerated and len(self._order) < count:
            if not all(half in self._edges for half in _halves(*self._waiting[0][1:])):
                # The next cuts too are all but certain, and together they keep every core busy.
                soon = heapq.nsmallest(int(min(count - len(self._order), _AHEAD)), self._waiting)
                cuts = [(box, cut) for urgency, box, cut in soon if -urgency > tolerated]
                self._examine(domains(), [half for cut in cuts for half in _halves(*cut)])
            urgency, box, cut = heapq.heappop(self._waiting)
            self._order.append((-urgency, box, cut))
            for half in _halves(box, cut):
                self._queue(half, -urgency)

    def code(self, coarseness: float | None = None) -> HvCode:
        """The code in which every range with too large a squared error has been cut."""
        tolerated = self._options.threshold if coarseness is None else coarseness * _ERROR_PER_SLOPE
        self._cut_until(tolerated, np.inf)
        return self._after(sum(error > tolerated for error, _, _ in self._order))

    def _after(self, count: int) -> HvCode:
        cuts, (height, width) = {box: cut for _, box, cut in self._order[:count]}, self._plane.shape
        leaves = _leaves((height, width), lambda boxes: _look_up(cuts, boxes))
        matches = [self._matches[tuple(box)] for box in leaves.tolist()]
        rows = np.array([(m.isometry, *m.shift, m.scale_index, m.offset_index) for m in matches])
        limit = limit_for(sum(m.error for m in matches), (height, width)) * self._options.smoothing
        maps = ShiftMaps(rows, (height // 2, width // 2), self._options.step // 2, limit)
        return HvCode(cuts, maps, self._options)

    def _refine(self, code: HvCode, spare_bits: float) -> HvCode | None:
        wanted = len(code._cuts) + round(spare_bits / _BITS_PER_CUT)
        self._cut_until(-1, wanted)
        return self._after(wanted) if min(wanted, len(self._order)) > len(code._cuts) else None
