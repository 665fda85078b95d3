"""The curves of a drawing: as polygons, and as the pieces that refinement can follow."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from solver_core.domain.chords import Chords
from solver_core.domain.restoring import with_curves_restored
from solver_core.domain.shapes import Domain
from solver_core.domain.validity import check_domain
from solver_core.errors import InputError
from solver_core.files.read.outlines.gaps import RESOLUTION, ROUNDING
from solver_core.mesh.bends import as_complex, bends_of_control_points
from solver_core.mesh.boundary import cross
from solver_core.values.arrays import Floats

SIDES_PER_TURN = 64
_FROM_THIRDS = np.array([[6, 0, 0, 0], [-5, 18, -9, 2], [2, -9, 18, -5], [0, 0, 0, 6]]) / 6
"""From the values of a cubic at 0, ⅓, ⅔ and 1 to its Bézier control points"""

Course = Callable[[Floats], ArrayLike]
"""The points or the weights of a curve at (n,) times between 0 and 1"""


@dataclass(frozen=True, eq=False)
class Stroke:
    """A chain of n sides in d dimensions. On a curve, each is the chord of a rational cubic."""

    corners: Floats
    """(n + 1, d)"""
    handles: Floats | None = None
    """(2, n, d) the inner Bézier control points; None if the sides are straight"""
    weights: Floats | None = None
    """(4, n)"""

    def mapped(self, matrix: Floats) -> "Stroke":
        """Return the image under a (d + 1, d + 1) affine map of rows."""
        linear, offset = matrix[:-1, :-1], matrix[-1, :-1]
        handles = None if self.handles is None else self.handles @ linear + offset
        return replace(self, corners=self.corners @ linear + offset, handles=handles)


def elliptic_arc(point_at: Course, angle: float) -> Stroke:
    """Return an arc of a circle or ellipse whose parameter runs evenly through `angle` radians."""
    corners = _flattened(point_at, SIDES_PER_TURN)
    count = len(corners) - 1
    middles = np.array(point_at((np.arange(count) + 0.5) / count), dtype=float)
    ends = np.array([corners[:-1], corners[1:]])
    # A conic's one control point has the weight cos(angle/2); raising the degree gives two.
    cosine = math.cos(angle / count / 2)
    to_control = (1 + cosine) * (middles - ends.mean(axis=0)) + cosine * (ends.mean(axis=0) - ends)
    inner = (1 + 2 * cosine) / 3
    weights = np.tile([[1], [inner], [inner], [1]], count)
    return Stroke(corners, ends + 2 * to_control / (3 * inner), weights)


def spline_span(
    point_at: Course, samples: int = SIDES_PER_TURN, weight_at: Course = np.ones_like
) -> Stroke:
    """Return the stroke of one polynomial or rational span.

    Up to degree 3, its pieces are exact.
    """
    corners = _flattened(point_at, samples)
    count = len(corners) - 1
    times = ((np.arange(4)[:, None] / 3 + np.arange(count)) / count).ravel()
    offsets = np.reshape(point_at(times), (4, count, -1)) - corners[:-1]
    values = np.reshape(weight_at(times), (4, count))
    weights = _FROM_THIRDS @ values
    numerators = np.tensordot(_FROM_THIRDS, offsets * values[..., None], 1)
    return Stroke(corners, corners[:-1] + numerators[1:3] / weights[1:3, :, None], weights)


def following(domain: Domain, strokes: Sequence[Stroke], notices: list[str]) -> Domain:
    """Make `domain`, which was built from the polygons of `strokes`, follow their curves."""
    curves = [
        (np.array([own.corners[:-1], *own.handles, own.corners[1:]])[..., :2], own.weights)
        for own in strokes
        if own.handles is not None
    ]
    if not curves or not domain.shapes:
        return domain
    points, weights = (np.concatenate(column, axis=1) for column in zip(*curves, strict=True))
    bends = bends_of_control_points(as_complex(points), weights)
    is_sound = (np.abs(bends).max(axis=1) < 1e3) & (np.minimum(bends[:, 2], bends[:, 5]) > 1e-3)
    chords = Chords(points[[0, 3]].swapaxes(0, 1), bends, np.arange(len(bends)))
    size = np.ptp(np.concatenate([shape.corners for shape in domain.shapes]), axis=0).max()
    curved = with_curves_restored(
        domain, chords[is_sound], 2 * RESOLUTION * size, 2 * ROUNDING * size
    )
    return unless_faulty(curved, domain, notices)


def unless_faulty(curved: Domain, polygon: Domain, notices: list[str]) -> Domain:
    """Return the `curved` domain, or with a notice the `polygon` that it was made from.

    A corner that moves from the crossing of two chords to that of their curves can pass another
    corner, and then the outline crosses itself.
    """
    try:
        check_domain(curved)
    except InputError as fault:
        notices.append(polygon_notice(fault))
        return polygon
    return curved


def polygon_notice(fault: InputError) -> str:
    """Say that the curves of a file are not followed because of `fault`."""
    return f"Its curves stay polygons, since they cannot be followed. {fault}"


def _flattened(point_at: Course, samples: int) -> Floats:
    """Return (n, d) corners on a smooth curve, as many as its turning calls for."""
    steps = np.diff(point_at(np.linspace(0, 1, samples + 1)), axis=0)
    steps = steps[np.abs(steps).max(axis=1) > 1e-6 * np.abs(steps).max()]
    turns = np.arctan2(cross(steps[:-1], steps[1:]), (steps[:-1] * steps[1:]).sum(axis=1))
    full_turns = np.abs(turns).sum() * samples / (samples - 1) / (2 * np.pi)
    count = max(1, math.ceil(SIDES_PER_TURN * full_turns - 0.01))
    return np.array(point_at(np.linspace(0, 1, count + 1)), dtype=float)
