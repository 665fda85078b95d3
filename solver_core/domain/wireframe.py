"""The corners and sides of all shapes as arrays, to find what a cursor points at."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solver_core.domain.arcs import chords_of, on_arcs
from solver_core.domain.chords import Chords
from solver_core.domain.shapes import RING_ROLES, Domain, Shape
from solver_core.errors import InputError
from solver_core.mesh.bends import as_complex, largest_angles, time_at
from solver_core.mesh.boundary import cross
from solver_core.values.arrays import Bools, Floats, Ints, Point

_STROKES_PER_CHORD = 6
_MOST_SMOOTH_CHORDS = 2_000

Handle = tuple[int, int]
"""The index of a shape, and that of one of its corners or sides"""


@dataclass(frozen=True, eq=False)
class Wireframe:
    points: Floats
    """(N, 2) the corners, shape after shape"""
    shape_of_point: Ints
    """(N,) ascending"""
    sides: Ints
    """(S, 2) points"""
    is_ring: Bools
    """for each shape"""
    chords: Chords
    """The course of the `sides`, with arcs and fillets. They are curved if curves are followed."""
    angles: Floats
    """(S,) that each side turns through as an arc"""

    @staticmethod
    def of(domain: Domain) -> "Wireframe":
        shapes = domain.shapes
        counts = np.array([len(shape.corners) for shape in shapes], dtype=int)
        numbers = (value for shape in shapes for corner in shape.corners for value in corner)
        points = np.fromiter(numbers, dtype=float).reshape(-1, 2)
        owner = np.repeat(np.arange(len(shapes)), counts)
        first = (np.cumsum(counts) - counts)[owner]
        index = np.arange(len(points)) - first
        sides = np.column_stack([first + index, first + (index + 1) % counts[owner]])
        has_side = index < np.array([shape.n_sides for shape in shapes], dtype=int)[owner]
        is_ring = np.array([shape.role in RING_ROLES for shape in shapes], dtype=bool)
        sides = sides[has_side]
        return Wireframe(points, owner, sides, is_ring, *_courses(domain, points[sides]))

    @cached_property
    def strokes(self) -> Chords:
        """The `chords`, divided so that their curves look smooth."""
        curved = np.flatnonzero(self.chords.is_curved)
        if not 0 < len(curved) <= _MOST_SMOOTH_CHORDS:
            return self.chords
        times = np.arange(1, _STROKES_PER_CHORD) / _STROKES_PER_CHORD
        return self.chords.divided(np.repeat(curved, len(times)), np.tile(times, len(curved)))

    @cached_property
    def shape_of_stroke(self) -> Ints:
        return np.asarray(self.shape_of_point[self.sides[self.strokes.side, 0]])

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """x_min, y_min, x_max, y_max"""
        x, y = np.vstack([self.points, self.strokes.ends[:, 0]]).T
        return float(x.min()), float(y.min()), float(x.max()), float(y.max())

    def corners_of(self, shape: int) -> Floats:
        start, end = np.searchsorted(self.shape_of_point, [shape, shape + 1])
        return self.points[start:end]

    def sides_of(self, shape: int) -> Ints:
        """Return the indices into `sides` of the sides of `shape`."""
        return np.flatnonzero(self.shape_of_point[self.sides[:, 0]] == shape)

    def strokes_of(self, shape: int) -> Floats:
        """Return the (n, 2 ends, 2) segments that draw `shape`."""
        return np.asarray(self.strokes.ends[self.shape_of_stroke == shape])

    def along(self, sides: Ints, share: float) -> Floats:
        """Return the (n, 2) points at `share` of each of `sides`, as if it had no fillets."""
        ends = self.points[self.sides[sides]]
        on_arc = on_arcs(as_complex(ends), self.angles[sides], np.full(len(sides), share))
        return np.where(
            self.angles[sides, None] == 0, (1 - share) * ends[:, 0] + share * ends[:, 1], on_arc
        )

    def is_at(self, place: Point) -> Bools:
        """Tell for each of the N points whether it lies at `place`."""
        return np.asarray((self.points == place).all(axis=1))

    def without(self, is_gone: Bools) -> "Wireframe":
        """Drop the points `is_gone` and their sides, for snapping while these points move.

        The indices of the result are no longer those of the domain.
        """
        stays = ~(is_gone[self.sides[:, 0]] | is_gone[self.sides[:, 1]])
        chords = self.chords[stays[self.chords.side]]
        return replace(
            self,
            points=self.points[~is_gone],
            shape_of_point=self.shape_of_point[~is_gone],
            sides=(np.cumsum(~is_gone) - 1)[self.sides[stays]],
            chords=replace(chords, side=(np.cumsum(stays) - 1)[chords.side]),
            angles=self.angles[stays],
        )

    def feet(self, point: Point) -> tuple[Floats, Floats]:
        """Return for each chord the point of its curve beside `point`, and its distance."""
        start, end = self.chords.ends[:, 0], self.chords.ends[:, 1]
        along = end - start
        length_squared = np.maximum(np.square(along).sum(axis=1), np.finfo(float).tiny)
        share = np.clip(((point - start) * along).sum(axis=1), 0, length_squared) / length_squared
        feet = start + share[:, None] * along
        reach = 2 * np.abs(self.chords.vectors)
        is_close = self.chords.is_curved & (np.hypot(*(feet - point).T) < reach)
        curves = self.chords[is_close]
        feet[is_close] = curves.at(time_at(curves.bends, share[is_close]))
        return feet, np.hypot(*(feet - point).T)

    def corner_near(self, point: Point, reach: float, favourite: int | None) -> Handle | None:
        """Find the nearest corner within `reach`; among equals, that of the shape `favourite`."""
        distance = np.hypot(*(self.points - point).T)
        return self._nearest(np.arange(len(distance)), distance, reach, favourite)

    def side_near(self, point: Point, reach: float, favourite: int | None) -> Handle | None:
        return self._nearest(self.sides[self.chords.side, 0], self.feet(point)[1], reach, favourite)

    def ring_around(self, point: Point) -> int | None:
        """Return the smallest ring that holds `point`, by the even-odd rule."""
        start, end = (self.strokes.ends[:, k] - point for k in (0, 1))
        owner, count = self.shape_of_stroke, len(self.is_ring)
        swept = cross(start, end)
        crosses_ray = ((start[:, 1] > 0) != (end[:, 1] > 0)) & ((swept > 0) == (end[:, 1] > 0))
        is_odd = np.bincount(owner[crosses_ray], minlength=count) % 2 == 1
        around = np.flatnonzero(is_odd & self.is_ring)
        areas = np.abs(np.bincount(owner, swept, count))
        return int(around[areas[around].argmin()]) if len(around) else None

    def _nearest(
        self, points: Ints, distance: Floats, reach: float, favourite: int | None
    ) -> Handle | None:
        near = np.flatnonzero(distance <= reach)
        if not len(near):
            return None
        is_other = self.shape_of_point[points[near]] != favourite
        best = points[near[(distance[near] + 0.01 * reach * is_other).argmin()]]
        shape = int(self.shape_of_point[best])
        return shape, int(best - np.searchsorted(self.shape_of_point, shape))


def _courses(domain: Domain, ends: Floats) -> tuple[Chords, Floats]:
    """Return the chords and the angles of the sides with these `ends`."""
    is_plain, angles, groups, first = np.ones(len(ends), dtype=bool), np.zeros(len(ends)), [], 0
    for shape in domain.shapes:
        sides, first = slice(first, first + shape.n_sides), first + shape.n_sides
        if shape.has_curves and shape.n_sides:
            own = _chords_to_show(shape)
            groups.append(replace(own, side=own.side + sides.start))
            is_plain[sides], angles[sides] = False, 4 * np.arctan(shape.bulges or 0)
    chords = Chords.joined([Chords.straight(ends)[is_plain], *groups])
    chords = chords[np.argsort(chords.side, kind="stable")]
    if not domain.follows_curves:
        return chords.straightened(chords.is_curved), angles
    # The sides of a circle's triangle or square are too far from it to be searched along.
    return chords.halved(np.flatnonzero(largest_angles(chords.bends) > np.pi / 5)), angles


def _chords_to_show(shape: Shape) -> Chords:
    """Return the chords of `shape`, with sharp corners while a fillet does not fit."""
    with suppress(InputError):
        return chords_of(shape)
    return chords_of(replace(shape, fillets=()))
