"""Point at a range to see where it comes from."""

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._images import shrink
from fractalbook._types import Array, Ints
from fractalbook.blocks import ISOMETRY_NAMES, BlockMap, orient
from fractalbook.plots import _DOMAIN_COLOUR, _RANGE_COLOUR, COLOURS
from fractalbook.theory.collage import distance
from fractalbook.widgets._model import Control, Frame, Panel, arrow, boxes
from fractalbook.widgets._pictures import coded, cut, fit_to, one_plane
from fractalbook.widgets._widget import Widget

_SMALL = 1 / 5
_LARGE = 640


def inspector(picture: ArrayLike, coder: str = "quadtree", **options: object) -> Widget:
    """Encode a picture, and show any range's domain, isometry and luminance map.

    `options` are a target and the coder's options, as for `fractalbook.encode`.
    """
    plane = one_plane(picture)
    block_map = coded(plane, coder, options)[1]
    original = fit_to(plane, block_map.shape)
    collage, partition = block_map.apply(original), block_map.partition
    domains = block_map.domain_rectangles
    zoom = max(1, _LARGE // max(original.shape))  # so that the lines between ranges are thin
    outlined = _outlined(*(x.repeat(zoom, 0).repeat(zoom, 1) for x in (original, partition)))

    def frame(label: int) -> Frame:
        pieces = np.flatnonzero(block_map.labels == label)
        box, source = _bounds(block_map.ranges[pieces]), _bounds(domains[pieces])
        scale, offset = block_map.scales[pieces[0]], block_map.offsets[pieces[0]]
        isometry, inside = block_map.isometries[pieces[0]], cut(partition, box) == label
        wanted, got = cut(original, box), cut(collage, box)
        marks = [boxes(zoom * block_map.ranges[pieces], _RANGE_COLOUR)]
        caption = f"Range {label}: {inside.sum()} pixels from row {box[0]}, column {box[1]}. "
        if scale:
            domain = cut(original, source)
            marks.append(boxes(zoom * domains[pieces], _DOMAIN_COLOUR))
            marks.append(arrow(zoom * source, zoom * box, max(outlined.shape) / 50, COLOURS[1]))
            steps = {"domain": domain, "shrunk": shrink(domain)}
            steps["turned"] = orient(steps["shrunk"], isometry)
            caption += (
                f"Domain from row {source[0]}, column {source[1]}; {ISOMETRY_NAMES[isometry]}; "
                f"grey → {scale:.2f} × grey {'−' if offset < 0 else '+'} {abs(offset):.0f}. "
            )
        else:
            steps = {"no domain": np.full((1, 1), 255)}
            caption += f"Flat at grey level {offset:.0f}, so no domain is sent. "
        steps |= {"shaded": np.where(inside, got, 255), "range": np.where(inside, wanted, 255)}
        panels = [Panel("point at a range", outlined, 0.85, marks)]
        panels += [Panel(title, block, _SMALL) for title, block in steps.items()]
        error = distance(wanted[inside], got[inside])
        return Frame(panels, caption + f"RMS error {error:.1f}.")

    labels = range(block_map.labels.max() + 1)
    control = Control("range", labels, start=_most_telling(block_map, collage))
    targets = np.column_stack([zoom * block_map.ranges, block_map.labels])
    return Widget("Each range and its domain", [control], frame, targets)


def _bounds(rectangles: Ints) -> Ints:
    """The smallest rectangle that holds some others."""
    corner = rectangles[:, :2].min(axis=0)
    return np.append(corner, (rectangles[:, :2] + rectangles[:, 2:]).max(axis=0) - corner)


def _outlined(picture: Array, partition: Ints) -> Array:
    """The picture with faint lines along the top and left of every range."""
    border = (partition != np.roll(partition, 1, 0)) | (partition != np.roll(partition, 1, 1))
    return np.where(border, picture + np.where(picture < 110, 35.0, -35.0), picture)


def _most_telling(block_map: BlockMap, collage: Array) -> int:
    """The range to open on: the one whose collage holds the most contrast."""
    energies = [cut(collage, box).var() * box[2] * box[3] for box in block_map.ranges]
    return int(block_map.labels[np.argmax(energies)])
