# ruff: noqa: F821
"""One plausible mistake for each step of the workshop on Jacquin's coder."""


def domain_pool(plane, size):
    """Shrinks by keeping every other pixel, and not by averaging."""
    corners = domain_corners(plane.shape, size)
    return np.array([cut(plane, top, left, 2 * size)[::2, ::2] for top, left in corners])


def apply_maps(maps, plane):
    """Takes a shade range's grey from the table of offsets."""
    pools = {size: domain_pool(plane, size) for size in (8, 4)}
    result = np.zeros(plane.shape)
    for each in maps:
        scale = 0 if each.kind == SHADE else SCALES[each.scale]
        domain = turn(pools[each.size][each.domain], each.isometry)
        cut(result, *each[:3])[:] = scale * domain + OFFSETS[each.offset]
    return result


def classify(block, shade, edge):
    """Sees only the steps that go from dark to bright."""
    if block.std() <= shade:
        return SHADE
    steepest = max(np.diff(block, axis=0).max(), np.diff(block, axis=1).max())
    return EDGE if steepest >= edge else MIDRANGE


def best_map(block, square, kind, pool, kinds):
    """Chooses by the error before the offset is quantised."""
    numbers = np.flatnonzero(kinds == kind)
    if kind == SHADE or len(numbers) == 0:
        return Map(*square, SHADE, offset=int(nearest(GREYS, block.mean())))
    trials = []
    for isometry, scale in np.ndindex(8 if kind == EDGE else 1, 4):
        misses = block - SCALES[scale] * turn(pool[numbers], isometry)
        errors = misses.var(axis=(1, 2))
        k = errors.argmin()
        offset = int(nearest(OFFSETS, misses[k].mean()))
        trials.append((errors[k], int(numbers[k]), isometry, scale, offset))
    return Map(*square, kind, *min(trials)[1:])


def find_maps(plane, threshold, shade, edge):
    """Lets a parent keep three children."""
    pools = {size: domain_pool(plane, size) for size in (8, 4)}
    kinds = {size: np.array([classify(x, shade, edge) for x in pools[size]]) for size in pools}

    def search(square):
        block, size = cut(plane, *square), square[2]
        return best_map(block, square, classify(block, shade, edge), pools[size], kinds[size])

    parents = [search(square) for square in parent_squares(plane.shape)]
    errors = (apply_maps(parents, plane) - plane) ** 2
    maps = []
    for parent in parents:
        poor = [q for q in quarters(*parent[:3]) if cut(errors, *q).mean() > threshold**2]
        maps += [parent] * (len(poor) < 4) + [search(square) for square in poor]
    return maps


def write_maps(maps, shape):
    """Gives a child's address the width of a parent's."""
    by_square, writer = {each[:3]: each for each in maps}, Writer()
    address = address_bits(shape, 8)
    for parent in parent_squares(shape):
        writer.fixed("flags", [int(q in by_square) for q in quarters(*parent)], 1)
        for each in filter(None, map(by_square.get, (parent, *quarters(*parent)))):
            copies, turns = each.kind != SHADE, each.kind == EDGE
            writer.fixed("maps", each[3:], [2, address * copies, 3 * turns, 2 * copies, 6])
    return writer.finish()


def encode(plane, coarseness):
    """Takes the coarseness itself for the threshold, and not its square root."""
    maps = find_maps(plane.astype(float), coarseness, 3 / 8 * coarseness, 24)
    return write_maps(maps, plane.shape)
