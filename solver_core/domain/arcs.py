"""The polygon of a shape: its circle, arcs and fillets as chords that know their curves."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver_core.domain.arrangement import chain_segments
from solver_core.domain.chords import Chords
from solver_core.domain.shapes import RING_ROLES, Shape
from solver_core.errors import InputError, point_text
from solver_core.mesh.bends import Complexes, arc_bends, as_complex, as_points, straight_bends
from solver_core.mesh.boundary import cross
from solver_core.values.arrays import Floats, Ints, Point
from solver_core.values.limits import MAX_CORNERS, check_count

SIDES_PER_TURN = 32
_ROUNDING = 1e-9


def chords_of(shape: Shape) -> Chords:
    """Return the chords of the sides of `shape`, in order.

    A fillet that does not fit raises an InputError. Each half of a fillet belongs to the side that
    it touches. A "point" is a chord without length.
    """
    corners = np.array(shape.corners, dtype=float).reshape(-1, 2)
    if shape.role == "point":
        return Chords.straight(np.stack([corners, corners], axis=1))
    chords = Chords.straight(chain_segments(corners, closed=shape.role in RING_ROLES))
    if shape.circle:
        return replace(chords, bends=arc_bends(np.full(len(chords), math.tau / len(chords))))
    if not shape.has_curves:
        return chords
    ends, sides = as_complex(chords.ends), chords.side
    angles = 4 * np.arctan(shape.bulges or np.zeros(len(sides)))
    if shape.fillets:
        ends, angles, sides = _with_fillets(shape, ends, angles)
    chords = _flattened(ends, angles, sides)
    if shape.splines:
        is_spline = np.array([bool(spline) for spline in shape.splines])[chords.side]
        chords.bends[is_spline] = [spline for spline in shape.splines if spline]
    return chords


def chords_of_all(shapes: Sequence[Shape]) -> tuple[Chords, Ints]:
    """Return all shapes' chords, with their sides numbered through, and the shape of each side."""
    groups = [chords_of(shape) for shape in shapes]
    counts = [len(shape.corners) if shape.role == "point" else shape.n_sides for shape in shapes]
    firsts = np.cumsum(counts) - counts
    chords = Chords.joined(
        [replace(own, side=own.side + first) for own, first in zip(groups, firsts, strict=True)]
    )
    check_count(len(chords), MAX_CORNERS, "corners, with those on curves")
    return chords, np.repeat(np.arange(len(shapes)), counts)


def side_ends(shape: Shape, side: int) -> tuple[Point, Point]:
    return shape.corners[side], shape.corners[(side + 1) % len(shape.corners)]


def arc_radii(shape: Shape) -> dict[int, float]:
    """Return the signed radius of each arc, by side.

    It is positive if the arc bulges out of its ring, or to the right of its chain.
    """
    sign = _outward(shape) if shape.bulges else 1.0
    return {
        side: sign * math.dist(*side_ends(shape, side)) * (1 / bulge + bulge) / 4
        for side, bulge in enumerate(shape.bulges)
        if bulge
    }


def bulge_for_radius(shape: Shape, side: int, radius: float) -> float:
    """Return the bulge that gives `side` this radius, as the inverse of `arc_radii`.

    An arc of more than a half circle stays one.
    """
    start, end = side_ends(shape, side)
    least = math.dist(start, end) / 2
    if abs(radius) < least * (1 - 1e-5):
        raise InputError(
            f"An arc over this side needs a radius of at least {least:.6g}, half its length.",
            place=((start[0] + end[0]) / 2, (start[1] + end[1]) / 2),
        )
    half_angle = (
        math.asin(least / abs(radius)) if least < abs(radius) * (1 - 1e-14) else math.pi / 2
    )
    if shape.bulges and abs(shape.bulges[side]) > 1 + _ROUNDING:
        half_angle = math.pi - half_angle
    return math.copysign(
        math.sin(half_angle) / (1 + math.cos(half_angle)), _outward(shape) * radius
    )


def _outward(shape: Shape) -> float:
    """Return the sign of a bulge that enlarges the polygon of a ring's corners."""
    if shape.role not in RING_ROLES:
        return 1.0
    spokes = np.subtract(shape.corners, shape.corners[0])
    area = cross(spokes[:-1], spokes[1:]).sum() if len(spokes) > 2 else sum(shape.bulges)
    return -1.0 if area < 0 else 1.0


def bulge_through(start: Point, end: Point, point: Point) -> float:
    """Return the bulge of the arc from `start` through `point` to `end`, or 0 if collinear."""
    before, after = complex(*point) - complex(*start), complex(*end) - complex(*point)
    turn = after * before.conjugate()
    return (
        math.tan(cmath.phase(turn) / 2)
        if abs(turn.imag) > (_ROUNDING if turn.real > 0 else 1e-3) * abs(turn)
        else 0.0
    )


def on_arcs(ends: Complexes, angles: Floats, shares: Floats) -> Floats:
    """Return the (n, 2) points at `shares` of the arcs with (n, 2) complex `ends` and `angles`."""
    # The chord to such a point is shorter by a ratio of sines, and turned by half the rest.
    ratio = shares * np.sinc(shares * angles / math.tau) / np.sinc(angles / math.tau)
    turn = np.exp(0.5j * (shares - 1) * angles)
    return as_points(ends[:, 0] + (ends[:, 1] - ends[:, 0]) * ratio * turn)


def _flattened(ends: Complexes, angles: Floats, sides: Ints) -> Chords:
    counts = np.maximum(1, np.ceil(np.abs(angles) / math.tau * SIDES_PER_TURN - 0.01)).astype(int)
    arc = np.repeat(np.arange(len(counts)), counts)
    first = np.cumsum(counts) - counts
    starts = on_arcs(ends[arc], angles[arc], (np.arange(len(arc)) - first[arc]) / counts[arc])
    stops = np.roll(starts, -1, axis=0)
    stops[first + counts - 1] = as_points(ends[:, 1])
    bends = np.where(angles[:, None] == 0, straight_bends(1), arc_bends(angles / counts))
    return Chords(np.stack([starts, stops], axis=1), bends[arc], sides[arc])


@dataclass(frozen=True)
class _Ray:
    """A side as it leaves a corner, which is the origin."""

    direction: complex
    curvature: float
    """Positive if it turns left"""
    length: float

    @classmethod
    def of(cls, chord: complex, angle: float) -> "_Ray":
        length = abs(chord) / float(np.sinc(angle / math.tau))
        return cls(chord / abs(chord) * cmath.exp(-0.5j * angle), angle / length, length)

    def touching(self, centre: complex, offset: float) -> tuple[complex, float]:
        """Return the point that has `centre` at `offset` to its left, and the arc length to it."""
        normal = (1j * self.direction - self.curvature * centre) / (1 - self.curvature * offset)
        point = centre - offset * normal
        chord = point / self.direction
        turn = math.atan2(self.curvature * chord.real, 1 - self.curvature * chord.imag)
        return point, turn / self.curvature if self.curvature else chord.real


@dataclass(frozen=True)
class _Fillet:
    start: complex
    end: complex
    angle: float = 0.0
    before: float = 0.0
    """The length that it takes from the side before its corner"""
    after: float = 0.0


def _with_fillets(shape: Shape, ends: Complexes, angles: Floats) -> tuple[Complexes, Floats, Ints]:
    """Round the corners, and return the ends, angles and sides of the resulting arcs."""
    fillets = [_fillet(shape, corner, ends, angles) for corner in range(len(shape.corners))]
    halves = as_complex(
        on_arcs(
            np.array([(own.start, own.end) for own in fillets]),
            np.array([own.angle for own in fillets]),
            np.full(len(fillets), 0.5),
        )
    )
    starts, arcs = [], []
    for side, (start, end) in enumerate(ends):
        following = (side + 1) % len(fillets)
        first, last = fillets[side], fillets[following]
        length = abs(end - start) / np.sinc(angles[side] / math.tau)
        left = 1 - (first.after + last.before) / (length or 1)
        if left < -_ROUNDING:
            corner, other = (side, following) if first.after >= last.before else (following, side)
            who = "its two fillets need" if first.angle and last.angle else "the fillet needs"
            raise _misfit(
                shape,
                corner,
                f"The side to {point_text(shape.corners[other])} is {length:.6g} long, but {who} "
                f"{first.after + last.before:.6g}.",
            )
        for is_there, place, angle in (
            (first.angle != 0, halves[side], first.angle / 2),
            (left > _ROUNDING, first.end, angles[side] * left),
            (last.angle != 0, last.start if left > _ROUNDING else first.end, last.angle / 2),
        ):
            if is_there:
                starts.append(place)
                arcs.append((angle, side))
    stops = [*starts[1:], starts[0] if shape.role in RING_ROLES else ends[-1, 1]]
    new_angles, sides = map(np.array, zip(*arcs, strict=True))
    return np.column_stack([starts, stops]), new_angles, sides


def _fillet(shape: Shape, corner: int, ends: Complexes, angles: Floats) -> _Fillet:
    """Find the arc that touches both sides of a corner. Where they go straight on there is none."""
    radius, place = shape.fillets[corner], complex(*shape.corners[corner])
    if radius == 0:
        return _Fillet(place, place)
    if shape.role not in RING_ROLES and corner in (0, shape.n_sides):
        raise _misfit(shape, corner, f"The {shape.role} ends there.")
    if shape.splines and (shape.splines[corner - 1] or shape.splines[corner]):
        raise _misfit(shape, corner, "Only straight sides and arcs of circles can be rounded.")
    if place in (ends[corner - 1, 0], ends[corner, 1]):
        raise _misfit(shape, corner, "Two corners in a row coincide.")
    back = _Ray.of(ends[corner - 1, 0] - place, -angles[corner - 1])
    ahead = _Ray.of(ends[corner, 1] - place, angles[corner])
    turn = cmath.phase(-ahead.direction / back.direction)
    if abs(turn) < 1e-6:
        return _Fillet(place, place)
    offset = math.copysign(radius, turn)
    centre = _centre(back, ahead, offset) if abs(turn) < math.pi - 1e-6 else None
    if centre is None:
        raise _misfit(shape, corner, "No circle of that size touches both sides.")
    (start, before), (end, after) = back.touching(centre, -offset), ahead.touching(centre, offset)
    if min(before, after) <= 0:
        raise _misfit(shape, corner, "No circle of that size touches both sides.")
    angle = turn - back.curvature * before + ahead.curvature * after
    return _Fillet(place + start, place + end, angle, before, after)


def _centre(back: _Ray, ahead: _Ray, offset: float) -> complex | None:
    """Find the nearest point that lies `offset` to the right of `back` and the left of `ahead`.

    A point c lies d to the left of a ray with the normal n and the curvature κ if
    n·c − κ|c|²/2 = d − κd²/2. For a given |c|², these are two linear equations.
    """
    rays, offsets = (back, ahead), np.array([-offset, offset])
    curvatures = np.array([ray.curvature for ray in rays])
    if (curvatures * offsets >= 1).any():
        return None
    normals = as_points(np.array([1j * ray.direction for ray in rays]))
    right_sides = np.column_stack([offsets - curvatures * offsets**2 / 2, curvatures / 2])
    fixed, growing = np.linalg.solve(normals, right_sides).T
    linear = 1 - 2 * fixed @ growing
    discriminant = linear**2 - 4 * (fixed @ fixed) * (growing @ growing)
    if linear <= 0 or discriminant < 0:
        return None
    x, y = fixed + growing * 2 * (fixed @ fixed) / (linear + math.sqrt(discriminant))
    return complex(x, y)


def _misfit(shape: Shape, corner: int, reason: str) -> InputError:
    place, radius = shape.corners[corner], shape.fillets[corner]
    message = f"The fillet of radius {radius:g} at {point_text(place)} does not fit. {reason}"
    return InputError(message, place=place, field="fillets")
