"""The conforming function v, which is near u_T and for Stokes divergence-free.

The first guess has averages of u_T at the vertices and the means of u_T on the edges. The
minimisation then adds a correction that keeps the constraints. Any such correction gives a bound;
a good one makes it sharp.
"""

import math
from dataclasses import dataclass

import numpy as np

from solver_core.problem.equation import Equation
from solver_core.results.bound.constraints import constraints_of
from solver_core.results.bound.element import gradients, norms_squared
from solver_core.results.bound.field import Field
from solver_core.results.bound.frames import Frames, in_blocks
from solver_core.results.bound.lifting import lifting_terms
from solver_core.results.bound.minimisation import minimise_distance
from solver_core.solve.system import Solution
from solver_core.values.arrays import Floats


@dataclass(frozen=True, eq=False)
class ConformingFunction:
    frames: Frames
    coefficients: Floats
    """(3m + 3, T) those of v − u_T in the basis of `element` on each triangle"""
    distances: Floats
    """(T,) the norm of `field` on each triangle"""
    data_terms: Floats
    """(T,) at least ‖A^½ ∇z‖_T for a z with which v + z has the Dirichlet values exactly"""

    @property
    def distance_squared(self) -> float:
        """This is at least the squared distance from u_T to the admissible functions."""
        return float(np.square(self.distances + self.data_terms).sum())

    def field(self) -> Field:
        """Return A^½ ∇(v − u_T)."""
        frames = self.frames
        return Field(frames.mesh, gradients(self.coefficients, frames.jacobian, frames.inverse))


def conforming_function(
    equation: Equation, frames: Frames, solution: Solution, residual_squared: float
) -> ConformingFunction:
    """Build v. It is improved only while that matters beside the `residual_squared`."""
    mesh = frames.mesh
    constraints = constraints_of(equation, mesh, solution)
    corners = _values_at_corners(frames, solution.u)
    first_guess = constraints.imposed_on(_averages(frames, corners))
    for at_vertices, at_corners in zip(first_guess.T, corners, strict=True):
        np.subtract(at_vertices.take(mesh.triangles.T), at_corners, out=at_corners)
    coefficients = minimise_distance(frames, corners, constraints, residual_squared)

    def norms(block: slice) -> Floats:
        geometry = frames.jacobian[..., block], frames.inverse[..., block], mesh.areas[block]
        return np.sqrt(norms_squared(coefficients[:, block], *geometry))

    distances = np.concatenate(in_blocks(norms, mesh))
    typical = math.sqrt((residual_squared + np.square(distances).sum()) / mesh.n_triangles)
    data_terms = lifting_terms(equation, frames, solution, constraints.values, typical)
    return ConformingFunction(frames, coefficients, distances, data_terms)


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


def _averages(frames: Frames, corners: Floats) -> Floats:
    """Average the values at the `corners` round each vertex, weighted by stiffness, as (V, c)."""
    vertices = frames.mesh.triangles.T.astype(np.intp, order="C").ravel()
    stiffness = frames.stiffness()
    totals = np.array([np.bincount(vertices, (own * stiffness).ravel()) for own in corners])
    averages: Floats = (totals / np.bincount(vertices, np.tile(stiffness, 3))).T
    return averages
