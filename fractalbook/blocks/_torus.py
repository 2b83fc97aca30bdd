"""Domains of any shape, cut from a shrunken picture that wraps round (Hartenstein et al., §II).

A geometric map is an isometry and a shift. Turn the whole shrunken picture, repeat it without
end, and slide it by the shift: each pixel of a range then lies over its own sample. The same
three numbers serve a range of any shape, which is what lets merged ranges inherit them.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from fractalbook._errors import FractalbookError, unknown
from fractalbook._images import as_grey, shrink
from fractalbook._jit import kernel
from fractalbook._types import Array, Floats, Ints, Shape
from fractalbook.blocks._isometries import STEPS, orient
from fractalbook.quantisers import LuminanceQuantiser

_FISHER = LuminanceQuantiser()


def periods(period: Shape) -> Ints:
    """The height and width of the shrunken picture under each isometry."""
    return np.where(STEPS[:, 2:], period[::-1], period)


def domain_corners(pieces: Ints, isometries: Ints, shifts: Ints, period: Shape) -> Ints:
    """Where in the picture each rectangular piece's domain starts, for a `BlockMap`."""
    steps = STEPS[isometries]
    turned = np.hstack([pieces[:, :2] + shifts, pieces[:, 2:]])
    corner, extent = np.hsplit(np.where(steps[:, 2:], turned[:, [1, 0, 3, 2]], turned), 2)
    return 2 * (np.where(steps[:, :2], -corner - extent, corner) % np.array(period))


def turned_planes(half: Array, margin: int) -> Array:
    """The eight orientations as one array of sums of four pixels, each wrapping on past its end."""
    side = max(half.shape) + margin
    planes = [orient(np.rint(4 * half).astype(np.int32), isometry) for isometry in range(8)]
    return np.array([np.pad(x, [(0, side - n) for n in x.shape], "wrap") for x in planes])


class Match(NamedTuple):
    """The best map for one range."""

    isometry: int
    shift: tuple[int, int]
    """How far the turned, shrunken picture is read ahead of the range, down and across."""
    scale_index: int
    offset_index: int
    error: float


class FullSearch:
    """Finds the best domain for a range of any shape, among all positions and isometries.

    The three sums that least squares needs are cross-correlations, which the FFT gives for every
    position at once (Hartenstein et al., §IV-C). They are whole numbers, so rounding makes them
    exact, and the result is that of a direct search.

    Parameters
    ----------
    picture : (H, W) uint8
    step : int
        Try only shifts that are multiples of this. Both sides must be multiples of twice it.
    """

    def __init__(
        self, picture: ArrayLike, step: int = 1, quantiser: LuminanceQuantiser = _FISHER
    ) -> None:
        self._plane, self._step, self._quantiser = as_grey(picture), step, quantiser
        if (
            isinstance(step, float)
            or step < 1
            or any(side % (2 * step) for side in self._plane.shape)
        ):
            raise FractalbookError(f"both sides must be multiples of twice the step, {step}")
        half = 4 * shrink(self._plane) - 512
        groups = [range(8)] if half.shape[0] == half.shape[1] else [(0, 1, 2, 6), (3, 4, 5, 7)]
        self._groups = [(group, np.array([orient(half, k) for k in group])) for group in groups]

    @cached_property
    def _spectra(self) -> list[Array]:
        return [fft.rfft2([planes, planes**2]) for _, planes in self._groups]

    @cached_property
    def _running_sums(self) -> list[Array]:
        """Sums over every top left rectangle of the planes, and of their squares, tiled 2 × 2."""
        tiled = (np.tile([planes, planes**2], (2, 2)) for _, planes in self._groups)
        return [np.pad(x.cumsum(2).cumsum(3), ((0, 0), (0, 0), (1, 0), (1, 0))) for x in tiled]

    def match(self, mask: ArrayLike, method: str = "fft") -> Match:
        """The best map for the pixels where `mask` is true, by "fft" or by "direct" sums."""
        chosen = np.asarray(mask)
        if chosen.dtype != bool or chosen.shape != self._plane.shape or not chosen.any():
            raise FractalbookError("a mask is booleans in the picture's shape, at least one true")
        if method not in ("fft", "direct"):
            raise unknown("method", method, ("fft", "direct"))
        rows, columns = np.nonzero(chosen)
        return self._match(rows, columns, direct=method == "direct")

    def _match(self, rows: Ints, columns: Ints, direct: bool = False) -> Match:
        grey = self._plane[rows, columns].astype(float)
        mean, quantiser, count = grey.mean(), self._quantiser, len(grey)
        centred, best = grey - round(mean), (0.0, 0, 0, 0, 0, 0.0)
        for index, (isometries, planes) in enumerate(self._groups if np.ptp(grey) else ()):
            sums: Floats | list[Floats]
            if direct:
                sums = _direct(planes, rows, columns, centred)[..., :: self._step, :: self._step]
            else:
                sums = self._by_fft(index, rows, columns, centred)
            gain, place, steps = _best_place(
                sums[0],
                sums[1],
                sums[2],
                count,
                centred.sum(),
                quantiser.scale_step,
                quantiser.zero - 1,
            )
            if gain > best[0]:
                turn, y, x = map(int, np.unravel_index(place, sums[0].shape))
                best = (gain, isometries[turn], y, x, steps, sums[1][turn, y, x] / count / 4 + 128)
        gain, isometry, y, x, steps, domain_mean = best
        scale = steps * quantiser.scale_step
        wanted = mean - scale * domain_mean
        offset_index = int(quantiser.offset_index(wanted, scale))
        error = count * (grey.var() + (quantiser.offset(offset_index, scale) - wanted) ** 2) - gain
        shift = y * self._step, x * self._step
        return Match(isometry, shift, steps + quantiser.zero, offset_index, max(float(error), 0))

    def _by_fft(self, group: int, rows: Ints, columns: Ints, centred: Floats) -> list[Floats]:
        """For every shift: the sums of range × domain, of the domain, and of its squares."""
        (height, width), step = self._groups[group][1].shape[1:], self._step
        places = rows % height * width + columns % width

        def correlate(weights: Floats | None, spectra: Array) -> Floats:
            folded = np.bincount(places, weights, height * width).reshape(height, width)
            product = spectra * np.conj(fft.rfft2(folded / step))
            if (
                step > 1
            ):  # adding up the aliases of a spectrum keeps every step-th row of its picture
                product = product.reshape(*product.shape[:-2], step, height // step, -1).sum(-3)
            return np.rint(
                fft.irfft2(product, (height // step, width), overwrite_x=True)[..., ::step]
            )

        products = correlate(centred, self._spectra[group][0])
        down, across = np.ptp(rows) + 1, np.ptp(columns) + 1
        if down * across != len(rows) or down > height or across > width:
            return [products, *correlate(None, self._spectra[group])]
        box = np.array([rows.min(), columns.min(), down, across])
        return [products, *_box_sums(self._running_sums[group], box, step)]


@kernel
def _box_sums(running: Floats, box: Ints, step: int) -> Floats:
    """A rectangle needs no correlation: its sums are differences of running sums."""
    top, left, down, across = box
    height, width = running.shape[2] // 2, running.shape[3] // 2
    sums = np.empty((2, running.shape[1], height // step, width // step))
    for power, turn, i in np.ndindex(sums.shape[:3]):
        y = (top + i * step) % height
        above, below, x = running[power, turn, y], running[power, turn, y + down], left % width
        for j in range(sums.shape[3]):
            sums[power, turn, i, j] = below[x + across] - below[x] - above[x + across] + above[x]
            x += step - width if x + step >= width else step
    return sums


@kernel
def _direct(planes: Floats, rows: Ints, columns: Ints, centred: Floats) -> Floats:
    turns, height, width = planes.shape
    sums = np.zeros((3, turns, height, width))
    for turn in range(turns):
        twice = np.concatenate((planes[turn], planes[turn]), axis=1)
        for y in range(height):
            products, totals, squares = sums[0, turn, y], sums[1, turn, y], sums[2, turn, y]
            for pixel, grey in enumerate(centred):
                line = twice[(rows[pixel] + y) % height, columns[pixel] % width :]
                for x in range(width):
                    products[x] += grey * line[x]
                    totals[x] += line[x]
                    squares[x] += line[x] * line[x]
    return sums


@kernel
def _best_place(
    products: Floats,
    totals: Floats,
    squares: Floats,
    count: int,
    rest: float,
    step: float,
    most: int,
) -> tuple[float, int, int]:
    """The most error that any domain removes with a quantised scale; its place; and that scale."""
    products, totals, squares = products.ravel(), totals.ravel(), squares.ravel()
    best, best_place, best_steps, share = 0.0, 0, 0, 1 / count
    for place in range(len(products)):
        covariance = (products[place] - rest * totals[place] * share) / 4
        spread = (squares[place] - totals[place] ** 2 * share) / 16
        if covariance**2 > best * spread and spread > 1e-3:
            steps = min(max(np.rint(covariance / spread / step), -most), most)
            gain = steps * step * (2 * covariance - steps * step * spread)
            if gain > best:
                best, best_place, best_steps = gain, place, int(steps)
    return best, best_place, best_steps
