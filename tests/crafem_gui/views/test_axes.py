import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crafem_gui.figures.chart import Axis
from crafem_gui.figures.theme import Style
from crafem_gui.views.axes import NumberAxis

pytestmark = pytest.mark.usefixtures("qapp")
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"


def value_of(label):
    label = label.replace(",", "").replace("−", "-")
    plain = label.rstrip(SUPERSCRIPTS)
    if plain == label:
        return float(label)
    exponent = label[len(plain) :].translate(str.maketrans(SUPERSCRIPTS, "0123456789-+"))
    factor = plain.removesuffix("10").removesuffix("·")
    return float(f"{ {'': '1', '-': '-1'}.get(factor, factor) }e{exponent}")


def ticks(axis, low, high, length):
    item = NumberAxis("left")
    item.describe(axis, Style())
    places = item.tickValues(low, high, length)[0][1]
    return np.array(places), item.tickStrings(places)


@given(st.sampled_from([0, 1, -3, 5e6]), st.floats(-6, 9), st.floats(120, 2000))
def test_linear_ticks_say_where_they_stand_and_keep_apart(low, decades, length):
    places, labels = ticks(Axis(), low, low + 10**decades, length)
    assert len(places) >= 2
    assert np.abs([value_of(label) for label in labels] - places).max() <= 1e-2 * 10**decades
    assert np.diff(places).min() / 10**decades * length >= 20


@given(st.floats(-30, 10), st.floats(-3, 1.5), st.floats(120, 2000))
def test_log_ticks_are_at_least_two_and_keep_apart(low, size, length):
    places, labels = ticks(Axis(log=True), low, low + 10**size, length)
    assert len(places) >= 2
    assert [value_of(label) for label in labels] == pytest.approx(10**places, rel=1e-9, abs=0)
    assert np.diff(places).min() / 10**size * length >= 20


def test_counts_get_whole_ticks():
    assert ticks(Axis(log=True, integer=True), *np.log10([4.9, 7.1]), 300)[1] == ["5", "6", "7"]
    assert ticks(Axis(integer=True), -0.1, 2.1, 900)[1] == ["0", "1", "2"]


def test_a_power_at_the_very_end_does_not_count():
    assert {"0.1", "0.2", "0.5"} <= set(ticks(Axis(log=True), -1.35, 0.01, 205)[1])


@given(st.floats(1, 7), st.floats(-5, 0), st.booleans())
def test_an_axis_of_counts_keeps_two_numbers_in_any_zoom(decades, zoom, log):
    low, high = 10**decades, 10**decades * (1 + 10**zoom)
    axis = Axis(log=log, integer=True)
    places, labels = ticks(axis, *axis.coordinates([low, high]), 300)
    assert len(set(labels)) >= 2
    assert [value_of(label) for label in labels] == pytest.approx(axis.values(places), rel=1e-9)
