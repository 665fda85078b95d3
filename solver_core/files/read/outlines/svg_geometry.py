"""The lengths, transforms, viewports and shapes of SVG."""

import re
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from solver_core.errors import InputError
from solver_core.files.read.outlines.curves import Stroke, elliptic_arc, spline_span
from solver_core.files.read.outlines.svg_style import tag_of
from solver_core.values.arrays import Floats

Size = tuple[float, float]
"""Of the viewport, to which percentages refer."""

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_PIXELS = {"pt": 96 / 72, "pc": 16, "mm": 96 / 25.4, "cm": 96 / 2.54, "in": 96, "em": 16, "ex": 8}
_HORIZONTAL, _VERTICAL = (
    ("x", "cx", "x1", "x2", "rx", "width"),
    ("y", "cy", "y1", "y2", "ry", "height"),
)


def length(element: Element, name: str, size: Size, default: str = "0") -> float:
    text = element.get(name, default).strip()
    if not (found := re.match(rf"({_NUMBER})\s*(%|\w*)", text) or re.match(r"(\d+)(%?)", default)):
        return 0.0
    if found[2] != "%":
        return float(found[1]) * _PIXELS.get(found[2].lower(), 1)
    diagonal = float(np.hypot(*size) / np.sqrt(2))
    whole = size[0] if name in _HORIZONTAL else size[1] if name in _VERTICAL else diagonal
    return float(found[1]) / 100 * whole


def view_box(element: Element) -> list[float] | None:
    box = [float(word) for word in re.findall(_NUMBER, element.get("viewBox", ""))]
    return box if len(box) == 4 and min(box[2:]) > 0 else None


def shift(x: float, y: float) -> Floats:
    """Return the (3, 3) matrix of a translation.

    Like all matrices here, it acts on rows (x, y, 1).
    """
    return np.array([[1, 0, 0], [0, 1, 0], [x, y, 1]], dtype=float)


def transform(text: str) -> Floats:
    import svgelements

    if text in ("", "none"):
        return np.eye(3)
    try:
        matrix = svgelements.Matrix(text)
        matrix.render(ppi=96)
        return np.array(
            [[matrix.a, matrix.b, 0], [matrix.c, matrix.d, 0], [matrix.e, matrix.f, 1]], float
        )
    except (ValueError, TypeError, IndexError):
        raise InputError(f"CRAFEM cannot follow the transform “{text[:60]}”.") from None


def fitted(element: Element, size: Size) -> Floats:
    """Return the matrix that puts the element's view box into a viewport at the origin."""
    if not (box := view_box(element)):
        return np.eye(3)
    rule = element.get("preserveAspectRatio", "")
    scale = np.divide(size, box[2:])
    if "none" not in rule:
        scale[:] = scale.max() if "slice" in rule else scale.min()
    places = [0 if f"{axis}Min" in rule else 1 if f"{axis}Max" in rule else 0.5 for axis in "xY"]
    x, y = places * (size - scale * box[2:]) - scale * box[:2]
    return np.asarray(np.diag([*scale, 1]) @ shift(x, y))


def chains_of(
    element: Element, size: Size, notices: list[str]
) -> tuple[list[Floats], list[Stroke]]:
    """Return the (n, 2) subpaths of a shape and the curves among them, in its own coordinates.

    A closed subpath ends on its start.
    """
    import svgelements

    path = svgelements.Path()
    data = _path_data(element, size)
    try:
        path.parse(data)
    except (ValueError, TypeError, IndexError, AttributeError):
        notices.append(f"The path “{data.strip()[:30]}” has a mistake, and was read up to it.")
    chains: list[list[Any]] = []
    curves = []
    for segment in path:
        if segment.end is None or None in (segment.end.x, segment.end.y):
            break
        if isinstance(segment, svgelements.Move) or not chains:
            chains.append([])
        if isinstance(segment, svgelements.Curve) and not _is_straight_arc(segment):
            if isinstance(segment, svgelements.Arc):
                curves.append(elliptic_arc(segment.npoint, segment.sweep))
            else:
                curves.append(spline_span(segment.npoint))
            chains[-1] += curves[-1].corners.tolist()[1:-1]
        chains[-1].append((segment.end.x, segment.end.y))
        if isinstance(segment, svgelements.Close):
            chains.append(chains[-1][-1:])
    return [np.array(chain, dtype=float) for chain in chains if len(chain) > 1], curves


def _is_straight_arc(segment: Any) -> bool:
    return getattr(segment, "sweep", 1) == 0


def _path_data(element: Element, size: Size) -> str:
    def given(*names: str) -> list[float]:
        return [length(element, name, size) for name in names]

    def radii() -> list[float]:
        rx, ry = (None if element.get(n, "auto") == "auto" else given(n)[0] for n in ("rx", "ry"))
        return [(ry if rx is None else rx) or 0, (rx if ry is None else ry) or 0]

    tag = tag_of(element)
    if tag == "line":
        return "M{} {}L{} {}".format(*given("x1", "y1", "x2", "y2"))
    if tag in ("polyline", "polygon"):
        words = re.findall(_NUMBER, element.get("points", ""))
        corners = " ".join(words[: len(words) // 2 * 2])
        return f"M{corners}{'z' * (tag == 'polygon')}" if corners else ""
    if tag in ("circle", "ellipse"):
        (x, y), (rx, ry) = given("cx", "cy"), given("r", "r") if tag == "circle" else radii()
        ends = ((x, y + ry), (x - rx, y), (x, y - ry), (x + rx, y))
        arcs = "".join(f"A{rx} {ry} 0 0 1 {a} {b}" for a, b in ends)
        return f"M{x + rx} {y}{arcs}z" if min(rx, ry) > 0 else ""
    if tag == "rect":
        x, y, width, height = given("x", "y", "width", "height")
        right, bottom = x + width, y + height
        rx, ry = np.minimum(radii(), (width / 2, height / 2)).tolist()
        if min(width, height) <= 0:
            return ""
        if min(rx, ry) <= 0:
            return f"M{x} {y}H{right}V{bottom}H{x}z"
        arc = f"A{rx} {ry} 0 0 1"
        return (
            f"M{x + rx} {y}H{right - rx}{arc} {right} {y + ry}V{bottom - ry}{arc} {right - rx} "
            f"{bottom}H{x + rx}{arc} {x} {bottom - ry}V{y + ry}{arc} {x + rx} {y}z"
        )
    return element.get("d", "").replace("none", "")
