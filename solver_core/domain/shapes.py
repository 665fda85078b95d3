"""A domain as a list of shapes: what the user draws, and what outline files are read into."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from solver_core.domain.forms import Circle, Rectangle
from solver_core.errors import InputError
from solver_core.mesh.bends import checked_bends
from solver_core.values.arrays import Point
from solver_core.values.limits import MAX_COORDINATE
from solver_core.values.records import Record

Role = Literal["add", "cut", "region", "slit", "line", "point"]
RING_ROLES: tuple[Role, ...] = ("add", "cut", "region")
BOUNDARY_ROLES: tuple[Role, ...] = ("add", "cut", "slit")
Curves = Literal["polygon", "follow"]
_LARGEST_BULGE = 1e4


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
    fillets: tuple[float, ...] = field(default=(), kw_only=True)
    """For each corner, the radius that it is rounded with, or 0; empty if there is none."""
    bulges: tuple[float, ...] = field(default=(), kw_only=True)
    """For each side, tan(angle/4) of its arc, or 0; empty if there is none.

    As in DXF, an arc with a positive bulge runs counter-clockwise, to the right of its chord.
    """
    splines: tuple[tuple[float, ...], ...] = field(default=(), kw_only=True)
    """For each side, nothing, or the piece of a file's ellipse or spline that it stands for, as
    `mesh/bends.py` describes it; empty if there is none."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.form:
            self._follow_form(self.form)
        for name in ("fillets", "bulges", "splines"):
            if not any(getattr(self, name)):
                object.__setattr__(self, name, ())
        if self.fillets or self.bulges or self.splines:
            self._check_curves()

    def _follow_form(self, form: Circle | Rectangle) -> None:
        if self.role not in RING_ROLES or (self.circle and self.rectangle):
            raise InputError("Only a ring can be a circle or a rectangle, and it cannot be both.")
        corners, sides = form.corners, self.sides
        # Corners that fit are kept: a saved mesh rests on them, and a sine's last digit may vary.
        if not _agree(corners, self.corners):
            object.__setattr__(self, "corners", corners)
        if sides and (self.circle or len(sides) == 1):
            count = len(corners)
            spread = tuple(sides[k * len(sides) // count] for k in range(count))
            object.__setattr__(self, "sides", spread)

    def _check_curves(self) -> None:
        if self.circle or self.role == "point":
            raise InputError("A circle or a set of points cannot have fillets or arcs.")
        for name, noun, count in (
            ("fillets", "corner", len(self.corners)),
            ("bulges", "side", self.n_sides),
            ("splines", "side", self.n_sides),
        ):
            if (given := len(getattr(self, name))) not in (0, count):
                message = f"“{name}” needs one entry for each {noun}: {count}, not {given}."
                raise InputError(message, field=name)
        if not all(0 <= radius <= MAX_COORDINATE for radius in self.fillets):
            raise InputError("The radius of a fillet must be a positive number.", field="fillets")
        if not all(abs(bulge) <= _LARGEST_BULGE for bulge in self.bulges):
            message = f"A bulge must be a number of at most {_LARGEST_BULGE:g} in size."
            raise InputError(message, field="bulges")
        if any(all(pair) for pair in zip(self.bulges, self.splines, strict=False)):
            raise InputError("A side cannot be both an arc and a spline.", field="splines")
        checked_bends([spline for spline in self.splines if spline])

    @property
    def has_curves(self) -> bool:
        return bool(self.circle or self.fillets or self.bulges or self.splines)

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
        if self.role in RING_ROLES:
            return 2 if self.bulges or self.splines else 3
        return 1 if self.role == "point" else 2


@dataclass(frozen=True)
class Domain(Record):
    """The set that `shapes` build up in order."""

    shapes: tuple[Shape, ...] = ()
    mesh_size: float | None = None
    """The size of the initial triangles; None for as coarse as good angles allow."""
    curves: Curves = "polygon"
    """Whether curves stay the polygons that they are first cut into, or REFINE follows them"""

    @property
    def has_curves(self) -> bool:
        return any(shape.has_curves for shape in self.shapes)

    @property
    def follows_curves(self) -> bool:
        return self.curves == "follow" and self.has_curves


def _agree(exact: tuple[Point, ...], given: tuple[Point, ...]) -> bool:
    if len(exact) != len(given):
        return False
    points = np.array(exact)
    rounding = 1e-12 * np.ptp(points, axis=0) + 2 * np.spacing(np.abs(points).max(axis=0))
    return bool((np.abs(points - given) <= rounding).all())
