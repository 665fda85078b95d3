"""The conforming function v, which is near u_T and for Stokes divergence-free.

The first guess has averages of u_T at the vertices and the means of u_T on the edges. The
minimisation then adds a correction that keeps the constraints. Any such correction gives a bound;
a good one makes it sharp.
"""

import math
from dataclasses import dataclass

import numpy as np

from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.results.bound.boundary_layers import boundary_layers
from solver_core.results.bound.constraints import Constraints, constraints_of
from solver_core.results.bound.convection import ConvectionEdges
from solver_core.results.bound.element import gradients, norms_squared
from solver_core.results.bound.field import Field
from solver_core.results.bound.frames import Frames, in_blocks
from solver_core.results.bound.lifting import dirichlet_values, lifting_terms
from solver_core.results.bound.minimisation import minimise_distance
from solver_core.solve.system import Solution
from solver_core.values.arrays import Floats


@dataclass(frozen=True, eq=False)
class ConformingFunction:
    frames: Frames
    coefficients: Floats
    """(3m + 3, T) those of v − u_T in the basis of `element` on each triangle"""
    on_edges: Floats
    """(3, n) h^½ (v − u_T) on the convection edges"""
    distances: Floats
    """(T,) the norm of `field` on each triangle"""
    data_terms: Floats
    """(T,) at least ‖A^½ ∇z‖_T for a z with which v + z has the Dirichlet values exactly"""
    distance_squared: float
    """At least the squared distance from u_T to the admissible functions"""

    def field(self) -> Field:
        """Return D(v − u_T)."""
        inside = gradients(self.coefficients, self.frames.jacobian, self.frames.inverse)
        return Field(self.frames.mesh, inside, self.on_edges)


def conforming_function(
    equation: Equation,
    frames: Frames,
    convection: ConvectionEdges,
    solution: Solution,
    residual_squared: float,
) -> ConformingFunction:
    """Build v. It is improved only while that matters beside the `residual_squared`."""
    mesh = frames.mesh
    constraints = constraints_of(mesh, solution, dirichlet_values(equation, mesh))
    gaps = first_gaps(frames, constraints, solution.u)
    coefficients = minimise_distance(frames, convection, gaps, constraints, residual_squared)

    def norms(block: slice) -> Floats:
        geometry = frames.jacobian[..., block], frames.inverse[..., block], mesh.areas[block]
        return np.sqrt(norms_squared(coefficients[:, block], *geometry))

    distances = np.concatenate(in_blocks(norms, mesh))
    typical = math.sqrt((residual_squared + np.square(distances).sum()) / mesh.n_triangles)
    data_terms = lifting_terms(equation, frames, solution, constraints.values, typical)
    on_edges = convection.traces(coefficients)
    total = _distance_squared(frames, convection, distances + data_terms, on_edges)
    return ConformingFunction(frames, coefficients, on_edges, distances, data_terms, total)


def first_gaps(frames: Frames, constraints: Constraints, u: Floats) -> Floats:
    """Return the first guess less the Crouzeix-Raviart function `u` at the (c, 3, T) corners."""
    corners = _values_at_corners(frames, u)
    at_vertices = constraints.imposed_on(_averages(frames, corners))
    return _subtracted_from(at_vertices, corners, frames.mesh)


def _distance_squared(
    frames: Frames, convection: ConvectionEdges, of_triangles: Floats, on_edges: Floats
) -> float:
    """Sum the squares of all terms, with a boundary layer on each edge where that gives less."""
    if len(convection.edges) == 0:
        return float(np.square(of_triangles).sum())
    of_edges_squared, beside = np.square(on_edges).sum(axis=0), of_triangles[convection.triangles]
    inside, left = boundary_layers(frames, convection, on_edges)
    has_layer = (beside + inside) ** 2 + left**2 < beside**2 + of_edges_squared
    of_layers = np.bincount(convection.triangles, has_layer * inside, len(of_triangles))
    of_edges_squared = np.where(has_layer, left**2, of_edges_squared)
    return float(np.square(of_triangles + of_layers).sum() + of_edges_squared.sum())


def _values_at_corners(frames: Frames, u: Floats) -> Floats:
    """Evaluate the Crouzeix-Raviart function `u` at the corners of each triangle, as (c, 3, T)."""
    mesh = frames.mesh
    values = np.empty((u.shape[1], 3, mesh.n_triangles))
    columns = np.ascontiguousarray(u.T)

    def fill(block: slice) -> None:
        at_midpoints = columns.take(mesh.edges_of_triangle[block].T, axis=1)
        values[..., block] = at_midpoints.sum(axis=1, keepdims=True) - 2 * at_midpoints

    in_blocks(fill, mesh)
    return values


def _subtracted_from(at_vertices: Floats, corners: Floats, mesh: Mesh) -> Floats:
    """Overwrite the (c, 3, T) values at the `corners` by the (V, c) `at_vertices` less them."""
    columns = np.ascontiguousarray(at_vertices.T)

    def fill(block: slice) -> None:
        own = corners[..., block]
        np.subtract(columns.take(mesh.triangles[block].T, axis=1), own, out=own)

    in_blocks(fill, mesh)
    return corners


def _averages(frames: Frames, corners: Floats) -> Floats:
    """Average the values at the `corners` round each vertex, weighted by stiffness, as (V, c)."""
    vertices = frames.mesh.triangles.T.astype(np.intp, order="C").ravel()
    stiffness = frames.stiffness()
    totals = np.array([np.bincount(vertices, (own * stiffness).ravel()) for own in corners])
    averages: Floats = (totals / np.bincount(vertices, np.tile(stiffness, 3))).T
    return averages
