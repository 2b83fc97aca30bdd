"""Pictures that widgets take in and show."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from fractalbook._codec.colour import split_planes
from fractalbook._codec.decoding import read_code
from fractalbook._codec.encoding import encode
from fractalbook._codec.tiles import tiles
from fractalbook._core.errors import FractalbookError
from fractalbook._core.images import as_image
from fractalbook._core.metrics import psnr
from fractalbook._core.types import Array, Floats, Pixels, Shape
from fractalbook.blocks import BlockMap
from fractalbook.coders._shared.block_code import BlockCode

ERROR_GAIN = 4
_LARGE = 640
_BEST_QUALITY = 99.0
LONGEST_SIDE = 640
"""A photo is reduced to this before it is coded, so that the answer comes soon."""


def one_plane(picture: ArrayLike) -> Pixels:
    """A user's picture as one grey tile."""
    plane = split_planes(as_image(picture))[1][0]
    if len(tiles(plane.shape)) > 1:
        raise FractalbookError(
            f"a widget needs both sides under 768 pixels, not {plane.shape[1]} x {len(plane)}; "
            "crop or shrink the picture"
        )
    return plane


def reduced(picture: ArrayLike) -> Pixels:
    """A user's picture, grey or colour, with no side over `LONGEST_SIDE`."""
    image = Image.fromarray(as_image(picture))
    image.thumbnail((LONGEST_SIDE, LONGEST_SIDE), Image.Resampling.LANCZOS)
    return np.array(image)


def fit_to(picture: Array, shape: Shape) -> Array:
    """Crop a picture, or repeat its last row and column, to give it a shape."""
    cropped = picture[: shape[0], : shape[1]]
    return np.pad(cropped, [(0, a - b) for a, b in zip(shape, cropped.shape, strict=True)], "edge")


def coded(plane: Pixels, coder: str, options: dict[str, Any]) -> tuple[int, BlockMap]:
    """The size of a real file, and the block map read back from it."""
    data = encode(plane, coder, **options)
    code = read_code(data)
    if not isinstance(code, BlockCode):
        raise FractalbookError(f"this widget shows block maps, and {coder!r} does not make one")
    return len(data), code.block_map


def cut(picture: Array, rectangle: Array) -> Array:
    """A rectangle (top, left, height, width) of a picture, wrapping round its borders."""
    top, left, height, width = rectangle
    rows = picture.take(range(top, top + height), axis=0, mode="wrap")
    return rows.take(range(left, left + width), axis=1, mode="wrap")


def liveliest(scores: Array, corners: Array, count: int) -> list[int]:
    """The blocks with the highest scores that are not close to each other."""
    apart = np.ptp(corners) / 5
    scores = np.array(scores, float)
    chosen: list[int] = []
    while len(chosen) < count and scores.max() > -np.inf:
        chosen.append(int(scores.argmax()))
        scores[np.abs(corners - corners[chosen[-1]]).max(axis=1) <= apart] = -np.inf
    return chosen


def error_map(original: Array, other: Array) -> Floats:
    """White where two pictures agree, and darker the more they differ."""
    return 255 - ERROR_GAIN * np.rint(np.abs(np.subtract(original, other, dtype=float)))


def outlined(picture: Array, partition: Array, line: int = 1) -> tuple[int, Floats]:
    """A picture with faint lines round every range, and how much it was enlarged to thin them."""
    zoom = max(1, _LARGE // max(picture.shape))
    large, labels = (x.repeat(zoom, 0).repeat(zoom, 1) for x in (picture, partition))
    border = (labels != np.roll(labels, line, 0)) | (labels != np.roll(labels, line, 1))
    return zoom, large + border * np.where(large < 110, 70.0, -70.0)


def with_borders(plane: Pixels, code: BlockCode) -> tuple[int, Floats]:
    """A picture `outlined` with the ranges of its code."""
    return outlined(plane, fit_to(code.block_map.partition, plane.shape), line=2)


def finite_psnr(original: Array, decoded: Array) -> float:
    """An exact picture's PSNR is infinite, which neither a chart nor JSON has room for."""
    return min(psnr(original, decoded), _BEST_QUALITY)


def most_telling(block_map: BlockMap, picture: Array) -> int:
    """The piece to open on: the one that copies the most contrast from somewhere else."""
    collage = block_map.apply(picture)
    energies = [cut(collage, box).var() * box[2] * box[3] for box in block_map.ranges]
    gaps = np.abs(block_map.domains - block_map.ranges[:, :2]).max(axis=1)
    is_apart = gaps >= 2 * block_map.ranges[:, 2:].max(axis=1)
    return int(np.lexsort((energies, is_apart & (block_map.scales != 0)))[-1])
