"""The fast search against a direct one."""

import numpy as np
import pytest
from helpers import noise, refused

from fractalbook.blocks import DomainPool, best_matches, cut_blocks, orient, shrink
from fractalbook.quantisers import LuminanceQuantiser
from fractalbook.samples import sample

PHOTO = sample("camera", 128)[16:96, 24:104]


def candidate(picture, pool, domain, isometry, shape):
    top, left = pool.corners(domain)
    block = shrink(picture[top : top + 2 * pool.size, left : left + 2 * pool.size])
    return orient(block, isometry)[: shape[0], : shape[1]]


def least_error(block, picture, pool, quantiser, isometries):
    options = [np.zeros(block.shape)] + [
        candidate(picture, pool, domain, isometry, block.shape)
        for domain in range(len(pool))
        for isometry in range(isometries)
    ]
    errors = []
    for option in options:
        fitted = np.mean((option - option.mean()) * block) / option.var() if option.var() else 0
        scale = quantiser.scale(quantiser.scale_index(fitted))
        offset = block.mean() - scale * option.mean()
        offset = quantiser.offset(quantiser.offset_index(offset, scale), scale)
        errors.append(np.sum((scale * option + offset - block) ** 2))
    return min(errors)


@pytest.mark.parametrize("mode", ["none", "all", "canonical"])
@pytest.mark.parametrize(
    ("size", "shape"), [(4, (4, 4)), (8, (8, 8)), (8, (3, 8)), (8, (5, 2)), (20, (20, 20))]
)
@pytest.mark.parametrize("quantiser", [LuminanceQuantiser(), LuminanceQuantiser(3, 5, 1.5)])
@pytest.mark.parametrize("picture", [PHOTO, noise(80, 80) // 128 * 255], ids=["photo", "extreme"])
def test_the_search_finds_what_a_direct_one_does(picture, mode, size, shape, quantiser):
    pool = DomainPool(picture.shape, size, 14)
    ranges = cut_blocks(picture, size)[2, :4, : shape[0], : shape[1]]
    found = best_matches(ranges, picture, pool, quantiser, mode)
    for k, block in enumerate(ranges):
        scale = quantiser.scale(found.scale_index[k])
        made = scale * candidate(picture, pool, found.domain[k], found.isometry[k], shape)
        made += quantiser.offset(found.offset_index[k], scale)
        assert found.error[k] == pytest.approx(np.sum((made - block) ** 2), abs=1e-6)
        least = least_error(block, picture, pool, quantiser, 1 if mode == "none" else 8)
        if mode == "canonical":
            assert found.error[k] >= least - 1e-6
        else:
            assert found.error[k] == pytest.approx(least, abs=1e-6)


@pytest.mark.parametrize("isometry", range(8))
@pytest.mark.parametrize("scale", [0.5, -0.5])
@pytest.mark.parametrize("mode", ["all", "canonical"])
def test_a_planted_copy_is_found_in_a_pool_of_several_batches(isometry, scale, mode):
    picture = noise(128, 128)
    pool = DomainPool(picture.shape, 8, 2)
    block = scale * (candidate(picture, pool, 3000, isometry, (8, 8)) - 128) + 128
    found = best_matches(np.rint(block).astype(np.uint8)[None], picture, pool, isometries=mode)
    assert (found.domain[0], found.isometry[0]) == (3000, isometry)
    assert LuminanceQuantiser().scale(found.scale_index[0]) == scale


def test_bad_arguments():
    pool = DomainPool(PHOTO.shape, 4, 4)
    with refused("uint8 blocks"):
        best_matches(noise(2, 8, 8), PHOTO, pool)
    with refused("the pool is for"):
        best_matches(noise(2, 4, 4), PHOTO[:8], pool)
    with refused("even step"):
        DomainPool(PHOTO.shape, 4, 3)
