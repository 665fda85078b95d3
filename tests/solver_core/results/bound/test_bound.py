from dataclasses import replace

import numpy as np
import pytest

from solver_core import (
    Condition,
    Domain,
    InputError,
    Material,
    Problem,
    Shape,
    Stop,
    Strategy,
    adaptive_loop,
    initial_mesh,
    load_example,
    mesh_domain,
    record,
)
from solver_core.files.examples import EXAMPLE_NAMES
from solver_core.mesh.curves import with_curves
from solver_core.mesh.refine import refine_uniformly
from solver_core.methods.table import compile_problem
from solver_core.runs.history import supply_bounds
from solver_core.theory.companion import companion
from solver_core.theory.distances import companion_distances_squared
from solver_core.theory.energy_fall import energy_fall
from tests.meshes import graded, rectangle
from tests.nested_meshes import estimated_level

# ‖∇u‖² for f = 1, with one unit in the last place to spare.
GRADIENT_NORM_SQUARED = {"l-shape-unit-load": 0.2140759, "square": 0.0351442538, "slit": 0.32442}


def example_run(name, dofs):
    example = load_example(name)
    problem = replace(example.problem, method="crouzeix-raviart")
    # Levels are compared with finer ones, so curves must stay polygons.
    mesh = with_curves(example.mesh, example.mesh.edges[:0], example.mesh.bends[:0])
    return record(adaptive_loop(mesh, problem, Strategy(), Stop(max_dofs=dofs)))


def run_of(mesh, problem, dofs=500):
    return record(adaptive_loop(mesh, problem, Strategy(mu=0.2), Stop(max_dofs=dofs)))


def ratios(run, from_dofs=0):
    return np.array([row.guaranteed_bound / row.error for row in run.rows if row.dofs >= from_dofs])


def level_of(mesh, problem):
    return estimated_level(compile_problem(problem, mesh), mesh)


def errors_from_the_known_norm(name, run, finest):
    # With w conforming, ‖∇(u − w)‖² = ‖∇u‖² − 2 ∫ w + ‖∇w‖² for f = 1. That and the triangle
    # inequality give a lower bound of the true error, sharp if w is close to u.
    mesh = finest.mesh
    w = companion(mesh, finest.solution.u)
    gap_squared = companion_distances_squared(mesh, finest.solution.u)[1].sum()
    integral = mesh.areas @ w.at_midpoints[mesh.edges_of_triangle, 0].mean(axis=1)
    norm_squared = finest.estimate.gradient_norm_squared + gap_squared
    distance = np.sqrt(GRADIENT_NORM_SQUARED[name] - 2 * integral + norm_squared)
    falls = [energy_fall(level, finest).difference_squared for level in run.levels()]
    return np.sqrt(np.add(falls, gap_squared)) - distance


def least_errors(name, run):
    """The true error of each level, or a lower bound of it from a much finer mesh."""
    if run.equation.problem.exact:
        return np.array([row.error for row in run.rows], dtype=float)
    stop = Stop(max_dofs=10 * run.rows[-1].dofs)
    *_, last = adaptive_loop(run.mesh_at(0), run.equation.problem, Strategy(), stop)
    finest = estimated_level(run.equation, refine_uniformly(last.mesh))
    if name in GRADIENT_NORM_SQUARED:
        return errors_from_the_known_norm(name, run, finest)
    falls = [energy_fall(level, finest).difference_squared for level in run.levels()]
    return np.sqrt(falls) - finest.guaranteed_bound


@pytest.mark.parametrize("name", EXAMPLE_NAMES)
@pytest.mark.parametrize("dofs", [500, pytest.param(5_000, marks=pytest.mark.slow)])
def test_the_bound_is_above_the_error_on_every_level_of_every_example(name, dofs):
    run = example_run(name, dofs)
    bounds, errors = np.array([row.guaranteed_bound for row in run.rows]), least_errors(name, run)
    assert (bounds > errors).all()
    assert errors[-1] > bounds[-1] / 10  # Otherwise the comparison would say little.


SHARPNESS = {
    "l-shape": 1.05,
    "wave-front": 1.1,
    "kellogg": 1.1,
    "stokes-l-shape": 1.15,
    "stokes-slit": 1.15,
    "colliding-flow": 1.15,
}


@pytest.mark.parametrize("name", SHARPNESS)
def test_the_bound_is_sharp_on_the_examples(name):
    example = load_example(name)
    run = record(
        adaptive_loop(example.mesh, example.problem, stop=Stop(max_dofs=30_000)), bound=False
    )
    level = run.level_at(-1)
    assert 1 < level.guaranteed_bound / level.estimate.error < SHARPNESS[name]


def plate(*more):
    """With a square hole, and the parts "in", "out" and "top"."""
    outline = Shape("add", [(-2, -1), (2, -1), (2, 1), (-2, 1)], ["wall", "out", "top", "in"])
    hole = Shape("cut", [(-0.3, -0.3), (0.3, -0.2), (0.3, 0.3), (-0.2, 0.3)], ["hole"] * 4)
    return mesh_domain(Domain([outline, hole, *more]))


FLUXES = [Condition("out", "flux"), Condition("in", "flux")]
SLIT = Shape("slit", [(1, 0), (2, 0)])
SOURCE = "(x / r^2 + sin(2x) cos(2y), y / r^2 - cos(2x) sin(2y))"


@pytest.mark.parametrize(
    ("more", "problem", "limit"),
    [
        ([SLIT], Problem(exact="log(r) + sqrt(hypot(x-1, y)) sin(atan2(-y, 1-x)/2 + 1)",
                         conditions=[Condition("top", "flux"), Condition("hole", "flux")]), 1.1),
        ([], Problem(pde="stokes", exact=SOURCE, exact_pressure="x y", viscosity=0.01,
                     conditions=FLUXES), 1.35),
        ([], Problem(pde="stokes", exact=SOURCE, exact_pressure="x y", viscosity=1e3), 1.35),
    ],
)  # fmt: skip
def test_the_bound_is_sharp_with_holes_slits_and_outflows(more, problem, limit):
    run = run_of(plate(*more), problem, 30_000)
    assert ratios(run).min() > 1
    assert ratios(run, 30_000).max() < limit


@pytest.mark.parametrize("width", [1.0, 40.0])
@pytest.mark.parametrize(
    "exact",
    [
        "sin(5 pi x / w) sin(2 pi y)",
        "sin(16 pi x / w) exp(-16 pi y / w)",  # At first only the lifting sees this one.
        "r^0.1 cos(0.1 θ)",
        "hypot(x - w, y - 1)^0.2 cos(0.2 atan2(1 - y, w - x))",
        "hypot(x - 0.3, y)^0.4 cos(0.4 atan2(y, x - 0.3))",
    ],
)
def test_the_bound_holds_on_stretched_meshes_with_rough_boundary_values(width, exact):
    problem = Problem(exact=exact.replace("w", f"{width}"))
    assert ratios(run_of(rectangle(width), problem)).min() > 1


@pytest.mark.parametrize("k", [2, 8, 64])
@pytest.mark.parametrize("kind", ["dirichlet", "flux"])
def test_boundary_data_that_the_mesh_cannot_see_are_bounded(k, kind):
    """The data have no mean on the bottom edge. The norms are those of Fourier modes."""
    sides = [Condition(part, "flux") for part in ("left", "right") if kind == "flux"]
    wave = f"{'sin' if kind == 'dirichlet' else 'cos'}({k} pi x)"
    level = level_of(rectangle(), Problem(conditions=[Condition("bottom", kind, wave), *sides]))
    omega = k * np.pi
    norm_squared = omega / np.tanh(omega) / 2 if kind == "dirichlet" else np.tanh(omega) / omega / 2
    assert level.estimate.gradient_norm_squared < 1e-12
    assert 1 < level.guaranteed_bound / np.sqrt(norm_squared) < 4 * np.sqrt(k)


HEATER = "if(s < 0.003, (1 - (s / 0.003)^2) / 2 - log(0.003), -log(s))"


def test_the_bound_sees_a_small_heater():
    problem = Problem(exact=HEATER, definitions="s = hypot(x - 0.513, y - 0.47)")
    assert ratios(run_of(rectangle(), problem, 100)).min() > 1


@pytest.mark.parametrize("width", [1e-3, 1e-8])
def test_the_bound_sees_a_narrow_hat_of_boundary_values(width):
    """Whatever its width, a hat on the edge of a half plane has the energy 4 log(2) / π."""
    hat = Condition("bottom", "dirichlet", f"max(0, 1 - abs(x - 0.3137) / {width})")
    level = level_of(rectangle(), Problem(conditions=[hat]))
    assert 1 < level.guaranteed_bound / np.sqrt(4 * np.log(2) / np.pi) < 3


def test_the_bound_holds_at_a_contrast_of_1e12():
    layer = Shape("region", [(0.5, -1), (2, -1), (2, 2), (0.5, 2)], name="stiff")
    square = Shape("add", [(0, 0), (1, 0), (1, 1), (0, 1)], ["free", "free", "free", "left"])
    problem = Problem(
        exact="1 + (x - 0.5) cos(x + 2y) / if(x > 0.5, 1e12, 1)",
        materials=[Material("stiff", "1e12")],
        conditions=[Condition("free", "flux")],
    )
    found = ratios(run_of(mesh_domain(Domain([square, layer])), problem, 30_000))
    assert found.min() > 1
    assert found[-1] < 1.1


def test_the_bound_follows_the_units_and_ignores_the_place():
    def bound(length, diffusion, shift):
        mesh = refine_uniformly(rectangle(), 2)
        mesh = initial_mesh(length * mesh.points + shift, mesh.triangles, keep_labelling=True)
        problem = Problem(
            exact=f"exp((x - {shift}) / {length}) cos(3 (y - {shift}) / {length})",
            materials=[Material("domain", f"{diffusion}")],
            conditions=[Condition("side 1", "flux")],
        )
        return level_of(mesh, problem).guaranteed_bound / np.sqrt(diffusion)

    for case in [(1e-9, 1, 0), (1e6, 1e-20, 0), (8, 1e20, 5e6)]:
        assert bound(*case) == pytest.approx(bound(1, 1, 0), rel=1e-5)


def test_strong_anisotropy_leaves_the_bound_sharp():
    """Without the inner curl, it is 1.8 times the error here."""
    problem = Problem(exact="sin(5x + 2y)", materials=[Material("domain", "((75, 43), (43, 26))")])
    *_, level = adaptive_loop(rectangle(), problem, stop=Stop(max_dofs=8_000))
    assert 1 <= level.guaranteed_bound / level.estimate.error < 1.3


def test_an_anisotropic_material_is_a_stretched_domain():
    mesh = refine_uniformly(rectangle(), 2)
    shear = np.array([[3.0, 0.0], [2.0, 1 / 3]])
    sheared = initial_mesh(mesh.points @ shear.T, mesh.triangles, keep_labelling=True)
    (a, b), (_, c) = shear @ shear.T
    material = Material("domain", f"(({a}, {b}), ({b}, {c}))")
    plain = level_of(mesh, Problem(exact="x^2 y + 2 y^2"))
    other = level_of(
        sheared, Problem(exact="(x/3)^2 t + 2 t^2", definitions="t = 3y - 2x", materials=[material])
    )
    assert other.guaranteed_bound == pytest.approx(plain.guaranteed_bound, rel=1e-3)


@pytest.mark.parametrize("name", ["kellogg", "stokes-slit"])
def test_the_bound_holds_on_a_mesh_that_is_graded_down_to_1e_minus_27(name):
    example = load_example(name)
    origin = int(np.abs(example.mesh.points).sum(axis=1).argmin())
    mesh = refine_uniformly(graded(example.mesh, 90, origin))
    assert mesh.areas.min() < 1e-54
    level = estimated_level(compile_problem(example.problem, example.mesh), mesh)
    assert 1 < level.guaranteed_bound / level.estimate.error < 1.4


def test_squares_that_touch_in_a_point_may_have_different_values_there():
    points = [(0, 0), (1, 0), (1, 1), (0, 1), (-1, 0), (-1, -1), (0, -1)]
    mesh = initial_mesh(points, [(0, 1, 2), (0, 2, 3), (0, 4, 5), (0, 5, 6)])
    problem = Problem(dirichlet="x^2 - y^2 + if(x + y > 0, 1, 0)")
    apart = run_of(mesh, problem).rows
    together = run_of(mesh, Problem(exact="x^2 - y^2")).rows
    assert apart[0].guaranteed_bound == pytest.approx(together[0].guaranteed_bound, rel=1e-6)
    assert together[0].guaranteed_bound > together[0].error


@pytest.mark.parametrize(
    "problem", [Problem(exact="1 + x - 2y"), Problem(pde="stokes", exact="(x + y, 3 - y)")]
)
def test_an_exact_solution_has_a_bound_of_rounding_size(problem):
    level = level_of(refine_uniformly(rectangle(), 2), problem)
    assert level.estimate.error <= level.guaranteed_bound < 1e-7


def test_the_relative_bound_is_a_share_of_the_true_norm():
    """‖∇u‖ of Kellogg's solution is 0.56501, and that of u_T is above it at first."""
    rows = example_run("kellogg", 1_000).rows
    for row in rows:
        if row.relative_bound is None:
            assert row.guaranteed_bound**2 >= row.gradient_norm_squared
        else:
            assert row.relative_bound * 0.56501 >= row.guaranteed_bound
    assert rows[-1].relative_bound is not None


@pytest.mark.parametrize("measure", ["guaranteed-bound", "relative-bound"])
def test_the_bound_stops_a_run_on_the_first_level_within_the_tolerance(measure):
    example, stop = load_example("l-shape"), Stop(tolerance=0.2, measure=measure)
    *_, before, last = record(adaptive_loop(example.mesh, example.problem, stop=stop)).rows
    column = measure.replace("-", "_")
    assert getattr(last, column) <= 0.2 < getattr(before, column)


def test_a_run_without_bounds_can_be_given_them_later():
    example = load_example("colliding-flow")
    runs = [
        record(adaptive_loop(example.mesh, example.problem, stop=Stop(max_levels=4)), bound=bound)
        for bound in (True, False)
    ]
    assert [row.bound for row in runs[1].rows] == [None] * 4
    late = [row.guaranteed_bound for row in supply_bounds(runs[1])]
    assert late == pytest.approx([row.guaranteed_bound for row in runs[0].rows])
    assert list(supply_bounds(runs[1])) == []


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("problem", "why"),
    [
        (Problem(conditions=[Condition("top", "dirichlet", "1")]), "jump"),
        (Problem(dirichlet="if(x < 0.3, 1, 0)"), "jump"),
        (Problem(f="sin(1e7 x)"), "too finely"),
        (Problem(pde="stokes", conditions=[Condition("top", "moving-wall")]), "jump"),
    ],
)
def test_where_there_is_no_bound_a_reason_takes_its_place(problem, why):
    row = run_of(rectangle(), problem, 20).rows[-1]
    assert (row.guaranteed_bound, row.relative_bound) == (None, None)
    assert why in row.why_no_bound
    with pytest.raises(InputError, match=f"no guaranteed bound.*{why}"):
        next(
            adaptive_loop(rectangle(), problem, stop=Stop(tolerance=0.1, measure="relative-bound"))
        )
