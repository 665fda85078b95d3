"""The intervals against values from other programs and from closed forms.

The values are from NGSolve or scikit-fem at two high orders or meshes. Each is given as a text, and
is good to a unit of its last digit.
"""

from dataclasses import replace
from decimal import Decimal

import pytest

from solver_core import Phase, Stop, adaptive_loop, load_example, results
from tests.known_problems import KNOWN, channel, last_level


def misses(result, text):
    """How far the result is from the value, beyond the last digit of that."""
    unit = 10.0 ** Decimal(text).as_tuple().exponent
    return max(abs(result.value - float(text)) - unit, 0.0)


@pytest.mark.parametrize("name", KNOWN)
def test_every_level_holds_the_known_values(name):
    mesh, problem, guaranteed, estimated = KNOWN[name]()
    for level in adaptive_loop(mesh, problem, stop=Stop(max_dofs=5_000)):
        if level.phase == Phase.MARK:
            for quantity, result in results(level, names=list(guaranteed)).items():
                assert result.guaranteed
                assert misses(result, guaranteed[quantity]) <= result.plus_minus, level
    for quantity, result in results(level, names=list(estimated)).items():
        assert not result.guaranteed
        assert result.note
        assert misses(result, estimated[quantity]) <= result.plus_minus, quantity


@pytest.mark.parametrize(
    ("name", "quantities"),
    [
        ("square", ["gradient_norm_squared", "integral", "u at 0.5 0.5"]),
        ("l-shape-unit-load", ["gradient_norm_squared", "integral"]),
        ("microstrip", ["flux strip", "gradient_norm_squared"]),
        ("cooled-plate", ["flux bottom", "integral", "u at 0.3 0.5"]),
    ],
)
def test_50_000_dofs_give_five_digits_for_poisson(name, quantities):
    mesh, problem, known, _ = KNOWN[name]()
    for quantity, result in results(last_level(mesh, problem, 50_000), names=quantities).items():
        assert result.guaranteed
        assert result.plus_minus <= 1e-5 * abs(result.value)
        assert quantity not in known or misses(result, known[quantity]) <= result.plus_minus


@pytest.mark.parametrize(
    ("curves", "drag", "width"), [("polygon", "0.248758", 3e-4), ("follow", "0.249924", 5e-4)]
)
def test_50_000_dofs_give_the_drag(curves, drag, width):
    (result,) = results(last_level(*channel(curves), 50_000), names=["force_x obstacle"]).values()
    assert result.guaranteed == (curves == "polygon")
    assert misses(result, drag) <= min(result.plus_minus, 1e-4 * result.value)
    assert result.plus_minus <= width * result.value


@pytest.mark.parametrize(("name", "method"), [("microstrip", "p1"), ("channel", "pressure-robust")])
def test_the_mesh_of_any_method_serves(name, method):
    mesh, problem, known, _ = KNOWN[name]()
    level = last_level(mesh, replace(problem, method=method), 3_000)
    for quantity, result in results(level, names=list(known)).items():
        assert result.guaranteed
        assert misses(result, known[quantity]) <= result.plus_minus < 0.05


@pytest.mark.parametrize(
    ("name", "corner"),
    [
        ("l-shape-unit-load", (0, 0)),
        ("slit", (0, 0)),
        ("kellogg", (0, 0)),
        ("cooled-plate", (0.6, 0)),
        ("stokes-l-shape", (0, 0)),
    ],
)
def test_an_unbounded_gradient_has_its_corner_and_no_accuracy(name, corner):
    example = load_example(name)
    level = last_level(example.mesh, example.problem, 1_000)
    (result,) = results(level, names=["max gradient"]).values()
    assert (result.plus_minus, result.guaranteed) == (None, False)
    assert "unbounded" in result.note
    assert result.place == pytest.approx(corner)
