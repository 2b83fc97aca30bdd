"""Arrays, tables and maps as JSON, for the browser. `browser/unpacking.js` undoes it."""

import base64
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._core.types import Array
from fractalbook.blocks import BlockMap
from fractalbook.wavelets import SubtreeMap

Json = dict[str, Any]


def packed(data: Any) -> Any:
    """Lists and dictionaries as they are, but with NumPy's arrays and numbers made fit for JSON."""
    if isinstance(data, dict):
        return {name: packed(value) for name, value in data.items()}
    if isinstance(data, list | tuple | range):
        return [packed(value) for value in data]
    if isinstance(data, np.ndarray):
        array = _narrowed(data)
        raw = array.astype(array.dtype.newbyteorder("<")).tobytes()
        text = base64.b64encode(raw).decode()
        return {"packedArray": {"type": array.dtype.name, "shape": [*array.shape], "base64": text}}
    return data.item() if isinstance(data, np.generic) else data


def _narrowed(array: Array) -> Array:
    """The array in the smallest of the browser's types that changes none of its values."""
    for kind in (np.uint8, np.int16, np.int32, np.float32):
        with np.errstate(invalid="ignore", over="ignore"):
            narrow = array.astype(kind)
        if np.array_equal(narrow, array):
            return narrow
    return array.astype(np.float64)


def table(**columns: ArrayLike) -> Json:
    """Columns of equal length, which the browser gets as an object for each row."""
    return {"packedTable": {name: np.asarray(values) for name, values in columns.items()}}


def block_map_data(block_map: BlockMap) -> Json:
    """What the constructor of the browser's `BlockMap` takes."""
    columns = dict(zip(("top", "left", "height", "width"), block_map.ranges.T, strict=True))
    columns["domainTop"], columns["domainLeft"] = (block_map.domains % block_map.shape).T
    columns["isometry"] = block_map.isometries
    columns["scale"] = block_map.scales
    columns["offset"] = block_map.offsets
    _, labels = np.unique(block_map.labels, return_inverse=True)  # with no number left out
    if not np.array_equal(labels, np.arange(len(labels))):
        columns["label"] = labels
    if block_map.shrinks is not None:
        columns["shrinkDown"], columns["shrinkAcross"] = block_map.shrinks.T
    height, width = block_map.shape
    pieces = table(**columns)
    return {
        "height": height,
        "width": width,
        "pieces": pieces,
        "meanRemoved": block_map.mean_removed,
    }


def subtree_map_data(subtree_map: SubtreeMap) -> Json:
    """What the browser's `SubtreeMap.fromData` takes. Few coefficients are stored, so only those
    are listed."""
    height, width = subtree_map.shape
    places = np.flatnonzero(subtree_map.stored)
    top, left, side = subtree_map.ranges.T
    domain_top, domain_left = (subtree_map.domains % subtree_map.shape).T
    return {
        "wavelet": subtree_map.wavelet,
        "levels": subtree_map.levels,
        "height": height,
        "width": width,
        "places": places,
        "values": subtree_map.stored.flat[places],
        "terms": table(
            top=top,
            left=left,
            side=side,
            root=subtree_map.roots,
            domainTop=domain_top,
            domainLeft=domain_left,
            isometry=subtree_map.isometries,
            gain=subtree_map.gains,
            direction=subtree_map.directions,
        ),
    }
