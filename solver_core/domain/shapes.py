"""A domain as a list of shapes: what the user draws, and what outline files are read into."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from solver_core.domain.forms import Circle, Rectangle
from solver_core.errors import InputError
from solver_core.values.arrays import Point
from solver_core.values.records import Record

Role = Literal["add", "cut", "region", "slit", "line", "point"]
RING_ROLES: tuple[Role, ...] = ("add", "cut", "region")
BOUNDARY_ROLES: tuple[Role, ...] = ("add", "cut", "slit")


@dataclass(frozen=True)
class Shape(Record):
    """A ring or an open chain of corners, and what it does to the domain.

    Rings, in either orientation and without a repeated last corner: "add" joins the domain,
    "cut" is taken out of it, and "region" names the part of it inside. Chains: "slit" is boundary
    with two lips, "line" consists of mesh edges, and each corner of "point" is a mesh vertex.
    """

    role: Role
    corners: tuple[Point, ...] = ()
    """Those of a `circle` or a `rectangle` follow from it."""
    sides: tuple[str, ...] = ()
    """The boundary part of the side that starts at each corner; empty to have them named.

    Boundary conditions refer to these names, which is how they survive edits. Sides may share one.
    """
    name: str = ""
    """The name of a region, or the one that a hole or an island gets if it is made a region."""
    circle: Circle | None = field(default=None, kw_only=True)
    rectangle: Rectangle | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.form is None:
            return
        if self.role not in RING_ROLES or (self.circle and self.rectangle):
            raise InputError("Only a ring can be a circle or a rectangle, and it cannot be both.")
        corners, sides = self.form.corners, self.sides
        # Corners that fit are kept: a saved mesh rests on them, and a sine's last digit may vary.
        if not _agree(corners, self.corners):
            object.__setattr__(self, "corners", corners)
        if sides and (self.circle or len(sides) == 1):
            count = len(corners)
            spread = tuple(sides[k * len(sides) // count] for k in range(count))
            object.__setattr__(self, "sides", spread)

    @property
    def form(self) -> Circle | Rectangle | None:
        return self.circle or self.rectangle

    @property
    def n_sides(self) -> int:
        if self.role in RING_ROLES:
            return len(self.corners)
        return 0 if self.role == "point" else max(0, len(self.corners) - 1)

    @property
    def fewest_corners(self) -> int:
        return 3 if self.role in RING_ROLES else 1 if self.role == "point" else 2


@dataclass(frozen=True)
class Domain(Record):
    """The set that `shapes` build up in order."""

    shapes: tuple[Shape, ...] = ()
    mesh_size: float | None = None
    """The size of the initial triangles; None for as coarse as good angles allow."""


def _agree(exact: tuple[Point, ...], given: tuple[Point, ...]) -> bool:
    if len(exact) != len(given):
        return False
    points = np.array(exact)
    rounding = 1e-12 * np.ptp(points, axis=0) + 2 * np.spacing(np.abs(points).max(axis=0))
    return bool((np.abs(points - given) <= rounding).all())
