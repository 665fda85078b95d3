"""The model space of DXF drawings."""

import io
import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from solver_core.arrays import Floats
from solver_core.cancel import checkpoint
from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.drawing import (
    CURVES_NOTICE,
    SIDES_PER_TURN,
    domain_of_strokes,
    flattened,
)
from solver_core.files.read.source import Source
from solver_core.limits import MAX_CORNERS, check_count

BINARY_DXF = b"AutoCAD Binary DXF"
_GUIDE_LINES = ("CENTER", "HIDDEN", "PHANTOM", "DASHDOT")

# Otherwise the library's remarks on what it repaired go to the terminal.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def read_dxf(source: Source, notices: list[str]) -> Domain:
    from ezdxf import filemanagement, recover

    if source.content.startswith(BINARY_DXF):
        document = filemanagement.readfile(source.path)
    elif source.text.rstrip().endswith("EOF"):
        trimmed = "".join(line.strip() + "\n" for line in source.text.strip().split("\n"))
        document, _ = recover.read(io.BytesIO(trimmed.encode()), errors="ignore")
    else:
        raise InputError("It is cut short: a DXF file ends with EOF.")
    ignored: Counter[str] = Counter()
    strokes = []
    for count, entity in enumerate(_entities(document, document.modelspace(), ignored)):
        checkpoint()
        check_count(count, MAX_CORNERS, "or more lines and curves")
        if entity.dxftype() == "LINE":
            strokes.append(np.array([entity.dxf.start.xyz, entity.dxf.end.xyz]))
        elif entity.dxftype() in ("ARC", "CIRCLE", "ELLIPSE", "SPLINE"):
            strokes.append(_curve(entity))
            notices.append(CURVES_NOTICE)
        elif entity.dxftype() not in ("INSERT", "LWPOLYLINE", "POLYLINE"):
            ignored[entity.dxftype()] += 1
    if ignored:
        listed = ", ".join(f"{count:,} {kind}" for kind, count in ignored.most_common(5))
        notices.append(f"What is not an outline was ignored ({listed}).")
    if strokes:
        extent = np.ptp(np.concatenate(strokes), axis=0)
        if extent[2] > 1e-9 * extent.max():
            notices.append("The drawing is not flat, and was projected onto the x-y plane.")
    return domain_of_strokes([stroke[:, :2] for stroke in strokes], notices)


def _entities(document: Any, entities: Iterable[Any], ignored: Counter[str]) -> Iterator[Any]:
    """The visible entities, each block reference and polyline followed by its members."""
    for entity in entities:
        if not entity.dxf.is_supported("layer"):
            continue
        linetype = entity.dxf.linetype.upper()
        is_hidden = bool(entity.dxf.invisible)
        if document.layers.has_entry(entity.dxf.layer):
            layer = document.layers.get(entity.dxf.layer)
            is_hidden |= layer.is_off() or layer.is_frozen()
            linetype = layer.dxf.linetype.upper() if linetype == "BYLAYER" else linetype
        if is_hidden or linetype.startswith(_GUIDE_LINES):
            ignored["hidden or guide lines"] += 1
            continue
        yield entity
        if entity.dxftype() == "INSERT" and entity.mcount > 1:
            yield from _entities(document, entity.multi_insert(), ignored)
        elif entity.dxftype() in ("INSERT", "LWPOLYLINE", "POLYLINE"):
            yield from _entities(document, entity.virtual_entities(), ignored)


def _curve(entity: Any) -> Floats:
    """(n, 3) corners on an arc, circle, ellipse or spline."""
    samples = SIDES_PER_TURN
    if entity.dxftype() == "SPLINE":
        spline = entity.construction_tool()
        if spline.degree == 1:
            return np.array([point.xyz for point in spline.control_points])
        samples = max(samples, 8 * spline.count)
        start, end = spline.knots()[spline.degree], spline.knots()[spline.count]
        points_at = spline.points
    else:
        start, end, period = 0.0, 360.0, 360.0
        if entity.dxftype() == "ARC":
            start, end = entity.dxf.start_angle, entity.dxf.end_angle
        elif entity.dxftype() == "ELLIPSE":
            start, end, period = entity.dxf.start_param, entity.dxf.end_param, 2 * np.pi
        span = (end - start) % period
        end = start + (span if span > 1e-9 else period if end != start else 0)
        points_at = entity.vertices
    return flattened(
        lambda shares: [
            point.xyz for point in points_at((start + shares * (end - start)).tolist())
        ],
        samples,
    )
