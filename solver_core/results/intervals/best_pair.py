"""A conforming function v and an equilibrated flux σ, and what the intervals need of them.

v is held relative to the Crouzeix-Raviart solution u_T, so that no digits cancel.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from solver_core.mesh.curves import end_angles
from solver_core.mesh.triangulation import NONE
from solver_core.quadrature.data import Law
from solver_core.quadrature.rules import triangle_rule
from solver_core.results.bound.bound import ROUNDING
from solver_core.results.bound.convection import ConvectionEdges
from solver_core.results.bound.element import (
    NODES,
    basis_values,
    interpolation_weights,
)
from solver_core.results.bound.field import Field, products
from solver_core.results.intervals.geometry import Geometry
from solver_core.results.intervals.loading import (
    Loading,
    against_midpoints,
    is_loaded,
    nonlinear_part,
)
from solver_core.solve.system import Solution
from solver_core.values.arrays import Floats, Ints

_PEAK = 6
"""The largest error of a gradient on a triangle is taken as this many times the mean defect."""


@dataclass(frozen=True, eq=False)
class BestPair:
    """With ℓ(φ) = ∫ f φ + ∫ g φ over the flux and floating sides, each test function φ has

    |ℓ(φ) − (gradient + defect, Dφ)| ≤ Σ_T data_terms ‖Dφ‖_T + allowance ‖Dφ‖.
    """

    geometry: Geometry
    loading: Loading
    solution: Solution
    """u_T, without the offset"""
    convection: ConvectionEdges
    coefficients: Floats
    """(3m + 3, T) those of v − u_T"""
    stream: Floats
    """(6c, T) the coefficients of the ψ whose curl was added to σ"""
    gradient: Field
    """Gv: A^½ ∇v, and h^½ (v − u∞) on the convection edges, with the quadratic part of u∞"""
    defect: Field
    data_terms: Floats
    """(T,) for each triangle with its convection edges"""
    allowance: float
    """For rounding and the linear solver"""
    lifting: Floats
    """(T,) at least ‖A^½ ∇z‖_T for a z with which v + z has the Dirichlet values exactly"""

    @cached_property
    def defects(self) -> Floats:
        """(T,) the norm of the defect on each triangle and its convection edges"""
        return self.norms(self.defect)

    @cached_property
    def gradients(self) -> Floats:
        """(T,) that of the gradient"""
        return self.norms(self.gradient)

    @cached_property
    def bending(self) -> Floats:
        """(T,) the norm of A^½ ∇v less its mean"""
        rest = self.gradient.inside - self.gradient.inside.mean(axis=0)
        return np.sqrt(products(rest, rest, self.geometry.mesh.areas))

    @cached_property
    def projection(self) -> Floats:
        """(T, 3, c) the best linear approximation of v on each triangle, at the midpoints"""
        own = self.solution.u.take(self.geometry.mesh.edges_of_triangle, axis=0)
        return np.asarray(own + self._combined(_projection_weights(), slice(None)))

    @cached_property
    def traces(self) -> Floats:
        """(3, B, c) v on the boundary edges, in the basis of `Loading.boundary`"""
        own, values = self.geometry.own_side, self.at_nodes(self.geometry.beside)
        start, end, middle = values[np.arange(len(own)), [(own + 1) % 3, (own + 2) % 3, 4 + own]]
        bulge = (start + end - 2 * middle) / 3
        return np.array([middle + bulge / 2, (end - start) / np.sqrt(12), bulge / np.sqrt(5)])

    @cached_property
    def sizes(self) -> Floats:
        """(T,) about the largest size of v"""
        rise = self.gradients * self.geometry.diameters / np.sqrt(self.geometry.mesh.areas)
        return np.asarray(np.abs(self.projection[:, 0]).sum(axis=1) + rise)

    @cached_property
    def load_norms(self) -> Floats:
        """(T,) ‖f‖_T"""
        mean = np.einsum("tkc->tc", against_midpoints(self.loading.load))
        squares = np.einsum("tc,tc->t", mean, mean) + self.loading.load[:, -1]
        return np.asarray(np.sqrt(self.geometry.mesh.areas * squares))

    @cached_property
    def load_rests(self) -> Floats:
        """(T,) the norm of f less its best linear approximation"""
        return np.asarray(np.sqrt(self.geometry.mesh.areas) * nonlinear_part(self.loading.load))

    @cached_property
    def blur(self) -> Floats:
        """(T,) how far the values of v may be from those of a function that is truly conforming"""
        geometry, sizes = self.geometry, self.sizes
        if self.solution.pressure is not None:  # Large values of a stream function cancel.
            scale = np.abs(geometry.frames.jacobian).max(axis=(0, 1))
            sizes = sizes + np.abs(self.coefficients).max(axis=0) * scale
        # The solver takes what quadrature leaves of an enclosed flow's net flux from the means.
        moved = np.abs(self.solution.u[geometry.mesh.boundary_edges] - self.loading.boundary[0])
        doubt = self.loading.boundary_doubt + moved.sum(axis=1) * (geometry.laws == Law.DIRICHLET)
        return ROUNDING * sizes + geometry.on_triangles(doubt * ~is_loaded(geometry.laws))

    @cached_property
    def forces(self) -> Floats:
        """(T,) the loads and fluxes of a triangle, which act on the `blur` of the other pair"""
        geometry, convection = self.geometry, self.convection
        root_areas = np.sqrt(geometry.mesh.areas)
        inside = np.sqrt(products(self.gradient.inside, self.gradient.inside, geometry.mesh.areas))
        forces: Floats = inside * geometry.root_stiffness + root_areas * self.load_norms
        loads = np.abs(self.loading.boundary).sum(axis=(0, 2)) * geometry.lengths
        forces += geometry.on_triangles(loads * is_loaded(geometry.laws))
        fluxes = np.sqrt(convection.weights) * np.abs(self.gradient.on_edges).sum(axis=0)
        np.add.at(forces, convection.triangles, fluxes)
        if self.solution.pressure is not None:
            forces += 2 * root_areas * np.abs(self.solution.pressure)
        return forces

    @cached_property
    def local_errors(self) -> Floats:
        """(T,) an estimate of |||u − v|||_T. The data term counts where f is not resolved."""
        return np.asarray(np.maximum(self.defects, self.data_terms / 3) + self.lifting)

    @cached_property
    def value_errors(self) -> Floats:
        """(T,) an estimate of the error of v that arises on the triangle itself"""
        return np.asarray(self.local_errors / (3 * self.geometry.root_least))

    @cached_property
    def gradient_errors(self) -> Floats:
        """(T,) an estimate of the largest error of ∇v. A defect is largest at the corners."""
        mesh = self.geometry.mesh
        norms = _PEAK * self.local_errors + self.blur * self.geometry.root_stiffness
        if mesh.follows_curves:  # The gradient turns with the boundary, and the polygon has kinks.
            for triangles in mesh.triangles_of_edge[mesh.curved_edges].T:
                kinks = np.abs(end_angles(mesh)).sum(axis=0) * (triangles != NONE)
                np.add.at(norms, triangles, kinks * self.gradients[triangles])
        return np.asarray(norms / (np.sqrt(mesh.areas) * self.geometry.root_least))

    def at_nodes(self, triangles: Ints | slice) -> Floats:
        """Evaluate v at the element's `NODES` in n `triangles`, as (n, 10, c)."""
        own = self.solution.u[self.geometry.mesh.edges_of_triangle[triangles]]
        linear = own[:, :1] + (1 - 2 * NODES) @ (own - own[:, :1])
        return np.asarray(linear + self._combined(np.eye(len(NODES)), triangles))

    def _combined(self, weights: Floats, triangles: Ints | slice) -> Floats:
        """Sum the values of v − u_T at the nodes with (k, 10) `weights`, as (n, k, c)."""
        basis = np.tensordot(weights, basis_values(self.solution.u.shape[1]), 1)
        values = np.tensordot(self.coefficients[:, triangles], basis, (0, 2))
        if basis.shape[1] == 2:
            values = np.einsum(
                "bct,tkc->tkb", self.geometry.frames.jacobian[..., triangles], values
            )
        return values

    def norms(self, field: Field) -> Floats:
        """Return (T,) the norm of a `field` on each triangle and its convection edges."""
        squares = products(field.inside, field.inside, field.mesh.areas)
        np.add.at(squares, self.convection.triangles, np.square(field.on_edges).sum(axis=0))
        return np.sqrt(squares)


@cache
def _projection_weights() -> Floats:
    """Return the (3, 10) weights of the values at the nodes in `BestPair.projection`."""
    rule = triangle_rule(0)
    points = np.vstack([rule.barycentric @ NODES[[k, (k + 1) % 3, 3]] for k in range(3)])
    return np.asarray(np.tile(rule.weights, 3) * (1 - 2 * points.T) @ interpolation_weights(points))
