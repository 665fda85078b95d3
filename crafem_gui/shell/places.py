"""Noting where the window stands, and going there again: for saved projects and for scenes."""

from collections.abc import Callable
from typing import Protocol

from PySide6.QtCore import QObject, Signal

from crafem_gui.figures.frames import Frame, look_at
from crafem_gui.model.document import Document
from crafem_gui.model.plots import Plots
from crafem_gui.model.runner import Runner
from crafem_gui.model.stage import Stage
from crafem_gui.shell.panels.canvas import Canvas
from crafem_gui.shell.panels.workspace import Workspace
from solver_core import Level, Phase, Run, Strategy
from solver_core.runs.bookmarks import has_reached
from solver_core.runs.place import ColourLimits, Place, phase_name
from solver_core.runs.view import View


class PlaceKeeper(Protocol):
    """A feature with a state of its own that belongs to a place."""

    def noted(self, place: Place) -> Place:
        """Return `place` with the feature's state added."""

    def restore(self, place: Place) -> None:
        """Restore the feature's state from `place`, whose level is on show by now."""

    def drawn(self, place: Place, level: Level, strategy: Strategy, frame: Frame) -> Frame:
        """Return the slide of `place`, with what the feature adds. This runs on a worker."""


class Places(QObject):
    arrived = Signal()
    """The place that was last asked for is on show."""

    def __init__(
        self,
        document: Document,
        runner: Runner,
        stage: Stage,
        canvas: Canvas,
        plots: Plots,
        workspace: Workspace,
    ) -> None:
        super().__init__(document)
        self._document, self._runner, self._stage = document, runner, stage
        self._canvas, self._plots, self._workspace = canvas, plots, workspace
        self.keepers: list[PlaceKeeper] = []
        self._is_opening = False
        document.present_place = self.present
        document.loaded.connect(self._on_loaded)
        document.prepared.connect(self._reopen)

    def present(self) -> Place | None:
        """Return the place where the window stands, or None while there is no level."""
        level, look = self._runner.level, self._canvas.view.look
        if level is None:
            return None
        camera = look.camera
        ranges = {item.label: item for view in self._canvas.views for item in view.look.ranges}
        place = Place(
            level=level.index,
            phase=phase_name(level.phase),
            marked_by=level.marks.strategy if level.phase == Phase.MARK else None,
            shows_solution=self._stage.shows_answer,
            camera=(camera.azimuth, camera.elevation, camera.zoom) if camera else None,
            colour_limits=tuple(
                ColourLimits(item.label, *item.limits, item.is_held)
                for item in ranges.values()
                if item.limits[0] < item.limits[1]
            ),
            axes=look.show_axes,
            tab=self._workspace.tab,
            plot=self._plots.chosen.key,
            large_plot=self._workspace.is_plot_large,
        )
        for keeper in self.keepers:
            place = keeper.noted(place)
        return place

    def go(
        self, run: Run, place: Place, view: View, then: Callable[[], None] | None = None
    ) -> None:
        """Go to `place` in `run`.

        All changes at once when the level is ready, so that no picture in between is seen.
        """

        def arrive() -> None:
            if not place.has_task or not self._canvas.shows_level:
                self._canvas.leave()
            if then:
                then()
            self._show(place, view)

        self._runner.visit(run, place, arrive)

    def _show(self, place: Place, view: View) -> None:
        workspace, tab = self._workspace, place.tab or self._workspace.tab
        self._document.recall_view(view)
        for keeper in self.keepers:
            keeper.restore(place)
        self._stage.show_answer() if place.shows_solution else self._stage.leave_answer()
        self._canvas.set_look_of_next_picture(look_at(place, view))
        if workspace.is_tab_offered(tab):
            workspace.show_tab(tab)
        if place.plot in self._plots.by_key:
            self._plots.choose(place.plot)
        workspace.set_plot_large(place.large_plot)
        self.arrived.emit()

    def _on_loaded(self) -> None:
        self._is_opening = True

    def _reopen(self) -> None:
        was_opening, self._is_opening = self._is_opening, False
        run, place = self._document.opened.run, self._document.opened.place
        if was_opening and run and place:
            if not has_reached(run, place):  # Marks by hand that were only tried are not saved.
                place = Place(level=run.index, phase=phase_name(run.phase), tab=place.tab)
            self.go(run, place, self._document.opened.view or self._document.view)
