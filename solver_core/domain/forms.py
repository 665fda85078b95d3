"""Circles and rectangles, by the numbers that their users think in."""

import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from solver_core.errors import InputError
from solver_core.values.arrays import Point
from solver_core.values.limits import MAX_COORDINATE, MAX_CORNERS, check_count
from solver_core.values.records import Record


@dataclass(frozen=True)
class Circle(Record):
    """Its polygon is the inscribed regular one, whose first corner is right of the centre."""

    centre: Point
    radius: float
    n_sides: int = 32

    def __post_init__(self) -> None:
        super().__post_init__()
        _check(self.centre, "radius", self.radius)
        if self.n_sides < 3:
            raise InputError("A circle needs at least three sides.", field="n_sides")
        check_count(self.n_sides, MAX_CORNERS, "corners")

    @property
    def corners(self) -> tuple[Point, ...]:
        angles = 2 * np.pi * np.arange(self.n_sides) / self.n_sides
        # Rounding puts the corners at quarter turns exactly on the axes.
        spokes = self.radius * np.column_stack([np.cos(angles), np.sin(angles)]).round(15)
        return tuple(shifted(self.centre, spoke) for spoke in spokes.tolist())


@dataclass(frozen=True)
class Rectangle(Record):
    """Its sides are the bottom, right, top and left, in this order."""

    corner: Point
    """The lower left one"""
    size: Point
    """Width and height"""

    def __post_init__(self) -> None:
        super().__post_init__()
        _check(self.corner, "size", *self.size)

    @property
    def corners(self) -> tuple[Point, ...]:
        return box_corners(self.corner, shifted(self.corner, self.size))


def box_corners(corner: Point, opposite: Point) -> tuple[Point, ...]:
    left, right = sorted((corner[0], opposite[0]))
    bottom, top = sorted((corner[1], opposite[1]))
    return (left, bottom), (right, bottom), (right, top), (left, top)


def shifted(point: Point, offset: Point) -> Point:
    """Add `offset` to `point` in decimal arithmetic, which keeps round coordinates round."""
    x, y = (float(Decimal(str(a)) + Decimal(str(b))) for a, b in zip(point, offset, strict=True))
    return x, y


def offset_between(start: Point, end: Point) -> Point:
    return shifted(end, (-start[0], -start[1]))


def radius_through(centre: Point, point: Point) -> float:
    return math.hypot(*offset_between(centre, point))


def _check(place: Point, field: str, *lengths: float) -> None:
    if not all(length > 0 for length in lengths):
        raise InputError(f"The {field} must be positive.", field=field)
    if not all(abs(number) <= MAX_COORDINATE for number in (*place, *lengths)):
        raise InputError(f"A coordinate can be at most {MAX_COORDINATE:g} in size.")
