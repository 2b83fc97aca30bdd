"""The gap between two curves of rate and quality, as one number."""

import math
from collections.abc import Iterable

import numpy as np

from fractalbook._core.errors import FractalbookError

Curve = Iterable[tuple[float, float]]


def _rising(curve: Curve) -> list[tuple[float, float]]:
    """(PSNR, log of rate) of the points that no cheaper one equals or beats."""
    points: list[tuple[float, float]] = []
    for rate, quality in sorted(curve, key=lambda point: (point[0], -point[1])):
        if not rate > 0:
            raise FractalbookError(f"a rate must be positive, not {rate}")
        if math.isfinite(quality) and (not points or quality > points[-1][0]):
            points.append((quality, math.log(rate)))
    return points


def bd_rate(reference: Curve, other: Curve) -> float | None:
    """Bjøntegaard's delta rate: by how many percent `other` is longer at equal PSNR, on average.

    A curve is (rate, PSNR) points. Each is interpolated by a monotone cubic, of log rate against
    PSNR, and the gap is averaged over the qualities that both reach. None if there are none.

    >>> round(bd_rate([(100, 30), (200, 33)], [(80, 30), (160, 33)]))
    -20
    """
    from scipy.interpolate import PchipInterpolator  # slow to import

    curves = _rising(reference), _rising(other)
    if min(map(len, curves)) < 2:
        return None
    low = max(curve[0][0] for curve in curves)
    high = min(curve[-1][0] for curve in curves)
    if low >= high:
        return None
    theirs, ours = (PchipInterpolator(*np.transpose(x)).integrate(low, high) for x in curves)
    return 100 * math.expm1((ours - theirs) / (high - low))
