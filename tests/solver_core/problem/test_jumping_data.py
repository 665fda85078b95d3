"""Boundary values that jump, and loads that jump but balance."""

import numpy as np
import pytest

from solver_core import (
    Condition,
    InputError,
    Problem,
    Stop,
    adaptive_loop,
    initial_mesh,
    load_example,
)
from solver_core.methods.table import compile_problem
from solver_core.results.probe import values_in
from tests.meshes import rectangle

SQUARE = rectangle()
INSULATED = tuple(Condition(part, "flux", "0") for part in SQUARE.part_names)
slow = pytest.mark.slow


def last_level(problem, dofs, mesh=SQUARE, warning="jump"):
    with pytest.warns(UserWarning, match=warning):
        *_, level = adaptive_loop(mesh, problem, stop=Stop(max_dofs=dofs))
    assert level.dofs >= dofs
    return level


def at_vertex(level, point):
    """The first component of u, from each triangle around a vertex."""
    mesh = level.mesh
    around = np.flatnonzero((mesh.points[mesh.triangles] == point).all(axis=2).any(axis=1))
    assert len(around) >= 4
    return values_in(level, around, np.tile(point, (len(around), 1)))[:, 0]


@pytest.mark.parametrize(("dofs", "rel"), [(10_000, 0.05), pytest.param(50_000, 0.01, marks=slow)])
def test_the_textbook_cavity(dofs, rel):
    level = last_level(Problem(pde="stokes", conditions=[Condition("top", "moving-wall")]), dofs)
    assert at_vertex(level, (0.5, 0.5)) == pytest.approx(-0.2052, rel=rel)
    assert level.guaranteed_bound is None


@pytest.mark.parametrize(("dofs", "rel"), [(10_000, 0.01), pytest.param(50_000, 0.005, marks=slow)])
@pytest.mark.parametrize(("size", "corner"), [(1, 0), (32, 5e6)])
def test_a_plate_with_one_hot_side(size, corner, dofs, rel):
    mesh = initial_mesh(SQUARE.points * size + corner, SQUARE.triangles)
    level = last_level(Problem(dirichlet=f"y >= {corner + size:.0f}"), dofs, mesh)
    assert at_vertex(level, (corner + size / 2,) * 2) == pytest.approx(0.25, rel=rel)


def test_a_mesh_whose_vertices_are_all_jumps_is_refined():
    conditions = [Condition(part, "dirichlet", "(1, 0)") for part in ("left", "right")]
    level = last_level(Problem(pde="stokes", conditions=conditions), 500)
    assert level.estimate.estimator > 0


def test_a_plug_inflow_becomes_a_parabola():
    conditions = [Condition("left", "dirichlet", "(1, 0)"), Condition("right", "outflow")]
    level = last_level(Problem(pde="stokes", conditions=conditions), 15_000, rectangle(4, 1))
    assert at_vertex(level, (3, 0.5)).mean() == pytest.approx(1.5, rel=0.02)


@pytest.mark.parametrize(
    ("dirichlet", "places"),
    [
        ("y == 1", [(0, 1), (1, 1)]),
        ("y > 0", [(0, 0), (1, 0)]),
        ("abs(y - 1) < 3e-16", [(0, 1), (1, 1)]),
        ("x < 0.5", [(0.5, 0), (0.5, 1)]),
        ("y (abs(x - 0.3) < 1e-6)", [(0.299999, 1), (0.300001, 1)]),
        ("max(0, 1 - 1e9 abs(x - 0.37))", []),
        ("x^0.3", []),
    ],
)
def test_every_jump_is_found_and_nothing_else(dirichlet, places):
    equation = compile_problem(Problem(dirichlet=dirichlet), SQUARE)
    assert np.reshape(equation.jumps, (-1, 2)) == pytest.approx(
        np.reshape(places, (-1, 2)), abs=1e-9
    )
    assert equation.unresolved is None


@pytest.mark.parametrize("c", [0.013, 0.1, 0.25, 0.3, 1 / 3, 0.5, 0.77, 0.999])
def test_a_balanced_step_passes_and_an_unbalanced_one_does_not(c):
    inlet = Condition("left", "dirichlet", f"((y < {c})/{c}, 0)")
    for excess in (1, 1.002):
        disc = f"{excess} (hypot(x - 0.4, y - 0.55) < {c / 3}) - pi {c / 3}^2"
        outlet = Condition("right", "inflow", f"-1.5 * {excess}")
        for problem in (
            Problem(f=f"if(x < {c}, {excess * (1 - c)}, -{c})", conditions=INSULATED),
            Problem(f=disc, conditions=INSULATED),
            Problem(f="-1", conditions=INSULATED).with_condition(
                ["top"], "flux", f"{excess / c} (x < {c})"
            ),
            Problem(pde="stokes", conditions=[inlet, outlet]),
        ):
            if excess == 1:
                assert compile_problem(problem, SQUARE).unresolved is None
            else:
                with pytest.raises(InputError, match=r"∫f \+ ∫g = 0|The inflow is"):
                    compile_problem(problem, SQUARE)


@pytest.mark.parametrize("everywhere", [False, True])
def test_a_flux_that_vanishes_beside_a_singular_corner_is_no_pole(everywhere):
    mesh = load_example("l-shape").mesh
    at_corner = ~mesh.points[mesh.edges[mesh.boundary_edges]].any(axis=2).all(axis=1)
    parts = mesh.part_of_edge[mesh.boundary_edges[at_corner | everywhere]]
    problem = Problem(exact="r^(2/3) cos(2θ/3)")
    problem = problem.with_condition({mesh.part_names[part] for part in parts}, "flux")
    equation = compile_problem(problem, mesh)
    assert equation.exact_fields and not equation.obstacle


def test_the_energy_of_a_balanced_step():
    problem = Problem(f="if(x < 0.3, 0.7, -0.3)", conditions=INSULATED)
    level = last_level(problem, 5_000, warning="up to a constant")
    assert level.estimate.gradient_norm_squared == pytest.approx(0.0147, rel=1e-3)
