"""Where the groups of commands stand in the menu bar, the toolbar and the views' menus."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QMainWindow, QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from crafem_gui.model.appearance import Appearance
from crafem_gui.shell.commands import Commands
from crafem_gui.shell.controls.roles import menu_button
from crafem_gui.shell.look import icon
from crafem_gui.shell.workbench import Workbench

MENUS = {
    "&File": ("new", "open", "Open &recent", "E&xamples", "save", "&Export", "quit"),
    "&Edit": ("undo", "copy"),
    "&Domain": ("draw", "draw-tools", "draw-options", "data"),
    "&Run": ("step", "run", "marking", "compare"),
    "&View": ("zoom", "layers", "show", "panels", "&Theme", "lecture"),
    "&Help": ("help", "about"),
}
"""Groups in order, with separators between them. An entry with & is one of `SUBMENUS`."""
SUBMENUS = {
    "Open &recent": ("recent",),
    "E&xamples": ("gallery", "examples-poisson", "examples-stokes"),
    "&Export": ("export-figures", "export-meshes", "export-numbers", "export-other"),
    "&Theme": ("theme",),
}

_MESH_MENU = (
    ("view.fit", "export.copy-view"),
    ("export.view", "export.animation", "export.mesh"),
    (
        *("layers.mesh", "layers.contours", "layers.streamlines", "layers.arrows"),
        *("view.cut-line", "data.totals", "view.axes", "view.colour-range"),
    ),
)
_PLOT_MENU = (
    ("view.fit-plot", "export.copy-plot"),
    ("export.plot", "export.history", "export.quantities", "export.cut-line"),
    ("view.large-plot",),
)
"""Of a right click: the first commands, the exports, and the options"""

_TOOLBAR = (
    ("E&xamples", "file.open", "domain.draw"),
    ("run.reset", "run.back", "run.step", "run.level", "run.toggle"),
    ("&Export",),
)
_TOOLBAR_END = ("view.fit", "view.present")
_ICON_ONLY = {"run.reset", "run.back", "view.fit"}
_DROP_DOWNS = {
    "E&xamples": ("examples", "Open a classic problem"),
    "&Export": ("export", "Export meshes, figures and numbers"),
}


def build_menus(window: QMainWindow, commands: Commands, appearance: Appearance) -> None:
    submenus = {
        title: _menu(title, groups, window, commands, {}) for title, groups in SUBMENUS.items()
    }
    for title, groups in MENUS.items():
        window.menuBar().addMenu(_menu(title, groups, window, commands, submenus))
    toolbar = QToolBar("Toolbar", movable=False, iconSize=QSize(20, 20))
    toolbar.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)

    def add(keys: tuple[str, ...]) -> None:
        for key in keys:
            if key in submenus:
                toolbar.addWidget(_drop_down(key, submenus[key], appearance))
            else:
                toolbar.addWidget(commands.button(key, with_text=key not in _ICON_ONLY))

    for index, keys in enumerate(_TOOLBAR):
        if index:
            toolbar.addSeparator()
        add(keys)
    gap = QWidget()
    gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
    toolbar.addWidget(gap)
    add(_TOOLBAR_END)
    window.addToolBar(toolbar)
    for run in toolbar.findChildren(QToolButton, "run.toggle"):
        # Room for its other caption, or its neighbours would move under the cursor.
        run.setText("Pause")
        run.setMinimumWidth(run.sizeHint().width())
        run.setText(run.defaultAction().iconText())


def add_context_menus(bench: Workbench) -> None:
    for source, groups in ((bench.canvas, _MESH_MENU), (bench.workspace.plot.view, _PLOT_MENU)):
        menu = QMenu(bench.window, toolTipsVisible=True)
        first, exports, options = ([*map(bench.commands.action, keys)] for keys in groups)
        menu.addActions(first)
        menu.addMenu(submenu := QMenu("&Export", menu, toolTipsVisible=True))
        submenu.addActions(exports)
        menu.addSeparator()
        menu.addActions(options)
        menu.aboutToShow.connect(bench.commands.refresh)
        source.menu_requested.connect(menu.popup)


def _menu(
    title: str,
    groups: tuple[str, ...],
    window: QWidget,
    commands: Commands,
    submenus: dict[str, QMenu],
) -> QMenu:
    menu = QMenu(title, window, toolTipsVisible=True)
    for group in groups:
        if group in submenus:
            menu.addMenu(submenus[group])
        else:
            menu.addSeparator()
            menu.addActions(commands.in_group(group))
    menu.aboutToShow.connect(commands.refresh)
    return menu


def _drop_down(title: str, menu: QMenu, appearance: Appearance) -> QToolButton:
    name, tip = _DROP_DOWNS[title]
    button = menu_button(title.replace("&", ""), tip, menu)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

    def paint() -> None:
        button.setIcon(icon(name, appearance.style.theme.text))

    paint()
    appearance.changed.connect(paint)
    return button
