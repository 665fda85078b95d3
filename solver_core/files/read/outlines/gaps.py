"""Ends of lines that were meant to meet. Shares are those of the drawing's size."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from solver_core.domain.arrangement import Arrangement, arrange
from solver_core.domain.linework import faces_of, sides_of
from solver_core.errors import point_text
from solver_core.mesh.conformity import fault_at
from solver_core.mesh.summary import components
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from shapely import Polygon

RESOLUTION = 1e-6
"""Points that are closer than this share are one."""
ROUNDING = 1e-4
"""A loose end moves this far to reach a line."""
_SLIP = 1e-2
"""The ends of plain chains are joined across this share."""


def loose_ends(lines: Arrangement) -> Ints:
    return np.flatnonzero(np.bincount(_edges(lines).ravel(), minlength=1) == 1)


def without_small_gaps(segments: Floats, notices: list[str]) -> Floats:
    """Close the gaps between (n, 2, 2) segments.

    Ends are moved across tiny gaps, and new segments bridge small ones.
    """
    size = np.ptp(segments.reshape(-1, 2), axis=0).max()
    lines = arrange(segments, RESOLUTION)
    if not len(loose_ends(lines)):
        return segments
    moved = _moved_ends(lines, ROUNDING * size)
    closed = np.stack([lines.points, moved], axis=1)[(moved != lines.points).any(axis=1)]
    if len(closed):
        lines = arrange(segments := moved[lines.pieces], RESOLUTION)
    bridges, chain_lengths = _bridges(lines)
    bridges = bridges[_lengths(bridges) <= np.minimum(_SLIP * size, chain_lengths / 20)]
    bridges = bridges[_close_faces(lines, bridges)]
    if len(closed := np.concatenate([closed, bridges])):
        widest = _lengths(closed).argmax()
        notices.append(
            f"Gaps between lines were closed ({len(closed):,}). The widest, at "
            f"{point_text(tuple(closed[widest, 0]))}, measures {_lengths(closed)[widest]:.3g}."
        )
    return np.concatenate([segments, bridges])


def refuse_open_outline(lines: Arrangement, material: Sequence["Polygon"]) -> None:
    """Refuse chains that nearly surround some of the domain, which then is really their hole."""
    import shapely

    both = zip(_bridges(lines), _bridges(lines, branched=True), strict=True)
    bridges, chain_lengths = map(np.concatenate, both)
    domain = shapely.union_all(material)
    is_outside = ~shapely.intersects_xy(domain, *bridges[:, 0].T)
    if not len(bridges := bridges[is_outside & (_lengths(bridges) <= chain_lengths)]):
        return
    middles = shapely.points(bridges.mean(axis=1))
    tree = shapely.STRtree(np.array(material, dtype=object))
    size = np.ptp(lines.points, axis=0).max()
    for face in faces_of(
        sides_of(arrange(np.concatenate([lines.points[lines.pieces], bridges]), RESOLUTION))
    ):
        own = bridges[shapely.dwithin(face.exterior, middles, 2 * RESOLUTION * size)]
        is_mostly_drawn = 0 < _lengths(own).sum() < 0.45 * face.exterior.length
        if is_mostly_drawn and len(tree.query(shapely.Polygon(face.exterior), "contains_properly")):
            start, end = own[_lengths(own).argmax()]
            raise fault_at(
                start, f"Its outline has a gap between {{}} and {point_text(tuple(end))}. Close it."
            )


def _edges(lines: Arrangement) -> Ints:
    return np.unique(np.sort(lines.pieces, axis=1), axis=0)


def _lengths(segments: Floats) -> Floats:
    return np.asarray(np.hypot(*(segments[:, 1] - segments[:, 0]).T))


def _moved_ends(lines: Arrangement, reach: float) -> Floats:
    """Move each loose end onto another, a corner or a line within `reach`.

    Returns all (V, 2) points.
    """
    import shapely

    points, edges, ends = lines.points, _edges(lines), loose_ends(lines)
    tree = shapely.STRtree(np.asarray(shapely.linestrings(points[edges])))
    degree, moved, targets = np.bincount(edges.ravel()), points.copy(), set()
    for end in ends.tolist():
        checkpoint()
        near = edges[tree.query(spot := shapely.Point(points[end]), "dwithin", reach)]
        others = near[(near != end).all(axis=1)]
        if end in targets or not len(others):
            continue
        corners = others.ravel()
        distances = np.hypot(*(moved[corners] - points[end]).T)
        if distances.min() <= reach:
            # A line that overshoots goes back to its crossing. Else another loose end comes first.
            best = np.lexsort(
                (distances, degree[corners] > 1, degree[corners] < 3, distances > reach)
            )
            targets.add(target := corners[best[0]])
            moved[end] = moved[target]
        else:
            path = shapely.shortest_line(shapely.multilinestrings(points[others]), spot)
            moved[end] = shapely.get_coordinates(path)[0]
    return moved


def _bridges(lines: Arrangement, *, branched: bool = False) -> tuple[Floats, Floats]:
    """Return (n, 2, 2) bridges between mutually nearest loose ends, and their chains' lengths.

    A `branched` chain has more than two loose ends. Dimensions do, so it is only joined to itself.
    """
    from scipy.spatial import KDTree

    edges, ends = _edges(lines), loose_ends(lines)
    chain = components(len(lines.points), *edges.T)
    ends = ends[(np.bincount(chain[ends], minlength=1)[chain[ends]] > 2) == branched]
    if len(ends) < 2:
        return np.zeros((0, 2, 2)), np.zeros(0)
    length = np.bincount(chain[edges[:, 0]], _lengths(lines.points[edges]))[chain[ends]]
    spots, own = lines.points[ends], np.arange(len(ends))
    nearest = np.asarray(KDTree(spots).query(spots, 2)[1])[:, 1]
    may_join = (chain[ends] == chain[ends[nearest]]) | (not branched)
    first = np.flatnonzero((nearest[nearest] == own) & (own < nearest) & may_join)
    second = nearest[first]
    return np.stack([spots[first], spots[second]], axis=1), np.maximum(
        length[first], length[second]
    )


def _close_faces(lines: Arrangement, bridges: Floats) -> Bools:
    """Tell for each of the n bridges whether it becomes the side of a face."""
    sides = [(tuple(start), tuple(end)) for start, end in bridges.tolist()]
    if not sides:
        return np.zeros(0, dtype=bool)
    joined = arrange(np.concatenate([lines.points[lines.pieces], bridges]), RESOLUTION)
    corners = {
        corner
        for face in faces_of(sides_of(joined))
        for ring in (face.exterior, *face.interiors)
        for corner in ring.coords
    }
    return np.array([start in corners and end in corners for start, end in sides])
