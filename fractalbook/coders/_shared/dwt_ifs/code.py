"""The code of both DWT-IFS coders, as bits and as a subtree map.

    parameters   B, the wavelet, whether isometries are used, and the gains' bits and bound
    low bands    the four coarsest bands (see `LowBands`)
    modes        for each range-tree, row by row: how it is approximated
    the terms    for each range-tree, as many as its mode has (see `_shared/terms.py`)

A term is one domain-tree with its gain. Each coder's `bitstream.py` says which modes it uses.
The writer is followed by its reader.
"""

from dataclasses import dataclass, field

import numpy as np

from fractalbook._core.images import round_up
from fractalbook._core.types import Bools, Floats, Ints, Shape
from fractalbook.coders._shared.dwt_ifs.low_bands import LowBands
from fractalbook.coders._shared.dwt_ifs.options import (
    BLOCKS,
    Options,
    gain_grid,
    isometry_count,
    root_level,
)
from fractalbook.coders._shared.header import (
    BITS,
    FLAG,
    HUNDREDTHS,
    Header,
    read_header,
    write_header,
)
from fractalbook.coders._shared.subtree_code import SubtreeCode
from fractalbook.coders._shared.terms import read_terms, term_bits, write_terms
from fractalbook.entropy import Model, Reader, Writer
from fractalbook.wavelets import WAVELETS, SubtreeMap
from fractalbook.wavelets.subtree_map import ALL_BANDS

# The modes. Those from 1 to MOST_TERMS are sums of so many domain-trees (§7.3).
ZEROTREE = 0  # §7.2
ONE_DOMAIN = 1
MOST_TERMS = 4
DIRECTIONAL = 5  # §7.4: one term for each of the three directions
TERMS_OF_MODE = np.array([0, 1, 2, 3, 4, 3])

_RANGES_PER_DOMAIN = 4  # domains are disjoint, and twice as large each way
_HEADER: Header = {
    "block": BLOCKS,
    "wavelet": WAVELETS,
    "isometries": FLAG,
    "gain_bits": BITS,
    "max_gain": HUNDREDTHS,
}


@dataclass(frozen=True, eq=False)
class DwtIfsCode(SubtreeCode):
    """The coarsest bands, and terms for each range. From a `Search` or `fractalbook.read_code`."""

    modes: Ints
    """For the grid of ranges, 0 for a zerotree, 1 to 4 for so many terms, 5 for directional."""
    _gain_steps: Ints = field(repr=False)  # one for each term, range by range
    _words: Ints = field(repr=False)  # likewise
    _low_bands: LowBands = field(repr=False)
    _options: Options = field(repr=False)

    def write(self, writer: Writer) -> None:
        """Write the parameters, the low bands, the modes and the terms."""
        options = self._options
        write_header(writer, _HEADER, options)

        self._low_bands.write(writer)

        writer.adaptive("modes", self.modes, _mode_model())

        pool = self.modes.size // _RANGES_PER_DOMAIN
        isometries = isometry_count(options)
        write_terms(writer, self._gain_steps, self._words, gain_grid(options), pool, isometries)

    @classmethod
    def read(cls, reader: Reader, shape: Shape) -> "DwtIfsCode":
        """Read what `write` wrote for a plane of this shape."""
        options = read_header(reader, _HEADER, Options)

        height, width = round_up(shape, 2 * options.block)
        rows = height // options.block
        columns = width // options.block
        low_bands = LowBands.read(reader, (rows // 2, columns // 2))

        modes = reader.adaptive("modes", rows * columns, _mode_model())

        pool = modes.size // _RANGES_PER_DOMAIN
        isometries = isometry_count(options)
        term_count = int(TERMS_OF_MODE[modes].sum())
        gain_steps, words = read_terms(reader, term_count, gain_grid(options), pool, isometries)
        return cls(modes.reshape(rows, columns), gain_steps, words, low_bands, options)

    def _build_map(self) -> SubtreeMap:
        gains = self._gain_steps * gain_grid(self._options).step
        corner = self._low_bands.values()
        return subtree_map_of(corner, self.modes.ravel(), gains, self._words, self._options)


def _mode_model() -> Model:
    """Its large increment soon makes a mode that is never used cost next to nothing."""
    return Model(len(TERMS_OF_MODE), increment=32)


def bits_per_term(range_count: int, options: Options) -> float:
    """About what one more term adds to the code of a plane with so many ranges."""
    codeword_count = range_count // _RANGES_PER_DOMAIN * isometry_count(options)
    return term_bits(gain_grid(options), codeword_count)


def terms_in_use(modes: Ints) -> Bools:
    """Of the `MOST_TERMS` that each range has room for, those that its mode sends."""
    return np.arange(MOST_TERMS) < TERMS_OF_MODE[modes, None]


def subtree_map_of(
    corner: Floats, modes: Ints, gains: Floats, words: Ints, options: Options
) -> SubtreeMap:
    """The map with these coarsest bands, and these modes and terms for the ranges in turn."""
    size = options.block
    root = root_level(options)
    rows, columns = corner.shape  # of the grid of ranges too

    # Step 1 of algorithms VII and X: the low bands are copied, and the others start as zero.
    stored = np.zeros((rows * size, columns * size))
    stored[:rows, :columns] = corner

    # For each term: the number of its range, and its place among that range's terms.
    ranges, places = np.nonzero(terms_in_use(modes))
    range_rows, range_columns = np.divmod(ranges, columns)
    sides = np.full_like(ranges, size)
    domains, isometries = np.divmod(words, isometry_count(options))
    domain_rows, domain_columns = np.divmod(domains, columns // 2)
    return SubtreeMap(
        options.wavelet,
        levels=root + 1,
        stored=stored,
        ranges=np.column_stack([size * range_rows, size * range_columns, sides]),
        roots=np.full(len(ranges), root),
        domains=2 * size * np.column_stack([domain_rows, domain_columns]),
        isometries=isometries,
        gains=gains,
        directions=np.where(modes[ranges] == DIRECTIONAL, places, ALL_BANDS),
    )
