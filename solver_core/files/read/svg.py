"""SVG drawings, upright and in their own user units."""

import io
import re
from functools import cache
from typing import Any
from xml.etree import ElementTree

import numpy as np

from solver_core.arrays import Floats
from solver_core.cancel import checkpoint
from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.drawing import CURVES_NOTICE, domain_of_strokes, flattened
from solver_core.files.read.source import Source
from solver_core.limits import MAX_CORNERS, check_count

_NOT_DRAWN = {"clipPath", "marker", "mask", "pattern", "image", "text", "metadata"}


def read_svg(source: Source, notices: list[str]) -> Domain:
    import svgelements

    root = _parse(source.text)
    _check_copies(root)
    for parent in list(root.iter()):
        parent[:] = [child for child in parent if child.tag.rpartition("}")[2] not in _NOT_DRAWN]
    # Without these the library leaves user units alone. Percentages still refer to the view box.
    view = re.split(r"[\s,]+", root.attrib.pop("viewBox", "").strip())
    width, height = map(float, view[2:]) if len(view) == 4 else (None, None)
    for name in ("width", "height"):
        root.attrib.pop(name, None)
    stream = io.BytesIO(ElementTree.tostring(root))
    drawing = svgelements.SVG.parse(stream, width=width, height=height, on_error="raise")

    strokes: list[Floats] = []
    for element in drawing.elements():
        checkpoint()
        if isinstance(element, svgelements.Shape) and element.values.get("visibility") != "hidden":
            path = svgelements.Path(element)
            path.reify()
            strokes += _strokes(path, notices)
    return domain_of_strokes([stroke * (1, -1) + 0.0 for stroke in strokes], notices)


def _parse(text: str) -> ElementTree.Element:
    """The tree from the root element on. Declarations are left out, so no entity can expand."""
    start = re.search(r"<(\w+:)?svg[\s>]", text)
    assert start is not None
    body = re.sub(r'xmlns="&[\w.-]+;"', "", text[start.start() :])
    body = re.sub(r"&(?!(?:amp|lt|gt|quot|apos);)([\w.-]+);", r"\1", body)
    try:
        return ElementTree.fromstring("\n" * text.count("\n", 0, start.start()) + body)
    except ElementTree.ParseError as error:
        raise InputError(f"It is not well-formed XML: {error}.") from None


def _check_copies(root: ElementTree.Element) -> None:
    """Refuse `use` elements that multiply past the limit, before they are expanded."""
    element_of_link = {f"#{element.get('id')}": element for element in root.iter()}

    @cache
    def size(element: ElementTree.Element) -> int:
        link = element.get("href") or element.get("{http://www.w3.org/1999/xlink}href")
        used = (
            [element_of_link[link]]
            if element.tag.endswith("use") and link in element_of_link
            else []
        )
        own = 1 + len(element.get("d", "") + element.get("points", "")) // 100
        return own + sum(map(size, [*element, *used]))

    check_count(size(root), MAX_CORNERS, "or more elements and corners")


def _strokes(path: Any, notices: list[str]) -> list[Floats]:
    import svgelements

    chains: list[list[Any]] = []
    for segment in path:
        if isinstance(segment, svgelements.Move) or not chains:
            chains.append([])
        if isinstance(segment, svgelements.Curve):
            chains[-1] += flattened(segment.npoint).tolist()[1:-1]
            notices.append(CURVES_NOTICE)
        chains[-1].append((segment.end.x, segment.end.y))
    # A fill that the author chose closes an open path, as it does in the picture.
    is_filled = path.values.get("fill", "black") not in ("none", "black")
    return [np.array(chain + chain[:1] if is_filled else chain, dtype=float) for chain in chains]
