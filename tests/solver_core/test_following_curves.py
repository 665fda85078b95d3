"""Runs that follow curves reach the values of the true domain, which are known in closed form."""

import runpy
from dataclasses import replace
from math import log, pi

import numpy as np
import pytest

from solver_core import (
    Condition,
    InputError,
    Material,
    Problem,
    Project,
    Shape,
    Stop,
    adaptive_loop,
    boundary_totals,
    evaluate,
    fitted_rate,
    load_example,
    mesh_domain,
    open_file,
    record,
    save_project,
)
from solver_core.files.write.script import write_script
from solver_core.methods.table import compile_problem
from solver_core.results.bound.pair import pair_of
from solver_core.theory.lattice import nesting
from tests.curved_domains import box, disc, followed

# Data that fit the curves must not be doubted.
pytestmark = pytest.mark.filterwarnings("error", "ignore:With flux conditions alone")

DISC = followed(disc(name="rim"))
RING = followed(disc(radius=2, sides=12, name="outer"), disc("cut", sides=7, name="inner"))


def run(domain, problem, dofs=10_000, bound=False):
    loop = adaptive_loop(mesh_domain(domain), problem, stop=Stop(max_dofs=dofs))
    return record(loop, bound=bound)


def rate(history):
    return fitted_rate([row.dofs for row in history.rows], [row.error for row in history.rows])


def test_the_round_shaft_and_what_its_polygons_miss():
    rows = run(DISC, Problem(f="2"), 50_000, bound=True).rows
    assert rows[-1].gradient_norm_squared == pytest.approx(pi / 2, rel=5e-4)
    # |∇u| is 1 on the rim, so the energy in the first lunes is about their area.
    assert rows[0].geometric_estimate ** 2 == pytest.approx(pi - 16 * np.sin(pi / 16), rel=0.25)
    assert 0.1 < rows[-1].geometric_estimate / rows[-1].guaranteed_bound < 1
    polygon = run(replace(DISC, curves="polygon"), Problem(f="2"), 2_000, bound=True).rows[-1]
    assert polygon.geometric_estimate is None
    assert polygon.gradient_norm_squared < 0.99 * pi / 2


@pytest.mark.parametrize("kind", ["dirichlet", "flux"])
@pytest.mark.parametrize("method", ["crouzeix-raviart", "p1"])
def test_the_error_on_a_disc_falls_at_the_best_rate(kind, method):
    conditions = (Condition("rim", kind),)
    problem = Problem(exact="exp(x) sin(2y) + r^2", conditions=conditions, method=method)
    history = run(followed(disc(sides=3, name="rim")), problem, bound=True)
    assert rate(history) == pytest.approx(-0.5, abs=0.05)
    for row in history.rows if method != "p1" else ():
        assert row.error <= row.guaranteed_bound + row.geometric_estimate


def test_an_exact_solution_may_have_a_kink_on_a_curved_interface():
    domain = followed(box(-1, -1, 2, 2), disc("region", radius=0.5, sides=8, name="core"))
    exact = "if(r < 0.5, r^2/10, r^2 - 0.225)"
    history = run(domain, Problem(f="-4", exact=exact, materials=(Material("core", "10"),)), 5_000)
    assert rate(history) == pytest.approx(-0.5, abs=0.08)
    wrong = Problem(exact=exact.replace("0.5", "0.4"), materials=(Material("core", "10"),))
    assert "true error is not shown" in compile_problem(wrong, history.initial_mesh).warnings[0]


def test_flux_data_must_balance_on_the_circle():
    def heated(value):
        return Problem(f="1", conditions=(Condition("rim", "flux", value),))

    for sides in (5, 32):
        level = run(followed(disc(sides=sides, name="rim")), heated("-1/2"), 40_000).level_at(-1)
        assert evaluate(level, [(0, 0)]).flat[0] == pytest.approx(1 / 8, rel=2e-3)
    compile_problem(heated("if(x > 0.3, -pi/(2 acos(0.3)), 0)"), mesh_domain(DISC))
    # This balances on the first polygon.
    with pytest.raises(InputError, match=r"∫f = 3\.14159 and ∫g = -3\.126"):
        compile_problem(heated("-cos(pi/32)/2"), mesh_domain(DISC))


def test_the_bound_holds_for_the_balanced_data_of_a_polygon():
    problem = Problem(f="1", conditions=(Condition("rim", "flux", "-1/2"),))
    level = run(followed(disc(sides=16, name="rim")), problem, 1).level_at(0)
    mesh = level.mesh
    # On a regular polygon, u = −r²/(4 apothem) has this flux and a constant load.
    apothem = np.cos(pi / len(mesh.boundary_edges))
    middles = mesh.points[mesh.edges].mean(axis=1)[mesh.edges_of_triangle]
    misses = level.solution.gradient + middles / (2 * apothem)
    error = np.sqrt(mesh.areas @ np.square(misses).sum(axis=2).mean(axis=1))
    residual = pair_of(level.equation, mesh, level.solution).flux
    np.testing.assert_allclose(residual.mean_load, 1 / apothem)
    assert error <= level.guaranteed_bound < 1.5 * error


def test_a_rotating_cylinder_drives_couette_flow():
    problem = Problem(pde="stokes", conditions=(Condition("inner", "moving-wall"),))
    row = run(RING, problem, 20_000, bound=True).rows[-1]
    # The speed is (4/r − r)/3.
    assert row.gradient_norm_squared == pytest.approx(10 * pi / 3, rel=3e-3)
    assert row.relative_bound < 0.1


def test_a_flow_through_curves_balances_on_them():
    def source(speed):
        inner, outer = (
            Condition("inner", "dirichlet", "(-nx, -ny)"),
            Condition("outer", "dirichlet", speed),
        )
        return Problem(pde="stokes", conditions=(inner, outer))

    row = run(RING, source("(nx, ny)/2"), bound=True).rows[-1]
    assert row.gradient_norm_squared == pytest.approx(1.5 * pi, rel=1e-2)
    with pytest.raises(InputError, match=r"inflow is 6\.2831. but the outflow is 6\.289"):
        compile_problem(source("0.5005 (nx, ny)"), mesh_domain(RING))


def test_convection_and_a_floating_conductor_on_circles():
    conditions = (
        Condition("outer", "convection", "0", coefficient=3),
        Condition("inner", "floating", "2 pi"),
    )
    history = run(RING, Problem(exact="log(2/r) + 1/6", conditions=conditions), 5_000)
    assert rate(history) == pytest.approx(-0.5, abs=0.08)
    assert history.rows[-1].gradient_norm_squared == pytest.approx(2 * pi * log(2), rel=2e-3)


def test_jumps_and_narrow_data_are_found_on_the_curve():
    mesh = mesh_domain(followed(disc(sides=8)))
    for text in ("if(x > 0.6, 1, 0)", "if(nx > 0.6, 1, 0)"):
        jumps = compile_problem(Problem(dirichlet=text), mesh).jumps
        np.testing.assert_allclose(jumps, [(0.6, -0.8), (0.6, 0.8)], atol=1e-9)
    spot = Condition("side 1", "flux", "exp(-((x - 0.96)^2 + (y - 0.28)^2)/1e-10)/(1e-5 sqrt(pi))")
    compile_problem(Problem(f="-1/pi", conditions=(spot,)), mesh)
    assert compile_problem(Problem(dirichlet="1 - r^2"), mesh).vanishes_on_boundary
    row = run(RING, Problem(dirichlet="if(r <= 1, 1, 0)"), 5_000).rows[-1]
    assert row.gradient_norm_squared == pytest.approx(2 * pi / log(2), rel=3e-3)


def test_a_source_that_hides_in_a_lune_is_reported():
    mesh = mesh_domain(followed(disc(sides=16)))
    squared = "((x - 0.971)^2 + (y - 0.193)^2)"
    for text in (f"if({squared} < 1e-9, 1, 0)", f"exp(-{squared}/1e-5)"):
        assert "near (0.9" in compile_problem(Problem(f=text), mesh).unresolved
    for text in ("sqrt(1 - r^2)", "if(x > 0.3, 1, 0)", "r^20"):
        assert compile_problem(Problem(f=text), mesh).warnings == ()


def test_a_stop_on_the_bound_counts_the_curves():
    stop = Stop(tolerance=0.05, measure="relative-bound")
    rows = record(adaptive_loop(mesh_domain(DISC), Problem(f="2"), stop=stop)).rows
    totals = [row.relative_bound + row.bound.relative_geometry for row in rows]
    assert totals[-1] <= 0.05 < min(totals[:-1])
    assert rows[-2].relative_bound < 0.05


def test_what_following_curves_rules_out_is_said():
    history = run(DISC, Problem(), 200)
    assert "not nested" in history.equation.outside_theorem[0]
    with pytest.raises(InputError, match="needs nested meshes"):
        nesting(history.initial_mesh, history.mesh_at(1))
    slipping = Problem(pde="stokes", conditions=(Condition("inner", "slip"),))
    with pytest.raises(InputError, match="Babuška"):
        compile_problem(slipping, mesh_domain(RING))
    touching = mesh_domain(followed(box(-2, -1, 4, 3), disc("cut")))
    assert "cannot be followed near (-0.01, -" in compile_problem(Problem(), touching).warnings[0]


@pytest.mark.parametrize("has_domain", [True, False])
def test_a_run_is_saved_and_exported_with_its_curves(tmp_path, has_domain, capsys):
    shape = Shape("add", ((0, 0), (2, 0), (0, 1)), fillets=(0.2, 0, 0), bulges=(0, 0.3, 0))
    domain = followed(shape, disc("cut", (0.6, 0.5), 0.1))
    history = run(domain, Problem(), 1_500, bound=True)
    domain = domain if has_domain else None
    path = tmp_path / "a.crafem"
    save_project(Project(mesh=history.initial_mesh, domain=domain, run=history), path)
    again = open_file(path).project
    assert (again.domain, again.run.rows) == (domain, history.rows)
    assert again.run.mesh_at(history.index).equals(history.mesh_at(history.index))

    write_script(history, tmp_path / "a.py", domain)
    assert ("fillets=[0.2, 0.0, 0.0]" in (tmp_path / "a.py").read_text("utf-8")) == has_domain
    repeated = runpy.run_path(str(tmp_path / "a.py"))["run"]
    assert repeated.rows[-1].estimator == pytest.approx(history.rows[-1].estimator)

    if has_domain:
        path.write_text(path.read_text().replace('"follow"', '"polygon"'))
        assert not open_file(path).project.mesh.follows_curves
    else:
        path.write_text(path.read_text().replace('"bends": [', '"bends": [[0, 0, 1, 1, 0, 1],'))
        with pytest.raises(InputError, match="Each curved edge"):
            open_file(path)


@pytest.mark.slow
def test_the_cylinder_reaches_the_drag_of_a_true_circle():
    example = load_example("cylinder")
    level = run(replace(example.domain, curves="follow"), example.problem, 400_000).level_at(-1)
    assert boundary_totals(level)["cylinder"].force[0] == pytest.approx(132.36, rel=2e-3)


def test_values_that_are_constant_on_a_circle_are_not_doubted():
    far = followed(disc(centre=(5e5, 5e5), name="rim"))
    problem = Problem(f="1", dirichlet="1 + log(hypot(x - 5e5, y - 5e5))")
    assert compile_problem(problem, mesh_domain(far)).warnings == ()


@pytest.mark.parametrize("h", [1e-4, 1e-7])
def test_the_estimate_counts_the_heat_that_a_weakly_cooled_polygon_lacks(h):
    cooled = Condition("rim", "convection", "300", h)
    problem = Problem(f="1", exact=f"300 + 0.5 / {h} + (1 - r^2) / 4", conditions=[cooled])
    for row in run(DISC, problem, 1_000, bound=True).rows:
        assert row.error < row.guaranteed_bound + row.geometric_estimate < 2 * row.error
