"""The boundary data of all parts, examined before the run: what is zero, narrow, or jumps."""

from collections.abc import Callable, Container, Iterator
from dataclasses import replace

import numpy as np

from solver_core.formula.evaluate import Program
from solver_core.formula.expression import OPERATIONS, ZERO, Node, apply, in_order, number
from solver_core.formula.fields import Vector
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.problem.equation import Equation
from solver_core.problem.pieces import outer_normals
from solver_core.quadrature.boundary_moments import nonzero_data
from solver_core.quadrature.data import BoundaryData, Law
from solver_core.quadrature.edge_intervals import edge_intervals, shortest_share, survey_boundary
from solver_core.quadrature.points import care_for, edge_variables, evaluate, rounded
from solver_core.quadrature.samples import Samples
from solver_core.values.arrays import Bools, Floats, Ints, Point

_DISTANCES = np.array([[1024.0], [16.0]])
"""In `shortest_share`s. Beside a jump the values at both agree, but even r^0.1 still changes."""


def with_edges(data_of_part: list[BoundaryData], mesh: Mesh) -> Iterator[tuple[BoundaryData, Ints]]:
    """Yield each distinct datum that is not zero, and the edges that have it."""
    index_of_data = {data: index for index, data in enumerate(dict.fromkeys(data_of_part))}
    index_of_part = np.array([index_of_data[data] for data in data_of_part])
    data_of_edge = index_of_part[mesh.part_of_edge[mesh.boundary_edges]]
    for data, index in index_of_data.items():
        if not data.is_zero and index in data_of_edge:
            yield data, mesh.boundary_edges[data_of_edge == index]


def with_sides_included(data_of_part: list[BoundaryData], mesh: Mesh) -> list[BoundaryData]:
    """Make a typed comparison such as y ≥ 1 or y == 1 hold on the side y = 1 itself.

    Data are evaluated a hair inside the domain, where it would fail. The lips of a slit keep that
    view, as nothing else tells them apart.
    """
    result = list(data_of_part)
    for data, edges in with_edges(data_of_part, mesh):
        comparisons = [node for node in in_order(data.value) if node.operation in ("<", "<=", "==")]
        if data.field == "exact" or not comparisons:
            continue
        edges = np.setdiff1d(edges, _lips(mesh))
        on_side = {node: found for node in comparisons if (found := _on_side(node, mesh, edges))}
        value = _holding(data.value, on_side, ())
        for part in np.unique(mesh.part_of_edge[edges]):
            result[part] = replace(data, value=value)
            if mesh.follows_curves and on_side:
                # No enclosure can tell that a curved switch stays within the margin.
                own = edges[mesh.part_of_edge[edges] == part]
                throughout = [node for node in on_side if _on_side(node, mesh, own, np.all)]
                result[part] = replace(data, value=_holding(data.value, on_side, throughout))
    return result


def _holding(
    nodes: Vector, on_side: dict[Node, tuple[float, float]], throughout: Container[Node]
) -> Vector:
    """Give each comparison of `on_side` its truth within its margin, or else `throughout`."""
    new: dict[Node, Node] = {}
    for node in in_order(nodes):
        operands = [new.get(item, item) for item in node.operands]
        new[node] = apply(node.operation, *operands) if operands else node
        if node in on_side:
            margin, truth = on_side[node]
            is_on = apply("<=", apply("abs", operands[1] - operands[0]), margin)
            new[node] = (
                number(truth) if node in throughout else apply("if", is_on, truth, new[node])
            )
    return tuple(new[node] for node in nodes)


def _lips(mesh: Mesh) -> Ints:
    middles = mesh.points[mesh.edges[mesh.boundary_edges]].sum(axis=1)
    _, group, count = np.unique(middles, axis=0, return_inverse=True, return_counts=True)
    return mesh.boundary_edges[count[group.ravel()] > 1]


def _on_side(
    comparison: Node, mesh: Mesh, edges: Ints, which: Callable[[Bools], np.bool_] = np.any
) -> tuple[float, float] | None:
    """Return the margin and the truth of a comparison whose two sides agree all along edges.

    `which` is any or all: the edges on which they must agree. If they do not, this returns None.
    """
    program = Program([comparison.operands[1] - comparison.operands[0]])
    along = np.array([[0.1], [0.43], [0.9]])
    on, inside = (
        program(edge_variables(mesh, {}, edges, along, hairs=hairs))[0] for hairs in (0, 4)
    )
    margins = np.abs(inside).max(axis=0, initial=0)
    is_along = (np.abs(on).max(axis=0, initial=0) < margins / 2) & np.isfinite(margins)
    if not which(is_along):
        return None
    # A level that is the same all along is no rounding error: |y − 1| < 1e-16.
    level = on[:, is_along]
    value = (
        level.flat[0]
        if np.ptp(level) == 0 and level.flat[0] > 0 and _has_margin(comparison)
        else 0.0
    )
    return float(margins[is_along].max()), float(OPERATIONS[comparison.operation](0.0, value))


def _has_margin(comparison: Node) -> bool:
    return comparison.operands[0].operation == "abs"


def surveyed(
    data_of_part: list[BoundaryData], exact: Vector | None, samples: Samples, resolution: float
) -> tuple[list[BoundaryData], list[tuple[str, Point]]]:
    """Return the data with `is_delicate` set, and the fields and places that cannot be resolved.

    Dirichlet data such as sin(πx) become zero on the parts where they vanish.
    """
    mesh = samples.mesh
    largest_on_part, scale_of_part = np.zeros((2, len(data_of_part)))
    scale = samples.peak(exact) if exact else 0.0
    # In a good conductor an exact solution is smaller than elsewhere, by up to the contrast.
    scale_of_part += scale * care_for(samples.constants) ** 2
    delicate, unresolved = set(), []
    for data, edges in with_edges(data_of_part, mesh):
        typical = 0.0
        if data.is_dirichlet:
            of_region = _typical_sizes(data.value, samples)
            typical = scale = max(scale, of_region.max())
        elif data.field == "exact":
            typical = _typical_sizes(data.value, samples, normal=0.7).max()
        found = survey_boundary(data, edges, samples, resolution, typical)
        if found.is_delicate:
            delicate.add(data)
        unresolved += [(data.field, place) for place in found.unresolved]
        if data.is_dirichlet:
            parts, regions = (
                mesh.part_of_edge[edges],
                mesh.region_of_triangle[mesh.triangles_of_edge[edges, 0]],
            )
            np.maximum.at(largest_on_part, parts, found.largest)
            np.maximum.at(of_region, regions, found.largest)
            np.maximum.at(scale_of_part, parts, of_region[regions])
    # A typed number such as sin(π) has nothing of its own to be compared with.
    is_constant = np.array([data.is_constant for data in data_of_part])
    noise = np.where(is_constant, 1e-15 * largest_on_part.max(), samples.noise * scale_of_part)
    return [
        replace(data, value=(ZERO,) * len(data.value))
        if data.is_dirichlet and is_noise
        else replace(data, is_delicate=data in delicate)
        for data, is_noise in zip(data_of_part, largest_on_part <= noise, strict=True)
    ], unresolved


def _typical_sizes(nodes: Vector, samples: Samples, normal: float = 0.0) -> Floats:
    """Find the median size of boundary data in each region, where they need not be defined."""
    variables = {**samples.inside, "nx": np.full(1, normal), "ny": np.full(1, normal)}
    sizes = np.nan_to_num(np.abs(Program(nodes)(variables)), posinf=0).max(axis=0)
    regions = samples.mesh.region_of_triangle[samples.triangles]
    medians = np.full(len(samples.mesh.region_names), np.median(sizes))
    for region in np.unique(regions):
        medians[region] = np.median(sizes[:, regions == region])
    return medians


def jumps(equation: Equation, mesh: Mesh) -> dict[Point, float]:
    """Find where the Dirichlet data jump, between two edges or along one, and by what share of
    their range.
    """
    edges = mesh.boundary_edges
    limits = np.zeros((2, equation.components, len(_DISTANCES), len(edges)))
    places, steps, values = [], [], []
    for data, rows in nonzero_data(equation, mesh):
        if data.is_dirichlet:
            intervals = edge_intervals(equation, mesh, data, edges[rows])
            reach = np.minimum(_DISTANCES * shortest_share(mesh, edges[rows]), 0.5)
            limits[..., rows] = [
                _values(equation, data, mesh, edges[rows], s) for s in (reach, 1 - reach)
            ]
            own, start, reach = edges[rows][intervals.row], intervals.start, reach[:, intervals.row]
            before, after = (
                _values(equation, data, mesh, own, (start + shift).clip(reach[-1], 1 - reach[-1]))
                for shift in (-reach, reach)
            )
            at_starts = edge_variables(mesh, {}, own, start[None], hairs=0)
            places.append(np.column_stack([at_starts["x"][0], at_starts["y"][0]]))
            steps.append(_steps(before, after))
            values.append(after[:, 0])

    leaving = np.full(mesh.n_points, NONE)
    leaving[mesh.edges[edges, 0]] = np.arange(len(edges))
    following = leaving[mesh.edges[edges, 1]]
    is_dirichlet = equation.is_dirichlet(mesh)
    places.append(mesh.points[mesh.edges[edges, 1]])
    at_corners = _steps(limits[1], limits[0][:, :, following])
    at_corners *= is_dirichlet & is_dirichlet[following]
    if (is_slip := equation.laws(mesh) == Law.SLIP).any():
        # Beside a slip wall, the velocity must not cross that wall's line.
        normals = outer_normals(mesh).T / np.hypot(*mesh.edge_vectors(edges).T)
        into = (limits[1] * normals[:, None, following]).sum(axis=0, keepdims=True)
        out_of = (limits[0][:, :, following] * normals[:, None]).sum(axis=0, keepdims=True)
        at_corners += _steps(into * is_slip[following], out_of * is_slip)
    if is_slip.any() or any(data.uses_normal for data in equation.boundary):
        # Rounded coordinates turn a normal by up to the `shortest_share` of its edge.
        turns = shortest_share(mesh, edges) * np.abs(limits).max(axis=(0, 1, 2))
        at_corners *= at_corners > 4 * np.maximum(turns, turns[following])
    steps.append(at_corners)
    g = np.concatenate([*values, *limits[:, :, 0, is_dirichlet]], axis=1)
    heights, points = np.concatenate(steps), np.concatenate(places)
    found: dict[Point, float] = {}
    spread = np.ptp(g, axis=1).max() if g.size else 0.0
    noise = 100 * Samples(mesh, equation.constants).noise * spread
    for row in np.flatnonzero(heights > max(noise, 1e-13 * np.abs(g).max(initial=0))):
        place = rounded((float(points[row, 0]), float(points[row, 1])), blur_of(mesh))
        share = heights[row] / max(heights[row], spread)
        found[place] = max(found.get(place, 0.0), float(share))
    return dict(sorted(found.items()))


def end_values(equation: Equation, mesh: Mesh) -> Floats:
    """Find the (B, 2) limits of scalar Dirichlet data towards both ends of each boundary edge.

    The value at the vertex itself serves, unless it is not finite or belongs to another side.
    """
    values = np.zeros((len(mesh.boundary_edges), 2))
    for data, rows in nonzero_data(equation, mesh):
        if data.is_dirichlet:
            edges = mesh.boundary_edges[rows]
            reach = np.minimum(_DISTANCES * shortest_share(mesh, edges), 0.5)
            limits = [_values(equation, data, mesh, edges, s)[0] for s in (reach, 1 - reach)]
            far, near = np.swapaxes(limits, 0, 1)
            x, y = mesh.points[mesh.edges[edges]].T
            variables = edge_variables(mesh, equation.constants, edges, reach)
            at = Program(data.value)(variables | {"x": x, "y": y})[0]
            values[rows] = np.where(np.abs(at - near) <= 8 * np.abs(far - near), at, near).T
    return values


def _steps(before: Floats, after: Floats) -> Floats:
    """Measure the step between (c, 2, n) values at the `_DISTANCES` on both sides of n points.

    It is 0 unless both sides have levelled off.
    """
    step = np.abs(after - before)[:, 1].max(axis=0)
    drift = (np.ptp(before, axis=1) + np.ptp(after, axis=1)).max(axis=0)
    return np.where(drift < step / 3, step, 0.0)


def blur_of(mesh: Mesh) -> float:
    """Return the distance within which two places on the boundary count as one."""
    return 2.0**-36 * max(map(abs, mesh.bounds))


def _values(
    equation: Equation, data: BoundaryData, mesh: Mesh, edges: Ints, along: Floats
) -> Floats:
    variables = edge_variables(mesh, equation.constants, edges, along)
    return evaluate(data.value, variables, data.field)
