"""The model space of DXF drawings, or else their paper space."""

import io
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.outlines.curves import Stroke, elliptic_arc, following, spline_span
from solver_core.files.read.outlines.drawing import domain_of_strokes
from solver_core.files.read.outlines.dxf_tags import repaired
from solver_core.files.read.source import Source
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Floats
from solver_core.values.limits import MAX_CORNERS, check_count

BINARY_DXF = b"AutoCAD Binary DXF"
_GUIDE_LINES = re.compile(
    r"CENT(ER|RE)|HIDDEN|PHANTOM|DASHDOT|DIVIDE|MITTE|VERDECKT|STRICHPUNKT|ISO_?(0[2-9]|1[0-5])W"
)
_CURVES = ("ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_DEEPEST = 50

# Otherwise the library's remarks on what it repaired go to the terminal.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


@dataclass(frozen=True, eq=False)
class _Placing:
    """What the members of a block take from the references that show it."""

    matrix: Floats
    """(4, 4) for rows (x, y, z, 1)"""
    layer: str = "0"
    linetype: str = ""


class _Drawing:
    def __init__(self, document: Any) -> None:
        self._document = document
        self.outlines: list[tuple[Stroke, str]] = []
        """Each stroke with its layer"""
        self.guides: list[tuple[Stroke, str]] = []
        self.ignored: Counter[str] = Counter()
        self._chain_lines = {own.dxf.name.upper() for own in document.linetypes if _is_chain(own)}

    def add(self, entities: Iterable[Any], placing: _Placing) -> None:
        for entity in entities:
            checkpoint()
            if not entity.dxf.is_supported("layer"):
                continue
            kind, layers = entity.dxftype(), self._document.layers
            name = placing.layer if entity.dxf.layer == "0" else entity.dxf.layer
            layer = layers.get(name) if layers.has_entry(name) else None
            linetype = entity.dxf.linetype.upper()
            if linetype in ("BYLAYER", "BYBLOCK"):
                of_layer = layer.dxf.linetype.upper() if layer is not None else ""
                linetype = of_layer if linetype == "BYLAYER" else placing.linetype
            # A layer that is off hides only those members of a block that take their layer from it.
            is_hidden = layer is not None and (
                layer.is_frozen() or (layer.is_off() and kind != "INSERT")
            )
            if is_hidden or entity.dxf.invisible:
                self.ignored["on hidden layers"] += 1
            elif kind == "INSERT":
                self._add_block(entity, _Placing(placing.matrix, name, linetype))
            elif strokes := list(self._strokes(entity)):
                is_guide = _GUIDE_LINES.search(linetype) or linetype in self._chain_lines
                title = name if layer is None else layer.dxf.name  # In one spelling.
                (self.guides if is_guide else self.outlines).extend(
                    (stroke.mapped(placing.matrix), title) for stroke in strokes
                )
            elif kind != "VIEWPORT":
                self.ignored[kind] += 1

    def count(self, entities: Iterable[Any], known: dict[str, int], depth: int = 0) -> int:
        """Count the lines and curves that `add` would find at most, without expanding any block."""
        total = 0
        for entity in entities:
            if entity.dxftype() in ("LWPOLYLINE", "POLYLINE"):
                total += len(entity)
            elif entity.dxftype() != "INSERT":
                total += 1
            elif depth > _DEEPEST:
                raise InputError(f"Its block {entity.dxf.name[:60]} contains itself.")
            else:
                if (name := entity.dxf.name) not in known:
                    known[name] = self.count(entity.block() or (), known, depth + 1)
                total += entity.mcount * (1 + known[name])
        return total

    def _add_block(self, insert: Any, placing: _Placing) -> None:
        if (block := insert.block()) is None or not len(block):
            self.ignored["missing or empty blocks"] += 1
            return
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            matrix = np.array(list(copy.matrix44().rows())) @ placing.matrix
            self.add(block, _Placing(matrix, placing.layer, placing.linetype))

    def _strokes(self, entity: Any) -> Iterator[Stroke]:
        kind = entity.dxftype()
        if kind == "LINE":
            yield Stroke(np.array([entity.dxf.start.xyz, entity.dxf.end.xyz]))
        elif kind in _CURVES:
            yield from _spline(entity) if kind == "SPLINE" else [_arc(entity)]
        elif kind == "LWPOLYLINE" or (
            kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline)
        ):
            if kind == "POLYLINE":
                _drop_spline_frame(entity)
            for member in entity.virtual_entities():
                checkpoint()
                yield from self._strokes(member)


def read_dxf(source: Source, notices: list[str]) -> Domain:
    from ezdxf import filemanagement, recover

    ignored: Counter[str] = Counter()
    if source.content.startswith(BINARY_DXF):
        document = filemanagement.readfile(source.path)
    else:
        document, _ = recover.read(io.BytesIO(repaired(source, ignored)), errors="ignore")
    drawing = _Drawing(document)
    sheets = map(document.layout, document.layout_names_in_taborder())
    for layout in sorted(sheets, key=lambda sheet: not sheet.is_modelspace):
        check_count(drawing.count(layout, {}), 5 * MAX_CORNERS, "lines and curves")
        drawing.add(layout, _Placing(np.eye(4)))
        if drawn := drawing.outlines or drawing.guides:
            if not layout.is_modelspace:
                notices.append(
                    f"Its model space has no lines, so the paper space “{layout.name}” was read."
                )
            break
    ignored += drawing.ignored
    if drawing.outlines and drawing.guides:
        ignored["centre or hidden lines"] = len(drawing.guides)
    listed = ", ".join(f"{count:,} {kind}" for kind, count in ignored.most_common(8))
    if not (strokes := [stroke for stroke, _ in drawn]):
        raise InputError(f"It holds no lines or curves{listed and f', only {listed}'}.")
    if ignored:
        notices.append(f"What is not an outline was ignored ({listed}).")
    extent = np.ptp(np.concatenate([stroke.corners for stroke in strokes]), axis=0)
    if extent[2] > 1e-9 * extent.max():
        notices.append("The drawing is not flat, and was projected onto the x-y plane.")
    layers = [layer for _, layer in drawn]
    domain = domain_of_strokes([stroke.corners[:, :2] for stroke in strokes], notices, layers)
    return following(domain, strokes, notices)


def _is_chain(linetype: Any) -> bool:
    """Tell whether `linetype` is a chain line.

    Long and short dashes in turn mark an axis, whatever the name and the language.
    """
    dashes = {tag.value for tag in linetype.pattern_tags.tags if tag.code == 49 and tag.value >= 0}
    return len(dashes) > 1


def _drop_spline_frame(polyline: Any) -> None:
    """Remove the corners of a spline-fit polyline's frame, which it lists among the curve's."""
    on_curve = [vertex for vertex in polyline.vertices if not vertex.dxf.flags & 16]
    if on_curve:
        polyline.vertices[:] = on_curve


def _arc(entity: Any) -> Stroke:
    """Return the stroke of an arc, circle or ellipse."""
    start, end, period = 0.0, 360.0, 360.0
    if entity.dxftype() == "ARC":
        start, end = entity.dxf.start_angle, entity.dxf.end_angle
    elif entity.dxftype() == "ELLIPSE":
        start, end, period = entity.dxf.start_param, entity.dxf.end_param, 2 * np.pi
    span = (end - start) % period
    # 2π is written with as few as two decimals. An arc just short of that may also run through 0.
    is_rounded = abs(end - start - period) < (0.005 if period < 360 else 1e-4)
    if is_rounded or (span <= 1e-9 and end != start):
        span = period
    point_at = partial(_points, entity.vertices, start, start + span)
    arc = elliptic_arc(point_at, 2 * np.pi * span / period)
    if span == period:
        arc.corners[-1] = arc.corners[0]
    return arc


def _spline(entity: Any) -> Iterator[Stroke]:
    """Yield a stroke for each span between two knots, since spans may differ widely in length."""
    if not (len(entity.control_points) or len(entity.fit_points) > 1):
        return
    spline = _closed_if_flagged(entity)
    if spline.degree == 1:
        yield Stroke(np.array([point.xyz for point in spline.control_points]))
        return
    knots = spline.knots()[spline.degree : spline.count + 1]
    for start, end in pairwise(dict.fromkeys(knots)):
        checkpoint()
        point_at = partial(_points, spline.points, start, end)
        yield spline_span(point_at, 16, partial(_weights, spline, start, end))


def _weights(spline: Any, start: float, end: float, shares: Floats) -> Floats:
    """Evaluate a rational spline's denominator at `shares` of the span from `start` to `end`."""
    if not spline.is_rational:
        return np.ones_like(shares)
    from scipy.interpolate import BSpline

    denominator = BSpline(np.array(spline.knots()), np.array(spline.weights()), spline.degree)
    return np.asarray(denominator(start + (end - start) * shares.clip(0, 1 - 1e-13)))


def _closed_if_flagged(entity: Any) -> Any:
    """Return the spline of `entity`, closed if its flag says so.

    Some programs flag a spline as closed, and do not repeat its first points at its end.
    """
    from ezdxf.math import closed_uniform_bspline, fit_points_to_cad_cv

    spline = entity.construction_tool()
    ends = np.array(
        _points(
            spline.points,
            spline.knots()[spline.degree],
            spline.knots()[spline.count],
            np.arange(2.0),
        )
    )
    size = np.ptp([point.xyz for point in spline.control_points], axis=0).max()
    if not entity.closed or np.ptp(ends, axis=0).max() <= 1e-3 * size:
        return spline
    if len(entity.control_points):
        return closed_uniform_bspline(spline.control_points, spline.order, spline.weights() or None)
    fit = np.array(entity.fit_points)
    tangent = fit[1] - fit[-1]
    return fit_points_to_cad_cv([*fit, fit[0]], [tangent, tangent])


def _points(points_at: Any, start: float, end: float, shares: Floats) -> list[Any]:
    return [point.xyz for point in points_at((start * (1 - shares) + end * shares).tolist())]
