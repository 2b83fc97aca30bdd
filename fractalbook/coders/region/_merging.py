"""Algorithm 1, and the evolutionary search of §VI-B.

Every range that ever exists is a node: the atoms first, then one for each merge, with the two
that it was made from. A node never changes, so any stage of the merging can be read back.
"""

import heapq
from typing import NamedTuple

import numpy as np

from fractalbook._jit import kernel
from fractalbook._types import Array, Floats, Ints
from fractalbook.coders._luminance import FISHER

_SCALE_STEP, _ZERO, _LAST_OFFSET = FISHER.scale_step, FISHER.zero, 2**FISHER.offset_bits - 1
RANGE_BITS = 24.0
"""Roughly what a range's map costs."""


class Scene(NamedTuple):
    """What stays the same while ranges merge."""

    plane: Array
    turned: Array  # the shrunken picture in its eight orientations
    periods: Ints
    atoms: Ints  # top, left, height, width
    neighbours: Ints  # of each atom: above, to the left, below and to the right, wrapping round
    border_bits: float


class Nodes(NamedTuple):
    """One row for each node. The last row is spare, for trying a merge out."""

    parts: Ints  # the two nodes that it was made from
    earlier: Ints  # the node that the merge before it made; -1 for the first
    own: Ints  # its pixels, their sum, and the sum of their squares
    maps: Ints  # its candidates, best first: isometry, shift down and across
    sums: Ints  # for each candidate: the domain, its squares, and range × domain, each summed
    luminance: Ints  # the best candidate's scale and offset indices
    errors: Floats
    costs: Floats  # what its merge was ranked by


def empty_nodes(count: int, candidates: int) -> Nodes:
    """Room for so many nodes, and the spare one."""
    shapes = ((2,), (), (3,), (candidates, 3), (candidates, 3), (2,))
    whole = [np.full((count + 1, *shape), -1, np.int64) for shape in shapes]
    return Nodes(*whole, np.zeros(count + 1), np.zeros(count + 1))  # type: ignore[call-arg]


@kernel
def atoms_of(nodes: Nodes, node: int, out: Ints) -> Ints:
    """A node's atoms, in the front of `out`. Its back serves as the stack."""
    count, top = 0, len(out) - 1
    out[top] = node
    while top < len(out):
        node = out[top]
        if nodes.parts[node, 0] < 0:
            out[count] = node
            count, top = count + 1, top + 1
        else:
            out[top], out[top - 1] = nodes.parts[node, 0], nodes.parts[node, 1]
            top -= 1
    return out[:count]


@kernel
def _add_sums(scene: Scene, atoms: Ints, geometry: Ints, sums: Ints) -> None:
    """Extend a geometric map over some atoms."""
    turned, (rows, columns) = scene.turned[geometry[0]], scene.periods[geometry[0]]
    total = squares = products = np.int64(0)
    for atom in atoms:
        top, left = scene.atoms[atom, 0], scene.atoms[atom, 1]
        y, x = top + geometry[1], left + geometry[2]
        while y >= rows:
            y -= rows
        while x >= columns:
            x -= columns
        for i in range(np.uint64(scene.atoms[atom, 2])):  # unsigned indices need no sign check
            for j in range(np.uint64(scene.atoms[atom, 3])):
                sample = np.int64(turned[np.uint64(y) + np.uint64(i), np.uint64(x) + np.uint64(j)])
                total += sample
                squares += sample * sample
                products += (
                    sample
                    * scene.plane[np.uint64(top) + np.uint64(i), np.uint64(left) + np.uint64(j)]
                )
    sums[0] += total
    sums[1] += squares
    sums[2] += products


@kernel
def _fit(own: Ints, sums: Ints) -> tuple[float, int, int]:
    """The error, scale index and offset index of the best quantised luminance map (eq. 3)."""
    pixels, mean, domain_mean = own[0], own[1] / own[0], sums[0] / own[0] / 4
    spread = sums[1] / 16 - pixels * domain_mean**2
    covariance = sums[2] / 4 - pixels * mean * domain_mean
    steps = np.rint(covariance / spread / _SCALE_STEP) if spread > 1e-3 else 0.0
    scale = min(max(steps, 1 - _ZERO), _ZERO - 1) * _SCALE_STEP
    offset, step = (
        mean - scale * domain_mean + 255 * max(scale, 0.0),
        255 * (1 + abs(scale)) / _LAST_OFFSET,
    )
    index = min(max(np.rint(offset / step), 0), _LAST_OFFSET)
    error = own[2] - pixels * mean**2 - scale * (2 * covariance - scale * spread)
    error += pixels * (offset - index * step) ** 2
    return max(error, 0.0), round(scale / _SCALE_STEP) + _ZERO, int(index)


@kernel
def _keep_better(nodes: Nodes, node: int, maps: Ints, sums: Ints) -> None:
    """Give a node the best of these candidates, in order, repeating none while others remain."""
    errors = np.empty(len(maps))
    for k in range(len(maps)):
        errors[k] = _fit(nodes.own[node], sums[k])[0]
        for j in range(k):
            if maps[j, 0] == maps[k, 0] and maps[j, 1] == maps[k, 1] and maps[j, 2] == maps[k, 2]:
                errors[k] = 1e30
    for place in range(nodes.maps.shape[1]):
        k = int(errors.argmin())
        errors[k] = np.inf
        for column in range(3):
            nodes.maps[node, place, column] = maps[k, column]
            nodes.sums[node, place, column] = sums[k, column]
    error, nodes.luminance[node, 0], nodes.luminance[node, 1] = _fit(
        nodes.own[node], nodes.sums[node, 0]
    )
    nodes.errors[node] = error


@kernel
def start(scene: Scene, nodes: Nodes, first_maps: Ints) -> None:
    """The extended fractal code of the uniform partition."""
    for atom in range(len(scene.atoms)):
        top, left, height, width = scene.atoms[atom]
        nodes.own[atom] = 0
        for y in range(top, top + height):
            for x in range(left, left + width):
                grey = np.int64(scene.plane[y, x])
                nodes.own[atom, 0] += 1
                nodes.own[atom, 1] += grey
                nodes.own[atom, 2] += grey * grey
        sums, alone = np.zeros(first_maps.shape[1:], np.int64), np.full(1, atom)
        for k in range(len(sums)):
            _add_sums(scene, alone, first_maps[atom, k], sums[k])
        _keep_better(nodes, atom, first_maps[atom], sums)


@kernel
def merge(scene: Scene, nodes: Nodes, first: int, second: int, node: int, work: Ints) -> float:
    """Make `node` the union of two, with the better half of their candidates; return its cost.

    `work` is scratch space of three rows, each one longer than there are atoms.
    """
    count = nodes.maps.shape[1]
    maps, sums = np.empty((2 * count, 3), np.int64), np.empty((2 * count, 3), np.int64)
    ones, others = atoms_of(nodes, first, work[0]), atoms_of(nodes, second, work[1])
    for k in range(2 * count):
        owner = first if k < count else second
        for column in range(3):
            maps[k, column] = nodes.maps[owner, k % count, column]
            sums[k, column] = nodes.sums[owner, k % count, column]
        _add_sums(scene, others if k < count else ones, maps[k], sums[k])
    for column in range(3):
        nodes.own[node, column] = nodes.own[first, column] + nodes.own[second, column]
    _keep_better(nodes, node, maps, sums)
    nodes.parts[node, 0], nodes.parts[node, 1] = first, second
    saved = RANGE_BITS
    if scene.border_bits:
        for atom in ones:
            work[2, atom] = 1
        for atom in others:
            for neighbour in scene.neighbours[atom]:
                saved += scene.border_bits * work[2, neighbour]
        for atom in ones:
            work[2, atom] = 0
    nodes.costs[node] = (nodes.errors[node] - nodes.errors[first] - nodes.errors[second]) / saved
    return nodes.costs[node]


@kernel
def _current(successors: Ints, node: int) -> int:
    while successors[node] != node:
        successors[node] = successors[successors[node]]
        node = successors[node]
    return node


@kernel
def merge_greedily(scene: Scene, nodes: Nodes) -> tuple[Ints, int, int]:
    """Algorithm 1, down to one range.

    Returns the node made by each merge, how many stale pairs were costed again, and how many of
    those turned out cheaper than before.
    """
    atoms, spare = len(scene.atoms), len(nodes.errors) - 1
    work, successors = np.zeros((3, atoms + 1), np.int64), np.arange(2 * atoms)
    queue, seen, recosted, cheaper = [(np.inf, 0)], {0}, 0, 0
    for atom in range(atoms):
        for other in scene.neighbours[atom, :2]:
            pair = min(atom, other) * spare + max(atom, other)
            if other != atom and pair not in seen:
                seen.add(pair)
                heapq.heappush(queue, (merge(scene, nodes, atom, other, spare, work), pair))
    node = atoms
    while node < 2 * atoms - 1:
        cost, pair = heapq.heappop(queue)
        first, second = _current(successors, pair // spare), _current(successors, pair % spare)
        fresh = min(first, second) * spare + max(first, second)
        if fresh == pair:
            merge(scene, nodes, first, second, node, work)
            successors[first] = successors[second] = node
            nodes.earlier[node] = node - 1 if node > atoms else -1
            node += 1
        elif first != second and fresh not in seen:
            seen.add(fresh)
            now = merge(scene, nodes, first, second, spare, work)
            heapq.heappush(queue, (now, fresh))
            recosted, cheaper = recosted + 1, cheaper + (now < cost)
    return np.arange(atoms, node), recosted, cheaper


@kernel
def _random_pair(
    scene: Scene, nodes: Nodes, owners: Ints, state: int, work: Ints
) -> tuple[int, int, int]:
    """Two neighbouring ranges, every pair being as likely; and the generator's new state.

    A random side of an atom favours pairs with long borders, so it is kept only once in as many
    times as the border has sides.
    """
    while True:
        state = state * 48271 % 2147483647
        atom = state // 2 % len(owners)
        first, second = owners[atom], owners[scene.neighbours[atom, state % 2]]
        if first != second:
            if nodes.own[first, 0] > nodes.own[second, 0]:
                first, second = second, first
            sides = 0
            for atom in atoms_of(nodes, first, work[0]):
                for neighbour in scene.neighbours[atom]:
                    sides += owners[neighbour] == second
            state = state * 48271 % 2147483647
            if state % sides == 0:
                return first, second, state


@kernel
def evolve(scene: Scene, nodes: Nodes, population: int, offspring: int) -> Ints:
    """Merge at random, and keep the best codes. Returns each generation's best last node."""
    atoms, spare = len(scene.atoms), len(nodes.errors) - 1
    work, best = np.zeros((3, atoms + 1), np.int64), np.empty(atoms - 1, np.int64)
    owners, totals, lasts = (
        np.empty((population, atoms), np.int64),
        np.zeros(population),
        np.full(population, -1),
    )
    owners[:] = np.arange(atoms)
    pairs, scores = (
        np.empty((population * offspring, 2), np.int64),
        np.empty(population * offspring),
    )
    node, state = atoms, 1
    for generation in range(atoms - 1):
        for trial in range(len(scores)):
            first, second, state = _random_pair(
                scene, nodes, owners[trial // offspring], state, work
            )
            pairs[trial, 0], pairs[trial, 1] = first, second
            scores[trial] = totals[trial // offspring] + merge(
                scene, nodes, first, second, spare, work
            )
        parents, parents_lasts = owners.copy(), lasts.copy()
        for place in range(population):
            trial = int(scores.argmin())
            totals[place], scores[trial] = scores[trial], np.inf
            merge(scene, nodes, pairs[trial, 0], pairs[trial, 1], node, work)
            owners[place] = parents[trial // offspring]
            for atom in atoms_of(nodes, node, work[0]):
                owners[place, atom] = node
            nodes.earlier[node], lasts[place] = parents_lasts[trial // offspring], node
            node += 1
        best[generation] = lasts[0]
    return best


@kernel
def owners_after(nodes: Nodes, last: int, atoms: int) -> Ints:
    """The node that each atom belongs to, when `last` has just been made."""
    owners = np.arange(len(nodes.errors))
    while last >= 0:  # from the latest merge back, each part joins whatever its union joined
        owners[nodes.parts[last, 0]] = owners[nodes.parts[last, 1]] = owners[last]
        last = nodes.earlier[last]
    return owners[:atoms]
