"""Dividing curves until their chords meet just where the curves do.

The chords of a thin ring may cross although its circles do not, and a line crosses a chord at
another point than the curve. Afterwards, sides have nothing in common but corners, unless they
coincide, and the lune between a chord and its curve is empty.
"""

from dataclasses import dataclass, replace

import numpy as np

from solver_core.domain.arrangement import merged_points, tolerance_of
from solver_core.domain.chords import Chords, crossings
from solver_core.mesh.bends import as_points, largest_angles, position, time_at
from solver_core.mesh.conformity import fault_at, meeting_boxes
from solver_core.values.arrays import Bools, Floats, Ints
from solver_core.values.limits import MAX_CORNERS, check_count

_LARGEST_ANGLE = np.radians(31)
"""Between a chord and its curve. A hexagon may stand for a circle."""
_CUSP_ANGLE = 0.01
"""Sides that leave a corner at a smaller angle form a cusp. Triangles would get ever flatter
towards its tip, so there a piece with about this angle to its curve stays straight."""
_MOST_ROUNDS = 100


def separated(chords: Chords) -> tuple[Chords, Floats]:
    """Divide the chords until they meet only where their curves do.

    Returns the divided chords, and the (n, 2 ends, 2) ones that had to give up their curve.
    """
    tolerance = tolerance_of(chords.ends.reshape(-1, 2))
    given_up: list[Floats] = [np.zeros((0, 2, 2))]
    for _ in range(_MOST_ROUNDS):
        check_count(len(chords), MAX_CORNERS, "corners, with those that keep close curves apart")
        points, vertices = merged_points(chords.ends.reshape(-1, 2), tolerance)
        vertices = vertices.reshape(-1, 2)
        chords = replace(chords, ends=points[vertices])
        is_too_bent = largest_angles(chords.bends) > _LARGEST_ANGLE
        is_flat = chords.thickness <= tolerance
        chords = chords.straightened(is_flat & (is_too_bent | (chords.vectors == 0)))
        if (is_too_bent := is_too_bent & ~is_flat).any():
            chords = chords.halved(np.flatnonzero(is_too_bent))
            continue
        pairs = _Pairs.close_to_curves(chords, vertices, tolerance)
        if (divided := _at_corners(pairs)) is not None:
            chords = divided
            continue
        pairs = pairs.where(~pairs.coincide())
        if (opened := _at_cusps(pairs)) is not None:
            chords = opened[0]
            given_up.append(opened[1])
        elif (divided := _at_conflicts(pairs)) is not None:
            chords = divided
        else:
            return chords, np.concatenate(given_up)
    shortest = np.where(chords.is_curved, np.abs(chords.vectors), np.inf).argmin()
    raise fault_at(
        chords.ends[shortest, 0],
        "The curves at {} cannot be told apart. Move them, or let curves be polygons.",
    )


def with_corners_on_curves(chords: Chords) -> Chords:
    """Move each corner of a straight side that lies on the chord of a curve onto that curve.

    It was put there to touch the curve, while that was a polygon. The chords of a triangle or a
    square are too far from their circle for that, and a corner may lie on them by chance.
    """
    hosts = chords[chords.is_curved & (largest_angles(chords.bends) < np.radians(40))]
    straight = np.flatnonzero(~chords.is_curved & (chords.vectors != 0))
    if not len(hosts) or not len(straight):
        return chords
    tolerance, ends = tolerance_of(chords.ends.reshape(-1, 2)), chords.ends.copy()
    corners = ends[straight].reshape(-1, 2)
    for corner, host in meeting_boxes(corners - tolerance, corners + tolerance, hosts.ends):
        z, length = hosts[host].local(corners[corner]), np.abs(hosts.vectors[host])
        is_on = np.abs(z.imag) * length <= tolerance
        is_on &= np.minimum(z.real, 1 - z.real) * length > tolerance
        curves, own, places = (
            hosts[host[is_on]],
            chords[straight[corner[is_on] // 2]],
            corners[corner[is_on]],
        )
        # A corner slides along its steepest side, so that a slit keeps its direction.
        sines = np.abs(np.sin(np.angle(own.vectors / curves.vectors)))
        directions = np.where(sines > 0.5, own.vectors, 1j * curves.vectors)
        tracks = Chords.straight(np.stack([places, places + as_points(directions)], axis=1))
        _, times, misses = crossings(curves, tracks, places)
        targets = tracks.at(times)
        for row in np.argsort(-sines, kind="stable"):
            if misses[row] <= tolerance:
                ends[(ends == places[row]).all(axis=2)] = targets[row]
    return replace(chords, ends=ends)


@dataclass(frozen=True, eq=False)
class _Pairs:
    """m pairs of chords, of which the first is curved, and at least as much as the second."""

    chords: Chords
    vertices: Ints
    """(n, 2) a number for each end of each chord"""
    tolerance: float
    first: Ints
    second: Ints

    @classmethod
    def close_to_curves(cls, chords: Chords, vertices: Ints, tolerance: float) -> "_Pairs":
        """Pair each curve with the chords whose boxes meet its own.

        A chord that merely goes on from the curve is left out.
        """
        hulls, curved = chords.control_points, np.flatnonzero(chords.is_curved)
        low, high = hulls.min(axis=1) - tolerance, hulls.max(axis=1) + tolerance
        rank = np.argsort(np.lexsort((chords.thickness, chords.is_curved)))
        found = [np.zeros((2, 0), dtype=int)]
        for rows, others in meeting_boxes(low[curved], high[curved], np.stack([low, high], axis=1)):
            found.append(np.array([curved[rows], others])[:, rank[curved[rows]] > rank[others]])
        pairs = cls(chords, vertices, tolerance, *np.concatenate(found, axis=1))
        alignment = (chords.vectors[pairs.first] * chords.vectors[pairs.second].conj()).real
        is_obtuse = alignment[:, None, None] * np.array([[1, -1], [-1, 1]]) < 0
        return pairs.where(~(pairs.shared & is_obtuse).any(axis=(1, 2)))

    def where(self, is_kept: Bools) -> "_Pairs":
        return replace(self, first=self.first[is_kept], second=self.second[is_kept])

    @property
    def shared(self) -> Bools:
        """(m, 2, 2) whether end i of the first is end j of the second."""
        return np.asarray(self.vertices[self.first, :, None] == self.vertices[self.second, None])

    def coincide(self) -> Bools:
        is_same = np.asarray(np.all(self.shared.any(axis=2), axis=1))
        first, second = self.chords[self.first[is_same]], self.chords[self.second[is_same]]
        gaps = [first.distances(second.at(np.full(len(second), t))) for t in (0.25, 0.5, 0.75)]
        is_same[is_same] = np.max(gaps, axis=0) <= 4 * self.tolerance
        return is_same


def _at_corners(pairs: _Pairs) -> Chords | None:
    """Divide each chord where the other of its pair ends on it. None if there is no such place."""
    chords = pairs.chords
    hosts = np.repeat(np.r_[pairs.first, pairs.second], 2)
    guests = np.r_[pairs.second, pairs.first]
    points = chords.ends[guests].reshape(-1, 2)
    is_foreign = (pairs.vertices[guests].reshape(-1, 1) != pairs.vertices[hosts]).all(axis=1)
    is_foreign &= chords.vectors[hosts] != 0
    hosts, points = hosts[is_foreign], points[is_foreign]
    is_on = chords[hosts].distances(points) <= pairs.tolerance
    if not is_on.any():
        return None
    hosts, points = hosts[is_on], points[is_on]
    times = time_at(chords.bends[hosts], chords[hosts].local(points).real)
    return chords.divided(hosts, times, points)


def _at_cusps(pairs: _Pairs) -> tuple[Chords, Floats] | None:
    """Cut the curves of each cusp to one short length, or straighten those that have it already.

    Also returns the ends of the straightened chords. None if there is no cusp.
    """
    chords = pairs.chords
    times = np.array([[1e-3], [1 - 1e-3]])
    leaving = (position(chords.bends, times) - times.round()) * chords.vectors
    pair, *ends = np.nonzero(pairs.shared)
    rows, end = np.array([pairs.first[pair], pairs.second[pair]]), np.array(ends)
    first, second = leaving[end, rows]
    is_cusp = (np.abs(np.angle(first * second.conj())) < _CUSP_ANGLE) & (second != 0)
    is_wanted = is_cusp & chords.is_curved[rows]
    rows, end = rows[is_wanted], end[is_wanted]
    if not len(rows):
        return None
    tips, lengths = pairs.vertices[rows, end], np.abs(chords.vectors[rows])
    angles = largest_angles(chords.bends[rows])
    wanted = np.full(pairs.vertices.max() + 1, np.inf)
    np.minimum.at(
        wanted, tips, lengths * np.where(angles > 2 * _CUSP_ANGLE, _CUSP_ANGLE / angles, 1)
    )
    shares = wanted[tips] / lengths
    if (is_long := shares < 0.99).any():
        rows, shares = rows[is_long], np.abs(end - shares)[is_long]
        return chords.divided(rows, time_at(chords.bends[rows], shares)), np.zeros((0, 2, 2))
    return chords.straightened(rows), chords.ends[rows]


def _at_conflicts(pairs: _Pairs) -> Chords | None:
    """Divide the chords where one reaches into the hull of a curve.

    Both are cut at their crossing, or else the curve is halved. Returns None if all are clear of
    each other.
    """
    import shapely

    chords, tolerance = pairs.chords, pairs.tolerance
    n_shared = pairs.shared.sum(axis=(1, 2))
    hulls = []
    for rows in (pairs.first, pairs.second):
        points = chords[rows].control_points - chords.ends[pairs.first, :1]
        # Shrinking keeps hulls from meeting merely in the corner that they share.
        points += 1e-3 * n_shared[:, None, None] * (points.mean(axis=1, keepdims=True) - points)
        hulls.append(shapely.convex_hull(np.asarray(shapely.linestrings(points))))
    is_thick = chords.thickness[pairs.first] > tolerance
    pairs = pairs.where(is_thick & (shapely.intersects(*hulls) | (n_shared == 2)))
    if not len(pairs.first):
        return None
    has_length = chords.vectors[pairs.second] != 0
    first, second = chords[pairs.first[has_length]], chords[pairs.second[has_length]]
    *found, misses = crossings(first, second, first.ends.mean(axis=1))
    times, is_crossing = np.array(found), has_length.copy()
    margins = np.minimum(times, 1 - times)
    is_found = (misses <= tolerance) & (margins > 0).all(axis=0) & (margins > 1e-3).any(axis=0)
    is_crossing[has_length] = is_found
    places = second[is_found].at(times[1, is_found])
    halved = np.setdiff1d(pairs.first, np.r_[pairs.first[is_crossing], pairs.second[is_crossing]])
    middles = np.full(len(halved), 0.5)
    return chords.divided(
        np.r_[pairs.first[is_crossing], pairs.second[is_crossing], halved],
        np.r_[times[:, is_found].ravel(), middles],
        np.r_[places, places, chords[halved].at(middles)],
    )
