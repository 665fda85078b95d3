"""Scenes on a matplotlib figure, each with its title, axes, colour bar and legend."""

from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure

from crafem_gui.figures.clipping import Box
from crafem_gui.figures.colour_maps import colour_scale, colour_table, map_of
from crafem_gui.figures.flattening import flatten
from crafem_gui.figures.legends import scene_entries
from crafem_gui.figures.numerals import tick_labels
from crafem_gui.figures.primitives import Medium, Sight, box_of
from crafem_gui.figures.scene import ColourField, Scene, Scenes, Viewport
from crafem_gui.figures.theme import Style
from crafem_gui.printing.artists import Table, add_primitives, size_of
from crafem_gui.printing.lettering import SMALL, elided, number_axis, plain, text_width
from crafem_gui.printing.page import Page
from solver_core.arrays import Point

# In multiples of the font size:
_MARGIN = 0.4
_TITLE = 1.7
_BAR = 0.9
_BAR_AT_FOOT = 4.2
_LONGEST_BAR = 26.0
_SHORTEST_SIDE = 16.0
_BLANK_SHARE = 0.36
"""of a side, from which on it is trimmed"""
_SURFACE = Viewport((0.0, 0.0), 1.15, 1.0)


def trimmed(scenes: Scenes, page: Page) -> Page:
    """`page` at the size that it gets."""
    if not (page.trim and scenes):
        return page
    (columns, rows), layouts = _grid(scenes, page)
    used = np.max([layout.size for layout in layouts], axis=0) * (columns, rows)
    used = np.ceil(np.maximum(used, (_SHORTEST_SIDE * page.style.em, 16)))
    width, height = np.where(used < (1 - _BLANK_SHARE) * np.array(page.size), used, page.size)
    return replace(page, size=(float(width), float(height)), trim=False)


def add_scenes(figure: Figure, scenes: Scenes, page: Page, medium: Medium) -> None:
    """Side by side, or stacked if the meshes are larger so."""
    if scenes:
        (columns, rows), layouts = _grid(scenes, page)
        for index, layout in enumerate(layouts):
            across, up = (index % columns + 0.5) / columns, 1 - (index // columns + 0.5) / rows
            layout.add_to(figure, (across * page.size[0], up * page.size[1]), medium)


def draw_scene(ax: Axes, scene: Scene, sight: Sight) -> None:
    """The mesh with its field and layers, and the coordinate axes if the scene has them."""
    add_primitives(ax, flatten(scene, sight), sight.style)
    ax.set(xlim=sight.box[::2], ylim=sight.box[1::2], facecolor="none")
    if scene.has_axes:
        frame_axes(ax, sight.style)
        for axis in (ax.xaxis, ax.yaxis):
            number_axis(axis, sight.style)
        if scene.show_grid:
            ax.grid(color=sight.style.theme.muted, alpha=0.25, linewidth=0.5)
    else:
        ax.set_axis_off()


def frame_axes(ax: Axes, style: Style) -> None:
    for spine in ax.spines.values():
        spine.set(color=style.theme.muted, linewidth=0.7 * style.line_scale**0.5)


def add_colour_bar(cax: Axes, field: ColourField, style: Style, *, is_upright: bool) -> None:
    scale, label = colour_scale(field), field.label
    colours = ListedColormap(colour_table(map_of(field, style.theme)) / 255)
    mappable = ScalarMappable((LogNorm if scale.log else Normalize)(scale.low, scale.high), colours)
    bar = cax.figure.colorbar(mappable, cax, orientation="vertical" if is_upright else "horizontal")
    assert bar.solids is not None
    bar.solids.set(rasterized=False, edgecolor="face", linewidth=0.4)
    number_axis(cax.yaxis if is_upright else cax.xaxis, style, log=scale.log)
    frame_axes(cax, style)
    room = max(size_of(cax)) + 4 * style.em
    if is_upright and not _is_short(label, style):
        cax.yaxis.set_label_position("left")
        cax.set_ylabel(elided(label, style.font_size, room), **plain(style))
    else:
        label = elided(label, style.font_size, room)
        cax.set_title(label, pad=(0.9 if is_upright else 0.4) * style.font_size, **plain(style))


def _is_short(label: str, style: Style) -> bool:
    """A short label is not turned: a turned u reads as n."""
    return text_width(label, style.font_size) <= 3.2 * style.em


def _grid(scenes: Scenes, page: Page) -> tuple[tuple[int, int], list["_Layout"]]:
    def layouts(columns: int, rows: int) -> list[_Layout]:
        cell = page.size[0] / columns, page.size[1] / rows
        choices = ([_laid_out(s, page, cell, upright) for s in scenes] for upright in (True, False))
        return max(choices, key=lambda all_: all_[0].frame[0] * (1 + 0.05 * all_[0].is_upright))

    grids = dict.fromkeys([(len(scenes), 1), (1, len(scenes))])
    return max(((grid, layouts(*grid)) for grid in grids), key=lambda item: item[1][0].frame[0])


@dataclass(frozen=True)
class _Layout:
    """Lengths are in logical pixels."""

    scene: Scene
    page: Page
    cell: Point
    frame: Point
    """the size of the mesh's part"""
    margins: Box
    is_upright: bool
    legend: Table

    @property
    def size(self) -> Point:
        left, bottom, right, top = self.margins
        return left + self.frame[0] + right, bottom + self.frame[1] + top

    def add_to(self, figure: Figure, centre: Point, medium: Medium) -> None:
        scene, page, style, em = self.scene, self.page, self.page.style, self.page.style.em

        def add_axes(*rectangle: float) -> Axes:
            x, y, width, height = rectangle / np.tile(page.size, 2)
            return figure.add_axes((x, y, width, height))

        # On whole pixels, so that a bitmap is not resampled.
        corner = np.array(centre) - np.array(self.size) / 2 + self.margins[:2]
        pixels = np.rint(page.resolution * np.array([*corner, *self.frame]))
        x, y, width, height = np.maximum(pixels, (0, 0, 1, 1)) / page.resolution
        box = box_of(_SURFACE if scene.is_surface else scene.home, width, height)
        ax = add_axes(x, y, width, height)
        draw_scene(ax, scene, Sight(box, box.width / width, style, medium, page.resolution))
        title = elided(scene.title, style.font_size, self.cell[0] - em)
        ax.set_title(title, pad=0.45 * style.font_size, **plain(style))
        foot = centre[1] - self.size[1] / 2 + _MARGIN * em
        if scene.field is not None and self.is_upright:
            length = min(max(height - 4 * em, 0.6 * height), _LONGEST_BAR * em)
            left = x + width + em * (0.8 if _is_short(scene.field.label, style) else 1.9)
            cax = add_axes(left, y + (height - length) / 2, _BAR * em, length)
            add_colour_bar(cax, scene.field, style, is_upright=True)
        elif scene.field is not None:
            length = min(max(self.cell[0] - 6 * em, self.cell[0] / 2), _LONGEST_BAR * em)
            cax = add_axes(centre[0] - length / 2, foot + 1.6 * em, length, 0.8 * _BAR * em)
            add_colour_bar(cax, scene.field, style, is_upright=False)
            foot += _BAR_AT_FOOT * em
        if self.legend.entries:
            anchor = (centre[0] - x) / width, (foot + 0.2 * em - y) / height
            self.legend.add_to(ax, loc="lower center", bbox_to_anchor=anchor, borderaxespad=0)


def _laid_out(scene: Scene, page: Page, cell: Point, is_upright: bool) -> _Layout:
    style, em = page.style, page.style.em
    home = _SURFACE if scene.is_surface else scene.home
    legend = Table(scene_entries(scene), style, cell[0] - 2 * em, 0.3 * cell[1])
    left = right = bottom = _MARGIN * em
    top = em * (_MARGIN + _TITLE * bool(scene.title))
    if page.steady and scene.field is None:
        bottom += em * (1.9 if cell[0] >= 44 * em else 3.2)
    else:
        bottom += legend.height
    if scene.has_axes:
        low = home.centre[1] - home.height / 2
        left += _numbers_width(low, low + home.height, style) + 0.8 * em
        bottom, right, top = bottom + 1.6 * em, right + em, top + 0.3 * em
    if scene.field is not None and is_upright:
        scale = colour_scale(scene.field)
        numbers = 3.4 * em if scale.log else _numbers_width(scale.low, scale.high, style)
        right += (2.4 if _is_short(scene.field.label, style) else 3.5) * em
        right += 3.8 * em if page.steady else numbers
    elif scene.field is not None:
        bottom += _BAR_AT_FOOT * em
    # On a page that is too small for its font, the margins give way.
    across, up = min(1.0, 0.7 * cell[0] / (left + right)), min(1.0, 0.7 * cell[1] / (bottom + top))
    margins = Box(across * left, up * bottom, across * right, up * top)
    room = cell[0] - margins.left - margins.right, cell[1] - margins.bottom - margins.top
    zoom = min(room[0] / home.width, room[1] / home.height)
    frame = max(4.0, zoom * home.width), max(4.0, zoom * home.height)
    return _Layout(scene, page, cell, frame, margins, is_upright, legend)


def _numbers_width(low: float, high: float, style: Style) -> float:
    """About that of the widest tick label."""
    step = 10 ** np.floor(np.log10((high - low) / 4))
    values = [float(step * (np.round(end / step) + k)) for end in (low, high) for k in (0, 1)]
    return max(
        text_width(label, SMALL * style.font_size) for label in tick_labels(values, log=False)
    )
