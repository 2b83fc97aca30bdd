"""Choosing a quadtree: match every square once, then decide which ones to keep."""

from dataclasses import fields
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fractalbook._images import as_grey, pad
from fractalbook._types import Bools, Floats, Ints, Pixels
from fractalbook.blocks import Matches, best_matches
from fractalbook.blocks._search import flat_matches
from fractalbook.blocks._smoothing import limit_for
from fractalbook.coders import _base
from fractalbook.coders.quadtree._code import QuadtreeCode, bits_for, pool_sizes
from fractalbook.coders.quadtree._options import Options
from fractalbook.coders.quadtree._tree import full_tree

_DEFAULTS = Options()


class Search(_base.Search[QuadtreeCode]):
    """The best map for every square of every size, from which any tree can be cut."""

    def __init__(self, picture: ArrayLike, options: Options = _DEFAULTS) -> None:
        Options._expect(options)
        plane = pad(as_grey(picture), options.smallest)
        self._options = options
        self._tree = tree = full_tree(plane.shape, options.smallest, options.largest)
        self._flat, self._best = self._match_all(plane)
        # Estimated bits of a leaf. They only steer the choice; sizes are measured on real bytes.
        flags = (tree.levels < len(tree.sizes) - 1).astype(float)
        saving = 1.0 if options.entropy_coding else 0.0
        pools = pool_sizes(tree, options)
        address = np.log2(np.maximum(pools, 1)) if options.entropy_coding else bits_for(pools)
        turn = 0 if options.isometries == "none" else 3
        self._flat_bits = flags + options.offset_bits + (1 if saving else options.scale_bits)
        self._mapped_bits = flags + options.offset_bits - saving + options.scale_bits + turn
        self._mapped_bits += address[tree.levels]

    def code(self, coarseness: float | None = None) -> QuadtreeCode:
        """The code for a slope or, when splitting by threshold, for a mean squared error."""
        options = self._options
        if options.split == "threshold":
            return self._split_above(options.threshold**2 if coarseness is None else coarseness)
        return self._prune(options.slope if coarseness is None else coarseness)

    def _split_above(self, mean_squared_error: float) -> QuadtreeCode:
        """From the top down, split each square whose best match is too poor."""
        pixels = self._tree.rectangles[:, 2:].prod(axis=1)
        poor = self._best.error > mean_squared_error * pixels
        leaves = self._tree.descend(lambda _, nodes: poor[nodes])
        return self._assemble(leaves, np.ones(len(self._tree), bool))

    def _prune(self, slope: float) -> QuadtreeCode:
        """From the bottom up, keep for each square the least error + slope × bits."""
        tree = self._tree
        flat = self._flat.error + slope * self._flat_bits
        mapped = self._best.error + slope * self._mapped_bits
        cost, split = np.minimum(flat, mapped), np.zeros(len(tree), bool)
        for level in reversed(range(len(tree.sizes) - 1)):
            nodes = tree.spans[level]
            as_children = tree.sum_children(cost, level) + slope  # one bit says "split"
            split[nodes] = as_children < cost[nodes]
            cost[nodes] = np.minimum(cost[nodes], as_children)
        return self._assemble(tree.descend(lambda _, nodes: split[nodes]), mapped < flat)

    def _refine(self, code: QuadtreeCode, spare_bits: float) -> QuadtreeCode | None:
        """Replace some leaves by all their descendants so many levels down, flat or mapped."""
        leaves, levels = code._leaves, len(self._tree.sizes)
        errors = np.where(code._mapped, self._best.error[leaves], self._flat.error[leaves])
        bits = np.where(code._mapped, self._mapped_bits[leaves], self._flat_bits[leaves])
        gains = errors - self._moves[0][..., leaves]
        costs = self._moves[1][..., leaves] - bits
        wanted = np.zeros(gains.shape)
        if self._options.split == "threshold":  # carry on with its own rule: the worst match first
            pixels = self._tree.rectangles[leaves, 2:].prod(axis=1)
            wanted[1:2, 1] = errors / pixels * np.clip(costs[1:2, 1], 1, spare_bits)
            bought = _base.best_buys(wanted.ravel(), costs.ravel(), spare_bits)
        else:
            bought = _base.best_buys(gains.ravel(), costs.ravel(), spare_bits)
            if not len(bought):  # a split that gains nothing may lead to smaller ones that do
                promise = (np.maximum(gains, 0) / np.clip(costs, 1, None)).max(axis=(0, 1))
                wanted[1:2, 0] = promise * (gains[1:2, 0] > -errors / 100)
                bought = _base.best_buys(wanted.ravel(), costs.ravel(), spare_bits)[:1]
        if not len(bought):
            return None
        first = np.unique(bought % len(leaves), return_index=True)[1]  # one move for each leaf
        depths, maps, which = np.unravel_index(bought[first], gains.shape)
        to_go, mapped = np.full(len(self._tree), levels), np.zeros(len(self._tree), bool)
        to_go[leaves], mapped[leaves] = 0, code._mapped
        to_go[leaves[which]], mapped[leaves[which]] = depths, maps
        for span in self._tree.spans[1:]:
            parents = self._tree.parents[span]
            below = to_go[parents] < levels
            to_go[span][below], mapped[span][below] = (
                to_go[parents][below] - 1,
                mapped[parents][below],
            )
        return self._assemble(self._tree.descend(lambda _, nodes: to_go[nodes] > 0), mapped)

    @cached_property
    def _moves(self) -> Floats:
        """Errors and bits, by (depth, flat or mapped, node); infinite below the smallest size."""
        tree = self._tree
        moves = np.full((2, len(tree.sizes), 2, len(tree)), np.inf)
        moves[:, 0] = [(self._flat.error, self._best.error), (self._flat_bits, self._mapped_bits)]
        for is_bits, depth, kind in np.ndindex(2, len(tree.sizes) - 1, 2):
            for level, nodes in enumerate(tree.spans[:-1]):
                below = tree.sum_children(moves[is_bits, depth, kind], level)
                moves[is_bits, depth + 1, kind, nodes] = below + is_bits  # one bit says "split"
        return moves

    def _assemble(self, leaves: Ints, mapped: Bools) -> QuadtreeCode:
        domain, isometry, scale_index, offset_index, error = (
            np.where(
                mapped[leaves], *(getattr(m, f.name)[leaves] for m in (self._best, self._flat))
            )
            for f in fields(Matches)
        )
        limit = limit_for(error.sum(), self._tree.shape) * self._options.smoothing
        return QuadtreeCode(
            domain, isometry, scale_index, offset_index, leaves, self._tree, self._options, limit
        )

    def _match_all(self, plane: Pixels) -> tuple[Matches, Matches]:
        """Each node's flat and best match. Nodes are searched in groups of one cropped shape."""
        tree, options, quantiser = self._tree, self._options, self._options._quantiser
        groups, flat, best = [], [], []
        for size, span in zip(tree.sizes.tolist(), tree.spans, strict=True):
            pool, extents = options._pool(tree.shape, size), tree.rectangles[span, 2:]
            for extent in np.unique(extents, axis=0):
                nodes = span.start + np.flatnonzero((extents == extent).all(axis=1))
                windows = np.lib.stride_tricks.sliding_window_view(plane, tuple(extent))
                ranges = windows[tree.rectangles[nodes, 0], tree.rectangles[nodes, 1]]
                groups.append(nodes)
                flat.append(flat_matches(ranges, quantiser))
                best.append(best_matches(ranges, plane, pool, quantiser, options.isometries))
        order = np.argsort(np.concatenate(groups))
        return _gather(flat, order), _gather(best, order)


def _gather(parts: list[Matches], order: Ints) -> Matches:
    columns = ([getattr(part, f.name) for part in parts] for f in fields(Matches))
    return Matches(*(np.concatenate(column)[order] for column in columns))
