# ruff: noqa: F821
"""One plausible mistake for each step of the region coder's workshop."""


def fit(pixels, domains, scales, offsets):
    """Fits the offset to the ideal scale, and not to the rounded one."""
    centred = domains - domains.mean(axis=1, keepdims=True)
    ideal = centred @ pixels / np.maximum((centred**2).sum(axis=1), 1e-9)
    wanted = pixels.mean() - ideal * domains.mean(axis=1)
    scale = abs(ideal[:, None] - scales).argmin(axis=1)
    offset = abs(wanted[:, None] - offsets).argmin(axis=1)
    copies = scales[scale, None] * domains + offsets[offset, None]
    return ((pixels - copies) ** 2).sum(axis=1), scale, offset


def first_candidates(blocks, pool, keep):
    """Forgets that a domain with the opposite pattern is just as good."""
    lists = []
    for atom, block in enumerate(blocks):
        domains = read(pool, np.arange(len(blocks)), [atom])
        centred = domains - domains.mean(axis=1, keepdims=True)
        likeness = centred @ block / np.maximum(np.linalg.norm(centred, axis=1), 1e-9)
        lists.append(np.argsort(-likeness)[:keep])
    return np.array(lists)


def unite(first, second, blocks, pool, keep):
    """Inherits only the best address of each part."""
    inherited = [first.candidates[0], second.candidates[0]]
    return make_region(first.atoms + second.atoms, inherited, blocks, pool, keep)


def merge(regions, pairs, union, limit):
    """Merges a stale pair at its old cost, without costing it again."""
    holder = list(regions)
    queue = sorted(
        (union(holder[a], holder[b]).error - holder[a].error - holder[b].error, a, b)
        for a, b in pairs
    )
    for cost, a, b in queue:
        if cost <= limit and holder[a] is not holder[b]:
            both = union(holder[a], holder[b])
            for atom in both.atoms:
                holder[atom] = both
    return [one for atom, one in enumerate(holder) if atom == min(one.atoms)]


def write_partition(writer, labels):
    """Lets the contexts wrap round, to symbols that the reader does not have yet."""
    symbols = (labels != np.roll(labels, 1, axis=0)) + 2 * (labels != np.roll(labels, 1, axis=1))
    contexts = 4 * np.roll(symbols, 1, axis=1) + np.roll(symbols, 1, axis=0)
    writer.adaptive("partition", symbols, Model(4, 16, increment=4), contexts)


def iterate(start, labels, maps, rounds):
    """Makes the pool only once, so that every round repeats the first."""
    pool, blocks = make_pool(start), cut(start)
    for _ in range(rounds):
        for atom, label in enumerate(labels.flat):
            address, scale, offset = maps[label]
            blocks[atom] = SCALES[scale] * read(pool, [address], [atom]) + OFFSETS[offset]
    return join(blocks, start.shape)


def decode(data, shape):
    """Stops after two rounds, long before the attractor."""
    reader = Reader(data)
    labels = read_partition(reader, (shape[0] // 4, shape[1] // 4))
    scales = reader.uniform("scales", labels.max() + 1, 31)
    offsets = reader.uniform("offsets", len(scales), 256)
    addresses = np.zeros(len(scales), int)
    addresses[scales != 15] = reader.uniform("addresses", np.sum(scales != 15), labels.size)
    return iterate(np.full(shape, 128.0), labels, np.column_stack([addresses, scales, offsets]), 2)
