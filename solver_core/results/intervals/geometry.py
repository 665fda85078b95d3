"""What all problems on one mesh need to know of its triangles and its boundary."""

from functools import cached_property

import numpy as np

from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.problem.equation import Equation
from solver_core.problem.pieces import Pieces
from solver_core.results.bound.frames import Frames, sides_of
from solver_core.solve.system import own_sides
from solver_core.values.arrays import Floats


class Geometry:
    """The mesh has T triangles and B boundary edges."""

    def __init__(self, equation: Equation, mesh: Mesh) -> None:
        self.equation, self.mesh = equation, mesh
        self.frames = Frames(mesh, equation.coefficients.diffusion)
        self.pieces = Pieces.of(equation, mesh)
        self.laws = equation.laws(mesh)
        self.parts = mesh.part_of_edge[mesh.boundary_edges]
        self.lengths: Floats = np.hypot(*mesh.edge_vectors(mesh.boundary_edges).T)
        self.beside, self.own_side = own_sides(mesh, mesh.boundary_edges)
        """(B,) the triangle of each boundary edge, and which of its sides the edge is"""

    @cached_property
    def diameters(self) -> Floats:
        """(T,) in the coordinates y"""
        sides = sides_of(self.frames.jacobian)
        return np.asarray(np.sqrt(np.einsum("kdt,kdt->kt", sides, sides).max(axis=0)))

    @cached_property
    def root_stiffness(self) -> Floats:
        """(T,) about the energy norm of a function that varies by 1 across the triangle"""
        return np.sqrt(self.frames.stiffness())

    @cached_property
    def root_least(self) -> Floats:
        """(T,) the root of the least eigenvalue of A"""
        return np.sqrt(self.equation.coefficients.least)[self.mesh.region_of_triangle]

    @cached_property
    def rounding(self) -> float:
        """The share of a sum's terms by which rounding may change it.

        New vertices miss their side by the last digit of their coordinates. That matters where the
        domain, or one of its regions, is thin beside its distance from the origin.
        """
        mesh, areas = self.mesh, np.bincount(self.mesh.region_of_triangle, self.mesh.areas)
        regions = np.append(mesh.region_of_triangle, NONE)[mesh.triangles_of_edge]
        edges = np.flatnonzero(regions[:, 0] != regions[:, 1])
        lengths = np.repeat(np.hypot(*mesh.edge_vectors(edges).T), 2)
        perimeters = np.bincount(regions[edges].ravel() + 1, lengths)[1:]
        slenderness = (perimeters[areas > 0] / areas[areas > 0]).max()
        return float(2.0**-48 * (16 + max(map(abs, mesh.bounds)) * slenderness))

    def on_triangles(self, values: Floats) -> Floats:
        """Sum (B,) `values` of the boundary edges on their triangles."""
        return np.asarray(np.bincount(self.beside, values, self.mesh.n_triangles), dtype=float)
