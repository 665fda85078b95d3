"""The user's choice of colour map, and of mesh lines over the colours."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMenu, QToolButton

from crafem_gui.features.data.displays import LINE_ON_DARK
from crafem_gui.figures.colour_maps import COLOUR_MAPS, colour_table
from crafem_gui.figures.scene import Scene
from crafem_gui.shell.commands import Command
from crafem_gui.shell.controls.roles import unhover_after
from crafem_gui.shell.workbench import Workbench
from solver_core.level import Level

_AUTOMATIC = "automatic"
_LINE_ON_LIGHT = "#10141c"
_TITLES = {_AUTOMATIC: "Automatic colours"} | {name: name.capitalize() for name in COLOUR_MAPS}


class Colouring:
    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        stored = str(bench.settings.value("colour-map", _AUTOMATIC))
        self._map = stored if stored in _TITLES else _AUTOMATIC
        self._has_lines = True
        commands = bench.commands
        commands.add(
            Command(
                "view.mesh-lines",
                "&Mesh lines over colours",
                "Show or hide the edges of the mesh over a coloured field",
                self._toggle_lines,
                "show",
                shortcuts=("Ctrl+Shift+L",),
                checked=lambda: self._has_lines,
            ),
            Command(
                "view.colours",
                "&Colour map…",
                "Choose the colour map, and show or hide the mesh lines",
                self._open_menu,
                "show",
                icon="palette",
            ),
            *map(self._map_command, _TITLES),
        )
        self._button: QToolButton = commands.button("view.colours", with_text=False)
        self._menu = QMenu(bench.window, toolTipsVisible=True)
        self._menu.addAction(commands.action("view.mesh-lines"))
        self._menu.addActions([commands.action(k) for k in ("view.axes", "view.colour-range")])
        self._menu.addSeparator()
        self._menu.addActions([commands.action(f"colours.{name}") for name in _TITLES])
        unhover_after(self._menu, self._button)
        bench.workspace.add_view_option(self._button)
        self._apply()

    def _map_command(self, name: str) -> Command:
        return Command(
            f"colours.{name}",
            _TITLES[name],
            "Let each field have the map that suits it" if name == _AUTOMATIC else "Use this map",
            partial(self._choose, name),
            "",
            checked=lambda: self._map == name,
        )

    def _open_menu(self) -> None:
        self._menu.popup(self._button.mapToGlobal(self._button.rect().bottomLeft()))

    def _choose(self, name: str) -> None:
        self._map = name
        self._bench.settings.setValue("colour-map", name)
        self._apply()

    def _toggle_lines(self) -> None:
        self._has_lines = not self._has_lines
        self._apply()

    def _apply(self) -> None:
        self._bench.stage.set_decorator("colouring", partial(_coloured, self._map, self._has_lines))


def _coloured(name: str, has_lines: bool, _: Level, scene: Scene) -> Scene:
    if scene.field is None:
        return scene
    field, scene = scene.field, replace(scene, show_edges=scene.show_edges and has_lines)
    if name == _AUTOMATIC:
        return scene
    # Most of a flow is slow, so lines must stand out against the lower half of the map.
    is_light = colour_table(name)[:128].mean() > 135
    layers = tuple(
        replace(layer, colour=_LINE_ON_LIGHT)
        if is_light and layer.colour == LINE_ON_DARK
        else layer
        for layer in scene.layers
    )
    return replace(scene, field=replace(field, colour_map=name), layers=layers)
