"""The uniform partition that merging starts from, and each atom's first domains (§IV-A)."""

import numpy as np
from scipy.spatial import KDTree

from fractalbook._images import cut_blocks, pad
from fractalbook._jit import kernel
from fractalbook._types import Array, Floats, Ints, Pixels, Shape
from fractalbook.blocks import orient
from fractalbook.coders._luminance import FISHER

_CHUNK = 1 << 20
_GROUP = 64


def atom_grid(shape: Shape, atom: int) -> Ints:
    """Each atom's top, left, height and width, as (rows, columns, 4). The last ones are smaller."""
    corners = np.moveaxis(np.mgrid[: shape[0] : atom, : shape[1] : atom], 0, 2)
    return np.dstack([corners, np.minimum(atom, shape - corners)])


def addressing(shape: Shape, atom: int, every_position: bool) -> tuple[Shape, int]:
    """The part of the shrunken picture that wraps round, and the spacing of the shifts.

    Inherited domains stay on the grid of atoms, provided that the part is whole atoms.
    """
    step = 1 if every_position or min(shape) < 2 * atom else atom
    return (shape[0] // 2 // step * step, shape[1] // 2 // step * step), step


def first_domains(
    plane: Pixels, half: Floats, atom: int, count: int, epsilon: float | None
) -> Ints:
    """For each atom, the isometry and shift of its best domains in the disjoint pool.

    With an `epsilon` they are approximate nearest neighbours from a kd-tree, as in the paper.
    Without, every pair is compared by a matrix product.
    """
    grid = cut_blocks(pad(plane, atom), atom)
    ranges = grid.reshape(-1, atom**2).astype(np.float32)
    words, origins, periods = [], [], []
    for isometry in range(8):
        turned = orient(half, isometry)
        blocks = cut_blocks(
            np.pad(turned, [(0, -side % atom) for side in turned.shape], "wrap"), atom
        )
        words.append(blocks.reshape(-1, atom**2))
        origins += [
            (isometry, atom * row, atom * column) for row, column in np.ndindex(blocks.shape[:2])
        ]
        periods.append(turned.shape)
    codebook, count = np.vstack(words), min(count, len(origins))
    chosen = (
        _exact(ranges, codebook, count)
        if epsilon is None
        else _nearest(ranges, codebook, count, epsilon)
    )
    maps = np.array(origins)[chosen]
    maps[..., 1:] -= atom * np.indices(grid.shape[:2]).reshape(2, -1, 1).transpose(1, 2, 0)
    maps[..., 1:] %= np.array(periods)[maps[..., 0]]
    return maps


def _normalised(blocks: Array) -> Floats:
    centred = blocks - blocks.mean(axis=1, keepdims=True, dtype=float)
    return centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-9)


def _nearest(ranges: Array, codebook: Floats, count: int, epsilon: float) -> Ints:
    """Best correlated means nearest, once blocks have mean 0 and length 1; a negative too."""
    units = _normalised(codebook)
    lively = np.flatnonzero(units.any(axis=1))
    if len(lively) < count:
        return np.tile(np.arange(count), (len(ranges), 1))
    tree = KDTree(np.vstack([units[lively], -units[lively]]))
    queries, found = _normalised(ranges), np.tile(np.arange(count), (len(ranges), 1))
    asked = queries.any(axis=1)  # a flat range is equally far from everything
    found[asked] = tree.query(queries[asked], range(1, count + 1), eps=epsilon)[1]
    return lively[found % len(lively)]


def _exact(ranges: Array, codebook: Floats, count: int) -> Ints:
    """The products are sums of small whole numbers, so single precision holds them exactly."""
    centred = ranges - np.rint(ranges.mean(axis=1, keepdims=True))
    words = (4 * codebook - np.rint(4 * codebook.mean(axis=1, keepdims=True))).astype(np.float32)
    means = words.mean(axis=1, dtype=float).astype(np.float32)
    lengths = np.sqrt(words.var(axis=1, dtype=float) * words.shape[1]).astype(np.float32)
    inverses = np.divide(1, lengths, out=np.zeros_like(lengths), where=lengths > 0)
    reaches = lengths * np.float32((1 - FISHER.scale_step) / 4)
    chosen, at_once = np.tile(np.arange(count), (len(ranges), 1)), max(1, _CHUNK // len(words))
    for first in range(0, len(ranges), at_once):
        rows = centred[first : first + at_once]
        _keep_best(
            rows @ words.T, rows.sum(axis=1), means, inverses, reaches, chosen[first:][:at_once]
        )
    return chosen


@kernel
def _keep_best(
    products: Array, rests: Array, means: Array, inverses: Array, reaches: Array, chosen: Ints
) -> None:
    """Rank the domains by the error that each removes with the largest scale that is allowed."""
    gains, kept = np.empty(len(means), np.float32), np.empty(chosen.shape[1], np.float32)
    for row in range(len(products)):
        dots, rest, best = products[row], rests[row], chosen[row]
        for word in range(len(means)):
            along = abs(dots[word] - rest * means[word]) * inverses[word]
            taken = min(along, reaches[word])
            gains[word] = taken * (along + along - taken)
        kept[:] = 0
        for first in range(0, len(means), _GROUP):
            group, least, hopeful = gains[first : first + _GROUP], kept[-1], 0
            for k in range(len(group)):
                hopeful += group[k] > least
            for k in range(len(group) if hopeful else 0):
                place = len(kept) - 1
                if group[k] > kept[place]:
                    while place and group[k] > kept[place - 1]:
                        kept[place], best[place] = kept[place - 1], best[place - 1]
                        place -= 1
                    kept[place], best[place] = group[k], first + k
