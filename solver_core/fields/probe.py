"""The discrete solution at one point."""

from dataclasses import dataclass

import numpy as np

from solver_core.arrays import Floats, Ints, Point
from solver_core.kernel import kernel
from solver_core.level import Level
from solver_core.mesh.triangulation import NONE, Mesh


@dataclass(frozen=True)
class PointValues:
    triangle: int
    u: tuple[float, ...]
    """One component for Poisson, two for Stokes"""
    size: float
    """|u|"""
    gradient_size: float
    pressure: float | None


def values_at(level: Level, point: Point, triangle: int | None = None) -> PointValues | None:
    """The values at `point`, or None outside the domain. A known `triangle` spares the search."""
    mesh, solution = level.mesh, level.solution
    triangle = triangle_at(mesh, point) if triangle is None else triangle
    if triangle == NONE:
        return None
    offset = (np.array(point) - mesh.points[mesh.triangles[triangle]]).mean(axis=0)
    gradient = solution.gradient[triangle]
    u = solution.u[mesh.edges_of_triangle[triangle]].mean(axis=0) + gradient @ offset
    return PointValues(
        triangle=triangle,
        u=tuple(u.tolist()),
        size=float(np.linalg.norm(u)),
        gradient_size=float(np.linalg.norm(gradient)),
        pressure=None if solution.pressure is None else float(solution.pressure[triangle]),
    )


def triangle_at(mesh: Mesh, point: Point) -> int:
    """A triangle that holds `point`, its sides included, or NONE."""
    return int(_search(mesh.points, mesh.triangles, float(point[0]), float(point[1])))


@kernel
def _search(points: Floats, triangles: Ints, x: float, y: float) -> int:
    for t in range(len(triangles)):
        is_inside = True
        for k in range(3):
            a, b = triangles[t, k], triangles[t, (k + 1) % 3]
            # Both triangles of an edge form the same two products, so no point falls between them.
            if (points[a, 0] - x) * (points[b, 1] - y) < (points[a, 1] - y) * (points[b, 0] - x):
                is_inside = False
                break
        if is_inside:
            return t
    return NONE
