"""One run of merging, from which the code at any number of ranges, or any rate, is read back."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._core.errors import FractalbookError
from fractalbook._core.images import as_grey, pad
from fractalbook._core.types import Array, Floats, Ints, Pixels, Shape
from fractalbook.blocks import Match
from fractalbook.blocks.deblocking import limit_for
from fractalbook.coders import base
from fractalbook.coders._shared.shift_maps import ShiftMaps, row_of, rows_of
from fractalbook.coders.region._atoms import addressing, atom_grid_shape
from fractalbook.coders.region._kernels import owners_after
from fractalbook.coders.region._state import ABOVE, LEFT, NONE, RANGE_BITS, EncoderState
from fractalbook.coders.region.algorithm import (
    full_search,
    initial_code,
    merge_greedily,
    try_merging,
)
from fractalbook.coders.region.bitstream import RegionCode
from fractalbook.coders.region.evolution import evolve
from fractalbook.coders.region.options import USUAL_ATOM, Options

_DEFAULTS = Options()
_NEGLIGIBLE = 1e-3  # undoing a merge that cost no more than this buys nothing
_BITS_PER_MERGE = 32  # roughly, with its share of the partition


class _Run(NamedTuple):
    state: EncoderState
    unions: Ints  # the node that each merge made
    recosted: int
    cheaper: int


def _merge_all(plane: Pixels, options: Options) -> _Run:
    """Find each atom's candidates, and then merge until one range is left."""
    state = initial_code(plane, options)
    if options.merging == "evolutionary":
        unions = evolve(state, options.population, options.offspring)
        return _Run(state, unions, recosted=0, cheaper=0)
    recosted, cheaper = merge_greedily(state)
    atom_count = len(state.neighbours)
    return _Run(state, np.arange(atom_count, 2 * atom_count - 1), recosted, cheaper)


class Search(base.Search[RegionCode]):
    """The whole merge sequence, from the uniform partition down to a single range.

    >>> from fractalbook.samples import sample
    >>> search = Search(sample("camera", 64), Options(atom=8))
    >>> search.atoms, len(np.unique(search.with_ranges(10).labels))
    (64, 10)
    """

    full_enough = 0.997  # only the few new ranges would need a full search

    def __init__(self, picture: ArrayLike, options: Options = _DEFAULTS) -> None:
        Options.expect(options)
        self._options = replace(options, atom=options.atom or USUAL_ATOM)
        self._plane = pad(as_grey(picture), 2)
        self._grid_shape = atom_grid_shape(self._plane.shape, self._options.atom)
        run = _merge_all(self._plane, self._options)
        self.recosted = run.recosted
        """How many stale pairs came to the top of the queue and were costed again."""
        self.cheaper = run.cheaper
        """How many of those had become cheaper, which the lazy queue assumes cannot happen."""
        # A large picture holds a search for every tile, so only each node's best map is kept.
        self._nodes = run.state.nodes
        self._parts = run.state.parts
        self._unions = run.unions
        self._sorted_costs = np.sort(self._nodes["cost"][run.unions])
        self._searched: dict[int, Match] = {}

    @property
    def atoms(self) -> int:
        """The number of ranges before any merge."""
        rows, columns = self._grid_shape
        return rows * columns

    def code(self, coarseness: float | None = None) -> RegionCode:
        """The code after as many merges as cost at most `coarseness` for each bit saved."""
        if coarseness is None:
            coarseness = self._options.threshold / RANGE_BITS
        return self.with_ranges(self._ranges_left(coarseness))

    def with_ranges(self, count: int) -> RegionCode:
        """The code at the stage when so many ranges were left."""
        if self._options.full_search:
            owners = self._owners(count).reshape(self._grid_shape)
            new = [node for node in np.unique(owners).tolist() if node not in self._searched]
            self._searched.update(full_search(self._plane, self._options.atom, owners, new))
        return self._stage(count)

    def pairs(self, count: int) -> tuple[Ints, Floats]:
        """With so many ranges left: the labels of each two neighbours, and what merging them adds
        to the squared collage error."""
        nodes, labels = _in_order(self._owners(count))
        state = self._state_with_candidates
        beside = labels[state.neighbours[:, [ABOVE, LEFT]]]
        sides = np.column_stack([labels.repeat(2), beside.ravel()])
        borders = sides[np.ptp(sides, axis=1) > 0]
        pairs = np.unique(np.sort(borders), axis=0)
        rises = [try_merging(state, (first, second)).rise for first, second in nodes[pairs]]
        return pairs, np.array(rises)

    @cached_property
    def _state_with_candidates(self) -> EncoderState:
        """The same run again, made once, and only if `pairs` is asked for.

        A pair's cost needs all n_B candidates of both ranges. At the usual n_B they take ten times
        the memory of the nodes, and cannot be had from the best maps: a union's come from its
        parts', and so on down to the atoms'. To keep them would cost every tile of every encode.
        """
        return _merge_all(self._plane, self._options).state

    def draft(self, coarseness: float) -> RegionCode:
        """The code without the full search."""
        return self._stage(self._ranges_left(coarseness))

    def refine(self, code: RegionCode, spare_bits: float) -> RegionCode | None:
        """Go back along the sequence, by as many merges as the bits should pay for."""
        count = _range_count(code)
        most_useful = int(np.count_nonzero(self._sorted_costs > _NEGLIGIBLE)) + 1
        wanted = min(count + round(spare_bits / _BITS_PER_MERGE), most_useful)
        return self._stage(wanted) if wanted > count else None

    def finish(self, draft: RegionCode, room: int) -> RegionCode:
        """The full search, if it is asked for."""
        return self.with_ranges(_range_count(draft)) if self._options.full_search else draft

    def _ranges_left(self, coarseness: float) -> int:
        """Costs do not always rise along the sequence, so the cheap merges are only counted."""
        return self.atoms - int(np.searchsorted(self._sorted_costs, coarseness, "right"))

    def _owners(self, count: int) -> Ints:
        """The node that each atom belongs to, with so many ranges left."""
        if count not in range(1, self.atoms + 1):
            raise FractalbookError(f"the number of ranges runs from 1 to {self.atoms}, not {count}")
        merges = self.atoms - int(count)
        last = self._unions[merges - 1] if merges else NONE
        return owners_after(self._nodes, self._parts, last, self.atoms)

    def _stage(self, count: int) -> RegionCode:
        """The code with so many ranges, and the full search's maps only where they are known."""
        options = self._options
        shape = self._plane.shape
        numbers, labels = _in_order(self._owners(count))
        nodes = self._nodes[numbers]
        _, inherited_step = addressing(shape, options.atom, every_position=False)
        shifts = inherited_step * np.column_stack([nodes["down"], nodes["across"]]).astype(np.int64)
        rows = rows_of(nodes["isometry"], shifts, nodes["scale_index"], nodes["offset_index"])
        errors = nodes["error"].copy()
        if self._searched:
            for label, number in enumerate(numbers.tolist()):
                if number in self._searched:
                    rows[label] = row_of(self._searched[number])
                    errors[label] = self._searched[number].error

        limit = limit_for(errors.sum(), shape) if options.smoothing else 0
        period, step = addressing(shape, options.atom, options.full_search)
        maps = ShiftMaps(rows, period, step, limit)
        return RegionCode(labels.reshape(self._grid_shape), maps, shape, options)


class History(NamedTuple):
    """The merges that led to the last range, for replaying them. A row of each array is a node:
    the atoms first, and then the union that each merge made."""

    plane: Pixels
    atom: int
    period: Shape  # the part of the shrunken picture that wraps round
    parts: Ints  # the two nodes that a union was made from; NONE in an atom
    nodes: Array  # NODE
    isometries: Array  # of each node's candidates, the best first
    shifts: Ints  # down and across, for the same


def history_of(search: Search) -> History:
    """Evolution keeps several codes at once. Its history is that of the one that won in the end."""
    state = search._state_with_candidates
    unions = []
    last = search._unions[-1] if len(search._unions) else NONE
    while last != NONE:
        unions.append(last)
        last = state.nodes[last].previous
    kept = np.array([*range(search.atoms), *reversed(unions)])
    places = np.full(len(state.nodes) + 1, NONE)  # the spare last entry keeps NONE as it is
    places[kept] = np.arange(len(kept))
    parts = places[np.column_stack([state.parts["first"], state.parts["second"]])[kept]]

    atom = search._options.atom
    period, step = addressing(search._plane.shape, atom, every_position=False)
    candidates = state.candidates[kept]
    shifts = step * np.stack([candidates["down"], candidates["across"]], axis=-1).astype(np.int64)
    nodes = state.nodes[kept]
    return History(search._plane, atom, period, parts, nodes, candidates["isometry"], shifts)


def _range_count(code: RegionCode) -> int:
    return int(code.labels.max()) + 1


def _in_order(owners: Ints) -> tuple[Ints, Ints]:
    """The distinct nodes in the order of their first atoms, and each atom's place in that list."""
    nodes, first_atoms, places = np.unique(owners, return_index=True, return_inverse=True)
    order = np.argsort(first_atoms)
    return nodes[order], np.argsort(order)[places]
