"""From shapes that are painted over each other to the outlines that can be seen."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from solver_core.domain.arrangement import arrange
from solver_core.domain.linework import faces_of, sides_of
from solver_core.domain.shapes import Domain
from solver_core.errors import InputError, point_text
from solver_core.files.read.outlines.drawing import domain_of_segments, segments_of
from solver_core.files.read.outlines.gaps import RESOLUTION, without_small_gaps
from solver_core.mesh.conformity import winding_numbers
from solver_core.values.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

_WHITE = "#ffffff"


@dataclass(frozen=True, eq=False)
class Painted:
    area: "BaseGeometry"
    """What the fill covers; empty without one."""
    strokes: list[Floats]
    """Chains (n, 2) that are drawn as lines."""
    colour: str = "none"
    is_opaque: bool = False


def filled_area(chains: Sequence[Floats], rule: str) -> "BaseGeometry":
    """Return the area that a fill of `chains` covers under the fill `rule`.

    A fill closes each chain, and covers where their winding number is odd, or not zero.
    """
    import shapely

    rings = [chain for chain in chains if len(chain) > 2]
    if not rings:
        return shapely.Polygon()
    segments = segments_of([np.vstack([ring, ring[:1]]) for ring in rings])
    if len(rings) == 1 and (polygon := shapely.Polygon(rings[0])).is_valid:
        return polygon
    if not np.ptp(segments.reshape(-1, 2), axis=0).all():
        return shapely.Polygon()
    faces = np.array(faces_of(sides_of(arrange(segments, RESOLUTION))), dtype=object)
    if not len(faces):
        return shapely.Polygon()
    winding = winding_numbers(shapely.get_coordinates(shapely.point_on_surface(faces)), segments)
    return shapely.union_all(faces[winding % 2 == 1 if rule == "evenodd" else winding != 0])


class _Painting:
    def __init__(self, shapes: Sequence[Painted]) -> None:
        self.areas = np.array([own.area for own in shapes], dtype=object)
        self.is_opaque = np.array([own.is_opaque for own in shapes])
        # One more entry stands for the page. White shows nothing on it, unless all is white.
        self.colours = np.array([own.colour for own in shapes] + ["none"])
        self.has_stroke = np.array([bool(own.strokes) for own in shapes] + [False])
        self.is_ink = self.has_stroke | ~np.isin(self.colours, (_WHITE, "none"))
        self.is_ink[:-1] |= not self.is_ink.any()

    def top(self, probes: Floats, *, opaque: bool = False) -> Ints:
        """Return for each of the n probes the last shape that covers it, or −1."""
        import shapely

        candidates = np.flatnonzero(self.is_opaque | (not opaque))
        tree = shapely.STRtree(np.asarray(shapely.points(probes)))
        shape, probe = tree.query(self.areas[candidates], predicate="contains")
        found = np.full(len(probes), -1)
        np.maximum.at(found, probe, candidates[shape])
        return found


def domain_of_painting(shapes: Sequence[Painted], notices: list[str]) -> Domain:
    """Build a domain from the faces between the visible outlines.

    What is neither painted nor drawn round is void.
    """
    import shapely

    painting = _Painting(shapes)
    pieces, owner, is_stroke = _outlines(shapes)
    along = pieces[:, 1] - pieces[:, 0]
    step = 3 * RESOLUTION * np.ptp(pieces.reshape(-1, 2), axis=0).max()
    aside = step * along[:, ::-1] * (-1, 1) / np.hypot(*along.T)[:, None]
    banks = pieces.mean(axis=1) + aside, pieces.mean(axis=1) - aside
    is_free_left, is_free_right = (painting.top(bank, opaque=True) <= owner for bank in banks)
    left, right = map(painting.top, banks)
    is_seen = is_free_left | (is_stroke & is_free_right)
    is_seen &= painting.is_ink[owner] | (painting.is_ink[left] != painting.is_ink[right])
    if hidden := len(shapes) - len(np.unique(owner[is_seen])):
        notices.append(f"Shapes that are white or lie under others were ignored ({hidden:,}).")
    if not is_seen.any():
        raise InputError("White shapes cover all that it shows.")
    enclosed = _enclosed_by_lines(shapes)

    def is_void(probes: Floats) -> Bools:
        shown, is_enclosed = painting.top(probes), shapely.contains_xy(enclosed, *probes.T)
        return np.asarray(~painting.is_ink[shown] & ((shown >= 0) | ~is_enclosed))

    domain = domain_of_segments(without_small_gaps(pieces[is_seen], notices), notices, is_void)
    is_faint = (painting.colours[left] == painting.colours[right]) & ~painting.has_stroke[owner]
    faint = set(map(tuple, pieces[is_seen & is_faint].reshape(-1, 2).tolist()))
    for hole in [own for own in domain.shapes if own.role == "cut" and faint >= set(own.corners)][
        :1
    ]:
        notices.append(
            f"The shape at {point_text(hole.corners[0])} has the colour of the one around it, but "
            "became a hole like any outline inside another."
        )
    return domain


def _outlines(shapes: Sequence[Painted]) -> tuple[Floats, Ints, Bools]:
    """Split the outlines into (n, 2, 2) pieces that do not cross.

    Also returns the shape of each piece, and whether it is a stroke. The outline of a fill has that
    fill to its left.
    """
    import shapely

    chains = [(k, True, chain) for k, own in enumerate(shapes) for chain in own.strokes]
    for k, own in enumerate(shapes):
        rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(own.area)))
        chains += [(k, False, shapely.get_coordinates(ring)) for ring in rings]
    lines = arrange(segments_of([chain for _, _, chain in chains]), RESOLUTION)
    if not len(lines.pieces):
        raise InputError("It holds no lines or curves.")
    counts = [len(chain) - 1 for _, _, chain in chains]
    owner, is_stroke = np.repeat([own[:2] for own in chains], counts, axis=0)[
        lines.segment_of_piece
    ].T
    return lines.points[lines.pieces], owner, is_stroke > 0


def _enclosed_by_lines(shapes: Sequence[Painted]) -> "BaseGeometry":
    """Return the area that the stroked lines enclose.

    A closed line round a fill encloses no more than that fill, so only the others count.
    """
    import shapely

    chains = [
        chain
        for own in shapes
        for chain in own.strokes
        if own.area.is_empty or (chain[0] != chain[-1]).any()
    ]
    if not chains:
        return shapely.Polygon()
    lines = arrange(without_small_gaps(segments_of(chains), []), RESOLUTION)
    return shapely.union_all(faces_of(sides_of(lines)))
