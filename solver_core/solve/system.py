"""What the Poisson and the Stokes solver are given, and what they return."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from solver_core.errors import SolverError
from solver_core.linalg.factorisation import HeadStart, Solver
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.problem.coefficients import Coefficients
from solver_core.problem.equation import Equation
from solver_core.problem.pieces import Pieces, outer_normals
from solver_core.quadrature.boundary_moments import BoundaryMoments
from solver_core.quadrature.data import Law
from solver_core.quadrature.triangle_moments import TriangleMoments
from solver_core.solve.convection import Convection
from solver_core.solve.elements import against_basis
from solver_core.solve.slip import Slip
from solver_core.values.arrays import Bools, Floats, FrozenArrays, Ints


@dataclass(frozen=True, eq=False)
class Solution(FrozenArrays):
    """The discrete solution on a mesh, with the integrals of the data that it was found from."""

    u: Floats
    """(E, c) at the edge midpoints; c is 1 for Poisson and 2 for Stokes"""
    deviation: Floats
    """(E, c) u less `Equation.offset`, with the digits that adding it loses"""
    gradient: Floats
    """(T, c, 2) ∇_NC u, which keeps its digits where u hardly varies"""
    pressure: Floats | None
    """(T,) the p of −νΔu + ∇p = f, with mean zero on each piece that has no outflow"""
    work: float
    """∫ f·u + ∫ g·u, the latter over the flux boundary, less ½ ∫ h (u − g)² of convection"""
    moments: TriangleMoments
    boundary: BoundaryMoments
    pieces: Pieces | None
    """None where no constant is left open, which spares finding them."""
    gauge_pressure: Floats | None = None
    """(T,) p less `Equation.ambient_pressure`, which belongs to the data as they are held"""


@dataclass(frozen=True, eq=False)
class System:
    """Find u, equal to `prescribed` except on the free sites, that balances `load`."""

    mesh: Mesh
    sites: Ints
    """(T, 3) where the unknowns sit: on edges, or on vertices. On a triangle, the basis function
    of its site k has the gradient N_k / |T|."""
    coefficients: Coefficients
    is_free: Bools
    prescribed: Floats
    load: Floats
    pieces: Pieces | None
    offset: Floats
    head_start: HeadStart | None = None
    convection: Convection | None = None
    slip: Slip | None = None
    tied_to: Ints | None = None
    """(sites,) the site whose value each one takes, if there are conductors"""
    factors: dict[str, Solver] | None = None
    """Systems that differ only in their data may share this, and are then factorised once."""

    def solver(self, name: str, factorise: Callable[[], Solver]) -> Solver:
        """Call `factorise`, unless the matrix of this `name` is among the shared `factors`."""
        if self.factors is None:
            return factorise()
        if name not in self.factors:
            self.factors[name] = factorise()
        return self.factors[name]


def free_edges(equation: Equation, mesh: Mesh) -> Bools:
    """Tell for each edge whether u is unknown on it, and not prescribed."""
    is_free = np.ones(mesh.n_edges, dtype=bool)
    is_free[mesh.boundary_edges[equation.is_dirichlet(mesh)]] = False
    return is_free


def free_vertices(equation: Equation, mesh: Mesh) -> Bools:
    """Tell for each vertex whether it lies on no edge where u is prescribed."""
    is_free = np.ones(mesh.n_points, dtype=bool)
    is_free[mesh.edges[mesh.boundary_edges[equation.is_dirichlet(mesh)]]] = False
    return is_free


def build_system(
    equation: Equation,
    mesh: Mesh,
    load_moments: Floats,
    boundary: BoundaryMoments,
    head_start: HeadStart | None = None,
) -> System:
    """Set up the system for Crouzeix-Raviart functions.

    `load_moments` are laid out as `TriangleMoments.load`.
    """
    edges, is_dirichlet = mesh.boundary_edges, boundary.is_dirichlet
    is_free = free_edges(equation, mesh)
    load = against_basis(mesh, load_moments, equation.components)
    _add_flux_data(load, mesh, boundary)

    pieces, values = None, boundary.mean
    if equation.is_stokes or not is_dirichlet.all():
        pieces = Pieces.of(equation, mesh)
        _anchor_pieces(load, is_free, mesh, pieces)
        if equation.is_stokes:
            values = _without_net_flux(values, mesh, pieces)
    prescribed = np.zeros((mesh.n_edges, equation.components))
    prescribed[edges[is_dirichlet]] = values[is_dirichlet]
    slip_edges = edges[boundary.laws == Law.SLIP]
    return System(
        mesh=mesh,
        sites=mesh.edges_of_triangle,
        coefficients=equation.coefficients,
        is_free=is_free,
        prescribed=prescribed,
        load=load,
        pieces=pieces,
        offset=equation.offset,
        head_start=head_start,
        convection=_convection(equation, mesh, boundary),
        slip=Slip.on(mesh, slip_edges) if len(slip_edges) else None,
        tied_to=ties(mesh.n_edges, edges, equation.conductors(mesh)),
    )


def ties(count: int, sites: Ints, conductors: Ints) -> Ints | None:
    """Tie the `sites` of each conductor to one of them. None if all `conductors` are NONE."""
    sites, conductors = sites[conductors != NONE], conductors[conductors != NONE]
    if len(sites) == 0:
        return None
    _, first, group = np.unique(conductors, return_index=True, return_inverse=True)
    tied_to = np.arange(count, dtype=np.int32)
    tied_to[sites] = sites[first][group]
    return tied_to


def own_sides(mesh: Mesh, edges: Ints) -> tuple[Ints, Ints]:
    """Return the triangle of each of the boundary `edges`, and which side of it the edge is."""
    triangles = mesh.triangles_of_edge[edges, 0]
    return triangles, np.argmax(mesh.edges_of_triangle[triangles] == edges[:, None], axis=1)


def boundary_rise(mesh: Mesh, solution: Solution) -> Floats:
    """Compute the (B, c) change of u along each boundary edge, from its start to its end."""
    edges = mesh.boundary_edges
    gradient = solution.gradient[mesh.triangles_of_edge[edges, 0]]
    rise: Floats = (gradient * mesh.edge_vectors(edges)[:, None]).sum(axis=2)
    return rise


def solution_of(
    system: System,
    found: tuple[Floats, Floats, Floats | None],
    moments: TriangleMoments,
    boundary: BoundaryMoments,
) -> Solution:
    """Make a `Solution` of u at the midpoints, its gradient and p.

    On a piece whose constant is left open, u gets the mean zero.
    """
    (deviation, gradient, pressure), mesh, pieces = found, system.mesh, system.pieces
    offset = system.offset
    if pieces is not None and pieces.is_unanchored.any():
        for column in deviation.T:
            means = pieces.means(column[mesh.edges_of_triangle].mean(axis=1), pieces.is_unanchored)
            column -= means[mesh.triangles_of_edge[:, 0]]
        is_open = pieces.is_unanchored[pieces.of_triangle[mesh.triangles_of_edge[:, :1]]]
        offset = offset * ~is_open
    u = deviation + offset if offset.any() else deviation
    work = float(np.einsum("ec,ec", system.load, u))
    if convection := system.convection:
        excess = deviation[mesh.edges_of_triangle[convection.triangles], 0] - convection.ambient
        work -= float((excess * convection.times(excess)).sum()) / 2
    if not np.isfinite(work):
        raise SolverError("The solution is too large for floating point.")
    return Solution(u, deviation, gradient, pressure, work, moments, boundary, pieces, pressure)


def under_ambient_pressure(solution: Solution, mesh: Mesh, ambient: float) -> Solution:
    """Add the `ambient` pressure to p on the pieces that have a traction, and its work."""
    if not ambient or solution.pressure is None or (pieces := solution.pieces) is None:
        return solution
    is_open = solution.boundary.is_neumann
    outflow = (solution.u[mesh.boundary_edges] * outer_normals(mesh))[is_open].sum()
    pressure = solution.pressure + ambient * ~pieces.is_enclosed[pieces.of_triangle]
    return replace(solution, pressure=pressure, work=solution.work - ambient * float(outflow))


def _convection(equation: Equation, mesh: Mesh, boundary: BoundaryMoments) -> Convection | None:
    """Set up the term of convection, taken at the midpoints: h |S| (u − mean of g) v.

    So the matrix gains a diagonal, and for a large h the condition turns into the method's
    Dirichlet condition.
    """
    rows = np.flatnonzero(boundary.laws == Law.ROBIN)
    if len(rows) == 0:
        return None
    edges, h = mesh.boundary_edges[rows], equation.coefficients.convection_on(mesh)[rows]
    triangles, own = own_sides(mesh, edges)
    matrices = np.zeros((len(rows), 3, 3))
    matrices[np.arange(len(rows)), own, own] = h * np.hypot(*mesh.edge_vectors(edges).T)
    return Convection(triangles, matrices, np.repeat(boundary.mean[rows], 3, axis=1))


def _add_flux_data(load: Floats, mesh: Mesh, boundary: BoundaryMoments) -> None:
    """Add ∫ g v over the edges with given flux to `load`.

    Along an edge, its own basis function is 1, and the triangle's other two are ±(2s − 1).
    """
    is_flux = boundary.is_neumann | (boundary.laws == Law.FLOATING)
    edges = mesh.boundary_edges[is_flux]
    lengths = np.hypot(*mesh.edge_vectors(edges).T)[:, None]
    triangles, own = own_sides(mesh, edges)
    sides, rows = mesh.edges_of_triangle[triangles], np.arange(len(edges))
    load[edges] += lengths * boundary.mean[is_flux]
    np.add.at(load, sides[rows, (own + 1) % 3], lengths * boundary.slope[is_flux])
    np.add.at(load, sides[rows, (own + 2) % 3], -lengths * boundary.slope[is_flux])


def _anchor_pieces(load: Floats, is_free: Bools, mesh: Mesh, pieces: Pieces) -> None:
    """Make the system solvable on the pieces whose constant is left open.

    The quadrature error of ∫f + ∫g is spread over each as a uniform source, and one of its edges is
    held at 0.
    """
    if not pieces.is_unanchored.any():
        return
    piece_of_edge = pieces.of_triangle[mesh.triangles_of_edge[:, 0]]
    mass = np.bincount(mesh.edges_of_triangle.ravel(), np.repeat(mesh.areas / 3, 3))
    for column in load.T:
        defect = np.bincount(piece_of_edge, column) / np.bincount(piece_of_edge, mass)
        column -= mass * (defect * pieces.is_unanchored)[piece_of_edge]
    _, first_edges = np.unique(piece_of_edge, return_index=True)
    is_free[first_edges[pieces.is_unanchored]] = False


def _without_net_flux(values: Floats, mesh: Mesh, pieces: Pieces) -> Floats:
    """Correct Dirichlet values so that no net flux enters an enclosed piece.

    The error of quadrature is taken from the edges in proportion to the fluid that crosses them.
    """
    normals, piece = outer_normals(mesh), pieces.of_boundary_edge
    flux = (values * normals).sum(axis=1)
    crossing = np.bincount(piece, np.abs(flux))
    share = pieces.is_enclosed * np.bincount(piece, flux) / np.where(crossing > 0, crossing, 1)
    excess = share[piece] * np.abs(flux) / (normals * normals).sum(axis=1)
    corrected: Floats = values - excess[:, None] * normals
    return corrected
