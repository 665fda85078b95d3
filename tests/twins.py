"""A mesh and its twin in scikit-fem, for results that are assembled independently."""

import numpy as np
import skfem

from solver_core import Shape
from solver_core.level import Level, estimated, solved
from solver_core.methods.table import compile_problem

SHAPES = (
    Shape("add", ((0, 0), (2, 0), (2, 1), (0, 1)), ("bottom", "right", "top", "left")),
    Shape("cut", ((0.4, 0.4), (0.7, 0.4), (0.5, 0.7)), ("hole",) * 3),
    Shape("region", ((1, 0), (2, 0), (2, 1), (1.3, 1)), name="east"),
)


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


def level_of(problem, mesh):
    return estimated(solved(Level(compile_problem(problem, mesh), mesh)))
