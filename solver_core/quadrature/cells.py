"""Convex quadrilaterals into which triangles are cut for integration.

n cells are an array (2, 4, n) of the x and y of their corners, counter-clockwise. A triangle
repeats a corner. Each way of dividing them returns the subcells and the cell that each comes from.
"""

from functools import cache

import numpy as np

from solver_core.mesh.triangulation import Mesh
from solver_core.quadrature.rules import GAUSS_POINTS, gauss
from solver_core.values.arrays import Bools, Floats, Ints

LAYERS = 12
_NEXT, _PREVIOUS = [1, 2, 3, 0], [3, 0, 1, 2]


def cells_of(mesh: Mesh, triangles: Ints) -> Floats:
    """Return `triangles` as cells."""
    return np.ascontiguousarray(mesh.points[mesh.triangles[triangles][:, [0, 1, 2, 2]]].T)


def areas(cells: Floats) -> Floats:
    """Compute the (n,) areas of `cells`."""
    first, second = cells[:2, 2] - cells[:2, 0], cells[:2, 3] - cells[:2, 1]
    result: Floats = (first[0] * second[1] - first[1] * second[0]) / 2
    return result


def gauss_points(cells: Floats) -> tuple[Floats, Floats]:
    """Return the (2, Q, n) points of a rule of degree 8, relative to each cell's first corner, and
    their (Q, n) weights.
    """
    shapes, weights = _square_rule()
    after, before = cells[:, _NEXT] - cells, cells[:, _PREVIOUS] - cells
    jacobians = np.maximum(after[0] * before[1] - after[1] * before[0], 0)
    return shapes @ (cells - cells[:, :1]), weights[:, None] * (shapes @ jacobians)


@cache
def _square_rule() -> tuple[Floats, Floats]:
    points, weights = gauss(GAUSS_POINTS)
    u, v = (grid.ravel() for grid in np.meshgrid(points, points))
    shapes = np.column_stack([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v])
    return shapes, np.outer(weights, weights).ravel()


def cut(cells: Floats, level: Floats) -> tuple[Floats, Ints]:
    """Cut along the zero line of the linear function with the (4, n) corner values `level`.

    Rows of `cells` after x and y are interpolated too.
    """
    following, next_level = cells[:, _NEXT], level[_NEXT]
    crosses = np.sign(level) * np.sign(next_level) < 0
    share = level / np.where(crosses, level - next_level, np.inf)
    # From the nearer end, so that a cut close to the origin keeps its digits.
    rest = next_level / np.where(crosses, next_level - level, np.inf)
    step = following - cells
    ring = np.empty((len(cells), 8, cells.shape[2]))
    ring[:, ::2] = cells
    ring[:, 1::2] = np.where(share < 0.5, cells + share * step, following - rest * step)
    is_distinct = (step[:2] != 0).any(axis=0)
    subcells, parents = [], []
    for is_inside in ((level >= 0) & level.any(axis=0), level <= 0):
        is_kept = np.empty(ring.shape[1:], dtype=bool)
        is_kept[::2], is_kept[1::2] = is_inside & is_distinct, crosses
        order, count = np.argsort(~is_kept, axis=0, kind="stable"), is_kept.sum(axis=0)
        for slots, least in (([0, 1, 2, 3], 3), ([0, 3, 4, 5], 5)):
            rows = np.flatnonzero(count >= least)
            corners = order[np.minimum(np.array(slots)[:, None], count[rows] - 1), rows]
            subcells.append(ring[:, corners, rows])
            parents.append(rows)
    return _with_area(np.concatenate(subcells, axis=2), np.concatenate(parents))


def quartered(cells: Floats, ridge: Floats, has_ridge: Bools) -> tuple[Floats, Ints]:
    """Halve twice: between the level lines of `ridge` if there is one, else across the length."""
    subcells, parents = np.concatenate([cells, ridge[None]]), np.arange(cells.shape[2])
    for _ in range(2):
        x, y, ridge = subcells
        level = np.where(has_ridge[parents], ridge, np.where(np.ptp(x, 0) >= np.ptp(y, 0), x, y))
        subcells, rows = cut(subcells, level - (level.min(axis=0) + level.max(axis=0)) / 2)
        parents = parents[rows]
    return subcells[:2], parents


def layered(cells: Floats, corner: Ints) -> tuple[Floats, Ints]:
    """Cut into `LAYERS` that halve towards one `corner` of each cell, and the tip that remains."""
    count = cells.shape[2]
    rolled = cells[:, (corner + np.arange(4)[:, None]) % 4, np.arange(count)]
    tip, rays = rolled[:, :1, None], (rolled - rolled[:, :1])[:, :, None]
    outer = 0.5 ** np.arange(LAYERS + 1)
    inner = np.append(outer[1:], 0)
    shares = np.array([inner, outer, outer, inner])[:, :, None]
    fans = [tip + shares * rays[:, [k, k, k + 1, k + 1]] for k in (1, 2)]
    subcells = np.concatenate(fans, axis=2).reshape(2, 4, -1)
    return _with_area(subcells, np.tile(np.arange(count), 2 * (LAYERS + 1)))


def _with_area(cells: Floats, parents: Ints) -> tuple[Floats, Ints]:
    has_area = areas(cells) > 0
    return cells[:, :, has_area], parents[has_area]
