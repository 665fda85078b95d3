"""The initial mesh of a domain.

A first triangulation of all sides tells which of them matter: those between inside and outside or
between regions, and slits and lines inside. A second one, of those alone, is refined and cut open.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from solver_core.domain.arrangement import arrange, chain_segments
from solver_core.domain.corners import angle_at_vertex
from solver_core.domain.delaunay import Delaunay, by_face
from solver_core.domain.edit import named
from solver_core.domain.shapes import RING_ROLES, Domain, Shape
from solver_core.domain.validity import check_domain
from solver_core.errors import InputError
from solver_core.mesh.conformity import fault_at
from solver_core.mesh.initial import cut_open
from solver_core.mesh.labelling import labelled
from solver_core.mesh.refine import refine
from solver_core.mesh.triangulation import NONE, Mesh, connect
from solver_core.values.arrays import Bools, Floats, Ints
from solver_core.values.limits import MAX_GENERATED_TRIANGLES

DEFAULT_REGION = "domain"
_PRECEDENCE = {"point": 0, "region": 0, "line": 1, "slit": 2, "add": 3, "cut": 3}


def mesh_domain(domain: Domain) -> Mesh:
    """A labelled mesh of `domain`, or an InputError that says what is wrong and where.

    Angles are at least 20° except at sharp corners and in extreme slivers. With a `mesh_size` h,
    no triangle is larger than h²/2. Slits, lines and points count wherever they lie inside.
    """
    check_domain(domain)
    shapes = named(domain).shapes
    region_names = [DEFAULT_REGION, *(shape.name for shape in shapes if shape.role == "region")]
    region_names = list(dict.fromkeys(region_names))
    part_names = list(dict.fromkeys(name for shape in shapes for name in shape.sides))
    region_at = partial(_region_at, shapes, region_names)

    points, segments, part, is_slit, is_line, is_pinned = _all_sides(shapes, part_names)
    plane, segment_of_edge = Delaunay(points, segments).mesh()
    region = by_face(plane, segment_of_edge, region_at)
    if (region == NONE).all():
        raise fault_at(
            points[0], "Nothing is left of the domain at {}: it is cut away or too thin."
        )
    largest_area = largest_triangle(domain.mesh_size, float(plane.areas[region != NONE].sum()))

    on_segment = np.flatnonzero(segment_of_edge != NONE)
    on_segment = on_segment[np.argsort(segment_of_edge[on_segment])]
    left, right = region[plane.triangles_of_edge[on_segment]].T
    is_slit &= (left != NONE) & (right != NONE)
    is_boundary = is_slit | ((left == NONE) != (right == NONE))
    matters = is_slit | (left != right) | (is_line & (left != NONE))
    is_inside = np.zeros(plane.n_points, dtype=bool)
    is_inside[plane.triangles[region != NONE]] = True
    is_needed = is_pinned & is_inside[-len(points) :]
    is_needed[segments[matters]] = True

    # The lips of a lone slit need a vertex between its tips, or they would be one edge.
    degree = np.bincount(segments[is_boundary].ravel(), minlength=len(points))
    lone = np.flatnonzero(is_slit & (degree[segments] == 1).all(axis=1))
    middles = len(points) + np.arange(len(lone))
    points = np.vstack([points, points[segments[lone]].mean(axis=1)])
    is_needed = np.r_[is_needed, np.ones(len(lone), dtype=bool)]
    kept = np.r_[np.flatnonzero(matters), lone]
    second_halves = np.column_stack([middles, segments[lone, 1]])
    segments[lone, 1] = middles
    segments = np.vstack([segments[matters], second_halves])

    delaunay = Delaunay(points[is_needed], (np.cumsum(is_needed) - 1)[segments])
    delaunay.improve(by_face(*delaunay.mesh(), region_at) == NONE, largest_area)
    plane, segment_of_edge = delaunay.mesh()
    region = by_face(plane, segment_of_edge, region_at)
    part_of_edge = np.append(np.where(is_boundary, part, NONE)[kept], NONE)[segment_of_edge]
    mesh = _inside(plane, region, part_of_edge, region_names, part_names)
    return labelled(_halved_at_reentrant_corners(mesh))


def _all_sides(
    shapes: Sequence[Shape], part_names: Sequence[str]
) -> tuple[Floats, Ints, Ints, Bools, Bools, Bools]:
    """Points; segments that do not cross, with part, is_slit and is_line; the "point" points."""
    number = {name: index for index, name in enumerate(part_names)}
    sides, roles, parts = [], [], []
    for shape in shapes:
        corners = np.array(shape.corners, dtype=float)
        if shape.role == "point":
            sides.append(np.stack([corners, corners], axis=1))
        else:
            sides.append(chain_segments(corners, closed=shape.role in RING_ROLES))
        roles += [_PRECEDENCE[shape.role]] * len(sides[-1])
        parts += [number[name] for name in shape.sides] or [NONE] * len(sides[-1])
    lines = arrange(np.concatenate(sides))
    if len(lines.points) < 3:
        raise fault_at(lines.points[0], "The domain at {} is too small for its coordinates.")
    segments, segment = np.unique(np.sort(lines.pieces, axis=1), axis=0, return_inverse=True)
    role = np.array(roles)[lines.segment_of_piece]
    # Where sides coincide, the latest ring gives the name.
    latest_first = np.argsort(role, kind="stable")[::-1]
    naming = latest_first[np.unique(segment[latest_first], return_index=True)[1]]
    is_slit, is_line = (
        np.isin(np.arange(len(segments)), segment[role == _PRECEDENCE[kind]])
        for kind in ("slit", "line")
    )
    part = np.array(parts)[lines.segment_of_piece[naming]]
    return lines.points, segments, part, is_slit, is_line, lines.is_pinned


def _region_at(shapes: Sequence[Shape], region_names: Sequence[str], probes: Floats) -> Ints:
    """(n,) the region at each probe, or NONE outside the domain."""
    import shapely

    tree = shapely.STRtree(np.asarray(shapely.points(probes)))
    number = {name: index for index, name in enumerate(region_names)}
    is_inside, region = np.zeros(len(probes), dtype=bool), np.zeros(len(probes), dtype=int)
    for shape in shapes:
        if shape.role in RING_ROLES:
            covered = tree.query(shapely.Polygon(np.array(shape.corners)), predicate="contains")
            if shape.role == "region":
                region[covered] = number[shape.name]
            else:
                is_inside[covered] = shape.role == "add"
    return np.where(is_inside, region, NONE)


def largest_triangle(mesh_size: float | None, area: float) -> float | None:
    """The area that `mesh_size` allows in a domain of `area`. Too small a size is refused."""
    if mesh_size is None or mesh_size > np.sqrt(2 * area):
        return None
    # Refinement leaves triangles that have about two thirds of the largest area.
    least_size = np.sqrt(3 * area / MAX_GENERATED_TRIANGLES)
    if mesh_size < least_size:
        raise InputError(
            f"A mesh size of {mesh_size:g} would give more than {MAX_GENERATED_TRIANGLES:,} "
            f"triangles, which is the limit. Take {1.05 * least_size:.2g} or more.",
            field="mesh_size",
        )
    return mesh_size**2 / 2 * (1 + 1e-9)


def _inside(
    plane: Mesh,
    region: Ints,
    part_of_edge: Ints,
    region_names: Sequence[str],
    part_names: Sequence[str],
) -> Mesh:
    """The triangles that have a region, longest edge first, parted along edges that have a part."""
    inside = np.flatnonzero(region != NONE)[:, None]
    lengths = np.square(plane.edge_vectors(np.arange(plane.n_edges))).sum(axis=1)
    rotation = (
        lengths[plane.edges_of_triangle[inside[:, 0]]].argmax(axis=1)[:, None] + range(3)
    ) % 3
    regions, region_of_triangle = np.unique(region[inside[:, 0]], return_inverse=True)
    mesh = connect(
        plane.points,
        plane.triangles[inside, rotation],
        region_of_triangle=region_of_triangle,
        region_names=[region_names[index] for index in regions],
    )
    if (mesh.areas <= 0).any():
        place = mesh.points[mesh.triangles[mesh.areas.argmin(), 0]]
        raise fault_at(place, "The domain is too thin at {} for the precision of its coordinates.")
    part = np.zeros(mesh.n_edges, dtype=int)
    part[mesh.edges_of_triangle] = part_of_edge[plane.edges_of_triangle[inside, rotation]]
    parts = np.unique(part[part != NONE])
    mesh = replace(mesh, part_names=tuple(part_names[index] for index in parts))
    return cut_open(mesh, part != NONE, np.searchsorted(parts, part))


def _halved_at_reentrant_corners(mesh: Mesh) -> Mesh:
    """Halve each half square that spans from a re-entrant corner to the boundary.

    That gives the L-shape and the slit square the six and eight triangles of the literature.
    """
    apex, base = mesh.triangles[:, 0], mesh.edges_of_triangle[:, 0]
    legs = mesh.points[mesh.triangles[:, 1:]] - mesh.points[apex, None]
    turned = legs[:, 0, ::-1] * (-1, 1)
    is_half_square = np.hypot(*(turned - legs[:, 1]).T) < 1e-6 * np.hypot(*turned.T)
    is_wanted = is_half_square & (mesh.part_of_edge[base] != NONE)
    is_wanted &= angle_at_vertex(mesh)[apex] > 1.25 * np.pi
    if not is_wanted.any():
        return mesh
    halved = refine(mesh, base[is_wanted]).mesh
    return replace(halved, generation=np.zeros_like(halved.generation))
