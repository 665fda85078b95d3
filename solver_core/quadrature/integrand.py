"""Formulas that are integrated over triangles, and where the plain rule does not suffice."""

from dataclasses import dataclass

import numpy as np

from solver_core.formula.fields import Vector
from solver_core.values.arrays import Bools, Floats, Ints, Point


@dataclass(frozen=True, eq=False)
class BoxSet:
    """Some boxes of a square grid over the domain."""

    bounds: tuple[float, float, float, float]
    sums: Ints
    """How many of them lie before each grid point, in both x and y"""

    @classmethod
    def of_boxes(cls, bounds: tuple[float, float, float, float], is_chosen: Bools) -> "BoxSet":
        """Make the set from a square array that tells which boxes belong to it."""
        return cls(bounds, np.pad(is_chosen.cumsum(axis=0).cumsum(axis=1), (1, 0)))

    @classmethod
    def around(
        cls, bounds: tuple[float, float, float, float], cells: Floats, side: int
    ) -> "BoxSet":
        """Make the set of the boxes that `cells` meet, on a grid of `side` by `side` boxes."""
        first, stop = _ranges(bounds, side, cells)
        steps = np.zeros((side + 1, side + 1), dtype=int)
        for x, y, sign in (
            (first, first, 1),
            (first, stop, -1),
            (stop, first, -1),
            (stop, stop, 1),
        ):
            np.add.at(steps, (x[0], y[1]), sign)
        return cls.of_boxes(bounds, steps.cumsum(axis=0).cumsum(axis=1)[:-1, :-1] > 0)

    def joined(self, other: "BoxSet | None") -> "BoxSet":
        """Return the union with a set on the same grid."""
        return BoxSet(self.bounds, self.sums + other.sums) if other else self

    def meets(self, cells: Floats) -> Bools:
        """Tell for each cell of (2, k, n) corners whether the box around it meets the set."""
        (left, bottom), (right, top) = _ranges(self.bounds, len(self.sums) - 1, cells)
        sums = self.sums
        return np.asarray(
            sums[right, top] + sums[left, bottom] > sums[left, top] + sums[right, bottom]
        )


def _ranges(
    bounds: tuple[float, float, float, float], side: int, cells: Floats
) -> tuple[Ints, Ints]:
    low, high = np.reshape(bounds, (2, 2, 1))
    first, last = (
        (side * (ends - low) / (high - low)).astype(int).clip(0, side - 1)
        for ends in (cells.min(axis=1), cells.max(axis=1))
    )
    return first, last + 1


@dataclass(frozen=True, eq=False)
class Integrand:
    """r functions v, and what `survey` has found out about them."""

    nodes: Vector
    field: str
    thinnest: float
    """No cell gets thinner than this, even at the origin."""
    longest: float
    """Nor is a longer one integrated whole."""
    norms: Floats
    """(2, r) ∫|v| and ∫v² over the domain"""
    most_cells: float = np.inf
    """Of one triangle at a time"""
    delicate: BoxSet | None = None
    """Where triangles must be subdivided"""
    plain_size: float = np.inf
    """Unless |T|^½ is below this"""
    doubt: float = 0.0
    """The share of ∫|v| that the quadrature may miss"""
    overlooked: float = 0.0
    """The allowance for ∫|v| of features too slight to be resolved, which no later level sees"""
    unresolved: Point | None = None
    """A place where no subdivision within reach suffices"""

    def is_delicate(self, cells: Floats, sizes: Floats) -> Bools:
        """Tell for each of the `cells`, whose |T|^½ are `sizes`, whether it must be subdivided."""
        if self.delicate is None:
            return np.zeros(len(sizes), dtype=bool)
        return self.delicate.meets(cells) & (sizes > self.plain_size)
