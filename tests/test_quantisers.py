import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fractalbook.quantisers import LuminanceQuantiser, UniformQuantiser

greys = st.floats(0, 255)


@given(greys, st.integers(1, 8))
def test_uniform_error_is_at_most_half_a_step(value, bits):
    quantiser = UniformQuantiser(0, 255, bits)
    assert abs(quantiser.value(quantiser.index(value)) - value) <= quantiser.step / 2 + 1e-9


def test_fishers_scales():
    fisher = LuminanceQuantiser()
    assert fisher.scale([0, 16, 31]).tolist() == [-1, 0, 15 / 16]
    assert fisher.scale(fisher.scale_index([-9, 0.02, 9])).tolist() == [-15 / 16, 0, 15 / 16]


def test_fishers_offset_interval():
    fisher = LuminanceQuantiser()
    assert fisher.offset([0, 127], 0.5) == pytest.approx([-127.5, 255])
    assert fisher.offset([0, 127], -0.5) == pytest.approx([0, 382.5])


@given(greys, greys, st.floats(-2, 2))
def test_any_mean_can_be_taken_to_any_other(domain_mean, range_mean, scale):
    fisher, offset = LuminanceQuantiser(), range_mean - scale * domain_mean
    rounded = fisher.offset(fisher.offset_index(offset, scale), scale)
    assert abs(rounded - offset) <= 255 * (1 + np.abs(scale)) / 127 / 2 + 1e-9
