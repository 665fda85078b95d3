"""A scene as a whole: its layout, and the title, grid, colour bar and legend around the mesh."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from crafem_gui.figures import scene as layers
from crafem_gui.figures.canvas import Box, Canvas, Pen
from crafem_gui.figures.colour_bar import HEIGHT_AT_FOOT, USUAL_WIDTH, bar_at_foot, bar_at_right
from crafem_gui.figures.lettering import elided, text_width
from crafem_gui.figures.mesh_painter import paint_mesh
from crafem_gui.figures.projection import Projection
from crafem_gui.figures.scene import Layer, Scene
from crafem_gui.figures.surface import paint_surface
from crafem_gui.figures.symbols import LegendEntry, paint_plate, rules
from crafem_gui.figures.theme import Style
from crafem_gui.figures.ticks import Ticks, multiples, round_step
from solver_core.arrays import Floats

# In multiples of the font size:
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
    if scene.field is None:
        return _frame(scene, page, em, len(rows))
    if _is_tall(page):
        return _frame(scene, page, em, len(rows), foot=HEIGHT_AT_FOOT * em)
    return _frame(scene, page, em, len(rows), right=bar_at_right(scene.field, page, em).plate.width)


def _paint_scene(canvas: Canvas, scene: Scene, page: Box, frame: Box) -> None:
    projection = Projection.fitting(scene.home, frame)
    with canvas.clipped(frame):
        paint_content(canvas, scene, projection, frame, frame)
        if scene.show_grid and not scene.is_surface:
            paint_grid(canvas, projection, frame)
    paint_key(canvas, scene, (), page, frame, projection)


def view_frame(scene: Scene, page: Box, style: Style) -> Box:
    """Where a view fits its viewport: the mesh stays put as colour bar and legend come and go."""
    if _is_tall(page):
        return _frame(scene, page, style.em, 1, foot=HEIGHT_AT_FOOT * style.em)
    return _frame(scene, page, style.em, 1, right=(USUAL_WIDTH - _MARGIN) * style.em)


def _is_tall(page: Box) -> bool:
    return page.height > 1.1 * page.width


def _frame(
    scene: Scene, page: Box, em: float, legend_rows: int, *, right: float = 0, foot: float = 0
) -> Box:
    top = min(em * (_TITLE_ROOM if scene.title else _MARGIN), 0.2 * page.height)
    bottom = min(foot + em * (_MARGIN + _ROW * legend_rows), 0.5 * page.height)
    left, right = min(_MARGIN * em, 0.1 * page.width), min(right + _MARGIN * em, 0.5 * page.width)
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
            named_step = round_step(1.5 * named_step)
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


def paint_key(
    canvas: Canvas,
    scene: Scene,
    extra: Sequence[Layer],
    page: Box,
    frame: Box,
    projection: Projection,
) -> None:
    """The title, the colour bar, and the legend of the scene's and the `extra` layers."""
    em, is_tall = canvas.style.em, _is_tall(page)
    if is_tall:
        slack = _slack(scene, frame, projection)
        page = replace(page, top=page.top + slack, bottom=page.bottom - slack)
    if scene.title:
        title = elided(scene.title, em, frame.width)
        x, y, half = frame.centre[0], page.top + em, text_width(title, em) / 2 + 0.4 * em
        paint_plate(canvas, Box(x - half, y - 0.75 * em, x + half, y + 0.75 * em))
        canvas.text((x, y), title)
    rows = _legend_rows(() if scene.is_surface else [*scene.layers, *extra], canvas.style, page)
    foot = page.bottom
    if scene.field is not None:
        bar = (bar_at_foot if is_tall else bar_at_right)(scene.field, page, em)
        bar.paint(canvas)
        foot = bar.plate.top if is_tall else foot
    elif is_tall:
        foot = min(foot, frame.bottom - slack + em * (_MARGIN + _ROW * len(rows)))
    for index, row in enumerate(rows):
        width = min(sum(entry.width(em) + _GAP * em for entry in row) - _GAP * em, page.width - em)
        x = max(page.left + em / 2, frame.centre[0] - width / 2)
        y = foot - em * (_MARGIN / 2 + _ROW * (len(rows) - index - 0.5))
        paint_plate(
            canvas, Box(x - em / 2, y - _ROW * em / 2, x + width + em / 2, y + _ROW * em / 2)
        )
        for entry in row:
            entry.paint(canvas, (x, y), width)
            x += entry.width(em) + _GAP * em


def _slack(scene: Scene, frame: Box, projection: Projection) -> float:
    """The empty height above and below the mesh, by which title and key may move towards it."""
    home = scene.home
    if scene.camera is not None and scene.is_surface:
        reach = frame.width * scene.camera.zoom / 2
    elif scene.mesh is None or scene.show_grid:
        return 0.0
    else:
        ends = (abs(y - home.centre[1]) for y in scene.mesh.bounds[1::2])
        reach = max(home.height / 2, *ends) * max(
            projection.scale, Projection.fitting(home, frame).scale
        )
    return max(0.0, frame.height / 2 - reach)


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
