"""Checking a step of a student's coder: on random cases, and only if it is their own work."""

import contextlib
import gc
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numba
import numpy as np
import pytest

import fractalbook as fb
from fractalbook._runtime.progress import progress
from fractalbook.blocks import shrink
from fractalbook.entropy import Writer
from fractalbook.exercises import WrongAnswer, check_step
from fractalbook.samples import random_picture, sample


def check(rng, halve):
    picture = random_picture(rng, 16)
    assert np.allclose(halve(picture), shrink(picture)), "not the means"


def honest(picture):
    return picture.reshape(8, 2, 8, 2).mean(axis=(1, 3))


def hushed(picture):
    with contextlib.suppress(Exception):
        return shrink(picture)


def in_a_thread(picture):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(shrink, picture).result()


def with_allowed_help(picture):
    Writer().uniform("anything", [3], 5)
    return honest(numba.njit(lambda same: same)(picture))


@pytest.mark.parametrize("halve", [honest, with_allowed_help])
def test_a_students_own_work_passes_though_the_check_calls_the_package(halve, capsys):
    tracer = sys.gettrace()
    check_step(check, halve=halve)
    assert capsys.readouterr().out.endswith("Correct.\n")
    assert sys.gettrace() is tracer


@pytest.mark.parametrize(
    "halve",
    [shrink, partial(shrink, factor=2), lambda x: honest(x) + 0 * shrink(x), hushed, in_a_thread],
)
def test_a_call_to_the_package_is_found_however_it_is_made(halve):
    with pytest.raises(WrongAnswer, match=r"halve calls fractalbook\..*shrink"):
        check_step(check, halve=halve)


def test_the_packages_rubbish_is_not_blamed_on_whoever_is_running_when_it_is_collected():
    def halve(picture):
        gc.collect()
        return honest(picture)

    def check_after_leaving_rubbish(rng, halve):
        unfinished = [progress(range(3), "counting", "number")]
        next(unfinished[0])
        unfinished.append(unfinished)
        del unfinished
        assert halve(np.ones((16, 16))).shape == (8, 8)

    check_step(check_after_leaving_rubbish, halve=halve)


def test_a_failure_in_a_students_function_gives_their_line():
    def halve(picture):
        return picture.reshape(3, 3)

    with pytest.raises(WrongAnswer, match=r"halve raised ValueError.*picture\.reshape\(3, 3\)"):
        check_step(check, halve=halve)


def test_the_seed_sets_the_cases_and_nothing_goes_to_standard_error(capsys):
    for seed in (1, 1, 2):
        check_step(lambda rng: print(rng.random(), file=sys.stderr), seed=seed)
    said = capsys.readouterr()
    first, again, other = said.out.splitlines()[::2]
    assert first == again != other
    assert not said.err


def test_a_random_picture_follows_its_seed_and_takes_any_source():
    assert np.array_equal(random_picture(1, 32), random_picture(1, 32))
    assert fb.psnr(random_picture(1, 32), random_picture(2, 32)) < 25
    for source in (sample("astronaut", 64, colour=True)[:37], np.zeros((1, 1), np.uint8)):
        picture = random_picture(3, 20, source=source)
        assert (picture.shape, picture.dtype) == ((20, 20), np.uint8)
