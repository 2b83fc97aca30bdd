"""Widgets on how Davis's and Po's coders divide a picture's coefficients."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._codec.decoding import decode, read_code
from fractalbook._codec.encoding import encode
from fractalbook._core.images import to_pixels
from fractalbook._core.metrics import psnr
from fractalbook.coders._shared.subtree_code import MID_GREY
from fractalbook.coders.sqs import Mode, TreeCode
from fractalbook.plots import mode_picture, paint_modes
from fractalbook.wavelets.transform import low_band
from fractalbook.widgets._model import Control, Frame, Panel
from fractalbook.widgets._pictures import fit_to, one_plane
from fractalbook.widgets._widget import Widget

_VARIANTS = {
    "copies": ("sqs", False),
    "both": ("sqs", True),
    "zerotrees": ("wavelet", True),
}
_STAGES = {
    "R5": (32, Mode.SELF),
    "R'4": (32, Mode.PRUNED),
    "R4": (16, Mode.SELF),
    "R'3": (16, Mode.PRUNED),
    "R3": (8, Mode.SELF),
}


def mode_map(
    picture: ArrayLike, *, rates: Sequence[float] = (0.1, 0.2, 0.4, 0.8), **options: Any
) -> Widget:
    """Which subtrees are sent as numbers, copied or zeroed, at each rate in bits per pixel.

    The coders are "sqs" without and with zerotrees, and "wavelet"; `options` go to all three.
    """
    plane = one_plane(picture)

    def frame(rate: float, allowed: str) -> Frame:
        coder, zerotrees = _VARIANTS[allowed]
        data = encode(plane, coder, **{**options, "bpp": rate, "zerotrees": zerotrees})
        code = cast(TreeCode, read_code(data))
        decoded = decode(data)
        caption = (
            f"{len(data):,} bytes, {psnr(plane, decoded):.2f} dB. Of the coefficients, "
            f"{code.share(Mode.SCALAR):.0%} are sent (black), {code.share(Mode.SELF):.0%} copied "
            f"(orange) and {code.share(Mode.ZERO):.0%} in zerotrees (blue). "
            f"Saying which takes {code.bits['modes'] // 8} bytes."
        )
        return Frame([Panel("decoded", decoded), Panel("modes", mode_picture(code))], caption)

    controls = [Control("rate", rates, start=len(rates) // 2), Control("allowed", list(_VARIANTS))]
    return Widget("Scalar, self-quantised and zero subtrees", controls, frame)


def partition_stages(picture: ArrayLike, **options: Any) -> Widget:
    """Po's partition, one stage at a time, beside the picture that the stages so far give.

    `options` are a target and the options of the coder "subtree".
    """
    plane = one_plane(picture)
    code = cast(TreeCode, read_code(encode(plane, "subtree", **options)))
    whole = code.subtree_map
    squares = code.squares
    stage_of = {kind: number for number, kind in enumerate(_STAGES.values())}
    accepted = np.array([stage_of.get((side, mode), -1) for side, mode in squares[:, 2:4].tolist()])
    terms = np.array(
        [
            stage_of[side, Mode.SELF if side == 2**root else Mode.PRUNED]
            for side, root in zip(whole.ranges[:, 2].tolist(), whole.roots, strict=True)
        ]
    )

    def frame(name: str) -> Frame:
        stage = list(_STAGES).index(name)
        stored = np.zeros(whole.shape)
        sent_to = 5 - (stage + 1) // 2  # each pruning sends one more level's top coefficients
        low_band(stored, sent_to)[...] = low_band(whole.stored, sent_to)
        partial = replace(whole, stored=stored, gains=whole.gains * (terms <= stage))
        so_far = to_pixels(fit_to(partial.picture() + MID_GREY, plane.shape))
        settled = squares[(accepted >= 0) & (accepted <= stage)]
        caption = (
            f"{np.sum(accepted == stage)} subtrees are settled as {name}, and "
            f"{np.sum(settled[:, 2] ** 2) / whole.stored.size:.0%} of the picture so far. "
            f"PSNR {psnr(plane, so_far):.1f} dB."
        )
        shown = paint_modes(whole.shape, settled, 255)
        return Frame(
            [Panel("orange: whole; green: pruned", shown), Panel("so far", so_far)], caption
        )

    control = Control("stage", list(_STAGES), kind="slider")
    return Widget("Po's partition, stage by stage", [control], frame)
