"""The value of u at a point."""

from dataclasses import replace

import numpy as np

from solver_core.errors import point_text
from solver_core.mesh.boundary import cross
from solver_core.quadrature.data import Law
from solver_core.results.bound.element import interpolation_weights
from solver_core.results.bound.reasons import NoBound
from solver_core.results.intervals.best_pair import BestPair
from solver_core.results.intervals.discs import ACCURACY, disc_moments, largest_radius
from solver_core.results.intervals.interval import Interval
from solver_core.results.intervals.loading import against_midpoints, nonlinear_part
from solver_core.results.intervals.pressure import pressure_at
from solver_core.results.intervals.problems import Problems
from solver_core.results.names import PRESSURE, Quantity
from solver_core.results.probe import locate
from solver_core.values.arrays import Floats, Ints

OUTSIDE = "The point lies outside the mesh."
_ENOUGH = 5e-6
_OWN_MESH_FOR = range(20_000, 150_000)
_ON_A_LINE = 1e-9
"""A point lies on a line if it misses it by this share of the size of its coordinates."""


def point_value(problems: Problems, quantity: Quantity) -> Interval:
    mesh, point, component = problems.mesh, np.array(quantity.point), quantity.component
    _, triangles = locate(mesh, point[None])
    if len(triangles) == 0:
        raise NoBound(OUTSIDE)
    rays = mesh.points[mesh.triangles[triangles]] - point
    barycentric = cross(rays[:, [1, 2, 0]], rays[:, [2, 0, 1]]) / (2 * mesh.areas[triangles, None])
    scale = max(map(abs, mesh.bounds))
    for place in problems.equation.jumps:
        if np.abs(point - place).max() <= _ON_A_LINE * scale:
            raise NoBound(f"The boundary values jump at {point_text(place)}, so there is no value.")
    if component == PRESSURE:
        return pressure_at(problems, triangles, barycentric)
    radius = largest_radius(problems.geometry, point, triangles[0])
    if radius * problems.geometry.root_least[triangles[0]] > _ON_A_LINE * scale:
        deviation = _by_mean_value(problems, point, triangles[0], radius, component)
        if _is_worth_a_finer_mesh(problems, deviation):
            reach = radius * problems.geometry.root_least[triangles[0]]
            finer = problems.refined_near(point, reach, mesh.n_triangles // 6)
            triangle = locate(finer.mesh, point[None])[1][0]
            other = _by_mean_value(finer, point, triangle, radius, component)
            deviation = min(deviation, other, key=lambda interval: interval.radius or 0.0)
    else:
        doubt = "A point on the boundary or on an interface has only an estimate."
        direction = np.eye(problems.equation.components)[component]
        deviation = estimate_at(problems, triangles, barycentric, direction, doubt)
    offset = problems.equation.offset[component] * problems.is_anchored[triangles].mean()
    return deviation + Interval(float(offset))


def _is_worth_a_finer_mesh(problems: Problems, interval: Interval) -> bool:
    """Tell whether a probe should be computed again on a finer mesh.

    The loop does not refine for a probe. On a mesh that is neither coarse nor very fine, a probe
    with few digits gets a mesh and factors of its own. Followed curves would change the polygon.
    """
    mesh = problems.mesh
    is_wide = (interval.radius or 0.0) > _ENOUGH * abs(interval.centre) and not interval.doubt
    return is_wide and mesh.n_triangles in _OWN_MESH_FOR and not mesh.follows_curves


def _by_mean_value(
    problems: Problems, point: Floats, triangle: int, radius: float, component: int
) -> Interval:
    weight, kernel = disc_moments(problems.geometry, point, triangle, radius, component)
    mean = problems.interval(problems.solver(replace(problems.blank(), load=weight)))
    primal, is_in_disc = problems.primal, kernel.any(axis=1)
    of_rule = (ACCURACY + problems.geometry.rounding) * primal.sizes[is_in_disc].max()
    return mean + Interval(0.0, float(of_rule)) + load_against(primal, kernel)


def load_against(primal: BestPair, kernel: Floats) -> Interval:
    """Enclose ∫ f·N, given the moments of N. Only the parts that are not linear are bounded."""
    areas, loading = primal.geometry.mesh.areas, primal.loading
    at_midpoints = 3 * against_midpoints(kernel)
    centre = areas * np.einsum("tkc,tkc->t", against_midpoints(loading.load), at_midpoints)
    sizes = 3 * np.abs(at_midpoints).max(axis=(1, 2))
    radius = primal.load_rests @ (np.sqrt(areas) * nonlinear_part(kernel))
    radius += (loading.load_doubt * sizes).sum() + loading.stray_load * sizes.max()
    radius += (ACCURACY + primal.geometry.rounding) * (np.sqrt(areas) * primal.load_norms) @ sizes
    return Interval(float(centre.sum()), float(radius))


def estimate_at(
    problems: Problems, triangles: Ints, barycentric: Floats, direction: Floats, doubt: str
) -> Interval:
    """Estimate u·`direction`, less the offset, at a point that lies in all the `triangles`.

    The adjoint has a point load, so its defects weigh those of the problem by their influence.
    """
    geometry, primal = problems.geometry, problems.primal
    values = (interpolation_weights(barycentric) * (primal.at_nodes(triangles) @ direction)).sum(
        axis=1
    )
    # On a slit, the two lips may differ.
    value, spread = (
        float(values.mean()),
        float(np.ptp(values)) + float(primal.blur[triangles].max()),
    )
    scale = geometry.root_least[triangles]
    if _is_prescribed(problems, triangles, barycentric):
        return Interval(value, spread + float((primal.lifting[triangles] / scale).max()), doubt)

    loading, shares = (
        problems.blank(),
        (1 - 2 * barycentric)[..., None] * direction / len(triangles),
    )
    moments = shares / problems.mesh.areas[triangles, None, None]
    loading.load[triangles, :-1] = moments.reshape(len(triangles), -1)
    loading.load[triangles, -1] = 9 * moments.var(axis=1).sum(axis=1)
    # That load sees only the linear part of v on each triangle.
    unseen = value - float((shares * primal.projection[triangles]).sum())
    local = float(primal.value_errors[triangles].max())
    return problems.interval(problems.solver(loading), doubt) + Interval(unseen, spread + local)


def _is_prescribed(problems: Problems, triangles: Ints, barycentric: Floats) -> bool:
    mesh = problems.mesh
    fixed = mesh.boundary_edges[problems.geometry.laws == Law.DIRICHLET]
    edges = mesh.edges_of_triangle[triangles][barycentric < _ON_A_LINE]
    vertices = mesh.triangles[triangles][barycentric > 1 - _ON_A_LINE]
    return bool(np.isin(edges, fixed).any() or np.isin(vertices, mesh.edges[fixed]).any())
