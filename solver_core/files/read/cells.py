"""From the cells that a mesh file lists to an initial mesh."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from solver_core.arrays import Floats, Ints
from solver_core.domain.meshing import DEFAULT_REGION
from solver_core.errors import InputError
from solver_core.files.signature import Signature
from solver_core.limits import MAX_TRIANGLES, check_count
from solver_core.mesh.boundary import cross
from solver_core.mesh.conformity import fault_at
from solver_core.mesh.initial import check_coordinates, initial_mesh
from solver_core.mesh.triangulation import Mesh

HIGH_ORDER_NOTICE = "High-order cells were reduced to their corners, so curved sides are straight."


@dataclass(frozen=True, eq=False)
class Cells:
    """Lines, triangles or larger polygons, all with the same number of corners."""

    nodes: Floats | Ints
    """(n, corners) counted from 0"""
    tags: Floats | Ints | None = None
    """(n,) the boundary part or region of each; 0 without a name means none"""
    names: Mapping[int, str] = field(default_factory=dict)
    """By tag."""


def mesh_of_cells(
    points: Floats, blocks: Sequence[Cells], notices: list[str], signature: Signature | None = None
) -> Mesh:
    """The mesh of the polygons among `blocks`, with boundary parts from the lines among them.

    With a `signature`, the refinement edges are kept whether they match or not.
    """
    blocks = [_with_names(cells, signature) for cells in blocks if len(cells.nodes)]
    faces = [cells for cells in blocks if cells.nodes.shape[1] > 2]
    if not faces:
        raise InputError("It holds no triangles or quadrilaterals.")
    check_count(sum(f.nodes[:, 2:].size for f in faces), MAX_TRIANGLES, "triangles")
    used = np.concatenate([cells.nodes.ravel() for cells in faces])
    if not ((used >= 0) & (used < len(points)) & (used % 1 == 0)).all():
        raise InputError(f"A cell refers to a node that is not among the {len(points):,} nodes.")
    points = _in_the_plane(np.asarray(points, dtype=float), used.astype(int), notices)

    triangles, regions = [], []
    region_names: list[str] = []
    for cells, (names, name_of_cell) in zip(faces, _names(faces, "region"), strict=True):
        own, cell_of_triangle = _triangles(points, cells.nodes.astype(int))
        triangles.append(own)
        regions.append(len(region_names) + name_of_cell[cell_of_triangle])
        region_names += [name or DEFAULT_REGION for name in names]
    if split := sum(len(cells.nodes) for cells in faces if cells.nodes.shape[1] > 3):
        notices.append(f"Cells with four or more corners were split into triangles ({split:,}).")
    lines = [cells for cells in blocks if cells.nodes.shape[1] == 2]
    named_edges: dict[str, list[list[int]]] = {}
    for cells, (names, name_of_cell) in zip(lines, _names(lines, "boundary"), strict=True):
        for pair, index in zip(cells.nodes.astype(int).tolist(), name_of_cell, strict=True):
            if names[index]:
                named_edges.setdefault(names[index], []).append(pair)
    if signature:  # The parts keep their numbers.
        named_edges = {name: [] for name in signature.parts.values()} | named_edges
    return initial_mesh(
        points,
        np.concatenate(triangles),
        region_of_triangle=np.concatenate(regions),
        region_names=region_names,
        named_edges=named_edges,
        keep_labelling=signature is not None,
        notices=notices,
    )


def _with_names(cells: Cells, signature: Signature | None) -> Cells:
    if signature is None:
        return cells
    names = signature.parts if cells.nodes.shape[1] == 2 else signature.regions
    return replace(cells, names={**cells.names, **names})


def _names(blocks: Sequence[Cells], stem: str) -> list[tuple[list[str], Ints]]:
    """For each block its names, "" for none, and (n,) the index of each cell's name.

    One bare number on everything tells nothing, so it gives no name.
    """
    tags = [np.zeros(len(b.nodes)) if b.tags is None else b.tags for b in blocks]
    distinct = [np.unique(own.astype(int), return_inverse=True) for own in tags]
    numbers_tell = len({tag for own, _ in distinct for tag in own.tolist()}) > 1

    def name(cells: Cells, tag: int) -> str:
        return cells.names.get(tag) or (f"{stem} {tag}" if tag and numbers_tell else "")

    return [
        ([name(cells, tag) for tag in own.tolist()], index)
        for cells, (own, index) in zip(blocks, distinct, strict=True)
    ]


def _in_the_plane(points: Floats, used: Ints, notices: list[str]) -> Floats:
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise InputError("Its nodes must have two or three coordinates.")
    used = np.flatnonzero(np.bincount(used))
    check_coordinates(points[used])
    if points.shape[1] == 2:
        return points
    extent = np.ptp(points[used], axis=0)
    for axis in (2, 1, 0):
        if extent[axis] <= 1e-9 * extent.max():
            if axis != 2 or points[used[0], axis] != 0:
                notices.append(f"The constant {'xyz'[axis]} was dropped.")
            return np.delete(points, axis, axis=1)
    highest = points[used[points[used, 2].argmax()]]
    raise fault_at(
        highest,
        f"The mesh is 3D: z is {highest[2]:g} at {{}} and {highest[2] - extent[2]:g} elsewhere. "
        "CRAFEM needs a plane mesh.",
    )


def _triangles(points: Floats, nodes: Ints) -> tuple[Ints, Ints]:
    """The triangles of polygons (n, corners), and the polygon that each comes from."""
    cells = np.arange(len(nodes))
    if nodes.shape[1] == 3:
        return nodes, cells
    if nodes.shape[1] > 4:
        pieces = [_polygon_triangles(points, polygon) for polygon in nodes]
        return np.concatenate(pieces), np.repeat(cells, [len(piece) for piece in pieces])
    # The shorter diagonal, unless it lies outside; it becomes the refinement edge of both halves.
    a, b, c, d = points[nodes.T]
    first_fits = cross(c - a, b - a) * cross(c - a, d - a) < 0
    second_fits = cross(d - b, a - b) * cross(d - b, c - b) < 0
    is_first_shorter = np.hypot(*(c - a).T) <= np.hypot(*(d - b).T) * (1 + 1e-9)
    takes_first = first_fits & (is_first_shorter | ~second_fits)
    halves = np.where(
        takes_first[:, None], nodes[:, [1, 2, 0, 3, 0, 2]], nodes[:, [0, 1, 3, 2, 3, 1]]
    )
    halves = halves.reshape(-1, 3)
    # Some formats write a triangle as a quadrilateral with a repeated node.
    is_proper = (halves != np.roll(halves, 1, axis=1)).all(axis=1)
    return halves[is_proper], np.repeat(cells, 2)[is_proper]


def _polygon_triangles(points: Floats, nodes: Ints) -> Ints:
    import shapely

    polygon = shapely.Polygon(points[nodes])
    if not polygon.is_valid:
        raise fault_at(points[nodes[0]], "The cell at {} crosses itself or has no area.")
    node_at = dict(zip(map(tuple, points[nodes].tolist()), nodes.tolist(), strict=True))
    corners = shapely.get_coordinates(shapely.constrained_delaunay_triangles(polygon)).tolist()
    return np.array([node_at[tuple(corner)] for corner in corners]).reshape(-1, 4)[:, 2::-1]
