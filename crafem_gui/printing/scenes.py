"""Scenes on matplotlib's axes, each with its title, colour bar and legend."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from crafem_gui.figures.colour_maps import colour_scale, colour_table, map_of
from crafem_gui.figures.flattening import flatten
from crafem_gui.figures.legends import scene_entries
from crafem_gui.figures.primitives import Medium, Sight, box_of
from crafem_gui.figures.scene import ColourField, Scene, Scenes, Viewport
from crafem_gui.figures.theme import Style
from crafem_gui.printing.artists import add_legend, add_primitives, size_of
from crafem_gui.printing.lettering import elided, number_axis, plain
from crafem_gui.printing.page import Page
from solver_core.values.arrays import Floats, Point

_SURFACE = Viewport((0.0, 0.0), 1.15, 1.0)
_TURNED: dict[str, Any] = {"rotation": 90, "ha": "right", "va": "center"}
_BLANK_SHARE = 0.36
"""of a side, from which on it is trimmed"""


def lay_out(sheet: Figure, scenes: Scenes, page: Page) -> list[Axes]:
    """Axes side by side, or stacked if the meshes are larger so. The sheet may be trimmed."""
    (width, height), count, em, home = page.size, len(scenes), page.style.em, _home(scenes[0])
    beside = min(width / count / home.width, height / home.height)
    is_stacked = min(width / home.width, height / count / home.height) > beside
    sheet.set_layout_engine("compressed")
    axes = list(sheet.subplots(*((count, 1) if is_stacked else (1, count)), squeeze=False).flat)
    for ax, scene in zip(axes, scenes, strict=True):
        furnish(ax, scene, page.style)
    # What changes from frame to frame gets a fixed room, and stays out of the layout.
    bars = [ax.yaxis for ax in sheet.axes[count:] if ax.yaxis.get_ticks_position() == "right"]
    legends = [legend for ax in axes[-1:] if (legend := ax.get_legend())]
    for artist in (*bars, *legends) if page.steady else ():
        artist.set_visible(False)
    room = np.array([4.0 * bool(bars), 3.0 * (scenes[-1].field is None)]) * em * page.steady

    def arrange(size: Point | Floats) -> None:
        right, foot = np.minimum(room / size, 0.3)
        pad, rect = 0.3 * em / 96, (0, foot, 1 - right, 1 - foot)
        ConstrainedLayoutEngine(w_pad=pad, h_pad=pad, rect=rect, compress=True).execute(sheet)

    arrange(page.size)
    used = np.maximum(96 * np.array(sheet.get_tightbbox().size) + room + 0.7 * em, (16 * em, 16))
    if page.trim and (is_blank := used < (1 - _BLANK_SHARE) * np.array(page.size)).any():
        size = np.where(is_blank, np.ceil(used), page.size)
        sheet.set_size_inches(*(np.rint(page.resolution * size) + 1e-6) / (96 * page.resolution))
        arrange(size)
    for artist in (*bars, *legends):
        artist.set_visible(True)
    sheet.set_layout_engine("none")
    return axes


def furnish(ax: Axes, scene: Scene, style: Style) -> None:
    """All but the mesh, which `draw_content` adds once the axes have their final size."""
    home, (width, height) = _home(scene), size_of(ax)
    box = box_of(home, home.width, home.height)
    ax.set(xlim=box[::2], ylim=box[1::2], aspect="equal", facecolor="none")
    ax.set_title(elided(scene.title, style.font_size, 1.2 * width), **plain(style))
    if scene.has_axes:
        number_axis(ax.xaxis, style)
        number_axis(ax.yaxis, style)
        ax.grid(True, color=style.theme.muted, alpha=0.25 * scene.show_grid, linewidth=0.5)
    else:
        ax.set_axis_off()
    add_legend(ax, scene_entries(scene), style, 2.0 if scene.has_axes else 0.2)
    if scene.field is not None:
        _add_colour_bar(ax, scene.field, style, home.width / home.height < 1.2 * width / height)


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


def _add_colour_bar(ax: Axes, field: ColourField, style: Style, is_upright: bool) -> None:
    scale, label = colour_scale(field), elided(field.label, style.font_size, 20 * style.em)
    colours = ListedColormap(colour_table(map_of(field, style.theme)) / 255)
    mappable = ScalarMappable((LogNorm if scale.log else Normalize)(scale.low, scale.high), colours)
    side = "right" if is_upright else "bottom"
    bar = ax.figure.colorbar(
        mappable, ax=ax, location=side, shrink=0.8, aspect=28, pad=0.01 + 0.02 * is_upright
    )
    assert bar.solids is not None
    bar.solids.set(rasterized=False, edgecolor="face", linewidth=0.4)
    number_axis(bar.ax.yaxis if is_upright else bar.ax.xaxis, style, log=scale.log)
    if is_upright and len(label) > 5:  # A short label is not turned: a turned u reads as n.
        bar.ax.text(-0.4, 0.5, label, transform=bar.ax.transAxes, **_TURNED, **plain(style))
    else:
        bar.ax.set_title(label, pad=(0.9 if is_upright else 0.4) * style.font_size, **plain(style))


def _home(scene: Scene) -> Viewport:
    return _SURFACE if scene.is_surface else scene.home
