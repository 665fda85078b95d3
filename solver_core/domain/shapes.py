"""A domain as a list of shapes: what the user draws, and what outline files are read into."""

from dataclasses import dataclass
from typing import Literal

from solver_core.arrays import Point
from solver_core.records import Record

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
    corners: tuple[Point, ...]
    sides: tuple[str, ...] = ()
    """The boundary part of the side that starts at each corner; empty to have them named.

    Boundary conditions refer to these names, which is how they survive edits. Sides may share one.
    """
    name: str = ""
    """The name of a region."""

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
