"""Turning the holes of a domain into regions."""

from dataclasses import replace
from itertools import groupby
from typing import TYPE_CHECKING

from solver_core.domain.arcs import chords_of, chords_of_all
from solver_core.domain.arrangement import tolerance_of
from solver_core.domain.edit import named
from solver_core.domain.linework import ring_shapes
from solver_core.domain.restoring import with_curves_restored
from solver_core.domain.shapes import Domain, Shape
from solver_core.runtime.cancel import checkpoint

if TYPE_CHECKING:
    from shapely import Geometry, Polygon


def holes_as_regions(domain: Domain) -> Domain | None:
    """Fill each hole and make it a region, as well as each island in it; None without any hole.

    A cut-out that reaches the outside is a notch, and stays. A circle stays a circle.
    """
    import shapely

    shapes = list(named(domain).shapes)
    if not (rims := _hole_rims(shapes)):
        return None
    filled = shapely.union_all([_covered(shapes), *rims])
    shapely.prepare(filled := filled.buffer(1e-9 * filled.length, join_style="mitre"))
    holes = [shape for shape in shapes if shape.role == "cut" and filled.covers(_inside(shape))]
    gone = set(holes)
    shapes = [shape for shape in shapes if shape not in gone]
    # Other holes lie between several outlines, or are a part of a notch.
    added = ring_shapes(_hole_rims(shapes))
    if added and domain.follows_curves:
        curves, _ = chords_of_all(shapes)
        tolerance = tolerance_of(curves.ends[:, 0])
        added = list(
            with_curves_restored(Domain(tuple(added)), curves, tolerance, tolerance).shapes
        )
    shapely.prepare(void := shapely.union_all(rims).buffer(1e-9 * filled.length))
    within = [own for own in shapes if own.role in ("add", "region") and void.covers(_inside(own))]
    taken = shapely.union_all([_inside(shape) for shape in within if shape.role == "region"])
    inner = [own for own in within if own.role == "region" or not taken.covers(_inside(own))]
    new = [replace(shape, role="region", sides=()) for shape in (*holes, *added, *inner)]
    moved = set(within)
    kept = [shape for shape in shapes if shape not in moved or shape.role == "add"]
    kept = [replace(shape, name="") if shape in moved else shape for shape in kept]
    # The later of two regions counts, so the smaller ones come last.
    regions = sorted(new, key=lambda shape: -_inside(shape).area)
    return named(replace(domain, shapes=(*kept, *added, *regions)))


def _inside(ring: Shape) -> "Polygon":
    import shapely

    return shapely.Polygon(chords_of(ring).ends[:, 0])


def _covered(shapes: list[Shape]) -> "Geometry":
    import shapely

    covered: Geometry = shapely.Polygon()
    for role, alike in groupby(shapes, lambda shape: shape.role):
        checkpoint()
        if role in ("add", "cut"):
            rings = shapely.union_all([_inside(shape) for shape in alike])
            covered = (shapely.union if role == "add" else shapely.difference)(covered, rings)
    return covered


def _hole_rims(shapes: list[Shape]) -> list["Polygon"]:
    """Return the polygon that the rim of each hole surrounds, islands included."""
    import shapely

    pieces = shapely.get_parts(_covered(shapes))
    return [shapely.Polygon(rim) for piece in pieces for rim in piece.interiors]
