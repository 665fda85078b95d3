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
from tests.meshes import randomly_refined, rectangle
from tests.nested_meshes import estimated_level

MATRIX = [Material("domain", "((5, 1), (1, 2))")]
# Each case has its exact gradient, as a function of x and y.
CASES = {
    "anisotropic": (
        Problem(exact="x^2 + 3 x y - y^2", materials=MATRIX),
        lambda x, y: [[2 * x + 3 * y, 3 * x - 2 * y]],
    ),
    "flux": (
        Problem(exact="x^2 - 3 y^2", conditions=[Condition("right", "flux")]),
        lambda x, y: [[2 * x, -6 * y]],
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
    field = Field(mesh, np.einsum("cdqt,de->qcet", error, root))
    return level, pair_of(level.equation, mesh, level.solution), field


def test_the_product_of_fields_gives_the_energy_norm(case):
    level, _, error = case
    assert error.dot(error) == pytest.approx(level.estimate.error**2, rel=1e-9)


def test_the_terms_of_the_bound_are_the_norms_of_the_fields(case):
    _, pair, _ = case
    to_flux, to_conforming = pair.flux.field(), pair.conforming.field()
    assert to_flux.dot(to_flux) == pytest.approx(pair.flux.residual_squared, rel=1e-9)
    assert to_conforming.dot(to_conforming) == pytest.approx(pair.conforming.distance_squared, 1e-9)


def test_the_defect_splits_orthogonally_into_the_errors_of_the_pair(case):
    _, pair, error = case
    of_flux, of_conforming = error - pair.flux.field(), error - pair.conforming.field()
    squares = of_flux.dot(of_flux), of_conforming.dot(of_conforming)
    assert min(squares) > 1e-6 * error.dot(error)
    assert abs(of_flux.dot(of_conforming)) < 1e-8 * np.sqrt(np.prod(squares))
    assert pair.defect().dot(pair.defect()) == pytest.approx(sum(squares), rel=1e-8)
    assert pair.defect().dot(of_conforming) == pytest.approx(squares[1], rel=1e-6)


def test_the_conforming_function_is_nearly_the_best_one(case):
    """The best one is the projection of u_T, which is no farther from it than u is."""
    _, pair, error = case
    assert pair.conforming.distance_squared < error.dot(error)
