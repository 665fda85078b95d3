"""REFINE(T; M): newest-vertex bisection."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from solver_core.errors import InputError, SolverError, point_text
from solver_core.mesh.curves import onto_curves
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.runtime.kernel import kernel
from solver_core.values.arrays import Bools, Floats, FrozenArrays, Ints

# An edge must span this share of its coordinates (about 4,000 units in the last place), so that
# quadrature points stay inside their triangle. The absolute floor keeps |T|² from underflowing.
_SHORTEST_RELATIVE = 2.0**-40
_SHORTEST_ABSOLUTE = 1e-70


@dataclass(frozen=True, eq=False)
class Refinement(FrozenArrays):
    """A refined mesh, and where its triangles and edges come from."""

    mesh: Mesh
    parent_of_triangle: Ints
    """(T,) the coarse triangle that holds each triangle"""
    parent_of_edge: Ints
    """(E,) the coarse edge that holds each edge; NONE for the new edges inside triangles"""


def edge_indices(mesh: Mesh, marked: ArrayLike) -> Ints:
    """Return the edges that `marked` stands for, which is their indices or a mask (E,)."""
    edges = np.asarray(marked)
    if edges.dtype.kind == "b":
        if edges.shape != (mesh.n_edges,):
            raise InputError(
                f"A mask of marked edges needs one entry for each of the {mesh.n_edges:,} edges, "
                f"but this one has the shape {edges.shape}."
            )
        edges = np.flatnonzero(edges)
    if edges.size and (
        edges.dtype.kind not in "iu" or edges.min() < 0 or edges.max() >= mesh.n_edges
    ):
        raise InputError(f"Marked edges must be indices from 0 to {mesh.n_edges - 1}, or a mask.")
    return edges.astype(np.int32).ravel()


def closure(mesh: Mesh, marked: ArrayLike) -> Bools:
    """(E,) the edges that REFINE bisects for the edges `marked`: their ref'd sets."""
    return _closure(mesh.edges_of_triangle, mesh.triangles_of_edge, edge_indices(mesh, marked))


def refine(mesh: Mesh, marked: ArrayLike) -> Refinement:
    """The coarsest conforming refinement of `mesh` that bisects the edges `marked`.

    The new vertex of a curved edge lies on its curve.
    """
    bisected = np.flatnonzero(closure(mesh, marked))
    points, too_short = _with_midpoints(mesh.points, mesh.edges, bisected)
    if too_short != NONE:
        x, y = mesh.points[mesh.edges[too_short, 0]]
        raise SolverError(
            f"An edge at {point_text((x, y))} is too short to be bisected in floating point."
        )
    midpoint_of_edge = np.full(mesh.n_edges, NONE, dtype=np.int32)
    midpoint_of_edge[bisected] = np.arange(mesh.n_points, len(points))
    new_triangles = int(np.count_nonzero(mesh.triangles_of_edge[bisected] != NONE))
    triangles, keys, parent_of_triangle, generation = _bisect(
        mesh.triangles,
        mesh.edges_of_triangle,
        mesh.edges,
        mesh.generation,
        midpoint_of_edge,
        mesh.n_points,
        len(bisected),
        mesh.n_triangles + new_triangles,
    )
    edges, triangles_of_edge, parent_of_edge, part_of_edge = _number_edges(
        triangles, keys, bisected, mesh.part_of_edge, mesh.n_edges + len(bisected) + new_triangles
    )
    refined = replace(
        mesh,
        points=points,
        triangles=triangles,
        edges=edges,
        edges_of_triangle=keys,
        triangles_of_edge=triangles_of_edge,
        generation=generation,
        region_of_triangle=mesh.region_of_triangle.take(parent_of_triangle),
        part_of_edge=part_of_edge,
    )
    if mesh.follows_curves:
        refined = onto_curves(mesh, refined, midpoint_of_edge, parent_of_edge)
    return Refinement(refined, parent_of_triangle, parent_of_edge)


def refine_uniformly(mesh: Mesh, times: int = 1) -> Mesh:
    """Bisect every edge, `times` times over."""
    for _ in range(times):
        mesh = refine(mesh, np.arange(mesh.n_edges)).mesh
    return mesh


@kernel
def _closure(edges_of_triangle: Ints, triangles_of_edge: Ints, marked: Ints) -> Bools:
    bisected = np.zeros(len(triangles_of_edge), dtype=np.bool_)
    for edge in marked:
        bisected[edge] = True
        for side in range(2):
            triangle = triangles_of_edge[edge, side]
            while triangle != NONE and not bisected[edges_of_triangle[triangle, 0]]:
                forced = edges_of_triangle[triangle, 0]
                bisected[forced] = True
                triangle = triangles_of_edge[forced, 0] + triangles_of_edge[forced, 1] - triangle
    return bisected


@kernel
def _with_midpoints(points: Floats, edges: Ints, bisected: Ints) -> tuple[Floats, int]:
    """The points followed by the new midpoints, and an edge that is too short or NONE."""
    extended = np.empty((len(points) + len(bisected), 2))
    for vertex in range(len(points)):
        extended[vertex, 0], extended[vertex, 1] = points[vertex, 0], points[vertex, 1]
    too_short = NONE
    for i in range(len(bisected)):
        a, b = edges[bisected[i], 0], edges[bisected[i], 1]
        length, size = 0.0, 0.0
        for axis in range(2):
            extended[len(points) + i, axis] = 0.5 * (points[a, axis] + points[b, axis])
            length = max(length, abs(points[a, axis] - points[b, axis]))
            size = max(size, abs(points[a, axis]))
        if length < max(_SHORTEST_RELATIVE * size, _SHORTEST_ABSOLUTE):
            too_short = bisected[i]
    return extended, too_short


@kernel
def _bisect(
    triangles: Ints,
    edges_of_triangle: Ints,
    edges: Ints,
    generation: Ints,
    midpoint_of_edge: Ints,
    n_points: int,
    n_bisected: int,
    n_children: int,
) -> tuple[Ints, Ints, Ints, Ints]:
    """The children, with a key for each of their edges, their parents and their generations.

    Keys below E are the old edges or their first halves, the next `n_bisected` are the second
    halves, and the rest are the new edges inside triangles.
    """
    children = np.empty((n_children, 3), dtype=np.int32)
    keys = np.empty((n_children, 3), dtype=np.int32)
    parents = np.empty(n_children, dtype=np.int32)
    generations = np.empty(n_children, dtype=np.int16)
    n_edges = len(edges)

    def half(edge: int, vertex: int) -> int:
        return edge if edges[edge, 0] == vertex else n_edges + midpoint_of_edge[edge] - n_points

    def put(
        row: int, t: int, depth: int, vertices: tuple[int, int, int], sides: tuple[int, int, int]
    ) -> int:
        children[row, 0], children[row, 1], children[row, 2] = vertices
        keys[row, 0], keys[row, 1], keys[row, 2] = sides
        parents[row] = t
        generations[row] = generation[t] + depth
        return row + 1

    row = 0
    inner = n_edges + n_bisected
    for t in range(len(triangles)):
        v0, v1, v2 = triangles[t, 0], triangles[t, 1], triangles[t, 2]
        e0, e1, e2 = edges_of_triangle[t, 0], edges_of_triangle[t, 1], edges_of_triangle[t, 2]
        m = midpoint_of_edge[e0]
        if m == NONE:
            row = put(row, t, 0, (v0, v1, v2), (e0, e1, e2))
            continue
        median = inner
        inner += 1
        for child in range(2):
            if child == 0:
                a, b, base, opposite_a, opposite_b = v0, v1, e2, half(e0, v1), median
            else:
                a, b, base, opposite_a, opposite_b = v2, v0, e1, median, half(e0, v2)
            n = midpoint_of_edge[base]
            if n == NONE:
                row = put(row, t, 1, (m, a, b), (base, opposite_a, opposite_b))
            else:
                row = put(row, t, 2, (n, m, a), (opposite_b, half(base, a), inner))
                row = put(row, t, 2, (n, b, m), (opposite_a, inner, half(base, b)))
                inner += 1
    return children, keys, parents, generations


@kernel
def _number_edges(
    triangles: Ints, keys: Ints, bisected: Ints, old_part_of_edge: Ints, n_edges: int
) -> tuple[Ints, Ints, Ints, Ints]:
    """Overwrite `keys` with edge indices in order of appearance, and describe those edges."""
    n_old = len(old_part_of_edge)
    edge_of_key = np.full(n_edges, NONE, dtype=np.int32)
    edges = np.empty((n_edges, 2), dtype=np.int32)
    triangles_of_edge = np.empty((n_edges, 2), dtype=np.int32)
    parent_of_edge = np.empty(n_edges, dtype=np.int32)
    part_of_edge = np.empty(n_edges, dtype=np.int32)
    count = 0
    for t in range(len(triangles)):
        for k in range(3):
            key = keys[t, k]
            edge = edge_of_key[key]
            if edge == NONE:
                edge = count
                count += 1
                edge_of_key[key] = edge
                edges[edge, 0] = triangles[t, (k + 1) % 3]
                edges[edge, 1] = triangles[t, (k + 2) % 3]
                triangles_of_edge[edge, 0], triangles_of_edge[edge, 1] = t, NONE
                parent = NONE
                if key < n_old:
                    parent = key
                elif key < n_old + len(bisected):
                    parent = bisected[key - n_old]
                parent_of_edge[edge] = parent
                part_of_edge[edge] = NONE if parent == NONE else old_part_of_edge[parent]
            else:
                triangles_of_edge[edge, 1] = t
            keys[t, k] = edge
    return edges, triangles_of_edge, parent_of_edge, part_of_edge
