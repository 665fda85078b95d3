"""Few large polygons in place of many triangles: outlines, and bands of one colour."""

from collections.abc import Iterator

import numpy as np

from crafem_gui.figures.colour_maps import hex_colours
from solver_core import Mesh
from solver_core.mesh.boundary import cross
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Bools, Floats, Ints

_FEWEST_BANDS = 12
_MOST_CROSSINGS = 300


def outline(mesh: Mesh, triangles: Ints | None = None) -> list[Ints]:
    """Return rings of vertices whose even-odd inside is the union of `triangles`, or the mesh."""
    if triangles is None:
        start, end = mesh.edges[mesh.boundary_edges].T
    else:
        triangles = np.unique(triangles)
        sides, corners = mesh.edges_of_triangle[triangles].ravel(), mesh.triangles[triangles]
        _, first, counts = np.unique(sides, return_index=True, return_counts=True)
        start, end = (corners[:, k].ravel()[first[counts == 1]] for k in ([1, 2, 0], [2, 0, 1]))
    # As many sides leave a vertex as reach it, and every way to pair them has the same inside.
    following = dict(zip(np.argsort(end).tolist(), np.argsort(start).tolist(), strict=True))
    return [start[run[1:]] for run in _runs(following)]


def corner_rings(mesh: Mesh, triangles: Ints | None = None) -> list[Floats]:
    """Return the points of `outline`, without those that bisection put on its straight sides."""
    return [ring[is_corner(ring)] for ring in (mesh.points[v] for v in outline(mesh, triangles))]


def is_corner(ring: Floats) -> Bools:
    before, after = ring - np.roll(ring, 1, axis=0), np.roll(ring, -1, axis=0) - ring
    turn = np.arctan2(cross(before, after), (before * after).sum(axis=1))
    # Two points that round to the same hide a turn.
    return np.asarray((np.abs(turn) > 1e-7) | ~before.any(axis=1) | ~after.any(axis=1))


def boundary_runs(mesh: Mesh, edges: Ints) -> list[list[int]]:
    """Return the vertices along each run of consecutive `edges`, which are on the boundary."""
    return _runs(dict(mesh.edges[edges].tolist()))


def _runs(following: dict[int, int]) -> list[list[int]]:
    """Return the runs that lead from each number to the `following` one, while there is one.

    A cycle ends where it began.
    """
    runs = []
    for start in [*(following.keys() - following.values()), *following]:
        run = [start]
        while run[-1] in following:
            run.append(following.pop(run[-1]))
        runs += [run] * (len(run) > 1)
    return runs


def colour_bands(
    corners: Floats, positions: Floats, colour_map: str, count: int
) -> Iterator[tuple[str, list[Floats]]]:
    """Yield up to `count` colours and polygons for triangles (n, 3, 2) with `positions` (n, 3).

    A band runs on beneath the later ones of its triangle, so that no seam shows between them.
    """
    # A rough field would cross every level in every triangle.
    crossed = float(np.ptp(np.clip(positions, 0, 1), axis=1).sum())
    count = max(_FEWEST_BANDS, int(count * min(1.0, _MOST_CROSSINGS / max(crossed, 1.0))))
    order = np.argsort(positions, axis=1)
    corners = np.take_along_axis(corners, order[..., None], axis=1)
    values = count * np.take_along_axis(positions, order, axis=1)
    lowest, _, highest = np.clip(values, 0, count - 1).astype(int).T
    for band, colour in enumerate(hex_colours(colour_map, (np.arange(count) + 0.5) / count)):
        checkpoint()
        is_cut = (lowest < band) & (band <= highest)
        polygons = [*corners[lowest == band], *_above(corners[is_cut], values[is_cut] - band)]
        if polygons:
            yield colour, polygons


def _above(corners: Floats, values: Floats) -> list[Floats]:
    """Return the parts of triangles where the field is ≥ 0. `values` (n, 3) ascend through zero."""

    def crossing(chosen: Bools, low: int, high: int) -> Floats:
        share = values[chosen, low] / (values[chosen, low] - values[chosen, high])
        start, end = corners[chosen, low], corners[chosen, high]
        return np.asarray(start + share[:, None] * (end - start))

    tip, rest = values[:, 1] < 0, values[:, 1] >= 0
    tips = crossing(tip, 0, 2), crossing(tip, 1, 2), corners[tip, 2]
    stumps = crossing(rest, 0, 2), crossing(rest, 0, 1), corners[rest, 1], corners[rest, 2]
    return [*np.stack(tips, axis=1), *np.stack(stumps, axis=1)]
