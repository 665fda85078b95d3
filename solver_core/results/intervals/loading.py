"""The data of a problem or of one of its adjoints, as moments on the triangles and the edges."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.legendre import legvander

from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.problem.pieces import Pieces
from solver_core.quadrature.boundary_moments import nonzero_data
from solver_core.quadrature.cells import cells_of
from solver_core.quadrature.data import BoundaryData, Law
from solver_core.quadrature.edge_intervals import careful_intervals
from solver_core.quadrature.points import edge_variables, evaluate, triangle_variables
from solver_core.quadrature.rules import GAUSS_POINTS, MOST_SPLITS, by_splits, gauss, triangle_rule
from solver_core.quadrature.subdivision import scales_of
from solver_core.quadrature.triangle_moments import TriangleMoments
from solver_core.results.bound.lifting import dirichlet_values
from solver_core.runtime.parallel import parallel_map
from solver_core.values.arrays import Bools, Floats, Ints

_FAINT = 1e-8
"""The survey of f does not look for features with less than this share of its integral."""
_CANCELLATION = 1e-12
_POINTS_AT_ONCE = 100_000


@dataclass(frozen=True, eq=False)
class Loading:
    """For T triangles, B boundary edges, V vertices and c components."""

    load: Floats
    """(T, 3c + 1) the moments of f, laid out as `TriangleMoments.load`"""
    boundary: Floats
    """(3, B, c) the datum of each edge's law, in the orthonormal Legendre basis on (0, 1)"""
    boundary_rest: Floats
    """(B,) the root mean square of the datum less that quadratic"""
    vertex_values: Floats
    """(V, c) the Dirichlet values"""
    boundary_doubt: Floats
    """(B,) by how much the quadrature may miss the mean of the datum"""
    load_doubt: Floats | float = 0.0
    """(T,) by how much it may miss the integral of f"""
    stray_load: float = 0.0
    """What it may miss of that integral, at places that are not known"""

    @classmethod
    def blank(cls, mesh: Mesh, components: int) -> "Loading":
        """Return data that are 0, for the caller to fill in."""
        count = len(mesh.boundary_edges)
        return cls(
            load=np.zeros((mesh.n_triangles, 3 * components + 1)),
            boundary=np.zeros((3, count, components)),
            boundary_rest=np.zeros(count),
            vertex_values=np.zeros((mesh.n_points, components)),
            boundary_doubt=np.zeros(count),
        )


def against_midpoints(load: Floats) -> Floats:
    """Return the (T, 3, c) moments of a `load` against the Crouzeix-Raviart basis."""
    return load[:, :-1].reshape(len(load), 3, -1)


def nonlinear_part(load: Floats) -> Floats:
    """Return (T,) the root mean square of a `load` less its best linear approximation."""
    moments, variance = against_midpoints(load), load[:, -1]
    if not variance.any():
        return np.zeros(len(load))
    mean = np.einsum("tkc->tc", moments)
    tilts = 3 * moments - mean[:, None]
    linear = np.einsum("tkc,tkc->t", tilts, tilts) / 3
    rounding = 1e-14 * (variance + np.sqrt(variance) * np.sqrt(np.einsum("tc,tc->t", mean, mean)))
    return np.asarray(np.sqrt(np.maximum(variance - linear, 0) + rounding))


def is_loaded(laws: Ints) -> Bools:
    """Tell on which edges the datum is a load, and not a value of u."""
    return np.asarray((laws == Law.NEUMANN) | (laws == Law.FLOATING))


def balanced(loading: Loading, mesh: Mesh, laws: Ints, pieces: Pieces) -> Loading:
    """Take a constant from f on each piece where u has mean 0, such that the loads there cancel.

    For an adjoint, that makes the quantity blind to the constant in u.
    """
    if not pieces.is_unanchored.any():
        return loading
    edges, load = mesh.boundary_edges, loading.load.copy()
    beside, densities = mesh.triangles_of_edge[edges, 0], against_midpoints(load).sum(axis=1)
    shares = is_loaded(laws) * np.hypot(*mesh.edge_vectors(edges).T) / mesh.areas[beside]
    np.add.at(densities, beside, shares[:, None] * loading.boundary[0])
    means = np.transpose([pieces.means(column, pieces.is_unanchored) for column in densities.T])
    load[:, :-1] -= np.tile(means / 3, 3)
    cancelled = _CANCELLATION * mesh.areas * np.abs(means).sum(axis=1)
    return replace(loading, load=load, load_doubt=loading.load_doubt + cancelled)


def loading_of(equation: Equation, mesh: Mesh, moments: TriangleMoments) -> Loading:
    """Return the data of the problem itself, without its offset."""
    loading = Loading.blank(mesh, equation.components)
    for data, rows in nonzero_data(equation, mesh):
        edges = mesh.boundary_edges[rows]
        if data.is_constant:
            loading.boundary[0, rows] = [node.value or 0.0 for node in data.value]
        else:
            found = _legendre_moments(equation, mesh, data, edges)
            loading.boundary[:, rows], loading.boundary_rest[rows], loading.boundary_doubt[rows] = (
                found
            )
        if data.law == Law.FLOATING:
            parts, lengths = mesh.part_of_edge[edges], np.hypot(*mesh.edge_vectors(edges).T)
            loading.boundary[0, rows, 0] += data.total / np.bincount(parts, lengths)[parts]
            loading.boundary[1:, rows] = loading.boundary_rest[rows] = 0.0
    load_doubt, stray_load = _doubts_of_load(equation, mesh, moments.load)
    return replace(
        loading,
        load=moments.load,
        vertex_values=dirichlet_values(equation, mesh),
        load_doubt=load_doubt,
        stray_load=stray_load,
    )


def _legendre_moments(
    equation: Equation, mesh: Mesh, data: BoundaryData, edges: Ints
) -> tuple[Floats, Floats, Floats]:
    """Return the `boundary`, `boundary_rest` and `boundary_doubt` of one datum."""
    intervals, doubt = careful_intervals(equation, mesh, data, edges)
    first = np.searchsorted(intervals.row, np.arange(len(edges)))

    def integrated(count: int) -> tuple[Floats, Floats]:
        points, weights = gauss(count)
        s, weights = intervals.along(points), weights[:, None] * intervals.width
        variables = edge_variables(mesh, equation.constants, edges[intervals.row], s)
        g = evaluate(data.value, variables, data.field)
        basis = legvander(2 * s - 1, 2) * np.sqrt([1, 3, 5])
        moments = np.add.reduceat(np.einsum("qn,cqn,qnj->jnc", weights, g, basis), first, axis=1)
        rest = g - np.einsum("jnc,qnj->cqn", moments[:, intervals.row], basis)
        return moments, np.add.reduceat(np.einsum("qn,cqn,cqn->n", weights, rest, rest), first)

    (coarse, _), (fine, rest_squared) = integrated(GAUSS_POINTS), integrated(2 * GAUSS_POINTS)
    return fine, np.sqrt(rest_squared), doubt + 2 * np.abs(fine - coarse).sum(axis=(0, 2))


def _doubts_of_load(equation: Equation, mesh: Mesh, load: Floats) -> tuple[Floats, float]:
    """Compare the plain rule with a finer one, and add what the survey of f left in doubt."""
    doubts, stray = np.zeros(mesh.n_triangles), 0.0
    load_of_triangle = equation.load_of_region[mesh.region_of_triangle]
    for index, integrand in enumerate(equation.loads):
        if all(node.value is not None for node in integrand.nodes):
            continue
        triangles = np.flatnonzero(load_of_triangle == index)
        sizes = np.sqrt(mesh.areas[triangles])
        is_delicate = integrand.is_delicate(cells_of(mesh, triangles), sizes)
        share = _FAINT + integrand.doubt * is_delicate.any()
        stray += integrand.overlooked + share * float(scales_of(integrand.norms)[0].sum())

        def compare(task: tuple[int, Ints], index: int = index) -> None:
            rule, rows, own = triangle_rule(task[0] + 1), task[1], equation.loads[index]
            variables = triangle_variables(mesh, equation.constants, rows, rule.barycentric)
            finer = rule.weights @ evaluate(own.nodes, variables, own.field)
            misses = np.abs(finer.T - against_midpoints(load[rows]).sum(axis=1)).sum(axis=1)
            doubts[rows] = 2 * mesh.areas[rows] * misses

        plain, tasks = triangles[~is_delicate], []
        for splits, group in by_splits(sizes[~is_delicate], equation.resolution, MOST_SPLITS):
            count = min(len(group), 1 + len(group) * 24 * 4**splits // _POINTS_AT_ONCE)
            tasks += [(splits, rows) for rows in np.array_split(plain[group], count)]
        parallel_map(compare, tasks)
    return doubts, stray
