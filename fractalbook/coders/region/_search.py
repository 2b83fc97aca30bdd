"""One run of merging, from which the code at any number of ranges can be read."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._errors import FractalbookError
from fractalbook._images import as_grey, pad, shrink
from fractalbook._progress import progress
from fractalbook._types import Floats, Ints, Pixels
from fractalbook.blocks._smoothing import limit_for
from fractalbook.blocks._torus import FullSearch, Match, periods, turned_planes
from fractalbook.coders import _base
from fractalbook.coders._luminance import ShiftMaps
from fractalbook.coders.region import _merging
from fractalbook.coders.region._atoms import addressing, atom_grid, first_domains
from fractalbook.coders.region._code import RegionCode
from fractalbook.coders.region._edges import in_order
from fractalbook.coders.region._options import USUAL_ATOM, Options

_DEFAULTS = Options()
_CROSSOVER = 64  # pixels below which direct sums are quicker than the FFT; the result is the same
_BITS_PER_MERGE = 32  # roughly, with its share of the partition


class _Run(NamedTuple):
    scene: _merging.Scene
    nodes: _merging.Nodes
    made: Ints  # the last node after each merge
    recosted: int
    cheaper: int


def _merge_all(plane: Pixels, options: Options) -> _Run:
    """Find each atom's candidates, and then merge until one range is left."""
    grid, period = (
        atom_grid(plane.shape, options.atom),
        addressing(plane.shape, options.atom, False)[0],
    )
    half, numbers = (
        shrink(plane)[: period[0], : period[1]],
        np.arange(grid.size // 4).reshape(grid.shape[:2]),
    )
    neighbours = [np.roll(numbers, way, axis).ravel() for way in (1, -1) for axis in (0, 1)]
    scene = _merging.Scene(
        plane,
        turned_planes(half, options.atom),
        periods(period),
        grid.reshape(-1, 4),
        np.column_stack(neighbours),
        options.border_bits,
    )
    epsilon = options.epsilon if options.start == "kd-tree" else None
    first = first_domains(plane, half, options.atom, options.candidates, epsilon)
    lineages = options.population if options.merging == "evolutionary" else 1
    nodes = _merging.empty_nodes(numbers.size * (1 + lineages), first.shape[1])
    _merging.start(scene, nodes, first)
    if options.merging == "evolutionary":
        return _Run(scene, nodes, _merging.evolve(scene, nodes, lineages, options.offspring), 0, 0)
    return _Run(scene, nodes, *_merging.merge_greedily(scene, nodes))


class Search(_base.Search[RegionCode]):
    """The whole merge sequence, from the uniform partition down to a single range."""

    def __init__(self, picture: ArrayLike, options: Options = _DEFAULTS) -> None:
        Options._expect(options)
        self._options = replace(options, atom=options.atom or USUAL_ATOM)
        self._plane = pad(as_grey(picture), 2)
        self._grid = atom_grid(self._plane.shape, self._options.atom).shape[:2]
        run = _merge_all(self._plane, self._options)
        self.recosted = run.recosted
        """How many stale pairs came to the top of the queue and were costed again."""
        self.cheaper = run.cheaper
        """How many of those had become cheaper, which the lazy queue assumes cannot happen."""
        # A large picture holds a search for every tile, so only each node's best map is kept.
        best, none = run.nodes.maps[:, :1].copy(), run.nodes.sums[:0].copy()
        self._nodes = run.nodes._replace(maps=best, sums=none, own=none[:, 0].copy())
        self._made, self._costs = run.made, np.sort(run.nodes.costs[run.made])
        self._searched: dict[int, Match] = {}

    @cached_property
    def _rerun(self) -> _Run:
        """The same run again, with all its candidates."""
        return _merge_all(self._plane, self._options)

    @property
    def atoms(self) -> int:
        """The number of ranges before any merge."""
        return self._grid[0] * self._grid[1]

    def code(self, coarseness: float | None = None) -> RegionCode:
        """The code after as many merges as cost at most `coarseness` for each bit saved."""
        slope = self._options.threshold / _merging.RANGE_BITS if coarseness is None else coarseness
        return self.with_ranges(self.atoms - int(np.searchsorted(self._costs, slope, "right")))

    def with_ranges(self, count: int) -> RegionCode:
        """The code at the stage when so many ranges were left."""
        nodes, shape = self._nodes, self._plane.shape
        owners, labels = in_order(self._owners(count))
        rows, errors = (
            np.hstack([nodes.maps[owners, 0], nodes.luminance[owners]]),
            nodes.errors[owners],
        )
        if self._options.full_search:
            full, boxes = (
                FullSearch(self._plane),
                atom_grid(shape, self._options.atom).reshape(-1, 4),
            )
            for index, node in enumerate(progress(owners.tolist(), "full search", "range")):
                isometry, shift, scale, offset, errors[index] = self._search_fully(
                    full, node, boxes
                )
                rows[index] = isometry, *shift, scale, offset
        limit = limit_for(errors.sum(), shape) * self._options.smoothing
        maps = ShiftMaps(
            rows, *addressing(shape, self._options.atom, self._options.full_search), limit
        )
        return RegionCode(labels.reshape(self._grid), maps, shape, self._options)

    def pairs(self, count: int) -> tuple[Ints, Floats]:
        """With so many ranges left: the labels of each two neighbours, and what merging them adds
        to the squared collage error."""
        owners, labels = in_order(self._owners(count))
        scene, nodes = self._rerun[:2]
        sides = np.column_stack([labels.repeat(2), labels[scene.neighbours[:, :2].ravel()]])
        pairs = np.unique(np.sort(sides[sides[:, 0] != sides[:, 1]]), axis=0)
        work = np.zeros((3, self.atoms + 1), np.int64)
        spare, rises = len(nodes.errors) - 1, []
        for first, second in owners[pairs]:
            _merging.merge(scene, nodes, first, second, spare, work)
            rises.append(nodes.errors[spare] - nodes.errors[first] - nodes.errors[second])
        return pairs, np.array(rises)

    def _owners(self, count: int) -> Ints:
        if count not in range(1, self.atoms + 1):
            raise FractalbookError(f"the number of ranges runs from 1 to {self.atoms}, not {count}")
        last = self._made[self.atoms - int(count) - 1] if count < self.atoms else -1
        return _merging.owners_after(self._nodes, last, self.atoms)

    def _search_fully(self, search: FullSearch, node: int, boxes: Ints) -> Match:
        if node not in self._searched:
            atoms = _merging.atoms_of(self._nodes, node, np.empty(self.atoms + 1, np.int64))
            down, across = np.indices((self._options.atom,) * 2)
            top, left, height, width = boxes[atoms].T[..., None, None]
            inside = (down < height) & (across < width)
            rows, columns = (top + down)[inside], (left + across)[inside]
            self._searched[node] = search._match(rows, columns, direct=len(rows) < _CROSSOVER)
        return self._searched[node]

    def _refine(self, code: RegionCode, spare_bits: float) -> RegionCode | None:
        count = len(code._maps.rows)
        more = min(count + round(spare_bits / _BITS_PER_MERGE), self.atoms)
        return self.with_ranges(more) if more > count else None
