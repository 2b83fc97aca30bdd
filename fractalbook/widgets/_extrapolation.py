"""Wavelet subtrees being filled in, level by level, by the browser's decoder."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._codec.decoding import read_code
from fractalbook._codec.encoding import encode
from fractalbook._core.errors import FractalbookError
from fractalbook._core.types import Pixels
from fractalbook.blocks.isometries import IDENTITY
from fractalbook.coders._shared.subtree_code import MID_GREY, SubtreeCode
from fractalbook.wavelets import SubtreeMap
from fractalbook.widgets._model import Frame, Panel
from fractalbook.widgets._packing import subtree_map_data
from fractalbook.widgets._pictures import fit_to, one_plane
from fractalbook.widgets._widget import Widget, computed

_LEAST_REACH = 2.0  # of the gain's slider


def extrapolation(
    picture: ArrayLike,
    coder: str = "dwt-ifs",
    *,
    wavelets: Sequence[str] = ("haar", "qmf9"),
    **options: Any,
) -> Widget:
    """Encode a picture with each wavelet, and watch the decoder fill in the bands level by level.

    Any range can be chosen, to see its subtree beside its domain's and to change its gain.
    `options` are a target and the coder's options, as for `fractalbook.encode`.
    """
    if not len(wavelets):
        raise FractalbookError("wavelets must name at least one")
    plane = one_plane(picture)
    files = [encode(plane, coder, **{**options, "wavelet": wavelet}) for wavelet in wavelets]
    maps = [_subtree_map(file, coder) for file in files]
    for subtree_map in maps:
        subtree_map.stages()  # which refuses a map whose levels cannot be filled in turn

    first = maps[0]
    top, left, level = _liveliest_range(first, plane)
    data = {
        "original": plane,
        "codes": [
            subtree_map_data(subtree_map) | {"bytes": len(file)}
            for subtree_map, file in zip(maps, files, strict=True)
        ],
        "largestGain": max(np.abs(each.gains).max(initial=_LEAST_REACH) for each in maps),
        "opening": {"spot": {"y": top, "x": left}, "step": first.levels - max(level - 1, 1)},
    }

    stages = list(first.stages())
    shown = {"stored": 0, "half filled": len(stages) // 2, "all levels filled": -1}
    panels = [
        Panel(title, fit_to(first.picture(known=stages[k]) + MID_GREY, plane.shape), 1 / 3)
        for title, k in shown.items()
    ]
    caption = f"Each level is copied from the one above, by a code of {len(files[0]):,} bytes."
    return computed("Subtree extrapolation", "extrapolation", data, Frame(panels, caption))


def _subtree_map(file: bytes, coder: str) -> SubtreeMap:
    code = read_code(file)
    if not isinstance(code, SubtreeCode):
        raise FractalbookError(f"this widget shows subtrees, and {coder!r} does not use them")
    return code.subtree_map


def _liveliest_range(subtree_map: SubtreeMap, plane: Pixels) -> tuple[int, int, int]:
    """The top, the left and the root of the range to open on: the one that gets the most detail,
    of those with no isometry if there are any, since their copies are the easiest to check."""
    copied = subtree_map.picture() - subtree_map.picture(known=subtree_map.stored)
    height, width = plane.shape
    merits = {}
    for term, (top, left, side) in enumerate(subtree_map.ranges.tolist()):
        if top < height and left < width:
            energy = np.sum(copied[top : top + side, left : left + side] ** 2)
            is_plain = subtree_map.isometries[term] == IDENTITY
            merits[top, left, int(subtree_map.roots[term])] = (is_plain, energy)
    return max(merits, key=merits.__getitem__, default=(0, 0, 1))
