"""From the cells that a mesh file lists to an initial mesh."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver_core.domain.meshing import DEFAULT_REGION
from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.meshes.groups import Cells, named_cells, tell_ignored
from solver_core.files.read.outlines.drawing import domain_of_lines
from solver_core.files.signature import Signature
from solver_core.mesh.boundary import cross
from solver_core.mesh.conformity import fault_at
from solver_core.mesh.initial import check_coordinates, initial_mesh
from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Floats, Ints
from solver_core.values.limits import MAX_TRIANGLES, check_count

HIGH_ORDER_NOTICE = "High-order cells were reduced to their corners, so curved sides are straight."


def not_plane(kind: str) -> InputError:
    return InputError(f"The mesh is 3D: it has {kind}. CRAFEM needs a plane mesh.")


def mesh_or_outline(
    points: Floats, blocks: Sequence[Cells], notices: list[str], signature: Signature | None = None
) -> Mesh | Domain:
    """Build a mesh as `mesh_of_cells` does, or an outline if there are lines but no polygons."""
    lines = _with_corners(blocks, 2, 2)
    if _with_corners(blocks, 3) or not lines:
        return mesh_of_cells(points, blocks, notices, signature)
    points = _in_the_plane(points, lines, notices)
    named = named_cells(lines, "boundary", notices)
    degree = np.bincount(named.nodes[0].ravel())
    if np.count_nonzero(degree > 2) >= np.count_nonzero(degree) / 2:
        raise InputError("It holds a net of lines, but no triangles or quadrilaterals.")
    notices.append(
        "It holds only lines, so what they enclose was meshed. A loop inside another is a hole."
    )
    names = [named.names[label] for label in named.labels[0]]
    return domain_of_lines(points[named.nodes[0]], names)


def mesh_of_cells(
    points: Floats, blocks: Sequence[Cells], notices: list[str], signature: Signature | None = None
) -> Mesh:
    """Build the mesh of the polygons among `blocks`, with boundary parts from the lines and nodes.

    With a `signature`, the refinement edges are kept whether they match or not.
    """
    blocks = [_with_names(cells, signature) for cells in blocks]
    if not (polygons := _with_corners(blocks, 3)):
        raise InputError("It holds no triangles or quadrilaterals.")
    points = _in_the_plane(points, polygons, notices)
    faces = named_cells(polygons, "region", notices)
    check_count(sum(nodes[:, 2:].size for nodes in faces.nodes), MAX_TRIANGLES, "triangles")
    pieces = [_triangles(points, nodes) for nodes in faces.nodes]
    triangles = np.concatenate([own for own, _ in pieces])
    regions = np.concatenate([own[of] for own, (_, of) in zip(faces.labels, pieces, strict=True)])
    if split := sum(len(nodes) for nodes in faces.nodes if nodes.shape[1] > 3):
        notices.append(f"Cells with four or more corners were split into triangles ({split:,}).")
    if len(np.unique(regions)) == 1 and (number := faces.numbers.get(faces.names[regions[0]])):
        notices.append(f"All cells have the number {number}, so they form one region.")
        regions[:] = 0
    named_edges = _named_edges(triangles, blocks, notices)
    if signature:  # The parts keep their numbers.
        named_edges = {name: np.zeros(0, int) for name in signature.parts.values()} | named_edges
    return initial_mesh(
        points,
        triangles,
        region_of_triangle=regions,
        region_names=[name or DEFAULT_REGION for name in faces.names],
        named_edges=named_edges,
        keep_labelling=signature is not None,
        notices=notices,
    )


def merged_corners(points: Floats, blocks: Sequence[Cells]) -> list[Cells]:
    """Return the cells with one node for all that have the same coordinates."""
    _, first, place = np.unique(points + 0.0, axis=0, return_index=True, return_inverse=True)
    _check_nodes(points, blocks)
    return [replace(cells, nodes=first[place][cells.nodes.astype(int)]) for cells in blocks]


def _with_corners(blocks: Sequence[Cells], least: int, most: float = np.inf) -> list[Cells]:
    return [cells for cells in blocks if len(cells.nodes) and least <= cells.nodes.shape[1] <= most]


def _with_names(cells: Cells, signature: Signature | None) -> Cells:
    if signature is None:
        return cells
    names = signature.parts if cells.nodes.shape[1] == 2 else signature.regions
    return replace(cells, names={**cells.names, **names})


def _named_edges(triangles: Ints, blocks: Sequence[Cells], notices: list[str]) -> dict[str, Ints]:
    """Return the (n, 2) pairs of nodes by name.

    One bare number on the whole boundary gives no name.
    """
    lines, node_sets = _with_corners(blocks, 2, 2), _with_corners(blocks, 1, 1)
    if not lines and not node_sets:
        return {}
    sides = np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=2).reshape(-1, 2)
    keys, counts = np.unique(edge_keys(sides), return_counts=True)
    keys = keys[counts == 1]
    boundary = np.column_stack(np.divmod(keys, 2**32))
    inner = np.setdiff1d(triangles, boundary) if node_sets else boundary[:0]
    unused: list[str] = []
    for cells in node_sets:
        edges = boundary[np.isin(boundary, cells.nodes).all(axis=1)]
        if len(edges) and not np.isin(cells.nodes, inner).any():
            lines.append(replace(cells, nodes=edges))
        elif not cells.is_fallback:
            unused += cells.names.values()
    tell_ignored("Node sets that are no stretch of the boundary", unused, notices)
    if not lines:
        return {}
    named = named_cells(lines, "boundary", notices)
    pairs, labels = named.nodes[0], named.labels[0]
    order = np.argsort(labels, kind="stable")
    by_label = np.split(pairs[order], np.searchsorted(labels[order], range(1, len(named.names))))
    edges_of_name = dict(zip(named.names[1:], by_label[1:], strict=True))
    outer = np.unique(labels[np.isin(edge_keys(pairs), keys)])
    name = named.names[outer[0]] if len(outer) == 1 else ""
    if name in named.numbers and np.isin(keys, edge_keys(edges_of_name[name])).all():
        del edges_of_name[name]
        number = named.numbers[name]
        notices.append(f"The whole boundary has the number {number}, so it is named by sides.")
    return edges_of_name


def edge_keys(pairs: Ints) -> Ints:
    """Return one number for each of the (n, 2) pairs of nodes, whichever node comes first."""
    return np.asarray(np.minimum(*pairs.T) * 2**32 + np.maximum(*pairs.T))


def _check_nodes(points: Floats, blocks: Sequence[Cells]) -> None:
    for nodes in (cells.nodes for cells in blocks):
        if not ((nodes >= 0) & (nodes < len(points)) & (nodes % 1 == 0)).all():
            raise InputError(
                f"A cell refers to a node that is not among the {len(points):,} nodes."
            )


def _in_the_plane(points: Floats, blocks: Sequence[Cells], notices: list[str]) -> Floats:
    _check_nodes(points := np.asarray(points, dtype=float), blocks)
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise InputError("Its nodes must have two or three coordinates.")
    used = np.flatnonzero(
        np.bincount(np.concatenate([b.nodes.ravel().astype(int) for b in blocks]))
    )
    check_coordinates(points[used])
    if points.shape[1] == 2:
        return points
    extent = np.ptp(points[used], axis=0)
    # A plane that was turned upright in single precision is off by 1e-7.
    rounding = max(1e-9 * extent.max(), 1e-6 * np.median(extent))
    for axis in (2, 1, 0):
        if extent[axis] <= rounding:
            if axis != 2 or abs(points[used[0], axis]) > rounding:
                notices.append(f"The constant {'xyz'[axis]} was dropped.")
            return np.delete(points, axis, axis=1)
    highest = points[used[points[used, 2].argmax()]]
    raise fault_at(
        highest,
        f"The mesh is 3D: z is {highest[2]:g} at {{}} and {highest[2] - extent[2]:g} elsewhere. "
        "CRAFEM needs a plane mesh.",
    )


def _triangles(points: Floats, nodes: Ints) -> tuple[Ints, Ints]:
    """Split (n, corners) polygons into triangles, and return these with the polygon of each."""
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
    # A corner on a straight side, such as a hanging node, must not be cut off as a sliver.
    first_least = np.minimum(np.abs(cross(c - a, b - a)), np.abs(cross(c - a, d - a)))
    second_least = np.minimum(np.abs(cross(d - b, a - b)), np.abs(cross(d - b, c - b)))
    is_first_better = is_first_shorter | (second_least < 1e-4 * first_least)
    is_first_better &= first_least >= 1e-4 * second_least
    takes_first = first_fits & (is_first_better | ~second_fits)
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
