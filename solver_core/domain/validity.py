"""The faults that a single shape can have."""

import re
from typing import TYPE_CHECKING

import numpy as np

from solver_core.domain.arcs import chords_of
from solver_core.domain.separation import separated
from solver_core.domain.shapes import RING_ROLES, Curves, Domain, Shape
from solver_core.errors import InputError
from solver_core.mesh.boundary import cross
from solver_core.mesh.conformity import fault_at
from solver_core.mesh.initial import check_coordinates
from solver_core.values.arrays import Floats
from solver_core.values.limits import MAX_CORNERS, check_count

if TYPE_CHECKING:
    from shapely import Geometry

_FAULTS = {
    "Self-intersection": "The outline crosses or runs along itself at {}.",
    "Ring Self-intersection": "The outline touches or doubles back on itself at {}.",
    "Hole lies outside shell": "The hole at {} lies outside its polygon.",
    "Holes are nested": "The hole at {} lies inside another hole.",
    "Nested shells": "The polygon at {} lies inside another one.",
    "Interior is disconnected": "Holes cut the polygon apart at {}.",
    "Too few points in geometry component": "The ring at {} has fewer than three corners.",
}


def check_domain(domain: Domain) -> None:
    """Refuse a domain past the limits, or with a shape that is faulty in itself."""
    check_count(sum(len(shape.corners) for shape in domain.shapes), MAX_CORNERS, "corners")
    if domain.mesh_size is not None and not 0 < domain.mesh_size < np.inf:
        raise InputError("The mesh size must be a positive number.", field="mesh_size")
    for shape in domain.shapes:
        check_shape(shape, domain.curves)
    if not any(shape.role == "add" for shape in domain.shapes):
        raise InputError("The domain is empty: it needs a closed outline.")


def check_polygon(polygon: "Geometry") -> None:
    """Refuse an invalid polygon, saying what is wrong and where."""
    import shapely

    if found := re.fullmatch(r"(.+)\[(\S+) (\S+).*\]", shapely.is_valid_reason(polygon) or ""):
        message = _FAULTS.get(found[1], f"The polygon is invalid at {{}}: {found[1].lower()}.")
        raise fault_at(np.array([float(found[2]), float(found[3])]), message)


def check_shape(shape: Shape, curves: Curves = "polygon") -> None:
    """Refuse a shape that crosses itself, is degenerate or has unusable coordinates."""
    import shapely

    if len(shape.corners) < shape.fewest_corners:
        kind = "ring" if shape.role in RING_ROLES else shape.role
        raise InputError(
            f"A {kind} has too few corners: it needs {shape.fewest_corners}.",
            place=shape.corners[0] if shape.corners else None,
        )
    corners = np.array(shape.corners, dtype=float)
    check_coordinates(corners)
    if shape.sides and len(shape.sides) != shape.n_sides:
        raise fault_at(corners[0], "The shape at {} does not have one name for each side.")
    repeated = (corners == np.roll(corners, -1, axis=0)).all(axis=1)[: shape.n_sides]
    if repeated.any():
        raise fault_at(corners[repeated.argmax()], "Two corners in a row coincide at {}.")
    if shape.has_curves:
        chords = chords_of(shape)
        corners = chords.ends[:, 0]
        if curves == "follow" and shape.role in RING_ROLES and not _is_simple(corners):
            corners = separated(chords)[0].ends[:, 0]  # The chords may cross though no curve does.
    if shape.role in RING_ROLES:
        spokes = corners - corners[0]
        longest = spokes[np.hypot(*spokes.T).argmax()]
        if np.abs(cross(spokes, longest)).max() <= 1e-12 * (longest @ longest):
            raise fault_at(corners[1], "The ring at {} has no area: its corners lie on one line.")
        check_polygon(shapely.Polygon(corners))


def _is_simple(corners: Floats) -> bool:
    import shapely

    return len(corners) > 2 and shapely.Polygon(corners).is_valid
