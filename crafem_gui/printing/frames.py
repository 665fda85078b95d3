"""A frame on a sheet. No part's place depends on what the others hold, so the mesh stands still."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from crafem_gui.figures.clipping import Box
from crafem_gui.figures.frames import Frame
from crafem_gui.figures.legends import scene_entries
from crafem_gui.figures.primitives import Medium, box_of
from crafem_gui.figures.scene import Scene, Viewport
from crafem_gui.printing import legends
from crafem_gui.printing.charts import draw_chart
from crafem_gui.printing.lettering import plain, wrapped
from crafem_gui.printing.page import Page
from crafem_gui.printing.scenes import draw_content, furnish
from solver_core import InputError

# Lengths, in multiples of the font size:
_MARGIN = 0.7
_LINE = 1.3
_BAR_GAP, _BAR, _BAR_NUMBERS = 1.7, 0.7, 3.8
_LEGEND = 1.9
_LEAST_PANE = 4
_HEADING_SIZE = 1.15
_SHARE_OF_MESH = 0.56
_SMALLEST_TEXT = 0.5
_LABEL_SIZE = 0.8
"""Of the numbers on the edges, relative to the font"""


def draw_frame(sheet: Figure, frame: Frame, page: Page, medium: Medium) -> None:
    (width, height), em = page.size, page.style.em
    whole = Box(0, 0, width, height).grown(-_MARGIN * em)
    left, bottom, right, top = whole
    head = (1 if frame.caption is None else 2) * _LINE * _HEADING_SIZE * em
    foot = 0 if frame.caption is None else 2 * _LINE * em
    _write(sheet, frame.heading, Box(left, top - head, right, top), page, _HEADING_SIZE)
    _write(sheet, frame.caption or "", Box(left, bottom, right, bottom + foot), page, 1.0)
    body = Box(left, bottom + foot + 0.2 * em, right, top - head - 0.2 * em)
    if not frame.scenes:
        _add_chart(sheet, frame, body, page)
        return
    first, *others = frame.scenes
    is_split = frame.is_split or bool(others or frame.chart)
    share = _SHARE_OF_MESH if frame.chart else 0.5
    cells = _halves(body, _shape(first), share, em) if is_split else (body, body)
    _add_scene(sheet, first, cells[0], page, medium, frame)
    if frame.chart:
        _add_chart(sheet, frame, cells[1], page)
    elif others:
        _add_scene(sheet, others[0], cells[1], page, medium, None)


def _shape(scene: Scene) -> Viewport:
    """Return the viewport of the whole domain, so that a zoom fills the same box."""
    return replace(scene, viewport=None).home


def _halves(body: Box, shape: Viewport, share: float, em: float) -> tuple[Box, Box]:
    """Split `body` into two boxes side by side, or stacked if that shows the mesh much larger."""
    left, bottom, right, top = body
    x, y = left + share * body.width, (bottom + top) / 2
    beside = Box(left, bottom, x, top), Box(x, bottom, right, top)
    above = Box(left, y, right, top), Box(left, bottom, right, y)
    is_stacked = _pane(above[0], shape, em).width > 1.3 * _pane(beside[0], shape, em).width
    return above if is_stacked else beside


def _pane(cell: Box, shape: Viewport, em: float) -> Box:
    """Return the box of the mesh within `cell`.

    The colour bar and the legend have their room also while absent.
    """
    bar, legend = (_BAR_GAP + _BAR + _BAR_NUMBERS) * em, _LEGEND * em
    scale = min((cell.width - bar) / shape.width, (cell.height - legend) / shape.height)
    width, height = scale * shape.width, scale * shape.height
    # In the middle of the cell, unless the bar then sticks out.
    left = cell[0] + min((cell.width - width) / 2, cell.width - bar - width)
    bottom = cell[1] + legend + (cell.height - legend - height) / 2
    return Box(left, bottom, left + width, bottom + height)


def _add_scene(
    sheet: Figure, scene: Scene, cell: Box, page: Page, medium: Medium, frame: Frame | None
) -> None:
    style, em = page.style, page.style.em
    pane = _pane(cell, _shape(scene), em)
    if max(pane.width, pane.height) < _LEAST_PANE * em:
        raise InputError("The page is too small for this font. Enlarge it, or reduce the font.")
    if scene.has_axes:  # Their numbers need room.
        pane = _pane(Box(cell[0] + 3 * em, cell[1] + _LINE * em, *cell[2:]), _shape(scene), em)
    if frame and not scene.is_surface:
        pixel = box_of(scene.home, pane.width, pane.height).width / pane.width
        scene = scene.under(*frame.overlay(_LABEL_SIZE * em * pixel))
    ax, bar = _axes(sheet, pane, page), None
    if scene.field is not None:
        x, middle = pane[2] + _BAR_GAP * em, (pane[1] + pane[3]) / 2
        reach = min(max(0.4 * pane.height, 3 * em), 0.4 * cell.height)
        bar = _axes(sheet, Box(x, middle - reach, x + _BAR * em, middle + reach), page)
    furnish(ax, replace(scene, title=""), style, bar)
    ax.set_aspect("auto")
    small = replace(style, font_size=_LABEL_SIZE * style.font_size)
    draw_content(ax, scene, small, medium, page.resolution)
    if page.legend != "none" and (entries := scene_entries(scene)):
        centre = (pane[0] + pane[2]) / 2
        room = 2 * min(centre - cell[0], cell[2] - centre) + _MARGIN * em
        legends.add_below(ax, entries, style, room, is_narrow=False)


def _add_chart(sheet: Figure, frame: Frame, cell: Box, page: Page) -> None:
    """Draw the frame's chart in `cell`.

    It is laid out whole, and then loses the points that are yet to come.
    """
    assert frame.chart is not None
    em, (left, bottom, right, top) = page.style.em, cell
    box = np.array([left + 4 * em, bottom + 2.8 * em, right - 0.3 * em, top - 0.3 * em])
    for is_last in (False, True):
        if min(box[2:] - box[:2]) < _LEAST_PANE * em:
            raise InputError("The page is too small for the plot. Enlarge it, or reduce the font.")
        ax = _axes(sheet, Box(*box), page)
        draw_chart(ax, frame.chart, page.style, page.legend)
        used = (ax.get_tightbbox() or ax.bbox).get_points()[0] * 96 / sheet.dpi
        lacking = np.maximum(0, np.array([left, bottom]) - used)
        if is_last or lacking.max() < 0.3 * em:
            break
        ax.remove()
        box[:2] += lacking
    for line, trace, count in zip(ax.lines, frame.chart.traces, frame.points_shown, strict=False):
        line.set_data(*trace.line[trace.indices < count].T)


def _axes(sheet: Figure, box: Box, page: Page) -> Axes:
    width, height = page.size
    return sheet.add_axes((box[0] / width, box[1] / height, box.width / width, box.height / height))


def _write(sheet: Figure, text: str, box: Box, page: Page, size: float) -> None:
    """Write `text` in the middle of `box`, in smaller type if it does not fit."""
    if not text:
        return
    style = page.style
    while True:
        lines = wrapped(text, size * style.font_size, box.width)
        needed = (lines.count("\n") + 1) * _LINE * size * style.em
        if needed <= box.height + 1e-6 or size <= _SMALLEST_TEXT:
            break
        size -= 0.05
    x, y = (box[0] + box[2]) / 2 / page.size[0], (box[1] + box[3]) / 2 / page.size[1]
    sheet.text(x, y, lines, ha="center", va="center", **plain(style, size=size))
