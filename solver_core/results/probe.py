"""The discrete solution at points.

It jumps across edges. So on an edge or at a vertex, a value is the mean over all triangles there.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from solver_core.errors import InputError
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.results.solved_level import SolvedLevel, require_level
from solver_core.runtime.kernel import kernel
from solver_core.values.arrays import Floats, Ints, read_only
from solver_core.values.records import conformed

ROUNDING = 1e-14
"""A point that misses a line by this share of its coordinates lies on it."""
FieldName = Literal["u", "pressure", "gradient"]


def value_names(equation: Equation) -> tuple[str, ...]:
    """Return the names of the columns of `values_at`."""
    return ("u_x", "u_y", "p") if equation.is_stokes else ("u",)


def evaluate(level: SolvedLevel, points: ArrayLike, field: FieldName = "u") -> Floats:
    """Evaluate u, the pressure or ∇u at `points` (…, 2), with NaN outside the domain.

    A velocity adds an axis for its components, and a gradient a last one for x and y.
    """
    require_level(level)
    field = conformed(FieldName, field, "field")
    try:
        given = np.asarray(points, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError("“points” must be pairs of numbers, such as [(0.5, 0.5)].") from None
    if given.shape[-1:] != (2,) and given.shape != (0,):
        raise InputError(f"“points” must have the shape (n, 2), not {given.shape}.")
    is_stokes, flat = level.equation.is_stokes, given.reshape(-1, 2)
    if field == "pressure" and not is_stokes:
        raise InputError("Only Stokes has a pressure.")
    if field == "gradient":
        owners, triangles = locate(level.mesh, flat)
        gradients = level.solution.gradient[triangles].reshape(-1, 4 if is_stokes else 2)
        values = means(owners, gradients, len(flat))
    else:
        values = values_at(level, flat)[:, slice(2, 3) if field == "pressure" else slice(2)]
    own = (2,) * (is_stokes and field != "pressure") + (2,) * (field == "gradient")
    return values.reshape((given.shape[:-1] if given.shape != (0,) else (0,)) + own)


def values_at(level: SolvedLevel, points: Floats) -> Floats:
    """Evaluate the solution at `points` (n, 2), as (n, 1) u or as (n, 3) u_x, u_y, p."""
    owners, triangles = locate(level.mesh, points)
    return means(owners, values_in(level, triangles, points[owners]), len(points))


def values_in(level: SolvedLevel, triangles: Ints, points: Floats) -> Floats:
    """Evaluate the solution as `values_at` does, with each point seen from its own triangle."""
    mesh, solution = level.mesh, level.solution
    offsets = (points[:, None] - mesh.points[mesh.triangles[triangles]]).mean(axis=1)
    u: Floats = solution.u[mesh.edges_of_triangle[triangles]].mean(axis=1)
    u += np.einsum("ncd,nd->nc", solution.gradient[triangles], offsets)
    return u if solution.pressure is None else np.column_stack([u, solution.pressure[triangles]])


def means(owners: Ints, values: Floats, count: int) -> Floats:
    """Return the (count, k) mean of each owner's rows of `values`, and NaN where it has none."""
    sums = np.column_stack([np.bincount(owners, column, count) for column in values.T])
    with np.errstate(invalid="ignore"):
        return np.asarray(sums / np.bincount(owners, minlength=count)[:, None])


def locate(mesh: Mesh, points: Floats) -> tuple[Ints, Ints]:
    """Find every pair of one of the `points` (n, 2) and a triangle that holds it, as two arrays.

    The points are sorted into √n upright strips, and upwards in each. One pass over the triangles
    then finds theirs, so a new mesh needs no index.
    """
    order = np.flatnonzero(np.isfinite(points).all(axis=1))
    if not len(order):
        return order, order
    order = order[np.argsort(points[order, 0])]
    size = int(np.sqrt(len(order)))
    x = points[order, 0]
    left, right = x[::size].copy(), np.maximum.reduceat(x, np.arange(0, len(x), size))
    order = order[np.lexsort((points[order, 1], np.arange(len(order)) // size))]
    x, y = (read_only(points[order, axis]) for axis in range(2))
    pairs = _pairs(mesh.points, mesh.triangles, x, y, left, right, size)
    return order[pairs[1::2]], pairs[2::2]


@kernel
def _pairs(
    points: Floats, triangles: Ints, x: Floats, y: Floats, left: Floats, right: Floats, size: int
) -> Ints:
    """List the pairs of a point and a triangle that holds it.

    A dummy comes first, which tells numba the type, and then point and triangle in turn.
    """
    found = [0]
    lowest, highest = y.min(), y.max()
    for t in range(len(triangles)):
        a, b, c = triangles[t, 0], triangles[t, 1], triangles[t, 2]
        xs, ys = (
            (points[a, 0], points[b, 0], points[c, 0]),
            (points[a, 1], points[b, 1], points[c, 1]),
        )
        x_min, x_max, y_min, y_max = min(xs), max(xs), min(ys), max(ys)
        slack = ROUNDING * max(-x_min, x_max, -y_min, y_max)
        x_min, x_max, y_min, y_max = x_min - slack, x_max + slack, y_min - slack, y_max + slack
        if x_max < left[0] or x_min > right[-1] or y_max < lowest or y_min > highest:
            continue
        strip = 0 if len(right) < 8 else int(np.searchsorted(right, x_min))
        while strip < len(left) and left[strip] <= x_max:
            i, stop = strip * size, min(len(y), (strip + 1) * size)
            strip += 1
            if right[strip - 1] < x_min:
                continue
            if size >= 8:
                i += int(np.searchsorted(y[i:stop], y_min))
            while i < stop and y[i] <= y_max:
                holds = y[i] >= y_min and x_min <= x[i] <= x_max
                for k in range(3 if holds else 0):
                    dx, dy = xs[(k + 1) % 3] - xs[k], ys[(k + 1) % 3] - ys[k]
                    if dx * (y[i] - ys[k]) - dy * (x[i] - xs[k]) < -slack * (abs(dx) + abs(dy)):
                        holds = False
                if holds:
                    found.append(i)
                    found.append(t)
                i += 1
    return np.array(found)
