"""The plot above the tabs, and how they share the height."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

_LEAST_PLOT, _LEAST_TABS, _LEAST_HEIGHT = 245, 90, 440
_SHARE_OF_CONTROLS, _MOST_SHARE_OF_TABLE = 0.53, 0.33


class ResultsColumn(QSplitter):
    """The plot gets what the tab in front does not need, until the user drags the line."""

    def __init__(self, plot: QWidget, tabs: QTabWidget) -> None:
        super().__init__(Qt.Orientation.Vertical, handleWidth=1, childrenCollapsible=False)
        self._tabs = tabs
        self.needed_heights: dict[QWidget, Callable[[int], int]] = {}
        """Of the tabs with a table that scrolls, each as a function of the most it may have"""
        self.chosen_share: float | None = None
        """The share of the height that the user has given to the tabs"""
        for widget, least in ((plot, _LEAST_PLOT), (tabs, _LEAST_TABS)):
            widget.setMinimumHeight(least)
            self.addWidget(widget)
        self.setMinimumSize(280, _LEAST_HEIGHT)
        tabs.currentChanged.connect(self.share_out)
        self.splitterMoved.connect(self._note_choice)

    def share_out(self) -> None:
        whole = self.height() - self.handleWidth()
        needed = self.needed_heights.get(self._tabs.currentWidget())
        if self.chosen_share is not None:
            below = self.chosen_share * whole
        elif needed:
            bar = self._tabs.tabBar().sizeHint().height() + 1  # with the line below it
            below = bar + needed(round(_MOST_SHARE_OF_TABLE * whole) - bar)
        else:
            below = _SHARE_OF_CONTROLS * whole
        if (sizes := [whole - round(below), round(below)]) != self.sizes():
            self.setSizes(sizes)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.share_out()

    def _note_choice(self) -> None:
        self.chosen_share = self.sizes()[1] / sum(self.sizes())
