"""The user's choice of colour map, and of the layers over the colours."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMenu, QToolButton

from crafem_gui.figures.colour_maps import COLOUR_MAPS
from crafem_gui.shell.commands import Command
from crafem_gui.shell.controls.roles import unhover_after
from crafem_gui.shell.workbench import Workbench
from solver_core.view import LayerName

_AUTOMATIC = "automatic"
_LAYERS: dict[LayerName, tuple[str, str]] = {
    "mesh": ("&Mesh lines", "The edges of the mesh over a coloured field"),
    "contours": ("Co&ntour lines", "Level lines of u, of the speed or of the pressure"),
    "streamlines": ("Stream&lines", "The paths of the fluid"),
    "arrows": ("Arro&ws", "The velocity, or the flux −A∇u"),
}
_TITLES = {_AUTOMATIC: "Automatic colours"} | {name: name.capitalize() for name in COLOUR_MAPS}


class Colouring:
    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        stored = str(bench.settings.value("colour-map", _AUTOMATIC))
        self._map = stored if stored in _TITLES else _AUTOMATIC
        commands = bench.commands
        commands.add(
            *map(self._layer_command, _LAYERS),
            Command(
                "view.colours",
                "Layers and &colours…",
                "Lay mesh, contours, streamlines or arrows over the colours, and choose those",
                self._open_menu,
                "show",
                icon="layers",
            ),
            *map(self._map_command, _TITLES),
        )
        self._button: QToolButton = commands.button("view.colours", with_text=False)
        self._menu = QMenu(bench.window, toolTipsVisible=True)
        self._menu.addActions([commands.action(f"layers.{name}") for name in _LAYERS])
        self._menu.addSeparator()
        self._menu.addActions([commands.action(k) for k in ("view.axes", "view.colour-range")])
        self._menu.addSeparator()
        self._menu.addActions([commands.action(f"colours.{name}") for name in _TITLES])
        unhover_after(self._menu, self._button)
        bench.workspace.add_view_option(self._button)
        self._apply()

    def _layer_command(self, name: LayerName) -> Command:
        document = self._bench.document

        def toggle() -> None:
            layers = tuple(k for k in _LAYERS if (k in document.view.layers) != (k == name))
            document.set_view(replace(document.view, layers=layers))

        return Command(
            f"layers.{name}",
            *_LAYERS[name],
            toggle,
            "layers",
            shortcuts=("Ctrl+Shift+L",) * (name == "mesh"),
            checked=lambda: name in document.view.layers,
            visible=lambda: name != "streamlines" or document.problem.pde == "stokes",
        )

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

    def _apply(self) -> None:
        self._bench.stage.set_colour_map(None if self._map == _AUTOMATIC else self._map)
