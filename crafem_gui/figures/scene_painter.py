"""A scene as a whole: its layout, and the title, grid, colour bar and legend around the mesh."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from crafem_gui.figures import scene as layers
from crafem_gui.figures.canvas import Box, Canvas, Pen
from crafem_gui.figures.colour_maps import colour_scale, map_of
from crafem_gui.figures.lettering import elided, text_width
from crafem_gui.figures.mesh_painter import paint_mesh
from crafem_gui.figures.projection import Projection
from crafem_gui.figures.scene import ColourField, Layer, Scene
from crafem_gui.figures.surface import paint_surface
from crafem_gui.figures.symbols import LegendEntry, paint_plate, rules
from crafem_gui.figures.ticks import Ticks, linear_ticks, log_ticks, multiples, round_step
from crafem_gui.theme import Style
from solver_core.arrays import Floats

# In multiples of the font size:
_BAR_ROOM = 6.0
_BAR_WIDTH = 0.95
_ROW = 1.5
_TITLE_ROOM = 1.9
_MARGIN = 0.4
_GAP = 1.2


def paint_scenes(canvas: Canvas, scenes: Sequence[Scene], page: Box, *, steady: bool) -> None:
    """Side by side, or stacked if the meshes are larger so. See `view_frame` for `steady`."""
    if not scenes:
        return
    xs = np.linspace(page.left, page.right, len(scenes) + 1).tolist()
    ys = np.linspace(page.top, page.bottom, len(scenes) + 1).tolist()
    beside = [Box(left, page.top, right, page.bottom) for left, right in pairwise(xs)]
    stacked = [Box(page.left, top, page.right, bottom) for top, bottom in pairwise(ys)]

    def scale(parts: list[Box]) -> float:
        frame = view_frame(scenes[0], parts[0], canvas.style)
        return Projection.fitting(scenes[0].home, frame).scale

    for scene, part in zip(scenes, max(beside, stacked, key=scale), strict=True):
        frame = (view_frame if steady else _tight_frame)(scene, part, canvas.style)
        _paint_scene(canvas, scene, part, frame)


def _tight_frame(scene: Scene, page: Box, style: Style) -> Box:
    """With room set aside for just what the scene has."""
    em = style.em
    rows = _legend_rows(() if scene.is_surface else scene.layers, style, page)
    bar_room = 0.0 if scene.field is None else _bar_layout(scene.field, em, page)[2].width
    return _frame(scene, page, em, bar_room + _MARGIN * em, len(rows))


def _paint_scene(canvas: Canvas, scene: Scene, page: Box, frame: Box) -> None:
    projection = Projection.fitting(scene.home, frame)
    with canvas.clipped(frame):
        paint_content(canvas, scene, projection, frame, frame)
        if scene.show_grid and not scene.is_surface:
            paint_grid(canvas, projection, frame)
    paint_key(canvas, scene, (), page, frame)


def view_frame(scene: Scene, page: Box, style: Style) -> Box:
    """Where a view fits its viewport: the mesh stays put as colour bar and legend come and go."""
    return _frame(scene, page, style.em, _BAR_ROOM * style.em, 1)


def _frame(scene: Scene, page: Box, em: float, right: float, legend_rows: int) -> Box:
    top = min(em * (_TITLE_ROOM if scene.title else _MARGIN), 0.2 * page.height)
    bottom = min(em * (_MARGIN + _ROW * legend_rows), 0.5 * page.height)
    left, right = min(_MARGIN * em, 0.1 * page.width), min(right, 0.5 * page.width)
    return Box(page.left + left, page.top + top, page.right - right, page.bottom - bottom)


def paint_content(
    canvas: Canvas, scene: Scene, projection: Projection, frame: Box, box: Box
) -> None:
    """The part that takes long for a large mesh."""
    if scene.is_surface:
        paint_surface(canvas, scene, frame, box)
    else:
        paint_mesh(canvas, scene, projection, box)


def grid_step(projection: Projection, style: Style) -> float:
    """The distance between grid lines, in the plane."""
    return round_step(1.4 * style.em / projection.scale)


def paint_grid(canvas: Canvas, projection: Projection, box: Box) -> None:
    """Lines at every step, with coordinates along the top and the left."""
    em, step = canvas.style.em, grid_step(projection, canvas.style)
    low, high = (
        projection.to_world((box.left, box.bottom)),
        projection.to_world((box.right, box.top)),
    )
    small = 0.85
    for axis in (0, 1):
        fine = multiples(low[axis], high[axis], step)
        canvas.lines(_grid_lines(fine, axis, projection, box), Pen("muted", 1.0, opacity=0.12))
        widest = max((text_width(label, small * em) for label in fine.labels), default=0.0)
        # Every fifth line, or every second or tenth for a step of five, is round again.
        named_step = round_step(5 * step) if f"{step:e}"[0] != "5" else 2 * step
        while axis == 0 and named_step * projection.scale < widest + em:
            named_step *= 10
        named = multiples(low[axis], high[axis], named_step)
        lines = _grid_lines(named, axis, projection, box)
        canvas.lines(lines, Pen("muted", 1.0, opacity=0.25))
        for (x, y), label in zip(lines[:, 0].tolist(), named.labels, strict=True):
            if axis == 0 and box.left + em < x < box.right - text_width(label, em):
                canvas.text((x + 0.2 * em, y + 0.7 * em), label, "muted", "left", size=small)
            elif axis == 1 and y > box.top + 2.3 * em:
                canvas.text((x + 0.3 * em, y - 0.55 * em), label, "muted", "left", size=small)


def _grid_lines(ticks: Ticks, axis: int, projection: Projection, box: Box) -> Floats:
    places = projection.to_screen(np.column_stack([ticks.values, ticks.values]))[:, axis]
    return rules(places, axis, *((box.top, box.bottom) if axis == 0 else (box.left, box.right)))


def paint_key(canvas: Canvas, scene: Scene, extra: Sequence[Layer], page: Box, frame: Box) -> None:
    """The title, the colour bar, and the legend of the scene's and the `extra` layers."""
    em = canvas.style.em
    if scene.title:
        title = elided(scene.title, em, frame.width)
        x, y, half = frame.centre[0], page.top + em, text_width(title, em) / 2 + 0.4 * em
        paint_plate(canvas, Box(x - half, y - 0.75 * em, x + half, y + 0.75 * em))
        canvas.text((x, y), title)
    if scene.field is not None:
        _paint_colour_bar(canvas, scene.field, page)
    rows = _legend_rows(() if scene.is_surface else [*scene.layers, *extra], canvas.style, page)
    for index, row in enumerate(rows):
        width = min(sum(entry.width(em) + _GAP * em for entry in row) - _GAP * em, page.width - em)
        x = max(page.left + em / 2, frame.centre[0] - width / 2)
        y = page.bottom - em * (_MARGIN / 2 + _ROW * (len(rows) - index - 0.5))
        paint_plate(
            canvas, Box(x - em / 2, y - _ROW * em / 2, x + width + em / 2, y + _ROW * em / 2)
        )
        for entry in row:
            entry.paint(canvas, (x, y), width)
            x += entry.width(em) + _GAP * em


def _legend_rows(stack: Sequence[Layer], style: Style, page: Box) -> list[list[LegendEntry]]:
    rows: list[list[LegendEntry]] = []
    room = 0.0
    for layer in {layer.label: layer for layer in stack if layer.label}.values():
        entry = _legend_entry(layer, style.line_scale)
        if entry.width(style.em) > room:
            rows.append([])
            room = page.width - style.em
        rows[-1].append(entry)
        room -= entry.width(style.em) + _GAP * style.em
    return rows


def _legend_entry(layer: Layer, scale: float) -> LegendEntry:
    label, colour = layer.label, layer.colour
    match layer:
        case layers.Edges() | layers.Segments() | layers.Polyline():
            return LegendEntry(label, colour, Pen(colour, scale * layer.width, layer.dash))
        case layers.Contours():
            return LegendEntry(label, colour, Pen(colour, scale * layer.width))
        case layers.Arrows() | layers.Vectors():
            return LegendEntry(label, colour, Pen(colour, 1.5 * scale), is_arrow=True)
        case layers.Triangles() | layers.Area():
            return LegendEntry(label, colour, tint=layer.opacity)
        case layers.Markers():
            return LegendEntry(label, colour, marker=layer.shape)
        case layers.Texts():
            return LegendEntry(label, colour)


def _bar_layout(field: ColourField, em: float, page: Box) -> tuple[Box, Ticks, Box]:
    """The bar, its ticks, and the plate that holds both and the label."""
    scale = colour_scale(field)
    length = max(0.4 * page.height, min(page.height - 6 * em, 26 * em))
    choose = log_ticks if scale.log else linear_ticks
    ticks = choose(scale.low, scale.high, length, lambda _: 1.9 * em)
    widest = max((text_width(label, 0.92 * em) for label in ticks.labels), default=0.0)
    right = page.right - 0.9 * em - max(widest, 2.2 * em)
    is_above = _is_label_above(field, em)
    top = page.centre[1] - length / 2 + (0.4 if is_above else -0.5) * em
    bar = Box(right - _BAR_WIDTH * em, top, right, top + length)
    left, upper = bar.left - em * (0.5 if is_above else 1.7), top - em * (2.2 if is_above else 0.9)
    return bar, ticks, Box(left, upper, page.right - 0.1 * em, bar.bottom + 0.9 * em)


def _is_label_above(field: ColourField, em: float) -> bool:
    """A short label is not turned: a turned u reads as n."""
    return text_width(field.label, em) <= 3.6 * em


def _paint_colour_bar(canvas: Canvas, field: ColourField, page: Box) -> None:
    em = canvas.style.em
    bar, ticks, plate = _bar_layout(field, em, page)
    paint_plate(canvas, plate)
    halves = np.array([[0, 1, 2], [0, 2, 3]])
    positions = np.array([1.0, 1.0, 0.0, 0.0])[halves]
    canvas.shade(bar.corners[halves], positions, map_of(field, canvas.style.theme))
    pen = Pen("muted", 0.8)
    canvas.polyline(bar.corners, pen, closed=True)
    for values, reach in ((ticks.minor, 0.15), (ticks.values, 0.3)):
        heights = bar.bottom - bar.height * colour_scale(field).positions(np.array(values))
        marks = [((bar.right, y), (bar.right + reach * em, y)) for y in heights]
        canvas.lines(np.reshape(marks, (-1, 2, 2)), pen)
    for y, label in zip(heights.tolist(), ticks.labels, strict=True):
        canvas.text((bar.right + 0.5 * em, y), label, align="left", size=0.92)
    if _is_label_above(field, em):
        x = max(bar.left, bar.centre[0] - text_width(field.label, em) / 2)
        canvas.text((x, bar.top - 1.35 * em), field.label, align="left")
    else:
        label = elided(field.label, em, page.height - 2 * em)
        canvas.text((bar.left - 0.85 * em, bar.centre[1]), label, upright=True)
