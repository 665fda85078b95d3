"""The plots that the window can show and export, and which of them is on show."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from crafem_gui.figures.chart import Chart, Zoom


@dataclass(frozen=True)
class Plot:
    key: str
    title: str
    chart: Callable[[], Chart]
    """Runs on the GUI thread, so it only wraps numbers that are already there."""
    on_click: Callable[[int, int], None] | None = None
    """Gets the index of the series and of the point that was clicked."""
    on_threshold: Callable[[int, float], None] | None = None
    """Gets the index of a movable threshold, and the value that it was dragged to."""
    is_live: bool = False
    """Whether each change is drawn at once"""


class Plots(QObject):
    """The first plot that is added is the one to fall back to."""

    changed = Signal()
    """The set of plots, the choice, or the chosen plot's chart"""
    zoom_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.by_key: dict[str, Plot] = {}
        self.zooms: dict[str, Zoom] = {}
        self._chosen = self._in_front = ""

    @property
    def chosen(self) -> Plot:
        wanted = self.by_key.get(self._in_front) or self.by_key.get(self._chosen)
        return wanted or next(iter(self.by_key.values()))

    def add(self, plot: Plot) -> None:
        self.by_key[plot.key] = plot
        self.changed.emit()

    def remove(self, key: str) -> None:
        if self.by_key.pop(key, None):
            self.changed.emit()

    def choose(self, key: str) -> None:
        """Show the plot `key`, or with no key go back to the first plot."""
        if not key or key != self._in_front:
            self._chosen, self._in_front = key, ""
            self.changed.emit()

    def set_in_front(self, key: str, is_in_front: bool) -> None:
        """Have a plot cover the chosen one, until it steps back or another is chosen."""
        if is_in_front != (key == self._in_front):
            self._in_front = key if is_in_front else ""
            self.changed.emit()

    def set_zoom(self, key: str, zoom: Zoom | None) -> None:
        self.zooms.pop(key, None) if zoom is None else self.zooms.update({key: zoom})
        self.zoom_changed.emit()

    def fit_all(self) -> None:
        self.zooms.clear()
        self.changed.emit()

    def as_shown(self, plot: Plot) -> Chart:
        """Return the chart of `plot`, with the user's zoom."""
        zoom = self.zooms.get(plot.key)
        return zoom.applied(plot.chart()) if zoom else plot.chart()

    def refresh(self, key: str) -> None:
        """Announce that the chart of the plot `key` has changed, if that is on show."""
        if key == self.chosen.key:
            self.changed.emit()
