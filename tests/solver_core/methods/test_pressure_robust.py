"""A gradient in f moves the pressure alone."""

from dataclasses import replace

import numpy as np
import pytest
import skfem
from scipy.sparse import bmat
from skfem.helpers import ddot, div, grad

from solver_core import (
    Condition,
    Domain,
    Phase,
    Problem,
    Stop,
    adaptive_loop,
    boundary_totals,
    fitted_rate,
    load_example,
    mesh_domain,
    record,
)
from solver_core.level import Level, estimated, solved
from solver_core.mesh.refine import refine_uniformly
from solver_core.theory.along_run import total_error, total_errors_against_finest
from tests.meshes import l_shape, randomly_refined, rectangle
from tests.twins import SHAPES, Twin, level_of

CUBIC = "1e5 (x^3 + x^2 y - x y^2 + 2y^3)"
GRADIENT = "1e5 (3x^2 + 2x y - y^2)", "1e5 (x^2 - 2x y + 6y^2)"
DISTANCE = "((x - 0.3)^2 + (y - 0.6)^2)"


def flow(f="", **more):
    return Problem(pde="stokes", method="pressure-robust", f=f, **more)


def holed():
    return mesh_domain(Domain(SHAPES[:2]))


def levels(mesh, problem, dofs):
    loop = adaptive_loop(mesh, problem, stop=Stop(max_dofs=dofs))
    return [level for level in loop if level.phase == Phase.MARK]


def require_same_flow(plain, heavy, rounding):
    assert len(plain) == len(heavy) > 3
    for one, other in zip(plain, heavy, strict=True):
        assert np.array_equal(one.mesh.triangles, other.mesh.triangles)
        assert np.abs(one.solution.u - other.solution.u).max() < rounding
        indicators = (np.sqrt(level.estimate.indicator_squared) for level in (one, other))
        assert np.abs(np.subtract(*indicators)).max() < 10 * rounding


@pytest.mark.parametrize(
    ("mesh", "f", "more"),
    [
        (rectangle, ("-y", "x"), {}),
        (l_shape, ("-y", "x"), {"viscosity": 1e-3}),
        (holed, ("sin(3y)", "x^2"), {"dirichlet": "(y^2, x)", "viscosity": 7}),
        (holed, ("0", "0"), {"conditions": [Condition("top", "moving-wall", "x (2 - x)")]}),
        (rectangle, ("0", "if(x < 0.37, -1, 1)"), {}),
        (rectangle, ("0", f"1e6 exp(-1e6 {DISTANCE})"), {}),
    ],
    ids=["square", "viscosity", "hole-and-data", "lid", "jump", "narrow"],
)
def test_the_gradient_of_a_cubic_changes_no_velocity_indicator_or_mesh(mesh, f, more):
    plain = levels(mesh(), flow(f"({f[0]}, {f[1]})", **more), 5_000)
    heavy = flow(f"({f[0]} + {GRADIENT[0]}, {f[1]} + {GRADIENT[1]})", **more)
    require_same_flow(plain, levels(mesh(), heavy, 5_000), 1e-9 / heavy.viscosity)


def test_the_paper_s_method_lacks_this():
    heavy = flow(f"({GRADIENT[0]}, {GRADIENT[1]})")
    mesh = refine_uniformly(rectangle(), 4)
    assert np.abs(level_of(heavy, mesh).solution.u).max() < 1e-10
    assert np.abs(level_of(replace(heavy, method="crouzeix-raviart"), mesh).solution.u).max() > 10


def test_a_pressure_that_the_load_and_a_traction_share_moves_nothing():
    plain = flow("(-y, x)", conditions=[Condition("right", "outflow")])
    traction = Condition("right", "flux", f"(-{CUBIC}, 0)")
    heavy = flow(f"(-y + {GRADIENT[0]}, x + {GRADIENT[1]})", conditions=[traction])
    require_same_flow(*(levels(rectangle(), item, 3_000) for item in (plain, heavy)), 1e-9)


def test_gravity_does_drive_a_flow_through_a_free_outflow():
    problem = flow("(0, -1)", conditions=[Condition("right", "outflow")])
    robust, plain = (
        levels(rectangle(), item, 10_000)[-1].estimate.gradient_norm_squared
        for item in (problem, replace(problem, method="crouzeix-raviart"))
    )
    assert robust == pytest.approx(plain, rel=0.03) and robust > 0.005


def test_the_load_is_tested_with_the_raviart_thomas_interpolant():
    mesh = randomly_refined(holed(), np.random.default_rng(4), 3)
    twin = Twin(mesh, skfem.ElementVector(skfem.ElementTriCR()))
    fluxes = twin.basis.with_element(skfem.ElementTriRT0())
    constants = twin.basis.with_element(skfem.ElementTriP0())
    against_fluxes = skfem.LinearForm(
        lambda v, w: w.x[0] * w.x[1] * v[0] + (1 - w.x[0] ** 2) * v[1]
    ).assemble(fluxes)
    facets = np.arange(mesh.n_edges)
    sides = skfem.FacetBasis(twin.twin, fluxes.elem, facets=facets)
    own_flux = skfem.LinearForm(lambda v, w: (v * w.n).sum(axis=0)).assemble(sides)
    normals = np.asarray(sides.normals)[:, :, 0] * sides.dx.sum(axis=1)
    load = np.zeros(twin.basis.N + mesh.n_triangles)
    load[twin.basis.facet_dofs] = normals * against_fluxes / own_flux
    viscous = skfem.BilinearForm(lambda u, v, _: 3 * ddot(grad(u), grad(v))).assemble(twin.basis)
    divergence = skfem.BilinearForm(lambda u, q, _: -div(u) * q).assemble(twin.basis, constants)
    walls = dict.fromkeys(("left", "top", "bottom", "hole"), lambda x, y: [0 * x, 0 * x])
    expected = twin.solve(bmat([[viscous, divergence.T], [divergence, None]], "csr"), load, walls)

    problem = flow("(x y, 1 - x^2)", viscosity=3, conditions=[Condition("right", "outflow")])
    solution = level_of(problem, mesh).solution
    assert np.abs(solution.u - expected[twin.dofs_of_edge]).max() < 1e-10
    assert np.abs(solution.pressure - expected[-mesh.n_triangles :]).max() < 1e-10


@pytest.mark.parametrize(
    ("f", "curl", "step"), [("(-y, 2x)", 3, 0), ("(-y, if(x < 0.5, 1, 6))", 1, 5)]
)
def test_the_indicator_has_the_curl_and_the_tangential_jump_of_f(f, curl, step):
    mesh = refine_uniformly(rectangle(), 2)
    level = level_of(flow(f, viscosity=2), mesh)
    ends = mesh.points[mesh.edges]
    sides = np.append(level.solution.gradient, np.zeros((1, 2, 2)), axis=0)[mesh.triangles_of_edge]
    jumps = np.einsum("ecd,ed->ec", sides[:, 0] - sides[:, 1], ends[:, 1] - ends[:, 0])
    volume = np.bincount(mesh.edges_of_triangle.ravel(), np.repeat(mesh.areas**3 * curl**2, 3))
    across = (ends[:, :, 0] == 0.5).all(axis=1) * np.ptp(ends[:, :, 1], axis=1) ** 4 * step**2
    expected = (volume + across) / 2 + 2 * (jumps**2).sum(axis=1)
    assert level.estimate.indicator_squared == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("f", "same"),
    [
        ("sign(x - 0.37)", "(x - 0.37) / abs(x - 0.37)"),
        ("sign(x - 0.37)", "(x - 0.37) / sqrt((x - 0.37)^2)"),
        ("sign(x - 0.37) pi/2 - atan((x - 0.37) / (y + 1))", "atan((y + 1) / (x - 0.37))"),
        (f"if({DISTANCE} < 1e-6, 1, 0)", f"if({DISTANCE} < 1e-6, 1001, 1000)"),
        (f"y exp(-1e6 {DISTANCE})", f"y (1e3 + exp(-1e6 {DISTANCE}))"),
    ],
)
def test_a_jump_or_a_small_drop_is_seen_however_it_is_written(f, same):
    one, other = (level_of(flow(f"(0, {item})"), rectangle()).estimate for item in (f, same))
    assert other.estimator == pytest.approx(one.estimator, rel=1e-3) and not other.is_rounding


@pytest.mark.parametrize("f", ["if(x < 0.37, -1, 1)", f"1e6 exp(-1e6 {DISTANCE})"])
def test_both_methods_agree_where_f_jumps_or_is_narrow(f):
    robust, plain = (
        levels(rectangle(), replace(flow(f"(0, {f})"), method=method), 10_000)
        for method in ("pressure-robust", "crouzeix-raviart")
    )
    norms = [run[-1].estimate.gradient_norm_squared for run in (robust, plain)]
    assert norms[0] == pytest.approx(norms[1], rel=0.02)
    rate = fitted_rate([item.dofs for item in robust], [item.estimate.estimator for item in robust])
    assert rate == pytest.approx(-0.5, abs=0.05)


def test_what_refine_hands_on_is_what_a_fresh_level_has():
    problem = flow(f"(y^2, if({DISTANCE} < 0.04, x, 0))")
    *_, level = levels(rectangle(), problem, 1_000)
    fresh = estimated(solved(Level(level.equation, level.mesh))).estimate
    assert level.estimate.indicator_squared == pytest.approx(fresh.indicator_squared, rel=1e-5)


def test_layers_at_rest_stay_at_rest():
    *_, level = levels(rectangle(), flow("(0, if(y < 0.37, -1e4, -1))"), 1_000)
    assert np.abs(level.solution.u).max() < 1e-6


def test_at_rest_the_run_ends_and_the_forces_are_the_weight_and_the_buoyancy():
    loop = adaptive_loop(holed(), flow("(0, -1e6)"))
    *_, level = (next(loop) for _ in range(3))
    with pytest.raises(StopIteration, match="estimator of the velocity is zero"):
        next(loop)
    totals = boundary_totals(level)
    assert totals["hole"].force == pytest.approx((0, 1e6 * 0.045), abs=1e-6)
    assert sum(item.force[1] for item in totals.values()) == pytest.approx(-1e6 * (2 - 0.045))


def test_under_gravity_the_paper_s_method_has_about_a_hundred_times_the_error():
    example = load_example("gravity")
    robust, plain = (
        record(adaptive_loop(example.mesh, problem, stop=Stop(max_dofs=15_000)), bound=False)
        for problem in (example.problem, replace(example.problem, method="crouzeix-raviart"))
    )
    at_equal_dofs = [run.rows[-1].error * run.rows[-1].dofs ** 0.5 for run in (plain, robust)]
    assert 80 < np.divide(*at_equal_dofs) < 150
    columns = robust.columns()
    for norm in ("estimator", "error"):
        assert fitted_rate(columns["dofs"], columns[norm]) == pytest.approx(-0.5, abs=0.05)

    # The estimator follows the total error, from which the pressure must be left out.
    ratios = [row.estimator / total_error(row, robust.equation) for row in robust.rows]
    assert 1 < min(ratios) < max(ratios) < 4
    judged = list(total_errors_against_finest(robust))
    assert judged[-1] == pytest.approx(
        robust.rows[len(judged) - 1].estimator / ratios[len(judged) - 1], rel=0.1
    )
