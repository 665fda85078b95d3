"""A problem and its adjoints on one mesh. They have one matrix, and so share their factors."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from solver_core.errors import point_text
from solver_core.mesh.refine import refine
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.quadrature.triangle_moments import TriangleMoments, refined_moments
from solver_core.results.bound.constraints import Constraints
from solver_core.results.bound.lifting import lifting_terms
from solver_core.results.bound.reasons import NoBound, uncovered_law
from solver_core.results.intervals.best_pair import BestPair
from solver_core.results.intervals.curves import Curves
from solver_core.results.intervals.geometry import Geometry
from solver_core.results.intervals.interval import Interval, quantity_interval
from solver_core.results.intervals.loading import Loading, loading_of
from solver_core.results.intervals.pairs import PairSolver
from solver_core.runtime.cancel import checkpoint
from solver_core.solve.system import Solution
from solver_core.values.arrays import Bools, Floats

_LARGEST_AREA = 4
"""In units of the mean area of the level's triangles"""


class Problems:
    """All is computed when it is first needed."""

    def __init__(self, equation: Equation, mesh: Mesh, moments: TriangleMoments) -> None:
        if reason := uncovered_law(equation) or equation.unresolved:
            raise NoBound(reason)
        self.poles = np.flatnonzero(moments.is_singular)
        """The vertices at which the gradient of an exact solution is not finite"""
        mesh, self._moments = _without_large_triangles(equation, mesh, moments)
        self.equation, self.mesh = equation, mesh
        self.geometry = Geometry(equation, mesh)
        self.solver = PairSolver(self.geometry)
        self.curves = Curves(mesh) if mesh.follows_curves else None
        self.integrals: dict[tuple[int, tuple[int, ...]], Interval] = {}
        """Those of a component of u over some regions. Means and integrals share them."""

    @cached_property
    def loading(self) -> Loading:
        return loading_of(self.equation, self.mesh, self._moments)

    @cached_property
    def primal(self) -> BestPair:
        def lifting(solution: Solution, constraints: Constraints, typical: float) -> Floats:
            frames = self.geometry.frames
            return lifting_terms(self.equation, frames, solution, constraints.values, typical)

        pair = self.solver(self.loading, lifting)
        return replace(pair, allowance=pair.allowance + self.equation.overlooked_load)

    @property
    def doubt(self) -> str:
        """Why no quantity of the solution has a guarantee, if that is so."""
        if not self.equation.jumps:
            return ""
        place = point_text(self.equation.jumps[0])
        return f"The boundary values jump at {place}, so this is an estimate."

    def refined_near(self, point: Floats, radius: float, count: int) -> "Problems":
        """Return the problems on a mesh with about `count` triangles within `radius` of `point`."""
        mesh, moments, only_load = self.mesh, self._moments, _only_load(self.equation)
        while True:
            checkpoint()
            corners = mesh.points[mesh.triangles] - point
            distances = np.hypot(*corners.mean(axis=1).T) - np.ptp(corners, axis=1).max(axis=1)
            # Outside the disc, the triangles may grow with their distance.
            largest = np.pi * np.maximum(distances, radius) ** 4 / (radius**2 * count)
            if not (is_large := mesh.areas > 1.5 * largest).any():
                return Problems(self.equation, mesh, moments)
            refinement = refine(mesh, np.unique(mesh.edges_of_triangle[is_large, 0]))
            mesh, moments = refinement.mesh, refined_moments(only_load, moments, refinement)

    def blank(self) -> Loading:
        return Loading.blank(self.mesh, self.equation.components)

    def interval(self, adjoint: BestPair, doubt: str = "") -> Interval:
        """Enclose the quantity that the `adjoint` stands for, with u less its offset."""
        interval = quantity_interval(self.primal, adjoint, doubt or self.doubt)
        return replace(
            interval, lunes=self.curves.of_quantity(self.primal, adjoint) if self.curves else None
        )

    def data_integral(self, weights: Floats, component: int) -> Interval:
        """Enclose the integral of the boundary data with a weight on each of the B edges."""
        weights_by_length, data = (
            weights * self.geometry.lengths,
            self.loading.boundary[0, :, component],
        )
        doubt = self.loading.boundary_doubt + self.geometry.rounding * np.abs(data)
        return Interval(
            float((weights_by_length * data).sum()), float(np.abs(weights_by_length) @ doubt)
        )

    def data_on_curves(self, terms: Floats) -> Interval:
        """Return the (C,) `terms` of some data as an interval, which is exact if they vanish."""
        return Interval(0.0, lunes=terms if terms.any() else None)

    @cached_property
    def ambient_pressure(self) -> Floats:
        """(T,) what the pressure of the pairs lacks. In an enclosed piece its mean is 0."""
        pieces = self.geometry.pieces
        return np.asarray(self.equation.ambient_pressure * ~pieces.is_enclosed[pieces.of_triangle])

    @cached_property
    def is_anchored(self) -> Bools:
        """(T,) where u has the offset. Elsewhere its mean is 0."""
        return ~self.geometry.pieces.is_unanchored[self.geometry.pieces.of_triangle]


def _without_large_triangles(
    equation: Equation, mesh: Mesh, moments: TriangleMoments
) -> tuple[Mesh, TriangleMoments]:
    """Bisect the few triangles that the loop has left very large. An adjoint may vary there.

    A mesh that follows curves stays as it is, so that its polygon does.
    """
    largest = np.inf if mesh.follows_curves else _LARGEST_AREA * mesh.areas.mean()
    only_load = _only_load(equation)
    moments = TriangleMoments(
        moments.load, moments.exact[:, :0], np.zeros(mesh.n_points, dtype=bool)
    )
    while (is_large := mesh.areas > largest).any():
        checkpoint()
        refinement = refine(mesh, np.unique(mesh.edges_of_triangle[is_large, 0]))
        mesh, moments = refinement.mesh, refined_moments(only_load, moments, refinement)
    return mesh, moments


def _only_load(equation: Equation) -> Equation:
    return replace(equation, exact_fields=(), curl=None, breaks=None)
