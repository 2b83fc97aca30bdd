"""Free pictures that arrive with the dependencies, for the book and for trying things out."""

from importlib import import_module

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from fractalbook._core.errors import FractalbookError, check_size, unknown
from fractalbook._core.images import as_image, shrink, to_pixels
from fractalbook._core.types import Pixels

__all__ = ["grey_square", "random_picture", "sample"]

_SOURCES = {
    "camera": "pywt.data",
    "ascent": "pywt.data",
    "astronaut": "skimage.data",
    "brick": "skimage.data",
    "grass": "skimage.data",
    "gravel": "skimage.data",
}
_SCENES = ("camera", "ascent", "astronaut")  # the others are textures
_SIDE = 512
_LUMA = (0.299, 0.587, 0.114)


def sample(name: str, size: int = _SIDE, *, colour: bool = False) -> Pixels:
    """One of six square photographs.

    Parameters
    ----------
    name : {"camera", "ascent", "astronaut", "brick", "grass", "gravel"}
        The first two come with PyWavelets and the rest with scikit-image.
    size : int
        The side in pixels: 512, or a smaller power of two, reached by averaging.
    colour : bool
        Keep the colours of "astronaut". The others are grey in any case.

    Examples
    --------
    >>> sample("astronaut", 64, colour=True).shape
    (64, 64, 3)
    """
    if name not in _SOURCES:
        raise unknown("sample", name, _SOURCES)
    sizes = [2**power for power in range(10)]
    if size not in sizes:
        raise unknown("sample size", size, sizes)
    try:
        picture = as_image(getattr(import_module(_SOURCES[name]), name)())
    except ImportError:
        raise FractalbookError(f"the sample {name!r} needs scikit-image; install it") from None
    if picture.ndim == 2:
        return to_pixels(shrink(picture, _SIDE // size))
    red, green, blue = shrink(np.moveaxis(picture, 2, 0), _SIDE // size)
    luma = _LUMA[0] * red + _LUMA[1] * green + _LUMA[2] * blue
    return to_pixels(np.dstack([red, green, blue]) if colour else luma)


def grey_square(picture: ArrayLike, size: int = _SIDE) -> Pixels:
    """Any picture in the form that the book's pages work on: grey, square, and `size` on a side.

    The largest square is cut from the middle of the picture's luma, and scaled. A picture that
    already has the form comes back as it is.

    Examples
    --------
    >>> grey_square(np.zeros((301, 451, 3), np.uint8), 256).shape
    (256, 256)
    """
    if isinstance(size, bool) or not isinstance(size, int | np.integer) or size < 1:
        raise FractalbookError(f"size must be a whole number of pixels, not {size!r}")
    check_size(size, size, "the square")
    pixels = as_image(picture)
    side = min(pixels.shape[:2])
    top = (pixels.shape[0] - side) // 2
    left = (pixels.shape[1] - side) // 2
    square = pixels[top : top + side, left : left + side]
    if square.ndim == 3:
        square = to_pixels(square @ np.array(_LUMA, np.float32))
    if side % size == 0:
        return to_pixels(shrink(square, side // size))
    return np.array(Image.fromarray(square).resize((size, size), Image.Resampling.LANCZOS))


def random_picture(
    seed: int | np.random.Generator, size: int = _SIDE, *, source: ArrayLike | None = None
) -> Pixels:
    """A grey square that differs with the seed, for trying a coder on something new.

    It is a random part of a photograph, at least half as wide as the whole. It is scaled, turned at
    random, and made a little lighter or darker.

    Parameters
    ----------
    seed : int or numpy.random.Generator
    size : int
        The side in pixels.
    source : array, optional
        The photograph. By default it is "camera", "ascent" or "astronaut".

    Examples
    --------
    >>> random_picture(7, 48).shape
    (48, 48)
    """
    rng = np.random.default_rng(seed)
    pixels = sample(str(rng.choice(_SCENES))) if source is None else as_image(source)
    height, width = pixels.shape[:2]
    widest = min(height, width)
    side = rng.integers((widest + 1) // 2, widest, endpoint=True)
    top = rng.integers(height - side, endpoint=True)
    left = rng.integers(width - side, endpoint=True)
    square = grey_square(pixels[top : top + side, left : left + side], size)
    turned = np.rot90(square.T if rng.integers(2) else square, int(rng.integers(4)))
    gamma = rng.uniform(0.8, 1.25)
    return np.ascontiguousarray(to_pixels(255 * (turned / 255) ** gamma))
