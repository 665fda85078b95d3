"""SVG drawings as a renderer shows them, upright and in their own user units."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element

import numpy as np

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.outlines.curves import Stroke, following
from solver_core.files.read.outlines.drawing import domain_of_strokes
from solver_core.files.read.outlines.svg_geometry import (
    Size,
    chains_of,
    fitted,
    length,
    shift,
    transform,
    view_box,
)
from solver_core.files.read.outlines.svg_painting import Painted, domain_of_painting, filled_area
from solver_core.files.read.outlines.svg_style import Style, Styles, opacity, paint, tag_of
from solver_core.files.read.source import Source, xml_root
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Floats
from solver_core.values.limits import MAX_CORNERS, check_count

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

_SHAPES = ("path", "rect", "circle", "ellipse", "line", "polyline", "polygon")
_NOT_OUTLINES = {"text": "text", "flowRoot": "text", "foreignObject": "text", "image": "image"}
_UPRIGHT = np.diag([1.0, -1.0, 1.0])
_DEEPEST = 150


@dataclass(frozen=True, eq=False)
class _Context:
    """What an element takes from those around it."""

    style: Style
    matrix: Floats
    size: Size
    clip: "BaseGeometry | None" = None
    opacity: float = 1.0
    path: tuple[Element, ...] = ()
    is_in_clip: bool = False


class _Picture:
    def __init__(self, root: Element, notices: list[str]) -> None:
        self.styles, self._notices = Styles(root), notices
        self._by_id = {own.get("id"): own for own in reversed(list(root.iter()))}
        self.invisible: list[list[Floats]] = []
        self.curves: list[Stroke] = []
        self.ignored: Counter[str] = Counter()
        self._count = 0
        check_count(self._size(root, {}), MAX_CORNERS, "or more elements and corners")

    def painted(
        self, element: Element, outer: _Context, user: Element | None = None
    ) -> list[Painted]:
        """List the shapes of `element` in the order of painting.

        `user` is the `use` element that shows `element`.
        """
        tag = tag_of(element)
        self._counted(1)
        if tag in _NOT_OUTLINES:
            self.ignored[_NOT_OUTLINES[tag]] += 1
        is_viewport = tag == "svg" or (tag == "symbol" and user is not None)
        if (
            not (is_viewport or tag in (*_SHAPES, "g", "a", "switch", "use"))
            or element in outer.path
        ):
            return []
        style = self.styles.of(element, outer.style)
        if style.get("display") == "none":
            return []
        if len(outer.path) > _DEEPEST:
            raise InputError(
                f"Its groups are nested more than {_DEEPEST} deep, which is the limit."
            )
        if "transform" in style and re.search("[1-9]|[a-z]{4}", style.get("transform-origin", "")):
            self.ignored["transform origin"] += 1
        own = replace(
            outer,
            style=style,
            matrix=transform(style.get("transform", "")) @ outer.matrix,
            opacity=outer.opacity * opacity(style, "opacity"),
            path=(*outer.path, element),
        )
        if tag == "use" or (is_viewport and outer.path):
            place = shift(length(element, "x", own.size), length(element, "y", own.size))
            own = replace(own, matrix=place @ own.matrix)
        own = self._with_clip_path(own)
        if tag in _SHAPES:
            return self._shape(element, own)
        if tag == "use":
            if (used := self._linked(element)) is None:
                self.ignored["broken link"] += 1
            return [] if used is None else self.painted(used, own, element)
        if is_viewport and outer.path:
            own = _in_viewport(element, user, own)
        children = list(element)
        if tag == "switch":
            conditions = {"requiredExtensions", "requiredFeatures", "systemLanguage"}
            children = [child for child in children if not conditions & set(child.attrib)][:1]
        return [shape for child in children for shape in self.painted(child, own)]

    def _linked(self, use: Element) -> Element | None:
        link = use.get("href") or use.get("{http://www.w3.org/1999/xlink}href", "")
        return self._by_id.get(link.strip().removeprefix("#"))

    def _size(self, element: Element, known: dict[Element, int], depth: int = 0) -> int:
        """Estimate the number of elements and corners once every `use` is expanded."""
        if element not in known and depth <= _DEEPEST:
            data = element.get("d", "") + element.get("points", "")
            known[element] = 1 + len(data) // 100
            if len(data) > MAX_CORNERS:  # Parsing so long a path takes seconds.
                numbers_each = 7 if re.search("[AaCcQqSs]", data) else 2
                count = len(re.findall(r"\d*\.?\d+(?:[eE][-+]?\d+)?", data)) // numbers_each
                check_count(count, MAX_CORNERS, "or more corners")
            used = self._linked(element) if tag_of(element) == "use" else None
            members = list(element) if used is None else [used]
            known[element] += sum(self._size(own, known, depth + 1) for own in members)
        return known.get(element, 1)

    def _counted(self, count: int) -> None:
        checkpoint()
        self._count += count
        check_count(self._count, 2 * MAX_CORNERS, "or more elements and corners")

    def _with_clip_path(self, own: _Context) -> _Context:
        import shapely

        if own.style.get("mask", "none") != "none":
            self.ignored["mask"] += 1
        link = re.search(r"""#([^)"'\s]+)""", own.style.get("clip-path", ""))
        if not link or (clip := self._by_id.get(link[1])) is None or clip in own.path:
            return own
        if clip.get("clipPathUnits") == "objectBoundingBox":
            self.ignored["clip path"] += 1
            return own
        matrix = transform(clip.get("transform", "")) @ own.matrix
        inner = _Context(
            self.styles.of(clip), matrix, own.size, path=(*own.path, clip), is_in_clip=True
        )
        areas = [shape.area for child in clip for shape in self.painted(child, inner)]
        return _clipped(own, shapely.union_all(areas))

    def _shape(self, element: Element, own: _Context) -> list[Painted]:
        import shapely

        chains, curves = chains_of(element, own.size, self._notices)
        chains = [_placed(chain, own) for chain in chains]
        self.curves += [curve.mapped(own.matrix) for curve in curves]
        self._counted(sum(map(len, chains)))
        (colour, fill), (_, stroke) = paint(own.style, "fill"), paint(own.style, "stroke")
        fill, stroke = (1.0, 0.0) if own.is_in_clip else (fill * own.opacity, stroke * own.opacity)
        rule = own.style["clip-rule" if own.is_in_clip else "fill-rule"]
        area = filled_area(chains if fill else [], rule)
        strokes = chains if stroke else []
        if area.is_empty and not strokes:
            self.invisible += [chains] if chains and not own.is_in_clip else []
            return []
        if own.clip is not None:
            area = area if own.clip.covers(area) else area.intersection(own.clip)
            lines = shapely.MultiLineString(strokes)
            if not own.clip.covers(lines):
                parts = shapely.get_parts(lines.intersection(own.clip))
                strokes = [shapely.get_coordinates(part) for part in parts if part.length]
        if not area.area and not strokes:
            return []
        return [Painted(area if area.area else shapely.Polygon(), strokes, colour, fill == 1)]


def read_svg(source: Source, notices: list[str]) -> Domain:
    root = _parse(source.text)
    picture = _Picture(root, notices)
    given = [length(root, name, (0, 0)) for name in ("width", "height")]
    page = view_box(root) or [0, 0, *given]
    size = (page[2] or 1000, page[3] or 1000)
    shapes = picture.painted(root, _Context(picture.styles.of(Element("")), _UPRIGHT, size))
    if min(page[2:]) > 0:
        shapes = _on_the_page(shapes, page, picture.ignored)
    if shapes and picture.invisible:
        picture.ignored["invisible shape"] = len(picture.invisible)
    listed = ", ".join(f"{n:,} {kind}{'s' * (n > 1)}" for kind, n in picture.ignored.items())
    if listed:
        notices.append(f"What is not a visible outline was ignored ({listed}).")
    if shapes:
        return following(domain_of_painting(shapes, notices), picture.curves, notices)
    if not picture.invisible:
        raise InputError(f"It holds no lines or curves{listed and f', only {listed}'}.")
    notices.append("No shape has a fill or a stroke, so all were taken as lines.")
    chains = [chain for own in picture.invisible for chain in own]
    return following(domain_of_strokes(chains, notices), picture.curves, notices)


def _parse(text: str) -> Element:
    """Parse the text from the root element on.

    Declarations are left out, so no entity can expand.
    """
    uncommented = re.sub(r"(?s)<!--.*?(?:-->|\Z)", lambda found: "\n" * found[0].count("\n"), text)
    if not (start := re.search(r"<(\w+:)?svg[\s>]", uncommented)):
        raise InputError("It has no svg element.")
    body = re.sub(r'xmlns="&[\w.-]+;"', "", uncommented[start.start() :])
    # Illustrator keeps styles in entities. A plain one is mere text.
    plain = dict(re.findall(r'<!ENTITY\s+([\w.-]+)\s+"([^"<>&]{0,300})"', uncommented))
    body = re.sub(r'(style=")&([\w.-]+);', lambda own: own[1] + plain.get(own[2], ""), body)
    body = re.sub(r"&(?!(?:amp|lt|gt|quot|apos);)([\w.-]+);", r"\1", body)
    return xml_root("\n" * uncommented.count("\n", 0, start.start()) + body)


def _placed(corners: Floats, own: _Context) -> Floats:
    return np.asarray(corners @ own.matrix[:2, :2] + own.matrix[2, :2] + 0.0)


def _clipped(own: _Context, area: "BaseGeometry") -> _Context:
    return replace(own, clip=area if own.clip is None else own.clip.intersection(area))


def _in_viewport(element: Element, user: Element | None, own: _Context) -> _Context:
    """Return the context inside a nested `svg` or a `symbol`, which is clipped to its frame."""
    width, height = (
        length(
            user if user is not None and name in user.attrib else element, name, own.size, "100%"
        )
        for name in ("width", "height")
    )
    if own.style.get("overflow") not in ("visible", "auto"):
        frame = np.array([(0, 0), (width, 0), (width, height), (0, height)])
        own = _clipped(own, filled_area([_placed(frame, own)], "nonzero"))
    box = view_box(element) or [0, 0, width, height]
    return replace(own, matrix=fitted(element, (width, height)) @ own.matrix, size=(box[2], box[3]))


def _on_the_page(shapes: list[Painted], page: list[float], ignored: Counter[str]) -> list[Painted]:
    """Drop the shapes that lie off the page.

    A shape that reaches onto the page stays whole, and so do the lines that join it.
    """
    import shapely

    x, y, width, height = page
    wholes = [
        shapely.GeometryCollection([s.area, *map(shapely.LineString, s.strokes)]) for s in shapes
    ]
    tree, size = shapely.STRtree(wholes), max(width, height)
    is_kept = np.zeros(len(shapes), dtype=bool)
    reached = tree.query(shapely.box(x, -y - height, x + width, -y))
    if not len(reached):
        return shapes
    while len(reached):
        is_kept[reached] = True
        if is_kept.all():
            break
        boxes = shapely.buffer(shapely.envelope(tree.geometries[reached]), size / 100, quad_segs=1)
        reached = np.setdiff1d(tree.query(boxes)[1], np.flatnonzero(is_kept))
    ignored.update(["off-page shape"] * int(np.sum(~is_kept)))
    return [shape for shape, kept in zip(shapes, is_kept, strict=True) if kept]
