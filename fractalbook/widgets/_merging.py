"""The whole merge sequence of the region coder, for the browser to replay."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._codec.colour import Colour
from fractalbook._codec.container import Header, pack
from fractalbook._codec.decoding import decode
from fractalbook.coders import region
from fractalbook.coders.registry import CODERS, identity_of
from fractalbook.widgets._model import Frame, Panel
from fractalbook.widgets._packing import Json, table
from fractalbook.widgets._pictures import finite_psnr, one_plane, with_borders
from fractalbook.widgets._widget import Widget, computed

_OPENING_SHARE = 1 / 24  # of the ranges are left at the start: few enough to tell apart


def merge_sequence(picture: ArrayLike, *, stages: int = 40, **options: Any) -> Widget:
    """Every merge, from the uniform partition down to one range; and the cost of any other merge.

    So many `stages` are written as real files, and make the curve of quality against rate.
    `options` are those of the coder "region". A full search and smoothing come after the merging,
    so they show in the curve alone.
    """
    plane = one_plane(picture)
    settings = region.Options.from_mapping(options)
    search = region.Search(plane, settings)
    header = Header(identity_of(CODERS["region"], settings), Colour.GREY, plane.shape)

    def file_with(ranges: int) -> bytes:
        return pack(header, [search.with_ranges(ranges).payload])

    def measured(ranges: int) -> Json:
        data = file_with(ranges)
        quality = finite_psnr(plane, decode(data))
        rate = 8 * len(data) / plane.size
        return {"ranges": ranges, "bytes": len(data), "bpp": rate, "quality": quality}

    counts = np.unique(np.geomspace(1, search.atoms, max(stages, 2)).round().astype(int)).tolist()
    opening = min(counts, key=lambda count: abs(count - max(8, _OPENING_SHARE * search.atoms)))
    data = {
        "original": plane,
        "history": history_data(search),
        "files": [measured(count) for count in counts],
        "opening": search.atoms - opening,
        "hasLaterSteps": settings.full_search or settings.smoothing,
    }

    file = file_with(opening)
    panels = [
        Panel("the partition", with_borders(plane, search.with_ranges(opening))[1]),
        Panel("decoded", decode(file)),
    ]
    caption = f"{search.atoms:,} atoms, merged into {opening:,} ranges, take {len(file):,} bytes."
    return computed("The merge sequence", "merging", data, Frame(panels, caption))


def history_data(search: region.Search) -> Json:
    """What the constructor of the browser's `MergeHistory` takes."""
    history = region.history_of(search)
    first, second = history.parts.T
    down, across = np.moveaxis(history.shifts, -1, 0)
    height, width = history.period
    return {
        "picture": history.plane,
        "atom": history.atom,
        "period": {"height": height, "width": width},
        "nodes": table(
            first=first,
            second=second,
            error=history.nodes["error"],
            scaleIndex=history.nodes["scale_index"],
            offsetIndex=history.nodes["offset_index"],
        ),
        "candidates": {"isometry": history.isometries, "down": down, "across": across},
    }
