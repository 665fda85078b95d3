"""The search for the best pair for some data.

It starts from the bound's pair for the Crouzeix-Raviart solution u_T, and takes the `corrections`.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solver_core.linalg.factorisation import Solver
from solver_core.mesh.triangulation import Mesh
from solver_core.quadrature.boundary_moments import BoundaryMoments
from solver_core.quadrature.data import Law
from solver_core.quadrature.triangle_moments import TriangleMoments
from solver_core.results.bound.bound import solver_allowance
from solver_core.results.bound.conforming import first_gaps
from solver_core.results.bound.constraints import Constraints, constraints_of
from solver_core.results.bound.convection import ConvectionEdges, convection_edges
from solver_core.results.bound.element import (
    coefficients_of_corners,
)
from solver_core.results.bound.flux import equilibrated_flux
from solver_core.results.bound.frames import sides_of
from solver_core.results.intervals.best_pair import BestPair
from solver_core.results.intervals.corrections import Curls, TestFunctions
from solver_core.results.intervals.geometry import Geometry
from solver_core.results.intervals.loading import (
    Loading,
    against_midpoints,
    balanced,
    nonlinear_part,
)
from solver_core.runtime.cancel import checkpoint
from solver_core.solve.poisson import solve_poisson
from solver_core.solve.stokes import solve_stokes
from solver_core.solve.system import Solution, build_system, solution_of
from solver_core.values.arrays import Floats

_ALWAYS_FITTING, _BYTES_PER_TRIANGLE = 20_000, {1: 3_600, 2: 10_500}

Lifting = Callable[[Solution, Constraints, float], Floats]
"""From u_T, the constraints on v and the typical defect of a triangle to `BestPair.lifting`"""


def _linear_load_terms(geometry: Geometry, load: Floats) -> Floats:
    """Bound ∫ (Πf − f_T) (φ − Iφ) against ‖A^½ ∇φ‖_T, where Πf is the linear part of f.

    The field Σ α_k λ_k (y − y_k) has no normal part, and the divergence Σ α_k (3λ_k − 1). Only its
    variation counts, since ∇(φ − Iφ) has mean 0. It is the sum of c_k times the bubble of side k.
    """
    moments = np.ascontiguousarray(against_midpoints(load).transpose(1, 2, 0))
    if (moments == moments[0]).all():
        return np.zeros(len(load))
    c = (
        2
        * (moments[[1, 2, 0]] - moments[[2, 0, 1]])[:, :, None]
        * sides_of(geometry.frames.jacobian)[:, None]
    )
    variance = (
        np.einsum("kcdt,kcdt->t", c, c) / 180 - np.square(c.sum(axis=0)).sum(axis=(0, 1)) / 720
    )
    return np.asarray(np.sqrt(geometry.mesh.areas * variance))


def fits_in_memory(mesh: Mesh, components: int) -> bool:
    """Tell whether the free memory holds the factors and the pairs, before the system runs out."""
    if mesh.n_triangles < _ALWAYS_FITTING:
        return True
    import psutil

    return _BYTES_PER_TRIANGLE[components] * mesh.n_triangles < int(
        psutil.virtual_memory().available
    )


class PairSolver:
    """It factorises three matrices at its first call, and then serves any number of data."""

    def __init__(self, geometry: Geometry) -> None:
        self._geometry = geometry
        self._factors: dict[str, Solver] = {}
        self._spaces: tuple[TestFunctions, Curls] | None = None

    def __call__(self, loading: Loading, lifting: Lifting | None = None) -> BestPair:
        """Find the best pair. Data that are constant on each Dirichlet edge need no `lifting`."""
        geometry = self._geometry
        mesh, frames, laws = geometry.mesh, geometry.frames, geometry.laws
        if not self._factors and not fits_in_memory(mesh, geometry.equation.components):
            raise MemoryError
        loading = balanced(loading, mesh, laws, geometry.pieces)
        solution = self._discrete_solution(loading)
        convection = convection_edges(geometry.equation, mesh, solution)
        convection = replace(convection, rest=loading.boundary_rest[laws == Law.ROBIN])
        functions, curls = self.spaces(convection)

        # The bound's data term is left with the part of f that is not linear.
        load = np.column_stack([loading.load[:, :-1], nonlinear_part(loading.load) ** 2])
        moments = replace(solution.moments, load=load)
        flux = equilibrated_flux(frames, convection, replace(solution, moments=moments))
        of_edges = np.bincount(convection.triangles, flux.edge_data_terms**2, mesh.n_triangles)
        data_terms = flux.data_terms + _linear_load_terms(geometry, load)
        data_terms = np.sqrt(data_terms**2 + of_edges)
        constraints = constraints_of(mesh, solution, loading.vertex_values)
        gaps = first_gaps(frames, constraints, solution.u)
        coefficients = coefficients_of_corners(gaps, frames.inverse)
        rows = np.flatnonzero(laws == Law.NEUMANN)
        stream = curls.with_linear_fluxes(rows, loading.boundary[1, rows])
        defect = flux.field() - functions.field(coefficients)
        if stream.any():
            defect += curls.field(stream)
        root_weights, ambient = (
            np.sqrt(convection.weights),
            loading.boundary[2, laws == Law.ROBIN, 0],
        )
        defect.on_edges[2] += root_weights * ambient

        del flux, load, moments, gaps  # The factors need the room.

        checkpoint()
        coefficients += functions.take_from(defect)
        checkpoint()
        stream -= curls.take_from(defect)
        checkpoint()

        gradient = functions.field(coefficients)
        roots = frames.roots.transpose(1, 2, 0).take(mesh.region_of_triangle, axis=2)
        of_solution = np.einsum("tcd,det->cet", solution.gradient, roots, order="C")
        gradient.inside[:] += of_solution
        gradient.on_edges[:] -= root_weights * np.vstack([convection.mismatch, ambient])
        norm = np.sqrt(np.einsum("cet,cet,t", of_solution, of_solution, mesh.areas))
        typical = defect.norm() / np.sqrt(mesh.n_triangles)
        terms = lifting(solution, constraints, typical) if lifting else np.zeros(mesh.n_triangles)
        return BestPair(
            geometry,
            loading,
            solution,
            convection,
            coefficients,
            stream,
            gradient,
            defect,
            data_terms,
            solver_allowance(frames, convection, solution, norm),
            terms,
        )

    def spaces(self, convection: ConvectionEdges) -> tuple[TestFunctions, Curls]:
        """Return the two spaces of corrections. They do not depend on the ambient values."""
        if self._spaces is None:
            equation, mesh, laws = self._geometry.equation, self._geometry.mesh, self._geometry.laws
            shared = self._geometry.frames, convection, equation.components, laws
            self._spaces = TestFunctions(*shared, equation.conductors(mesh)), Curls(*shared)
        return self._spaces

    def _discrete_solution(self, loading: Loading) -> Solution:
        """Solve by the paper's method, with the means of flux data. A curl adds their slopes."""
        equation, mesh, laws = self._geometry.equation, self._geometry.mesh, self._geometry.laws
        mean, linear, quadratic = loading.boundary
        beyond_linear = np.square(quadratic).sum(axis=1) + loading.boundary_rest**2
        slope = linear * (laws == Law.ROBIN)[:, None] / np.sqrt(3)
        boundary = BoundaryMoments(
            laws, mean.copy(), slope, self._geometry.lengths**2 * beyond_linear
        )
        moments = TriangleMoments(loading.load, np.empty((0, 0)), np.empty(0, dtype=bool))
        system = build_system(equation, mesh, moments.load, boundary)
        system = replace(system, offset=np.zeros(equation.components), factors=self._factors)
        found = solve_stokes(system) if equation.is_stokes else solve_poisson(system)
        return solution_of(system, found, moments, boundary)
