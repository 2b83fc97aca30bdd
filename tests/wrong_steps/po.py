# ruff: noqa: F821
"""A plausible mistake for each step of Po's workshop."""


def cut(levels, tree, level):
    """Slices, so that a domain at the border does not wrap round."""
    spread = 2 ** (tree.root - level)
    rows = slice(tree.top * spread, (tree.top + tree.span) * spread)
    columns = slice(tree.left * spread, (tree.left + tree.span) * spread)
    return levels[level][:, rows, columns]


def pool(levels, root, span):
    """Lists the codewords isometry by isometry, so that the addresses are wrong."""
    words = []
    for isometry in range(8):
        for domain in every_tree(levels, root + 1, span):
            shrunk = [cut(levels, domain, level) / 2 for level in range(root + 1, 1, -1)]
            words.append(np.concatenate([turn(x, isometry) for x in shrunk], axis=None))
    return np.array(words)


def best_term(target, words, gains):
    """Chooses the codeword by its exact gain, and rounds that only afterwards."""
    products = words @ target
    energies = np.sum(words**2, axis=1) + 1e-9
    address = int(np.argmax(products**2 / energies))
    gain = min(gains, key=lambda gain: abs(gain - products[address] / energies[address]))
    return address, gain, np.sqrt(np.mean((target - gain * words[address]) ** 2))


def walk(trees, passes):
    """Keeps a queue, and so goes breadth first."""
    accepted, failed_whole, waiting = [], [], list(trees)
    while waiting:
        root, span, top, left = tree = waiting.pop(0)
        if (root, span) == (2, 1) or passes(tree):
            accepted.append(tree)
        elif span == 1:
            failed_whole.append(tree)
            waiting.append(Tree(root - 1, 2, 2 * top, 2 * left))
        else:
            waiting += [Tree(root, 1, top + i, left + j) for i, j in np.ndindex(2, 2)]
    return accepted, failed_whole


def partition(levels, thresholds, gains):
    """Holds the mean squared error to the threshold, in place of its root."""
    pools = {stage: pool(levels, *stage) for stage in [*thresholds, (2, 1)]}
    flags = []

    def search(tree):
        return best_term(as_vector(levels, tree), pools[tree[:2]], gains)

    def passes(tree):
        flags.append(search(tree)[2] ** 2 <= thresholds[tree[:2]])
        return flags[-1]

    accepted, failed_whole = walk(every_tree(levels, 4, 1), passes)
    return flags, failed_whole, [(tree, *search(tree)[:2]) for tree in accepted]


def rebuild(numbers, terms):
    """Finishes one term before the next, and so reads domains that are not yet filled."""
    for tree, address, gain in terms:
        domain = every_tree(numbers, tree.root + 1, tree.span)[address // 8]
        for level in range(tree.root, 0, -1):
            spread = 2 ** (tree.root - level)
            rows = slice(tree.top * spread, (tree.top + tree.span) * spread)
            columns = slice(tree.left * spread, (tree.left + tree.span) * spread)
            squares = turn(cut(numbers, domain, level + 1), address % 8)
            numbers[level][:, rows, columns] = gain * squares / 2
    return numbers


def encode(plane, coarseness):
    """Cuts off each coefficient's fraction of a step, in place of rounding it."""
    scale = np.sqrt(coarseness)
    step = int(np.clip(np.rint(3 * scale), 1, 255))
    thresholds = {stage: limit * scale / 10 for stage, limit in THRESHOLDS.items()}
    averages, levels = transform(plane)
    flags, failed_whole, terms = partition(levels, thresholds, GAINS)
    tops = [cut(levels, tree, tree.root) for tree in failed_whole]
    sent = np.concatenate([averages, levels[5], *tops], axis=None)
    copies = [(tree, address) for tree, address, gain in terms if gain != 0]
    sizes = [8 * levels[tree.root + 1][0].size for tree, _ in copies]
    writer = Writer()
    writer.fixed("step", [step], 8)
    writer.fixed("flags", flags, 1)
    writer.signed("numbers", (sent / step).astype(int))
    writer.adaptive("gains", [GAINS.index(gain) for _, _, gain in terms], Model(7))
    writer.uniform("addresses", [address for _, address in copies], sizes)
    return writer.finish()
