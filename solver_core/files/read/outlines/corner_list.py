"""Text and CSV lists of corners."""

import re
from itertools import pairwise

import numpy as np

from solver_core.domain.arrangement import arrange, chain_segments
from solver_core.domain.linework import (
    chain_shapes,
    corners_of,
    faces_left_of,
    ring_shapes,
    sides_of,
)
from solver_core.domain.shapes import Domain, Shape
from solver_core.domain.validity import check_domain
from solver_core.errors import InputError
from solver_core.files.read.outlines.airfoil import airfoil_corners, without_lednicer_counts
from solver_core.files.read.source import Source
from solver_core.files.read.table import Table, read_table, tell_skipped
from solver_core.mesh.boundary import cross
from solver_core.mesh.initial import check_coordinates
from solver_core.values.arrays import Floats, Point
from solver_core.values.limits import MAX_CORNERS, check_count

_AXES = (r"x|e|east(ing)?|lon(g|gitude)?", r"y|n|north(ing)?|lat(itude)?")
_WITH_TWO_NUMBERS = re.compile(r"(?m)^[^\d\n#%!/]*+[\d.]++[^\d\n#%!/]++\d")
_MOST_TITLES = 10


def read_corner_list(source: Source, notices: list[str]) -> Domain:
    """Read a list of corners as one ring, or as several if each ends on its first corner.

    A ring inside another is a hole.
    """
    text = source.text.strip()
    if "\n" not in text:
        text = re.sub(r"[)\]]\s*,?\s*[(\[]|;", "\n", text)
    if (count := len(_WITH_TWO_NUMBERS.findall(text))) > MAX_CORNERS + _MOST_TITLES:
        check_count(count, MAX_CORNERS, "lines with corners")
    if (airfoil := airfoil_corners(text, notices)) is not None:
        return Domain(tuple(_shapes(_rings(corners_of(airfoil)), notices)))
    table = read_table(text)
    if not len(table.numbers):
        raise InputError(
            "It is in no format that CRAFEM reads, and it has no lines with an x and a y."
        )
    tell_skipped(table.skipped, notices)
    points = without_lednicer_counts(_coordinates(table, notices))
    check_count(len(points), MAX_CORNERS, "corners")
    check_coordinates(points)
    return Domain(tuple(_shapes(_rings(corners_of(points)), notices)))


def _coordinates(table: Table, notices: list[str]) -> Floats:
    numbers = table.numbers
    words = [re.split(r"[\W_]+", heading.lower()) for heading in table.headings]
    for patterns in (("x", "y"), _AXES):
        x, y = (
            [k for k, own in enumerate(words) if any(re.fullmatch(axis, word) for word in own)]
            for axis in patterns
        )
        if len(x) == len(y) == 1 and x != y:
            return numbers[:, x + y]
    count = numbers.shape[1]
    if count > 2 and numbers[0, 0] in (0, 1) and (np.diff(numbers[:-1, 0]) == 1).all():
        notices.append("The first column was taken for the corners' numbers.")
        numbers = numbers[:, 1:]
    if numbers.shape[1] == 3 and np.ptp(numbers[:, 2]) == 0:
        notices.append("The constant z was dropped.")
        numbers = numbers[:, :2]
    if numbers.shape[1] > 2:
        raise InputError(
            f"It is ambiguous which of its {count} columns are x and y. Name them in a first "
            "line; with decimal commas, separate the numbers by semicolons."
        )
    return numbers


def _rings(corners: tuple[Point, ...]) -> list[Floats]:
    """Split the corners into rings, each counter-clockwise from its lowest corner.

    How a ring was saved makes no difference.
    """
    points = np.array(corners)
    # A computed ring, such as a circle from 0 to 2π, closes only up to rounding.
    gap = 1e-12 * np.ptp(points, axis=0).max()
    starts = [0]
    for index, (x, y) in enumerate(corners):
        if index > starts[-1] + 2:
            first_x, first_y = corners[starts[-1]]
            if max(abs(x - first_x), abs(y - first_y)) <= gap:
                starts.append(index + 1)
    if 0 < len(points) - starts[-1] < 3 and len(starts) > 1:
        starts.pop()  # It came back to its first corner only to go on into a slit.
    rings = [points[start : end - 1] for start, end in pairwise(starts)]
    if starts[-1] < len(points):
        rest = points[starts[-1] :]
        rings.append(rest[:-1] if len(rest) > 1 and (rest[0] == rest[-1]).all() else rest)
    for index, ring in enumerate(rings):
        spokes = ring - ring[0]
        if cross(spokes, np.roll(spokes, -1, axis=0)).sum() < 0:
            ring = ring[::-1]
        rings[index] = np.roll(ring, -np.lexsort(ring.T)[0], axis=0)
    return rings


def _shapes(rings: list[Floats], notices: list[str]) -> list[Shape]:
    import shapely

    outlines, slits = [], []
    for ring in rings:
        outline, lips = _without_slits(ring)
        outlines += outline
        slits += lips
    if slits:
        notices.append("Where the outline runs out and back along one line, a slit was made.")
    check_domain(Domain(tuple(outlines)))
    if len(rings) == 1:
        return outlines + slits
    notices.append(f"{len(rings):,} rings were found; one inside another is a hole.")
    polygons = np.array([shapely.Polygon(shape.corners) for shape in outlines])
    inner, outer = shapely.STRtree(polygons).query(polygons, predicate="within")
    areas = shapely.area(polygons)
    depth = np.bincount(inner[areas[inner] < areas[outer]], minlength=len(polygons))
    return [
        Shape("cut" if depth[index] % 2 else "add", outlines[index].corners)
        for index in np.argsort(depth, kind="stable")
    ] + slits


def _without_slits(ring: Floats) -> tuple[list[Shape], list[Shape]]:
    """Return the ring without the stretches that it runs along twice, and those as slits."""
    import shapely

    plain = [Shape("add", corners_of(ring))]
    if len(ring) < 4 or shapely.is_simple(shapely.LinearRing(ring)):
        return plain, []
    lines = arrange(chain_segments(ring, closed=True))
    sides = sides_of(lines)
    distinct = set(sides)
    lips = [side for side in sides if side[::-1] in distinct]
    faces = faces_left_of(sides)
    crosses = len(lines.points) > len(set(plain[0].corners))
    if crosses or not lips or len(faces) != 1:
        return plain, []
    return ring_shapes(faces), chain_shapes("slit", lips)
