"""The lines of the flux σ = −A∇u of a Poisson solution, with equal shares of flux between them.

They follow the equilibrated flux of the Crouzeix-Raviart solution. That is a Raviart-Thomas field,
a + b x on each triangle, so a line crosses each triangle straight, and tracing needs no step size.
Where f = 0 the lines are level lines of the stream function. They end on the boundary, or where f
supplies or takes their flux.
"""

from dataclasses import dataclass

import numpy as np

from solver_core.linalg.factorisation import HeadStart
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.methods import crouzeix_raviart
from solver_core.results.scalars import even_levels
from solver_core.results.solved_level import SolvedLevel
from solver_core.runtime.kernel import kernel
from solver_core.solve.system import own_sides
from solver_core.values.arrays import Bools, Floats, FrozenArrays, Ints, read_only

_LINES = 24
_FEWEST_OF_A_NET, _MOST_OF_A_NET = 3, 80
_ROUNDING = 1e-9
_Seeds = tuple[Ints, Floats]
"""(n,) triangles, and (n, 3) barycentric coordinates in them"""


@dataclass(frozen=True, eq=False)
class FlowLines(FrozenArrays):
    segments: Floats
    """(n, 2 ends, 2), each in the direction of the flux"""
    line_of_segment: Ints
    share: float
    """The flux between two neighbouring lines"""


def flow_lines(level: SolvedLevel, contour_step: float | None = None) -> FlowLines:
    """Trace the lines. With contours `contour_step` apart, they form squares where that can be.

    That takes f = 0 and one isotropic material.
    """
    mesh = level.mesh
    fluxes, leaving, sources = _fluxes(level)
    total = float(leaving.clip(min=0).sum() - sources.clip(max=0).sum())
    if not (total > 0 and len(even_levels(level.solution.deviation))):
        return FlowLines(np.empty((0, 2, 2)), np.empty(0, dtype=np.int32), 0.0)
    share = _side_of_squares(level, contour_step) if contour_step and not sources.any() else 0.0
    if not _FEWEST_OF_A_NET * share <= total <= _MOST_OF_A_NET * share:
        share = total / _LINES

    # A line is seeded where it leaves; else where it enters; and else where it leaves its source.
    groups: list[tuple[_Seeds, tuple[float, ...], bool]] = [
        (_on_boundary(mesh, leaving, share), (-1.0,), True)
    ]
    if (sources < 0).any():
        groups.append((_on_boundary(mesh, -leaving, share), (1.0,), False))
        groups.append((_around_sources(mesh, fluxes, sources > 0, share), (-1.0, 1.0), False))
    lines = []
    for seeds, directions, may_reach_boundary in groups:
        for triangle, start in zip(*seeds, strict=True):
            halves = [trace(mesh, fluxes, int(triangle), start, sign) for sign in directions]
            if may_reach_boundary or not any(has_left for _, has_left in halves):
                lines.append(np.concatenate([segments for segments, _ in halves]))
    numbers = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    return FlowLines(np.concatenate([np.empty((0, 2, 2)), *lines]), numbers, share)


def trace(
    mesh: Mesh, fluxes: Floats, triangle: int, start: Floats, sign: float
) -> tuple[Floats, bool]:
    """Follow the flux from the barycentric coordinates `start`, or with `sign` −1 go against it.

    `fluxes` (E,) leave each edge's first triangle. Return the segments, and whether they end on
    the boundary.
    """
    connectivity = mesh.triangles, mesh.edges_of_triangle, mesh.triangles_of_edge
    arrays = read_only(fluxes), np.array(start, dtype=np.float64)
    path, has_left = _trace(mesh.points, *connectivity, *arrays, triangle, sign)
    points = path.reshape(-1, 2)
    segments = np.stack([points[:-1], points[1:]], axis=1)
    return segments[:, :: int(sign)], has_left


def _fluxes(level: SolvedLevel) -> tuple[Floats, Floats, Floats]:
    """Compute what leaves each edge's first triangle, each boundary edge, and each triangle."""
    mesh, equation, solution = level.mesh, level.equation, level.solution
    if equation.method.is_conforming:  # Its own flux does not balance on the triangles.
        data = solution.moments, solution.boundary, HeadStart()
        solution = crouzeix_raviart.solve(equation, mesh, *data)
    corners = mesh.points[mesh.triangles]
    sides = corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]]
    flux = equation.coefficients.flux(mesh, solution.gradient)
    loads = mesh.areas[:, None] * solution.moments.load[:, :3]
    outward = loads - flux[:, :, 0] * sides[:, :, 1] + flux[:, :, 1] * sides[:, :, 0]
    edges = mesh.edges_of_triangle
    is_first = mesh.triangles_of_edge[edges, 0] == np.arange(mesh.n_triangles)[:, None]
    fluxes = np.bincount(edges.ravel(), np.where(is_first, outward, -outward).ravel()) / 2
    leaving = -crouzeix_raviart.reactions(equation, mesh, solution)[:, 0]
    leaving[np.abs(leaving) < _ROUNDING * np.abs(leaving).max()] = 0
    fluxes[mesh.boundary_edges] = leaving
    sources = loads.sum(axis=1)
    # The f that follows from a harmonic function is rounding error.
    return fluxes, leaving, sources * (np.abs(sources).sum() > _ROUNDING * np.abs(leaving).sum())


def _side_of_squares(level: SolvedLevel, contour_step: float) -> float:
    """Return the share of flux that makes a net of squares, or 0 if none does."""
    coefficients, regions = level.equation.coefficients, level.mesh.region_of_triangle
    least, largest = coefficients.least[regions].min(), coefficients.largest[regions].max()
    return float(least * contour_step) if least == largest else 0.0


def _on_boundary(mesh: Mesh, leaving: Floats, share: float) -> _Seeds:
    """Seed the stretches of the boundary through which flux leaves."""
    triangles, sides = own_sides(mesh, mesh.boundary_edges[leaving > 0])
    return _on_sides(mesh, triangles, sides, leaving[leaving > 0], share)


def _around_sources(mesh: Mesh, fluxes: Floats, is_source: Bools, share: float) -> _Seeds:
    """Seed the edges at which the triangles with f > 0 meet the others."""
    pairs = mesh.triangles_of_edge
    edges = np.flatnonzero((pairs[:, 1] != NONE) & (is_source[pairs].sum(axis=1) == 1))
    is_first = is_source[pairs[edges, 0]]
    triangles = np.where(is_first, pairs[edges, 0], pairs[edges, 1])
    sides = np.argmax(mesh.edges_of_triangle[triangles] == edges[:, None], axis=1)
    return _on_sides(mesh, triangles, sides, np.where(is_first, 1, -1) * fluxes[edges], share)


def _on_sides(mesh: Mesh, triangles: Ints, sides: Ints, leaving: Floats, share: float) -> _Seeds:
    """Seed these sides of the `triangles` at equal shares of what is `leaving` through them."""
    first, second = (sides + 1) % 3, (sides + 2) % 3
    order, stretches = _stretches(
        mesh, mesh.triangles[triangles, first], mesh.triangles[triangles, second]
    )
    # What flows back through a jagged stretch leaves it a second time, and must count once.
    pieces = np.split(leaving[order], np.flatnonzero(np.diff(stretches)) + 1)
    net = [np.diff(np.maximum.accumulate(np.append(0, np.cumsum(piece)))) for piece in pieces]
    chosen, along = _equal_shares(np.concatenate(net), stretches, share)
    start, end = np.eye(3)[first[order[chosen]]], np.eye(3)[second[order[chosen]]]
    return triangles[order[chosen]], start + along[:, None] * (end - start)


def _stretches(mesh: Mesh, starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Order the edges between these vertices head to tail, and number their unbroken stretches."""
    # A closed stretch begins at the middle of its bottom, so a symmetric one gets symmetric lines.
    (x, y), middle = mesh.points[starts].T, (mesh.bounds[0] + mesh.bounds[2]) / 2
    candidates = np.lexsort((np.abs(x - middle), y, np.isin(starts, ends)))
    edge_from = dict(zip(starts.tolist(), range(len(starts)), strict=True))
    stretch_of: dict[int, int] = {}
    for stretch, first in enumerate(candidates.tolist()):
        edge = first
        while edge != NONE and edge not in stretch_of:
            stretch_of[edge] = stretch
            edge = edge_from.get(ends[edge], NONE)
    return np.fromiter(stretch_of, np.int64), np.fromiter(stretch_of.values(), np.int64)


def _equal_shares(weights: Floats, groups: Ints, share: float) -> tuple[Ints, Floats]:
    """Place points `share` apart in the running sum of `weights`, centred in each of the `groups`.

    The groups ascend. Return the index of the weight that holds each point, and how far along.
    """
    sums = np.bincount(groups, weights) / share if len(groups) else np.empty(0)
    # Groups that are each too faint for a line get the lines that they carry together.
    pooled = np.diff(np.rint(np.cumsum(sums * (sums <= 0.5))), prepend=0)
    counts = (np.rint(sums) + pooled).astype(np.int64)
    own = np.repeat(np.arange(len(sums)), counts)
    steps = np.arange(len(own)) - (np.cumsum(counts) - (counts + 1) / 2)[own]
    places = share * ((np.cumsum(sums) - sums / 2)[own] + steps)
    running = np.cumsum(weights)
    chosen = np.searchsorted(running, places).clip(max=len(weights) - 1)
    beyond = (running[chosen] - places) / np.where(weights > 0, weights, 1)[chosen]
    return chosen, (1 - beyond).clip(0, 1)


@kernel
def _trace(
    points: Floats,
    triangles: Ints,
    edges_of_triangle: Ints,
    triangles_of_edge: Ints,
    fluxes: Floats,
    weights: Floats,
    t: int,
    sign: float,
) -> tuple[Floats, bool]:
    """Return x and y of each point in turn. The barycentric coordinates `weights` are overwritten.

    If F_k leaves through side k, the coordinates λ move in the direction λ_k ΣF − F_k.
    """
    path, outward = [0.0 for _ in range(0)], np.empty(3)
    is_visited = np.zeros(len(triangles), dtype=np.bool_)
    is_last = has_left = False
    while True:
        for axis in range(2):
            position = 0.0
            for k in range(3):
                position += weights[k] * points[triangles[t, k], axis]
            path.append(position)
        if is_last or is_visited[t]:
            return np.array(path), has_left
        is_visited[t] = True
        for k in range(3):
            edge = edges_of_triangle[t, k]
            outward[k] = sign * fluxes[edge] * (1 if triangles_of_edge[edge, 0] == t else -1)
        total, time, side = outward[0] + outward[1] + outward[2], np.inf, NONE
        for k in range(3):
            speed = outward[k] - total * weights[k]
            if outward[k] > 0 and speed > 0 and weights[k] / speed < time:
                time, side = weights[k] / speed, k
        if side == NONE:  # The line ends at the zero of the flux in this triangle.
            time, is_last = -1 / total if total < 0 else 0.0, True
        for k in range(3):
            weights[k] = max(0.0, weights[k] + time * (total * weights[k] - outward[k]))
        if is_last:
            continue
        edge = edges_of_triangle[t, side]
        other = triangles_of_edge[edge, 0] + triangles_of_edge[edge, 1] - t
        if other == NONE:
            is_last = has_left = True
            continue
        # The neighbour runs through the shared edge in the opposite direction.
        before, after = weights[(side + 1) % 3], weights[(side + 2) % 3]
        for k in range(3):
            if edges_of_triangle[other, k] == edge:
                weights[k], weights[(k + 1) % 3] = 0.0, after / (before + after)
                weights[(k + 2) % 3] = before / (before + after)
        t = other
