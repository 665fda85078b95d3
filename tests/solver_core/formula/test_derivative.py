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
