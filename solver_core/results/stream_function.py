"""The stream function ψ of a divergence-free Crouzeix-Raviart velocity u = (∂ψ/∂y, −∂ψ/∂x).

Along an edge ψ grows by the flux through it, which both triangles agree on. So a walk over the
triangles gives ψ at the vertices exactly, with no system to solve.
"""

from dataclasses import dataclass

import numpy as np

from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.results.scalars import even_levels
from solver_core.runtime.kernel import kernel
from solver_core.values.arrays import Bools, Floats, FrozenArrays, Ints, read_only

_LINES = 16
_EDDY_LINES = np.array([0.02, 0.2, 0.5, 0.8])
_MOST_EDDIES = 8
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Streamlines(FrozenArrays):
    levels: Floats
    is_crossed: Bools
    """(T,) where to draw them. Elsewhere the levels of a faint eddy would only trace the walls."""


@dataclass(frozen=True, eq=False)
class StreamFunction(FrozenArrays):
    values: Floats
    """(T, 3) at the vertices; 0 at the lowest point of each piece"""
    jump: float
    """With a net flux through a hole, ψ jumps by that flux across a cut; else this is 0."""
    streamlines: tuple[Streamlines, ...]
    """Evenly spaced ones, then a few for each eddy that is too faint for those"""


def stream_function(mesh: Mesh, u: Floats) -> StreamFunction:
    """Compute the stream function ψ of the (E, 2) velocity `u`."""
    edges = mesh.boundary_edges
    edges = edges[np.lexsort(mesh.points[mesh.edges[edges, 0]].T)]
    triangles = mesh.triangles_of_edge[edges, 0]
    own = np.argmax(mesh.edges_of_triangle[triangles] == edges[:, None], axis=1)
    starts = (3 * triangles + (own + 1) % 3).astype(np.int64)
    connectivity = (mesh.triangles, mesh.edges_of_triangle, mesh.triangles_of_edge)
    values, jump = _walk(mesh.points, *connectivity, read_only(u), starts)
    spread = float(np.ptp(values))
    jump = float(jump) if jump > 1e-7 * spread else 0.0

    first, second = values[triangles, (own + 1) % 3], values[triangles, (own + 2) % 3]
    walls = np.sort(first[np.abs(second - first) <= _ROUNDING * spread])
    levels = _periodic_levels(values, jump) if jump else even_levels(values, _LINES)
    eddies = []
    if len(walls) and spread > 0:
        # A contour at the value of a wall would follow its rounding errors.
        levels = levels[np.abs(levels - _nearest(walls, levels)) > 1e-9 * spread]
        is_centre, at_vertex = _extrema(mesh.triangles, values, mesh.n_points)
        # An extremum within one triangle of the boundary is discretisation error, not an eddy.
        is_on_boundary = np.zeros(mesh.n_points, dtype=bool)
        is_on_boundary[mesh.edges[edges, 0]] = True
        is_centre[mesh.triangles[is_on_boundary[mesh.triangles].any(axis=1)]] = False
        eddies = _eddies(values, levels, at_vertex[is_centre], walls)
    everywhere = Streamlines(levels, np.ones(mesh.n_triangles, dtype=bool))
    return StreamFunction(values, jump, (everywhere, *eddies))


def _periodic_levels(values: Floats, jump: float) -> Floats:
    """Return levels whose spacing divides `jump`, so that streamlines continue across the cut."""
    spacing = jump / max(1, round(_LINES * jump / float(np.ptp(values))))
    if spacing < np.ptp(values) / (4 * _LINES):  # The cut is too faint to be seen.
        return even_levels(values, _LINES)
    steps = np.arange(np.floor(values.min() / spacing), np.ceil(values.max() / spacing))
    return np.asarray((steps + 0.5) * spacing)


def _nearest(ascending: Floats, values: Floats) -> Floats:
    return ascending[np.searchsorted((ascending[1:] + ascending[:-1]) / 2, values)]


def _eddies(values: Floats, levels: Floats, centres: Floats, walls: Floats) -> list[Streamlines]:
    """Return streamlines between each eddy's centre and its wall, unless two lie there already."""
    rims = _nearest(walls, centres)
    heights = centres - rims
    count = np.count_nonzero(np.abs(heights) > _ROUNDING * np.ptp(values))
    eddies: list[Streamlines] = []
    for eddy in np.argsort(-np.abs(heights))[:count]:
        share = (levels - rims[eddy]) / heights[eddy]
        if np.count_nonzero((share > 0) & (share < 1)) < 2 and len(eddies) < _MOST_EDDIES:
            own = rims[eddy] + heights[eddy] * _EDDY_LINES
            share = (values - rims[eddy]) / heights[eddy]
            eddies.append(Streamlines(own, ((share > 0.01) & (share < 1.01)).any(axis=1)))
            levels = np.append(levels, own)
    return eddies


@kernel
def _walk(
    points: Floats,
    triangles: Ints,
    edges_of_triangle: Ints,
    triangles_of_edge: Ints,
    u: Floats,
    starts: Ints,
) -> tuple[Floats, float]:
    """Integrate ψ breadth first from the corners 3t + k in `starts`.

    Returns ψ and its largest jump across an edge.
    """
    values = np.zeros((len(triangles), 3))
    known_corner = np.full(len(triangles), NONE, dtype=np.int8)
    queue = np.empty(len(triangles), dtype=np.int32)
    head, tail, jump = 0, 0, 0.0
    for start in starts:
        if known_corner[start // 3] == NONE:
            known_corner[start // 3], queue[tail] = start % 3, start // 3
            tail += 1
        while head < tail:
            t = queue[head]
            head += 1
            for step in range(2):
                a, b = (known_corner[t] + step) % 3, (known_corner[t] + step + 1) % 3
                edge, p, q = edges_of_triangle[t, 3 - a - b], triangles[t, a], triangles[t, b]
                flux = u[edge, 0] * (points[q, 1] - points[p, 1])
                flux -= u[edge, 1] * (points[q, 0] - points[p, 0])
                values[t, b] = values[t, a] + flux
            for k in range(3):
                edge, shared = edges_of_triangle[t, k], (k + 1) % 3
                other = triangles_of_edge[edge, 0] + triangles_of_edge[edge, 1] - t
                if other == NONE:
                    continue
                corner = 0
                while triangles[other, corner] != triangles[t, shared]:
                    corner += 1
                if known_corner[other] == NONE:
                    values[other, corner] = values[t, shared]
                    known_corner[other], queue[tail] = corner, other
                    tail += 1
                elif known_corner[other] == 3:
                    jump = max(jump, abs(values[other, corner] - values[t, shared]))
            known_corner[t] = 3
    return values, jump


@kernel
def _extrema(triangles: Ints, values: Floats, n_points: int) -> tuple[Bools, Floats]:
    """Tell for each vertex whether ψ is above all neighbours or below all, and return ψ there.

    Both arrays are (V,).
    """
    has_higher = np.zeros(n_points, dtype=np.bool_)
    has_lower = np.zeros(n_points, dtype=np.bool_)
    at_vertex = np.empty(n_points)
    for t in range(len(triangles)):
        for k in range(3):
            vertex, rise = triangles[t, k], values[t, (k + 1) % 3] - values[t, k]
            has_higher[vertex] |= rise >= 0
            has_lower[vertex] |= rise <= 0
            at_vertex[vertex] = values[t, k]
    return has_higher != has_lower, at_vertex
