"""Results scale with A and ν as the equations say, and the meshes do not notice."""

from dataclasses import replace

import numpy as np
import pytest

from solver_core import (
    Condition,
    InputError,
    Material,
    Problem,
    Stop,
    adaptive_loop,
    fitted_rate,
    load_example,
    record,
)
from solver_core.results.boundary_totals import force_of_part
from tests.meshes import rectangle
from tests.random_domains import random_mesh


def last_level(mesh, problem, dofs=1_500):
    *_, level = adaptive_loop(mesh, problem, stop=Stop(max_dofs=dofs))
    return level


def in_units(problem, factor):
    if problem.pde == "stokes":
        return replace(problem, viscosity=factor, definitions=f"k = {factor}")
    return replace(problem, materials=(Material("domain", f"{factor} ((2, 1), (1, 3))"),))


@pytest.mark.parametrize("factor", [1e-9, 400])
@pytest.mark.parametrize(
    "problem",
    [
        Problem(exact="sin(2x + y^2)"),
        Problem(pde="stokes", exact="(sin(2y), exp(x))", exact_pressure="k x y"),
    ],
)
def test_the_units_of_the_coefficient_change_no_mesh(problem, factor):
    mesh = random_mesh(1)
    problem = problem.with_condition(mesh.part_names[:2], "flux")
    plain, scaled = (last_level(mesh, in_units(problem, k)) for k in (1, factor))
    assert np.array_equal(plain.mesh.points, scaled.mesh.points)
    assert scaled.solution.u == pytest.approx(plain.solution.u, abs=1e-8)
    powers = {"estimator": 0.5, "error": 0.5, "oscillation": 0.5, "energy": 1}
    for name, power in (
        powers | ({"pressure_error": 1} if plain.equation.is_stokes else {})
    ).items():
        found = getattr(scaled.estimate, name) / factor**power
        assert found == pytest.approx(getattr(plain.estimate, name), rel=1e-7)


def test_only_the_weighted_indicator_reaches_the_rate_for_a_large_diffusion():
    example = load_example("l-shape")
    rates = []
    for indicator in ("weighted", "unweighted"):
        problem = replace(example.problem.with_diffusion(["domain"], "400"), indicator=indicator)
        rows = record(adaptive_loop(example.mesh, problem, stop=Stop(max_dofs=10_000))).rows
        rates.append(fitted_rate([row.dofs for row in rows], [row.error for row in rows]))
    assert rates[0] == pytest.approx(-0.5, abs=0.04)
    assert rates[1] > -0.4


def test_pressure_drop_and_wall_force_of_a_viscous_channel():
    conditions = (Condition("left", "inflow"), Condition("right", "outflow"))
    problem = Problem(pde="stokes", viscosity=0.1, conditions=conditions)
    level = last_level(rectangle(3, 1), problem, 20_000)
    x = level.mesh.points[level.mesh.triangles, 0].mean(axis=1)
    assert np.polyfit(x, level.solution.pressure, 1)[0] == pytest.approx(-0.8, rel=0.01)
    force = force_of_part(level)
    assert force[[0, 2], 0] == pytest.approx(1.2, rel=0.01)
    # On the inlet, ∇uᵀn has the part ν ∂u₁/∂y, which adds up to nothing.
    assert force[3] == pytest.approx((-2.4, 0), abs=0.03)


def test_the_force_of_a_shear_flow_has_both_halves_of_the_strain():
    level = last_level(rectangle(), Problem(pde="stokes", viscosity=5, dirichlet="(y, 0)"))
    assert force_of_part(level) == pytest.approx(np.array([(5, 0), (0, -5), (-5, 0), (0, 5)]))


@pytest.mark.parametrize(
    "problem",
    [Problem(pde="stokes", viscosity=value) for value in (0, -1, np.nan, np.inf)]
    + [Problem(viscosity=2)],
)
def test_an_unusable_viscosity_is_refused(problem):
    with pytest.raises(InputError, match="viscosity"):
        adaptive_loop(rectangle(), problem)
