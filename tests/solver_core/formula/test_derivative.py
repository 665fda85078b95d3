import numpy as np
import pytest

from solver_core.formula.derivative import gradient
from solver_core.formula.evaluate import Program
from solver_core.formula.expression import in_order
from solver_core.formula.parser import parse
from solver_core.formula.vocabulary import BUILT_IN, Function

UNARY = [name for name, item in BUILT_IN.items() if isinstance(item, Function) and item.arity == 1]
FORMULAS = [f"{name}({'1 + ' * name.lower().endswith('cosh')}x y^2)" for name in UNARY] + [
    "x^y",
    "2^x / (1 + y)",
    "-(x - y)^3",
    "r^(2/3) sin(2θ/3)",
    "atan2(x, -y) + hypot(x, 2y) + mod(x y, 0.3)",
    "min(x^2, y) max(x, y^2)",
    "if(x < y, x^3, x y)",
]


@pytest.mark.parametrize("text", FORMULAS)
def test_derivatives_agree_with_difference_quotients(text):
    node, step = parse(text), 1e-6
    points = np.random.default_rng(1).uniform(0.2, 0.9, (2, 20))
    function, slopes = Program([node]), Program(gradient(node))

    def at(program, points):
        return program({"x": points[0], "y": points[1]})

    for slope, shift in zip(at(slopes, points), step * np.eye(2)[:, :, None], strict=True):
        quotient = (at(function, points + shift) - at(function, points - shift))[0] / (2 * step)
        assert slope == pytest.approx(quotient, rel=1e-6, abs=1e-8)


def test_second_derivatives_stay_a_small_multiple_of_the_formula():
    node = parse("sin(x " * 30 + "y" + ")" * 30)
    second = [entry for first in gradient(node) for entry in gradient(first)]
    assert len(in_order(second)) < 25 * len(in_order([node]))


@pytest.mark.parametrize("exponent", [2.5, 2 / 3, 5.0, -1.5, 40.0])
@pytest.mark.parametrize("odd_one", [1.0, 0.0, -0.5, 1e-130, 1e130, np.inf, np.nan])
def test_a_power_and_its_derivatives_have_the_same_values_together_as_alone(exponent, odd_one):
    power = parse(f"x^({exponent!r})")
    nodes = [power, gradient(power)[0], gradient(gradient(power)[0])[0]]
    x = np.array([0.3, 7.0, odd_one])
    with np.errstate(all="ignore"):
        factors = 1, exponent, exponent * (exponent - 1)
        expected = [factor * x ** (exponent - k) for k, factor in enumerate(factors)]
    np.testing.assert_allclose(Program(nodes)({"x": x, "y": x}), expected, rtol=1e-12)
