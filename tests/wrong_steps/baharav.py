# ruff: noqa: F821
"""A plausible mistake for each step of the workshop in Baharav's chapter."""


def ranges_and_domains(levels):
    """The domains are not halved."""
    return subtree_rows(levels[1:]), subtree_rows(levels[:-1])


def best_terms(ranges, domains, step, limit):
    """The domain is chosen by its ideal gain, which is only then rounded and clipped."""
    products = ranges @ domains.T
    ideal = products / np.maximum(np.sum(domains**2, axis=1), 1e-9)
    addresses = np.argmax(ideal * products, axis=1)
    gains = ideal[np.arange(len(ranges)), addresses]
    return addresses, np.clip(np.rint(gains / step), -limit, limit).astype(int)


def quantise(subbands, coarseness):
    """The values are cut towards zero, and not rounded."""
    step = min(int(np.ceil(4 * np.sqrt(coarseness))), 255)
    return step, (subbands / step).astype(int)


def extrapolate(roots, addresses, gains, count):
    """The ranges are numbered down the columns, and not in reading order."""
    _, height, width = roots.shape
    levels = [roots]
    for k in range(count):
        side = 2**k
        domains = levels[k].reshape(3, height, side, width, side)
        finer = np.empty((3, 2 * height, side, 2 * width, side))
        for number, (address, gain) in enumerate(zip(addresses, gains, strict=True)):
            column, row = divmod(number, 2 * height)
            finer[:, row, :, column] = gain * domains[:, address // width, :, address % width] / 2
        levels.append(finer.reshape(3, 2 * height * side, 2 * width * side))
    return levels


def render(code, doublings):
    """A zoomed picture is left with less contrast."""
    subbands = float(code.step) * code.stored
    gains = GAIN_STEP * code.gain_steps
    levels = extrapolate(subbands[1:], code.addresses, gains, DEPTH + doublings)
    return inverse_transform(subbands[0], levels) + 128


def pack(code):
    """Every range sends an address, even if its gain is zero."""
    averages = code.stored[0].ravel()
    writer = Writer()
    writer.fixed("step", [code.step], 8)
    writer.signed("averages", np.diff(averages, prepend=0))
    writer.signed("roots", code.stored[1:].ravel())
    writer.signed("gains", code.gain_steps)
    writer.uniform("addresses", code.addresses, len(averages))
    return writer.finish()


def encode(plane, coarseness):
    """The threshold is put on a range's whole energy, and not on its energy for each pixel."""
    averages, levels = transform(plane - 128.0, DEPTH + 1)
    step, stored = quantise(np.array([averages, *levels[0]]), coarseness)
    ranges, domains = ranges_and_domains(levels)
    addresses, gain_steps = best_terms(ranges, domains, GAIN_STEP, GAIN_LIMIT)
    gain_steps[np.sum(ranges**2, axis=1) <= coarseness] = 0
    return pack(Code(step, stored, addresses, gain_steps))
