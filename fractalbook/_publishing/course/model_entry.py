"""A model entry for the contest, which takes the lesson of Davis's chapter to heart.

It copies nothing. It quantises the wavelet coefficients, and uses each one's parent only to guess
how large it will be.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fractalbook.entropy import Model, Reader, Writer
from fractalbook.wavelets import bands, dwt, idwt

Ints = NDArray[np.int64]

WAVELET = "bior4.4"
LEVELS = 5
LARGE = 3  # the sizes from here up share one symbol, and the rest is sent apart
CONTEXTS = 6


def in_order(indices: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Each subband, from coarse to fine, with its contexts. These need only the subbands before."""
    rows, columns = np.array(indices.shape) >> LEVELS
    corner = indices[: 2 * rows, : 2 * columns]  # the averages, and the coarsest details
    yield corner, np.full(corner.shape, CONTEXTS - 1)
    for level in range(LEVELS - 1, 0, -1):
        siblings = np.zeros_like(bands(indices, level)[0])
        for subband, parent in zip(bands(indices, level), bands(indices, level + 1), strict=True):
            sizes = siblings + abs(parent).repeat(2, axis=0).repeat(2, axis=1)
            nearby = np.lib.stride_tricks.sliding_window_view(np.pad(sizes, 1), (3, 3))
            _, bit_lengths = np.frexp(nearby.sum(axis=(2, 3)))
            yield subband, np.minimum(bit_lengths, CONTEXTS - 1)
            siblings += abs(subband)


def encode(plane: NDArray[np.uint8], coarseness: float) -> bytes:
    """A coefficient needs 0.65 of a step to leave zero, since zeros are so cheap to send."""
    sixteenths = int(np.clip(16 * 3 * np.sqrt(coarseness), 4, 2**16 - 1))
    steps = dwt(plane - 128.0, WAVELET, LEVELS) * 16 / sixteenths
    indices = (np.sign(steps) * np.floor(abs(steps) + 0.35)).astype(np.int64)

    writer = Writer()
    writer.fixed("step", [sixteenths], 16)
    model = Model(LARGE + 1, CONTEXTS)
    for subband, contexts in in_order(indices):
        sizes = abs(subband)
        writer.adaptive("sizes", np.minimum(sizes, LARGE).ravel(), model, contexts.ravel())
        writer.signed("rest", sizes[sizes >= LARGE] - LARGE)
        writer.uniform("signs", (subband[sizes > 0] < 0).astype(int), 2)
    return writer.finish()


def decode(data: bytes, shape: tuple[int, int]) -> NDArray[np.floating]:
    """Each subband is filled in before the next one's contexts are worked out."""
    reader = Reader(data)
    [sixteenths] = reader.fixed("step", 1, 16)
    model = Model(LARGE + 1, CONTEXTS)
    indices = np.zeros(shape, np.int64)
    for subband, contexts in in_order(indices):
        sizes = reader.adaptive("sizes", subband.size, model, contexts.ravel())
        sizes[sizes == LARGE] += reader.signed("rest", int(np.sum(sizes == LARGE)))
        sizes[sizes > 0] *= 1 - 2 * reader.uniform("signs", int(np.sum(sizes > 0)), 2)
        subband[:] = sizes.reshape(subband.shape)
    return idwt(indices * sixteenths / 16, WAVELET, LEVELS) + 128
