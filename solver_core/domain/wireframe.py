"""The corners and sides of all shapes as arrays, to find what a cursor points at."""

from dataclasses import dataclass, replace

import numpy as np

from solver_core.domain.shapes import RING_ROLES, Domain
from solver_core.mesh.boundary import cross
from solver_core.values.arrays import Bools, Floats, Ints, Point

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
        return Wireframe(points, owner, sides[has_side], is_ring)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """x_min, y_min, x_max, y_max"""
        x, y = self.points.T
        return float(x.min()), float(y.min()), float(x.max()), float(y.max())

    def corners_of(self, shape: int) -> Floats:
        start, end = np.searchsorted(self.shape_of_point, [shape, shape + 1])
        return self.points[start:end]

    def sides_of(self, shape: int) -> Floats:
        """(n, 2 ends, 2)"""
        return np.asarray(self.points[self.sides[self.shape_of_point[self.sides[:, 0]] == shape]])

    def is_at(self, place: Point) -> Bools:
        """(N,)"""
        return np.asarray((self.points == place).all(axis=1))

    def without(self, is_gone: Bools) -> "Wireframe":
        """For snapping while these points move. Its indices are no longer those of the domain."""
        sides = (np.cumsum(~is_gone) - 1)[self.sides[~is_gone[self.sides].any(axis=1)]]
        owner = self.shape_of_point[~is_gone]
        return replace(self, points=self.points[~is_gone], shape_of_point=owner, sides=sides)

    def feet(self, point: Point) -> tuple[Floats, Floats]:
        """(S, 2) the point of each side that is nearest to `point`, and (S,) its distance."""
        start, end = self.points[self.sides[:, 0]], self.points[self.sides[:, 1]]
        along = end - start
        length_squared = np.maximum(np.square(along).sum(axis=1), np.finfo(float).tiny)
        share = np.clip(((point - start) * along).sum(axis=1), 0, length_squared) / length_squared
        feet = start + share[:, None] * along
        return feet, np.hypot(*(feet - point).T)

    def corner_near(self, point: Point, reach: float, favourite: int | None) -> Handle | None:
        """The nearest corner within `reach`; among equals, that of the shape `favourite`."""
        distance = np.hypot(*(self.points - point).T)
        return self._nearest(np.arange(len(distance)), distance, reach, favourite)

    def side_near(self, point: Point, reach: float, favourite: int | None) -> Handle | None:
        return self._nearest(self.sides[:, 0], self.feet(point)[1], reach, favourite)

    def ring_around(self, point: Point) -> int | None:
        """The smallest ring that holds `point`, by the even-odd rule."""
        start, end = (self.points[self.sides[:, k]] - point for k in (0, 1))
        owner, count = self.shape_of_point[self.sides[:, 0]], len(self.is_ring)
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
