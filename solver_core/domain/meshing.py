"""The initial mesh of a domain.

A first triangulation of all sides tells which of them matter: those between inside and outside or
between regions, and slits and lines inside. A second one, of those alone, is refined and cut open.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from solver_core.domain.arcs import chords_of_all
from solver_core.domain.arrangement import arrange
from solver_core.domain.chords import Chords
from solver_core.domain.corners import angle_at_vertex
from solver_core.domain.delaunay import Delaunay, by_face, improved_mesh
from solver_core.domain.edit import named
from solver_core.domain.fitting import AREA_CHANGE, fitted_mesh
from solver_core.domain.separation import with_corners_on_curves
from solver_core.domain.shapes import RING_ROLES, Domain, Shape
from solver_core.domain.validity import check_domain, check_polygon
from solver_core.errors import InputError
from solver_core.mesh.conformity import fault_at
from solver_core.mesh.initial import cut_open
from solver_core.mesh.labelling import labelled
from solver_core.mesh.refine import refine
from solver_core.mesh.triangulation import NONE, Mesh, connect
from solver_core.values.arrays import Bools, Floats, Ints
from solver_core.values.limits import MAX_GENERATED_TRIANGLES

if TYPE_CHECKING:
    from shapely import Polygon

DEFAULT_REGION = "domain"
_PRECEDENCE = {"point": 0, "region": 0, "line": 1, "slit": 2, "add": 3, "cut": 3}


def mesh_domain(domain: Domain) -> Mesh:
    """Build a labelled mesh of `domain`, or raise an InputError that says what is wrong and where.

    Angles are at least 20° except at sharp corners and in extreme slivers. With a `mesh_size` h,
    no triangle is larger than h²/2. Slits, lines and points count wherever they lie inside.
    Curves that are followed may get more sides than their polygons have.
    """
    check_domain(domain)
    domain = named(domain)
    chords, shape_of_side = chords_of_all(domain.shapes)
    triangulate = partial(_triangulated, domain, shape_of_side)
    if domain.follows_curves:
        mesh = fitted_mesh(with_corners_on_curves(chords), triangulate)
    else:
        mesh, _ = triangulate(chords)
    return labelled(mesh if mesh.follows_curves else _halved_at_reentrant_corners(mesh))


def _triangulated(domain: Domain, shape_of_side: Ints, chords: Chords) -> tuple[Mesh, Ints]:
    """Mesh the polygon that `chords` make of `domain`. Also return the chord of each edge."""
    shapes = domain.shapes
    region_names = [DEFAULT_REGION, *(shape.name for shape in shapes if shape.role == "region")]
    region_names = list(dict.fromkeys(region_names))
    part_names = list(dict.fromkeys(name for shape in shapes for name in shape.sides))
    region_at = partial(_region_at, _rings(domain, shape_of_side, chords), region_names)

    roles = np.array([_PRECEDENCE[shape.role] for shape in shapes])[shape_of_side]
    points, segments, chord, is_slit, is_line, is_pinned = _all_sides(chords, roles[chords.side])
    part = _parts(shapes, shape_of_side, part_names)[chords.side[chord]]
    plane, segment_of_edge = Delaunay(points, segments).mesh()
    region = by_face(plane, segment_of_edge, region_at)
    if (region == NONE).all():
        raise fault_at(
            points[0], "Nothing is left of the domain at {}: it is cut away or too thin."
        )
    largest_area = largest_triangle(domain.mesh_size, float(plane.areas[region != NONE].sum()))
    if largest_area and domain.follows_curves:
        largest_area /= 1 + AREA_CHANGE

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

    segments = (np.cumsum(is_needed) - 1)[segments]
    # A polygon must keep its mesh from release to release, since users' scripts rely on it.
    plane, segment_of_edge = improved_mesh(
        points[is_needed], segments, region_at, largest_area, may_divide=domain.follows_curves
    )
    region = by_face(plane, segment_of_edge, region_at)
    part_of_edge = np.append(np.where(is_boundary, part, NONE)[kept], NONE)[segment_of_edge]
    mesh, plane_edge = _inside(plane, region, part_of_edge, region_names, part_names)
    return mesh, np.append(chord[kept], NONE)[segment_of_edge[plane_edge]]


def _rings(domain: Domain, shape_of_side: Ints, chords: Chords) -> list[tuple[Shape, "Polygon"]]:
    import shapely

    firsts = np.searchsorted(shape_of_side[chords.side], np.arange(1, len(domain.shapes)))
    rings = []
    for shape, corners in zip(domain.shapes, np.split(chords.ends[:, 0], firsts), strict=True):
        if shape.role in RING_ROLES:
            rings.append((shape, shapely.Polygon(corners)))
            if domain.curves == "follow" and shape.has_curves:
                check_polygon(rings[-1][1])  # Curves may cross although their first chords did not.
    return rings


def _parts(shapes: Sequence[Shape], shape_of_side: Ints, part_names: Sequence[str]) -> Ints:
    """Return the boundary part of each side of all shapes, or NONE."""
    number = {name: index for index, name in enumerate(part_names)}
    parts = np.full(len(shape_of_side), NONE)
    has_names = np.array([bool(shape.sides) for shape in shapes])
    parts[has_names[shape_of_side]] = [number[name] for shape in shapes for name in shape.sides]
    return parts


def _all_sides(chords: Chords, roles: Ints) -> tuple[Floats, Ints, Ints, Bools, Bools, Bools]:
    """Split the chords into segments that do not cross.

    Returns the points, the segments, each segment's chord, is_slit and is_line, and which points
    belong to "point" shapes.
    """
    lines = arrange(chords.ends)
    if len(lines.points) < 3:
        raise fault_at(lines.points[0], "The domain at {} is too small for its coordinates.")
    segments, segment = np.unique(np.sort(lines.pieces, axis=1), axis=0, return_inverse=True)
    role = roles[lines.segment_of_piece]
    # Where sides coincide, the latest ring gives the name.
    latest_first = np.argsort(role, kind="stable")[::-1]
    naming = latest_first[np.unique(segment[latest_first], return_index=True)[1]]
    is_slit, is_line = (
        np.isin(np.arange(len(segments)), segment[role == _PRECEDENCE[kind]])
        for kind in ("slit", "line")
    )
    chord = lines.segment_of_piece[naming]
    return lines.points, segments, chord, is_slit, is_line, lines.is_pinned


def _region_at(
    rings: Sequence[tuple[Shape, "Polygon"]], region_names: Sequence[str], probes: Floats
) -> Ints:
    """Return the (n,) region at each probe, or NONE outside the domain."""
    import shapely

    tree = shapely.STRtree(np.asarray(shapely.points(probes)))
    number = {name: index for index, name in enumerate(region_names)}
    is_inside, region = np.zeros(len(probes), dtype=bool), np.zeros(len(probes), dtype=int)
    for shape, polygon in rings:
        covered = tree.query(polygon, predicate="contains")
        if shape.role == "region":
            region[covered] = number[shape.name]
        else:
            is_inside[covered] = shape.role == "add"
    return np.where(is_inside, region, NONE)


def largest_triangle(mesh_size: float | None, area: float) -> float | None:
    """Return the largest triangle area that `mesh_size` allows in a domain of `area`.

    Too small a size is refused.
    """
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
) -> tuple[Mesh, Ints]:
    """Build the mesh of the triangles that have a region, cut open along edges that have a part.

    Each triangle has its longest edge first. Also returns the edge of `plane` that each edge was.
    """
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
    mesh = cut_open(mesh, part != NONE, np.searchsorted(parts, part))
    plane_edge = np.zeros(mesh.n_edges, dtype=int)
    plane_edge[mesh.edges_of_triangle] = plane.edges_of_triangle[inside, rotation]
    return mesh, plane_edge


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
