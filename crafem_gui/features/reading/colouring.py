"""The user's choice of colour map, and of the layers over the colours."""

from dataclasses import replace
from functools import partial
from typing import get_args

from PySide6.QtWidgets import QMenu

from crafem_gui.features.reading.contour_dialog import ContourDialog
from crafem_gui.figures.colour_maps import COLOUR_MAPS
from crafem_gui.figures.layers import applies
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench
from solver_core.runs.view import LayerName

_AUTOMATIC = "automatic"
_LAYERS: dict[LayerName, tuple[str, str]] = {
    "mesh": ("&Mesh lines", "The edges of the mesh over a coloured field"),
    "contours": ("Conto&ur lines", "Level lines of u, of the speed or of the pressure"),
    "streamlines": ("Stream&lines", "The paths of the fluid"),
    "flow-lines": ("Flow lines", "The paths of the flux −A∇u, with equal shares between them"),
    "arrows": ("Arro&ws", "The velocity, or the flux −A∇u"),
}
_TITLES = {_AUTOMATIC: "Automatic colours"} | {name: name.capitalize() for name in COLOUR_MAPS}


def add_colouring(bench: Workbench) -> None:
    commands, document, add = bench.commands, bench.document, bench.commands.add
    menu = QMenu(bench.window, toolTipsVisible=True)
    stored = str(bench.settings.value("colour-map", _AUTOMATIC))

    def has_layer(name: LayerName) -> bool:
        return name in document.view.layers

    def is_offered(name: LayerName) -> bool:
        return applies(name, document.problem.pde)

    def toggle_layer(name: LayerName) -> None:
        layers = tuple(k for k in get_args(LayerName) if has_layer(k) != (k == name))
        document.set_view(replace(document.view, layers=layers))

    def has_map(name: str) -> bool:
        return name == (bench.stage.colour_map or _AUTOMATIC)

    def choose_map(name: str) -> None:
        bench.settings.setValue("colour-map", name)
        bench.stage.set_colour_map(name if name in COLOUR_MAPS else None)

    def open_menu() -> None:
        menu.popup(button.mapToGlobal(button.rect().bottomLeft()))

    for layer, (title, tip) in _LAYERS.items():
        keys = ["Ctrl+Shift+L"] if layer == "mesh" else []
        command = add("layers", f"layers.{layer}", title, tip, partial(toggle_layer, layer), *keys)
        command.checked = partial(has_layer, layer)
        command.visible = partial(is_offered, layer)
    tip = "Choose the number of contour lines or their values, and label them"
    add(
        "layers",
        "view.contour-levels",
        "Contour le&vels…",
        tip,
        lambda: ContourDialog(bench).open(),
    )
    tip = "Lay mesh, contours, lines of flow or arrows over the colours, and choose those"
    add("show", "view.colours", "L&ayers and colours…", tip, open_menu, icon="layers")
    for name, title in _TITLES.items():
        tip = "Let each field have the map that suits it" if name == _AUTOMATIC else "Use this map"
        command = add("colours", f"colours.{name}", title, tip, partial(choose_map, name))
        command.checked = partial(has_map, name)

    menu.addActions(commands.in_group("layers"))
    menu.addSeparator()
    menu.addActions([commands.action(key) for key in ("view.axes", "view.colour-range")])
    menu.addSeparator()
    menu.addActions(commands.in_group("colours"))
    button = commands.button("view.colours", with_text=False)
    ui.unhover_after(menu, button)
    bench.workspace.add_view_option(button)
    bench.stage.set_colour_map(stored if stored in COLOUR_MAPS else None)
