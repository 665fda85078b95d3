"""The commands within the draw mode. Their single keys are live only there."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from crafem_gui.features.drawing.sketch import RING_TOOLS, Sketch, ToolKey
from crafem_gui.shell.commands import Command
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


def drawing_commands(
    sketch: Sketch, is_drawing: Callable[[], bool], type_corners: Callable[[], None]
) -> list[Command]:
    def tool(key: ToolKey) -> Command:
        title, letter, tip = _TOOLS[key]
        return Command(
            f"draw.{key}",
            title,
            tip,
            partial(sketch.choose, key),
            "draw-tools",
            shortcuts=(letter,),
            icon=f"draw-{key}",
            enabled=is_drawing,
            checked=lambda: is_drawing() and sketch.tool == key,
        )

    def role(key: Role) -> Command:
        title, caption, letter, tip = _ROLES[key]
        return Command(
            f"draw.{key}",
            title,
            tip,
            lambda: sketch.choose(sketch.tool if sketch.tool in RING_TOOLS else "polygon", key),
            "draw-options",
            shortcuts=(letter,),
            caption=caption,
            enabled=is_drawing,
            checked=lambda: is_drawing() and sketch.tool in RING_TOOLS and sketch.role == key,
        )

    def toggle_snapping() -> None:
        sketch.snaps_to_grid = not sketch.snaps_to_grid

    def toggle_refinement_edges() -> None:
        sketch.shows_refinement_edges = not sketch.shows_refinement_edges
        sketch.changed.emit()

    def has_selection() -> bool:
        return is_drawing() and sketch.selected is not None

    return [
        *map(tool, _TOOLS),
        Command(
            "draw.type",
            "&Type corners",
            "Go to the table, to type or paste coordinates",
            type_corners,
            "draw-tools",
            shortcuts=("T",),
            enabled=is_drawing,
        ),
        *map(role, _ROLES),
        Command(
            "draw.snap",
            "Snap to the &grid",
            "Put corners on the grid, which gets finer as you zoom in",
            toggle_snapping,
            "draw-options",
            shortcuts=("G",),
            icon="draw-grid",
            enabled=is_drawing,
            checked=lambda: sketch.snaps_to_grid,
        ),
        Command(
            "draw.refinement-edges",
            "Show re&finement edges",
            "Show the edge of each initial triangle that is bisected first",
            toggle_refinement_edges,
            "draw-options",
            shortcuts=("E",),
            icon="draw-labels",
            enabled=is_drawing,
            checked=lambda: sketch.shows_refinement_edges,
        ),
        Command(
            "draw.delete",
            "Delete the selection",
            "Delete the selected corner, or else the selected shape",
            sketch.delete,
            "undo",
            shortcuts=("Del", "Backspace"),
            enabled=has_selection,
        ),
        Command(
            "draw.delete-shape",
            "Delete the shape",
            "Delete the selected shape",
            sketch.delete_shape,
            "undo",
            shortcuts=("Shift+Del",),
            icon="draw-delete",
            enabled=has_selection,
        ),
        Command(
            "draw.clear",
            "Delete all shapes",
            "Draw afresh, but keep the equation and its data",
            lambda: sketch.apply(replace(sketch.domain, shapes=()), "deletion of all shapes"),
            "undo",
            enabled=lambda: is_drawing() and bool(sketch.domain.shapes),
        ),
    ]
