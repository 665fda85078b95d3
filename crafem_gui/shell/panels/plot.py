"""The plot above the tabs."""

from PySide6.QtWidgets import QFrame, QWidget

from crafem_gui.model.appearance import Appearance
from crafem_gui.model.plots import Plots
from crafem_gui.model.signals import timer
from crafem_gui.shell import controls as ui
from crafem_gui.views.chart_view import ChartView

_REDRAW_MS = 40


class PlotPanel(QFrame):
    def __init__(self, plots: Plots, appearance: Appearance) -> None:
        super().__init__()
        ui.set_role(self, "paper")
        self._plots, self._appearance = plots, appearance
        self._shown_key = ""
        self._choice = ui.Choice("Plot", "Which plot to show", room=12)
        self._choice.chosen.connect(plots.choose)
        self.view = ChartView()
        self.view.point_clicked.connect(self._on_click)
        self.view.threshold_dragged.connect(self._on_threshold)
        self.view.zoom_changed.connect(lambda: plots.set_zoom(self._shown_key, self.view.zoomed_to))
        cells = ui.label("Plot", "muted"), self._choice
        self._header = ui.row(*cells, spacing=4, margin=(8, 5, 6, 0), grows=self._choice)
        self._column = ui.column(self._header, self.view, spacing=0)
        self.setLayout(self._column)
        # A fast run changes the chart more often than it is worth drawing, but a drag does not.
        self._timer = timer(self, self._update)
        plots.changed.connect(self._schedule)
        appearance.changed.connect(self._restyle)
        self._restyle()

    @property
    def is_up_to_date(self) -> bool:
        return not self._timer.isActive()

    def add_option(self, widget: QWidget) -> None:
        self._header.addWidget(widget)

    def add_bar(self, widget: QWidget) -> None:
        """Add the controls of one plot, whose feature shows and hides them."""
        self._column.insertWidget(1, widget)

    def _schedule(self) -> None:
        titles = {key: plot.title for key, plot in self._plots.by_key.items()}
        self._choice.set_titles(titles, self._plots.chosen.key)
        if not self._timer.isActive():
            self._timer.start(0 if self._plots.chosen.is_live else _REDRAW_MS)

    def _update(self) -> None:
        plot = self._plots.chosen
        self._shown_key = plot.key
        self.view.set_chart(plot.chart(), self._plots.zooms.get(plot.key))

    def _on_click(self, series: int, index: int) -> None:
        if self._plots.chosen.on_click and self.is_up_to_date:
            self._plots.chosen.on_click(series, index)

    def _on_threshold(self, index: int, value: float) -> None:
        if self._plots.chosen.on_threshold and self._plots.chosen.key == self._shown_key:
            self._plots.chosen.on_threshold(index, value)

    def _restyle(self) -> None:
        self.view.set_style(self._appearance.style)
