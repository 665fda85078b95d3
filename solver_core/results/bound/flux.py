"""The equilibrated flux σ = A∇u_T − f_T (x − x_T)/2, for Stokes less p_T I.

Here f_T is the mean of f on a triangle, and x_T is its centroid. Let I be the Crouzeix-Raviart
interpolation. For every test function φ, the discrete equation for Iφ shows that

    ∫ f φ + ∫ g φ − ∫ σ·∇φ = ∫ (f − f_T) (φ − Iφ) + ∫ (g − mean of g) (φ − Iφ),

where g is integrated over the flux boundary. The data terms bound the right-hand side. Floating and
slip sides add nothing to it, since Iφ is a discrete test function there too.

On a convection edge, this σ·n is the mean of h (u∞ − u_T). The curl of the edge's bubble function
is added to σ, so that σ·n also has a share of the linear part.
"""

from dataclasses import dataclass

import numpy as np

from solver_core.mesh.triangulation import Mesh
from solver_core.problem.interpolation_constant import LIU_CONSTANT
from solver_core.results.bound.convection import ConvectionEdges
from solver_core.results.bound.element import quadrature_points
from solver_core.results.bound.field import Field, products
from solver_core.results.bound.frames import Frames, in_blocks, sides_of
from solver_core.solve.system import Solution
from solver_core.values.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class EquilibratedFlux:
    """For a test function φ, it misses the equation by at most

    Σ_T data_terms ‖A^½ ∇φ‖_T + Σ_S edge_data_terms ‖h^½ φ‖_S.
    """

    frames: Frames
    convection: ConvectionEdges
    mean_load: Floats
    """(c, T) f_T"""
    curls: Floats
    """(Q, 2, n) what each convection edge adds to A^−½ σ at its triangle's quadrature points"""
    on_edges: Floats
    """(3, n) h^−½ (h (u∞ − u_T) − σ·n) on the convection edges, with the linear part of u∞"""
    distances: Floats
    """(T,) the norm of `field` on each triangle"""
    data_terms: Floats
    """(T,)"""
    edge_data_terms: Floats
    """(n,) the norms of functions on the convection edges that are orthogonal to linear ones"""
    inner_curl: Floats | None = None
    """(Q, 1, 2, T) what `inner_curls` has added to A^−½ σ"""

    @property
    def residual_squared(self) -> float:
        """This is at least the square of the dual norm of the residual of u_T."""
        on_edges = np.square(self.on_edges).sum() + np.square(self.edge_data_terms).sum()
        return float(np.square(self.distances + self.data_terms).sum() + on_edges)

    def field(self) -> Field:
        """Return A^−½ (σ − A∇u_T), for Stokes without its trace, together with `on_edges`."""
        inside = _load_field(self.mean_load, self.frames.jacobian)
        _add_curls(inside, self.convection.triangles, self.curls)
        if self.inner_curl is not None:
            inside += self.inner_curl
        return Field(self.frames.mesh, inside, self.on_edges)


def equilibrated_flux(
    frames: Frames, convection: ConvectionEdges, solution: Solution
) -> EquilibratedFlux:
    """Build σ from the moments of the data that the discrete `solution` was found from."""
    mesh, components = frames.mesh, solution.u.shape[1]
    mean_load = np.empty((components, mesh.n_triangles))
    distances, data_terms, diameters = (np.empty(mesh.n_triangles) for _ in range(3))

    imbalance = _imbalance(mesh, solution)

    def fill(block: slice) -> None:
        moments, root_area = solution.moments.load[block].T, np.sqrt(mesh.areas[block])
        mean = moments[:-1].reshape(3, components, -1).sum(axis=0)
        mean = mean_load[:, block] = mean if imbalance is None else mean - imbalance[:, block]
        sides = sides_of(frames.jacobian[..., block])
        lengths_squared = (sides * sides).sum(axis=1)
        # This is the norm of `_load_field` in closed form.
        second_moment = (mean * mean).sum(axis=0) * lengths_squared.sum(axis=0)
        if components == 2:
            second_moment -= ((sides * mean).sum(axis=1) ** 2).sum(axis=0) / 2
        distances[block] = root_area * np.sqrt(second_moment) / 12
        diameters[block] = np.sqrt(lengths_squared.max(axis=0))
        data_terms[block] = LIU_CONSTANT * diameters[block] * root_area * np.sqrt(moments[-1])

    in_blocks(fill, mesh)
    is_flux = solution.boundary.is_neumann
    triangles = mesh.triangles_of_edge[mesh.boundary_edges[is_flux], 0]
    oscillation = np.sqrt(solution.boundary.oscillation_squared[is_flux])
    np.add.at(data_terms, triangles, oscillation * _trace_constants(frames, diameters, triangles))
    if len(convection.edges) == 0:
        of_no_edges = np.empty((3, 2, 0)), np.empty((3, 0))
        return EquilibratedFlux(
            frames, convection, mean_load, *of_no_edges, distances, data_terms, np.empty(0)
        )

    curls, on_edges = _curls_of_bubbles(frames, convection)
    triangles, rows = np.unique(convection.triangles, return_inverse=True)
    inside = _load_field(mean_load[:, triangles], frames.jacobian[..., triangles])
    _add_curls(inside, rows, curls)
    distances[triangles] = np.sqrt(products(inside, inside, mesh.areas[triangles]))

    # The rest of u∞ may be bounded against φ on the edge, or like a flux against ∇φ in the
    # triangle. These shares of the two ways have the least sum of squares.
    weights = convection.weights
    constants = _trace_constants(frames, diameters, convection.triangles)
    ratio = weights * constants**2
    np.add.at(data_terms, convection.triangles, weights * constants * convection.rest / (1 + ratio))
    edge_data_terms = np.sqrt(weights) * convection.rest * (ratio / (1 + ratio))
    return EquilibratedFlux(
        frames, convection, mean_load, curls, on_edges, distances, data_terms, edge_data_terms
    )


def _imbalance(mesh: Mesh, solution: Solution) -> Floats | None:
    """Return (c, T) the constant that the solver takes from f where flux data alone are given.

    They balance on the curves that the mesh follows, so the problem on its polygon needs this.
    """
    pieces = solution.pieces
    if not mesh.follows_curves or pieces is None or not pieces.is_unanchored.any():
        return None
    edges = mesh.boundary_edges
    beside = mesh.triangles_of_edge[edges, 0]
    densities = solution.moments.load[:, :-1].reshape(mesh.n_triangles, 3, -1).sum(axis=1)
    shares = np.hypot(*mesh.edge_vectors(edges).T) / mesh.areas[beside]
    np.add.at(densities, beside, shares[:, None] * solution.boundary.mean)
    return np.array([pieces.means(column, pieces.is_unanchored) for column in densities.T])


def _curls_of_bubbles(frames: Frames, convection: ConvectionEdges) -> tuple[Floats, Floats]:
    """Return the `curls` and `on_edges` of the flux, with the least sum of their squared norms.

    For an edge from a to b, the curl of λ_a λ_b is (λ_a s_b + λ_b s_a) / (2 |T|), where s_k is the
    side that faces k. Its normal part is (1 − 2s) / |S| on the edge, and 0 on the other two sides.
    """
    (start, end, _), weights = convection.local, convection.weights
    areas, points = frames.mesh.areas[convection.triangles], quadrature_points(1)
    barycentric = np.column_stack([1 - points.sum(axis=1), points])[:, None]
    sides, rows = sides_of(frames.jacobian[..., convection.triangles]), np.arange(len(areas))
    curls = barycentric[..., start] * sides[end, :, rows].T
    curls = (curls + barycentric[..., end] * sides[start, :, rows].T) / (2 * areas)
    ratio = 3 * weights * products(curls[:, None], curls[:, None], areas)
    linear, on_edges = convection.mismatch[1], np.zeros((3, len(areas)))
    on_edges[1] = np.sqrt(weights) * linear * (ratio / (1 + ratio))
    return curls * (-np.sqrt(3) * linear * (weights / (1 + ratio))), on_edges


def _add_curls(inside: Floats, triangles: Ints, curls: Floats) -> None:
    """Add the `curls` to a field. A triangle with several convection edges gets several."""
    if len(triangles):
        np.add.at(inside[:, 0].T, triangles, curls.T)


def _load_field(mean_load: Floats, jacobian: Floats) -> Floats:
    """Evaluate −f_T ⊗ (y − y_T)/2 at the quadrature points of n triangles, as (Q, c, 2, n).

    For Stokes the trace is removed, since the gradient of a test function has none.
    """
    components = len(mean_load)
    offsets = np.einsum("qj,ejt->qet", quadrature_points(components) - 1 / 3, jacobian)
    values: Floats = np.einsum("ct,qet->qcet", mean_load, offsets) / -2
    if components == 2:
        values -= np.einsum("qddt,ce->qcet", values, np.eye(2)) / 2
    return values


def _trace_constants(frames: Frames, diameters: Floats, triangles: Ints) -> Floats:
    """Return C with ‖φ − Iφ‖_S ≤ C |S|^½ ‖A^½ ∇φ‖_T on each side S of the `triangles`."""
    factor = (LIU_CONSTANT + LIU_CONSTANT**2) / frames.mesh.areas[triangles]
    constants: Floats = diameters[triangles] * np.sqrt(factor)
    return constants
