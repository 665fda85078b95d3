"""Where the legend, the slope triangle and the labels of a chart cover neither data nor each other.

Places are in logical pixels from the lower left corner of the axes.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from crafem_gui.figures.chart import MARKER_SIZE, Chart, Threshold
from crafem_gui.figures.clipping import Box, clip_ring, clip_segments
from crafem_gui.figures.placing import ornaments
from crafem_gui.figures.primitives import Fill
from crafem_gui.figures.scene import Texts
from crafem_gui.figures.theme import Colour, Style
from crafem_gui.printing.legends import Place, Table
from crafem_gui.printing.lettering import SMALL, text_width
from solver_core.values.arrays import Floats, Point

_STEP = 0.1


@dataclass(frozen=True)
class Label:
    text: str
    colour: Colour
    centre: Floats
    """In the chart's coordinates"""


@dataclass(frozen=True)
class ChartLayout:
    box: Box
    """What the axes show, in the chart's coordinates"""
    triangles: tuple[Fill, ...]
    labels: tuple[Label, ...]
    unlabelled: tuple[Threshold, ...]
    """The lines in sight whose labels found no room beside them"""
    inside: Place | None = None
    below: Table | None = None
    notice: str = ""


def find_layout(
    chart: Chart, box: Box, size: Point, style: Style, places: Sequence[Place] | None, growth: float
) -> ChartLayout | None:
    """Find the layout that adds least to the height of `box`, and at most the share `growth`.

    The legend gets one of `places`, or there is no layout; with None, it needs no place. The
    slope triangle is given up only if no growth makes room for it.
    """
    second_best = None
    for grown in _grown_boxes(box, growth):
        layout, ink = _without_legend(chart, grown, size, style)
        if places is not None:
            clear = (place for place in places if ink.leaves_clear(place.box))
            if (place := next(clear, None)) is None:
                continue
            layout = replace(layout, inside=place)
        if layout.triangles or not chart.slopes:
            return layout
        second_best = second_best or layout
    return second_best


def _grown_boxes(box: Box, growth: float) -> Iterator[Box]:
    for steps in range(round(growth / _STEP) + 1):
        extra = steps * _STEP * box.height
        for above in (1.0, 0.0, 0.5) if steps else (0.0,):
            yield box._replace(bottom=box.bottom - (1 - above) * extra, top=box.top + above * extra)


class _Ink:
    """What has been drawn so far."""

    def __init__(self, chart: Chart, box: Box, size: Point, style: Style) -> None:
        self._box, self._size = box, size
        self._clearance = 0.5 * MARKER_SIZE * style.line_scale + 0.1 * style.em
        self.shapes: list[shapely.Geometry] = []
        for series, trace in zip(chart.series, chart.traces, strict=True):
            line = chart.coordinates(trace.line)
            if trace.marker:
                self.add_points(trace.points[box.holds(trace.points)])
            if series.line and len(line) > 1:
                ends = clip_segments(np.stack([line[:-1], line[1:]], axis=1), box)[0]
                if len(ends):
                    self.shapes.append(shapely.MultiLineString(self.pixels(ends).tolist()))
            if series.filled and len(line := line[np.isfinite(line).all(axis=1)]) > 1:
                foot = box.bottom if chart.y_axis.log else series.base
                self.add_area(
                    clip_ring(np.r_[line, [(line[-1, 0], foot), (line[0, 0], foot)]], box)
                )

    def pixels(self, points: Floats) -> Floats:
        return np.asarray(
            (points - self._box[:2]) / (self._box.width, self._box.height) * self._size
        )

    def add_points(self, points: Floats) -> None:
        if len(points):
            self.shapes.append(shapely.MultiPoint(self.pixels(points)))

    def add_area(self, ring: Floats) -> None:
        if len(ring) > 2:
            self.shapes.append(shapely.Polygon(self.pixels(ring)))

    def leaves_clear(self, place: Box) -> bool:
        around = shapely.box(*place.grown(self._clearance))
        return not any(around.intersects(shape) for shape in self.shapes)


def _without_legend(chart: Chart, box: Box, size: Point, style: Style) -> tuple[ChartLayout, _Ink]:
    ink, em = _Ink(chart, box, size, style), SMALL * style.em
    triangles, labels, unlabelled = [], [], []

    def around(centre: Floats, text: str) -> Box:
        half = np.array([text_width(text, SMALL * style.font_size), em]) / 2
        return Box(*(centre - half), *(centre + half))

    for item in ornaments(chart, box, size, style):
        if isinstance(item, Fill):
            triangles.append(item)
            ink.add_area(item.rings[0])
        elif isinstance(item, Texts):
            for point, text in zip(item.points, item.texts, strict=True):
                labels.append(Label(text, item.colour, point))
                ink.shapes.append(shapely.box(*around(ink.pixels(point), text)))
    lines = thresholds_in_sight(chart, box)
    heights = [ink.pixels(np.array([box.left, y]))[1] for _, y in lines]
    for (line, _), height in zip(lines, heights, strict=True):
        half = text_width(line.label, SMALL * style.font_size) / 2 + 0.5 * em
        xs = np.linspace(size[0] - half, half, 9) if 2 * half < size[0] else ()
        centres = (np.array([x, height + side * 0.75 * em]) for x in xs for side in (1, -1))
        for centre in centres if line.label else ():
            place = around(centre, line.label)
            is_crossed = any(abs(other - centre[1]) < 0.7 * em for other in heights)
            if (
                0.8 * em < centre[1] < size[1] - 0.8 * em
                and not is_crossed
                and ink.leaves_clear(place)
            ):
                at = box[:2] + centre / size * (box.width, box.height)
                labels.append(Label(line.label, line.colour, at))
                ink.shapes.append(shapely.box(*place))
                break
        else:
            unlabelled += [line] * bool(line.label)
    ink.shapes += [shapely.LineString([(0, height), (size[0], height)]) for height in heights]
    return ChartLayout(box, tuple(triangles), tuple(labels), tuple(unlabelled)), ink


def thresholds_in_sight(chart: Chart, box: Box) -> list[tuple[Threshold, float]]:
    """Return the thresholds that lie within `box`, each with its coordinate."""
    lines = [(line, float(chart.y_axis.coordinates(line.y))) for line in chart.thresholds]
    return [(line, y) for line, y in lines if box.bottom <= y <= box.top and not chart.is_empty]
