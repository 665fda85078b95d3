"""The points of triangles and edges at which formulas are evaluated, and their values there."""

import math

import numpy as np

from solver_core.errors import point_text
from solver_core.formula.evaluate import Program
from solver_core.formula.fields import Vector, field_error
from solver_core.mesh.bends import height_and_slope
from solver_core.mesh.curves import curve_rows
from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Bools, Floats, Ints, Point

RegionConstants = dict[str, Floats]
"""The variables of formulas that are constant in each region, each with its (regions,) values"""

_CURVE_HAIRS = 16  # A point on a curve has been rounded more often than one on a straight edge.
_LARGEST_VALUE = 1e140  # Values are squared and summed.


def require_finite(values: Floats, variables: dict[str, Floats], field: str) -> Floats:
    """Return the `values` of a `Program`, or name a point at which one is not finite."""
    if values.size and not -_LARGEST_VALUE < values.min() <= values.max() < _LARGEST_VALUE:
        is_faulty = ~(np.abs(values) < _LARGEST_VALUE)
        place = place_of_largest(is_faulty, variables)
        fault = "too large" if np.isfinite(values[is_faulty][0]) else "not finite"
        raise field_error(field, f"The value is {fault} at {point_text(place)}.", place)
    return values


def place_of_largest(values: Floats | Bools, variables: dict[str, Floats]) -> Point:
    """Find the point at which `values`, shaped like x or with one more axis first, is largest."""
    x, y = variables["x"], variables["y"]
    where = np.unravel_index(np.argmax(values), values.shape)[-x.ndim :]
    return rounded((float(x[where]), float(y[where])), 1e-3 * float(np.ptp(x) + np.ptp(y)))


def rounded(point: Point, precision: float) -> Point:
    """Return `point` without the decimals that are finer than `precision`."""
    digits = -math.floor(math.log10(precision)) if precision > 0 else 300
    return round(point[0], digits), round(point[1], digits)


def evaluate(nodes: Vector, variables: dict[str, Floats], field: str) -> Floats:
    """Evaluate `nodes`, and refuse values that are not finite.

    The result has a row for each node.
    """
    return require_finite(Program(nodes)(variables), variables, field)


def triangle_variables(
    mesh: Mesh, constants: RegionConstants, triangles: Ints, barycentric: Floats
) -> dict[str, Floats]:
    """Return x and y, each (Q, n), at the same Q points of n triangles, and their `constants`."""
    corners = mesh.points.take(mesh.triangles.take(triangles, axis=0).T, axis=0)
    x, y = np.ascontiguousarray(corners.transpose(2, 0, 1))
    return {
        "x": barycentric @ x,
        "y": barycentric @ y,
        **region_variables(mesh, constants, triangles),
    }


def edge_variables(
    mesh: Mesh,
    constants: RegionConstants,
    edges: Ints,
    along: Floats,
    side: int = 0,
    *,
    hairs: int = 1,
) -> dict[str, Floats]:
    """Return x and y at the fractions `along`, (Q, 1) or (Q, n), of n edges, with the normal and
    the `constants` there.

    The points lie a hair inside the edge's triangle number `side`. That makes θ equal 2π, not 0,
    on the lower lip of a slit, and picks one side of an interface. On an edge that stands for a
    curve, points and normals are those of the curve, so that the edge carries the curve's data.
    """
    start, vector = mesh.points[mesh.edges[edges, 0]], mesh.edge_vectors(edges)
    length = np.hypot(*vector.T)
    nx, ny = vector[:, 1] / length, -vector[:, 0] / length
    hair = hairs * 2.0**-50 * (np.abs(start).sum(axis=1) + length) * (1 if side else -1)
    x = start[:, 0] + along * vector[:, 0] + hair * nx
    y = start[:, 1] + along * vector[:, 1] + hair * ny
    curved, rows = curve_rows(mesh, edges) if mesh.follows_curves else (edges[:0], edges[:0])
    if len(curved):
        shares = np.broadcast_to(along, x.shape)[..., curved]
        height, slope = height_and_slope(mesh.bends[rows], shares)
        lift = _CURVE_HAIRS * hair[curved] - height * length[curved]
        x[..., curved] += lift * nx[curved]
        y[..., curved] += lift * ny[curved]
        normals = np.broadcast_to(nx + 1j * ny, x.shape).copy()
        normals[..., curved] *= (1 + 1j * slope) / np.hypot(1, slope)
        nx, ny = normals.real, normals.imag
    regional = region_variables(mesh, constants, mesh.triangles_of_edge[edges, side])
    return {"x": x, "y": y, "nx": nx, "ny": ny, **regional}


def care_for(constants: RegionConstants) -> float:
    """Return the factor by which boundary data of equal energy can differ between regions."""
    traces = constants["a00"] + constants["a11"]
    return float(np.sqrt(traces.min() / traces.max()))


def region_variables(mesh: Mesh, constants: RegionConstants, triangles: Ints) -> dict[str, Floats]:
    """Return the `constants` on `triangles`. Each is one number if there is only one region."""
    return {
        name: values if len(values) == 1 else values[mesh.region_of_triangle[triangles]]
        for name, values in constants.items()
    }
