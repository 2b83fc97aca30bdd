"""The eight symmetries of a square, numbered as in Jacquin's eqs. 16 to 23."""

import numpy as np

from fractalbook._core.errors import unknown
from fractalbook._core.types import Array, Ints

ISOMETRY_NAMES = (
    "identity",
    "mirror left to right",
    "mirror top to bottom",
    "mirror in the main diagonal",
    "mirror in the other diagonal",
    "quarter turn anticlockwise",
    "half turn",
    "quarter turn clockwise",
)
ISOMETRY_COUNT = len(ISOMETRY_NAMES)
ISOMETRY_BITS = 3
IDENTITY = 0

# Each isometry as three yes-or-no steps: reverse the rows, reverse the columns, then transpose.
# Beside it is the pixel of a B × B block μ that it brings to row i and column j.
STEPS = np.array(
    [
        (0, 0, 0),  # μ[i, j]           eq. 16
        (0, 1, 0),  # μ[i, B−1−j]       eq. 17
        (1, 0, 0),  # μ[B−1−i, j]       eq. 18
        (0, 0, 1),  # μ[j, i]           eq. 19
        (1, 1, 1),  # μ[B−1−j, B−1−i]   eq. 20
        (0, 1, 1),  # μ[j, B−1−i]       eq. 21
        (1, 1, 0),  # μ[B−1−i, B−1−j]   eq. 22
        (1, 0, 1),  # μ[B−1−j, i]       eq. 23, corrected: our copy repeats eq. 18
    ]
)
_REVERSALS = slice(0, 2)
_TRANSPOSITION = slice(2, 3)

# The two halves of a rectangle, which is (top, left, height, width).
CORNER = slice(0, 2)
EXTENT = slice(2, 4)


def orient(blocks: Array, isometry: int) -> Array:
    """Apply an isometry, numbered 0 to 7, to the last two axes.

    >>> orient(np.array([[1, 2], [3, 4]]), 7).tolist()
    [[3, 1], [4, 2]]
    """
    if isometry not in range(ISOMETRY_COUNT):
        raise unknown("isometry", isometry, range(ISOMETRY_COUNT))
    reverses_rows, reverses_columns, transposes = STEPS[isometry]
    row_step = -1 if reverses_rows else 1
    column_step = -1 if reverses_columns else 1
    flipped = blocks[..., ::row_step, ::column_step]
    return flipped.swapaxes(-1, -2) if transposes else flipped


def _composition_table() -> Ints:
    """An isometry is known by what it does to a square of four different pixels."""
    square = np.arange(4).reshape(2, 2)
    images = [orient(square, isometry).tolist() for isometry in range(ISOMETRY_COUNT)]
    table = np.empty((ISOMETRY_COUNT, ISOMETRY_COUNT), np.int64)
    for first, second in np.ndindex(table.shape):
        image = orient(orient(square, first), second)
        table[first, second] = images.index(image.tolist())
    return table


THEN = _composition_table()
"""THEN[a, b] is the one isometry that does a and then b."""
INVERSE = np.argmax(THEN == IDENTITY, axis=1)
"""INVERSE[a] is the isometry that undoes a."""


def orient_each(blocks: Array, isometries: Ints) -> Array:
    """Apply to each of a row of blocks its own isometry.

    Unless all the isometries are the same, the blocks must be square.
    """
    if not len(blocks):
        return blocks.copy()
    if np.all(isometries == isometries[0]):
        return orient(blocks, isometries[0]).copy()
    oriented = np.empty_like(blocks)
    for isometry in range(ISOMETRY_COUNT):
        chosen = isometries == isometry
        oriented[chosen] = orient(blocks[chosen], isometry)
    return oriented


def canonical_turns(quadrants: Array) -> Ints:
    """The isometry that turns each square block to its canonical orientation (Jacquin, §VI-B).

    In that orientation the brightest quadrant is at the top left, and the brighter of its two
    neighbours at the top right. (The review puts the second brightest there, which no isometry can
    do if that one lies opposite.) A block is given by the sums of its 2 × 2 quadrants.
    """
    turned = [orient(quadrants, isometry) for isometry in range(ISOMETRY_COUNT)]
    top_left = np.array([sums[..., 0, 0] for sums in turned])
    top_right = np.array([sums[..., 0, 1] for sums in turned])
    has_brightest_first = top_left == top_left.max(axis=0)
    return np.where(has_brightest_first, top_right, -np.inf).argmax(axis=0)


def source_of(parts: Ints, sizes: Ints | int, isometries: Ints | int) -> Ints:
    """The rectangles of square blocks that isometries carry onto the rectangles `parts`.

    Rectangles are (top, left, height, width) along the last axis, measured inside the block.
    """
    steps = STEPS[isometries]
    # Undo the steps, the last one first. Transposing swaps top with left, and height with width.
    transposes = steps[..., _TRANSPOSITION]
    corner = np.where(transposes, parts[..., CORNER][..., ::-1], parts[..., CORNER])
    extent = np.where(transposes, parts[..., EXTENT][..., ::-1], parts[..., EXTENT])
    mirrored = np.asarray(sizes)[..., None] - corner - extent
    corner = np.where(steps[..., _REVERSALS], mirrored, corner)
    return np.concatenate([corner, extent], axis=-1)
