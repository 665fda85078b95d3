"""Mixed conditions and matrix diffusion, assembled independently on the same mesh."""

import numpy as np
import pytest
import skfem
from scipy.sparse import bmat
from skfem.helpers import ddot, div, dot, grad

from solver_core import Condition, Domain, Material, Problem, Shape
from solver_core.domain.meshing import mesh_domain
from solver_core.level import Level, solved
from solver_core.problem.compile import compile_problem
from solver_core.solve.sparse import SMALL_MESH
from tests.meshes import randomly_refined

SHAPES = (
    Shape("add", ((0, 0), (2, 0), (2, 1), (0, 1)), ("bottom", "right", "top", "left")),
    Shape("cut", ((0.4, 0.4), (0.7, 0.4), (0.5, 0.7)), ("hole",) * 3),
    Shape("region", ((1, 0), (2, 0), (2, 1), (1.3, 1)), name="east"),
)


@pytest.fixture(scope="module", params=[2, 7], ids=["small", "large"])
def mesh(request):
    mesh = randomly_refined(mesh_domain(Domain(SHAPES)), np.random.default_rng(4), request.param)
    assert (mesh.n_triangles > SMALL_MESH) == (request.param == 7)
    return mesh


class Twin:
    """The mesh in scikit-fem, whose facets are numbered differently."""

    def __init__(self, mesh, element):
        self.mesh, self.element = mesh, element
        self.twin = skfem.MeshTri(mesh.points.T.copy(), mesh.triangles.T.copy())
        number = {tuple(pair): facet for facet, pair in enumerate(self.twin.facets.T.tolist())}
        self.facet_of_edge = np.array([number[tuple(sorted(e))] for e in mesh.edges.tolist()])
        self.basis = skfem.Basis(self.twin, element, intorder=4)
        self.dofs_of_edge = self.basis.facet_dofs[:, self.facet_of_edge].T

    def edges(self, part):
        return self.mesh.part_of_edge == self.mesh.part_names.index(part)

    def on(self, part):
        facets = self.facet_of_edge[self.edges(part)]
        return skfem.FacetBasis(self.twin, self.element, facets=facets, intorder=6)

    def solve(self, matrix, load, value_on_part):
        """With the edge means of cubic data prescribed, by Simpson's rule."""
        u, fixed = np.zeros(len(load)), []
        for part, value in value_on_part.items():
            a, b = self.mesh.points[self.mesh.edges[self.edges(part)]].transpose(1, 2, 0)
            dofs = self.dofs_of_edge[self.edges(part)]
            means = np.array(value(*a)) + 4 * np.array(value(*(a + b) / 2)) + np.array(value(*b))
            u[dofs] = means.T / 6
            fixed += dofs.ravel().tolist()
        return skfem.solve(*skfem.condense(matrix, load, x=u, D=np.array(fixed)))


def solution_of(problem, mesh):
    return solved(Level(compile_problem(problem, mesh), mesh)).solution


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
    assert np.abs(solution_of(problem, mesh).u - u[twin.dofs_of_edge]).max() < 1e-8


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
    solution = solution_of(problem, mesh)
    assert np.abs(solution.u - expected[twin.dofs_of_edge]).max() < 1e-8
    assert np.abs(solution.pressure - expected[-mesh.n_triangles :]).max() < 1e-8
