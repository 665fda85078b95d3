"""Each constant of the bound against a value that is computed by hand, or by scikit-fem.

The comparisons with true errors leave room, in which a constant could shrink unnoticed.
"""

from dataclasses import replace
from math import log, pi, sin, sqrt

import numpy as np
import pytest
from scipy.linalg import eigh, null_space
from skfem import Basis, ElementTriP4, MeshTri
from skfem.models import laplace, mass, unit_load

from solver_core import Condition, Problem
from solver_core.mesh.refine import refine_uniformly
from solver_core.mesh.triangulation import connect
from solver_core.methods.phases import solve
from solver_core.methods.table import compile_problem
from solver_core.problem.interpolation_constant import LIU_CONSTANT
from solver_core.results.bound.bound import guaranteed_bound
from solver_core.results.bound.frames import Frames
from solver_core.results.bound.lifting import dirichlet_values, lifting_terms
from solver_core.results.bound.pair import pair_of
from solver_core.solve.elements import broken_gradient
from tests.meshes import rectangle

KAPPA = 0.1893
RIGHT = [(0, 0), (1, 0), (0, 1)]


def solved(mesh, problem):
    equation = compile_problem(problem, mesh)
    return equation, mesh, solve(equation, mesh)


def on_a_triangle(corners, kind, value, h=None, **data):
    """Solve with a condition on the side from the first corner to the second, and walls."""
    mesh = connect(corners, [(0, 1, 2)], part_of_side=[(0, 0, 1)], part_names=("rest", "bottom"))
    condition = Condition("bottom", kind, value, **({"coefficient": h} if h else {}))
    return solved(mesh, Problem(conditions=[condition], **data))


def best_constant(apex):
    """The largest ‖ψ‖ / (diam ‖∇ψ‖) for ψ with no edge means, from below by an eigenvalue."""
    coarse = MeshTri(np.array([(0, 0), (1, 0), apex]).T.copy(), np.array([[0], [1], [2]]))
    mesh = coarse.with_boundaries({f"{k}": np.array([k]) for k in range(3)}).refined(2)
    basis = Basis(mesh, ElementTriP4())
    free = null_space([unit_load.assemble(basis.boundary(f"{k}")) for k in range(3)])
    return eigh(*(free.T @ form.assemble(basis) @ free for form in (mass, laplace)))[0][-1] ** 0.5


def test_lius_constant_is_just_above_that_of_the_worst_triangle():
    worst = best_constant((0.5, sqrt(3) / 2))
    assert worst < LIU_CONSTANT < 1.002 * worst
    assert max(map(best_constant, [(0.5, 0.5), (0.5, 0.01), (0.99, 0.1), (0.7, 0.7)])) < worst


# The triangle has the area 6, the diameter 5 and Σ |s|² = 50. The bottom has the length 4.
# There ‖x − 4/3‖² = 16/3 over the triangle, and ‖x − 2‖² = 16/3 over the bottom.
OF_THE_MEAN = sqrt(6 * 50) / 12
OF_THE_REST = KAPPA * 5 * sqrt(16 / 3)
OF_THE_FLUX = sqrt((KAPPA**2 + KAPPA) * 25 * 4 / 6) * sqrt(16 / 3)


@pytest.mark.parametrize(
    ("pde", "f", "g", "expected"),
    [
        ("poisson", "1", "7", OF_THE_MEAN),
        ("poisson", "x - 4/3", "0", OF_THE_REST),
        ("poisson", "0", "x", OF_THE_FLUX),
        ("poisson", "x - 1/3", "2x", OF_THE_MEAN + OF_THE_REST + 2 * OF_THE_FLUX),
        ("stokes", "(1, 0)", "(0, 0)", sqrt(6 * (50 - 32 / 2)) / 12),
        ("stokes", "(3x - 4, 4x - 16/3)", "(5x, 12x)", 5 * OF_THE_REST + 13 * OF_THE_FLUX),
    ],
)
def test_the_terms_of_the_residual_have_their_closed_forms(pde, f, g, expected):
    level = on_a_triangle([(0, 0), (4, 0), (0, 3)], "flux", g, pde=pde, f=f)
    assert sqrt(pair_of(*level).flux.residual_squared) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("h", [1e-6, 3.0, 1e6])
@pytest.mark.parametrize(
    ("ambient", "norm_squared", "factor"),
    [("2x - 1", 1 / 3, 3 / 6), ("6x^2 - 6x + 1", 1 / 5, (KAPPA**2 + KAPPA) * 4)],
)
def test_an_ambient_value_with_no_mean_is_shared_between_edge_and_triangle(
    h, ambient, norm_squared, factor
):
    """Here u_T = v = 0. Bounding all of it in the triangle would give h² `norm_squared` `factor`.

    For the linear part, the factor is 3 ‖∇(x (1 − x − y))‖²; for the rest, the trace constant.
    """
    in_triangle, on_edge = h**2 * norm_squared * factor, h * norm_squared
    bound = guaranteed_bound(*on_a_triangle(RIGHT, "convection", ambient, h))
    assert bound.value**-2 == pytest.approx(1 / in_triangle + 1 / on_edge, rel=1e-6)


def test_a_constant_ambient_value_gives_the_distance_to_the_best_bubble():
    """With h = 2 and u∞ = 2, u_T = 1 − 2y. Then v is a multiple c of the bubble 6 x (1 − x − y).

    Its squared distance is 6c² − 4c + 2 in the triangle and 2 (6c²/5 − 2c + 1) on the edge.
    The allowance for the solver is taken of ‖∇u_T‖² + h (u∞ − u_T)² = 4.
    """
    bound = guaranteed_bound(*on_a_triangle(RIGHT, "convection", "2", 2.0))
    assert bound.value == pytest.approx(sqrt(4 - 4**2 / 8.4) + 2e-8, rel=1e-11)


def test_a_boundary_layer_has_the_energy_of_its_two_ramps():
    """With h = 2e6 and u∞ = 1 + 2/h, u_T = 1 − 2y. The best bubble is c 6 x (1 − x − y)."""
    h, s = 2e6, np.polynomial.Polynomial([0, 1])
    pair = pair_of(*on_a_triangle(RIGHT, "convection", f"{1 + 2 / h}", h))
    c, width = (2 + h) / (6 + 1.2 * h), sqrt(3 / h)
    gap, inside, left = 6 * c * s * (1 - s) - 1, 0.0, 0.0
    ramps = [(s / width, 0, width), (s**0, width, 1 - width), ((1 - s) / width, 1 - width, 1)]
    for ramp, start, end in ramps:
        r, x = gap * ramp, np.linspace(start, end, 20_001)
        inside += np.trapezoid(r.deriv()(x) ** 2 + (x * r.deriv()(x) - r(x)) ** 2, x) / 2
        left += h * np.trapezoid((gap(x) - r(x)) ** 2, x)
    expected = (sqrt(6 * c**2 - 4 * c + 2) + sqrt(inside)) ** 2 + left
    assert pair.conforming.distance_squared == pytest.approx(expected, rel=1e-7)
    assert expected < 0.02 * h / 6  # That is the distance of the best bubble alone.


def test_the_relative_bound_divides_by_the_least_norm_that_the_solution_can_have():
    """u_T = 5x, and the bound is that of the load alone."""
    bound = guaranteed_bound(*on_a_triangle(RIGHT, "dirichlet", "5x", f="12", dirichlet="5x"))
    assert bound.value == pytest.approx(sqrt(2))
    assert bound.relative == pytest.approx(sqrt(2) / (5 / sqrt(2) - sqrt(2)))


def lifting_term(formula, typical, pde="poisson"):
    equation, mesh, solution = on_a_triangle(RIGHT, "dirichlet", formula, pde=pde)
    frames, values = Frames(mesh, np.eye(2)[None]), dirichlet_values(equation, mesh)
    # With this resolution the quadrature does not cut the edge, unless the data are narrow.
    return lifting_terms(replace(equation, resolution=2.0), frames, solution, values, typical)[0]


CUBIC = "x (1-x) (1-2x)"
# With r = s (1 − s) (1 − 2s), this is |T| ∫ r′² + (s r′ − r)² ds.
ENERGY_OF_THE_CUBIC = (1 / 5 + 3 / 35) / 2


def test_the_lifting_of_a_cubic_has_its_closed_form():
    assert lifting_term(CUBIC, 0.0) == pytest.approx(sqrt(ENERGY_OF_THE_CUBIC), rel=1e-9)


def test_a_divergence_free_lifting_has_the_factor_of_the_inf_sup_constant():
    beta = sin(pi / 8) / 2
    expected = sqrt((1 + 2 / beta**2) * ENERGY_OF_THE_CUBIC)
    assert lifting_term(f"(0, {CUBIC})", 0.0, "stokes") == pytest.approx(expected, rel=1e-9)


def test_an_unresolved_remainder_counts_ten_times_more():
    """This quintic vanishes at every second node, so all of it differs from the quartic there."""
    s = np.polynomial.Polynomial([0, 1])
    r = s * (1 - s) * (1 - 2 * s) * (8 * s**2 - 8 * s + 1)
    energy = (r.deriv() ** 2 + (s * r.deriv() - r) ** 2).integ()(1) / 2
    assert lifting_term(f"{CUBIC} (8x^2 - 8x + 1)", 1e9) == pytest.approx(11 * sqrt(energy), 1e-9)


def test_the_lifting_of_a_zigzag_sums_the_energy_of_its_linear_parts():
    """The kinks lie at 1/4 and 3/4, so the lifting is the interpolant on 16 similar triangles.

    Only the two hat functions at the kinks have a coefficient, ±1/4. Each has the energy 2.
    """
    zigzag = "min(x, abs(x - .5), 1 - x) sign(x - .5)"
    assert lifting_term(zigzag, 0.0) == pytest.approx(sqrt(2 * 2 / 16), rel=1e-6)


@pytest.mark.parametrize("alpha", [0.005, 0.02])
def test_the_lifting_of_a_tiny_power_counts_the_energy_that_no_sample_reaches(alpha):
    """Within 1/100 of the corner, any lifting falls by about r^α along each quarter circle."""
    radii = np.exp(np.linspace(log(1e-2), -700, 10_000))
    mean = 1 / (1 + alpha) - 1 / (2 + alpha)
    remainder = (1 - radii) * (radii**alpha - 6 * mean * radii)
    least_energy = -np.trapezoid(remainder**2, np.log(radii)) / (pi / 2)
    assert 1 < lifting_term(f"x^{alpha} (1 - x)", 0.0) / sqrt(least_energy) < 5


def test_the_bound_covers_an_error_of_the_linear_solver_that_no_other_term_sees():
    """A conforming error in an exact solution leaves the distance and the residual at 0."""
    equation, mesh, solution = solved(refine_uniformly(rectangle()), Problem(exact="3x - 4y"))
    (centre,) = np.flatnonzero((mesh.points == 0.5).all(axis=1))
    hat = (mesh.edges == centre).sum(axis=1, keepdims=True) / 2
    error = 0.9e-8 * 5  # The norm of u is 5, and that of the hat function is 2.
    u = solution.u + error * hat / 2
    inexact = replace(solution, deviation=u, gradient=broken_gradient(mesh, u))
    assert error < guaranteed_bound(equation, mesh, inexact).value < 1.2 * error


@pytest.mark.parametrize("h", [0, 7])
def test_the_bound_allows_for_the_rounding_of_a_large_constant(h):
    """Each of the two triangles has the stiffness 1, and a convection edge has h."""
    conditions = [Condition("top", "convection", "2^40", coefficient=h)] if h else []
    # A plain constant would be taken out of the problem as an offset.
    problem = Problem(exact="2^40 cos(1e-30 x)", conditions=conditions)
    equation, mesh, solution = solved(rectangle(), problem)
    exact = replace(solution, deviation=np.full((5, 1), 2.0**40), gradient=np.zeros((2, 1, 2)))
    assert guaranteed_bound(equation, mesh, exact).value == pytest.approx(
        1e-14 * 2**40 * sqrt(2 + h)
    )


def test_the_bound_adds_the_residual_and_the_distance_in_squares():
    """On one triangle with Dirichlet data all round, u_T = v = 0 and only the lifting is left."""
    level = on_a_triangle(RIGHT, "dirichlet", CUBIC, f="3")
    expected = sqrt(9 * 4 / 2 / 144 + ENERGY_OF_THE_CUBIC)
    assert guaranteed_bound(replace(level[0], resolution=2.0), *level[1:]).value == (
        pytest.approx(expected, rel=1e-7)
    )


def test_the_bound_adds_the_distance_and_the_lifting_by_the_triangle_inequality():
    """With the data 6 x (1 − x) on the bottom, u_T = 1 − 2y and v = 6 x (1 − x − y)."""
    level = on_a_triangle(RIGHT, "dirichlet", f"6 x (1-x) + {CUBIC}")
    expected = sqrt(6 - 2) + sqrt(ENERGY_OF_THE_CUBIC)  # ‖∇(v − u_T)‖² = ‖∇v‖² − ‖∇u_T‖²
    assert guaranteed_bound(replace(level[0], resolution=2.0), *level[1:]).value == (
        pytest.approx(expected, rel=1e-7)
    )
