"""Ranges with their candidate maps, and the union of two of them.

Every range that ever exists is a node: the atoms first, then one for each merge, with the two
that it was made from. A node never changes, so any stage of the merging can be read back.
"""

from typing import NamedTuple

import numpy as np

from fractalbook._jit import inner, kernel
from fractalbook._types import Floats, Ints
from fractalbook.blocks._fit import fit, grid_of
from fractalbook.coders._luminance import FISHER
from fractalbook.coders.region._atoms import Atoms

_GRID = grid_of(FISHER)
RANGE_BITS = 24.0
"""Roughly what a range's map costs."""
TRIAL = -1
"""In place of a node's number: cost the merge, and keep nothing."""


class Scene(NamedTuple):
    """What stays the same while ranges merge, and scratch space."""

    atoms: Atoms
    neighbours: Ints  # of each atom: above, to the left, below and to the right, wrapping round
    border_bits: float
    lists: Ints  # three rows, each one longer than there are atoms
    pool: Ints  # two nodes' candidates, as in `Nodes.maps`
    errors: Floats


class Nodes(NamedTuple):
    """One row for each node."""

    parts: Ints  # the two nodes that it was made from
    earlier: Ints  # the node that the merge before it made; -1 for the first
    own: Ints  # its pixels, their sum, and the sum of their squares
    # Its candidates, best first: isometry, steps down and across, and the sums of the domain,
    # of its squares and of range × domain.
    maps: Ints
    luminance: Ints  # the best candidate's scale and offset indices
    errors: Floats
    costs: Floats  # what its merge was ranked by


def empty_nodes(count: int, candidates: int) -> Nodes:
    """Room for so many nodes."""
    whole = [np.full((count, *shape), -1) for shape in ((2,), (), (3,), (candidates, 6), (2,))]
    return Nodes(*whole, np.zeros(count), np.zeros(count))  # type: ignore[call-arg]


@inner
def list_atoms(parts: Ints, node: int, out: Ints) -> int:
    """Put a node's atoms in the front of `out`, and count them. Its back serves as the stack."""
    count, top = 0, len(out) - 1
    out[top] = node
    while top < len(out):
        node = out[top]
        if parts[node, 0] < 0:
            out[count] = node
            count, top = count + 1, top + 1
        else:
            out[top], out[top - 1] = parts[node, 0], parts[node, 1]
            top -= 1
    return count


@inner
def _extend(atoms: Atoms, members: Ints, candidate: Ints) -> None:
    """Add some atoms to a candidate's sums."""
    isometry = candidate[0]
    rows, columns, transposed = atoms.grids[isometry, 0], atoms.grids[isometry, 1], atoms.grids[isometry, 2]
    for atom in members:
        row = atoms.places[atom, transposed, 0] + candidate[1]
        column = atoms.places[atom, transposed, 1] + candidate[2]
        row, column = row - rows * (row >= rows), column - columns * (column >= columns)
        word, product = (isometry * rows + row) * columns + column, np.int32(0)
        pixels, samples = atoms.pixels[atom], atoms.words[word]
        for k in range(len(pixels)):
            product = np.int32(product + np.int32(pixels[k]) * np.int32(samples[k]))
        candidate[3] += atoms.word_sums[atoms.crops[atom], word, 0]
        candidate[4] += atoms.word_sums[atoms.crops[atom], word, 1]
        candidate[5] += product


@inner
def _fit(own: tuple[int, int, int], candidate: Ints) -> tuple[float, int, int]:
    pixels = own[0]
    mean, domain_mean = own[1] / pixels, candidate[3] / pixels / 4
    spread = candidate[4] / 16 - pixels * domain_mean**2
    covariance = candidate[5] / 4 - pixels * mean * domain_mean
    return fit(pixels, (mean, own[2] - pixels * mean**2), (domain_mean, spread), covariance, _GRID)


@inner
def _keep_best(scene: Scene, nodes: Nodes, node: int, own: tuple[int, int, int], count: int) -> None:
    """Give a node the best of the candidates in the pool, in order; the worst may repeat."""
    errors, best = scene.errors, 0
    for place in range(nodes.maps.shape[1]):
        for k in range(count):
            best = k if errors[k] < errors[best] else best
        errors[best] = np.inf
        for column in range(6):
            nodes.maps[node, place, column] = scene.pool[best, column]
    nodes.own[node, 0], nodes.own[node, 1], nodes.own[node, 2] = own
    error, nodes.luminance[node, 0], nodes.luminance[node, 1] = _fit(own, nodes.maps[node, 0])
    nodes.errors[node] = error


@inner
def start(scene: Scene, nodes: Nodes, first_maps: Ints) -> None:
    """The extended fractal code of the uniform partition. Each atom's pixels are in `own`."""
    for atom in range(len(first_maps)):
        scene.lists[0, 0], own = atom, (nodes.own[atom, 0], nodes.own[atom, 1], nodes.own[atom, 2])
        for k in range(first_maps.shape[1]):
            for column in range(6):
                scene.pool[k, column] = first_maps[atom, k, column] if column < 3 else 0
            _extend(scene.atoms, scene.lists[0, :1], scene.pool[k])
            scene.errors[k] = _fit(own, scene.pool[k])[0]
        _keep_best(scene, nodes, atom, own, first_maps.shape[1])


@inner
def _find(maps: Ints, wanted: Ints) -> int:
    for k in range(len(maps)):
        if maps[k, 1] == wanted[1] and maps[k, 2] == wanted[2] and maps[k, 0] == wanted[0]:
            return k
    return -1


@inner
def merge(scene: Scene, nodes: Nodes, first: int, second: int, node: int) -> tuple[float, float]:
    """Make `node` the union of two, with the better half of their candidates.

    Returns the rise in squared error, and the bits saved.
    """
    ones = scene.lists[0, : list_atoms(nodes.parts, first, scene.lists[0])]
    others = scene.lists[1, : list_atoms(nodes.parts, second, scene.lists[1])]
    a, b = nodes.own[first], nodes.own[second]
    own, count, least = (a[0] + b[0], a[1] + b[1], a[2] + b[2]), 0, np.inf
    for owner, partner, members in ((first, second, others), (second, first, ones)):
        for candidate in nodes.maps[owner]:
            if _find(scene.pool[:count], candidate) >= 0:
                continue
            pooled, shared = scene.pool[count], _find(nodes.maps[partner], candidate)
            for column in range(6):
                known = shared >= 0 and column >= 3  # the partner has its own sums for this map
                pooled[column] = candidate[column] + known * nodes.maps[partner, max(shared, 0), column]
            if shared < 0:
                _extend(scene.atoms, members, pooled)
            scene.errors[count] = _fit(own, pooled)[0]
            least, count = min(least, scene.errors[count]), count + 1
    rise, saved, marks = least - nodes.errors[first] - nodes.errors[second], RANGE_BITS, scene.lists[2]
    if scene.border_bits:
        for atom in ones:
            marks[atom] = 1
        for atom in others:
            for neighbour in scene.neighbours[atom]:
                saved += scene.border_bits * marks[neighbour]
        for atom in ones:
            marks[atom] = 0
    if node != TRIAL:
        _keep_best(scene, nodes, node, own, count)
        nodes.parts[node, 0], nodes.parts[node, 1], nodes.costs[node] = first, second, rise / saved
    return rise, saved


@kernel
def owners_after(nodes: Nodes, last: int, atoms: int) -> Ints:
    """The node that each atom belongs to, when `last` has just been made."""
    owners = np.arange(len(nodes.errors))
    while last >= 0:  # from the latest merge back, each part joins whatever its union joined
        owners[nodes.parts[last, 0]] = owners[nodes.parts[last, 1]] = owners[last]
        last = nodes.earlier[last]
    return owners[:atoms]
