"""Primitives and legends as matplotlib's artists."""

from functools import reduce
from operator import xor
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Transform

from crafem_gui.figures.chart import MARKER_SIZE
from crafem_gui.figures.legends import Entry, abridged, fitting_table
from crafem_gui.figures.primitives import DASH_PATTERNS, Fill, Lines, Pen, Primitive, Raster
from crafem_gui.figures.scene import Markers, Shape, Texts
from crafem_gui.figures.theme import Colour, Style
from crafem_gui.printing.lettering import SMALL, elided, plain, printable, text_width
from crafem_gui.printing.page import POINTS_PER_PIXEL
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Floats

_MARKERS = {"square": "s", "triangle": "^", "diamond": "D", "cross": "x"}
# In multiples of the legend's type size:
_SAMPLE_AND_GAPS = 3.7
_ROW = 1.35
_LEGEND_SPACES: dict[str, Any] = {"labelspacing": 0.35, "columnspacing": 1.0, "handletextpad": 0.5}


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
        "marker": _MARKERS.get(shape, "o") if shape else "none",
        "markersize": POINTS_PER_PIXEL * size * (0.85 if shape in ("square", "diamond") else 1),
        "markerfacecolor": "none" if is_open else rgb,
        "markeredgecolor": rgb,
        "markeredgewidth": POINTS_PER_PIXEL * 1.6 * style.line_scale * is_open,
    }


def add_primitives(
    ax: Axes, primitives: list[Primitive], style: Style, transform: Transform
) -> None:
    for order, item in enumerate(primitives):
        checkpoint()
        shared: dict[str, Any] = {
            "zorder": 1 + order / len(primitives),
            "transform": transform,
            "in_layout": False,
        }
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


def add_legend(ax: Axes, entries: tuple[Entry, ...], style: Style, gap: float | None) -> None:
    """So many font sizes below the axes, row by row; or with None, where it hides least in them."""
    em, size, (width, height) = SMALL * style.em, SMALL * style.font_size, size_of(ax)
    longest = width - 2 * em
    widths = [
        min(text_width(entry.label, size), longest) + _SAMPLE_AND_GAPS * em for entry in entries
    ]
    columns, count = fitting_table(widths, width + 2 * em, int(0.4 * height / (_ROW * em)))
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderpad": 0}
    place |= {"ncols": columns, "borderaxespad": gap, "frameon": False}
    if gap is None:
        place, columns, count = {"loc": "best", "edgecolor": style.theme.grid}, 1, len(entries)
    if shown := [entry for k in range(columns) for entry in abridged(entries, count)[k::columns]]:
        samples, spaces = [_sample(entry, style) for entry in shown], _LEGEND_SPACES
        # The labels come later, since one that starts with an underscore would be left out.
        legend = ax.legend(samples, ["?"] * count, fontsize=size, **place, **spaces)
        for text, entry in zip(legend.get_texts(), shown, strict=True):
            text.set(text=elided(entry.label, size, longest), **plain(style, size=SMALL))


def _sample(entry: Entry, style: Style) -> Patch | Line2D:
    rgb = style.theme.resolve(entry.colour)
    if entry.tint:
        return Patch(facecolor=(rgb, entry.tint), edgecolor=rgb if entry.pen else "none")
    marker = marker_options(entry.marker, MARKER_SIZE * style.line_scale, entry.colour, style)
    marker |= {"marker": ">"} if entry.is_arrow else {}
    return Line2D([], [], **line_options(entry.pen, style, style.line_scale), **marker)
