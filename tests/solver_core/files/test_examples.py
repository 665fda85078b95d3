"""Each example reaches the value or the slope that the literature gives."""

import re
from functools import cache
from importlib.resources import files

import numpy as np
import pytest
from scipy.optimize import newton

from solver_core import (
    InputError,
    Phase,
    Stop,
    Strategy,
    adaptive_loop,
    fitted_rate,
    load_example,
    record,
)
from solver_core.domain.meshing import mesh_domain
from solver_core.files.examples import EXAMPLE_NAMES, list_examples
from solver_core.level import Level, solved
from solver_core.mesh.refine import refine_uniformly
from solver_core.methods.table import compile_problem
from solver_core.results.boundary_totals import flux_of_part, force_of_part
from solver_core.results.stream_function import stream_function

slow = pytest.mark.slow


@cache
def run(name, dofs=100_000, strategy=None):
    """The last level, and the slope of each of the norms that the example has."""
    example = load_example(name)
    strategy, sizes, norms = strategy or example.strategy, [], []
    for level in adaptive_loop(example.mesh, example.problem, strategy, Stop(max_dofs=dofs)):
        if level.phase == Phase.MARK:
            estimate = level.estimate
            sizes.append(level.dofs)
            norms.append((estimate.estimator, estimate.error, estimate.pressure_error))
    return level, [fitted_rate(sizes, column) for column in zip(*norms, strict=True) if column[0]]


def lines_around(psi, corner):
    """How many streamlines lie between a wall where ψ = 0 and a corner 3t + k of a triangle."""
    shown = [lines.levels for lines in psi.streamlines if lines.is_crossed[corner // 3]]
    share = np.concatenate(shown) / psi.values.flat[corner]
    return np.count_nonzero((share > 0.1) & (share < 1))


def test_every_file_is_listed_with_two_sentences():
    shipped = {path.name for path in files("crafem_resources").joinpath("examples").iterdir()}
    assert shipped == {f"{name}.crafem" for name in EXAMPLE_NAMES}
    for example in list_examples():
        assert len(re.findall(r"\.(?: |$)", example.description)) == 2
    with pytest.raises(InputError, match="l-shape, "):
        load_example("../l-shape")


@pytest.mark.parametrize("name", EXAMPLE_NAMES)
def test_an_example_is_sound_and_its_domain_can_be_edited(name):
    example = load_example(name)
    equation = compile_problem(example.problem, example.mesh)
    assert equation.warnings == ()
    assert bool(equation.exact_fields) == bool(example.problem.exact)
    assert {item.part for item in example.problem.conditions} <= set(example.mesh.part_names)
    again = mesh_domain(example.domain)
    assert again.areas.sum() == pytest.approx(example.mesh.areas.sum())
    assert again.part_names == example.mesh.part_names


@pytest.mark.parametrize("name", ["l-shape", "wave-front", "colliding-flow"])
def test_short_runs_reach_the_optimal_slope(name):
    assert run(name, 10_000)[1] == pytest.approx([-0.5] * len(run(name, 10_000)[1]), abs=0.05)


@slow
@pytest.mark.parametrize("name", EXAMPLE_NAMES)
def test_all_norms_reach_the_optimal_slope(name):
    # The wedge starts with 8,000 DOFs that serve the picture, and must outgrow them.
    _, slopes = run(name, 500_000 if name == "moffatt-wedge" else 100_000)
    assert max(abs(slope + 0.5) for slope in slopes) < 0.05


@slow
@pytest.mark.parametrize("mu", [0.1, 0.5, 0.9])
def test_the_l_shape_for_any_mu(mu):
    level, (_, slope) = run("l-shape", strategy=Strategy(mu=mu))
    assert slope == pytest.approx(-0.5, abs=0.02)
    assert level.estimate.estimator / level.estimate.error == pytest.approx(4.7, abs=0.1)


@slow
def test_uniform_refinement_of_the_l_shape_is_slower():
    assert run("l-shape", strategy=Strategy(name="uniform"))[1][1] == pytest.approx(-0.39, abs=0.05)


def test_the_bare_corner_grades_its_mesh_and_slows_uniform_refinement_to_a_third():
    mesh = run("l-shape-corner", 10_000)[0].mesh
    distances = np.hypot(*mesh.points[mesh.triangles].mean(axis=1).T)
    # An even spread of the error has h² |D²u| constant, so the area grows like r^(4/3).
    assert np.polyfit(np.log(distances), np.log(mesh.areas), 1)[0] == pytest.approx(4 / 3, abs=0.1)
    slope = run("l-shape-corner", 10_000, Strategy("uniform"))[1][1]
    assert slope == pytest.approx(-1 / 3, abs=0.02)


def test_the_stirred_flow_lies_within_the_theorem_and_is_finest_at_the_corner():
    level, _ = run("stokes-stirred", 30_000)
    assert level.equation.is_stokes and level.equation.outside_theorem == ()
    areas, corners = level.mesh.areas, level.mesh.points[level.mesh.triangles]
    assert areas[(corners == 0).all(axis=2).any(axis=1)].max() < np.median(areas) / 50


@pytest.mark.parametrize("dofs", [5_000, pytest.param(100_000, marks=slow)])
@pytest.mark.parametrize(
    ("name", "value"),
    [("l-shape-unit-load", 0.2140758), ("square", 0.0351442537), ("slit", 0.32441)],
)
def test_energies_converge_like_one_over_the_dofs(name, value, dofs):
    assert run(name, dofs)[0].estimate.gradient_norm_squared == pytest.approx(value, rel=20 / dofs)


ENGINEERS_VALUES = {
    "cooled-plate": {"flux bottom": -10_287.95, "u at 0.6 0.2": 18.25376},
    "thermal-bridge": {
        "flux outside": 9.49145,
        "u at 0 0": 16.7672,
        "u at 0 0.0475": 7.0642,
        "u at 0.5 0.0475": 0.7613,
        "u at 0.015 0.0365": 16.3336,
    },
    "microstrip": {"flux strip": -14.185950},
    "coaxial-cable": {"flux shield": 105.4386},
    "i-beam": {"gradient_norm_squared": 68_462},
    "hollow-box": {"gradient_norm_squared": 7.70934e6, "u at 10 50": 470.744},
    "dam": {"flux downstream": 0.3735},
}
"""In closed form, or by NGSolve or scikit-fem with elements of high order"""


@pytest.mark.parametrize("name", ENGINEERS_VALUES)
def test_an_engineers_example_reaches_its_values_with_its_own_settings(name):
    example = load_example(name)
    loop = adaptive_loop(example.mesh, example.problem, example.strategy, example.stop)
    columns = record(loop, bound=False, probes=example.probes).columns()
    assert columns["dofs"][-2] < (200_000 if name == "i-beam" else 50_000)
    found = {quantity: columns[quantity][-1] for quantity in ENGINEERS_VALUES[name]}
    assert found == pytest.approx(ENGINEERS_VALUES[name], rel=1e-3)
    assert fitted_rate(columns["dofs"], columns["estimator"]) == pytest.approx(-0.5, abs=0.05)


@slow
def test_kellogg():
    level, _ = run("kellogg")
    energy = level.estimate.gradient_norm_squared
    assert level.estimate.error < 0.02
    assert np.sqrt(energy + level.estimate.error**2) == pytest.approx(0.56501, abs=1e-5)


@slow
def test_the_cavity_has_its_vortex_and_streamlines_in_both_corner_eddies():
    level, _ = run("cavity")
    psi = stream_function(level.mesh, level.solution.u)
    points = level.mesh.points[level.mesh.triangles].reshape(-1, 2)
    assert psi.values.min() == pytest.approx(-0.100076, rel=1e-3)
    assert points[psi.values.argmin()] == pytest.approx((0.5, 0.765), abs=0.02)
    for corner in ((0, 0), (1, 0)):
        near = np.flatnonzero(np.hypot(*(points - corner).T) < 0.2)
        centre = near[psi.values.flat[near].argmax()]
        assert np.abs(points[centre] - corner) == pytest.approx((0.038, 0.038), abs=0.01)
        assert lines_around(psi, centre) >= 3


@slow
def test_the_drag_of_the_cylinder():
    level, _ = run("cylinder")
    drag, lift = force_of_part(level)[level.mesh.part_names.index("cylinder")]
    assert drag == pytest.approx(132.36, rel=0.01)
    assert abs(lift) < 1e-3 * drag


def test_the_flux_past_the_step_is_the_same_through_every_section():
    level, _ = run("backward-step", 3_000)
    mesh = level.mesh
    fluxes = dict(zip(mesh.part_names, flux_of_part(level), strict=True))
    assert fluxes["outlet"] == pytest.approx(1 / 60, abs=1e-12)
    assert fluxes["inlet"] == pytest.approx(-1 / 60, abs=1e-12)
    psi = stream_function(mesh, level.solution.u).values
    y = mesh.points[mesh.triangles, 1]
    assert psi[y == 1] == pytest.approx(psi[y == -1][0] + 1 / 60, abs=1e-10)
    assert np.ptp(psi[y == -1]) < 1e-10


def test_moffatts_eddies_alternate_and_each_has_streamlines():
    example = load_example("moffatt-wedge")
    mesh = refine_uniformly(example.mesh, 1)
    level = solved(Level(compile_problem(example.problem, mesh), mesh))
    psi = stream_function(mesh, level.solution.u)
    y = mesh.points[mesh.triangles, 1]
    strengths = []
    for height, sign in ((0.9, -1), (0.44, 1), (0.21, -1), (0.1, 1)):
        centre = np.argmax(sign * psi.values * (np.abs(y / height - 1) < 0.1))
        strengths.append(sign * psi.values.flat[centre])
        assert lines_around(psi, centre) >= 3
    assert y[psi.streamlines[-1].is_crossed].max() < 0.3
    # ψ behaves like r^(p+1) in a wedge of angle ω, where sin(pω) + p sin(ω) = 0.
    angle = 2 * np.arctan(1 / 4)
    p = newton(lambda p: np.sin(p * angle) + p * np.sin(angle), 8.6 + 4.5j)
    ratio = np.exp(np.pi * (p.real + 1) / p.imag)
    assert np.divide(strengths[1:-1], strengths[2:]) == pytest.approx(ratio, rel=0.1)
