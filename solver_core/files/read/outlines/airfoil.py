"""Airfoil tables in Selig's and Lednicer's order, with the titles and notes that they come with."""

import re

import numpy as np

from solver_core.errors import point_text
from solver_core.files.read.table import tell_skipped
from solver_core.values.arrays import Floats
from solver_core.values.limits import MAX_CORNERS

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
# NACA's reports print dots for an ordinate that is not given, and brackets around a nominal one.
_ROW = re.compile(rf"({_NUMBER})(?:\s+|\s*,\s+|(?<=\.\d{{4}}),)(?:\(?({_NUMBER})\)?|\.{{3,}})")
_PLOT_RANGE = re.compile(rf"{_NUMBER}(\s+{_NUMBER}){{3,4}}")
_LARGEST_LOOP = 1e-3
"""The share of the area that the surfaces may enclose after they have crossed."""


def airfoil_corners(text: str, notices: list[str]) -> Floats | None:
    """Return the (n, 2) corners of an airfoil, or None.

    The text must be one table that runs once round a chord of 1 or 100.
    """
    lines = [line for line in map(str.strip, text.split("\n")) if line]
    rows = [_ROW.fullmatch(line) for line in lines]
    listed = [index for index, row in enumerate(rows) if row]
    if not 4 <= len(listed) <= MAX_CORNERS:
        return None
    start = listed[0]
    end = next((index for index in range(start, len(rows)) if not rows[index]), len(rows))
    table = np.array([(row[1], row[2] or "nan") for row in rows[start:end] if row], dtype=float)
    points = without_lednicer_counts(table)
    is_given = ~np.isnan(points[:, 1])
    chord = 100 if points[:, 0].max() > 50 else 1
    if len(listed) > end - start + 2 or not _runs_round(points[is_given] / chord):
        return None
    # What borders on the table is a damaged row if it starts as one, and the table lacks its end.
    for neighbour, corner in ((lines[:start][-1:], points[0]), (lines[end : end + 1], points[-1])):
        if neighbour and _is_like_a_row(neighbour[0], corner[0], chord):
            return None
    tell_skipped(lines[:start] + lines[end:], notices)
    if not is_given.all():
        notices.append(f"Stations without an ordinate were skipped ({np.sum(~is_given):,}).")
    return _without_loops(points[is_given], chord, notices)


def without_lednicer_counts(points: Floats) -> Floats:
    """Turn a table in Lednicer's order into a ring, and leave any other as it is.

    That order gives two counts, then each surface from the leading edge on.
    """
    upper, lower = points[0]
    if not min(upper, lower) >= 3 or upper % 1 or upper + lower != len(points) - 1:
        return points
    top, bottom = points[1 : int(upper) + 1], points[int(upper) + 1 :]
    if (
        (np.diff(top[:, 0]) < 0).any()
        or (np.diff(bottom[:, 0]) < 0).any()
        or top[0, 0] != bottom[0, 0]
    ):
        return points
    return np.vstack([top[::-1], bottom])


def _runs_round(points: Floats) -> bool:
    """Tell whether the points run from the trailing edge to the nose and back.

    They may make no other turn to speak of.
    """
    if len(points) < 4 or not np.abs(points).max() < 1.05:
        return False
    x = points[:, 0]
    is_slender = np.ptp(points[:, 1]) < 0.9
    is_once = np.abs(np.diff(x)).sum() < 2.2 * np.ptp(x)
    return bool(is_slender and is_once and min(x[0], x[-1]) > 0.89 and abs(x.min()) < 0.05)


def _is_like_a_row(line: str, x: float, chord: float) -> bool:
    words = line.replace(",", " ").split()
    if _PLOT_RANGE.fullmatch(line) or len(words) > 2:
        return False
    if re.fullmatch(_NUMBER, words[0]):
        return min(x, chord) <= float(words[0]) <= 1.05 * chord and x < chord
    return x < 0.999 * chord and re.fullmatch(r"[-+.\d]*\w?[-+.\d]*\.[\w.]*", words[0]) is not None


def _without_loops(points: Floats, chord: float, notices: list[str]) -> Floats:
    """Cut off the small loops at a sharp trailing edge.

    Rounding can make the surfaces cross there. The airfoil then ends at the crossing.
    """
    import shapely

    polygon = shapely.Polygon(points)
    if polygon.is_valid:
        return points
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(polygon)))
    body, *loops = sorted(parts, key=lambda part: -part.area)
    is_slight = sum(loop.area for loop in loops) < _LARGEST_LOOP * body.area
    if not (loops and is_slight and all(loop.bounds[0] > 0.8 * chord for loop in loops)):
        return points
    corners = shapely.get_coordinates(body.exterior)
    place = point_text(tuple(corners[corners[:, 0].argmax()]))
    notices.append(f"The surfaces meet before the trailing edge, so the airfoil ends at {place}.")
    return corners
