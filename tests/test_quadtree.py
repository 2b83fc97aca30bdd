"""The quadtree coder and each of its options."""

import math
from itertools import product

import numpy as np
import pytest
from helpers import noise, quality, refused
from hypothesis import given
from hypothesis import strategies as st

import fractalbook as fb
from fractalbook.blocks import DomainPool, best_matches, cut_blocks, shrink, to_pixels
from fractalbook.coders import quadtree
from fractalbook.coders.quadtree._squares import Squares
from fractalbook.samples import sample

PHOTO = sample("camera", 256)
FISHER = {"pool": "disjoint", "split": "threshold", "entropy_coding": False, "smoothing": False}

options = st.builds(
    dict,
    smallest=st.sampled_from([2, 4, 8]),
    largest=st.sampled_from([8, 16, 64]),
    isometries=st.sampled_from(["none", "all", "canonical"]),
    split=st.sampled_from(["threshold", "rate-distortion"]),
    scale_bits=st.integers(2, 8),
    offset_bits=st.integers(2, 8),
    max_scale=st.floats(0.01, 1),
    entropy_coding=st.booleans(),
    smoothing=st.booleans(),
)


pools = st.sampled_from(
    [{"pool": pool} for pool in ("disjoint", "half", "quarter")] + [{"step": s} for s in (2, 8, 64)]
)


@given(options, pools, st.integers(1, 50), st.integers(1, 50))
def test_a_file_holds_exactly_the_map_that_was_searched(options, pool, height, width):
    options = options | pool
    picture = PHOTO[60 : 60 + height, 100 : 100 + width]
    searched = quadtree.Search(picture, quadtree.Options(**options)).code()
    data = fb.encode(picture, "quadtree", **options)
    assert np.array_equal(
        fb.decode(data), to_pixels(np.float32(searched.render()))[:height, :width]
    )
    assert fb.decode(data, zoom=0.25).shape == (math.ceil(height / 4), math.ceil(width / 4))


def test_cropped_ranges_are_copied_from_where_they_were_matched():
    picture = PHOTO[40:140, 60:152]
    search = quadtree.Search(picture, quadtree.Options(split="threshold", threshold=25))
    code = search.code()
    assert np.any(code.block_map.ranges[:, 2] != code.block_map.ranges[:, 3])
    error = np.sum((code.block_map.apply(picture) - picture) ** 2)
    assert error == pytest.approx(search._squares.best.error[code.leaves].sum())


def test_a_threshold_is_met_by_every_range_that_could_split():
    code = fb.read_code(fb.encode(PHOTO, "quadtree", split="threshold", threshold=9))
    labels = code.block_map.partition.ravel()
    squared = np.bincount(labels, ((code.block_map.apply(PHOTO) - PHOTO) ** 2).ravel())
    errors = np.sqrt(squared / np.bincount(labels))
    assert errors[code.sizes > 4].max() <= 9 < errors.max()


@pytest.mark.parametrize("slope", [10, 300, 3000])
def test_pruning_finds_the_cheapest_of_all_trees(slope):
    picture = PHOTO[48:80, 96:128]
    options = quadtree.Options(smallest=4, largest=16)
    squares = Squares(picture, options)
    squares.match(np.arange(len(squares.tree)))
    flat = squares.flat.error + slope * squares.flat_bits
    mapped = squares.best.error + slope * squares.mapped_bits

    def all_costs(node):
        children = map(all_costs, np.flatnonzero(squares.tree.parents == node))
        splits = [slope + sum(costs) for costs in product(*children) if costs]
        return [min(flat[node], mapped[node]), *splits]

    code = quadtree.Search(picture, options).code(slope)
    cost = np.where(code.block_map.scales != 0, mapped[code.leaves], flat[code.leaves]).sum()
    cost += slope * (len(code.sizes) - 4) / 3
    assert cost == pytest.approx(sum(min(all_costs(root)) for root in range(4)))


def test_fixed_fields_have_fishers_lengths_and_a_zero_scale_sends_no_address():
    picture = PHOTO.copy()
    picture[:64] = 255
    code = fb.read_code(fb.encode(picture, "quadtree", smallest=8, largest=8, **FISHER))
    mapped = np.count_nonzero(code.block_map.scales)
    assert mapped <= 1024 - 256
    expected = {"scales": 5 * 1024, "offsets": 7 * 1024, "domains": 8 * mapped}
    assert code.bits == {"parameters": 36, **expected, "isometries": 3 * mapped}


@pytest.mark.parametrize(
    ("change", "least_loss"),
    [
        ({"split": "threshold"}, 0.3),
        ({"smoothing": False}, 0.1),
        ({"entropy_coding": False}, 0.05),
        ({"pool": "disjoint"}, 0.05),
        ({"smallest": 16}, 1),
    ],
)
def test_each_default_earns_its_place(change, least_loss):
    default = quality(PHOTO, "quadtree", ratio=32)
    assert default - quality(PHOTO, "quadtree", ratio=32, **change) > least_loss


def test_canonical_orientation_lies_between_none_and_all():
    ranges, pool = cut_blocks(PHOTO, 8).reshape(-1, 8, 8), DomainPool(PHOTO.shape, 8, 8)
    none, canonical, every = (
        best_matches(ranges, PHOTO, pool, isometries=mode).error.sum()
        for mode in ("none", "canonical", "all")
    )
    assert every < canonical < (every + none) / 2


def test_scales_past_one_decode_or_are_refused_when_encoding():
    data = fb.encode(PHOTO, "quadtree", ratio=32, max_scale=1.5)
    assert fb.read_code(data).block_map.contractivity() > 1
    assert fb.psnr(PHOTO, fb.decode(data)) > 26
    with refused("lower max_scale"):
        fb.encode(noise(64, 64), "quadtree", max_scale=4, smallest=2, slope=0)


def test_smoothing_spares_a_picture_that_was_coded_exactly():
    board = np.kron(np.indices((4, 4)).sum(axis=0) % 2 * 255, np.ones((16, 16))).astype(np.uint8)
    assert quality(board, "quadtree") == np.inf


@pytest.mark.parametrize("square", [4, 8])
def test_a_budget_is_used_even_if_the_first_splits_gain_nothing(square):
    board = (np.indices((256, 256)) // square).sum(axis=0) % 2 == 1
    exact = len(fb.encode(board, "quadtree", max_bytes=10**6))
    for share, least in ((0.5, 7.5), (0.9, 11)):
        data = fb.encode(board, "quadtree", max_bytes=int(share * exact))
        assert len(data) >= 0.97 * int(share * exact)
        assert fb.psnr(board, fb.decode(data)) > least


def test_smoothing_zooms_with_the_picture():
    code = fb.read_code(fb.encode(PHOTO, "quadtree", ratio=64))
    assert fb.psnr(code.render(), shrink(code.render(4), 4)) > 50


@pytest.mark.parametrize("turn", [np.asarray, np.transpose])
def test_seams_between_tiles_are_smoothed_like_other_borders(turn):
    strip = sample("astronaut")[100:228]
    image = np.hstack([strip, strip[:, :100:-1]])
    steps = {}
    for smoothing in (False, True):
        decoded = turn(fb.decode(fb.encode(turn(image), "quadtree", ratio=64, smoothing=smoothing)))
        steps[smoothing] = np.abs(decoded[:, 512].astype(int) - decoded[:, 511]).mean()
    assert steps[True] < 0.7 * steps[False]


def test_a_cropped_square_may_find_only_flat_domains():
    picture = np.zeros((40, 40), np.uint8)
    picture[-2:, ::8] = 255  # which no part of a domain that a cropped square uses can reach
    assert quality(picture, "quadtree", ratio=10) > fb.psnr(picture, 0 * picture)
