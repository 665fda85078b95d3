"""Full screen and large type, with only the controls that a lecture needs."""

from contextlib import ExitStack

from PySide6.QtCore import QCoreApplication, QEvent, QObject, QRect, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QBoxLayout, QMenu, QSlider, QSplitter, QToolBar, QWidget

from crafem_gui.features.lecture import lesson
from crafem_gui.features.lecture.shy_bars import ShyBars
from crafem_gui.shell import controls as ui
from crafem_gui.shell.menus import EXAMPLE_MENUS, ICON_ONLY, RUN_BUTTONS, tool_bar
from crafem_gui.shell.panels.strategy import StrategySettings
from crafem_gui.shell.workbench import Workbench

KEY = "view.present"
_RESULTS_SHARE = 0.4
_SLIDER_WIDTH = 70
_ROOMY_WIDTH = 1280


class Presentation(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window)
        self._bench = bench
        self._way_back: ExitStack | None = None
        self._strategy: QAction | None = None
        bench.canvas.escaped.connect(self.leave)
        bench.canvas.mode_changed.connect(self._show_strategy)

    @property
    def is_on(self) -> bool:
        return self._way_back is not None

    def toggle(self) -> None:
        self.leave() if self.is_on else self._enter()

    def leave(self) -> None:
        way_back, self._way_back = self._way_back, None
        if way_back:
            way_back.close()
            self._bench.canvas.setFocus()
            self._bench.commands.refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # The window manager has its own ways out of full screen.
        if event.type() == QEvent.Type.WindowStateChange and not self._bench.window.isFullScreen():
            self.leave()
        return False

    def _enter(self) -> None:
        """Switch the window to the presentation.

        Each change is noted with its undoing, which happens in reverse order.
        """
        bench, window, workspace = self._bench, self._bench.window, self._bench.workspace
        back = self._way_back = ExitStack()
        for splitter in window.findChildren(QSplitter):
            back.callback(splitter.restoreState, splitter.saveState())
        back.callback(self._restore_window, window.windowState(), window.normalGeometry())
        for side in ("setup", "results"):
            back.callback(workspace.set_shown, side, workspace.is_shown(side))
        workspace.set_shown("setup", False)
        direct = Qt.FindChildOption.FindDirectChildrenOnly
        for widget in (window.menuBar(), *window.findChildren(QToolBar, options=direct)):
            if not widget.isHidden():  # The bar of the last presentation may await its deletion.
                back.callback(widget.show)
                widget.hide()
        width = window.screen().size().width()
        bar = self._build_bar(is_roomy=width >= _ROOMY_WIDTH)
        window.addToolBar(bar)
        back.callback(bar.deleteLater)
        back.callback(window.removeToolBar, bar)
        back.callback(ShyBars(window, (bar, window.statusBar())).end)
        back.callback(bench.appearance.set_large, bench.appearance.is_large)
        bench.appearance.set_large(True)
        window.setWindowState(window.windowState() | Qt.WindowState.WindowFullScreen)
        results = round(_RESULTS_SHARE * width)
        workspace.setSizes([0, width - results, results])
        window.installEventFilter(self)
        back.callback(window.removeEventFilter, self)
        bench.canvas.setFocus()

    def _show_strategy(self) -> None:
        """Hide the strategy's controls during the lesson, and show them otherwise.

        The strategy is that of the open work, which the lesson does not show.
        """
        if self.is_on and self._strategy:
            self._strategy.setVisible(not self._bench.canvas.is_in(lesson.KEY))

    def _restore_window(self, state: Qt.WindowState, geometry: QRect) -> None:
        window = self._bench.window
        # Until the layouts have seen the small type, they hold the window at a larger size.
        QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        window.setWindowState(state)
        if state == Qt.WindowState.WindowNoState:
            window.setGeometry(geometry)

    def _build_bar(self, *, is_roomy: bool) -> QToolBar:
        """Build the presentation's tool bar.

        On a narrow screen the captions go, so that μ stays.
        """

        def buttons(*keys: str) -> list[QWidget]:
            return [commands.button(k, with_text=is_roomy and k not in ICON_ONLY) for k in keys]

        commands, menu = self._bench.commands, QMenu()
        for title, group in EXAMPLE_MENUS.items():
            menu.addMenu(submenu := QMenu(title, menu))
            submenu.addActions(commands.in_group(group))
        examples = [ui.menu_button("Examples", "Open a classic problem", menu)] if is_roomy else []
        strategy = self._strategy_row(_SLIDER_WIDTH * is_roomy)
        groups = examples, buttons(*RUN_BUTTONS), [strategy], buttons("view.fit", KEY)
        bar = tool_bar("Presentation", 26, *groups)
        menu.setParent(bar, menu.windowFlags())
        self._strategy = next(a for a in bar.actions() if bar.widgetForAction(a) is strategy)
        self._show_strategy()
        return bar

    def _strategy_row(self, slider_width: int) -> QWidget:
        """Lay out the Setup column's strategy controls in a row.

        A mistake stays below, where it has room.
        """
        strategy = StrategySettings(self._bench.document)
        layout = strategy.layout()
        assert isinstance(layout, QBoxLayout)
        controls = (*strategy.findChildren(ui.Choice), *strategy.findChildren(ui.FractionControl))
        for control in controls:
            layout.removeWidget(control)
        # With `insertLayout`, PySide 6.8 wraps the row's items, which can crash it later.
        layout.insertWidget(0, ui.boxed(ui.row(*controls, spacing=14)))
        for slider in strategy.findChildren(QSlider):
            slider.setMinimumWidth(slider_width)
        return strategy
