import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core import InputError
from solver_core.formula.evaluate import Program
from solver_core.formula.parser import entries, parse, parse_definitions

x, y = 0.3, -0.7
r, theta = math.hypot(x, y), math.atan2(y, x) + 2 * math.pi


def values(text, definitions=""):
    nodes = entries(parse(text, parse_definitions(definitions)))
    return Program(nodes)({"x": np.array([x]), "y": np.array([y])}).ravel().tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2x", 2 * x),
        ("2xy", 2 * x * y),
        ("x(1-x) y", x * (1 - x) * y),
        ("sin(pi x)cos(πy)", math.sin(math.pi * x) * math.cos(math.pi * y)),
        ("r^(2/3) sin(2θ/3)", r ** (2 / 3) * math.sin(2 * theta / 3)),
        ("theta + phi + φ", 3 * theta),
        ("-x^2", -(x**2)),
        ("2^3^2", 512),
        ("2**-x", 2**-x),
        ("x^2y", x**2 * y),
        ("1/2x", x / 2),
        ("1 - x - y", 1 - x - y),
        ("x² − y⁻¹", x**2 - 1 / y),
        ("2e3x + 2e - x", 2000 * x + 2 * math.e - x),
        ("2exp(x)", 2 * math.exp(x)),
        ("sin^2(x) + cos²(x)", 1),
        ("||y| - 1| + 2|x|", 0.3 + 2 * x),
        ("√2x", math.sqrt(2) * x),
        ("x.^2 .* y", x**2 * y),
        ("np.sin(x) * math.pi", math.sin(x) * math.pi),
        (r"e^{-x} \cdot \sin\left(\pi y\right)", math.exp(-x) * math.sin(math.pi * y)),
        ("min(x, y, 1) + max(x, y)", x + y),
        ("mod(y, 0.5) + ceil(x) + heaviside(y)", 1.3),
        ("erf(x) + 2erfc(y)", math.erf(x) + 2 * math.erfc(y)),
        ("0 < x <= 1", 1),
        ("0 < y <= 1", 0),
        ("x > 0 and not y > 0", 1),
        ("x < 0 || y ≠ 0", 1),
        ("x if y > 0 else 5", 5),
        ("x < 0 ? 1 : y < 0 ? 2 : 3", 2),
        ("if(x > 0, 1, log(-x))", 1),
        ("a = 2; a x  # twice", 2 * x),
        ("u(x, y) = x y", x * y),
    ],
)
def test_formulas_mean_what_people_mean(text, expected):
    assert values(text) == [pytest.approx(expected)]


@pytest.mark.parametrize("text", ["(-2y, 2x)", "-2y, 2x", "[-y, x] * 2", "2(0, x) - (4y, 0)/2"])
def test_vectors(text):
    assert values(text) == pytest.approx([-2 * y, 2 * x])


def test_definitions_build_on_each_other_and_may_span_lines():
    definitions = "a = 2\n\nm(t, s) = a t +\n  s\nψ' = m(y, 1)"
    assert values("m(x, ψ')", definitions) == [pytest.approx(2 * x + 2 * y + 1)]


def test_polar_coordinates_move_with_the_parameters_x_and_y():
    assert values("d(y - 1, x)", "d(x, y) = r + x") == [pytest.approx(math.hypot(y - 1, x) + y - 1)]


@pytest.mark.parametrize(
    ("text", "position", "words"),
    [
        ("x +", 3, "ends too early"),
        ("(x + 1", 6, "Expected ')'"),
        ("x + 1)", 5, "not expected"),
        ("2 * sinus(x)", 4, "unknown; try 'sin"),
        ("x + sin y", 4, "needs brackets"),
        ("sin^-1(x)", 3, "after the bracket"),
        ("atan2(x)", 0, "2 arguments"),
        ("x $ y", 2, "cannot stand"),
        ("x + (1,5)", 2, "decimal"),
        ("x = 1", 0, "cannot be defined"),
        ("g(t, t) = t; 1", 5, "cannot be defined"),
        ("x + 1/0", 5, "not defined"),
        ("9^9^9", 1, "too large"),
        ("x^1e9", 1, "at most 1,000"),
        ("__import__('os').system('true')", 11, "cannot stand"),
        ("x.__class__", 1, "cannot stand"),
        ("exec(x)", 0, "unknown"),
        ("(" * 500 + "x" + ")" * 500, 40, "nests"),
        ("-" * 5000 + "x", 40, "nests"),
        ("x^" * 3000 + "x", 80, "nests"),
        ("x+" * 4000 + "x", 0, "operations"),
        ("1" * 20_000, 10_000, "longer"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_mistake_is_named_with_its_position(text, position, words):
    with pytest.raises(InputError) as refusal:
        parse(text)
    assert words in str(refusal.value)
    assert refusal.value.position == position


def test_definitions_cannot_grow_exponentially():
    lines = ["g0(t) = sin(t)", *(f"g{k + 1}(t) = g{k}(g{k}(t))" for k in range(60))]
    with pytest.raises(InputError, match="too long"):
        parse_definitions("\n".join(lines))
    with pytest.raises(InputError, match="2 × 2"):
        parse_definitions("a = (1, 1)\n" + "a = (a, a)\n" * 60)


PIECES = [*"xy2.()[]{}|,;=+-*/^<?:²√\n\\ ", "sin", "if", "else", "not", "min", "g", "1e308"]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_gives_values_or_a_position(text):
    try:
        assert 1 <= len(values(text)) <= 4
    except InputError as refusal:
        assert 0 <= refusal.position <= len(text)
