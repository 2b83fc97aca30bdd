"""A tree code as bits: the one format of the coders "sqs", "wavelet" and "subtree".

    parameters     the `Layout`
    modes          for each level from the top, the mode of each node that is reached
    parameters     the step of the averages; then each band's, as a difference from that
    coefficients   the averages, as differences; then for each band, the indices that are sent
    the terms      all the gains; then the domains; then the isometries (see `write_terms`)

Each field tells the reader how long the next ones are. The modes say which coefficients and terms
there are, and the coefficients say how large a pruned pool is.

Each writer is followed by the reader that undoes it.
"""

from dataclasses import dataclass, field

import numpy as np

from fractalbook._core.errors import damaged
from fractalbook._core.images import round_up
from fractalbook._core.types import Bools, Floats, Ints, Shape
from fractalbook.coders._shared.header import (
    BITS,
    FLAG,
    HUNDREDTHS,
    Header,
    read_header,
    write_header,
)
from fractalbook.coders._shared.subtree_code import SubtreeCode
from fractalbook.coders._shared.terms import read_terms, write_terms
from fractalbook.coders._shared.trees import nodes
from fractalbook.coders._shared.trees.contents import Contents
from fractalbook.coders._shared.trees.layout import DEPTHS, LOWEST_LEVELS, POOLS, Layout, Mode
from fractalbook.coders._shared.trees.nodes import UNREACHED, Modes
from fractalbook.coders._shared.trees.scalars import (
    LARGEST_STEP_CODE,
    STEP_BITS,
    Scalars,
    detail_bands,
)
from fractalbook.entropy import Model, Reader, Writer
from fractalbook.wavelets import WAVELETS, SubtreeMap
from fractalbook.wavelets.subtree_map import ALL_BANDS
from fractalbook.wavelets.transform import low_band

_HEADER: Header = {
    "wavelet": WAVELETS,
    "levels": DEPTHS,
    "lowest": LOWEST_LEVELS,
    "copies": FLAG,
    "zerotrees": FLAG,
    "pruned": FLAG,
    "oriented": FLAG,
    "pool": POOLS,
    "prune_pool": FLAG,
    "isometries": FLAG,
    "free_zero": FLAG,
    "gain_bits": BITS,
    "max_gain": HUNDREDTHS,
}


@dataclass(frozen=True, eq=False)
class TreeCode(SubtreeCode):
    """A mode for each subtree, with its numbers or its term.

    Codes come from a `Search` or from `fractalbook.read_code`. Their `contents` are for the
    coders' own use, and may be arranged differently in another release.
    """

    contents: Contents = field(repr=False)

    @property
    def squares(self) -> Ints:
        """Every subtree that has a mode, coarsest first, as top, left, side, `Mode` and direction.

        The direction is −1 unless the code is oriented.
        """
        tables = []
        for level, modes in self.contents.modes.items():
            trees, rows, columns = np.nonzero(modes != UNREACHED)
            sides = np.full_like(rows, 2**level)
            chosen = modes[trees, rows, columns]
            directions = trees if self.contents.layout.oriented else np.full_like(trees, ALL_BANDS)
            table = [rows * sides, columns * sides, sides, chosen, directions]
            tables.append(np.column_stack(table))
        return np.vstack(tables)

    def share(self, mode: Mode) -> float:
        """The fraction of all the coefficients that a mode accounts for."""
        sent = self.contents.sent()
        if mode == Mode.SCALAR:
            return float(sent.mean())
        _, _, sides, modes, _ = self.squares.T
        # A subtree has a coefficient for each pixel but one; a pruned one has three fewer still.
        sizes = sides[modes == mode] ** 2 - (4 if mode == Mode.PRUNED else 1)
        return float(sizes.sum() / self.contents.layout.tree_count / sent.size)

    def write(self, writer: Writer) -> None:
        """Write the layout, the modes, the scalar coefficients and the terms."""
        contents = self.contents
        layout = contents.layout
        write_header(writer, _HEADER, layout)
        _write_modes(writer, contents.modes, layout)
        _write_steps(writer, contents.scalars.step_codes)
        _write_indices(writer, contents.scalars.indices, contents.sent(), layout.levels)
        pools = _pool_sizes(contents.modes, contents.scalars.indices, layout)
        form = (layout.grid, pools, layout.isometry_count, layout.free_zero)
        write_terms(writer, contents.gains, contents.words, *form)

    @classmethod
    def read(cls, reader: Reader, shape: Shape) -> "TreeCode":
        """Read what `write` wrote for a plane of this shape."""
        layout = read_header(reader, _HEADER, Layout)
        shape = round_up(shape, 2**layout.levels)
        modes = _read_modes(reader, shape, layout)
        step_codes = _read_steps(reader, layout.levels)
        indices = _read_indices(reader, nodes.scalar_mask(modes, layout, shape), layout.levels)
        pools = _pool_sizes(modes, indices, layout)
        form = (layout.grid, pools, layout.isometry_count, layout.free_zero)
        gains, words = read_terms(reader, len(pools), *form)
        return cls(Contents(layout, modes, Scalars(step_codes, indices), gains, words))

    def _build_map(self) -> SubtreeMap:
        return self.contents.subtree_map()


def _write_modes(writer: Writer, modes: Modes, layout: Layout) -> None:
    """Each level has a model of its own, since a mode's share varies greatly with size."""
    for level in layout.mode_levels:
        reached = modes[level] != UNREACHED
        symbols = np.searchsorted(layout.alphabet, modes[level][reached])
        writer.adaptive("modes", symbols, Model(len(layout.alphabet)))


def _read_modes(reader: Reader, shape: Shape, layout: Layout) -> Modes:
    modes: Modes = {}
    reached = nodes.top_nodes(layout, shape)
    for level in layout.mode_levels:
        symbols = reader.adaptive("modes", int(reached.sum()), Model(len(layout.alphabet)))
        modes[level] = np.full(reached.shape, UNREACHED)
        modes[level][reached] = np.take(layout.alphabet, symbols)
        reached = nodes.children(modes[level] == Mode.SCALAR)
    return modes


def _write_steps(writer: Writer, step_codes: Ints) -> None:
    """Most bands have the same step as the averages, so the differences cost little."""
    first, others = np.split(step_codes, [1])
    writer.fixed("parameters", first, STEP_BITS)
    writer.signed("parameters", others - first)


def _read_steps(reader: Reader, levels: int) -> Ints:
    first = reader.fixed("parameters", 1, STEP_BITS)
    others = first + reader.signed("parameters", 3 * levels)
    if np.any((others < 0) | (others > LARGEST_STEP_CODE)):
        raise damaged("a quantiser's step is impossible")
    return np.append(first, others)


def _write_indices(writer: Writer, indices: Ints, sent: Bools, levels: int) -> None:
    """Neighbouring averages are alike, so they go as differences: down, and then across."""
    down = np.diff(low_band(indices, levels), axis=0, prepend=0)
    writer.signed("coefficients", np.diff(down, axis=1, prepend=0))
    for band, mask in zip(detail_bands(indices, levels), detail_bands(sent, levels), strict=True):
        writer.signed("coefficients", band[mask])


def _read_indices(reader: Reader, sent: Bools, levels: int) -> Ints:
    indices = np.zeros(sent.shape, np.int64)
    averages = low_band(indices, levels)
    differences = reader.signed("coefficients", averages.size).reshape(averages.shape)
    averages[...] = differences.cumsum(axis=0).cumsum(axis=1)
    for band, mask in zip(detail_bands(indices, levels), detail_bands(sent, levels), strict=True):
        band[mask] = reader.signed("coefficients", int(mask.sum()))
    return indices


def _pool_sizes(modes: Modes, indices: Ints, layout: Layout) -> Ints:
    """For each term, how many domains it has to choose from."""
    batches = nodes.batches(modes)
    sizes = [nodes.pool_size(indices, layout, batch.level, batch.mode) for batch in batches]
    return np.array(sizes, np.int64).repeat([batch.size for batch in batches])


def mode_bits(earlier: Ints | None, layout: Layout) -> Floats:
    """About what each mode's symbol costs at one level, going by some earlier modes there.

    A mode that does not exist costs infinitely many bits, and so is never chosen.
    """
    counts = np.isin(list(Mode), layout.alphabet) / 2  # a half each, as the model starts out
    if earlier is not None:
        counts = counts + np.bincount(earlier[earlier != UNREACHED], minlength=len(Mode))
    with np.errstate(divide="ignore"):
        return np.log2(counts.sum() / counts)
