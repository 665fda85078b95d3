"""Each term of the intervals is needed: here is a case that it holds, and that fails without it."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from solver_core import Condition, Problem, results
from solver_core.level import Level, solved
from solver_core.mesh.refine import refine_uniformly
from solver_core.mesh.triangulation import connect
from solver_core.methods.table import compile_problem
from solver_core.results.bound import bound
from solver_core.results.intervals import discs, integrals, interval, pairs, points, problems
from solver_core.results.intervals.discs import ACCURACY, disc_moments
from solver_core.results.intervals.interval import Interval
from solver_core.results.intervals.loading import against_midpoints
from solver_core.solve.elements import broken_gradient
from tests.meshes import l_shape, randomly_refined, rectangle

ALONG_X = [Condition("top", "insulated"), Condition("bottom", "insulated")]


def level_of(problem, mesh=None, rounds=0):
    mesh = mesh or rectangle()
    return solved(Level(compile_problem(problem, mesh), refine_uniformly(mesh, rounds)))


def problems_of(*arguments, **options):
    level = level_of(*arguments, **options)
    return problems.Problems(level.equation, level.mesh, level.solution.moments)


def result_of(name, *arguments, **options):
    return results(level_of(*arguments, **options), names=[name])[name]


def holds(result, true):
    assert result.guaranteed
    return abs(Fraction(result.value) - Fraction(true)) <= result.plus_minus


def assert_needed(compute, true, monkeypatch, *mutation):
    assert holds(compute(), true)
    monkeypatch.setattr(*mutation)
    assert not holds(compute(), true)


def nothing(*_):
    return 0.0


@pytest.mark.parametrize("dropped", ["centre", "radius"])
def test_the_product_of_the_defects(monkeypatch, dropped):
    original = interval.product_of_errors
    assert_needed(
        lambda: result_of("integral", Problem(f="1"), l_shape()),
        0.2140758,
        monkeypatch,
        *(interval, "product_of_errors", lambda *it: replace(original(*it), **{dropped: 0.0})),
    )


@pytest.mark.parametrize(
    ("f", "term"), [("x - y", "_linear_load_terms"), ("10 x^2 - 8 x + 1", "nonlinear_part")]
)
def test_a_load_that_the_mesh_does_not_see(monkeypatch, f, term):
    """On this one triangle v and σ are 0. A fine mesh gives the true value closely enough."""
    mesh = connect([(0, 0), (1, 0), (0, 1)], [(0, 1, 2)])
    assert_needed(
        lambda: result_of("gradient_norm_squared", Problem(f=f), mesh),
        result_of("gradient_norm_squared", Problem(f=f), mesh, 5).value,
        monkeypatch,
        *(pairs, term, lambda *_: np.zeros(1)),
    )


def test_an_ambient_value_that_the_mesh_does_not_see(monkeypatch):
    k, h, original = 20 * np.pi, 1e4, pairs.equilibrated_flux
    conditions = [*ALONG_X, Condition("right", "convection", f"cos({k} y)", coefficient=h)]

    def without(*arguments):
        flux = original(*arguments)
        return replace(flux, data_terms=0 * flux.data_terms, edge_data_terms=np.zeros(1))

    assert_needed(
        lambda: result_of("gradient_norm_squared", Problem(conditions=conditions)),
        k / 2 * (h / (h + k)) ** 2,
        monkeypatch,
        *(pairs, "equilibrated_flux", without),
    )


def test_dirichlet_values_that_the_mesh_does_not_see(monkeypatch):
    problem = Problem(conditions=[Condition("right", "dirichlet", "sin(4 pi y)")])
    assert_needed(
        lambda: result_of("gradient_norm_squared", problem),
        2 * np.pi / np.tanh(4 * np.pi),
        monkeypatch,
        *(problems, "lifting_terms", lambda *_: np.zeros(2)),
    )


def test_the_part_of_f_that_is_not_linear(monkeypatch):
    """The adjoint x (1 − x) / 2 has no defect."""
    assert_needed(
        lambda: result_of("integral", Problem(f="x^2", conditions=ALONG_X)),
        Fraction(1, 40),
        monkeypatch,
        *(interval, "_load_term", nothing),
    )


def test_the_lifting_against_the_adjoint(monkeypatch):
    """The adjoint x y has no defect. It stands for ∫ y u on the right and ∫ x u on top."""
    conditions = [Condition("right", "flux"), Condition("top", "flux")]

    def compute():
        primal = problems_of(Problem(exact="x^3 - 3 x y^2", conditions=conditions)).primal
        adjoint = problems_of(Problem(exact="x y", conditions=conditions)).primal
        return interval.quantity_interval(primal, adjoint).result()

    true = Fraction(1, 2) - Fraction(3, 4) + Fraction(1, 5) - 1
    assert_needed(compute, true, monkeypatch, interval, "_lifting_term", nothing)


def test_the_quadrature_of_f(monkeypatch):
    """The flux through the whole boundary is the integral of f."""
    assert_needed(
        lambda: result_of("flux bottom + right + top + left", Problem(f="exp(20 x)")),
        np.expm1(20) / 20,
        monkeypatch,
        *(interval, "_quadrature_term", nothing),
    )


def test_the_rounding_of_vertices_far_from_the_origin(monkeypatch):
    corners = np.array([(0.1, 0.2), (1.3, 0.7), (0.4, 1.9)]) + 1e6
    (ax, ay), (bx, by) = (map(Fraction, it - corners[0]) for it in corners[1:])
    assert_needed(
        lambda: result_of("flux boundary", Problem(f="1"), connect(corners, [(0, 1, 2)]), 3),
        (ax * by - ay * bx) / 2,
        monkeypatch,
        *(interval, "_rounding_term", nothing),
    )


def test_the_error_of_the_linear_solver(monkeypatch):
    """A solver that is off by a constant factor leaves no defect."""
    original = pairs.solve_poisson
    monkeypatch.setattr(bound, "_SOLVER_ERROR", 2e-3)
    monkeypatch.setattr(
        pairs, "solve_poisson", lambda it: (*(0.999 * a for a in original(it)[:2]), None)
    )
    conditions = [*ALONG_X, Condition("right", "flux", "1")]
    assert_needed(
        lambda: result_of("mean on right", Problem(conditions=conditions)),
        1,
        monkeypatch,
        *(pairs, "solver_allowance", nothing),
    )


def test_the_divergence_that_the_solver_leaves(monkeypatch):
    original = pairs.solve_stokes

    def leaking(system):
        u, _, pressure = original(system)
        u = u * (1 + 1e-6 * system.is_free[:, None])
        return u, broken_gradient(system.mesh, u), pressure

    monkeypatch.setattr(pairs, "solve_stokes", leaking)
    conditions = [Condition("left", "inflow"), Condition("right", "outflow")]
    assert_needed(
        lambda: result_of("flux right", Problem(pde="stokes", conditions=conditions), rounds=1),
        Fraction(2, 3),
        monkeypatch,
        *(interval, "_divergence_term", nothing),
    )


def test_the_error_on_convection_sides_is_no_part_of_the_energy(monkeypatch):
    """The pair is poor on purpose: v is u + 1, and the adjoint's w is the best one for that."""
    sides = [Condition(it, "convection", "0", coefficient=1) for it in ("left", "right")]

    def compute():
        own = problems_of(Problem(f="1", conditions=[*ALONG_X, *sides]))
        pair = own.primal
        shift = own.solver.spaces(pair.convection)[0].field(np.ones_like(pair.coefficients))
        own.primal = replace(
            pair,
            coefficients=pair.coefficients + 1,
            gradient=pair.gradient + shift,
            defect=pair.defect - shift,
        )
        return integrals.energy(own, None).result()

    mutation = integrals, "_of_convection", lambda _: Interval(0.0)
    assert_needed(compute, Fraction(1, 12), monkeypatch, *mutation)


def test_the_load_in_the_mean_value_formula(monkeypatch):
    assert_needed(
        lambda: result_of("u at 0.5 0.5", Problem(f="1", conditions=ALONG_X), rounds=2),
        Fraction(1, 8),
        monkeypatch,
        *(points, "load_against", lambda *_: Interval(0.0)),
    )


def test_the_part_of_that_load_that_is_not_linear(monkeypatch):
    """For u = −r⁴/16, the formula gives ∫ r² N = ∫ q r⁴ / 16, which is ρ⁴ / 336."""

    def compute():
        own = problems_of(Problem(f="(x - 0.4)^2 + (y - 0.5)^2"))
        _, kernel = disc_moments(own.geometry, np.array([0.4, 0.5]), 0, 0.25, 0)
        return points.load_against(own.primal, kernel).result()

    mutation = points, "nonlinear_part", nothing
    assert_needed(compute, Fraction(1, 4**4 * 336), monkeypatch, *mutation)


def test_the_rule_on_the_disc(monkeypatch):
    monkeypatch.setattr(discs, "_INSIDE", 1)
    monkeypatch.setattr(discs, "_ON_RIM", 1)
    monkeypatch.setattr(points, "ACCURACY", 1e-3)
    assert_needed(
        lambda: result_of("u at 0.41 0.52", Problem(exact="x + 2 y")),
        Fraction(0.41) + 2 * Fraction(0.52),
        monkeypatch,
        *(points, "ACCURACY", 0.0),
    )


@pytest.mark.parametrize("pde", ["poisson", "stokes"])
@pytest.mark.parametrize("seed", range(4))
def test_that_rule_is_far_better_than_is_allowed_for(pde, seed):
    rng = np.random.default_rng(seed)
    mesh = randomly_refined(rectangle(), rng, rounds=2 * seed, share=0.4)
    own, radius = problems_of(Problem(pde=pde), mesh), rng.uniform(0.01, 0.3)
    loads = disc_moments(own.geometry, rng.uniform(0.3, 0.7, 2), 0, radius, 0)
    weight, kernel = (own.mesh.areas @ against_midpoints(it).sum(axis=1) for it in loads)
    assert abs(weight[0] - 1) < ACCURACY / 3
    assert abs(kernel[0] / radius**2 - (pde == "poisson") / 24) < ACCURACY / 3
