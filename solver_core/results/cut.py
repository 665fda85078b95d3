"""The discrete solution along a straight line, piece by piece, with its jumps."""

import math
from dataclasses import dataclass

import numpy as np

from solver_core.errors import InputError
from solver_core.mesh.triangulation import Mesh
from solver_core.results.probe import ROUNDING, means, values_in
from solver_core.results.solved_level import SolvedLevel
from solver_core.values.arrays import Floats, FrozenArrays, Ints, Line, Point
from solver_core.values.limits import require_line


@dataclass(frozen=True, eq=False)
class Cut(FrozenArrays):
    """Two rows for each linear piece, so a jump is two rows with one s. A gap is one row of NaN.

    Along an edge, the values are the mean of its two triangles.
    """

    line: Line
    s: Floats
    """(n,) the distance from the start of the line"""
    values: Floats
    """(n, 1) u, or (n, 3) u_x, u_y, p"""
    triangles: Ints
    """(n,) one that holds each row; 0 in a gap"""
    gradient_size: Floats
    """(n,) |∇u|"""
    flux: Floats
    """(n,) −A∇u·n, or u·n for Stokes, with the normal n that points to the right of the line"""

    @property
    def length(self) -> float:
        return math.dist(*self.line)

    def points_at(self, s: Floats) -> Floats:
        return _points_at(self.line, s)

    def integral(self, values: Floats) -> float:
        """Integrate (n,) `values`, one for each row, over the part of the line in the domain."""
        return float(np.nansum(np.diff(self.s) * (values[1:] + values[:-1]) / 2))


def cut(level: SolvedLevel, line: Line) -> Cut:
    require_line(line)
    triangles, spans = _crossed(level.mesh, line)
    # Neighbours share their crossings bit for bit, so what no span covers is a true gap.
    knots, places = np.unique(spans, return_inverse=True)
    first, last = places.reshape(-1, 2).T
    counts = last - first
    pieces = np.repeat(first - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
    triangles, n_pieces = np.repeat(triangles, counts), max(0, len(knots) - 1)
    ends = [_rows(level, line, triangles, knots[pieces + k]) for k in range(2)]
    values = np.stack([means(pieces, own, n_pieces) for own in ends], axis=1)
    s = np.column_stack([knots[:-1], knots[1:]])
    is_gap = np.isnan(values[:, 0, 0])
    s[is_gap, 0] = s[is_gap].mean(axis=1)
    # What is as short as rounding is no gap, and no piece: the line only grazes a vertex there.
    is_long = np.diff(knots) > _slack(line)
    is_row = np.column_stack([is_long, is_long & ~is_gap])
    holders = np.zeros((n_pieces, 2), dtype=np.int64)
    holders[pieces] = triangles[:, None]
    rows = values[is_row]
    return Cut(line, s[is_row], rows[:, :-2], holders[is_row], rows[:, -2], rows[:, -1])


def _rows(level: SolvedLevel, line: Line, triangles: Ints, s: Floats) -> Floats:
    """Compute the solution, |∇u| and the flux at the places `s`, each seen from its triangle."""
    mesh, equation, solution = level.mesh, level.equation, level.solution
    points = _points_at(line, s)
    values = values_in(level, triangles, points)
    if equation.is_stokes:
        flow = values[:, :2]
    else:
        flow = -equation.coefficients.flux(mesh, solution.gradient, triangles)[:, 0]
        if not equation.method.is_conforming:
            # With this term of f the flux is equilibrated: its integrals balance those of f.
            offsets = points[:, None] - mesh.points[mesh.triangles[triangles]]
            flow += np.einsum("nk,nkd->nd", solution.moments.load[triangles, :3], offsets) / 2
    (x0, y0), (x1, y1) = line
    normal = np.array([y1 - y0, x0 - x1]) / math.dist(*line)
    sizes = np.linalg.norm(solution.gradient[triangles], axis=(1, 2))
    return np.column_stack([values, sizes, flow @ normal])


def _points_at(line: Line, s: Floats) -> Floats:
    start, end = np.array(line)
    return np.asarray(start + np.outer(s / math.dist(*line), end - start))


def require_crossing(mesh: Mesh, line: Line) -> None:
    if not np.ptp(_crossed(mesh, line)[1], axis=1).sum() > _slack(line):
        x_min, y_min, x_max, y_max = mesh.bounds
        raise InputError(
            f"The line misses the domain, which lies within {x_min:g} ≤ x ≤ {x_max:g} and "
            f"{y_min:g} ≤ y ≤ {y_max:g}."
        )


def _slack(line: Line) -> float:
    return ROUNDING * float(np.abs(line).max())


def _crossed(mesh: Mesh, line: Line) -> tuple[Ints, Floats]:
    """Return the n triangles that the line runs through or along, and their (n, 2) spans of s."""
    (x0, y0), (x1, y1) = line
    length, slack = math.dist(*line), _slack(line)
    direction: Point = (x1 - x0) / length, (y1 - y0) / length
    heights = (mesh.points[:, 1] - y0) * direction[0] - (mesh.points[:, 0] - x0) * direction[1]
    sides = ((heights > slack) + np.uint8(2) * (heights < -slack)).take(mesh.triangles)
    triangles = np.flatnonzero(sides[:, 0] & sides[:, 1] & sides[:, 2] == 0)

    vertices = np.sort(mesh.triangles[triangles], axis=1)
    height = np.where(np.abs(heights[vertices]) > slack, heights[vertices], 0.0)
    corners = mesh.points[vertices]
    along = (corners[..., 0] - x0) * direction[0] + (corners[..., 1] - y0) * direction[1]
    a, b = [0, 0, 1], [1, 2, 2]
    is_crossed = np.sign(height[:, a]) * np.sign(height[:, b]) < 0
    share = height[:, a] / np.where(is_crossed, height[:, a] - height[:, b], 1.0)
    s = np.hstack([along, along[:, a] + share * (along[:, b] - along[:, a])])
    meets = np.hstack([height == 0, is_crossed])
    spans = np.column_stack(
        [s.min(axis=1, where=meets, initial=np.inf), s.max(axis=1, where=meets, initial=-np.inf)]
    ).clip(0, length)
    is_met = spans[:, 1] > spans[:, 0]
    return triangles[is_met], spans[is_met]
