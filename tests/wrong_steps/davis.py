# ruff: noqa: F821
"""A plausible mistake for each step of the workshop in Davis's chapter."""

import numpy as np


def subtrees(tree, level):
    """Numbers the nodes column by column."""
    _, rows, columns = tree[level].shape
    layers = []
    for depth in range(level):
        split = tree[level - depth].reshape(3, rows, 2**depth, columns, 2**depth)
        layers.append(split.transpose(3, 1, 0, 2, 4).reshape(rows * columns, -1))
    return np.hstack(layers)


def codebook(tree, level):
    """Forgets to halve."""
    return subtrees(tree, level + 1)[:, : 4**level - 1]


def self_quantise(ranges, words):
    """Chooses the codeword first, and rounds its gain afterwards."""
    products = ranges @ words.T
    ideal = products / np.maximum(np.sum(words**2, axis=1), 1e-12)
    addresses = np.argmax(ideal * products, axis=1)
    gains = ideal[np.arange(len(ranges)), addresses]
    eighths = np.clip(np.rint(8 * gains), -15, 15).astype(int)
    errors = np.sum((ranges - eighths[:, None] / 8 * words[addresses]) ** 2, axis=1)
    return addresses, eighths, errors


def scalar_quantise(subbands, step, slope):
    """Charges every index the average number of bits."""
    indices = np.rint(subbands / step).astype(int)
    shares = np.unique(indices, return_counts=True)[1] / indices.size
    bits = -np.sum(shares * np.log2(shares))
    return indices, np.sum((subbands - step * indices) ** 2 + slope * bits, axis=0)


def prune(top_costs, copy_costs, slope):
    """Leaves out the modes' bits, since both modes pay them."""
    modes = {level: np.full(costs.shape, SCALAR) for level, costs in top_costs.items()}
    least = top_costs[1]
    for level in CHOOSING:
        rows, columns = top_costs[level].shape
        as_scalar = top_costs[level] + least.reshape(rows, 2, columns, 2).sum(axis=(1, 3))
        modes[level][copy_costs[level] < as_scalar] = COPY
        least = np.minimum(as_scalar, copy_costs[level])
    for level in range(LEVELS - 1, 0, -1):
        modes[level][to_children(modes[level + 1] != SCALAR)] = INSIDE
    return modes


def rebuild(sent, modes, eighths, addresses):
    """Finishes one range at a time, so it reads domains that are not final."""
    tree = {level: subbands.astype(float) for level, subbands in sent.items()}
    for root in reversed(CHOOSING):
        for row, column in np.argwhere(modes[root] == COPY):
            y, x = divmod(addresses[root][row, column], modes[root + 1].shape[1])
            for level in range(root, 0, -1):
                side = 2 ** (root - level)
                source = tree[level + 1][:, y * side :, x * side :][:, :side, :side]
                target = tree[level][:, row * side :, column * side :][:, :side, :side]
                target[:] = eighths[root][row, column] / 16 * source
    return tree


def encode(plane, coarseness):
    """Charges a copy for its error, and not for its bits."""
    step = step_for(coarseness)
    averages, tree = transform(plane)
    indices, top_costs, addresses, eighths, copy_costs = {}, {}, {}, {}, {}
    for level in tree:
        indices[level], top_costs[level] = scalar_quantise(tree[level], step, coarseness)
    for level in CHOOSING:
        found = self_quantise(subtrees(tree, level), codebook(tree, level))
        addresses[level], eighths[level], errors = found
        copy_costs[level] = errors.reshape(top_costs[level].shape)
    modes = prune(top_costs, copy_costs, coarseness)

    writer = Writer()
    writer.fixed("step", [step], 16)
    writer.signed("averages", np.rint(averages / step).astype(int).ravel())
    for level in range(LEVELS, 0, -1):
        mode = modes[level]
        if level in CHOOSING:
            writer.uniform("modes", mode[mode != INSIDE], 2)
        writer.signed("indices", indices[level][:, mode == SCALAR].ravel())
        if level in CHOOSING:
            copied = mode.ravel() == COPY
            writer.uniform("gains", eighths[level][copied] + 15, 31)
            writer.uniform("domains", addresses[level][copied], modes[level + 1].size)
    return writer.finish()
