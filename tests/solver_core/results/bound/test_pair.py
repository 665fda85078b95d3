"""The conforming function, the equilibrated flux and their defect, against quadratic solutions.

Their data terms vanish, so the identities of Prager and Synge hold to rounding.
"""

import numpy as np
import pytest

from solver_core import Condition, Material, Problem
from solver_core.mesh.refine import refine_uniformly
from solver_core.methods.table import compile_problem
from solver_core.results.bound.element import quadrature_points
from solver_core.results.bound.field import Field
from solver_core.results.bound.pair import pair_of
from solver_core.theory.interpolation import values_at
from tests.meshes import randomly_refined, rectangle
from tests.nested_meshes import estimated_level

MATRIX = [Material("domain", "((5, 1), (1, 2))")]
# Each case has its exact gradient, as a function of x and y.
CASES = {
    "anisotropic": (
        Problem(exact="x^2 + 3 x y - y^2", materials=MATRIX),
        lambda x, y: [[2 * x + 3 * y, 3 * x - 2 * y]],
    ),
    "stretched": (
        Problem(exact="x^2 + x y", materials=[Material("domain", "((75, 43), (43, 26))")]),
        lambda x, y: [[2 * x + y, x]],
    ),
    "flux": (
        Problem(exact="x^2 - 3 y^2", conditions=[Condition("right", "flux")]),
        lambda x, y: [[2 * x, -6 * y]],
    ),
    "convection": (
        Problem(
            exact="x y + 2x",
            materials=MATRIX,
            conditions=[
                Condition(part, "convection", coefficient=h)
                for part, h in {"right": 0.1, "top": 30.0, "left": 200.0}.items()
            ],
        ),
        lambda x, y: [[y + 2, x]],
    ),
    "floating": (
        Problem(
            exact="x^2",
            conditions=[
                Condition("right", "floating", "2"),
                *(Condition(part, "insulated") for part in ("top", "bottom")),
            ],
        ),
        lambda x, y: [[2 * x, 0 * y]],
    ),
    "slip": (
        Problem(
            pde="stokes",
            exact="(1 + x^2 + 3 y^2, -2 x y)",
            exact_pressure="x - y",
            conditions=[Condition("bottom", "slip")],
        ),
        lambda x, y: [[2 * x, 6 * y], [-2 * y, -2 * x]],
    ),
    "stokes": (
        Problem(pde="stokes", exact="(x^2 + 3 y^2, -2 x y)", exact_pressure="x - y", viscosity=7),
        lambda x, y: [[2 * x, 6 * y], [-2 * y, -2 * x]],
    ),
}


@pytest.fixture(params=CASES)
def case(request):
    """The level, its pair, and the error of u_T as a field."""
    problem, gradient = CASES[request.param]
    mesh = randomly_refined(refine_uniformly(rectangle(), 2), np.random.default_rng(1))
    level = estimated_level(compile_problem(problem, mesh), mesh)
    along = quadrature_points(level.equation.components)
    barycentric = np.column_stack([1 - along.sum(axis=1), along])
    x, y = np.einsum("qk,tkd->dqt", barycentric, mesh.points[mesh.triangles])
    error = np.array(gradient(x, y)) - level.solution.gradient.transpose(1, 2, 0)[:, :, None]
    root = np.linalg.cholesky(level.equation.coefficients.diffusion[0])
    pair = pair_of(level.equation, mesh, level.solution)
    on_edges = error_on_edges(level, pair.convection.edges)
    return level, pair, Field(mesh, np.einsum("cdqt,de->qcet", error, root), on_edges)


def error_on_edges(level, edges):
    """The Legendre coefficients of h^½ (u − u_T) on the convection `edges`, by the Gauss rule."""
    mesh, (nodes, weights) = level.mesh, np.polynomial.legendre.leggauss(3)
    h_of_part = {item.part: item.coefficient for item in level.equation.problem.conditions}
    basis = np.polynomial.legendre.legvander(nodes, 2) * np.sqrt([1, 3, 5])
    coefficients = np.zeros((3, len(edges)))
    for column, edge in zip(coefficients.T, edges, strict=True):
        start, end = mesh.points[mesh.edges[edge]]
        x, y = (points := start + np.outer((1 + nodes) / 2, end - start)).T
        u_T = values_at(mesh, level.solution.u, np.full(3, mesh.triangles_of_edge[edge, 0]), points)
        h = h_of_part[mesh.part_names[mesh.part_of_edge[edge]]]
        column[:] = (weights / 2 * (x * y + 2 * x - u_T[:, 0])) @ basis
        column *= np.sqrt(h * np.hypot(*(end - start)))
    return coefficients


def test_the_product_of_fields_gives_the_energy_norm(case):
    level, _, error = case
    assert error.dot(error) == pytest.approx(level.estimate.error**2, rel=1e-9)


def test_the_terms_of_the_bound_are_the_norms_of_the_fields(case):
    _, pair, _ = case
    to_flux, to_conforming = pair.flux.field(), pair.conforming.field()
    # The data term of a linear u∞ is the root of a rounding error.
    assert to_flux.dot(to_flux) == pytest.approx(pair.flux.residual_squared, rel=1e-6)
    assert to_conforming.dot(to_conforming) == pytest.approx(pair.conforming.distance_squared, 1e-9)


def test_the_defect_splits_orthogonally_into_the_errors_of_the_pair(case):
    _, pair, error = case
    of_flux, of_conforming = error - pair.flux.field(), error - pair.conforming.field()
    squares = of_flux.dot(of_flux), of_conforming.dot(of_conforming)
    assert min(squares) > 1e-6 * error.dot(error)
    assert abs(of_flux.dot(of_conforming)) < 1e-8 * np.sqrt(np.prod(squares))
    defect = pair.flux.field() - pair.conforming.field()
    assert defect.dot(defect) == pytest.approx(sum(squares), rel=1e-8)
    assert defect.dot(of_conforming) == pytest.approx(squares[1], rel=1e-6)


def test_the_conforming_function_is_nearly_the_best_one(case):
    """The best one is the projection of u_T, which is no farther from it than u is."""
    _, pair, error = case
    assert pair.conforming.distance_squared < error.dot(error)
