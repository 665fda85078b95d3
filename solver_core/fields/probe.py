"""The discrete solution at one point."""

from dataclasses import dataclass

import numpy as np

from solver_core.arrays import Point
from solver_core.level import Level


@dataclass(frozen=True)
class PointValues:
    u: tuple[float, ...]
    """One component for Poisson, two for Stokes"""
    size: float
    """|u|"""
    gradient_size: float
    pressure: float | None


def values_at(level: Level, point: Point, triangle: int) -> PointValues:
    """The values at `point`, seen from `triangle`: across an edge they jump."""
    mesh, solution = level.mesh, level.solution
    offset = (np.array(point) - mesh.points[mesh.triangles[triangle]]).mean(axis=0)
    gradient = solution.gradient[triangle]
    u = solution.u[mesh.edges_of_triangle[triangle]].mean(axis=0) + gradient @ offset
    return PointValues(
        u=tuple(u.tolist()),
        size=float(np.linalg.norm(u)),
        gradient_size=float(np.linalg.norm(gradient)),
        pressure=None if solution.pressure is None else float(solution.pressure[triangle]),
    )
