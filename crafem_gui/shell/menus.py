"""Where the groups of commands stand in the menu bar, the toolbar and the views' menus."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QMainWindow, QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from crafem_gui.model.appearance import Appearance
from crafem_gui.shell import controls as ui
from crafem_gui.shell.commands import Commands
from crafem_gui.shell.look import icon
from crafem_gui.shell.workbench import Workbench
from solver_core.files.examples import EXAMPLE_GROUPS

MENUS = {
    "&File": ("new", "open", "Open &recent", "E&xamples", "save", "&Export", "quit"),
    "&Edit": ("undo", "copy"),
    "&Domain": ("draw", "draw-tools", "draw-options", "data"),
    "&Run": ("step", "run", "marking", "compare"),
    "&View": ("zoom", "layers", "show", "panels", "&Theme", "Sc&enes", "lecture"),
    "&Help": ("help", "about"),
}
"""Groups in order, with separators between them. An entry with & is one of `SUBMENUS`."""
EXAMPLE_MENUS = {f"&{group.title}": f"examples-{key}" for key, group in EXAMPLE_GROUPS.items()}
"""The title of each submenu of examples, and its group of commands"""
SUBMENUS = {
    "Open &recent": ("recent",),
    "E&xamples": ("gallery", *EXAMPLE_MENUS),
    **{title: (group,) for title, group in EXAMPLE_MENUS.items()},
    "&Export": ("export-figures", "export-meshes", "export-numbers", "export-other"),
    "&Theme": ("theme",),
    "Sc&enes": ("scenes", "clicker"),
}

_MESH_MENU = (
    ("view.fit", "export.copy-view"),
    ("export.view", "export.animation", "export.mesh"),
    (
        *("layers.mesh", "layers.contours", "layers.streamlines", "layers.flow-lines"),
        *("layers.arrows", "view.cut-line", "data.totals", "view.axes", "view.colour-range"),
    ),
)
_PLOT_MENU = (
    ("view.fit-plot", "export.copy-plot"),
    ("export.plot", "export.history", "export.quantities", "export.cut-line"),
    ("view.large-plot",),
)
"""Of a right click: the first commands, the exports, and the options"""

RUN_BUTTONS = ("run.reset", "run.back", "run.step", "run.level", "run.toggle")
_TOOLBAR = (
    ("E&xamples", "file.open", "domain.draw"),
    RUN_BUTTONS,
    ("&Export",),
    ("view.fit", "view.present"),
)
ICON_ONLY = {"run.reset", "run.back", "view.fit"}
_DROP_DOWNS = {
    "E&xamples": ("examples", "Open a classic problem"),
    "&Export": ("export", "Export meshes, figures and numbers"),
}


def build_menus(window: QMainWindow, commands: Commands, appearance: Appearance) -> None:
    def menu_of(title: str, groups: tuple[str, ...]) -> QMenu:
        menu = menus[title] = QMenu(title, window, toolTipsVisible=True)
        for group in groups:
            if group in SUBMENUS:
                menu.addMenu(menu_of(group, SUBMENUS[group]))
            else:
                menu.addSeparator()
                menu.addActions(commands.in_group(group))
        menu.aboutToShow.connect(commands.refresh)
        return menu

    def button(key: str) -> QToolButton:
        if key in SUBMENUS:
            return _drop_down(key, menus[key], appearance)
        return commands.button(key, with_text=key not in ICON_ONLY)

    menus: dict[str, QMenu] = {}
    for title, groups in MENUS.items():
        window.menuBar().addMenu(menu_of(title, groups))
    buttons = [[button(key) for key in keys] for keys in _TOOLBAR]
    bar = tool_bar("Toolbar", 20, *buttons)
    window.addToolBar(bar)
    for run in bar.findChildren(QToolButton, "run.toggle"):
        # Room for its other caption, or its neighbours would move under the cursor.
        run.setText("Pause")
        run.setMinimumWidth(run.sizeHint().width())
        run.setText(run.defaultAction().iconText())


def tool_bar(title: str, icon_size: int, *groups: Sequence[QWidget]) -> QToolBar:
    """Build a tool bar from `groups` of widgets.

    Separators part the groups, but the last stands at the right end.
    """
    bar = QToolBar(title, movable=False, iconSize=QSize(icon_size, icon_size))
    bar.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
    gap = QWidget()
    gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
    for group in filter(None, groups):
        if bar.actions():
            bar.addWidget(gap) if group is groups[-1] else bar.addSeparator()
        for widget in group:
            bar.addWidget(widget)
    return bar


def add_context_menus(bench: Workbench) -> None:
    for source, groups in ((bench.canvas, _MESH_MENU), (bench.workspace.plot.view, _PLOT_MENU)):
        menu = QMenu(bench.window, toolTipsVisible=True)
        first, exports, options = ([*map(bench.commands.action, keys)] for keys in groups)
        menu.addActions(first)
        menu.addMenu(submenu := QMenu("Expor&t", menu, toolTipsVisible=True))
        submenu.addActions(exports)
        menu.addSeparator()
        menu.addActions(options)
        menu.aboutToShow.connect(bench.commands.refresh)
        source.menu_requested.connect(menu.popup)


def _drop_down(title: str, menu: QMenu, appearance: Appearance) -> QToolButton:
    name, tip = _DROP_DOWNS[title]
    button = ui.menu_button(title.replace("&", ""), tip, menu)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

    def paint() -> None:
        button.setIcon(icon(name, appearance.style.theme.text))

    paint()
    appearance.changed.connect(paint)
    return button
