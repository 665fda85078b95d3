"""Cutting away what reaches far out of the picture, which no library draws well in a deep zoom."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from solver_core.values.arrays import Bools, Floats, Ints, Point


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    @property
    def corners(self) -> Floats:
        """The corners as (4, 2), counter-clockwise."""
        left, bottom, right, top = self
        return np.array([(left, bottom), (right, bottom), (right, top), (left, top)], dtype=float)

    def grown(self, by: float) -> "Box":
        return Box(self.left - by, self.bottom - by, self.right + by, self.top + by)

    def holds(self, points: Floats) -> Bools:
        """Tell which of the `points` (..., 2) lie in the box, as (...,)."""
        x, y = points[..., 0], points[..., 1]
        return (x >= self.left) & (x <= self.right) & (y >= self.bottom) & (y <= self.top)


def cells_near(points: Floats, cells: Ints, box: Box) -> Ints:
    """Return the indices of the `cells` whose bounding boxes meet `box`.

    The cells (n, k) are lists of `points`.
    """
    x, y = points[:, 0], points[:, 1]
    sides = np.zeros(len(points), dtype=np.uint8)
    for bit, beyond in enumerate([x < box.left, x > box.right, y < box.bottom, y > box.top]):
        sides += beyond.view(np.uint8) * np.uint8(1 << bit)
    if not sides.any():
        return np.arange(len(cells))
    shared = reduce(np.bitwise_and, sides.take(cells).T)
    return np.flatnonzero(shared == 0)


def _half_planes(box: Box) -> list[tuple[int, float, float]]:
    return [(0, box.left, 1.0), (0, box.right, -1.0), (1, box.bottom, 1.0), (1, box.top, -1.0)]


def _crossings(inner: Floats, outer: Floats, axis: int, limit: float) -> Floats:
    """Return the points where segments cross the line on which coordinate `axis` is `limit`.

    They are computed from the nearer end, since the digits of the farther one do not reach down to
    the box.
    """
    is_nearer = (np.abs(inner[:, axis] - limit) <= np.abs(outer[:, axis] - limit))[:, None]
    near, far = np.where(is_nearer, inner, outer), np.where(is_nearer, outer, inner)
    share = (limit - near[:, axis]) / (far[:, axis] - near[:, axis])
    crossings: Floats = near + share[:, None] * (far - near)
    crossings[:, axis] = limit
    return crossings


def clip_segments(ends: Floats, box: Box) -> tuple[Floats, Ints]:
    """Clip segments (n, 2 ends, 2) to `box`; return the parts and their segments' indices."""
    indices = np.flatnonzero(np.isfinite(ends).all(axis=(1, 2)))
    ends = ends[indices]
    for axis, limit, sign in _half_planes(box):
        is_out = sign * (ends[:, :, axis] - limit) < 0
        if is_out.any():
            kept = ~is_out.all(axis=1)
            ends, indices = ends[kept], indices[kept]
            rows, end = np.nonzero(is_out[kept])
            ends[rows, end] = _crossings(ends[rows, 1 - end], ends[rows, end], axis, limit)
    return ends, indices


def _cut_ring(ring: Floats, axis: int, limit: float, sign: float) -> Floats:
    """Return the part of a polygon (n, k) where sign · (coordinate `axis` − limit) ≥ 0."""
    is_in = sign * (ring[:, axis] - limit) >= 0
    if is_in.all():
        return ring
    following = np.roll(ring, -1, axis=0)
    crosses = is_in != np.roll(is_in, -1)
    inner = np.where(is_in[:, None], ring, following)[crosses]
    outer = np.where(is_in[:, None], following, ring)[crosses]
    following[crosses] = _crossings(inner, outer, axis, limit)
    part: Floats = np.stack([ring, following], axis=1)[np.column_stack([is_in, crosses])]
    return part


def clip_ring(ring: Floats, box: Box) -> Floats:
    """Return the part of a polygon (n, 2 + k) within `box`. Further columns are interpolated."""
    for half_plane in _half_planes(box):
        ring = _cut_ring(ring, *half_plane)
    return ring


def clip_triangles(corners: Floats, box: Box) -> Floats:
    """Return triangles (m, 3, 2 + k) that cover within `box` what `corners` do, and end near it."""
    is_near = box.grown(max(box.width, box.height)).holds(corners).all(axis=1)
    pieces = [corners[is_near]]
    for triangle in corners[~is_near]:
        ring = clip_ring(triangle, box)
        pieces += [ring[None, [0, k, k + 1]] for k in range(1, len(ring) - 1)]
    return np.concatenate(pieces)
