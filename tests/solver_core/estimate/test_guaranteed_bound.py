import numpy as np
import pytest

from solver_core import (
    Condition,
    InputError,
    Material,
    Problem,
    Stop,
    Strategy,
    adaptive_loop,
    load_example,
    record,
)
from solver_core.estimate.guaranteed_bound import why_no_guaranteed_bound
from solver_core.examples import EXAMPLE_NAMES
from solver_core.mesh.refine import refine_uniformly
from solver_core.problem.compile import compile_problem
from solver_core.theory.companion import companion
from solver_core.theory.distances import companion_distances_squared
from solver_core.theory.energy_fall import energy_fall
from tests.meshes import rectangle
from tests.nested_meshes import distances_to_quadratic, estimated_level, nested_pair, seeds

# ‖∇u‖² for f = 1, with one unit in the last place to spare.
GRADIENT_NORM_SQUARED = {"l-shape-unit-load": 0.2140759, "square": 0.0351442538, "slit": 0.32442}


def example_run(name, dofs):
    example = load_example(name)
    return record(adaptive_loop(example.mesh, example.problem, Strategy(), Stop(max_dofs=dofs)))


@seeds(*range(8))
def test_the_bound_is_the_formula_with_the_companion_operator(seed):
    mesh = nested_pair(seed)[1]
    level = estimated_level(compile_problem(Problem(f="2x - y - 0.3"), mesh), mesh)
    corners = mesh.points[mesh.triangles]
    f = corners @ (2, -1) - 0.3
    sides_squared = ((corners - np.roll(corners, 1, axis=1)) ** 2).sum(axis=2)
    deviation = np.sqrt(mesh.areas * f.var(axis=1) / 4)
    data = np.abs(f.mean(axis=1)) * np.sqrt(mesh.areas * sides_squared.sum(axis=1)) / 12
    data += np.sqrt(sides_squared.max(axis=1)) / np.pi * deviation
    u = level.solution.u
    nonconformity = distances_to_quadratic(mesh, u, companion(mesh, u))[1]
    assert level.guaranteed_bound**2 == pytest.approx(data @ data + nonconformity, rel=1e-10)


@pytest.mark.parametrize("name", EXAMPLE_NAMES)
@pytest.mark.parametrize("dofs", [500, pytest.param(20_000, marks=pytest.mark.slow)])
def test_the_bound_is_above_the_error_on_every_level_of_every_example(name, dofs):
    example = load_example(name)
    if why_no_guaranteed_bound(compile_problem(example.problem, example.mesh)):
        assert name not in ("l-shape", "peak", *GRADIENT_NORM_SQUARED)
        return
    run = example_run(name, dofs)
    if name not in GRADIENT_NORM_SQUARED:
        assert all(row.guaranteed_bound > row.error for row in run.rows)
        return
    # With w conforming, ‖∇(u − w)‖² = ‖∇u‖² − 2 ∫ w + ‖∇w‖² for f = 1. That and the triangle
    # inequality give an upper bound of the true error, sharp if w is close to u.
    longer = example_run(name, 4 * dofs)
    mesh = refine_uniformly(longer.mesh_at(longer.index))
    finest = estimated_level(run.equation, mesh)
    w = companion(mesh, finest.solution.u)
    gap_squared = companion_distances_squared(mesh, finest.solution.u)[1].sum()
    integral = mesh.areas @ w.at_midpoints[mesh.edges_of_triangle, 0].mean(axis=1)
    norm_squared = finest.estimate.gradient_norm_squared + gap_squared
    distance = np.sqrt(GRADIENT_NORM_SQUARED[name] - 2 * integral + norm_squared)
    for level in run.levels():
        to_w = np.sqrt(energy_fall(level, finest).difference_squared + gap_squared)
        assert level.guaranteed_bound > to_w + distance


def test_the_bound_is_within_a_factor_2_on_the_l_shape():
    rows = [row for row in example_run("l-shape", 30_000).rows if row.dofs > 10_000]
    assert len(rows) >= 2
    assert all(1 < row.guaranteed_bound / row.error < 2 for row in rows)


@pytest.mark.parametrize("width", [1.0, 40.0])
def test_the_bound_holds_on_stretched_and_unresolved_meshes(width):
    problem = Problem(exact=f"sin(5 pi x / {width}) sin(2 pi y)")
    run = record(adaptive_loop(rectangle(width), problem, Strategy(), Stop(max_dofs=1_000)))
    assert all(row.guaranteed_bound > row.error for row in run.rows)


def test_the_bound_stops_a_run_with_the_error_below_the_tolerance():
    example, stop = load_example("l-shape"), Stop(tolerance=0.2, measure="guaranteed-bound")
    *_, before, last = record(adaptive_loop(example.mesh, example.problem, stop=stop)).rows
    assert last.error < last.guaranteed_bound <= 0.2 < before.guaranteed_bound


@pytest.mark.parametrize(
    "problem",
    [
        Problem(pde="stokes"),
        Problem(dirichlet="x"),
        Problem(conditions=(Condition("top", "flux"),)),
        Problem(materials=(Material("domain", "2"),)),
    ],
)
def test_where_the_bound_is_not_valid_it_is_neither_computed_nor_a_stopping_rule(problem):
    mesh = rectangle()
    assert estimated_level(compile_problem(problem, mesh), mesh).guaranteed_bound is None
    with pytest.raises(InputError, match="guaranteed bound"):
        next(adaptive_loop(mesh, problem, stop=Stop(tolerance=0.1, measure="guaranteed-bound")))
