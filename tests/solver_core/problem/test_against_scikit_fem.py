"""Mixed conditions and matrix diffusion, assembled independently on the same mesh."""

import numpy as np
import pytest
import skfem
from scipy.sparse import bmat
from skfem.helpers import ddot, div, dot, grad

from solver_core import Condition, Domain, Material, Problem
from solver_core.domain.meshing import mesh_domain
from solver_core.linalg.factorisation import TINY_MESH
from tests.meshes import randomly_refined
from tests.twins import SHAPES, Twin, level_of


@pytest.fixture(scope="module", params=[2, 7], ids=["small", "large"])
def mesh(request):
    mesh = randomly_refined(mesh_domain(Domain(SHAPES)), np.random.default_rng(4), request.param)
    assert (mesh.n_triangles > 10 * TINY_MESH) == (request.param == 7)
    return mesh


def test_poisson(mesh):
    problem = Problem(
        f="1 + x y^2",
        dirichlet="x^3 - y",
        conditions=(
            Condition("right", "flux", "y^2 - 1"),
            Condition("hole", "flux", "x nx + 2ny"),
            Condition("top", "flux"),
        ),
        materials=(Material("east", "((20, -3), (-3, 1))"), Material("domain", "0.5")),
    )
    twin = Twin(mesh, skfem.ElementTriCR())
    is_east = mesh.region_of_triangle == mesh.region_names.index("east")
    diffusion = np.where(is_east[:, None, None], [[20, -3], [-3, 1]], np.eye(2) / 2)
    matrix = skfem.BilinearForm(
        lambda u, v, _: np.einsum("tij,itq,jtq->tq", diffusion, grad(u), grad(v))
    ).assemble(twin.basis)
    load = skfem.LinearForm(lambda v, w: (1 + w.x[0] * w.x[1] ** 2) * v).assemble(twin.basis)
    load += skfem.LinearForm(lambda v, w: (w.x[1] ** 2 - 1) * v).assemble(twin.on("right"))
    load += skfem.LinearForm(lambda v, w: (w.x[0] * w.n[0] + 2 * w.n[1]) * v).assemble(
        twin.on("hole")
    )
    u = twin.solve(matrix, load, dict.fromkeys(("left", "bottom"), lambda x, y: [x**3 - y]))
    assert np.abs(level_of(problem, mesh).solution.u - u[twin.dofs_of_edge]).max() < 1e-8


def test_stokes(mesh):
    problem = Problem(
        pde="stokes",
        f="(x y, 1 - x^2)",
        conditions=(
            Condition("left", "inflow", "2"),
            Condition("top", "moving-wall", "x(2 - x)"),
            Condition("right", "outflow"),
            Condition("hole", "flux", "(y^2, x)"),
            Condition("bottom", "wall"),
        ),
    )
    twin = Twin(mesh, skfem.ElementVector(skfem.ElementTriCR()))
    constants = twin.basis.with_element(skfem.ElementTriP0())
    viscous = skfem.BilinearForm(lambda u, v, _: ddot(grad(u), grad(v))).assemble(twin.basis)
    divergence = skfem.BilinearForm(lambda u, q, _: -div(u) * q).assemble(twin.basis, constants)
    load = skfem.LinearForm(
        lambda v, w: dot(np.array([w.x[0] * w.x[1], 1 - w.x[0] ** 2]), v)
    ).assemble(twin.basis)
    load += skfem.LinearForm(lambda v, w: dot(np.array([w.x[1] ** 2, w.x[0]]), v)).assemble(
        twin.on("hole")
    )
    expected = twin.solve(
        bmat([[viscous, divergence.T], [divergence, None]], "csr"),
        np.append(load, np.zeros(mesh.n_triangles)),
        {
            "left": lambda x, y: [8 * y * (1 - y), 0 * x],
            "top": lambda x, y: [x * (2 - x), 0 * x],
            "bottom": lambda x, y: [0 * x, 0 * x],
        },
    )
    solution = level_of(problem, mesh).solution
    assert np.abs(solution.u - expected[twin.dofs_of_edge]).max() < 1e-8
    assert np.abs(solution.pressure - expected[-mesh.n_triangles :]).max() < 1e-8
