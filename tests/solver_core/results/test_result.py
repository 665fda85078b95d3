"""An interval is printed with the digits that are right, and the printed one holds it."""

import re
from fractions import Fraction

import numpy as np
import pytest

from solver_core.results.result import interval_text


@pytest.mark.parametrize(
    ("value", "plus_minus", "text"),
    [
        (0.2487746, 3.3e-5, "0.24877 ± 0.00004"),
        (-10287.9492, 0.15, "-10287.9 ± 0.2"),
        (68462.3, 33.0, "(6.846 ± 0.004)e4"),
        (1.054386e-10, 7e-16, "(1.054386 ± 0.000008)e-10"),
        (0.99996, 9.5e-5, "1.0000 ± 0.0002"),
        (-1e-9, 0.02, "0.00 ± 0.03"),
        (-3e-17, 1.6e-16, "(0 ± 2)e-16"),
        (1.0, 1e-15, "1.000000000 ± 0.000000001"),
        (293.15, 0.0, "293.15 ± 0"),
        (100.0, 0.0, "100 ± 0"),
        (-0.0, 0.0, "0 ± 0"),
        (2.76743925, None, "2.767"),
        (123456.0, None, "1.235e5"),
        (np.nan, None, "–"),
    ],
)
def test_examples(value, plus_minus, text):
    assert interval_text(value, plus_minus) == text


def test_the_printed_interval_holds_the_computed_one_and_has_no_idle_digit():
    rng = np.random.default_rng(0)
    for _ in range(3_000):
        value = rng.normal() * 10 ** rng.uniform(-290, 290) ** rng.integers(2)
        plus_minus = abs(value) * 10 ** rng.uniform(-9, 3)
        pattern = r"\(?(-?[\d.]+) ± ([\d.]+)(?:\)e(-?\d+))?"
        centre, radius, power = re.fullmatch(pattern, interval_text(value, plus_minus)).groups("0")
        assert len(radius.lstrip("0.")) == 1
        assert len(centre.partition(".")[2]) == len(radius.partition(".")[2])
        centre, radius = (Fraction(it) * Fraction(10) ** int(power) for it in (centre, radius))
        assert abs(centre - Fraction(value)) + Fraction(plus_minus) <= radius <= 3 * plus_minus
