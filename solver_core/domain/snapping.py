"""Where a cursor puts a corner: on another one, on a side, on the grid, or at a round angle."""

import math
from dataclasses import dataclass
from decimal import Decimal
from itertools import permutations
from typing import Literal

import numpy as np

from solver_core.domain.chords import Chords, crossings
from solver_core.domain.forms import shifted
from solver_core.domain.wireframe import Wireframe
from solver_core.mesh.boundary import cross
from solver_core.values.arrays import Floats, Point

Target = Literal["corner", "crossing", "midpoint", "side", ""]
_ANGLE_STEP = math.radians(15)
_MOST_SIDES = 8


@dataclass(frozen=True)
class Snap:
    point: Point
    target: Target = ""


def snapped(frame: Wireframe, point: Point, reach: float, step: float) -> Snap:
    """Snap `point` to a corner, crossing or side within `reach`, or else to the grid of `step`.

    They are tried in this order. On a side, that is its midpoint or where a grid line meets it,
    whichever is nearer.
    """
    if len(frame.points):
        corner = _nearest(frame.points, point)
        if math.dist(corner, point) <= reach:
            return Snap(corner, "corner")
    node = on_grid(point, step)
    feet, distance = frame.feet(point)
    near = np.flatnonzero(distance <= reach)
    near = near[np.argsort(distance[near])[:_MOST_SIDES]]
    if not len(near):
        return Snap(node)

    def tidy(spot: Point) -> Point:
        """Remove the rounding errors that keep a coordinate off the grid."""
        slack = 8 * math.ulp(float(np.abs(sides).max()))
        x, y = (n if abs(n - s) <= slack else s for s, n in zip(spot, node, strict=True))
        return x, y

    def on_curves(spot: Floats, first: Chords, second: Chords) -> Floats:
        """Move the crossing of two chords at `spot` to the crossing of their curves."""
        if not (first.is_curved[0] or second.is_curved[0]):
            return spot
        first, second = (first, second) if first.is_curved[0] else (second, first)
        _, time, miss = crossings(first, second, spot[None])
        return np.asarray(second.at(time)[0] if miss[0] < 1e-6 * reach else feet[near[0]])

    chords = frame.chords[near]
    sides, each = chords.ends, [chords[np.array([row])] for row in range(len(near))]
    found = [
        on_curves(spot, first, second)
        for first, second in permutations(each, 2)
        for spot in crossings_of(first.ends[0], second.ends)
    ]
    if found and math.dist(crossing := _nearest(np.array(found), point), point) <= reach:
        return Snap(tidy(crossing), "crossing")
    (start, end), middle = sides[0], frame.along(chords.side[:1], 0.5)[0]
    # The middle of an arc may miss its polygon, and that of a side may be cut off by a fillet.
    is_on_side = frame.feet(tuple(middle))[1].min() < 1e-6 * reach
    spots = [middle] if is_on_side and math.dist(middle, point) <= reach else []
    for axis in (0, 1):
        if min(start[axis], end[axis]) < node[axis] < max(start[axis], end[axis]):
            spot = start + (node[axis] - start[axis]) / (end[axis] - start[axis]) * (end - start)
            grid_line = Chords.straight(np.array([[spot, spot + step * np.eye(2)[1 - axis]]]))
            spot = on_curves(spot, each[0], grid_line)
            spots += [spot] if math.dist(spot, feet[near[0]]) <= step else []
    best = _nearest(np.array(spots or [feet[near[0]]]), point)
    return Snap(tidy(best), "midpoint" if math.dist(best, middle) < 1e-6 * reach else "side")


def on_grid(point: Point, step: float) -> Point:
    """Round `point` to multiples of `step`, as they would be typed: 0.3, not 3 · 0.1."""
    unit = Decimal(f"{step:.3g}")
    x, y = (float(round(value / float(unit)) * unit) for value in point)
    return x, y


def at_round_angle(anchor: Point, point: Point, step: float) -> Point:
    """Move `point` to a multiple of 15° and of the length `step`, as seen from `anchor`.

    Along a diagonal it is x and y that go in steps, so that the grid is met.
    """
    length, angle = polar(anchor, point)
    turns = round(angle / _ANGLE_STEP)
    direction = np.round([math.cos(turns * _ANGLE_STEP), math.sin(turns * _ANGLE_STEP)], 15)
    if turns % 3 == 0:
        return shifted(anchor, on_grid(tuple((length * direction).tolist()), step))
    x, y = (anchor + round(length / step) * step * direction).tolist()
    return x, y


def polar(start: Point, end: Point) -> tuple[float, float]:
    """Return the length of a side, and its angle to the x axis in [0, 2π)."""
    return math.dist(start, end), math.atan2(end[1] - start[1], end[0] - start[0]) % math.tau


def crossings_of(side: Floats, others: Floats) -> Floats:
    """Return the (m, 2) proper crossings of `side` (2 ends, 2) with `others` (n, 2 ends, 2)."""
    along, vectors = side[1] - side[0], others[:, 1] - others[:, 0]
    from_side = cross(along, others - side[0])
    from_others = cross(vectors[:, None], side - others[:, :1])
    meets = (np.sign(from_side).prod(axis=1) < 0) & (np.sign(from_others).prod(axis=1) < 0)
    before, after = from_others[meets].T
    spots = side[0] + (before / (before - after))[:, None] * along
    return np.asarray(np.where(vectors[meets] == 0, others[meets, 0], spots))


def _nearest(points: Floats, point: Point) -> Point:
    x, y = points[np.hypot(*(points - point).T).argmin()].tolist()
    return x, y
