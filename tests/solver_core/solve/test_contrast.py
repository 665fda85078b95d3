"""Stiff regions that touch no Dirichlet boundary, whose constant the matrix loses to rounding."""

import numpy as np
import pytest

from solver_core import Domain, Problem, Shape, SolverError, Stop, adaptive_loop, mesh_domain


def layered_bar(coefficients, **data):
    """Unit squares in a row, insulated at the top and the bottom."""
    count = len(coefficients)
    box = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    shapes = [Shape("add", box * (count, 1), sides=["bottom", "right", "top", "left"])]
    shapes += [Shape("region", np.add(box, (k, 0)), name=str(k)) for k in range(count)]
    problem = Problem(**data).with_condition(["top", "bottom"], "flux", "0")
    for k, coefficient in enumerate(coefficients):
        problem = problem.with_diffusion([str(k)], str(coefficient))
    return mesh_domain(Domain(shapes)), problem


def last_level(mesh, problem, dofs):
    *_, level = adaptive_loop(mesh, problem, stop=Stop(max_dofs=dofs))
    return level


@pytest.mark.parametrize("dofs", [2_000, 20_000])
@pytest.mark.parametrize(
    "coefficients",
    [
        (1, 1e6, 1),
        (1, 1e12, 1),
        (1e-12, 1, 1e-12),
        (1, 1e12, 3e12, 1, 1e8, 1e15, 1e8, 2),
    ],
)
def test_a_heated_bar_has_the_energy_of_one_dimension(coefficients, dofs):
    # The flux is c − x, with c such that u returns to 0.
    resistance, middles = 1 / np.array(coefficients), np.arange(len(coefficients)) + 0.5
    c = resistance @ middles / resistance.sum()
    energy = resistance @ ((c - middles) ** 2 + 1 / 12)
    level = last_level(*layered_bar(coefficients, f="1"), dofs)
    assert level.estimate.gradient_norm_squared == pytest.approx(energy, rel=1e-3)


def test_a_piecewise_linear_solution_is_exact_at_any_contrast():
    level = last_level(*layered_bar((1, 1e12, 1), dirichlet="300 + x"), 10_000)
    assert level.estimate.is_rounding
    assert level.estimate.gradient_norm_squared == pytest.approx(4.5, rel=1e-9)


def test_a_contrast_beyond_floating_point_is_refused():
    with pytest.raises(SolverError, match=r"contrast of A is 1e\+24"):
        last_level(*layered_bar((1, "((1, 0), (0, 1e24))", 1), f="1"), 10_000)
