"""Widgets for the three stages of a coder: the transform, the quantiser and the entropy coder."""

import math
from collections.abc import Sequence
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._core.errors import FractalbookError
from fractalbook._core.images import pad, to_pixels
from fractalbook._core.types import Floats, Pixels
from fractalbook.plots import COLOURS
from fractalbook.wavelets import WAVELETS, dwt, idwt
from fractalbook.widgets._model import Frame, Panel, chart
from fractalbook.widgets._pictures import finite_psnr, fit_to, one_plane
from fractalbook.widgets._widget import Widget, computed

_LEVELS = 5
_PERCENTS = (0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50)
_USUAL_PERCENT = 3
_LONGEST_MESSAGE = 32


def largest_coefficients(picture: ArrayLike, wavelets: Sequence[str] = WAVELETS) -> Widget:
    """Keep only the largest coefficients of a five-level transform, and see where they lie."""
    if isinstance(wavelets, str) or not len(wavelets):
        raise FractalbookError("wavelets is a list of at least one name, as in ['haar']")
    plane = one_plane(picture)
    padded = pad(plane, 2**_LEVELS)
    transforms = {wavelet: dwt(padded, wavelet, _LEVELS) for wavelet in wavelets}

    def rebuilt(wavelet: str, percent: float) -> Pixels:
        kept = _largest(transforms[wavelet], percent)
        return to_pixels(fit_to(idwt(kept, wavelet, _LEVELS), plane.shape))

    height, width = plane.shape
    data = {
        "picture": padded,
        "shape": {"height": height, "width": width},
        "wavelets": list(wavelets),
        "levels": _LEVELS,
        "percents": _PERCENTS,
        "opening": _PERCENTS.index(_USUAL_PERCENT),
        "curves": [
            [finite_psnr(plane, rebuilt(wavelet, percent)) for percent in _PERCENTS]
            for wavelet in wavelets
        ],
    }
    first = wavelets[0]
    is_dropped = _largest(transforms[first], _USUAL_PERCENT) == 0
    panels = [
        Panel("the coefficients that are kept", 255 * is_dropped),
        Panel("the picture that they make", rebuilt(first, _USUAL_PERCENT)),
    ]
    still = Frame(panels, f"The largest {_USUAL_PERCENT}% are kept, with the wavelet {first}.")
    return computed("The largest coefficients", "coefficients", data, still)


def _largest(coefficients: Floats, percent: float) -> Floats:
    sizes = np.abs(coefficients)
    least = np.sort(sizes, axis=None)[-math.ceil(sizes.size * percent / 100)]
    return np.where(sizes >= least, coefficients, 0)


def quantiser(picture: ArrayLike, step: int = 32) -> Widget:
    """Round a picture's pixels to multiples of a step, and compare the error with step² / 12."""
    if step not in range(2, 256):
        raise FractalbookError(f"the step is a whole number from 2 to 255, not {step!r}")
    plane = one_plane(picture)
    rounded = step * np.floor(plane / step + 0.5)
    panels = [Panel("original", plane), Panel("quantised", rounded)]
    still = Frame(panels, f"Each pixel is rounded to a multiple of {step}.")
    return computed("A uniform quantiser", "quantiser", {"original": plane, "step": step}, still)


def arithmetic_coding(message: str = "aaba", probability: float = 0.7) -> Widget:
    """Step through the intervals of a message of the symbols a and b, which the reader can edit.

    `probability` is that of a, and is rounded to hundredths.
    """
    if not isinstance(message, str) or set(message) - {"a", "b"} or len(message) > _LONGEST_MESSAGE:
        raise FractalbookError(f"a message is up to {_LONGEST_MESSAGE} letters, each a or b")
    if not (isinstance(probability, Real) and 0.01 <= probability <= 0.99):
        raise FractalbookError(f"the probability must lie from 0.01 to 0.99, not {probability!r}")
    percent = round(100 * probability)
    data = {"message": message, "percent": percent, "longest": _LONGEST_MESSAGE}

    figure = chart(7, 2.4)
    axes = figure.subplots()
    parts = {"a": (0, percent / 100), "b": (percent / 100, 1 - percent / 100)}
    low = 0.0
    width = 1.0
    axes.barh(0, width, left=low, color=COLOURS[0])
    for count, symbol in enumerate(message, 1):
        start, share = parts[symbol]
        low += width * start
        width *= share
        axes.barh(count, width, left=low, color=COLOURS[0])
    axes.set(xlabel="the interval", ylabel="symbols coded", ylim=(len(message) + 0.6, -0.6))
    axes.locator_params(axis="y", integer=True)
    caption = f"The message {message} ends in an interval of width {width:.4g}."
    still = Frame([Panel("the interval after each symbol", figure, 1)], caption)
    return computed("An arithmetic coder's interval", "intervals", data, still)
