from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crafem_gui.figures.lettering import SUPERSCRIPTS
from crafem_gui.figures.ticks import linear_ticks, log_ticks, number_text


def value_of(label):
    label = label.replace(",", "").replace("−", "-")
    plain = label.rstrip(SUPERSCRIPTS)
    if plain == label:
        return float(label)
    exponent = label[len(plain) :].translate(str.maketrans(SUPERSCRIPTS, "0123456789-+"))
    factor = plain.removesuffix("10").removesuffix("·")
    return float(f"{ {'': '1', '-': '-1'}.get(factor, factor) }e{exponent}")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1204, "1,204"),
        (-0.25, "−0.25"),
        (1.5e-6, "1.5·10⁻⁶"),
        (1e12, "10¹²"),
        (0.0, "0"),
        (-np.inf, "−∞"),
        (np.nan, "undefined"),
    ],
)
def test_numbers_read_as_in_print(value, text):
    assert number_text(value) == text


@given(st.sampled_from([0, 1, -3, 5e6]), st.floats(-7, 9), st.floats(60, 2000))
def test_linear_ticks_say_where_they_stand_and_keep_apart(low, decades, length):
    high = low + 10**decades
    ticks = linear_ticks(low, high, length, lambda _: 20)
    assert ticks.values
    said = np.array([value_of(label) for label in ticks.labels])
    assert np.abs(said - ticks.values).max() <= 1e-2 * (high - low)
    places = length * (np.array(ticks.values) - low) / (high - low)
    assert places.min() > -1 and places.max() < length + 1
    assert all(b - a >= 20 for a, b in pairwise(places))


@given(st.floats(-30, 10), st.floats(-3, 1.5), st.floats(70, 2000))
def test_log_ticks_are_at_least_two_and_keep_apart(start, size, length):
    low, high = 10**start, 10 ** (start + 10**size)
    ticks = log_ticks(low, high, length, lambda _: 20)
    assert len(ticks.values) >= 2
    assert [value_of(label) for label in ticks.labels] == pytest.approx(
        ticks.values, rel=1e-9, abs=0
    )
    places = length * np.log(np.array(ticks.values) / low) / np.log(high / low)
    assert all(b - a >= 20 - 1e-6 for a, b in pairwise(places))


def test_a_short_log_axis_keeps_its_one():
    assert "1.0" in log_ticks(0.42, 1.9, 130, lambda _: 25).labels


def test_counts_get_whole_ticks():
    assert log_ticks(4.9, 7.1, 300, lambda _: 30, integer=True).labels == ("5", "6", "7")
    assert linear_ticks(-0.1, 2.1, 900, lambda _: 30, integer=True).labels == ("0", "1", "2")
