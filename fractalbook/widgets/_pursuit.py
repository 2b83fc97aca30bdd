"""Matching pursuit: how several domains add up to one range."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._core.images import cut_blocks, pad
from fractalbook.blocks import DomainPool
from fractalbook.coders import dwt_ifs
from fractalbook.coders._shared.subtree_code import MID_GREY
from fractalbook.plots import DOMAIN_COLOUR, RANGE_COLOUR
from fractalbook.widgets._model import Control, Frame, Panel, boxes
from fractalbook.widgets._pictures import liveliest, one_plane
from fractalbook.widgets._widget import Widget


def matching_pursuit(
    picture: ArrayLike, *, block: int = 16, terms: int = 6, ranges: int = 4
) -> Widget:
    """Build a few of a picture's ranges from more and more domains, with the gains refitted.

    It works on blocks less their means, which are Haar subtrees in a form that the eye can read.
    """
    plane = pad(one_plane(picture), 2 * dwt_ifs.Options(block=block).block)
    pool = DomainPool(plane.shape, block, 4)
    grid = cut_blocks(plane, block)
    wanted, codebook = (
        (x - x.mean(axis=(2, 3), keepdims=True)).reshape(-1, block**2)
        for x in (grid, pool.blocks(plane))
    )
    corners = block * np.indices(grid.shape[:2]).reshape(2, -1).T

    @cache
    def pursuit(number: int) -> list[dwt_ifs.Pursuit]:
        return dwt_ifs.matching_pursuit(wanted[number : number + 1], codebook, terms, max_gain=2)

    def frame(count: int, number: int) -> Frame:
        words = np.zeros(0, np.int64)
        gains = np.zeros(0)
        if count:
            words = pursuit(number)[count - 1].words[0]
            gains = pursuit(number)[count - 1].gains[0]
        total = gains @ codebook[words]
        domains = np.pad(pool.corners(words), ((0, 0), (0, 2)), constant_values=2 * block)
        marks = [
            boxes(domains, DOMAIN_COLOUR),
            boxes(np.append(corners[number], (block, block)), RANGE_COLOUR),
        ]
        blocks = {
            "range": wanted[number],
            "newest term": gains[-1:] @ codebook[words[-1:]],
            "sum so far": total,
            "what is left": wanted[number] - total,
        }
        panels = [Panel("the range and its domains", plane, 0.6, marks)]
        panels += [
            Panel(title, MID_GREY + x.reshape(block, block), 0.45) for title, x in blocks.items()
        ]
        caption = f"Terms: {count}. RMS error {np.std(wanted[number] - total):.1f}. "
        caption += f"Gains: {', '.join(f'{g:.2f}' for g in gains) or 'none yet'}."
        return Frame(panels, caption, _has_aside=True)

    chosen = liveliest(wanted.var(axis=1), corners, ranges)
    controls = [
        Control("terms", range(terms + 1), start=min(1, terms)),
        Control("range", chosen, kind="buttons"),
    ]
    return Widget("Matching pursuit", controls, frame)
