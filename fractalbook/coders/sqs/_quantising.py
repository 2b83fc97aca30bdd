"""Scalar quantisers chosen by error plus slope × bits, band by band."""

import math

import numpy as np

from fractalbook._jit import kernel
from fractalbook._types import Bools, Floats, Ints
from fractalbook.coders._trees.scalars import Scalars, all_bands, code_of, step_of

_STEP_PER_ROOT_SLOPE = 2.94  # where a fine uniform quantiser has this slope: sqrt(6 / ln 2)
_TRIED = (0, -3, 3, -6, 6)  # sixteenths of an octave round that
_WORTH_SAYING = 4  # bits that a band pays for not using the common step
_LENGTHS = 24  # as `Writer.signed` models them


def quantise(
    coefficients: Floats, levels: int, sent: Bools, slope: float
) -> tuple[Scalars, Floats]:
    """The best step for the coefficients that are sent in each band.

    Returns every coefficient's index, sent or not, and its cost if it were sent.
    """
    common = code_of(_STEP_PER_ROOT_SLOPE * math.sqrt(slope))
    indices, costs = np.zeros(coefficients.shape, np.int64), np.zeros(coefficients.shape)
    codes = [common]
    (averages, *details), (_, *masks), (rounded, *outputs), (_, *prices) = (
        all_bands(x, levels) for x in (coefficients, sent, indices, costs)
    )
    rounded[...] = np.rint(averages / step_of(common))
    for band, mask, output, price in zip(details, masks, outputs, prices, strict=True):
        trials = []
        for change in _TRIED:
            code = code_of(float(step_of(common + change)))
            cost, bits = _train(band[mask], float(step_of(code)), slope)
            trials.append((cost + slope * _WORTH_SAYING * bool(change), code, bits))
        _, code, bits = min(trials, key=lambda trial: trial[0])
        codes.append(code)
        chosen, each, _ = _choose(band.ravel(), float(step_of(code)), slope * bits)
        output[...], price[...] = chosen.reshape(band.shape), each.reshape(band.shape)
    return Scalars(np.array(codes), indices), costs


def _train(values: Floats, step: float, slope: float) -> tuple[float, Floats]:
    """The cost of some values at a step, and the bits of an index of each length."""
    bits = np.arange(_LENGTHS, dtype=float)  # the sign and the bits below the top one
    for _ in range(2):
        counts = _choose(values, step, slope * bits)[2] + 0.5 ** np.arange(1, _LENGTHS + 1)
        bits = np.arange(_LENGTHS) - np.log2(counts / counts.sum())
    return float(_choose(values, step, slope * bits)[1].sum()), bits


@kernel
def _choose(values: Floats, step: float, prices: Floats) -> tuple[Ints, Floats, Ints]:
    """Round each value down or up, whichever costs less; and count the indices by length."""
    indices, costs = np.zeros(len(values), np.int64), np.empty(len(values))
    counts = np.zeros(len(prices), np.int64)
    for place, value in enumerate(values):
        size, best, best_length = abs(value), 0, 0
        least = size * size + prices[0]
        nearest = int(size / step + 0.5)
        for index in range(max(nearest - 1, 1), nearest + 1):
            length = 1
            while index >> length:
                length += 1
            cost = (size - index * step) ** 2 + prices[length]
            if cost < least:
                least, best, best_length = cost, index, length
        indices[place], costs[place] = -best if value < 0 else best, least
        counts[best_length] += 1
    return indices, costs, counts
