"""Scenes on matplotlib's axes, each with its title, colour bar and legend."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from crafem_gui.figures.clipping import Box, cells_near
from crafem_gui.figures.colour_maps import bar_label, colour_scale, colour_table, map_of
from crafem_gui.figures.flattening import flatten
from crafem_gui.figures.legends import scene_entries
from crafem_gui.figures.primitives import Medium, Sight, box_of
from crafem_gui.figures.scene import (
    ColourField,
    Contours,
    Edges,
    Scene,
    Scenes,
    Triangles,
    Vectors,
    Viewport,
)
from crafem_gui.figures.theme import Style
from crafem_gui.printing import legends
from crafem_gui.printing.artists import add_primitives, size_of
from crafem_gui.printing.lettering import number_axis, plain, wrapped
from crafem_gui.printing.page import Page
from solver_core.runs.figure_settings import LegendPlace
from solver_core.values.arrays import Floats, Point

_SURFACE = Viewport((0.0, 0.0), 1.15, 1.0)
_POINTED_ENDS = {
    (False, False): "neither",
    (True, False): "min",
    (False, True): "max",
    (True, True): "both",
}
"""of a colour bar, by whether the field has values below it and above it"""
_TURNED: dict[str, Any] = {"rotation": 90, "ha": "right", "va": "center"}
_TIGHT_MARGIN = 0.012


def lay_out(sheet: Figure, scenes: Scenes, page: Page) -> tuple[list[tuple[Axes, Scene]], str]:
    """Lay out axes side by side, or stacked if the meshes are larger so.

    Return them, and a notice if there is one. Each comes with the scene to draw on it. For an
    animation, the sheet may be trimmed.
    """
    scenes = tuple(map(_tightened, scenes)) if page.trim and not page.steady else scenes
    (width, height), count, em, home = page.size, len(scenes), page.style.em, _home(scenes[0])
    beside = min(width / count / home.width, height / home.height)
    is_stacked = min(width / home.width, height / count / home.height) > beside
    sheet.set_layout_engine("compressed")
    axes = list(sheet.subplots(*((count, 1) if is_stacked else (1, count)), squeeze=False).flat)
    panes = list(zip(axes, scenes, strict=True))
    for ax, scene in panes:
        furnish(ax, scene, page.style)
    # What changes from frame to frame gets a fixed room, and stays out of the layout.
    bars = [ax.yaxis for ax in sheet.axes[count:] if ax.yaxis.get_ticks_position() == "right"]
    changing: list[Artist] = [*bars] if page.steady else []
    has_foot = scenes[-1].field is None and page.legend != "none"
    room = np.array([4.0 * bool(bars), 3.0 * has_foot]) * em * page.steady

    def arrange(size: Point | Floats) -> None:
        for artist in changing:
            artist.set_visible(False)
        right, foot = np.minimum(room / size, 0.3)
        pad, rect = 0.3 * em / 96, (0, foot, 1 - right, 1 - foot)
        ConstrainedLayoutEngine(
            w_pad=pad, h_pad=pad, hspace=0.08, wspace=0.04, rect=rect, compress=True
        ).execute(sheet)

    arrange(page.size)
    place = "below" if page.steady and page.legend == "auto" else page.legend
    breadth = width / (1 if is_stacked else count) - em
    below = [ax for ax, scene in panes if add_legend(ax, scene, page.style, place, breadth)]
    if page.steady and axes[-1] in below:
        changing += filter(None, [axes[-1].get_legend()])
    if below:
        arrange(page.size)
    if page.trim and page.steady:
        used = 96 * np.array(sheet.get_tightbbox().size) + room + 0.7 * em
        size = np.minimum(np.ceil(np.maximum(used, (24 * em, 16))), page.size)
        sheet.set_size_inches(*(np.rint(page.resolution * size) + 1e-6) / (96 * page.resolution))
        arrange(size)
    for artist in changing:
        artist.set_visible(True)
    sheet.set_layout_engine("none")
    return panes, legends.NO_ROOM_INSIDE * bool(below and place == "inside")


def furnish(ax: Axes, scene: Scene, style: Style, bar: Axes | None = None) -> None:
    """Add the title, the axes and the colour bar.

    `draw_content` adds the mesh once the axes have their size. Unless it is given the upright axes
    `bar`, the colour bar takes its room from `ax`.
    """
    home, (width, height) = _home(scene), size_of(ax)
    box = box_of(home, home.width, home.height)
    ax.set(xlim=box[::2], ylim=box[1::2], aspect="equal", facecolor="none")
    ax.set_title(wrapped(scene.title, style.font_size, 1.1 * width), **plain(style))
    if scene.has_axes:
        number_axis(ax.xaxis, style)
        number_axis(ax.yaxis, style)
        ax.grid(True, color=style.theme.muted, alpha=0.25 * scene.show_grid, linewidth=0.5)
    else:
        ax.set_axis_off()
    if scene.field is not None:
        is_upright = bar is not None or home.width / home.height < 1.2 * width / height
        _add_colour_bar(ax, scene.field, style, is_upright, bar)


def add_legend(ax: Axes, scene: Scene, style: Style, place: LegendPlace, room: float) -> bool:
    """Add the legend in a corner that the domain leaves empty, or else below.

    Return whether it is below.
    """
    if place == "none" or not (entries := scene_entries(scene)):
        return False
    ax.apply_aspect()
    for spot in legends.places_inside(ax, entries, style) if place != "below" else ():
        if _is_blank(scene, spot.box.grown(0.3 * style.em), size_of(ax)):
            legends.add_inside(ax, spot, style, has_frame=False)
            return False
    legends.add_below(ax, entries, style, room)
    return True


def _is_blank(scene: Scene, pixels: Box, size: Point) -> bool:
    """Tell whether nothing is drawn within `pixels`.

    Layers that are not on the mesh may lie anywhere.
    """
    if scene.mesh is None or scene.show_grid or not _stays_on_mesh(scene):
        return False
    shown = box_of(_home(scene), *size)
    corners = shown[:2] + np.reshape(pixels, (2, 2)) * shown.width / size[0]
    return not len(cells_near(scene.mesh.points, scene.mesh.triangles, Box(*corners.ravel())))


def _stays_on_mesh(scene: Scene) -> bool:
    return all(isinstance(layer, Edges | Triangles | Contours | Vectors) for layer in scene.layers)


def _tightened(scene: Scene) -> Scene:
    """Return `scene` without the part of its viewport that lies beside the mesh."""
    if scene.mesh is None or scene.has_axes or not _stays_on_mesh(scene):
        return scene
    has_arrows = any(isinstance(layer, Vectors) for layer in scene.layers)
    whole = Viewport.around(scene.mesh.bounds, 0.03 if has_arrows else _TIGHT_MARGIN)
    boxes = np.array([box_of(view, view.width, view.height) for view in (whole, scene.home)])
    low, high = boxes[:, :2].max(axis=0), boxes[:, 2:].min(axis=0)
    if (low >= high).any():
        return scene
    return replace(scene, viewport=Viewport.around((low[0], low[1], high[0], high[1]), 0.0))


def draw_content(ax: Axes, scene: Scene, style: Style, medium: Medium, resolution: float) -> None:
    ax.apply_aspect()
    if medium == "image":  # On whole pixels, so that a bitmap is not resampled.
        corners = np.rint(ax.bbox.get_points()) / ax.figure.bbox.size
        ax.set(aspect="auto", position=(*corners[0], *np.maximum(corners[1] - corners[0], 1e-3)))
    width, height = size_of(ax)
    box = box_of(_home(scene), width, height)
    sight = Sight(box, box.width / width, style, medium, resolution)
    add_primitives(ax, flatten(scene, sight), style, ax.transData)
    ax.set(xlim=box[::2], ylim=box[1::2])


def _add_colour_bar(
    ax: Axes, field: ColourField, style: Style, is_upright: bool, own: Axes | None
) -> None:
    scale, label = colour_scale(field), wrapped(bar_label(field), style.font_size, 20 * style.em)
    colours = ListedColormap(colour_table(map_of(field, style.theme)) / 255)
    mappable = ScalarMappable((LogNorm if scale.log else Normalize)(scale.low, scale.high), colours)
    side = "right" if is_upright else "bottom"
    pointed = _POINTED_ENDS[scale.below is not None, scale.above is not None]
    pad = 0.01 + 0.02 * is_upright
    room: dict[str, Any] = {"ax": ax, "location": side, "shrink": 0.8, "aspect": 28, "pad": pad}
    bar = ax.figure.colorbar(mappable, extend=pointed, **({"cax": own} if own else room))
    assert bar.solids is not None
    bar.solids.set(rasterized=False, edgecolor="face", linewidth=0.4)
    number_axis(bar.ax.yaxis if is_upright else bar.ax.xaxis, style, log=scale.log)
    if is_upright and len(label) > 5:  # A short label is not turned: a turned u reads as n.
        bar.ax.text(-0.4, 0.5, label, transform=bar.ax.transAxes, **_TURNED, **plain(style))
    else:
        # Over an upright bar it starts at the bar, so that it keeps clear of the mesh.
        pad = (0.9 if is_upright else 0.4) * style.font_size
        bar.ax.set_title(label, loc="left" if is_upright else "center", pad=pad, **plain(style))


def _home(scene: Scene) -> Viewport:
    return _SURFACE if scene.is_surface else scene.home
