"""Point at a range to see where it comes from."""

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._core.images import average_boxes
from fractalbook._core.types import Bools, Ints
from fractalbook.blocks import ISOMETRY_NAMES, BlockMap, orient
from fractalbook.blocks.isometries import source_of
from fractalbook.plots import COLOURS, DOMAIN_COLOUR, RANGE_COLOUR
from fractalbook.theory.collage import distance
from fractalbook.widgets._model import Control, Frame, Panel, arrow, outline
from fractalbook.widgets._pictures import coded, cut, fit_to, most_telling, one_plane, outlined
from fractalbook.widgets._widget import Widget

_SMALL = 1 / 3  # of the room beside the picture


def inspector(picture: ArrayLike, coder: str = "quadtree", **options: object) -> Widget:
    """Encode a picture, and show any range's domain, isometry and luminance map.

    `options` are a target and the coder's options, as for `fractalbook.encode`.
    """
    plane = one_plane(picture)
    block_map = coded(plane, coder, options)[1]
    original = fit_to(plane, block_map.shape)
    collage = block_map.apply(original)
    partition = block_map.partition
    domains = block_map.domain_rectangles
    zoom, shown = outlined(original, partition)

    def frame(label: int) -> Frame:
        pieces = np.flatnonzero(block_map.labels == label)
        box, source = _boxes_round(block_map, pieces)
        scale = block_map.scales[pieces[0]]
        offset = block_map.offsets[pieces[0]]
        isometry = block_map.isometries[pieces[0]]
        inside = cut(partition, box) == label
        wanted = cut(original, box)
        got = cut(collage, box)
        marks = [outline(partition == label, zoom, RANGE_COLOUR)]
        caption = f"Range {label}: {inside.sum()} pixels from row {box[0]}, column {box[1]}. "
        if scale:
            domain = cut(original, source)
            middle = pieces[len(pieces) // 2]
            start, end = (
                (domains[middle], block_map.ranges[middle]) if len(pieces) > 4 else (source, box)
            )
            marks.append(outline(_covered(domains[pieces], original.shape), zoom, DOMAIN_COLOUR))
            marks.append(arrow(zoom * start, zoom * end, max(shown.shape) / 50, COLOURS[1]))
            shrunk = average_boxes(domain, *_factors(block_map, pieces[0]))
            steps = {"domain": domain, "shrunk": shrunk, "turned": orient(shrunk, isometry)}
            caption += (
                f"Domain from row {source[0]}, column {source[1]}; {ISOMETRY_NAMES[isometry]}; "
                f"grey → {scale:.2f} × grey {'−' if offset < 0 else '+'} {abs(offset):.0f}. "
            )
        else:
            steps = {"no domain": np.full((1, 1), 255)}
            caption += f"Flat at grey level {offset:.0f}, so no domain is sent. "
        steps |= {"shaded": np.where(inside, got, 255), "range": np.where(inside, wanted, 255)}
        panels = [Panel("point at a range", shown, 0.6, marks)]
        panels += [Panel(title, block, _SMALL) for title, block in steps.items()]
        error = distance(wanted[inside], got[inside])
        return Frame(panels, caption + f"RMS error {error:.1f}.", _has_aside=True)

    labels = range(block_map.labels.max() + 1)
    opening = int(block_map.labels[most_telling(block_map, original)])
    control = Control("range", labels, opening)
    targets = np.column_stack([zoom * block_map.ranges, block_map.labels])
    return Widget("Each range and its domain", [control], frame, targets)


def _boxes_round(block_map: BlockMap, pieces: Ints) -> tuple[Ints, Ints]:
    """The smallest rectangle that holds a range, and the domain that its map gives that."""
    parts = block_map.ranges[pieces]
    first = pieces[0]
    corner = parts[:, :2].min(axis=0)
    box = np.append(corner, (parts[:, :2] + parts[:, 2:]).max(axis=0) - corner)
    side = int(box[2:].max())
    isometry = int(block_map.isometries[first])
    whole, part = (source_of(x - (*corner, 0, 0), side, isometry) for x in (box, parts[0]))
    factors = _factors(block_map, first)
    source = (block_map.domains[first] + factors * (whole - part)[:2]) % block_map.shape
    return box, np.append(source, factors * whole[2:])


def _factors(block_map: BlockMap, piece: int) -> Ints:
    """By how much a piece's domain is shrunk, down and across."""
    return np.array((2, 2) if block_map.shrinks is None else block_map.shrinks[piece])


def _covered(rectangles: Ints, shape: tuple[int, ...]) -> Bools:
    mask = np.zeros(shape, bool)
    for top, left, height, width in rectangles:
        mask[
            np.ix_(
                np.arange(top, top + height) % shape[0], np.arange(left, left + width) % shape[1]
            )
        ] = True
    return mask
