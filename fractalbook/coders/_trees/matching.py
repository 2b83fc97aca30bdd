"""Searching a pool for the subtrees of a tree code."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._errors import FractalbookError
from fractalbook._gains import Fits, best_gains
from fractalbook._images import as_grey, pad
from fractalbook._types import Bools, Floats, Ints
from fractalbook.blocks._isometries import INVERSE
from fractalbook.coders._subtree_code import MID_GREY
from fractalbook.coders._trees.code import TreeCode
from fractalbook.coders._trees.layout import Layout, Mode, Modes, batches, pool_members
from fractalbook.coders._trees.scalars import Scalars
from fractalbook.wavelets import dwt, orient_subtrees, shifted_subtrees, subtrees
from fractalbook.wavelets._subtrees import band_moves, band_places


class Matcher:
    """A picture's coefficients, and a count of the searches made for them."""

    def __init__(self, picture: ArrayLike, layout: Layout) -> None:
        plane = pad(as_grey(picture), 2**layout.levels) - float(MID_GREY)
        self.layout, self.coefficients = layout, dwt(plane, layout.wavelet, layout.levels)
        self.searches = 0

    def ranges(self, level: int) -> Floats:
        """The picture's subtrees with their roots at a level."""
        return subtrees(self.coefficients, level)

    def match(
        self, source: Floats, indices: Ints, level: int, mode: Mode, group: int, nodes: Bools
    ) -> Fits:
        """The best term for some nodes, with domains cut from the coefficients `source`."""
        layout, pruned = self.layout, mode == Mode.PRUNED
        span, ranges = 1 + pruned, self.ranges(level)[nodes][:, 3 * pruned :]
        if not len(ranges):
            return Fits(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))
        self.searches += len(ranges)
        spacing = layout.spacing(level, mode)
        pool = shifted_subtrees(
            source, layout.wavelet, layout.levels, level - pruned, spacing, span
        )
        pool = pool.reshape(-1, ranges.shape[1])[pool_members(indices, layout, level, mode)]
        # Turning the ranges back is cheaper than turning the pool, which is larger.
        turned = np.array(
            [
                orient_subtrees(ranges, back, layout.wavelet, span)
                for back in INVERSE[: layout.turns]
            ]
        )
        sources = band_moves(layout.wavelet)[0][: layout.turns, group] * layout.oriented
        words, steps = np.zeros((2, layout.turns, len(ranges)), np.int64)
        errors = np.zeros(words.shape)
        for band in np.unique(sources):
            part = band_places(ranges.shape[1], band) if layout.oriented else slice(None)
            vectors = turned[sources == band][..., part]
            fits = best_gains(vectors.reshape(-1, vectors.shape[2]), pool[:, part], layout.grid)
            for table, found in zip((words, steps, errors), fits, strict=True):
                table[sources == band] = found.reshape(-1, len(ranges))
        turn, each = errors.round(6).argmin(axis=0), np.arange(len(ranges))
        return Fits(layout.turns * words[turn, each] + turn, steps[turn, each], errors[turn, each])

    def code(self, modes: Modes, scalars: Scalars, source: Floats) -> TreeCode:
        """The code with these modes and numbers, and the best terms from `source`."""
        fits = [self.match(source, scalars.indices, *batch) for batch in batches(modes)]
        none = np.zeros(0, np.int64)
        words = np.concatenate([none, *(fit.words for fit in fits)])
        steps = np.concatenate([none, *(fit.steps for fit in fits)])
        return TreeCode(self.layout, modes, scalars, steps, words * (steps != 0))

    def decoded(self, code: TreeCode) -> tuple[TreeCode, Floats]:
        """A code with its coefficients. If it diverges, its gains are halved until it does not."""
        while True:
            try:
                return code, code.subtree_map.coefficients()
            except FractalbookError:
                code = replace(code, _steps=np.fix(code._steps / 2).astype(np.int64))

    def error(self, decoded: Floats) -> float:
        """The squared error of some decoded coefficients."""
        return float(np.sum((decoded - self.coefficients) ** 2))
