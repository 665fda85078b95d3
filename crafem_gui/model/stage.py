"""What the canvas shows: the chosen display of the level on show, built off the GUI thread."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from crafem_gui.figures.displays import ANSWER, DISPLAYS, FOLLOW_PHASE, Display
from crafem_gui.figures.layers import panes_with_layers
from crafem_gui.figures.scene import Scene, Scenes
from crafem_gui.model.document import Document
from crafem_gui.model.jobs import Jobs, Report
from crafem_gui.model.runner import Runner
from crafem_gui.model.signals import timer
from crafem_gui.printing.page import scenes_of
from solver_core import Level, Phase
from solver_core.runs.view import View

Decorator = Callable[[Level, Scene], Scene]
_LANE = "scene"


@dataclass(frozen=True)
class Picture:
    scenes: Scenes
    level: Level | None
    """The level that was on show when they were built. Pick edges and triangles in its mesh."""
    is_latest: bool = True
    """False if another had been asked for by the time that it was finished"""


class Stage(QObject):
    """Displays, decorators and overrides run on a worker: they may read immutable values only."""

    changed = Signal()
    """`picture`"""
    displays_changed = Signal()

    def __init__(self, document: Document, runner: Runner, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._runner, self._jobs = document, runner, jobs
        self.displays = {display.key: display for display in DISPLAYS}
        self._ended: object = None
        """The run that has come to its end, until the user turns to the marks"""
        self._strategy = document.strategy
        self.colour_map: str | None = None
        self._shown_view = document.view.show, document.view.layers, document.view.contours
        self.picture = Picture((Scene(),), None)
        self._requests = 0
        self._decorators: dict[str, tuple[Decorator, str | None]] = {}
        self._override: Callable[[], Scene | Scenes] | None = None
        # All changes within one turn of the event loop lead to one picture.
        self._timer = timer(self, self._build)
        runner.changed.connect(self._follow_run)
        document.view_changed.connect(self._follow_view)
        document.loaded.connect(self.refresh)
        document.settings_changed.connect(self._on_settings)
        document.prepared.connect(self.refresh)

    @property
    def chosen(self) -> str:
        key = self._document.view.show
        return key if key in self.displays else FOLLOW_PHASE.key

    @property
    def shows_answer(self) -> bool:
        """Whether the solution stands in place of the marks, as it does when a run has ended."""
        return self._ended is not None and self.chosen == FOLLOW_PHASE.key

    @property
    def shows_marks(self) -> bool:
        level = self._runner.level
        is_chosen = self.chosen in (FOLLOW_PHASE.key, "marks") and not self.shows_answer
        return is_chosen and level is not None and level.phase == Phase.MARK

    @property
    def is_up_to_date(self) -> bool:
        return not self._timer.isActive() and not self._jobs.is_busy(_LANE)

    @property
    def is_overridden(self) -> bool:
        return self._override is not None

    def add_display(self, display: Display) -> None:
        self.displays[display.key] = display
        self.displays_changed.emit()

    def choose(self, key: str) -> None:
        self._document.set_view(replace(self._document.view, show=key))
        self.leave_answer()

    def show_answer(self) -> None:
        self._ended = self._runner.run
        self.displays_changed.emit()
        self.refresh()

    def leave_answer(self) -> None:
        self._ended = None
        self.displays_changed.emit()
        self.refresh()

    def set_colour_map(self, name: str | None) -> None:
        """Set the colour map of all fields. With None, each field has its own."""
        self.colour_map = name
        self.refresh()

    def set_decorator(self, owner: str, decorator: Decorator, only_in: str | None = None) -> None:
        """Have the scenes of every display, or `only_in` one, pass through `decorator`."""
        self._decorators[owner] = decorator, only_in
        self.refresh()

    def set_override(self, build: Callable[[], Scene | Scenes] | None) -> None:
        """Show the scenes of `build` in place of the display. Leaving a canvas mode ends this."""
        self._override = build
        self.refresh()

    def refresh(self) -> None:
        self._requests += 1
        self._timer.start()

    def painter(self) -> Callable[[Level], Scenes]:
        """Return a function that draws a level as it is shown at present. A worker may call it."""
        return self.painter_of(self._document.view, shows_answer=self.shows_answer)

    def painter_of(self, view: View, *, shows_answer: bool = False) -> Callable[[Level], Scenes]:
        """Return a function like that of `painter`, for any `view`."""
        display = ANSWER if shows_answer else self.displays.get(view.show, FOLLOW_PHASE)
        name, layers = self.colour_map, (*view.layers, *display.layers)
        decorators = [item for item, key in self._decorators.values() if key in (None, view.show)]

        def coloured(scene: Scene) -> Scene:
            if name and scene.field:
                return replace(scene, field=replace(scene.field, colour_map=name))
            return scene

        def paint(level: Level) -> Scenes:
            scenes = tuple(map(coloured, display.scenes(level)))
            scenes = panes_with_layers(level, scenes, layers, view.contours)
            for decorate in decorators:
                scenes = tuple(decorate(level, scene) for scene in scenes)
            return scenes

        return paint

    def _follow_run(self) -> None:
        """Refresh the picture after a change of the run.

        The answer stays while the user looks through the levels.
        """
        runner, level = self._runner, self._runner.level
        is_browsing = level is not None and level.phase == Phase.MARK and not runner.is_running
        if runner.ending or not (is_browsing and runner.run is self._ended):
            self._ended = runner.run if runner.ending else None
        self.refresh()

    def _on_settings(self) -> None:
        if self._strategy != self._document.strategy:
            self._strategy = self._document.strategy
            if self._ended is not None:
                self.leave_answer()

    def _follow_view(self) -> None:
        view = self._document.view
        if self._shown_view != (view.show, view.layers, view.contours):
            self._shown_view = view.show, view.layers, view.contours
            self.displays_changed.emit()
            self.refresh()

    def _build(self) -> None:
        level, mesh, override = self._runner.level, self._document.mesh, self._override
        paint = self.painter()

        def work(_: Report) -> Picture:
            if override:
                return Picture(scenes_of(override()), level)
            return Picture((Scene(mesh),) if level is None else paint(level), level)

        # Not interrupting lets a picture finish during a run; the levels between are skipped.
        self._jobs.queue(_LANE, work, partial(self._show, self._requests))

    def _show(self, request: int, picture: Picture) -> None:
        self.picture = replace(picture, is_latest=request == self._requests)
        self.changed.emit()
