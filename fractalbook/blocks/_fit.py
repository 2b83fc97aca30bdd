"""The quantised least-squares luminance map, for use inside kernels."""

import numpy as np

from fractalbook._jit import inlined
from fractalbook.quantisers import LuminanceQuantiser

Grid = tuple[float, int, int]
FLAT = 1e-3
"""A domain with less energy than this has no shape to lend."""


def grid_of(quantiser: LuminanceQuantiser) -> Grid:
    """A quantiser as a kernel takes it: the scales' step, the index of zero, the last offset."""
    return quantiser.scale_step, quantiser.zero, 2**quantiser.offset_bits - 1


@inlined
def fit(
    pixels: int,
    block: tuple[float, float],
    domain: tuple[float, float],
    covariance: float,
    grid: Grid,
) -> tuple[float, int, int]:
    """The squared error, the scale's index and the offset's index (Hartenstein et al., eq. 3).

    The range and the domain are each given by their mean, and their energy about that mean.
    """
    (mean, energy), (domain_mean, spread), (scale_step, zero, last_offset) = block, domain, grid
    steps = np.rint(covariance / spread / scale_step) if spread > FLAT else 0.0
    steps = min(max(steps, 1 - zero), zero - 1)
    scale = steps * scale_step
    offset = mean - scale * domain_mean + 255 * max(scale, 0.0)
    offset_step = 255 * (1 + abs(scale)) / last_offset
    index = min(max(np.rint(offset / offset_step), 0), last_offset)
    error = energy - scale * (2 * covariance - scale * spread)
    error += pixels * (offset - index * offset_step) ** 2
    return max(error, 0.0), int(steps) + zero, int(index)
