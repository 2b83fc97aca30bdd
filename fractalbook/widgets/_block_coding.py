"""Widgets on the two theorems that a block coder rests on: Banach's and the collage theorem."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from numpy.typing import ArrayLike

from fractalbook._core.errors import FractalbookError
from fractalbook.coders import quadtree
from fractalbook.theory.collage import CollageErrors, collage_errors, distance
from fractalbook.widgets._model import Control, Frame, Panel
from fractalbook.widgets._pictures import ERROR_GAIN, error_map, fit_to, one_plane
from fractalbook.widgets._widget import Widget


def collage(
    picture: ArrayLike,
    *,
    thresholds: Sequence[float] = (32, 24, 16, 10, 5),
    max_scales: Sequence[float] = (0.1, 0.5, 1.0, 1.5),
    **options: object,
) -> Widget:
    """The collage beside the attractor, and the collage error beside the true error and its bound.

    The code is a quadtree split by threshold, without smoothing; `options` are its others.
    """
    plane = one_plane(picture)
    settings = quadtree.Options.from_mapping({"largest": 32, **options})
    settings = replace(settings, split="threshold", smoothing=False)

    @cache
    def search(max_scale: float) -> quadtree.Search:
        return quadtree.Search(plane, replace(settings, max_scale=max_scale))

    def frame(threshold: float, max_scale: float) -> Frame:
        block_map = search(max_scale).code(threshold**2).block_map
        original = fit_to(plane, block_map.shape)
        pasted = block_map.apply(original)
        panels = [Panel("original", original, 1 / 3), Panel("collage", pasted, 1 / 3)]
        count = f"{len(block_map.ranges):,} ranges. "
        try:
            attractor = block_map.attractor()
        except FractalbookError:
            error = f"RMS collage error {distance(original, pasted):.1f}, "
            return Frame(panels, count + error + "but the iteration diverges: no attractor.")
        panels += [
            Panel("attractor", attractor, 1 / 3),
            Panel(f"collage error × {ERROR_GAIN}", error_map(original, pasted), 1 / 3),
            Panel(f"true error × {ERROR_GAIN}", error_map(original, attractor), 1 / 3),
        ]
        rms, worst = (collage_errors(block_map, original, norm) for norm in ("rms", "max"))
        return Frame(panels, f"{count}RMS: {_both_sides(rms)} Worst pixel: {_both_sides(worst)}")

    controls = [
        Control("threshold", thresholds, start=len(thresholds) // 2),
        Control("largest scale", max_scales, start=len(max_scales) // 2),
    ]
    return Widget("Collage error and true error", controls, frame)


def _both_sides(errors: CollageErrors) -> str:
    bound = f"bound {errors.bound:,.1f}" if errors.contractivity < 1 else "no bound"
    return (
        f"collage error {errors.collage_error:.1f}, true error {errors.true_error:.1f}, "
        f"{bound} (c = {errors.contractivity:.2f})."
    )
