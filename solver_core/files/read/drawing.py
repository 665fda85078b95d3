"""What the strokes of a drawing enclose, and curves as polygons."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from solver_core.arrays import Floats
from solver_core.domain.arrangement import arrange, chain_segments
from solver_core.domain.linework import faces_of, sides_of, union_shapes
from solver_core.domain.shapes import Domain
from solver_core.errors import InputError, point_text
from solver_core.limits import MAX_CORNERS, check_count
from solver_core.mesh.boundary import cross
from solver_core.mesh.conformity import fault_at
from solver_core.mesh.initial import check_coordinates

SIDES_PER_TURN = 64
CURVES_NOTICE = f"Curves became polygons, with about {SIDES_PER_TURN} sides to a full turn."
_GAP = 1e-6
"""Ends that are closer than this share of the drawing's size meet."""


def flattened(point_at: Callable[[Floats], ArrayLike], samples: int = SIDES_PER_TURN) -> Floats:
    """(n, 2) corners on a curve over [0, 1], as many as its turning calls for."""
    steps = np.diff(point_at(np.linspace(0, 1, samples + 1)), axis=0)
    turns = np.arctan2(cross(steps[:-1], steps[1:]), (steps[:-1] * steps[1:]).sum(axis=1))
    full_turns = np.abs(turns).sum() * samples / (samples - 1) / (2 * np.pi)
    count = max(1, math.ceil(SIDES_PER_TURN * full_turns - 0.01))
    return np.array(point_at(np.linspace(0, 1, count + 1)), dtype=float)


def domain_of_strokes(strokes: Sequence[Floats], notices: list[str]) -> Domain:
    """The faces between chains (n, 2) of corners; one that floats inside another is a hole."""
    import shapely

    strokes = [stroke for stroke in strokes if len(stroke) > 1]
    if not strokes:
        raise InputError("It holds no lines or curves.")
    segments = np.concatenate([chain_segments(stroke) for stroke in strokes])
    check_count(len(segments), MAX_CORNERS, "corners")
    check_coordinates(segments.reshape(-1, 2))
    lines = arrange(segments, _GAP)
    sides = sides_of(lines)
    faces = np.array(faces_of(sides), dtype=object)
    degree = np.bincount(np.unique(np.sort(lines.pieces), axis=0).ravel(), minlength=1)
    if not len(faces):
        raise fault_at(
            lines.points[(degree == 1).argmax()], "Its lines enclose nothing: one ends at {}."
        )
    if (degree == 1).any():
        loose_end = point_text(tuple(lines.points[(degree == 1).argmax()]))
        notices.append(
            f"Some lines close no outline, as at {loose_end}. Those inside the domain became "
            "mesh edges, and the others were ignored."
        )
    filled = shapely.polygons(shapely.get_exterior_ring(faces))
    _, inner = shapely.STRtree(shapely.point_on_surface(faces)).query(filled, predicate="contains")
    is_material = np.bincount(inner, minlength=len(faces)) % 2 == 1
    return Domain(tuple(union_shapes(list(faces[is_material]), sides)))
