"""Giving curves back to a domain that was put together from their chords."""

from dataclasses import replace

import numpy as np

from solver_core.domain.arcs import SIDES_PER_TURN, chords_of_all
from solver_core.domain.chords import Chords, crossings
from solver_core.domain.shapes import Domain, Shape
from solver_core.mesh.bends import arc_bends, cut_out, straight_bends, time_at
from solver_core.mesh.conformity import meeting_boxes
from solver_core.mesh.triangulation import NONE
from solver_core.values.arrays import Floats, Ints, Point


def with_curves_restored(domain: Domain, curves: Chords, resolution: float, reach: float) -> Domain:
    """Make the polygonal `domain` follow `curves` wherever a side runs along one of their chords.

    Points within `resolution` are one, and the end of a chord may have been moved by `reach`. A
    corner inside a chord, where something crossed it, moves to the crossing with the curve.
    """
    curves = curves[curves.thickness > 1e-3 * resolution]
    sides, shape_of_side = chords_of_all(domain.shapes)
    if not len(curves) or not len(sides):
        return domain
    host = _hosts(sides, curves, reach)
    rows = np.flatnonzero(host != NONE)
    own = curves[host[rows]]
    z = np.array([own.local(sides.ends[rows, end]) for end in (0, 1)])
    is_inner = np.minimum(z.real, 1 - z.real) * np.abs(own.vectors) > resolution
    is_inner &= np.abs(z.imag * own.vectors) <= resolution
    moves = _moves(sides, host, curves, rows[np.nonzero(is_inner)[1]], np.nonzero(is_inner)[0])
    for end, row in np.argwhere(is_inner):
        target = moves[tuple(sides.ends[rows[row], end])]
        z[end, row] = own[np.array([row])].local(np.array([target]))[0]
    times = np.where(is_inner, time_at(own.bends, z.real), z.real > 0.5)
    has_length = times[0] != times[1]
    bends = straight_bends(len(sides))
    bends[rows[has_length]] = cut_out(own.bends[has_length], *times[:, has_length])

    firsts = np.searchsorted(shape_of_side, np.arange(1, len(domain.shapes)))
    pairs = zip(domain.shapes, np.split(bends, firsts), strict=True)
    domain = replace(domain, shapes=tuple(_bent(shape, part, moves) for shape, part in pairs))
    return replace(domain, curves="follow") if domain.has_curves else domain


def _hosts(sides: Chords, curves: Chords, reach: float) -> Ints:
    """Return for each of the n sides the chord that it runs along most closely, or NONE."""
    host = np.full(len(sides), NONE)
    middles = sides.ends.mean(axis=1)
    for rows, near in meeting_boxes(middles - reach, middles + reach, curves.ends):
        own = curves[near]
        z = np.array([own.local(sides.ends[rows, end]) for end in (0, 1)])
        misses = np.abs((z - z.real.clip(0, 1)) * own.vectors).max(axis=0)
        is_along = (misses <= reach) & (misses < 0.1 * np.abs(sides.vectors[rows]))
        best_first = np.flatnonzero(is_along)[np.argsort(misses[is_along], kind="stable")]
        found, first = np.unique(rows[best_first], return_index=True)
        host[found] = near[best_first[first]]
    return host


def _moves(sides: Chords, host: Ints, curves: Chords, rows: Ints, end: Ints) -> dict[Point, Point]:
    """Map the given end of each of the sides `rows` to the place where it belongs on its curve."""
    corners, own = sides.ends[rows, end], curves[host[rows]]
    targets = own.at(time_at(own.bends, own.local(corners).real))
    courses = Chords.joined([sides, curves])
    course_of_side = np.where(host == NONE, np.arange(len(sides)), len(sides) + host)
    for corner, other in meeting_boxes(corners, corners, sides.ends):
        meets = (sides.ends[other] == corners[corner, None]).all(axis=2).any(axis=1)
        meets &= (host[other] != host[rows[corner]]) & (sides.vectors[other] != 0)
        corner, crossing = corner[meets], courses[course_of_side[other[meets]]]
        time, other_time, misses = crossings(own[corner], crossing, corners[corner])
        is_found = (misses < 1e-9 * np.abs(own.vectors[corner])) & (time > 0) & (time < 1)
        targets[corner[is_found]] = crossing[is_found].at(other_time[is_found])
    return {(x, y): (a, b) for x, y, a, b in np.hstack([corners, targets]).tolist()}


def _bent(shape: Shape, bends: Floats, moves: dict[Point, Point]) -> Shape:
    """Return `shape` with its corners moved and its sides curved by `bends`.

    Short pieces of circles become arcs, which the user can give another radius.
    """
    shape = replace(shape, corners=tuple(moves.get(corner, corner) for corner in shape.corners))
    is_curved = (bends[:, [1, 4]] != 0).any(axis=1)
    if not is_curved.any():
        return shape
    angles = -2 * np.arctan2(bends[:, 1], bends[:, 0])
    is_arc = np.abs(arc_bends(angles.clip(-1, 1)) - bends).max(axis=1) < 1e-9
    is_arc &= np.abs(angles) <= 2 * np.pi / SIDES_PER_TURN
    splines = zip(bends.tolist(), is_curved & ~is_arc, strict=True)
    return replace(
        shape,
        bulges=tuple(np.where(is_arc, np.tan(angles / 4) + 0.0, 0.0).tolist()),
        splines=tuple(tuple(bend) if is_spline else () for bend, is_spline in splines),
    )
