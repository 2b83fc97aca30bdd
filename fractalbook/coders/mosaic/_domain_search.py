"""The full search, which only fills shortlists: every second shift by FFT, then steps of one."""

from functools import lru_cache, partial

import numpy as np
from scipy import fft

from fractalbook._core.types import Array, Floats, Ints
from fractalbook._runtime.jit import lean_kernel
from fractalbook._runtime.lanes import RUN
from fractalbook._runtime.products import largest_place
from fractalbook.blocks.correlation import add_correlation
from fractalbook.coders.mosaic import _addresses as addresses
from fractalbook.coders.mosaic._addresses import CELL, NEAR_KINDS, NOWHERE, SPACINGS
from fractalbook.coders.mosaic._connection import cut_in_two
from fractalbook.coders.mosaic._fitting import (
    PARTNER,
    PULL,
    REST,
    SQUARES,
    TARGET,
    WINDOW,
    Scratch,
    Term,
    aim,
    measure,
    rounded,
    take_partner,
    together,
)
from fractalbook.coders.mosaic._prices import Prices
from fractalbook.coders.mosaic._state import (
    EncoderState,
    join_windows,
    leave_rest,
    lift,
    list_atoms,
    recipe_of,
    whereabouts,
)
from fractalbook.coders.mosaic._terms import MOST_STEPS, SCALE_STEP

WHOLE, BESIDE, UNION, PART = range(4)
"""What a question is about: a range; a term to go with one of its own; it and a neighbour; one
side of a cut through it. A question is a row of that, the range, and up to three numbers more."""
FOUND = 8
_STRIDE = 2
_PEAKS = 24  # of the correlation, that are looked at more closely
_NEAR = 3  # steps from the centred domain that are all tried
_SHAPES_KEPT = 48  # windows whose energies are remembered, at under a megabyte each
_PARTNERS_SHARE = 0.8  # of its scale, that a term is expected to keep beside a second one


def _phases(squares: Array) -> Array:
    """Each square as four, of every second row and column. Their correlations add up to its own
    at every second shift."""
    side = squares.shape[-1] // _STRIDE
    split = squares.reshape(-1, side, _STRIDE, side, _STRIDE).transpose(0, 2, 4, 1, 3)
    return split.reshape(len(split), _STRIDE**2, side, side)


def _as_floats(spectra: Array) -> Array:
    """A view of each complex square as one row of floats, which a loop runs along quickest."""
    return spectra.view(np.float32).reshape(*spectra.shape[:-2], -1)


def _sparse_fft(squares: Array) -> Array:
    """Exactly `rfft2`, but passing over the rows of zeros, which for a small range are most."""
    halfway = np.zeros((*squares.shape[:-1], squares.shape[-1] // 2 + 1), np.complex64)
    used = squares.any(axis=-1)
    halfway[used] = fft.rfft(squares[used])
    return fft.fft(halfway, axis=-2, overwrite_x=True)


def _inverse_fft(spectra: Array, side: int) -> Array:
    """Exactly `irfft2`, but overwriting the spectra. Its copy of them would outgrow the cache."""
    halfway = fft.ifft(spectra, axis=-2, norm="forward", overwrite_x=True)
    squares = fft.irfft(halfway, side, norm="forward")
    squares *= np.float32(1 / side**2)
    return squares


def _correlations(spectra: Array, ours: Array) -> Array:
    """One folded square's correlation with each domain plane, at every second shift."""
    side = ours.shape[-1]
    sums = np.empty((len(spectra), side, side // 2 + 1), np.complex64)
    _multiply(_as_floats(spectra), _as_floats(_sparse_fft(ours)), _as_floats(sums))
    return _inverse_fft(sums, side)


def _energies(spectra: Array, window: bytes, weight: float) -> Array:
    """Each domain's energy about its mean, as seen through a folded window."""
    side = spectra.shape[-2]
    folded = np.frombuffer(window, np.float32).reshape(-1, side, side)
    totals, squares = np.split(_correlations(spectra, folded), 2)
    return np.maximum(squares - totals * totals * np.float32(1 / weight), 0)


class DomainSearch:
    """The spectra of the domain planes, and the price of every point of their grid."""

    def __init__(self, planes: Array, period: int, prices: Prices) -> None:
        turned = planes.reshape(8, period, -1)[..., :period]
        spectra = np.concatenate([fft.rfft2(_phases(x)) for x in (turned, turned**2)])
        self._spectra = spectra[:8]
        # The energies are two thirds of the work, and most ranges share their shape with others.
        self._energies = lru_cache(_SHAPES_KEPT)(partial(_energies, spectra))
        points = np.arange(0, period, _STRIDE)
        on_grid = (points[:, None] | points) % SPACINGS[:, None, None] == 0
        kinds = np.where(on_grid, prices.kinds[:, NEAR_KINDS:, None, None], np.inf).min(axis=1)
        cells = prices.cells[:, points[:, None] // CELL, points // CELL]
        table = kinds[:, None] + cells  # less its largest, so that no worth is negative
        self._prices = np.ascontiguousarray(table - table.max(), np.float32)

    def answer(self, state: EncoderState, scratch: Scratch, question: Ints, found: Ints) -> None:
        """Fill `found` with good places."""
        side = scratch.windows.period // _STRIDE
        folded = np.zeros((2, _STRIDE**2, side, side), np.float32)
        runs, weight, where, partner = _pose(state, scratch, question, folded)
        if runs:
            products = _correlations(self._spectra, folded[0])
            energies = self._energies(folded[1].tobytes(), weight)
            peaks, columns = np.empty((8, side)), np.empty((8, side), np.int64)
            prices = self._prices[where[2]]
            _row_peaks(products, products.view(np.int32), energies, prices, weight, peaks, columns)
            best = np.argsort(-peaks, axis=None, kind="stable")[:_PEAKS]
            starts = np.column_stack([*np.divmod(best, side), columns.ravel()[best]])
            worths, places = np.full(8 + len(best), -np.inf), np.full(8 + len(best), NOWHERE)
            _look_round(scratch, runs, weight, where, partner, starts, worths, places)
            nearest, order = places[worths[:8].argmax()], np.argsort(-worths, kind="stable")
            chosen = list(dict.fromkeys([nearest, *places[order]]))[:FOUND]
            found[: len(chosen)] = chosen


@lean_kernel
def _pose(
    state: EncoderState, scratch: Scratch, question: Ints, folded: Array
) -> tuple[int, float, tuple[int, int, int], Term]:
    """Load a question's target, and fold that and its window into the wrapped square."""
    about, label, other = question[0], question[1], question[2]
    partner = Term(NOWHERE, 0.0, 0.0, 0.0, 0.0, 0.0, 0)
    count = list_atoms(state, label, 0, scratch.atoms, 0)
    first = count
    if about == UNION:
        count = list_atoms(state, other, 1, scratch.atoms, count)
    if about == PART:
        first, count = cut_in_two(state, scratch, label, question[3], question[4])
    if not count:
        return 0, 0.0, (0, 0, 0), partner
    second = other if about == UNION else label if about == PART else -1
    atoms = scratch.atoms[:count]
    runs = lift(state, scratch, atoms, label, second)[0]
    join_windows(scratch, runs)
    window, target = scratch.rows[WINDOW], scratch.rows[REST if about == PART else TARGET]
    if about == PART:
        window, atoms = scratch.patch.weights[other], atoms[first:] if other else atoms[:first]
        leave_rest(scratch, runs, recipe_of(state, label), scratch.patch.weights[1 - other])
    where, weight = whereabouts(atoms), aim(scratch, runs, window, target)[0]
    known = np.float32(0)
    if about == BESIDE and state.terms[label, 2 * other] != NOWHERE:
        partner = take_partner(scratch, runs, weight, state.terms[label, 2 * other], where)
        known = np.float32(_PARTNERS_SHARE * partner.along / partner.energy)
    period, rows = scratch.windows.period, scratch.rows
    for k in range(runs):
        y = (scratch.patch.runs[k, 1] - addresses.anchor(where[0])) % period
        x = (scratch.patch.runs[k, 2] - addresses.anchor(where[1])) % period
        for j in range(k * RUN, (k + 1) * RUN):
            phase = y % _STRIDE * _STRIDE + x % _STRIDE
            folded[0, phase, y // _STRIDE, x // _STRIDE] += rows[PULL, j] - known * rows[PARTNER, j]
            folded[1, phase, y // _STRIDE, x // _STRIDE] += rows[SQUARES, j]
            x = x + 1 if x + 1 < period else 0
    return runs, weight, where, partner


@lean_kernel
def _multiply(theirs: Array, ours: Array, sums: Array) -> None:
    """For each plane, the spectrum of its correlation with ours, summed over the phases."""
    for plane in range(len(theirs)):
        for phase in range(len(ours)):
            add_correlation(theirs[plane, phase], ours[phase], sums[plane], phase == 0)


@lean_kernel
def _row_peaks(
    products: Array,
    bits: Array,
    energies: Array,
    prices: Array,
    weight: float,
    worths: Floats,
    columns: Ints,
) -> None:
    """The shift in each row that is worth most, with its scale unrounded; and that worth."""
    faint = np.float32(0.2 * weight)
    most = np.float32(MOST_STEPS * SCALE_STEP)
    for isometry in range(8):
        for y in range(products.shape[1]):
            line, price, energy = products[isometry, y], prices[isometry, y], energies[isometry, y]
            for x in range(len(line)):
                along = abs(line[x])
                scale = min(along / (energy[x] + faint), most)
                line[x] = scale * (along + along - scale * (energy[x] + faint)) - price[x]
            columns[isometry, y] = largest_place(bits[isometry, y])
            worths[isometry, y] = line[columns[isometry, y]]


@lean_kernel
def _look_round(
    scratch: Scratch,
    runs: int,
    weight: float,
    where: tuple[int, int, int],
    partner: Term,
    starts: Ints,
    worths: Floats,
    places: Ints,
) -> None:
    """The best place near the range itself in each orientation, and then near each start."""
    period = scratch.windows.period
    for k in range(len(places)):
        if k < 8:
            isometry, reach, (y, x) = k, _NEAR, addresses.home(k, where[0], where[1], period)
        else:
            isometry, reach = starts[k - 8, 0], _STRIDE // 2
            y = _STRIDE * starts[k - 8, 1] - addresses.anchor(where[0])
            x = _STRIDE * starts[k - 8, 2] - addresses.anchor(where[1])
        for down in range(y - reach, y + reach + 1):
            for across in range(x - reach, x + reach + 1):
                term = measure(
                    scratch, runs, weight, addresses.packed(isometry, down, across, period), where
                )
                if partner.place == NOWHERE:
                    worth = rounded(scratch.prices, term, term.along, 1)[0]
                else:
                    worth = together(scratch.prices, partner, term)[0]
                if worth > worths[k]:
                    worths[k], places[k] = worth, term.place
