"""The checked way from arrays of any origin to an initial mesh."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from solver_core.errors import InputError
from solver_core.mesh.boundary import (
    boundary_loops,
    cross,
    runs_of_ring,
    side_starts,
    unused_names,
)
from solver_core.mesh.conformity import check_conformity, fault_at
from solver_core.mesh.labelling import labelled
from solver_core.mesh.summary import components
from solver_core.mesh.triangulation import NONE, Mesh, connect
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Bools, Floats, Ints
from solver_core.values.limits import MAX_COORDINATE, MAX_TRIANGLES, MIN_EXTENT, check_count
from solver_core.values.records import conformed

_FLATTEST = 1e-12
_SMALLEST_AREA = 1e-150


def initial_mesh(
    points: ArrayLike,
    triangles: ArrayLike,
    *,
    region_of_triangle: ArrayLike | None = None,
    region_names: Sequence[str] = ("domain",),
    named_edges: Mapping[str, ArrayLike] | None = None,
    keep_labelling: bool = False,
    notices: list[str] | None = None,
) -> Mesh:
    """Build the labelled mesh of `points` (V, 2) and 0-based `triangles` (T, 3).

    Invalid arrays raise an InputError. Triangles keep their order. The edge opposite each first
    vertex stays the refinement edge if that labelling matches, or with `keep_labelling`.
    `named_edges` gives vertex pairs (n, 2) for boundary parts; the rest of the boundary is named
    side by side. A sentence for each repair is appended to `notices`.
    """
    notices = [] if notices is None else notices
    region_names = conformed(tuple[str, ...], region_names, "region_names")
    if not all(isinstance(name, str) for name in named_edges or ()):
        raise InputError("The name of each boundary part must be a text.")
    points, triangles = _as_arrays(points, triangles)
    is_used = np.bincount(triangles.ravel(), minlength=len(points)) > 0
    given_index = np.flatnonzero(is_used)
    if not is_used.all():
        notices.append(f"Unused points were dropped ({np.count_nonzero(~is_used):,}).")
        points, triangles = points[is_used], (np.cumsum(is_used) - 1)[triangles]
    check_coordinates(points)
    clockwise = _clockwise(points, triangles)
    if clockwise.any():
        notices.append(f"Clockwise triangles were turned ({np.count_nonzero(clockwise):,}).")
        triangles = np.where(clockwise[:, None], triangles[:, [0, 2, 1]], triangles)
    _check_sides(points, triangles)
    regions, region_names = _regions(region_of_triangle, region_names, len(triangles))
    checkpoint()
    mesh = connect(points, triangles, region_of_triangle=regions, region_names=region_names)
    if doubled := check_conformity(mesh, pieces_may_differ=keep_labelling):
        notices.append(
            f"Coincident nodes were kept apart, as on the lips of a slit (places: {doubled:,})."
        )
    mesh = _with_given_parts(mesh, named_edges or {}, given_index, notices)
    if np.bincount(mesh.edges[mesh.boundary_edges, 0]).max() > 1:
        notices.append("Where triangles meet in a single point only, that node was doubled.")
        mesh = cut_open(mesh, np.zeros(mesh.n_edges, dtype=bool), mesh.part_of_edge)
    mesh = _with_all_parts(mesh)
    checkpoint()
    return mesh if keep_labelling else labelled(mesh)


def check_coordinates(points: Floats) -> None:
    """Refuse points (n, 2) that cannot be computed with."""
    if not np.isfinite(points).all():
        raise InputError("A coordinate is not a finite number.")
    if np.abs(points).max() > MAX_COORDINATE:
        raise InputError(f"A coordinate is larger than {MAX_COORDINATE:g}, which is the limit.")
    if 0 < np.ptp(points, axis=0).max() < MIN_EXTENT:
        raise InputError(f"The domain is smaller than {MIN_EXTENT:g}, which is the limit.")


def cut_open(mesh: Mesh, is_cut: Bools, part_of_edge: Ints) -> Mesh:
    """Part the triangles along the edges `is_cut`, and give each fan a vertex of its own."""
    joined = np.flatnonzero((mesh.triangles_of_edge[:, 1] != NONE) & ~is_cut)
    pairs = mesh.triangles_of_edge[joined]
    local = (mesh.edges_of_triangle[pairs] == joined[:, None, None]).argmax(axis=2)
    starts, ends = 3 * pairs + (local + 1) % 3, 3 * pairs + (local + 2) % 3
    fan_of_corner = components(3 * mesh.n_triangles, starts.ravel(), ends[:, ::-1].ravel())
    vertex_of_fan = np.zeros(fan_of_corner.max() + 1, dtype=np.int64)
    vertex_of_fan[fan_of_corner] = mesh.triangles.ravel()
    is_copy = np.ones(len(vertex_of_fan), dtype=bool)
    is_copy[np.unique(vertex_of_fan, return_index=True)[1]] = False
    order = np.lexsort((vertex_of_fan, is_copy))
    return connect(
        mesh.points[vertex_of_fan[order]],
        np.argsort(order)[fan_of_corner].reshape(-1, 3),
        region_of_triangle=mesh.region_of_triangle,
        region_names=mesh.region_names,
        part_of_side=part_of_edge[mesh.edges_of_triangle],
        part_names=mesh.part_names,
    )


def _as_arrays(points: ArrayLike, triangles: ArrayLike) -> tuple[Floats, Ints]:
    try:
        coordinates, indices = np.asarray(points, dtype=float), np.asarray(triangles, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError("Points and triangles must be tables of numbers.") from None
    if indices.size == 0:
        raise InputError("The mesh has no triangles.")
    if coordinates.shape[1:] != (2,) or indices.shape[1:] != (3,):
        raise InputError("Each point needs two coordinates, and each triangle three nodes.")
    check_count(len(indices), MAX_TRIANGLES, "triangles")
    exists = (indices >= 0) & (indices < len(coordinates)) & (indices == np.floor(indices))
    if not exists.all():
        raise InputError(
            f"Triangle {exists.all(axis=1).argmin() + 1} refers to a node that is not among "
            f"the {len(coordinates):,} nodes."
        )
    return coordinates, indices.astype(np.int64)


def _clockwise(points: Floats, triangles: Ints) -> Bools:
    """Tell for each of the T triangles whether it runs clockwise.

    Refuses those too flat to tell.
    """
    a, b, c = points[triangles.T]
    doubled_area = cross(b - a, c - a)
    longest = np.maximum.reduce([np.hypot(*side.T) for side in (b - a, c - b, a - c)])
    least_height = np.maximum(_FLATTEST * longest, np.spacing(np.maximum(*np.abs(a).T)))
    flat = np.abs(doubled_area) <= np.maximum(least_height * longest, _SMALLEST_AREA)
    if flat.any():
        t = int(flat.argmax())
        raise fault_at(
            (a[t] + b[t] + c[t]) / 3, f"Triangle {t + 1} at {{}} is degenerate: it has no area."
        )
    return doubled_area < 0


def _check_sides(points: Floats, triangles: Ints) -> None:
    """Refuse two triangles on the same side of an edge."""
    key = (triangles * len(points) + triangles[:, [1, 2, 0]]).ravel()
    ordered = np.sort(key)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if len(repeated):
        first, second = np.flatnonzero(key == repeated[0])[:2] // 3
        fault = "are duplicates" if set(triangles[first]) == set(triangles[second]) else "overlap"
        raise fault_at(
            points[triangles[second]].mean(axis=0),
            f"Triangles {first + 1} and {second + 1} {fault} at {{}}.",
        )


def _regions(given: ArrayLike | None, names: Sequence[str], count: int) -> tuple[Ints, list[str]]:
    """Return the region of each triangle and the names, without unused or repeated names."""
    regions = np.zeros(count, dtype=int) if given is None else np.asarray(given)
    fits = regions.shape == (count,) and regions.dtype.kind in "iu"
    if not fits or regions.min() < 0 or regions.max() >= len(names):
        raise InputError("Each triangle needs the index of one of the region names.")
    index: dict[str, int] = {}
    renumbered = np.zeros(len(names), dtype=int)
    for region in np.unique(regions):
        renumbered[region] = index.setdefault(names[region], len(index))
    return renumbered[regions], list(index)


def _with_given_parts(
    mesh: Mesh, named_edges: Mapping[str, ArrayLike], given_index: Ints, notices: list[str]
) -> Mesh:
    """Assign the `named_edges` to their boundary parts.

    Boundary edges without a name get part 0, "". The first name of an edge counts.
    """
    ends = np.sort(given_index[mesh.edges[mesh.boundary_edges]], axis=1).tolist()
    edge_of_ends = dict(zip(map(tuple, ends), mesh.boundary_edges.tolist(), strict=True))
    part_of_edge, names, inner = mesh.part_of_edge.copy(), [""], []
    for name, pairs in named_edges.items():
        if np.size(pairs) % 2:
            raise InputError(f"Each edge of “{name}” needs two nodes.")
        keys = map(tuple, np.sort(np.reshape(pairs, (-1, 2)), axis=1).tolist())
        edges = np.array([edge_of_ends[key] for key in keys if key in edge_of_ends], dtype=int)
        if not len(edges) and np.size(pairs):
            inner.append(name)
        edges = edges[part_of_edge[edges] == 0]
        if len(edges) and name:
            part_of_edge[edges] = len(names)
            names.append(name)
    if inner:
        listed = ", ".join(inner[:5]) + (", …" if len(inner) > 5 else "")
        notices.append(f"Named lines that are not on the boundary were ignored ({listed}).")
    return replace(mesh, part_of_edge=part_of_edge, part_names=tuple(names))


def _with_all_parts(mesh: Mesh) -> Mesh:
    """Replace the nameless part 0 by one part for each side."""
    part_of_edge, names = mesh.part_of_edge.copy(), list(mesh.part_names)
    fresh = unused_names("side", set(names))
    for loop in boundary_loops(mesh):
        nameless = part_of_edge[loop] == 0
        starts = side_starts(mesh.points[mesh.edges[loop, 0]]) | (nameless != np.roll(nameless, 1))
        runs, run_of_edge = np.unique(runs_of_ring(starts)[nameless], return_inverse=True)
        part_of_edge[loop[nameless]] = len(names) + run_of_edge
        names += [next(fresh) for _ in runs]
    part_of_edge[mesh.boundary_edges] -= 1
    return replace(mesh, part_of_edge=part_of_edge, part_names=tuple(names[1:]))
