"""The corners at which a solution has an unbounded gradient, unless its data happen to avoid that.

Near a vertex, u is a sum of terms r^λ Φ(θ), and the gradient is unbounded if one has λ < 1. For
λ = 1 such a term is linear in each material. By Sturm's comparison theorem, there is a smaller λ
if that linear function, started with the condition of one side, overshoots that of the other.
"""

from itertools import pairwise

import numpy as np

from solver_core.mesh.bends import Complexes, as_complex
from solver_core.mesh.curves import curve_rows, end_angles
from solver_core.mesh.triangulation import Mesh
from solver_core.quadrature.data import Law, by_law
from solver_core.results.intervals.geometry import Geometry
from solver_core.values.arrays import Floats, Ints, Point

_STRAIGHT = 1e-4
_FREE, _HELD, _SLIDING = 0, 1, 2
_KIND_OF_LAW = {
    Law.DIRICHLET: _HELD,
    Law.FLOATING: _HELD,
    Law.NEUMANN: _FREE,
    Law.ROBIN: _FREE,
    Law.SLIP: _SLIDING,
}


def singular_corner(geometry: Geometry, vertices: Ints) -> Point | None:
    """Return the place of the first of the `vertices` that is such a corner."""
    mesh, count = geometry.mesh, geometry.mesh.n_points
    edges, interfaces = mesh.boundary_edges, geometry.equation.coefficients.interfaces(mesh)
    starts, ends = mesh.edges[edges].T
    kinds, rays = np.zeros((2, count)), np.zeros((2, count), dtype=complex)
    kinds[0, starts] = kinds[1, ends] = by_law(geometry.laws, _KIND_OF_LAW)
    rays[0, starts], rays[1, ends] = _rays(mesh, edges)
    on_boundary = rays[0] != 0

    of_interfaces, touched = _rays(mesh, interfaces).ravel(), mesh.edges[interfaces].T.ravel()
    degree, kinks = np.bincount(touched, minlength=count), np.zeros(count, dtype=complex)
    np.add.at(kinks, touched, of_interfaces)
    is_inner_corner = ~on_boundary & ((degree > 2) | (np.abs(kinks) > _STRAIGHT))
    is_suspect = (np.abs(rays.sum(axis=0)) > _STRAIGHT) | (kinds[0] != kinds[1]) | (degree > 0)
    is_suspect &= on_boundary
    near = np.flatnonzero(is_suspect[mesh.triangles].any(axis=1))

    for vertex in vertices[(is_inner_corner | is_suspect)[vertices]]:
        is_singular = is_inner_corner[vertex]
        if not is_singular:
            fan = near[(mesh.triangles[near] == vertex).any(axis=1)]
            sectors = _sectors(
                geometry, vertex, fan, rays[:, vertex], of_interfaces[touched == vertex]
            )
            is_singular = _overshoots(*sectors, *kinds[:, vertex])
        if is_singular:
            x, y = mesh.points[vertex].tolist()
            return x, y
    return None


def is_corner(geometry: Geometry, vertex: int) -> bool:
    """Tell whether the boundary has a kink at the `vertex`, or passes on to another part."""
    edges = geometry.mesh.boundary_edges
    rows, ends = np.nonzero(geometry.mesh.edges[edges] == vertex)
    kink = _rays(geometry.mesh, edges[rows])[ends, np.arange(len(rows))].sum()
    return bool(abs(kink) > _STRAIGHT or len(set(geometry.parts[rows])) > 1)


def _rays(mesh: Mesh, edges: Ints) -> Complexes:
    """Return the (2, n) unit vectors in which the `edges`, or their curves, leave both ends."""
    vectors = as_complex(mesh.edge_vectors(edges))
    rays = np.outer([1, -1], vectors / np.abs(vectors))
    if mesh.follows_curves:
        positions, rows = curve_rows(mesh, edges)
        rays[:, positions] *= np.exp(1j * end_angles(mesh)[:, rows])
    return rays


def _sectors(
    geometry: Geometry, vertex: int, fan: Ints, sides: Complexes, interfaces: Complexes
) -> tuple[Floats, Floats]:
    """Return the angles of the rays at a boundary vertex in order, and A between each two."""
    mesh = geometry.mesh
    between = np.sort(np.angle(interfaces / sides[0]) % (2 * np.pi))
    opening = (np.angle(sides[1] / sides[0]) - _STRAIGHT) % (2 * np.pi) + _STRAIGHT
    middles = as_complex(mesh.points[mesh.triangles[fan]].mean(axis=1) - mesh.points[vertex])
    turns = np.angle(middles / sides[0]) % (2 * np.pi)
    angles = np.concatenate([[0], between, [opening]])
    nearest = np.abs(turns - (angles[1:] + angles[:-1])[:, None] / 2)
    is_inside = (angles[:-1, None] < turns) & (turns < angles[1:, None])
    regions = mesh.region_of_triangle[fan[(nearest - 10 * is_inside).argmin(axis=1)]]
    return angles + np.angle(sides[0]), geometry.frames.roots[regions]


def _overshoots(angles: Floats, roots: Floats, first: float, last: float) -> bool:
    """Follow the phase of (u, stream function) on a circle from the `first` side to the `last`.

    In the coordinates y of a material, that phase is the plain angle.
    """
    start = phase = np.pi / 2 * (first == _HELD)
    scales = np.linalg.det(roots)
    for (a, b), root, scale, before in zip(
        pairwise(angles), roots, scales, [scales[0], *scales[:-1]], strict=True
    ):
        state = np.cos(phase) + 1j * np.sin(phase) * before / scale
        phase += np.angle(state * np.exp(-1j * phase))
        along = np.linspace(a, b, 5)
        rays = as_complex(np.linalg.solve(root, [np.cos(along), np.sin(along)]).T)
        phase += np.angle(rays[1:] / rays[:-1]).sum()
    # For Stokes the same angles decide, if a slip side is taken as a mirror.
    is_alike = first == last != _SLIDING
    return bool(phase - start > (np.pi if is_alike else np.pi / 2) + _STRAIGHT)
