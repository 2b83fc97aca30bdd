"""Gains, addresses and isometries as bits, for the coders whose terms have no offset."""

import numpy as np

from fractalbook._errors import damaged
from fractalbook._gains import GainGrid
from fractalbook._types import Ints
from fractalbook.entropy import Model, Reader, Writer


def write_terms(
    writer: Writer, steps: Ints, words: Ints, grid: GainGrid, pools: Ints | int, isometries: int
) -> None:
    """Write every gain, and the codeword of each one that is not zero.

    A codeword's number is its domain's times the count of `isometries`, plus its isometry.
    """
    writer.adaptive("gains", steps + grid.most, Model(2 * grid.most + 1))
    domains, turns = np.divmod(words[steps != 0], isometries)
    writer.uniform("domains", domains, np.broadcast_to(pools, steps.shape)[steps != 0])
    if isometries > 1:
        writer.adaptive("isometries", turns, Model(isometries))


def read_terms(
    reader: Reader, count: int, grid: GainGrid, pools: Ints | int, isometries: int
) -> tuple[Ints, Ints]:
    """The gains, in steps, and the codewords that `write_terms` wrote."""
    steps = reader.adaptive("gains", count, Model(2 * grid.most + 1)) - grid.most
    sizes, words = np.broadcast_to(pools, count)[steps != 0], np.zeros(count, np.int64)
    if not sizes.all():
        raise damaged("a range names a domain in an empty pool")
    words[steps != 0] = isometries * reader.uniform("domains", len(sizes), sizes)
    if isometries > 1:
        words[steps != 0] += reader.adaptive("isometries", len(sizes), Model(isometries))
    return steps, words


def term_bits(grid: GainGrid, words: int) -> float:
    """About what one term costs."""
    return float(np.log2(max(words, 1) * grid.most))
