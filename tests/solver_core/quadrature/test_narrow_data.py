"""Data that sample points miss are found and integrated, or else named."""

from math import log, pi, sqrt

import numpy as np
import pytest
from scipy.integrate import quad

from solver_core import (
    Condition,
    InputError,
    Problem,
    Stop,
    adaptive_loop,
    initial_mesh,
    load_example,
    record,
)
from solver_core.files.examples import EXAMPLE_NAMES
from solver_core.formula import forms
from solver_core.formula.expression import OPERATIONS
from solver_core.methods.table import compile_problem
from solver_core.quadrature.boundary_moments import boundary_moments
from solver_core.quadrature.triangle_moments import triangle_moments
from tests.meshes import randomly_refined, rectangle

SQUARE = rectangle()
UNEVEN = randomly_refined(SQUARE, np.random.default_rng(0), rounds=9, share=0.3)
DISTANCE = "d = hypot(x - 0.37, y - 0.61)"
HEATER = "if(hypot(x-.5,y-.5)<0.003, 1/(pi*0.003^2), 0)"
GAUSSIAN = "1e6/pi exp(-1e6((x-.5)^2+(y-.5)^2))"


def run(problem, dofs, mesh=SQUARE):
    return record(adaptive_loop(mesh, problem, stop=Stop(max_dofs=dofs)))


def on_top(kind, value):
    return Problem(f="0", conditions=[Condition("top", kind, value)])


def integrals(equation, mesh):
    """∫f, ∫f x and ∫f². The basis functions interpolate x at the midpoints."""
    load = triangle_moments(equation, mesh).load
    x = mesh.points[mesh.edges, 0].mean(axis=1)[mesh.edges_of_triangle]
    mean = load[:, :3].sum(axis=1)
    return np.array([mean, (load[:, :3] * x).sum(axis=1), load[:, 3] + mean**2]) @ mesh.areas


@pytest.mark.parametrize(
    ("f", "integral", "centre", "square"),
    [
        ("d < 1e-9", pi * 1e-18, 0.37, pi * 1e-18),
        ("exp(-1e12 d^2)", pi * 1e-12, 0.37, pi * 5e-13),
        ("exp(-1e12 r^2)", pi * 25e-14, 1e-6 / sqrt(pi), pi * 125e-15),
        ("exp(-1e6 (x^2 - x + y^2 - y + 0.5))", pi * 1e-6, 0.5, pi * 5e-7),
        ("max(0, 1 - 1e4 d)", pi / 3e8, 0.37, pi / 6e8),
        ("1/(1 + 1e10 d^2)^2", pi * 1e-10, 0.37, pi / 3e10),
        ("sqrt(max(0, 1 - 1e8 d^2))", 2 * pi / 3e8, 0.37, pi / 2e8),
        ("abs(x - 0.3) < 1e-9", 2e-9, 0.3, 2e-9),
        ("(x - 0.3)^2 < 1e-12", 2e-6, 0.3, 2e-6),
        ("abs(x - y - 0.2) < 1e-6", 1.6e-6, 0.6, 1.6e-6),
        ("x < 0.25", 0.25, 0.125, 0.25),
        ("exp(-((x + y/2 - 0.7)/1e-5)^2)", sqrt(pi) * 1e-5, 0.45, sqrt(pi / 2) * 1e-5),
        ("2^(-1e8 (x - 0.4)^2)", sqrt(pi / log(2)) * 1e-4, 0.4, sqrt(pi / log(4)) * 1e-4),
        ("exp(-1e6 x)", 1e-6, 1e-6, 5e-7),
        ("1/cosh(1e5 (x - 0.3))^2", 2e-5, 0.3, 4e-5 / 3),
        ("erfc(1e5 abs(x - 0.3))", 2e-5 / sqrt(pi), 0.3, 2e-5 * (2 - sqrt(2)) / sqrt(pi)),
        ("abs(d - 0.3) < 1e-3", 1.2e-3 * pi, 0.37, 1.2e-3 * pi),
        ("abs(r - 0.5) < 0.005 and abs(θ - 1) < 0.01", 1e-4, 0.5 * np.cos(1), 1e-4),
        ("heaviside(x - 0.3) - heaviside(x - 0.301)", 1e-3, 0.3005, 1e-3),
        ("mod(x, 0.1) < 1e-4", 1e-3, 0.45005, 1e-3),
        ("floor(1000x) == 371", 1e-3, 0.3715, 1e-3),
        ("x^-0.3", 1 / 0.7, 0.7 / 1.7, 2.5),
    ],
)
def test_narrow_loads_are_integrated_on_any_mesh(f, integral, centre, square):
    equation = compile_problem(Problem(f=f, definitions=DISTANCE), SQUARE)
    assert equation.warnings == ()
    for mesh in (SQUARE, UNEVEN):
        *linear, quadratic = integrals(equation, mesh)
        assert linear == pytest.approx([integral, integral * centre], rel=1e-4, abs=0)
        # The cells are made for f, and the square of a peak is narrower.
        assert quadratic == pytest.approx(square, rel=1e-3, abs=0)


@pytest.mark.parametrize("name", ["sinh", "asinh", "atan", "tanh", "erf", "cbrt", "sin", "tan"])
def test_each_function_is_followed_through_a_thin_layer(name, monkeypatch):
    """A function of which the enclosure knows nothing must be safe too."""
    function = OPERATIONS[name]
    expected = 1e-5 * quad(lambda t: function(1.5 * np.exp(-t * t)), -9, 9, epsabs=1e-9)[0]
    if name == "sinh":
        monkeypatch.delitem(forms._SMOOTH_WIDTH, name)
    equation = compile_problem(Problem(f=f"{name}(1.5 exp(-1e10 (x - 0.3)^2))"), SQUARE)
    assert integrals(equation, UNEVEN)[0] == pytest.approx(expected, rel=2e-4)


@pytest.mark.parametrize("dofs", [8_000, pytest.param(60_000, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("f", "energy"), [(HEATER, 0.8661), (GAUSSIAN, 0.9919)])
def test_a_small_heater_has_its_energy(f, energy, dofs):
    history = run(Problem(f=f), dofs)
    assert history.rows[-1].gradient_norm_squared == pytest.approx(energy, rel=0.01)
    for index in (3, -1):
        again, row = history.level_at(index).estimate, history.rows[index]
        assert (again.estimator, again.energy) == pytest.approx((row.estimator, row.energy), 1e-9)


@pytest.mark.parametrize(("size", "x", "y"), [(30, 5e6, 4e5), (1e-9, 0, 0)])
def test_a_small_heater_is_found_at_any_scale_and_place(size, x, y):
    mesh = initial_mesh(SQUARE.points * size + (x, y), SQUARE.triangles)
    f = f"a = {0.003 * size}; (hypot(x - {x + size / 2}, y - {y + size / 2}) < a)/(pi a^2)"
    assert integrals(compile_problem(Problem(f=f), mesh), mesh)[0] == pytest.approx(1, rel=1e-4)


def test_the_bound_and_the_error_hold_for_a_narrow_exact_solution():
    rows = run(Problem(exact="exp(-1e8 d^2)", definitions=DISTANCE), 3_000).rows
    assert rows[0].error >= sqrt(pi) * (1 - 1e-4)
    assert rows[-1].error < 0.2
    assert rows[-1].gradient_norm_squared == pytest.approx(pi, rel=0.02)
    assert all(row.error <= row.guaranteed_bound for row in rows)


def test_a_narrow_peak_on_a_harmonic_function_keeps_its_load():
    problem = Problem(exact="x^2 - y^2 + exp(-1e8 d^2)", definitions=DISTANCE)
    square = integrals(compile_problem(problem, SQUARE), UNEVEN)[2]
    assert square == pytest.approx(4e8 * pi, rel=1e-4)


def test_narrow_faults_of_an_exact_solution_are_noticed():
    for problem, words in (
        (Problem(exact="x", f="d < 1e-4", definitions=DISTANCE), "does not fit f"),
        (Problem(exact="max(0, 1 - 1e6 d^2)", definitions=DISTANCE), "kink"),
        (Problem(exact="0", dirichlet="exp(-1e8 (x - 0.3)^2)"), "boundary data"),
    ):
        assert words in compile_problem(problem, SQUARE).warnings[-1]
    with pytest.raises(InputError, match="not divergence-free"):
        flow = Problem(pde="stokes", exact="(y + exp(-1e8 d^2), 0)", definitions=DISTANCE)
        compile_problem(flow, SQUARE)


@pytest.mark.parametrize("width", [1e-3, 1e-8])
def test_a_dirichlet_hat_has_the_same_energy_however_narrow(width):
    rows = run(on_top("dirichlet", f"max(0, 1 - abs(x - 0.37)/{width})"), 6_000).rows
    assert rows[-1].gradient_norm_squared == pytest.approx(4 * log(2) / pi, rel=0.02)


def test_a_flux_patch_is_integrated():
    equation = compile_problem(on_top("flux", "1000 (abs(x - 0.37) < 0.0005)"), SQUARE)
    found, top = boundary_moments(equation, SQUARE), ~equation.is_dirichlet(SQUARE)
    # The top runs from x = 1 to x = 0.
    moments = (found.mean[top, 0], found.slope[top, 0], found.oscillation_squared[top])
    assert np.concatenate(moments) == pytest.approx((1, 0.26, 999), rel=1e-6)


@pytest.mark.parametrize(
    ("problem", "place"),
    [
        (Problem(f="d < 1e-20", definitions=DISTANCE), "(0.37, 0.61)"),
        (Problem(f="exp(-1e40 (x - 0.3)^2)"), "(0.3, "),
        (on_top("dirichlet", "exp(-1e40 (x - 0.3)^2)"), "(0.3, 1)"),
        (on_top("flux", "sin(1e7 x)"), ", 1)"),
    ],
)
def test_what_cannot_be_resolved_is_named_and_never_called_exact(problem, place):
    with pytest.warns(UserWarning, match="varies too finely") as said:
        history = run(problem, 10)
    assert place in str(said[0].message)
    assert history.rows[-1].dofs >= 10
    assert all(row.guaranteed_bound is None for row in history.rows)
    with pytest.raises(InputError, match="too finely"), pytest.warns(UserWarning):
        next(adaptive_loop(SQUARE, problem, stop=Stop(tolerance=1, measure="guaranteed-bound")))


@pytest.mark.parametrize("name", EXAMPLE_NAMES)
def test_the_examples_need_no_subdivision_on_any_level(name):
    example = load_example(name)
    equation = compile_problem(example.problem, example.mesh)
    assert not equation.only_load.delicate
    assert not (equation.exact_integrand and equation.exact_integrand.delicate)
