"""Banach's theorem at work: any start leads to the same picture."""

from collections.abc import Mapping, Sequence
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._core.errors import FractalbookError
from fractalbook.widgets._model import Frame, Panel
from fractalbook.widgets._packing import block_map_data
from fractalbook.widgets._pictures import coded, fit_to, one_plane
from fractalbook.widgets._widget import Widget, computed

_HALF_GROWN = 3  # the step that stands in for the motion, where there may be none


def decoding(
    picture: ArrayLike,
    coder: str = "quadtree",
    *,
    starts: Mapping[str, ArrayLike] | None = None,
    steps: Sequence[int] = (0, 1, 2, 3, 4, 5, 6, 8, 12, 16, 24, 32),
    autoplay: bool = False,
    **options: object,
) -> Widget:
    """Encode a picture to a file, and watch it grow back one iteration at a time.

    Parameters
    ----------
    starts : mapping from name to picture, optional
        Pictures to start from, besides black and noise. Each is cropped or extended to fit.
    steps : sequence of int
        The iterations to show.
    autoplay : bool
        Open on noise, and play once. If the reader's system asks for reduced motion, it opens
        part of the way through, and waits.
    **options
        A target and the coder's options, as for `fractalbook.encode`.
    """
    if not len(steps) or min(steps) < 0:
        raise FractalbookError("steps must list at least one iteration, counted from 0")
    plane = one_plane(picture)
    size, block_map = coded(plane, coder, options)
    opening = min(_HALF_GROWN if autoplay else 1, len(steps) - 1)
    data = {
        "original": plane,
        "blockMap": block_map_data(block_map),
        "bytes": size,
        "starts": [
            {"name": str(name), "picture": fit_to(one_plane(start), block_map.shape)}
            for name, start in (starts or {}).items()
        ],
        "steps": list(steps),
        "opening": opening,
        "autoplay": autoplay,
    }

    noise = np.random.default_rng(0).uniform(0, 255, block_map.shape)
    shown = {0, _HALF_GROWN, max(steps)}
    panels = [
        Panel(f"iteration {count}", fit_to(iterate, plane.shape), 1 / 3)
        for count, iterate in enumerate(islice(block_map.iterates(noise), max(steps) + 1))
        if count in shown
    ]
    still = Frame(panels, f"The picture grows from noise, by the maps in {size:,} bytes.")
    return computed("Decoding, iteration by iteration", "decoding", data, still)
