"""Primitives and legends as matplotlib's artists."""

from functools import reduce
from operator import xor
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from crafem_gui.figures.chart import MARKER_SIZE
from crafem_gui.figures.legends import Entry, abridged, fitting_table
from crafem_gui.figures.primitives import DASH_PATTERNS, Fill, Lines, Pen, Primitive, Raster
from crafem_gui.figures.scene import Markers, Shape, Texts
from crafem_gui.figures.theme import Colour, Style
from crafem_gui.printing.lettering import SMALL, elided, plain, printable, text_width
from crafem_gui.printing.page import POINTS_PER_PIXEL
from solver_core.arrays import Floats
from solver_core.cancel import checkpoint

_MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "diamond": "D",
    "ring": "o",
    "cross": "x",
}
# In multiples of the legend's type size:
_SAMPLE_AND_GAPS = 3.7
_ROW = 1.35


def size_of(ax: Axes) -> tuple[float, float]:
    """In logical pixels."""
    return ax.bbox.width * 96 / ax.figure.dpi, ax.bbox.height * 96 / ax.figure.dpi


def line_options(pen: Pen | None, style: Style, scale: float = 1.0) -> dict[str, Any]:
    """The properties of a `Line2D`."""
    if pen is None:
        return {"linestyle": "none"}
    return {
        "color": (style.theme.resolve(pen.colour), pen.opacity),
        "linewidth": POINTS_PER_PIXEL * scale * pen.width,
        "linestyle": "solid" if pen.dash == "solid" else (0, DASH_PATTERNS[pen.dash]),
        "solid_capstyle": "round",
        "snap": False,
    }


def marker_options(
    shape: Shape | None, size: float, colour: Colour, style: Style
) -> dict[str, Any]:
    is_open, rgb = shape in ("ring", "cross"), style.theme.resolve(colour)
    return {
        "marker": _MARKERS[shape] if shape else "none",
        "markersize": POINTS_PER_PIXEL * size * (0.85 if shape in ("square", "diamond") else 1),
        "markerfacecolor": "none" if is_open else rgb,
        "markeredgecolor": rgb,
        "markeredgewidth": POINTS_PER_PIXEL * 1.6 * style.line_scale * is_open,
    }


def add_primitives(ax: Axes, primitives: list[Primitive], style: Style) -> None:
    for order, item in enumerate(primitives):
        checkpoint()
        shared: dict[str, Any] = {"zorder": 1 + order / len(primitives)}
        match item:
            case Lines():
                x, y = (_separated(item.points) if item.are_pairs else item.points).T
                ax.add_artist(Line2D(x, y, **line_options(item.pen, style), **shared))
            case Fill() if item.rings:
                ax.add_artist(_patch(item, style, **shared))
            case Raster():
                left, bottom, right, top = item.box
                shared |= {"origin": "lower", "interpolation": "none", "aspect": ax.get_aspect()}
                ax.imshow(item.pixels, extent=(left, right, bottom, top), **shared)
            case Markers():
                options = marker_options(item.shape, item.size, item.colour, style)
                x, y = item.points.T
                ax.add_artist(Line2D(x, y, linestyle="none", **options, **shared))
            case Texts():
                plate = {"boxstyle": "round,pad=0.2", "fc": style.theme.background, "ec": "none"}
                shared |= plain(style, item.colour) | {"bbox": plate | {"alpha": 0.9}}
                for (x, y), text in zip(item.points, item.texts, strict=True):
                    ax.text(x, y, printable(text), ha="center", va="center", **shared)


def _separated(pairs: Floats) -> Floats:
    ends = pairs.reshape(-1, 2, 2)
    return np.concatenate([ends, np.full((len(ends), 1, 2), np.nan)], axis=1).reshape(-1, 2)


def _patch(fill: Fill, style: Style, **options: Any) -> Patch:
    rings = _oriented(fill.rings) if fill.may_overlap and len(fill.rings) > 1 else fill.rings
    points = np.concatenate([np.empty((0, 2)), *(part for r in rings for part in (r, r[:1]))])
    lengths = np.array([len(ring) + 1 for ring in rings], dtype=int)
    codes = np.full(len(points), Path.LINETO)
    codes[np.cumsum(lengths) - lengths], codes[np.cumsum(lengths) - 1] = Path.MOVETO, Path.CLOSEPOLY
    line = line_options(fill.pen, style)
    options |= {"edgecolor": line.get("color", "none"), "linewidth": line.get("linewidth", 0)}
    colour = style.theme.resolve(fill.colour), fill.opacity
    return PathPatch(Path(points, codes), fc=colour, joinstyle="round", snap=False, **options)


def _oriented(rings: list[Floats]) -> list[Floats]:
    """Rings with the same even-odd inside, since matplotlib fills by the non-zero rule."""
    import shapely

    areas = (shapely.make_valid(shapely.Polygon(ring)).buffer(0) for ring in rings)
    inside = shapely.orient_polygons(reduce(xor, areas))
    borders = shapely.get_rings(shapely.get_parts(inside))
    return [shapely.get_coordinates(border)[:-1] for border in borders]


class Table:
    """The entries of a legend in rows and columns, within `room` × `tallest` logical pixels."""

    def __init__(
        self, entries: tuple[Entry, ...], style: Style, room: float, tallest: float
    ) -> None:
        self._style, em, size = style, SMALL * style.em, SMALL * style.font_size
        longest = room - _SAMPLE_AND_GAPS * em
        widths = [min(text_width(e.label, size), longest) + _SAMPLE_AND_GAPS * em for e in entries]
        self.columns, count = fitting_table(widths, room + em, int(tallest / (_ROW * em)))
        self.entries = abridged(entries, count)
        self.labels = [elided(entry.label, size, longest) for entry in self.entries]
        self.rows = -(-count // self.columns)
        self.height = (_ROW * self.rows + 0.6) * em * bool(count)
        self.width = max(widths, default=0.0)
        """of one column"""

    def add_to(self, ax: Axes, *, is_inside: bool = False, **place: Any) -> Legend:
        """Entries stand row by row, as on screen."""
        style, count = self._style, len(self.entries)
        columns = 1 if is_inside else self.columns
        order = sorted(range(count), key=lambda index: index % columns)
        legend = ax.legend(
            [_sample(self.entries[index], style) for index in order],
            ["?"] * count,  # A label that starts with an underscore would be left out.
            ncols=columns,
            fontsize=SMALL * style.font_size,
            frameon=is_inside,
            facecolor=style.theme.background,
            edgecolor=style.theme.grid,
            labelspacing=0.35,
            columnspacing=1.0,
            handletextpad=0.5,
            borderpad=0.4 if is_inside else 0,
            **place,
        )
        for text, index in zip(legend.get_texts(), order, strict=True):
            text.set(text=self.labels[index], **plain(style, size=SMALL))
        return legend


def _sample(entry: Entry, style: Style) -> Patch | Line2D:
    rgb = style.theme.resolve(entry.colour)
    if entry.tint:
        return Patch(facecolor=(rgb, entry.tint), edgecolor=rgb if entry.pen else "none")
    marker = marker_options(entry.marker, MARKER_SIZE * style.line_scale, entry.colour, style)
    marker |= {"marker": ">"} if entry.is_arrow else {}
    return Line2D([], [], **line_options(entry.pen, style, style.line_scale), **marker)
