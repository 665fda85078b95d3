"""The geometry of FEMM's problems: magnetics, electrostatics, heat flow and current flow.

A line "[Key] = value" starts each section. Points count from 0; properties count from 1.
"""

import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from solver_core.domain.arrangement import arrange, chain_segments, tolerance_of
from solver_core.domain.chords import Chords
from solver_core.domain.linework import (
    chain_shapes,
    corners_of,
    faces_of,
    region_shapes,
    sides_of,
    union_shapes,
)
from solver_core.domain.meshing import DEFAULT_REGION
from solver_core.domain.restoring import with_curves_restored
from solver_core.domain.shapes import Domain, Shape
from solver_core.errors import InputError, point_text
from solver_core.files.read.meshes.groups import listing, tell_ignored
from solver_core.files.read.meshes.numbers import Numbering, Rows, number_rows, section
from solver_core.files.read.outlines.curves import SIDES_PER_TURN, unless_faulty
from solver_core.files.read.source import Source
from solver_core.mesh.bends import arc_bends
from solver_core.mesh.initial import check_coordinates
from solver_core.values.arrays import Floats, Ints
from solver_core.values.limits import MAX_CORNERS, check_count

if TYPE_CHECKING:
    from shapely import Polygon

_FIXED_VALUE = "0"
"""The type of boundary that prescribes the potential or the temperature"""


class _Problem:
    def __init__(self, text: str) -> None:
        words = re.split(r"(?m)^[ \t]*\[(\w+)\][ \t]*=?(.*)", text)
        self._values = {k.lower(): v.strip() for k, v in zip(words[1::3], words[2::3], strict=True)}
        self._bodies = {k.lower(): v for k, v in zip(words[1::3], words[3::3], strict=True)}
        self.has_conductors = "conductorprops" in self._values

    def value(self, key: str) -> str:
        return self._values.get(key.lower(), "")

    def rows(self, key: str) -> Rows:
        """Parse the rows of numbers in a section.

        A row may end in a formula, which stands in quotes.
        """
        body = re.sub(r'".*', "", self._bodies.get(key.lower(), ""))
        with section(f"[{key}]"):
            check_count(count := int(self.value(key) or 0), MAX_CORNERS, "corners")
            return number_rows(body).first(count)

    def properties(self, key: str, field: str) -> list[str]:
        """Return the `field` of each property in a section, after "" for none."""
        found = re.findall(rf"(?i)<{field}>[ \t]*=(.*)", self._bodies.get(key.lower(), ""))
        return ["", *(own.strip().removeprefix('"').removesuffix('"').strip() for own in found)]


def read_femm(source: Source, notices: list[str]) -> Domain:
    """Read the domain that FEMM's segments and arcs enclose, less faces labelled "<No Mesh>"."""
    import shapely

    problem = _Problem(source.text)
    if not problem.value("NumBlockLabels"):
        raise InputError("It is cut short: its section [NumBlockLabels] is missing.")
    straight, arcs = problem.rows("NumSegments"), problem.rows("NumArcSegments")
    if not len(straight) + len(arcs):
        raise InputError("It has no segments or arcs, so it encloses nothing.")
    check_coordinates(points := problem.rows("NumPoints").columns(0, 2))
    ends = Numbering(np.arange(len(points)), "point").index(
        np.vstack([straight.columns(0, 2), arcs.columns(0, 2)])
    )
    holes, labels = problem.rows("NumHoles").columns(0, 2), problem.rows("NumBlockLabels")
    seeds = np.vstack([holes, labels.columns(0, 2)])
    coarse = np.full(len(arcs), 360 / SIDES_PER_TURN)
    # A label between an arc and its chord would land in another face. FEMM's own division has none.
    for steps in (coarse, np.clip(arcs.columns(3, 1)[:, 0], 0.1, coarse)):
        chords = _chords(points[ends], arcs.columns(2, 1)[:, 0], steps)
        lines = arrange(chords.ends)
        line_of_piece = chords.side[lines.segment_of_piece]
        faces = faces_of(sides := sides_of(lines))
        face_of_seed = _face_at(faces, seeds)
        if sorted(face_of_seed) == list(range(len(faces))):
            break
    void = set(face_of_seed[: len(holes)])
    if not (material := [index for index in range(len(faces)) if index not in void]):
        raise InputError("Its segments and arcs enclose nothing but holes, or do not close.")
    _tell_physics(problem, notices)

    name_of_line, is_fixed = _line_names(problem, straight, arcs)
    names = {side: name_of_line[line] for side, line in zip(sides, line_of_piece, strict=True)}
    names = {(min(side), max(side)): name for side, name in names.items() if name}
    fixed = {
        (min(s), max(s)) for s, line in zip(sides, line_of_piece, strict=True) if is_fixed[line]
    }
    solid = [faces[index] for index in material]
    shapely.prepare(union := shapely.union_all(solid))
    inner = [side for side in names if union.contains(shapely.LineString(side))]
    slits = [side for side in inner if side in fixed]
    shapes = union_shapes(solid, list({(min(s), max(s)) for s in sides} - set(slits)), names)
    shapes += chain_shapes("slit", slits, names)
    if slits:
        listed = listing(names[side] for side in slits)
        notices.append(f"Conductors and fixed values inside the domain became slits: {listed}.")
    tell_ignored(
        "Other conditions inside the domain", (names[s] for s in inner if s not in fixed), notices
    )

    region_of_face = _region_names(problem, labels, face_of_seed[len(holes) :])
    default = region_of_face.pop(None, "")
    if not default and (bare := [index for index in material if index not in region_of_face]):
        spot = faces[bare[0]].point_on_surface()
        place = point_text((spot.x, spot.y))
        notices.append(f"Faces without a block label were kept, as at {place}.")
    if default or any(region_of_face.values()):
        shapes += region_shapes(
            (faces[index], region_of_face.get(index, default) or DEFAULT_REGION)
            for index in material
        )
    if len(loose := np.delete(points, ends.ravel(), axis=0)):
        shapes.append(Shape("point", corners_of(loose)))
    polygon, tolerance = Domain(tuple(shapes)), tolerance_of(lines.points)
    curved = with_curves_restored(polygon, chords, tolerance, tolerance)
    return unless_faulty(curved, polygon, notices)


def _tell_physics(problem: _Problem, notices: list[str]) -> None:
    unit = problem.value("LengthUnits")[:20]
    notices.append(
        "Only the geometry and the names were read. The physics was left out: enter materials, "
        "sources and boundary conditions here." + f" Lengths are in {unit}." * bool(unit)
    )
    if problem.value("ProblemType").lower().startswith("axi"):
        notices.append("The problem is axisymmetric, but CRAFEM solves a plane one.")


def _chords(ends: Floats, angles: Floats, steps: Floats) -> Chords:
    """Divide lines (n, 2, 2), of which the last are arcs. A chord's side is its line."""
    count = len(ends) - len(angles)
    if not ((angles > 0) & (angles < 360)).all():
        raise InputError("The angle of an arc must lie between 0° and 360°.")
    check_count(count + int((angles / steps).sum()), MAX_CORNERS, "corners")
    chains = [
        chain_segments(_arc_corners(*own)) for own in zip(ends[count:], angles, steps, strict=True)
    ]
    counts = np.array([1] * count + list(map(len, chains)))
    line = np.repeat(np.arange(len(ends)), counts)
    turns = np.radians(np.r_[np.zeros(count), angles]) / counts
    return Chords(np.concatenate([ends[:count], *chains]), arc_bends(turns)[line], line)


def _arc_corners(ends: Floats, degrees: float, step: float) -> Floats:
    """Return (n, 2) corners at most `step` degrees apart on a counter-clockwise arc."""
    start, end = ends @ (1, 1j)
    turns = np.radians(np.linspace(0, degrees, max(1, math.ceil(degrees / step - 0.01)) + 1))
    along = start + (end - start) * np.expm1(1j * turns) / np.expm1(1j * turns[-1])
    return np.vstack([ends[0], np.column_stack([along.real, along.imag])[1:-1], ends[1]])


def _face_at(faces: Sequence["Polygon"], points: Floats) -> list[int]:
    """Return the index of the face around each point, or −1."""
    import shapely

    tree = shapely.STRtree(np.array(faces, dtype=object))
    found = dict(tree.query(np.asarray(shapely.points(points)), "within").T.tolist())
    return [found.get(index, -1) for index in range(len(points))]


def _looked_up(names: list[str], numbers: Ints) -> list[str]:
    """Return the name for each of `numbers`, or "" if no property has it, as FEMM does."""
    return [names[number] if 0 < number < len(names) else "" for number in numbers.tolist()]


def _line_names(problem: _Problem, straight: Rows, arcs: Rows) -> tuple[list[str], list[bool]]:
    """Return each segment's and arc's conductor or boundary, and whether it holds u constant."""
    numbers = np.r_[straight.column(3), arcs.column(4)]
    boundaries = _looked_up(problem.properties("BdryProps", "BdryName"), numbers)
    kinds = _looked_up(problem.properties("BdryProps", "BdryType"), numbers)
    numbers = (
        np.r_[_optional_column(straight, 6), _optional_column(arcs, 7)] * problem.has_conductors
    )
    conductors = _looked_up(problem.properties("ConductorProps", "ConductorName"), numbers)
    return (
        [conductor or name for conductor, name in zip(conductors, boundaries, strict=True)],
        [bool(own) or kind == _FIXED_VALUE for own, kind in zip(conductors, kinds, strict=True)],
    )


def _optional_column(rows: Rows, column: int) -> Ints:
    """Return a column that older versions leave out, with 0 for them."""
    values, is_there = np.zeros(len(rows), dtype=np.int64), rows.widths > column
    values[is_there] = rows[is_there].columns(column, 1)[:, 0]
    return values


def _region_names(problem: _Problem, labels: Rows, faces: list[int]) -> dict[int | None, str]:
    """Return the material of each face with a label, and under None that of the default label.

    Blocks of one material with different circuits, turns or magnetisations are numbered.
    """
    materials = _looked_up(problem.properties("BlockProps", "BlockName"), labels.column(2))
    is_magnetic = not problem.has_conductors and (labels.widths > 6).all()
    circuits, directions, turns = (_optional_column(labels, k) * is_magnetic for k in (4, 5, 7))
    sources = np.column_stack([circuits, directions, turns * (circuits > 0)]).tolist()
    kinds: dict[str, list[list[int]]] = {}
    for material, own in zip(materials, sources, strict=True):
        if own not in kinds.setdefault(material, []):
            kinds[material].append(own)
    names: dict[int | None, str] = {}
    flags = _optional_column(labels, 8 if is_magnetic else 5)
    for face, material, own, flag in zip(faces, materials, sources, flags, strict=True):
        is_shared = material and len(kinds[material]) > 1
        names[face] = f"{material} {kinds[material].index(own) + 1}" if is_shared else material
        if flag & 2:
            names[None] = names[face]
    return names
