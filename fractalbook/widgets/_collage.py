"""The collage theorem on real codes, which the reader can then edit in the browser."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

from numpy.typing import ArrayLike

from fractalbook._core.errors import FractalbookError
from fractalbook._core.types import Array, Floats
from fractalbook.blocks import BlockMap
from fractalbook.coders import quadtree
from fractalbook.theory.collage import CollageErrors, distance
from fractalbook.widgets._model import Frame, Panel
from fractalbook.widgets._packing import Json, block_map_data
from fractalbook.widgets._pictures import fit_to, most_telling, one_plane
from fractalbook.widgets._widget import Widget, computed

_NORMS = ("rms", "max")


def collage(
    picture: ArrayLike,
    *,
    thresholds: Sequence[float] = (10, 16, 24, 32),
    max_scales: Sequence[float] = (0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1.0, 1.5),
    **options: object,
) -> Widget:
    """The collage beside the attractor, and the collage error beside the true error and its bound.

    There is a code for each threshold and each largest scale, and in any of them a range's domain
    can be dragged and its scale changed. The codes are quadtrees split by threshold, without
    smoothing; `options` are their others.
    """
    if not (len(thresholds) and len(max_scales)):
        raise FractalbookError("thresholds and max_scales each need at least one value")
    plane = one_plane(picture)
    settings = quadtree.Options.from_mapping({"largest": 32, **options})
    settings = replace(settings, split="threshold", smoothing=False)
    max_scales = sorted(map(float, max_scales))
    thresholds = sorted(map(float, thresholds))
    searches = [quadtree.Search(plane, replace(settings, max_scale=x)) for x in max_scales]
    maps = [[search.code(x**2).block_map for search in searches] for x in thresholds]
    original = fit_to(plane, maps[0][0].shape)
    codes = [[_measured(block_map, original) for block_map in row] for row in maps]

    threshold = len(thresholds) // 2
    # Under 1 there is a bound in the max norm, and near 1 a change of domain is plain to see.
    max_scale = max(bisect_left(max_scales, 1) - 1, 0)
    opening = maps[threshold][max_scale]
    top, left, _, _ = opening.ranges[most_telling(opening, original)]
    data = {
        "original": original,
        "thresholds": [f"{x:g}" for x in thresholds],
        "maxScales": max_scales,
        "codes": codes,
        "opening": {
            "threshold": threshold,
            "maxScale": max_scale,
            "spot": {"y": top, "x": left},
        },
    }
    return computed("Collage error and true error", "collage", data, _still(opening, original))


def _attractor_if_any(block_map: BlockMap) -> Floats | None:
    try:
        return block_map.attractor()
    except FractalbookError:
        return None


def _measured(block_map: BlockMap, original: Array) -> Json:
    """A code, with its errors in each norm. What does not exist is None."""
    pasted = block_map.apply(original)
    attractor = _attractor_if_any(block_map)
    code = {"blockMap": block_map_data(block_map)}
    for norm in _NORMS:
        errors = CollageErrors(
            distance(original, pasted, norm),
            math.inf if attractor is None else distance(original, attractor, norm),
            block_map.contractivity(norm),
        )
        sizes = {
            "collageError": errors.collage_error,
            "trueError": errors.true_error,
            "bound": errors.bound,
        }
        code[norm] = {name: size if size < math.inf else None for name, size in sizes.items()}
    return code


def _still(block_map: BlockMap, original: Array) -> Frame:
    pasted = block_map.apply(original)
    panels = [Panel("original", original, 1 / 3), Panel("collage", pasted, 1 / 3)]
    caption = f"The RMS collage error is {distance(original, pasted):.1f}"
    attractor = _attractor_if_any(block_map)
    if attractor is None:
        return Frame(panels, f"{caption}, but the iteration diverges: there is no attractor.")
    panels.append(Panel("attractor", attractor, 1 / 3))
    return Frame(panels, f"{caption}, and the true error {distance(original, attractor):.1f}.")
