"""The three columns of the window, and the places in them that features fill."""

from collections.abc import Callable
from typing import Literal, get_args

from PySide6.QtCore import QByteArray, QSettings, Qt, Signal
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from crafem_gui.shell import controls as ui
from crafem_gui.shell.panels.canvas import Canvas
from crafem_gui.shell.panels.plot import PlotPanel
from crafem_gui.shell.panels.results_column import ResultsColumn
from crafem_gui.shell.panels.stage_bars import PhaseBar

Section = Literal["Domain", "Problem", "Marking", "Stop at"]
Side = Literal["setup", "results"]
_SECTIONS: tuple[Section, ...] = get_args(Section)
_SIDES: tuple[Side, ...] = get_args(Side)


class Workspace(QSplitter):
    tab_changed = Signal()
    rearranged = Signal()

    def __init__(
        self, phase_bar: PhaseBar, banner: QWidget, canvas: Canvas, foot: QWidget, plot: PlotPanel
    ) -> None:
        super().__init__(handleWidth=1, childrenCollapsible=False)
        self._phase_bar, self._canvas, self.plot = phase_bar, canvas, plot
        self._sections = {key: ui.column(ui.label(key, "heading"), spacing=4) for key in _SECTIONS}
        sections = ui.column(*self._sections.values(), None, spacing=12, margin=10)
        self.setup_column = ui.scrolled(ui.boxed(sections))
        self.setup_column.setMinimumWidth(220)
        # Below the canvas, a notice moves neither the bar of a mode nor the level slider.
        middle = ui.column(phase_bar, canvas, banner, foot, spacing=4, margin=6)
        self._middle = ui.row(middle, spacing=0)
        centre = ui.framed("paper", self._middle)
        self._foot = foot
        self._guest: QWidget | None = None
        self._is_wanted = dict.fromkeys(_SIDES, True)
        self._tabs = QTabWidget(usesScrollButtons=True)
        # Or the frame would be a second stop of the Tab key, which leads back to the bar.
        self._tabs.setFocusProxy(None)  # type: ignore[arg-type]
        self._tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._tabs.tabBar().setAccessibleName("Tabs")
        self._tabs.currentChanged.connect(self.tab_changed)
        self._tab_keys: list[str] = []
        self._corner = ui.column(plot)
        self._results = ResultsColumn(ui.framed("paper", self._corner), self._tabs)
        for index, widget in enumerate((self.setup_column, centre, self._results)):
            self.addWidget(widget)
            self.setStretchFactor(index, (0, 2, 1)[index])
        self.setSizes([272, 604, 402])
        canvas.entered.connect(lambda: self.set_plot_large(False))

    @property
    def is_plot_large(self) -> bool:
        return self.plot.parent() is self._canvas

    def set_plot_large(self, is_large: bool) -> None:
        """Have the plot and the mesh trade places."""
        if is_large != self.is_plot_large and self._guest is None:
            pair = self.plot, self._canvas.figure
            large, small = pair if is_large else reversed(pair)
            self._canvas.hold(large)
            self._corner.addWidget(small)
            self._canvas.setFocus()
            self.rearranged.emit()

    def add_to_setup(self, section: Section, widget: QWidget) -> None:
        self._sections[section].addWidget(widget)

    def reveal(self, control: QWidget) -> None:
        """Bring a control of the Setup column into view."""
        if self.setup_column.isAncestorOf(control):
            self.set_shown("setup", True)
            for fold in self.setup_column.findChildren(ui.Fold):
                if fold.isAncestorOf(control):
                    fold.set_open(True)
            self.setup_column.ensureWidgetVisible(control)

    def add_view_option(self, widget: QWidget) -> None:
        """A small button beside the Show list."""
        self._phase_bar.add_option(widget)

    def add_tab(
        self,
        key: str,
        title: str,
        tip: str,
        widget: QWidget,
        needs: Callable[[int], int] | None = None,
    ) -> None:
        """A table may say what height it `needs`, and call `fit_tabs` when that changes."""
        if needs:
            self._results.needed_heights[widget] = needs
        self._tab_keys.append(key)
        widget.setAccessibleName(title)
        self._tabs.setTabToolTip(self._tabs.addTab(widget, title), tip)

    def fit_tabs(self) -> None:
        self._results.share_out()

    @property
    def tab(self) -> str:
        """The key of the tab in front."""
        return self._tab_keys[self._tabs.currentIndex()]

    def show_tab(self, key: str) -> None:
        self.set_tab_offered(key, True)
        self._tabs.setCurrentIndex(self._tab_keys.index(key))

    def bring_up(self, key: str) -> None:
        """Show this tab, also if its column is hidden."""
        self.set_shown("results", True)
        self.show_tab(key)

    def set_tab_title(self, key: str, title: str) -> None:
        self._tabs.setTabText(self._tab_keys.index(key), title)

    def is_tab_offered(self, key: str) -> bool:
        return key in self._tab_keys and self._tabs.isTabVisible(self._tab_keys.index(key))

    def set_tab_offered(self, key: str, is_offered: bool) -> None:
        self._tabs.setTabVisible(self._tab_keys.index(key), is_offered)

    def is_shown(self, side: Side) -> bool:
        return self._is_wanted[side]

    def set_shown(self, side: Side, is_shown: bool) -> None:
        self._is_wanted[side] = is_shown
        column = self.setup_column if side == "setup" else self._results
        column.setVisible(is_shown and self._guest is None)

    def toggle(self, side: Side) -> None:
        self.set_shown(side, not self.is_shown(side))

    def set_guest(self, panel: QWidget | None) -> None:
        """Show `panel` beside the canvas, and nothing of the open work. None brings that back."""
        if self._guest:
            self._middle.removeWidget(self._guest)
            self._guest.hide()
        self._guest = panel
        for side in _SIDES:
            self.set_shown(side, self.is_shown(side))
        for widget in (self._phase_bar, self._foot):
            widget.setVisible(panel is None)
        if panel:
            self._middle.insertWidget(0, panel, 42)
            self._middle.setStretch(1, 58)
            panel.show()
        self.rearranged.emit()

    def store(self, settings: QSettings) -> None:
        settings.setValue("columns", self.saveState())
        settings.setValue("share-of-tabs", self._results.chosen_share or 0.0)
        for side in _SIDES:
            settings.setValue(f"shown/{side}", self.is_shown(side))

    def restore(self, settings: QSettings) -> None:
        if isinstance(state := settings.value("columns"), QByteArray):
            self.restoreState(state)
        share = settings.value("share-of-tabs", 0.0, float)
        self._results.chosen_share = share if isinstance(share, float) and 0 < share < 1 else None
        for side in _SIDES:
            self.set_shown(side, bool(settings.value(f"shown/{side}", True, bool)))
