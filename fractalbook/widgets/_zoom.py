"""The zoom theorem: each level of the pyramid is cut from the level above it."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._core.errors import FractalbookError
from fractalbook.plots import COLOURS
from fractalbook.theory.signals import FIGURE_1, SignalCode
from fractalbook.widgets._model import Frame, Panel, chart
from fractalbook.widgets._packing import block_map_data, table
from fractalbook.widgets._pictures import coded, cut, liveliest, one_plane
from fractalbook.widgets._widget import Widget, computed

_DEEPEST = 2**20
_STILL_ZOOM = 4


def zoom_signal(
    code: SignalCode = FIGURE_1, blocks: Sequence[int] = (2, 4, 8, 16, 64, 512)
) -> Widget:
    """Step down a signal's pyramid, to ranges of each of these lengths, and edit its code."""
    if min(blocks, default=0) < 2:
        raise FractalbookError("the top of the pyramid has no level above it; start at 2")
    levels = [code.attractor(block / code.block) for block in blocks]
    data = {
        "code": table(domain=code.domains, scale=code.scales, offset=code.offsets),
        "meanRemoved": code.mean_removed,
        "blocks": list(blocks),
    }

    figure = chart(7, 2.4)
    axes = figure.subplots()
    for level, colour in ((levels[0], COLOURS[0]), (levels[-1], COLOURS[1])):
        edges = np.linspace(0, 1, len(level) + 1)
        axes.stairs(level, edges, baseline=None, color=colour, label=f"{len(level):,} samples")
    axes.set(xlabel="position along the signal", ylabel="value")
    axes.legend()
    caption = "One code gives both. The coarser is an average of the finer."
    still = Frame([Panel("two levels of the pyramid", figure, 1)], caption)
    return computed("The zoom theorem for a signal", "zoom_signal", data, still)


def zoom_picture(
    picture: ArrayLike,
    coder: str = "uniform",
    *,
    zoom: int = 256,
    ranges: int = 4,
    **options: object,
) -> Widget:
    """Encode a picture, and step down its pyramid as far as `zoom`, at any place in it.

    Buttons lead to so many `ranges` with a lot of contrast. `options` are a target and the coder's
    options, as for `fractalbook.encode`.
    """
    if not 0 < zoom <= _DEEPEST:
        raise FractalbookError(f"zoom must be above 0 and at most {_DEEPEST:,}, not {zoom}")
    block_map = coded(one_plane(picture), coder, options)[1]
    is_twice = block_map.shrinks is None or np.all(block_map.shrinks == 2)
    if not is_twice or math.floor(math.log2(zoom)) + block_map.depth < 1:
        raise FractalbookError(
            "this code has no smaller level to copy from: "
            "zoom further in, and use only domains that are twice their range"
        )
    decoded = block_map.attractor()
    contrasts = np.array([cut(decoded, box).var() for box in block_map.ranges])
    chosen = block_map.ranges[liveliest(contrasts, block_map.ranges[:, :2], max(ranges, 1))]
    y, x = (chosen[:, :2] + chosen[:, 2:] / 2).T
    data = {"blockMap": block_map_data(block_map), "zoom": float(zoom), "places": table(y=y, x=x)}

    # The still is a part of the picture round the first of those ranges.
    extent = np.array(block_map.shape) // _STILL_ZOOM + 1
    corner = np.clip(chosen[0, :2] - extent // 2, 0, block_map.shape - extent)
    part = np.append(corner, extent)
    closer = cut(block_map.attractor(_STILL_ZOOM), _STILL_ZOOM * part)
    panels = [
        Panel(f"the attractor at zoom {_STILL_ZOOM}", closer),
        Panel("the decoded pixels, enlarged", cut(decoded, part)),
    ]
    still = Frame(panels, "Averaged, the first is the second.")
    return computed("The zoom theorem for a picture", "zoom_picture", data, still)
