"""The data and the true error that follow from a typed exact solution."""

import numpy as np
import pytest
from scipy.integrate import quad

from solver_core import Condition, Material, Problem, load_example
from solver_core.level import Level, estimated, solved
from solver_core.mesh.refine import refine_uniformly
from solver_core.methods.table import compile_problem
from solver_core.problem.pieces import outer_normals
from solver_core.quadrature.points import evaluate
from tests.meshes import graded, l_shape, rectangle

MATRIX = (Material("domain", "((2, 1), (1, 3))"),)
FLUXES = (Condition("right", "flux"), Condition("top", "flux"))


def level_of(problem, mesh):
    return estimated(solved(Level(compile_problem(problem, mesh), mesh)))


@pytest.mark.parametrize(
    ("problem", "load"),
    [
        (Problem(exact="x^3 y^2"), [-6 * 2 * 9 - 2 * 8]),
        (Problem(exact="x^2 + x y", materials=MATRIX), [-2 * 2 - 2 * 1]),
        (Problem(pde="stokes", exact="(y^2, x^3)", exact_pressure="x y"), [-2 + 3, -12 + 2]),
        (Problem(), [1]),
        (Problem(dirichlet="x"), [0]),
        (Problem(pde="stokes"), [-2.5, 1.5]),
    ],
)
def test_the_load_at_a_point(problem, load):
    nodes = compile_problem(problem, rectangle()).only_load.nodes
    assert evaluate(nodes, {"x": np.array([2.0]), "y": np.array([3.0])}, "f")[:, 0].tolist() == load


@pytest.mark.parametrize(
    "problem",
    [
        Problem(exact="1 + 2x - y", materials=MATRIX, conditions=FLUXES),
        Problem(pde="stokes", exact="(x + 2y, 3x - y)", exact_pressure="4", conditions=FLUXES),
    ],
)
def test_a_linear_solution_is_reproduced(problem):
    estimate = level_of(problem, refine_uniformly(rectangle(), 2)).estimate
    assert estimate.error < 1e-10
    if problem.pde == "stokes":
        assert estimate.pressure_error < 1e-10
    else:
        assert estimate.pressure_error is None


@pytest.mark.parametrize("rounds", [0, 2, 12])
@pytest.mark.parametrize("alpha", [2 / 3, 1 / 2, 1 / 4, 1 / 10])
def test_the_error_at_a_singular_corner_is_within_two_per_cent(alpha, rounds):
    mesh = graded(l_shape(), rounds)
    level = level_of(Problem(exact=f"r^{alpha} sin({alpha}θ)"), mesh)
    gradient = level.solution.gradient[:, 0]

    def exact(point):
        return np.hypot(*point) ** alpha * np.sin(alpha * (np.arctan2(*point[::-1]) % (2 * np.pi)))

    # By Gauss's theorem ∫_T ∇u needs only ∫ u over edges; ‖∇u‖² is a single integral in θ.
    means = np.array(
        [
            quad(lambda s, a=a, b=b: exact(a + s * (b - a)), 0, 1)[0]
            for a, b in mesh.points[mesh.edges]
        ]
    )
    corners = mesh.points[mesh.triangles]
    normals = (corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]])[:, :, ::-1] * (1, -1)
    mixed = np.einsum("tk,tkd,td", means[mesh.edges_of_triangle], normals, gradient)
    energy = 6 * alpha / 2 * quad(lambda t: np.cos(t) ** (-2 * alpha), 0, np.pi / 4)[0]
    expected = np.sqrt(energy - 2 * mixed + mesh.areas @ (gradient**2).sum(axis=1))
    assert level.estimate.error == pytest.approx(expected, rel=0.02)


def test_the_lower_lip_of_a_slit_lies_at_two_pi():
    mesh = load_example("slit").mesh
    level = level_of(Problem(dirichlet="r θ"), mesh)
    on_slit = mesh.part_of_edge[mesh.boundary_edges] == mesh.part_names.index("slit")
    is_lower = outer_normals(mesh)[on_slit, 1] > 0
    assert level.solution.u[mesh.boundary_edges[on_slit], 0] == pytest.approx(np.pi * is_lower)
