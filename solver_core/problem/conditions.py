"""The table of boundary conditions: each kind that a user can choose, described once."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from solver_core.formula.expression import NORMAL_X, NORMAL_Y, ZERO, Node, X, Y, number
from solver_core.formula.fields import Vector, field_error
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.statement import Condition, ConditionKind, Pde
from solver_core.quadrature.data import Law
from solver_core.values.arrays import Floats


@dataclass(frozen=True)
class Kind:
    """One kind of condition for one equation."""

    title: str
    meaning: str
    """A sentence for the user, with the condition as an equation"""
    law: Law
    colour: int
    """Its place in the palette of the pictures"""
    value: Literal["none", "datum", "speed", "total"] = "none"
    """What the user types. With none, the datum of the law is 0. An empty datum follows from the
    exact solution, or is 0. A speed is a scalar for `profile`, and 1 if it is empty. A total is a
    number, the integral of the datum over the part, and if empty it is found as a datum is."""
    caption: str = ""
    """It stands before the value in the window."""
    profile: Callable[[Node, Mesh, int], Vector] | None = None
    """From the speed and the index of the part to the datum"""

    @property
    def has_coefficient(self) -> bool:
        return self.law == Law.ROBIN


def _along_wall(speed: Node, mesh: Mesh, part: int) -> Vector:
    """Return the velocity along a wall. A positive speed runs clockwise around the domain."""
    return speed * NORMAL_Y, -speed * NORMAL_X


def _parabolic_inflow(peak: Node, mesh: Mesh, part: int) -> Vector:
    speed = peak * _parabola(mesh, part)
    return -speed * NORMAL_X, -speed * NORMAL_Y


def _parabola(mesh: Mesh, part: int) -> Node:
    """Return 4 s (1 − s), with s running from 0 to 1 along the chord of the part."""
    edges = np.flatnonzero(mesh.part_of_edge == part)
    starts, ends = mesh.edges[edges].T
    first, last = np.setdiff1d(starts, ends), np.setdiff1d(ends, starts)
    if len(edges) == 0:
        return ZERO
    if len(first) == 1:
        origin: Floats = mesh.points[first[0]]
        chord: Floats = mesh.points[last[0]] - origin
        if (mesh.edge_vectors(edges) @ chord > 0).all():
            along = chord / (chord @ chord)
            s: Node = (X - origin[0]) * along[0] + (Y - origin[1]) * along[1]
            return s * (number(1) - s) * 4
    field = f"condition:{mesh.part_names[part]}"
    raise field_error(field, "A parabolic inflow needs a single stretch of boundary with two ends.")


CONDITIONS: dict[Pde, dict[ConditionKind, Kind]] = {
    "poisson": {
        "dirichlet": Kind("Dirichlet values", "u is prescribed.", Law.DIRICHLET, 0, "datum", "u"),
        "flux": Kind(
            "Flux",
            "What flows in per length is prescribed.",
            Law.NEUMANN,
            1,
            "datum",
            "flux in, A∇u·n",
        ),
        "insulated": Kind("Insulated", "Nothing flows through: A∇u·n = 0.", Law.NEUMANN, 2),
        "convection": Kind(
            "Convection",
            "What flows out per length is h (u − ambient u).",
            Law.ROBIN,
            3,
            "datum",
            "ambient u",
        ),
        "floating": Kind(
            "Floating",
            "u is an unknown constant. Floating sides that touch share it, and one total flux.",
            Law.FLOATING,
            6,
            "total",
            "total flux in",
        ),
    },
    "stokes": {
        "wall": Kind("Wall", "The fluid sticks: u = 0.", Law.DIRICHLET, 7),
        "moving-wall": Kind(
            "Moving wall",
            "The fluid moves with the wall.",
            Law.DIRICHLET,
            3,
            "speed",
            "clockwise speed",
            _along_wall,
        ),
        "inflow": Kind(
            "Parabolic inflow",
            "The fluid enters at a right angle.",
            Law.DIRICHLET,
            2,
            "speed",
            "peak speed",
            _parabolic_inflow,
        ),
        "outflow": Kind(
            "Free outflow", "The “do nothing” condition: (ν∇u − pI)n = 0.", Law.NEUMANN, 1
        ),
        "slip": Kind(
            "Slip or symmetry", "No flow through the side, and no shear along it.", Law.SLIP, 5
        ),
        "dirichlet": Kind("Velocity", "u is prescribed.", Law.DIRICHLET, 0, "datum", "u"),
        "flux": Kind(
            "Pseudo-traction",
            "It lacks the term ν∇uᵀn of the physical traction.",
            Law.NEUMANN,
            6,
            "datum",
            "(ν∇u − pI)n",
        ),
    },
}


def kind_of(condition: Condition, pde: Pde) -> Kind:
    """Look `condition` up in the table. A kind that the equation lacks raises `InputError`."""
    if condition.kind not in CONDITIONS[pde]:
        message = f"The kind is one of {', '.join(CONDITIONS[pde])}, not {condition.kind!r}."
        raise field_error(f"condition:{condition.part}", message)
    return CONDITIONS[pde][condition.kind]


def handed_on(condition: Condition, part: str, pde: Pde) -> Condition:
    """Return the condition for a `part` that is split off. A total stays with the old part."""
    is_total = condition.kind in CONDITIONS[pde] and kind_of(condition, pde).value == "total"
    is_split_off = part != condition.part
    return replace(condition, part=part, value="" if is_total and is_split_off else condition.value)
