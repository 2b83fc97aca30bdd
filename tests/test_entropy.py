"""Bits, models and the arithmetic coder."""

import math
from fractions import Fraction

import numpy as np
import pytest
from helpers import refused
from hypothesis import given
from hypothesis import strategies as st

from fractalbook.entropy import Model, Reader, Writer, entropy


@st.composite
def calls(draw):
    """The name of a method, its values, and what makes the rest of its arguments."""
    method = draw(st.sampled_from(["fixed", "uniform", "adaptive", "signed"]))
    number = draw(st.integers(1, {"fixed": 32, "uniform": 2**24}.get(method, 40)))
    limit = {"fixed": 2 ** min(number, 32), "signed": 2**23}.get(method, number)
    lowest = 1 - limit if method == "signed" else 0
    values = draw(st.lists(st.integers(lowest, limit - 1), max_size=40))
    contexts = np.arange(len(values)) % 3
    rest = {"signed": lambda: (), "adaptive": lambda: (Model(number, 3, 900), contexts)}
    return method, values, rest.get(method, lambda: (number,))


@given(st.lists(calls(), max_size=8))
def test_any_mixture_of_calls_comes_back(sequence):
    writer = Writer()
    for method, values, rest in sequence:
        getattr(writer, method)(method, values, *rest())
    data = writer.finish()
    reader = Reader(data)
    for method, values, rest in sequence:
        assert getattr(reader, method)(method, len(values), *rest()).tolist() == values
    reader.finish()
    assert reader.bits == writer.bits
    assert math.ceil(sum(writer.bits.values()) / 8) == len(data)


@given(st.lists(st.integers(0, 3), min_size=1, max_size=12))
def test_the_coder_lands_in_the_exact_interval(symbols):
    low, width, counts = Fraction(0), Fraction(1), [1, 1, 1, 1]
    for symbol in symbols:
        low += width * Fraction(sum(counts[:symbol]), sum(counts))
        width *= Fraction(counts[symbol], sum(counts))
        counts[symbol] += 2
    writer = Writer()
    writer.adaptive("x", symbols, Model(4))
    data = writer.finish()
    point, rounding = Fraction(int.from_bytes(data), 256 ** len(data)), Fraction(1, 2**28)
    assert low - rounding <= point <= low + width + rounding
    assert writer.bits["x"] <= -math.log2(width) + 2.01


def test_a_long_message_costs_its_entropy_and_comes_back_through_the_halvings():
    symbols = np.random.default_rng(0).choice(4, 200_000, p=[0.9, 0.07, 0.029, 0.001])
    writer = Writer()
    writer.adaptive("x", symbols, Model(4))
    data = writer.finish()
    assert 8 * len(data) == pytest.approx(len(symbols) * entropy(symbols), rel=0.002)
    assert np.array_equal(Reader(data).adaptive("x", len(symbols), Model(4)), symbols)


def test_a_long_run_of_undecided_bits():
    writer = Writer()
    writer.uniform("x", [1] * 5000, 3)
    assert Reader(writer.finish()).uniform("x", 5000, 3).tolist() == [1] * 5000


def test_fixed_fields_are_plain_bits():
    writer = Writer()
    writer.fixed("x", [5, 0, 1, 255], [3, 0, 2, 8])
    assert writer.finish() == bytes([0b101_01_111, 0b11111_000])


def test_what_would_overrun_an_array_is_refused():
    with refused("0 to 3"):
        Writer().adaptive("x", [4], Model(4))
    with refused("contexts"):
        Writer().adaptive("x", [0], Model(4), contexts=1)
    with refused("0 to 7"):
        Writer().fixed("x", [8], 3)
    with refused("whole numbers"):
        Writer().uniform("x", [0.5], 3)
    with refused("one or 3 sizes"):
        Writer().uniform("x", [0, 0, 0], [3, 3])
    with refused("ends in the middle"):
        Reader(b"ab").uniform("x", 100, 256)
    with refused("symbols"):
        Model(0)
