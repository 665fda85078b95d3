"""The multifrontal route against SuperLU with pivoting, where a fast solver might fail."""

import numpy as np
import pytest

from solver_core import Condition, Domain, Problem, Shape, load_example
from solver_core.domain.meshing import mesh_domain
from solver_core.linalg import cholesky, factorisation
from solver_core.mesh.refine import refine_uniformly
from solver_core.mesh.triangulation import connect
from solver_core.methods.phases import solve
from solver_core.methods.table import compile_problem
from solver_core.solve import stokes
from tests.meshes import graded, l_shape, randomly_refined, rectangle
from tests.random_domains import random_mesh

STOKES = Problem(pde="stokes", f="(x^2 - 3y, 2x + x y)")
CHANNEL = (Condition("left", "inflow"), Condition("right", "outflow"))


def example(name, grading=0):
    project = load_example(name)
    origin = int(np.argmin(np.hypot(*project.mesh.points.T)))
    return graded(project.mesh, grading, origin), project.problem


def many_initial_triangles():
    square = Shape("add", ((0, 0), (1, 0), (1, 1), (0, 1)))
    return mesh_domain(Domain((square,), mesh_size=0.03))


CASES = {
    "kellogg": lambda: example("kellogg", 90),
    "slit": lambda: example("slit", 30),
    "stokes slit": lambda: example("stokes-slit", 30),
    "cylinder": lambda: example("cylinder"),
    "hole": lambda: (random_mesh(1), Problem()),
    "two pieces": lambda: (random_mesh(4), Problem()),
    "stokes, inner slit": lambda: (random_mesh(3), STOKES),
    "stokes, two pieces": lambda: (random_mesh(4), STOKES),
    "stretched": lambda: (rectangle(1000.0), Problem()),
    "stokes, stretched": lambda: (rectangle(40.0), Problem(pde="stokes", conditions=CHANNEL)),
    "mixed": lambda: (rectangle(), Problem(f="x", conditions=(Condition("top", "flux", "x"),))),
    "unstructured": lambda: (many_initial_triangles(), Problem()),
}


def large(mesh):
    rng = np.random.default_rng(0)
    while mesh.n_triangles <= 4_500:  # So that it is cut into several subtrees.
        mesh = randomly_refined(mesh, rng, rounds=1)
    return mesh


def by_pivoting(monkeypatch, equation, mesh):
    with monkeypatch.context() as patch:
        patch.setattr(factorisation, "TINY_MESH", np.inf)
        return solve(equation, mesh)


def assert_same(mesh, solution, expected):
    def norm(values):
        return np.sqrt(mesh.areas @ (values.reshape(mesh.n_triangles, -1) ** 2).sum(axis=1))

    assert norm(solution.gradient - expected.gradient) <= 1e-8 * norm(expected.gradient)
    if expected.pressure is not None:
        assert norm(solution.pressure - expected.pressure) <= 1e-8 * norm(expected.pressure)


@pytest.mark.parametrize("case", CASES)
def test_the_fast_route_matches_a_solve_with_pivoting(case, monkeypatch):
    mesh, problem = CASES[case]()
    equation, mesh = compile_problem(problem, mesh), large(mesh)
    expected = by_pivoting(monkeypatch, equation, mesh)
    monkeypatch.delattr(factorisation, "SuperLU")  # A fallback would make this test vacuous.
    assert_same(mesh, solve(equation, mesh), expected)


@pytest.mark.parametrize("problem", [Problem(), STOKES])
def test_a_failed_factorisation_falls_back(problem, monkeypatch):
    mesh = large(l_shape())
    equation = compile_problem(problem, l_shape())
    expected = solve(equation, mesh)
    monkeypatch.setattr(cholesky.elimination, "factorise_nodes", lambda *_: False)
    assert_same(mesh, solve(equation, mesh), expected)


def test_a_penalty_that_does_not_converge_falls_back(monkeypatch):
    mesh, equation = large(l_shape()), compile_problem(STOKES, l_shape())
    expected = solve(equation, mesh)
    monkeypatch.setattr(stokes, "_PENALTY", 1e-3)
    assert_same(mesh, solve(equation, mesh), expected)


@pytest.mark.parametrize("dirichlet", ["0", "x y", "1000 + x"])
def test_a_solve_that_is_slightly_off_is_noticed_and_corrected(dirichlet, monkeypatch):
    mesh = large(l_shape())
    equation = compile_problem(Problem(f="1", dirichlet=dirichlet), l_shape())
    expected, accurate = solve(equation, mesh), cholesky.Cholesky.solve
    monkeypatch.setattr(cholesky.Cholesky, "solve", lambda *given: 1.00001 * accurate(*given))
    assert_same(mesh, solve(equation, mesh), expected)


@pytest.mark.parametrize("seed", range(10))
def test_the_velocity_is_divergence_free_on_each_triangle(seed):
    initial = random_mesh(seed)
    mesh = large(initial) if seed % 2 else randomly_refined(initial, np.random.default_rng(seed))
    solution = solve(compile_problem(STOKES, initial), mesh)
    divergence = solution.gradient[:, 0, 0] + solution.gradient[:, 1, 1]
    assert np.abs(divergence).max() <= 1e-10 * np.abs(solution.gradient).max()
    mean_of_piece = np.bincount(solution.pieces.of_triangle, mesh.areas * solution.pressure)
    np.testing.assert_allclose(mean_of_piece, 0, atol=1e-12)


@pytest.mark.parametrize(("scale", "offset"), [(1e-7, 0.0), (1.0, 5e6)])
@pytest.mark.parametrize("times", [2, 5])
def test_tiny_and_distant_domains_give_the_scaled_solution(scale, offset, times):
    unit = l_shape()
    moved = connect(scale * unit.points + offset, unit.triangles)
    for pde, f in (("poisson", "1"), ("stokes", "((y - {o})/{s}, 0)")):
        solutions = [
            solve(
                compile_problem(Problem(pde=pde, f=f.format(o=o, s=s)), mesh),
                refine_uniformly(mesh, times),
            ).u
            for mesh, o, s in ((unit, 0.0, 1.0), (moved, offset, scale))
        ]
        size = np.abs(solutions[0]).max()
        np.testing.assert_allclose(solutions[1] / scale**2, solutions[0], atol=1e-7 * size)


def test_a_velocity_or_a_pressure_that_vanishes_holds_no_rounding_error():
    def solved(mesh, **data):
        return solve(compile_problem(Problem(pde="stokes", **data), mesh), mesh)

    # The swirl is normal to every interior edge of this mesh, so the pressure balances it.
    at_rest = solved(l_shape(), f="(-y, x)")
    assert not at_rest.u.any() and at_rest.pressure.any()
    shear = solved(refine_uniformly(l_shape(), 2), dirichlet="(y/3, 0)")
    assert shear.u.any() and not shear.pressure.any()
