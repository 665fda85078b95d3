"""Estimates of the least and the largest value of u, and of its largest gradient."""

from dataclasses import replace

import numpy as np

from solver_core.errors import point_text
from solver_core.results.bound.element import NODES, interpolation_weights
from solver_core.results.intervals.corners import is_corner, singular_corner
from solver_core.results.intervals.interval import Interval
from solver_core.results.intervals.points import estimate_at
from solver_core.results.intervals.problems import Problems
from solver_core.results.names import Quantity
from solver_core.values.arrays import Floats, Point

_DOUBT = "An extreme has only an estimate."
_UNSETTLED = 0.03
"""Data that disagree in a corner keep the relative error of the gradient there above this."""
_MOST_CANDIDATES, _ZOOMS = 128, 12
_SEARCH = 1e-10
"""The zooms find the extreme of v to about this share."""
_STEPS = np.array([(i, j, -i - j) for i in range(-2, 3) for j in range(-2, 3)]) / 4


def extreme_value(problems: Problems, quantity: Quantity) -> Interval:
    """Find the extreme of v, or for Stokes of its speed, and estimate u there."""
    primal, geometry = problems.primal, problems.geometry
    sign, is_stokes = -1.0 if quantity.kind == "min" else 1.0, problems.equation.is_stokes
    offsets = np.outer(problems.is_anchored, problems.equation.offset)
    # A common offset of a scalar would only cost digits.
    common = offsets[0] * (not is_stokes and problems.is_anchored.all())
    values = primal.at_nodes(slice(None)) + (offsets - common)[:, None]

    def heights(values: Floats) -> Floats:
        return np.hypot(values[..., 0], values[..., 1]) if is_stokes else sign * values[..., 0]

    if problems.equation.jumps:  # At a jump, v overshoots on every level. The means of u_T do not.
        at_midpoints = primal.solution.u[problems.mesh.edges_of_triangle] + offsets[:, None]
        highest, side = divmod(int(heights(at_midpoints).argmax()), 3)
        jump = point_text(problems.equation.jumps[0])
        note = f"The boundary values jump at {jump}, so this has no ±."
        place = _place(problems, highest, (1 - np.eye(3)[side]) / 2)
        return Interval(sign * float(heights(at_midpoints).max()), None, note, place=place)

    at_nodes = heights(values)
    bulge = primal.bending * geometry.diameters / np.sqrt(problems.mesh.areas) / 8
    hopes = at_nodes.max(axis=1) + bulge
    count = min(_MOST_CANDIDATES, len(hopes))
    triangles = np.append(np.argpartition(hopes, -count)[-count:], at_nodes.argmax() // len(NODES))
    rows, points = np.arange(len(triangles)), NODES[at_nodes[triangles].argmax(axis=1)]
    for zoom in range(_ZOOMS):
        trials = np.maximum(points[:, None] + _STEPS / 2**zoom, 0)
        trials /= trials.sum(axis=2, keepdims=True)
        found = interpolation_weights(trials) @ values[triangles]
        best = heights(found).argmax(axis=1)
        points, tops = trials[rows, best], found[rows, best]
    row = int(heights(tops).argmax())
    triangle, top = triangles[row : row + 1], float(heights(tops)[row])

    direction = np.ones(1)
    if is_stokes:
        direction = tops[row] / top if top else np.array([1.0, 0.0])
    extreme = estimate_at(problems, triangle, points[row : row + 1], direction, _DOUBT)
    # The true extreme may lie elsewhere, where v is nearly as high.
    elsewhere = float((at_nodes[:, 3] + primal.value_errors).max()) - top
    radius = max(elsewhere, 0.0) + _SEARCH * abs(top)
    extreme += Interval(float(offsets[triangle[0]] @ direction), radius)
    return replace(extreme, place=_place(problems, triangle[0], points[row]))


def largest_gradient(problems: Problems, _: Quantity) -> Interval:
    """Estimate the largest |∇u|, the Frobenius norm for a velocity."""
    mesh, primal = problems.mesh, problems.primal
    to_x = np.linalg.inv(problems.geometry.frames.roots)[mesh.region_of_triangle]
    at_midpoints = np.einsum("qcet,ted->qcdt", primal.gradient.inside, to_x)
    cells = at_midpoints.reshape(-1, 3, *at_midpoints.shape[1:])
    at_corners = cells.sum(axis=1, keepdims=True) - 2 * cells
    sizes = np.sqrt(np.einsum("nkcdt,nkcdt->nkt", at_corners, at_corners))
    # The first corner of a third is the next vertex of the triangle.
    sizes = sizes[0] if len(sizes) == 1 else np.maximum(sizes[[2, 0, 1], 0], sizes[[1, 2, 0], 1])
    vertex, triangle = np.unravel_index(sizes.argmax(), sizes.shape)
    top = float(sizes[vertex, triangle])

    of_vertex = np.zeros(mesh.n_points)
    np.maximum.at(of_vertex, mesh.triangles.T.ravel(), sizes.ravel())
    place = _place(problems, int(triangle), NODES[vertex])
    radius = float((sizes.max(axis=0) + primal.gradient_errors).max()) - top
    jumps, geometry, suspects = problems.equation.jumps, problems.geometry, np.argsort(-of_vertex)
    at_top = int(mesh.triangles[triangle, vertex])
    is_suspect = is_corner(geometry, at_top)
    if problems.equation.exact_fields:  # An exact solution shows which corners it avoids.
        suspects = suspects[np.isin(suspects, problems.poles)]
        is_suspect = at_top in problems.poles
    if corner := next(iter(jumps), None):
        note = f"The gradient is unbounded at {point_text(corner)}, where the boundary values jump."
    elif corner := singular_corner(geometry, suspects):
        note = f"The gradient is unbounded at {point_text(corner)}, as a rule at such a corner."
    elif radius > _UNSETTLED * top and is_suspect:
        corner, note = (
            place,
            f"The gradient seems to be unbounded at {point_text(place)}.",
        )
    else:
        return Interval(top, radius, _DOUBT, place=place)
    return Interval(top, None, f"{note} This value grows as the mesh gets finer.", place=corner)


def _place(problems: Problems, triangle: int, barycentric: Floats) -> Point:
    x, y = (barycentric @ problems.mesh.points[problems.mesh.triangles[triangle]]).tolist()
    return x, y
