from dataclasses import astuple

import numpy as np
import pytest

from solver_core import Material, Problem, Stop, Strategy, adaptive_loop, load_example, record
from solver_core.level import Phase, rewound
from solver_core.loop import resume_loop
from solver_core.mesh.refine import refine
from solver_core.methods.table import compile_problem
from solver_core.runs.history import Run
from solver_core.theory.along_run import Measured, measure, total_error, total_errors_against_finest
from solver_core.theory.distances import distances_squared
from solver_core.theory.energy_fall import energy_fall
from solver_core.theory.interpolation import interpolate
from solver_core.theory.lattice import nesting
from tests.meshes import l_shape, rectangle
from tests.nested_meshes import estimated_level, nested_pair, seeds

POISSON = Problem(f="1 + 3x - y^2")
STOKES = Problem(pde="stokes", f="(x y - y, x^2)")
DIFFUSION = Problem(f="1", materials=(Material("domain", "((0.02, 0.01), (0.01, 0.5))"),))
SMOOTH_FLOW = Problem(
    pde="stokes",
    exact="(2 x^2 (1-x)^2 y (1-y) (1-2y), -2 y^2 (1-y)^2 x (1-x) (1-2x))",
    exact_pressure="(x - y) / 10",
)
problems = pytest.mark.parametrize("problem", [POISSON, STOKES], ids=["poisson", "stokes"])


def run_of(mesh, problem, dofs, **strategy):
    return record(adaptive_loop(mesh, problem, Strategy(**strategy), Stop(max_dofs=dofs)))


def steps(run):
    return [item.steps[-1] for item in measure(Measured(run))]


def nested_levels(problem, seed):
    coarse, fine = nested_pair(seed)
    equation = compile_problem(problem, coarse)
    return estimated_level(equation, coarse), estimated_level(equation, fine)


@pytest.mark.parametrize("problem", [POISSON, STOKES, DIFFUSION], ids=["poisson", "stokes", "A"])
@seeds(*range(8))
def test_the_fall_lies_between_the_explicit_bounds(problem, seed):
    fall = energy_fall(*nested_levels(problem, seed))
    assert 0 < fall.lower_bound <= fall.energy <= fall.upper_bound


def test_the_fall_from_two_triangles_to_four_by_hand():
    """With f = 1, u_T is 1/24 on the square's diagonal, and u_T* on all four half diagonals."""
    coarse, equation = rectangle(), compile_problem(Problem(f="1"), rectangle())
    fine = refine(coarse, [0]).mesh
    fall = energy_fall(estimated_level(equation, coarse), estimated_level(equation, fine))
    constant_squared = (2 * 0.1893) ** 2
    assert fall.energy == pytest.approx((1 / 144 + 1 / 4) - (1 / 72 + 1 / 8))
    assert fall.difference_squared == pytest.approx(1 / 72)
    assert fall.data_squared == pytest.approx(1 / 2)
    assert fall.indicators_squared == pytest.approx(1 / 2)
    assert fall.lower_bound == pytest.approx(1 / 288 + (1 / 4 - constant_squared) / 2)
    assert fall.upper_bound == pytest.approx(1 / 96 + (1 / 2 + constant_squared) / 2)


@problems
@pytest.mark.parametrize(
    "strategy",
    [
        "modified-maximum",
        *(pytest.param(s, marks=pytest.mark.slow) for s in ("doerfler", "uniform")),
    ],
)
def test_the_energy_never_rises_on_a_40_to_1_rectangle(problem, strategy):
    run = run_of(rectangle(40.0, 1.0), problem, 1_000, name=strategy)
    falls = [step.fall for step in steps(run)]
    assert len(falls) == len(run.rows) - 1 >= 4
    assert all(0 < fall.lower_bound <= fall.energy <= fall.upper_bound for fall in falls)
    assert [fall.energy for fall in falls] == pytest.approx(-np.diff([r.energy for r in run.rows]))


@problems
def test_the_fall_and_the_quasi_error_are_equivalent_to_the_bisected_indicators(problem):
    falls = [step.fall for step in steps(run_of(l_shape(), problem, 3_000))]
    falls += [energy_fall(*nested_levels(problem, seed)) for seed in (0, 6, 10, 12)]
    for fall in falls:
        assert 0.02 < fall.ratio < 0.5
        assert 0.05 < (fall.difference_squared + fall.data_squared) / fall.indicators_squared < 1.5


@seeds(*range(8))
def test_the_pressure_is_bounded_by_the_velocity_and_the_data(seed):
    fall = energy_fall(*nested_levels(STOKES, seed))
    assert 0 < fall.pressure_difference_squared < 2 * (fall.difference_squared + fall.data_squared)


@problems
@seeds(*range(8))
def test_the_coarse_solution_is_a_quasi_best_approximation(problem, seed):
    coarse, fine = nested_levels(problem, seed)
    fall, u = energy_fall(coarse, fine), fine.solution.u
    best = distances_squared(coarse.mesh, interpolate(coarse.mesh, fine.mesh, u), fine.mesh, u)
    least, pressure = best[1].sum(), fine.solution.pressure
    right_side = least + fall.data_squared
    if pressure is not None:
        parents, areas = nesting(coarse.mesh, fine.mesh).parent_of_triangle, fine.mesh.areas
        projection = np.bincount(parents, areas * pressure) / coarse.mesh.areas
        right_side += areas @ (pressure - projection[parents]) ** 2
    assert least <= fall.difference_squared <= right_side


@pytest.mark.parametrize("name", ["l-shape", "flow"])
def test_estimator_total_error_and_distance_to_the_limit_energy_are_equivalent(name):
    is_stokes = name == "flow"
    mesh, problem = (
        (rectangle(), SMOOTH_FLOW) if is_stokes else (l_shape(), load_example(name).problem)
    )
    run = run_of(mesh, problem, 8_000, mu=0.2)
    assert not run.equation.outside_theorem
    rows = [row for row in run.rows if row.dofs > 50]
    ratios = [row.estimator / total_error(row, run.equation) for row in rows]
    # The constants are unknown. What can be checked is that the ratio settles as the mesh grows.
    settled = [ratio for row, ratio in zip(rows, ratios, strict=True) if row.dofs > 2_000]
    assert len(settled) >= 3
    assert max(settled) < 1.1 * min(settled)
    assert all(settled[-1] / 2 < ratio < 2 * settled[-1] for ratio in ratios)
    limit = rows[-1].gradient_norm_squared / 2
    ratios = [(row.energy - limit) / total_error(row, run.equation) ** 2 for row in rows[:-2]]
    assert 0 < max(ratios) < 2.5 * min(ratios)

    against_finest = list(total_errors_against_finest(run))
    assert 3 <= len(against_finest) < len(run.rows) - 1
    for row, value in zip(run.rows, against_finest, strict=False):
        assert value == pytest.approx(total_error(row, run.equation), rel=0.05)


def test_without_an_exact_solution_there_is_no_total_error():
    run = run_of(l_shape(), POISSON, 1)
    assert total_error(run.rows[0], run.equation) is None
    assert list(total_errors_against_finest(run)) == list(steps(run)) == []


@pytest.mark.parametrize("mu", [0.1, 0.9])
def test_the_closure_ratio_is_bounded(mu):
    run = run_of(l_shape(), POISSON, 1_500, mu=mu)
    for item in measure(Measured(run)):
        step, level = item.steps[-1], item.level
        kept = (level.mesh.triangles < 8).all(axis=1).sum()
        marked = sum(row.marked for row in run.rows[: level.index])
        assert step.closure_ratio == (level.mesh.n_triangles - kept) / marked
        assert 1 <= step.closure_ratio < 15
    assert level.index == run.index > 3


def test_measuring_goes_on_where_a_shorter_run_ended():
    long = run_of(l_shape(), STOKES, 400)
    *_, known = measure(Measured(long.with_level(long.level_at(2))))
    assert known.is_complete
    assert list(measure(known)) == []
    resumed = list(measure(known.carried_over(long)))
    assert len(resumed) == len(long.rows) - 3 > 0
    falls = [[step.fall.energy for step in some] for some in (resumed[-1].steps, steps(long))]
    assert falls[0] == pytest.approx(falls[1], rel=1e-12)


def test_only_the_steps_before_a_run_turned_off_are_carried_over():
    run = run_of(l_shape(), POISSON, 200)
    *_, known = measure(Measured(run))
    turned = run
    for level in resume_loop(
        rewound(run.level_at(2), Phase.ESTIMATE), Strategy("uniform"), Stop(max_levels=5)
    ):
        turned = turned.with_level(level)
    kept = known.carried_over(turned)
    assert kept.steps == known.steps[:2]
    *_, result = measure(kept)
    found, expected, other = (
        np.array([(*astuple(step.fall), step.closure_ratio) for step in some])
        for some in (result.steps, steps(turned), steps(run)[:4])
    )
    assert found == pytest.approx(expected, rel=1e-12)
    assert found != pytest.approx(other, rel=1e-3)
    assert known.carried_over(Run(run.equation, run.initial_mesh)).steps == ()
    assert known.carried_over(run_of(l_shape(), Problem(f="2"), 200)).steps == ()
