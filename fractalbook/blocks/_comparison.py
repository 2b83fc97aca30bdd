"""Many ranges against many domains: the blocks, laid out for a matrix product and its kernel.

The product of the blocks' outlines bounds what each domain could do for each range. The few pairs
that it cannot rule out are measured in whole numbers, so the result is a direct search's.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fractalbook._core.types import Array, Ints, Shape
from fractalbook._runtime.lanes import LANES, as_lanes
from fractalbook._runtime.products import scan
from fractalbook.blocks._outlines import Outlines, Summed
from fractalbook.blocks._search_kernel import Best, Domains, Ranges, keep_best_matches
from fractalbook.blocks.fit import FLAT, grid_of
from fractalbook.blocks.isometries import INVERSE, THEN, orient, orient_each
from fractalbook.quantisers import LuminanceQuantiser

_ROUNDING = 2.0**-22  # more than single precision can do to a product, for each of its terms
_EXTRA_TERMS = 16  # allows for the rounding before and after the product itself


class Codebook(NamedTuple):
    """The shrunken domains of a pool that are neither flat nor equal to an earlier one."""

    numbers: Ints
    """Their numbers in the pool."""
    outlines: Outlines
    strips: Array
    """Upright strips of the shrunken picture, row after row, so that a domain is in one run."""
    starts: Ints
    """Where each one's run begins."""

    @classmethod
    def of(cls, half: Summed, corners: Ints, extent: Shape) -> "Codebook":
        """From the rectangles of the shrunken picture that have these corners."""
        outlines = half.outlines(corners, extent)
        _, distinct = np.unique(outlines.fingerprints, return_index=True)
        numbers = np.sort(distinct)
        numbers = numbers[outlines.energies[numbers] > FLAT]

        _, width = extent
        tops, lefts = corners[numbers].T
        strip_lefts, strip_numbers = np.unique(lefts, return_inverse=True)
        every_strip = sliding_window_view(half.plane, width, axis=1).swapaxes(0, 1)
        # The kernel reads whole lanes, and so a little way past the last domain.
        strips = np.append(every_strip[strip_lefts], np.zeros(LANES, np.int16))
        starts = (strip_numbers * len(half.plane) + tops) * width
        return cls(numbers, Outlines(*_entries(outlines, numbers)), strips, starts)


class Comparison:
    """Some ranges of one shape, whose `best` matches are improved by one codebook after another."""

    def __init__(
        self, ranges: Array, isometry_count: int, quantiser: LuminanceQuantiser, best: Best
    ) -> None:
        count, height, width = ranges.shape
        self.extent = (height, width)
        self.stacked = Summed(ranges.reshape(-1, width), 1.0)
        """The ranges as one plane, each below the last."""
        self.corners = np.outer(np.arange(count), (height, 0))
        """Where each lies in that plane."""
        self._outlines = self.stacked.outlines(self.corners, self.extent)
        inverses = INVERSE[:isometry_count]
        turned_back = [orient(ranges, inverse).reshape(count, -1) for inverse in inverses]
        self._turned_back = as_lanes(np.stack(turned_back, axis=1))
        self._quantiser = quantiser
        self._best = best

    def improve(self, range_turns: Ints, codebook: Codebook, domain_turns: Ints) -> None:
        """Compare every range with every domain, after turning each block by its own isometry."""
        rows = orient_each(self._outlines.cells, range_turns).reshape(len(range_turns), -1)
        _, cell_count = rows.shape
        ranges = Ranges(
            turned_back=self._turned_back,
            # To face the range as it lies, a domain takes its own turn and undoes the range's.
            isometries=THEN[:, INVERSE[range_turns]].T.copy(),
            means=self._outlines.means,
            energies=self._outlines.energies,
            details=self._outlines.details,
            slacks=(cell_count + _EXTRA_TERMS) * _ROUNDING * np.sqrt(self._outlines.energies),
        )

        # With domains of unit length, a product is the range's component along the domain.
        outlines = codebook.outlines
        lengths = np.sqrt(outlines.energies).astype(np.float32)
        columns = orient_each(outlines.cells, domain_turns).reshape(len(domain_turns), cell_count)
        columns /= lengths[:, None]
        largest_scale = self._quantiser.scale_step * (self._quantiser.zero - 1)
        domains = Domains(
            numbers=codebook.numbers,
            starts=codebook.starts,
            turns=domain_turns,
            means=outlines.means,
            energies=outlines.energies,
            details=outlines.details / lengths,
            reaches=lengths * np.float32(largest_scale),
        )

        height, width = self.extent
        grid = grid_of(self._quantiser)

        def reduce(products: Array, some_ranges: slice, some_domains: slice) -> None:
            keep_best_matches(
                products,
                Ranges(*_entries(ranges, some_ranges)),
                Domains(*_entries(domains, some_domains)),
                codebook.strips,
                height * width,
                grid,
                Best(*_entries(self._best, some_ranges)),
            )

        scan(len(rows), rows.__getitem__, columns, reduce)


def _entries(arrays: tuple[Array, ...], chosen: slice | Ints) -> list[Array]:
    return [array[chosen] for array in arrays]
