"""How far one picture is from another."""

import contextlib
import math

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._errors import FractalbookError
from fractalbook._images import as_array, as_image

_CHUNK = 1 << 20


def psnr(original: ArrayLike, approximation: ArrayLike) -> float:
    """Peak signal-to-noise ratio in decibels: 10 log10(255² / mean squared error).

    The mean runs over every pixel and channel, and equal pictures give infinity. Values are
    grey levels from 0 to 255, with one exception, so that ``psnr(x, decode(encode(x)))`` is
    always right: against a uint8 approximation, an original that `encode` would rescale
    (boolean, uint16, floats within [0, 1], alpha) is first rescaled in the same way.
    """
    first, second = as_array(original), as_array(approximation)
    if second.dtype == np.uint8 and (first.dtype, first.shape) != (second.dtype, second.shape):
        with contextlib.suppress(FractalbookError):  # what `encode` refuses is left as it is
            first = as_image(first)
    if first.shape != second.shape:
        raise FractalbookError(f"the pictures differ in shape: {first.shape} and {second.shape}")
    first, second = first.ravel(), second.ravel()
    total = sum(
        float(np.sum(np.subtract(first[i : i + _CHUNK], second[i : i + _CHUNK], dtype=float) ** 2))
        for i in range(0, first.size, _CHUNK)
    )
    if not math.isfinite(total):
        raise FractalbookError("the pictures hold NaN or infinite values")
    return 10 * math.log10(255**2 * first.size / total) if total else math.inf
