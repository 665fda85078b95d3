"""From a mesh back to a domain, so that it can be edited or meshed coarsely."""

from collections import defaultdict

import numpy as np

from solver_core.domain.arrangement import arrange, chain_segments, tolerance_of
from solver_core.domain.chords import Chords
from solver_core.domain.edit import named
from solver_core.domain.linework import (
    Side,
    chain_shapes,
    faces_left_of,
    region_shapes,
    ring_shapes,
    sides_of,
)
from solver_core.domain.meshing import DEFAULT_REGION
from solver_core.domain.restoring import with_curves_restored
from solver_core.domain.shapes import Domain
from solver_core.mesh.boundary import boundary_loops, cross
from solver_core.mesh.initial import cut_open
from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Floats, Ints


def outline_of(mesh: Mesh) -> Domain:
    """Recover the domain of `mesh`, with its holes, slits, curves, parts and regions.

    Only real corners are kept. A slit has one name, so lips that were named differently get the
    name of one of them.
    """
    sides, parts = _straight_sides(mesh, mesh.part_of_edge)
    names = {side: mesh.part_names[part] for side, part in zip(sides, parts, strict=True)}
    lips = [side for side in sides if side[::-1] in names]
    shapes = ring_shapes(faces_left_of(sides), names) + chain_shapes("slit", lips, names)
    if mesh.region_names != (DEFAULT_REGION,):
        left, right = mesh.region_of_triangle[mesh.triangles_of_edge].T
        apart = cut_open(mesh, left != right, left)
        sides_of_region = defaultdict(list)
        region_of_edge = apart.region_of_triangle[apart.triangles_of_edge[:, 0]]
        for side, region in zip(*_straight_sides(apart, region_of_edge), strict=True):
            sides_of_region[mesh.region_names[region]].append(side)
        regions = region_shapes(
            (face, name) for name, own in sides_of_region.items() for face in faces_left_of(own)
        )
        while regions and regions[0].name == DEFAULT_REGION:
            del regions[0]
        shapes += regions
    curves = Chords(mesh.points[mesh.edges[mesh.curved_edges]], mesh.bends, mesh.curved_edges)
    tolerance = tolerance_of(mesh.points)
    return named(with_curves_restored(Domain(tuple(shapes)), curves, tolerance, tolerance))


def _straight_sides(mesh: Mesh, label_of_edge: Ints) -> tuple[list[Side], list[int]]:
    """Return the boundary's sides and labels, joining edges that go straight on under one label."""
    segments: list[Floats] = []
    labels = []
    for loop in boundary_loops(mesh):
        points, label = mesh.points[mesh.edges[loop, 0]], label_of_edge[loop]
        leaving = np.roll(points, -1, axis=0) - points
        arriving = np.roll(leaving, 1, axis=0)
        chord = np.hypot(*(arriving + leaving).T)
        slack = 1e-10 * chord + 8 * np.spacing(np.abs(points).max(axis=1))
        is_corner = np.abs(cross(arriving, leaving)) > slack * chord
        is_corner |= ((arriving * leaving).sum(axis=1) <= 0) | (label != np.roll(label, 1))
        segments.append(chain_segments(points[is_corner], closed=True))
        labels.append(label[is_corner])
    lines = arrange(np.concatenate(segments))
    return sides_of(lines), np.concatenate(labels)[lines.segment_of_piece].tolist()
