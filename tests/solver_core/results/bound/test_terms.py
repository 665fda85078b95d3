"""Each term against the quantity that it bounds, found by other means."""

import numpy as np
import pytest
from scipy.sparse import block_diag, bmat
from skfem import (
    Basis,
    BilinearForm,
    ElementTriP1,
    ElementTriP2,
    ElementVector,
    LinearForm,
    MeshTri,
    condense,
    solve,
)
from skfem.helpers import div, dot
from skfem.models import laplace, mass, unit_load, vector_laplace

from solver_core import Condition, Material, Problem
from solver_core.mesh.boundary import cross
from solver_core.mesh.refine import refine_uniformly
from solver_core.mesh.triangulation import connect
from solver_core.methods.table import compile_problem
from solver_core.results.bound.element import (
    basis_gradients,
    norms_squared,
    stiffness_parts,
    stiffness_weights,
)
from solver_core.results.bound.energy import add_energy
from solver_core.results.bound.frames import Frames, sides_of
from solver_core.results.bound.lifting import dirichlet_values, lifting_terms
from solver_core.results.bound.pair import pair_of
from solver_core.results.bound.unknowns import LocalMap
from tests.nested_meshes import estimated_level
from tests.random_domains import random_mesh


def triangle(seed):
    apex = np.random.default_rng(seed).uniform((-0.5, 0.2), (1.5, 1.5))
    return np.array([(0, 0), (1, 0), apex])


def test_the_stokes_element_is_divergence_free():
    basis = basis_gradients(2)
    assert np.abs(basis[:, 0, 0] + basis[:, 1, 1]).max() < 1e-13


@pytest.mark.parametrize("seed", range(3))
def test_the_stokes_element_holds_the_curl_of_a_cubic(seed):
    """ψ = λ₀ λ₁ (λ₀ − λ₁ + 2 λ₂) vanishes at the vertices, so no fluid crosses an edge."""
    corners = triangle(seed)
    to_barycentric = np.linalg.inv(np.column_stack([np.ones(3), corners]))

    def velocity(point):
        a, b, c = np.append(1, point) @ to_barycentric
        partials = b * (2 * a - b + 2 * c), a * (a - 2 * b + 2 * c), 2 * a * b
        return (to_barycentric[1:] @ partials)[::-1] * (1, -1)

    frames = Frames(connect(corners, [(0, 1, 2)]), np.eye(2)[None])
    coefficients, energy = [(*frames.inverse[..., 0] @ velocity(point), 0) for point in corners], 0
    for a, b in corners[[(1, 2), (2, 0), (0, 1)]]:
        middle = (a + b) / 2
        mean = (velocity(a) + 4 * velocity(middle) + velocity(b)) / 6
        coefficients.append([mean @ (b - a) / ((b - a) @ (b - a))])
        derivatives = [
            (velocity(middle + step) - velocity(middle - step)) / 2 for step in np.eye(2)
        ]
        energy += np.square(derivatives).sum() * frames.mesh.areas[0] / 3
    coefficients = np.concatenate(coefficients)[:, None]
    found = norms_squared(coefficients, frames.jacobian, frames.inverse, frames.mesh.areas)
    assert found == pytest.approx(energy)


@pytest.mark.parametrize("components", [1, 2])
def test_the_stiffness_matrix_is_that_of_the_norm(components):
    frames = Frames(connect(triangle(0), [(0, 1, 2)]), 3 * np.eye(2)[None])
    coefficients = np.random.default_rng(0).normal(size=(6 * components, 1))
    weights = stiffness_weights(components, frames.inverse, frames.mesh.areas)
    form = np.einsum(
        "mt,mij,it,jt", weights, stiffness_parts(components), coefficients, coefficients
    )
    assert norms_squared(coefficients, frames.jacobian, frames.inverse, frames.mesh.areas) == (
        pytest.approx(form)
    )


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("components", [1, 2])
def test_any_unknowns_give_a_continuous_function(seed, components):
    """Then ∫ ∇v · Curl q = 0 for each continuous q that vanishes on the boundary."""
    mesh = refine_uniformly(random_mesh(seed))
    frames, rng = Frames(mesh, 5 * np.eye(2)[None]), np.random.default_rng(seed)
    local = LocalMap(frames, components, slice(0, mesh.n_triangles))
    coefficients = local.coefficients(rng.normal(size=local.unknowns.max() + 1))
    basis = basis_gradients(components).mean(axis=0)
    mean = np.einsum("cdi,it,det->cet", basis, coefficients, frames.inverse)
    if components == 2:
        mean = np.einsum("bct,cet->bet", frames.jacobian, mean)
    shares = np.einsum("cet,ket->tkc", mean, sides_of(frames.jacobian))
    totals = np.zeros((mesh.n_points, components))
    np.add.at(totals, mesh.triangles, shares)
    inner = np.setdiff1d(mesh.triangles, mesh.edges[mesh.boundary_edges])
    assert np.abs(totals[inner]).max() < 1e-12 * np.abs(shares).max()


@pytest.mark.parametrize("is_compiled", [False, True])
@pytest.mark.parametrize("components", [1, 2])
def test_the_energy_is_the_squared_norm_and_has_its_gradient(components, is_compiled):
    mesh, rng = refine_uniformly(random_mesh(2), 2), np.random.default_rng(0)
    frames = Frames(mesh, 5 * np.eye(2)[None])
    local = LocalMap(frames, components, slice(0, mesh.n_triangles))
    form = stiffness_parts(components), stiffness_weights(components, frames.inverse, mesh.areas)
    first = rng.normal(size=local.unknowns.shape)
    change, step = rng.normal(size=(2, local.unknowns.max() + 1))

    def squared_norm(values):
        coefficients = first + local.coefficients(values)
        return norms_squared(coefficients, frames.jacobian, frames.inverse, mesh.areas).sum()

    gradient = np.zeros_like(change)
    energy = add_energy(local, *form, first, change, gradient, is_compiled=is_compiled)
    assert energy == pytest.approx(squared_norm(change), rel=1e-12)
    difference = squared_norm(change + step) - squared_norm(change - step)
    assert gradient @ step == pytest.approx(difference / 4, rel=1e-9)


def least_energy(corners, remainder, is_stokes):
    """Of a function that is `remainder` on the bottom and 0 on the other sides, by scikit-fem."""
    mesh = MeshTri(corners.T.copy(), np.array([[0], [1], [2]])).refined(5)
    basis = Basis(mesh, ElementVector(ElementTriP2()) if is_stokes else ElementTriP2())
    stiffness = matrix = (vector_laplace if is_stokes else laplace).assemble(basis)
    if is_stokes:
        pressures = basis.with_element(ElementTriP1())
        coupling = BilinearForm(lambda u, q, _: div(u) * q).assemble(basis, pressures)
        matrix = bmat(
            [[stiffness, coupling.T], [coupling, -1e-9 * mass.assemble(pressures)]], "csr"
        )
    values = np.zeros(matrix.shape[0])
    bottom = basis.get_dofs(lambda x: x[1] == 0).all("u^2" if is_stokes else "u")
    values[bottom] = remainder(basis.doflocs[0, bottom])
    system = condense(matrix, np.zeros_like(values), values, D=basis.get_dofs().all())
    w = solve(*system)[: basis.N]
    return w @ stiffness @ w


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("pde", ["poisson", "stokes"])
@pytest.mark.parametrize(
    ("formula", "remainder"),
    [
        ("x (1-x) (1-2x)", lambda x: x * (1 - x) * (1 - 2 * x)),
        ("sin(6 pi x)", lambda x: np.sin(6 * np.pi * x)),
        ("min(x, abs(x - .5), 1 - x) sign(x - .5)",
         lambda x: np.min([x, abs(x - 0.5), 1 - x], axis=0) * np.sign(x - 0.5)),
        ("(x (1-x))^0.3 (1-2x)", lambda x: (x * (1 - x)) ** 0.3 * (1 - 2 * x)),
    ],
)  # fmt: skip
def test_the_lifting_has_at_least_the_least_energy(seed, pde, formula, remainder):
    corners, is_stokes = triangle(seed), pde == "stokes"
    mesh = connect(corners, [(0, 1, 2)], part_of_side=[(0, 0, 1)], part_names=("rest", "bottom"))
    condition = Condition("bottom", "dirichlet", f"(0, {formula})" if is_stokes else formula)
    equation = compile_problem(Problem(pde=pde, conditions=[condition]), mesh)
    solution, frames = estimated_level(equation, mesh).solution, Frames(mesh, np.eye(2)[None])
    term = lifting_terms(equation, frames, solution, dirichlet_values(equation, mesh), 0.0)[0]
    ratio = term / np.sqrt(least_energy(corners, remainder, is_stokes))
    assert 1 < ratio < (80 if is_stokes else 4)


def dual_norm(corners, diffusion, f, g):
    """The largest ∫ f ψ + ∫ g ψ, the latter on the bottom, if ψ has energy 1 and no edge means."""
    components = len(f(np.zeros(2)))
    mesh = MeshTri(corners.T.copy(), np.array([[0], [1], [2]])).refined(4)
    basis = Basis(mesh, ElementTriP2())
    stiffness = BilinearForm(lambda u, v, _: dot(np.tensordot(diffusion, u.grad, 1), v.grad))
    matrix = block_diag([stiffness.assemble(basis)] * components)
    sides = [
        basis.boundary(lambda x, a=a, b=b: np.abs(cross(x.T - a, b - a)) < 1e-12)
        for a, b in corners[[(0, 1), (1, 2), (2, 0)]]
    ]
    constraints = [block_diag([[unit_load.assemble(side)]] * components) for side in sides]
    if components == 2:
        pressures = basis.with_element(ElementTriP1())
        parts = [BilinearForm(lambda u, q, _, k=k: u.grad[k] * q) for k in range(2)]
        # The edge means already fix the mean of the divergence.
        constraints.append(bmat([[part.assemble(basis, pressures)[1:] for part in parts]]))
    load = np.concatenate(
        [
            LinearForm(lambda v, w, k=k: f(w.x)[k] * v).assemble(basis)
            + LinearForm(lambda v, w: g(w.x) * v).assemble(sides[0])
            for k in range(components)
        ]
    )
    coupling = bmat([[item] for item in constraints])
    system = bmat([[matrix, coupling.T], [coupling, None]], "csr")
    return np.sqrt(load @ solve(system, np.append(load, np.zeros(coupling.shape[0])))[: len(load)])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("text", "f", "slope", "limit"),
    [
        ("3", lambda x: [3], 0, 1 + 1e-9),
        ("x - 0.5", lambda x: [x[0] - 0.5], 0, 4),
        ("0", lambda x: [0], 1, 5),
        ("(1, 0)", lambda x: [1, 0], 0, 1.05),
        ("(1, -2)", lambda x: [1, -2], 0, 1.05),
    ],
)
def test_the_residual_term_is_at_least_the_dual_norm(seed, text, f, slope, limit):
    corners, is_stokes = triangle(seed), "," in text
    mesh = connect(corners, [(0, 1, 2)], part_of_side=[(0, 0, 1)], part_names=("rest", "bottom"))
    data = {"materials": [Material("domain", "((5, 1), (1, 2))")]}
    problem = Problem(
        f=text,
        conditions=[Condition("bottom", "flux", "" if is_stokes else f"{slope} (x - 0.5)")],
        **({"pde": "stokes", "viscosity": 7} if is_stokes else data),
    )
    level = estimated_level(compile_problem(problem, mesh), mesh)
    diffusion = level.equation.coefficients.diffusion
    term = np.sqrt(pair_of(level.equation, mesh, level.solution).flux.residual_squared)
    ratio = term / dual_norm(corners, diffusion[0], f, lambda x: slope * (x[0] - 0.5))
    assert 1 - 1e-9 < ratio < limit
