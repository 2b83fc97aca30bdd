"""Widgets on wavelet subtrees: how a decoder fills them in, and how several add up to one."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._codec.decoding import read_code
from fractalbook._codec.encoding import encode
from fractalbook._core.errors import FractalbookError
from fractalbook._core.images import cut_blocks, pad, to_pixels
from fractalbook._core.metrics import psnr
from fractalbook._core.types import Floats, Ints
from fractalbook.blocks import DomainPool
from fractalbook.coders import dwt_ifs
from fractalbook.coders._shared.subtree_code import MID_GREY, SubtreeCode
from fractalbook.plots import DOMAIN_COLOUR, RANGE_COLOUR, coefficient_picture, subtree_boxes
from fractalbook.wavelets import SubtreeMap, idwt
from fractalbook.wavelets.transform import low_band
from fractalbook.widgets._model import Control, Frame, Panel, boxes
from fractalbook.widgets._pictures import fit_to, liveliest, one_plane
from fractalbook.widgets._widget import Widget


def extrapolation(
    picture: ArrayLike,
    coder: str = "dwt-ifs",
    *,
    wavelets: Sequence[str] = ("haar", "qmf9"),
    **options: Any,
) -> Widget:
    """Encode a picture with each wavelet, and watch the decoder fill in the bands level by level.

    `options` are a target and the coder's options, as for `fractalbook.encode`.
    """
    plane = one_plane(picture)

    @cache
    def decoding(wavelet: str) -> tuple[int, SubtreeMap, list[Floats]]:
        data = encode(plane, coder, **{**options, "wavelet": wavelet})
        code = read_code(data)
        if not isinstance(code, SubtreeCode):
            raise FractalbookError(f"this widget shows subtrees, and {coder!r} does not use them")
        return len(data), code.subtree_map, list(code.subtree_map.stages())

    followed = _liveliest_square(decoding(wavelets[0])[1])

    def frame(step: int, wavelet: str = wavelets[0]) -> Frame:
        size, subtree_map, stages = decoding(wavelet)
        levels = subtree_map.levels
        shape = subtree_map.shape
        so_far = fit_to(idwt(stages[step], wavelet, levels) + MID_GREY, plane.shape)
        level = levels - step
        on_bands = []
        on_picture = []
        caption = f"Level {level} is filled from level {level + 1}. " if step else "Stored only. "
        if len(subtree_map.gains):
            term = _nearest_term(subtree_map, followed)
            square = subtree_map.ranges[term].tolist()
            root = subtree_map.roots[term]
            domain = [*subtree_map.domains[term], 2 * square[2]]
            for (top, left, side), colour, lift in (
                (domain, DOMAIN_COLOUR, 1),
                (square, RANGE_COLOUR, 0),
            ):
                filled = range(level + lift, root + lift + 1)
                on_bands.append(boxes(subtree_boxes(shape, (top, left, side), filled), colour))
                on_picture.append(boxes(np.array([top, left, side, side]), colour))
            if level <= root:
                caption += (
                    "Each orange coefficient is the blue one, a level coarser, multiplied by ½ "
                    f"and by the gain, {subtree_map.gains[term]:.2f}. "
                )
        shown = max(level - 2, 0)  # as far as the next level to be filled, so that it is large
        corner = low_band(coefficient_picture(stages[step], levels), shown)
        panels = [
            Panel(f"the subbands, down to level {shown + 1}", corner, 0.5, on_bands),
            Panel("the picture so far", so_far, 0.5, on_picture),
        ]
        return Frame(
            panels, f"{caption}PSNR {psnr(plane, to_pixels(so_far)):.1f} dB; {size:,} bytes."
        )

    steps = range(len(decoding(wavelets[0])[2]))
    controls = [Control("levels filled", steps, start=max(1, len(steps) - 3))]
    controls += [Control("wavelet", wavelets)] * (len(wavelets) > 1)
    return Widget("Subtree extrapolation", controls, frame)


def _liveliest_square(subtree_map: SubtreeMap) -> Ints:
    """A range worth following: a large one with contrast."""
    picture = subtree_map.picture()
    squares = subtree_map.ranges
    scores = [picture[y : y + side, x : x + side].var() * side**2 for y, x, side in squares]
    return squares[np.argmax(scores)] if scores else np.zeros(3, np.int64)


def _nearest_term(subtree_map: SubtreeMap, square: Ints) -> int:
    return int(np.abs(subtree_map.ranges - square).sum(axis=1).argmin())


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
