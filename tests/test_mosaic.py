"""The mosaic coder: its map against a plain one, its bookkeeping, and what each idea is worth."""

from functools import cache
from itertools import islice

import numpy as np
import pytest
from helpers import noise, quality, refused
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import fractalbook as fb
from fractalbook.blocks import orient, shrink
from fractalbook.coders import mosaic
from fractalbook.coders.mosaic import _decoding, _domain_search, _edges, _rounds
from fractalbook.coders.mosaic._addresses import NOWHERE, unpacked
from fractalbook.coders.mosaic._connection import stays_connected
from fractalbook.coders.mosaic._optimiser import SHORTLIST, Optimiser
from fractalbook.coders.mosaic._partition import Partition
from fractalbook.coders.mosaic._patches import windows_of
from fractalbook.coders.mosaic._prices import prices_of
from fractalbook.coders.mosaic._smoothing import _LIMITS, _RINGS, smoothed
from fractalbook.coders.mosaic._terms import Terms
from fractalbook.coders.mosaic.bitstream import coarseness_for
from fractalbook.entropy import Reader, Writer
from fractalbook.evaluation import measure
from fractalbook.samples import sample

PHOTO = sample("camera", 128)
ODD = PHOTO[20:91, 30:123]
seeds = st.integers(0, 10**6)


def plain_windows(shape, overlap):
    """Each atom's window along each axis, as the format's page gives it."""

    def rise(t):
        return (1 + np.sign(t) * (1 - np.maximum(1 - abs(t) / (overlap or 0.5), 0) ** 1.5)) / 2

    steps = [
        np.array([np.ones(n), *(rise(np.arange(n) + 0.5 - b) for b in range(4, n, 4)), np.zeros(n)])
        for n in shape
    ]
    return [-np.diff(rises, axis=0) for rises in steps]


def plain_collage(code, half):
    partition, (means, places, scales) = code._partition, code._map()._terms
    down, across = plain_windows(partition.shape, partition.windows.margin)
    rows, columns = np.indices(partition.shape)
    picture = np.zeros(partition.shape)
    for label, mean in enumerate(means):
        window, paint = down.T @ (partition.labels == label) @ across, mean
        for place, scale in zip(places[label], scales[label], strict=True):
            if place != NOWHERE:
                isometry, y, x = unpacked(place)
                domain = orient(half, isometry)[(rows + y) % len(half), (columns + x) % len(half)]
                paint = paint + scale * (domain - np.average(domain, weights=window**2))
        picture += window * paint
    return picture


@pytest.mark.parametrize("overlap", [0, 2, 7])
def test_the_collage_agrees_with_its_twin_and_the_attractor_is_fixed(overlap):
    code = fb.read_code(fb.encode(ODD, "mosaic", slope=40, overlap=overlap, rounds=4))
    assert np.count_nonzero(code.scales[:, 1]) > 0
    assert 0 < code.near.sum() < np.count_nonzero(code.scales)
    half = noise(48, 48).astype(np.float32) - 128
    assert np.allclose(code._map().collage(half), plain_collage(code, half), atol=1e-2)
    fixed = code._map().attractor()
    assert np.allclose(plain_collage(code, _decoding.shrunken(fixed, 48)), fixed, atol=0.3)
    *_, (other, _) = islice(code._map().iterates(half), 80)
    assert np.allclose(other, fixed, atol=0.5)


@given(st.integers(1, 40), st.integers(0, 7), st.sampled_from([1, 2, 4]))
def test_the_windows_add_up_to_one(length, overlap, zoom):
    windows = windows_of((length, 1), overlap, zoom)
    total = np.zeros(length * zoom + 100)
    for row, profile in enumerate(windows.down):
        total[row * windows.atom :][: len(profile)] += profile
    assert np.allclose(total[windows.margin :][: length * zoom], 1)
    assert total.sum() == pytest.approx(length * zoom)


@given(seeds, st.integers(1, 9), st.integers(1, 9))
def test_any_partition_comes_back(seed, rows, columns):
    labels, writer = _edges.connected(noise(rows, columns, seed=seed).astype(int) % 3), Writer()
    _edges.write_partition(writer, labels)
    assert np.array_equal(_edges.read_partition(Reader(writer.finish()), labels.shape), labels)


@given(seeds, st.integers(1, 3), st.integers(1, 3))
def test_a_shift_that_is_allowed_leaves_its_range_in_one_piece(seed, height, width):
    grid = (noise(7, 7, seed=seed) < 160).astype(int)
    grid[2 : 2 + height, 2 : 2 + width] = 1
    labels = _edges.connected(grid)
    rest = labels == labels[2, 2]
    rest[2 : 2 + height, 2 : 2 + width] = False
    assert not stays_connected(labels, 2, 2, height, width) or ndimage.label(rest)[1] == 1


def test_the_moves_keep_the_true_error_and_never_raise_the_cost():
    picture, slope = ODD.astype(np.float32) - 128, 100.0
    labels = np.arange(9 * 12).reshape(9, 12).repeat(2, 0).repeat(2, 1)
    code = mosaic.MosaicCode._grey(Partition(labels, ODD.shape, 2))
    half, prices = _decoding.shrunken(picture, 48), prices_of(code, slope, mosaic.Options(), 16, 6)
    optimiser = Optimiser(picture, code, np.full((108, SHORTLIST), NOWHERE), half, prices)
    state = optimiser._state

    def cost():
        symbols, contexts = _edges.symbols_of(state.flags)
        assert np.array_equal(state.flags, _edges.flags_of(state.labels))
        ranges = state.numbers[np.unique(optimiser._labels), 1].sum()
        return (
            np.sum(state.error**2.0, dtype=float) + ranges + prices.flags[contexts, symbols].sum()
        )

    costs = [cost()]
    for step in (
        lambda: optimiser.search_wholes(np.arange(108)),
        lambda: optimiser.search_partners(np.arange(108), 0),
        lambda: optimiser.search_parts(108, 0),
        lambda: optimiser.search_unions(108),
        optimiser.regroup,
    ):
        step()
        costs.append(cost())
    assert np.all(np.diff(costs) < 0)
    rounded = optimiser.close()[0](coarseness_for(0.05), code._taps)
    assert rounded._partition.count == len(np.unique(optimiser._labels)) != 108
    error = np.sum((plain_collage(rounded, half) - picture) ** 2)
    assert error == pytest.approx(np.sum(state.error**2.0), rel=0.02)


def test_the_filter_agrees_with_its_twin():
    picture, taps = noise(9, 11).astype(np.float32) / 8, np.arange(10) - 4
    padded, expected = np.pad(picture, 3, "edge"), picture.astype(float)
    for y, x in np.ndindex(7, 7):
        if (ring := tuple(sorted((abs(y - 3), abs(x - 3))))) in _RINGS:
            for tap, limit in zip(taps.reshape(-1, 2)[_RINGS.index(ring)], _LIMITS, strict=True):
                expected += (
                    tap / 128 * np.clip(padded[y : y + 9, x : x + 11] - picture, -limit, limit)
                )
    assert np.allclose(smoothed(picture, taps), expected, atol=1e-4)


@given(seeds)
def test_the_smallest_scales_contract_whatever_the_domains(seed):
    random, partition = (
        np.random.default_rng(seed),
        Partition(np.arange(16).reshape(4, 4), (16, 16), 2),
    )
    places = random.integers(0, (8, 16, 16), (16, 2, 3)) @ (1 << 24, 1 << 12, 1)
    terms = Terms(places, 0 * places, random.choice([-1, 1], (16, 2)))
    code = mosaic.MosaicCode(partition, terms, 0, np.zeros(16, int), np.zeros(10, int))
    difference = random.choice([-1, 1], (16, 16)).astype(np.float32)
    assert np.abs(code._map().collage(difference)).max() <= 0.8 + 1e-5


@pytest.mark.parametrize("target", [{}, {"ratio": 10}])
def test_a_code_that_settles_too_slowly_is_never_written(monkeypatch, target):
    monkeypatch.setattr(_rounds, "_MOST_DECODING_STEPS", 6)
    code = fb.read_code(data := fb.encode(ODD, "mosaic", rounds=3, **target))
    assert 0 < np.abs(code.scales).max() < 1.1
    assert code._map().attractor(6).shape == ODD.shape
    assert fb.psnr(ODD, fb.decode(data)) > 24


def test_with_no_overlap_the_zoom_theorem_is_exact():
    code = fb.read_code(fb.encode(PHOTO // 2 + 64, "mosaic", overlap=0, smoothing=False, rounds=2))
    assert np.allclose(shrink(code.render(4), 4), code.render(), atol=0.3)
    with refused("unknown zoom"):
        code.render(3)


@cache
def mean_quality(**options):
    """Over three pictures: on one so small, the search's luck is worth a tenth of a decibel."""
    pictures = (sample(name, 128) for name in ("camera", "astronaut", "ascent"))
    return np.mean([quality(picture, "mosaic", ratio=20, **options) for picture in pictures])


@pytest.mark.parametrize(
    "without", [{"overlap": 0}, {"regroup": False}, {"closed_loop": False}, {"rounds": 1}]
)
@pytest.mark.slow
def test_the_large_ideas_pay(without):
    assert mean_quality(**without) < mean_quality() - 0.1


def test_priced_addresses_are_shorter():
    cheap, plain = (
        fb.read_code(fb.encode(PHOTO, "mosaic", ratio=20, cheap_addresses=x)) for x in (True, False)
    )
    cheap, plain = (code.bits["domains"] / np.count_nonzero(code.scales) for code in (cheap, plain))
    assert cheap < plain - 0.5


def test_the_options_are_obeyed():
    data = fb.encode(
        PHOTO, "mosaic", terms=1, cheap_addresses=False, smoothing=False, regroup=False
    )
    code = fb.read_code(data)
    assert not code.scales[:, 1].any()
    assert not code.near.any()
    assert code.bits["filter"] <= 2  # the end of the run
    assert all(np.log2(area) % 2 == 0 for area in np.bincount(code.partition.ravel()))


@pytest.mark.slow
def test_it_beats_jpeg_2000_on_a_picture_that_it_was_not_made_for():
    picture = sample("ascent")[100:300, 200:456]
    assert quality(picture, "mosaic", ratio=48) > measure(picture, "jpeg2000", ratio=48).psnr + 0.5


def test_the_search_finds_each_domains_energy_as_a_plain_sum_does():
    planes = noise(8, 16, 16).astype(np.float32) - 128
    window = np.zeros((16, 16), np.float32)
    window[3:8, 2:11] = noise(5, 9, seed=1) / 255
    phases = _domain_search._phases(window[None])[0]
    assert np.allclose(_domain_search._sparse_fft(phases), np.fft.rfft2(phases), atol=1e-5)

    spectra = [np.fft.rfft2(_domain_search._phases(x)) for x in (planes, planes**2)]
    found = _domain_search._energies(np.concatenate(spectra), phases.tobytes(), window.sum())
    for isometry, down, across in np.ndindex(8, 8, 8):
        domain = np.roll(planes[isometry], (-2 * down, -2 * across), axis=(0, 1))
        energy = np.sum(window * (domain - np.average(domain, weights=window)) ** 2)
        assert found[isometry, down, across] == pytest.approx(energy, rel=1e-4)
