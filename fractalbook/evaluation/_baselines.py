"""The standard codecs, through Pillow, each set to do its best for PSNR within a budget."""

import io
from bisect import bisect_left
from functools import cache
from typing import Any

import numpy as np
from PIL import Image, features

from fractalbook._errors import FractalbookError
from fractalbook._types import Pixels

BASELINES = ("jpeg", "jpeg2000", "webp", "avif")
"""The names of the standard codecs."""

_FEATURES = {"jpeg": "jpg", "jpeg2000": "jpg_2000", "webp": "webp", "avif": "avif"}
_LONGEST_SIDES = {"jpeg": 65500, "webp": 16383, "avif": 32768}
_QUALITIES = range(101)


def _settings(name: str, colour: bool) -> dict[str, Any]:
    if name == "jpeg2000":  # mct is its colour transform, without which it would be no rival
        return {"irreversible": True, "no_jp2": True, "mct": int(colour), "quality_mode": "rates"}
    if name == "avif":
        sampling = "4:2:0" if colour else "4:0:0"
        return {"speed": 5, "subsampling": sampling, "advanced": {"tune": "psnr"}, "max_threads": 1}
    return {"optimize": True} if name == "jpeg" else {"method": 6}


def _save(image: Pixels, name: str, **knob: object) -> bytes:
    file = io.BytesIO()
    try:
        Image.fromarray(image).save(file, name.upper(), **_settings(name, image.ndim == 3), **knob)
    except (OSError, RuntimeError, ValueError) as error:
        raise FractalbookError(f"{name} cannot code this picture: {error}") from None
    return file.getvalue()


def compress(image: Pixels, name: str, budget: int) -> bytes:
    """The longest file of a standard codec that has no more than `budget` bytes."""
    if not features.check(_FEATURES[name]):
        raise FractalbookError(f"this copy of Pillow was built without {name}")
    if max(image.shape[:2]) > _LONGEST_SIDES.get(name, image.size):
        raise FractalbookError(f"{name} allows sides of up to {_LONGEST_SIDES[name]} pixels")
    if name == "jpeg2000":
        aim = budget  # it aims at a size by itself, and may overshoot by a few bytes
        for attempt in range(12):
            data = _save(image, name, quality_layers=[max(image.size / max(aim, 1), 1.01)])
            if len(data) <= budget or aim < 1:
                break
            aim -= len(data) - budget + attempt**2
    else:
        at_quality = cache(lambda quality: _save(image, name, quality=quality))
        too_good = bisect_left(_QUALITIES, True, key=lambda q: len(at_quality(q)) > budget)
        data = at_quality(max(too_good - 1, 0))
    if len(data) > budget:
        raise FractalbookError(
            f"the smallest file that {name} can make of this picture is {len(data)} bytes, "
            f"over the budget of {budget}"
        )
    return data


def decompress(data: bytes, colour: bool) -> Pixels:
    """The picture in a file that `compress` made."""
    with Image.open(io.BytesIO(data)) as opened:
        return np.array(opened.convert("RGB" if colour else "L"))
