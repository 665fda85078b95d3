"""Primitives as matplotlib's artists."""

from functools import reduce
from operator import xor
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Transform

from crafem_gui.figures.primitives import DASH_PATTERNS, Fill, Lines, Pen, Primitive, Raster
from crafem_gui.figures.scene import Markers, Shape, Texts
from crafem_gui.figures.theme import Colour, Style
from crafem_gui.printing.lettering import plain, printable
from crafem_gui.printing.page import POINTS_PER_PIXEL
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Floats

_MARKERS = {"square": "s", "triangle": "^", "diamond": "D", "cross": "x"}


def size_of(ax: Axes) -> tuple[float, float]:
    """Return the width and the height of `ax` in logical pixels."""
    return ax.bbox.width * 96 / ax.figure.dpi, ax.bbox.height * 96 / ax.figure.dpi


def line_options(pen: Pen | None, style: Style, scale: float = 1.0) -> dict[str, Any]:
    """Return the properties of a `Line2D` that is drawn with `pen`."""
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
    """Return rings with the same even-odd inside, since matplotlib fills by the non-zero rule."""
    import shapely

    areas = (shapely.make_valid(shapely.Polygon(ring)).buffer(0) for ring in rings)
    inside = shapely.orient_polygons(reduce(xor, areas))
    borders = shapely.get_rings(shapely.get_parts(inside))
    return [shapely.get_coordinates(border)[:-1] for border in borders]
