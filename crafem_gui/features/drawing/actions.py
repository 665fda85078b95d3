"""The commands within the draw mode, and their buttons. Their single keys are live only there."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QLayout, QToolButton

from crafem_gui.features.drawing.sketch import RING_TOOLS, Sketch, ToolKey
from crafem_gui.shell import controls as ui
from crafem_gui.shell.commands import Command, Commands
from solver_core.domain.shapes import Role

_TOOLS: dict[ToolKey, tuple[str, str, str]] = {
    "select": ("Select and mo&ve", "V", "Select, drag, insert and delete corners and shapes"),
    "polygon": ("&Polygon", "P", "Draw a polygon, corner by corner"),
    "rectangle": ("&Rectangle", "R", "Draw a rectangle"),
    "circle": ("C&ircle", "C", "Draw a circle from its centre"),
    "slit": ("&Slit", "S", "Draw a slit, whose two lips are boundary"),
    "line": ("Interior &line", "L", "Draw an interior line that the mesh follows"),
}
_ROLES: dict[Role, tuple[str, str, str, str]] = {
    "add": ("&Add to the domain", "Add", "A", "The next shape joins the domain"),
    "cut": ("Cut &out", "Cut", "X", "The next shape is cut out, as a hole or a notch"),
    "region": ("Make a regio&n", "Region", "N", "The next shape is a region with its own material"),
}


_Run = Callable[[], None]


def add_drawing_commands(
    commands: Commands, sketch: Sketch, is_drawing: Callable[[], bool], type_corners: _Run
) -> None:
    def add(group: str, key: str, title: str, tip: str, run: _Run, *keys: str) -> Command:
        command = commands.add(group, f"draw.{key}", title, tip, run, *keys)
        command.enabled = command.visible = is_drawing
        return command

    def has_tool(tool: ToolKey) -> bool:
        return is_drawing() and sketch.tool == tool

    def has_role(role: Role) -> bool:
        return is_drawing() and sketch.tool in RING_TOOLS and sketch.role == role

    def choose_role(role: Role) -> None:
        sketch.choose(sketch.tool if sketch.tool in RING_TOOLS else "polygon", role)

    def toggle_snapping() -> None:
        sketch.snaps_to_grid = not sketch.snaps_to_grid

    def toggle_edges() -> None:
        sketch.shows_refinement_edges = not sketch.shows_refinement_edges
        sketch.changed.emit()

    def clear() -> None:
        sketch.apply(replace(sketch.domain, shapes=()), "deletion of all shapes")

    for tool, (title, letter, tip) in _TOOLS.items():
        command = add("draw-tools", tool, title, tip, partial(sketch.choose, tool), letter)
        command.icon, command.checked = f"draw-{tool}", partial(has_tool, tool)
    tip = "Go to the table, to type or paste coordinates"
    add("draw-tools", "type", "&Type corners", tip, type_corners, "T")
    for role, (title, caption, letter, tip) in _ROLES.items():
        command = add("draw-options", role, title, tip, partial(choose_role, role), letter)
        command.caption, command.checked = caption, partial(has_role, role)
    tip = "Put corners on the grid, which gets finer as you zoom in"
    snap = add("draw-options", "snap", "Snap to the &grid", tip, toggle_snapping, "G")
    snap.icon, snap.checked = "draw-grid", lambda: sketch.snaps_to_grid
    title = "Show re&finement edges"
    tip = "Show the edge of each initial triangle that is bisected first"
    edges = add("draw-options", "refinement-edges", title, tip, toggle_edges, "E")
    edges.icon, edges.checked = "draw-labels", lambda: sketch.shows_refinement_edges
    tip = "Delete the selected corner, or else the selected shape"
    delete = add("undo", "delete", "Delete the selection", tip, sketch.delete, "Del", "Backspace")
    tip = "Delete the selected shape"
    shape = add("undo", "delete-shape", "Delete the shape", tip, sketch.delete_shape, "Shift+Del")
    shape.icon = "draw-delete"
    delete.enabled = shape.enabled = lambda: is_drawing() and sketch.selected is not None
    tip = "Draw afresh, but keep the equation and its data"
    command = add("undo", "clear", "Delete all shapes", tip, clear)
    command.enabled = lambda: is_drawing() and bool(sketch.domain.shapes)


def tool_row(commands: Commands) -> QLayout:
    def button(key: str) -> QToolButton:
        """Build a compact button for the command `key`.

        If that has no icon, Qt shows the caption.
        """
        result = commands.button(key, with_text=False)
        result.setIconSize(QSize(18, 18))
        result.setStyleSheet("QToolButton { padding: 3px 2px }")
        return result

    tools = [button(f"draw.{tool}") for tool in _TOOLS]
    roles = [button(f"draw.{role}") for role in _ROLES]
    options = map(button, ("draw.snap", "draw.refinement-edges", "file.new"))
    return ui.row(*tools, None, *roles, None, *options, spacing=0)
