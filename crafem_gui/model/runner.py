"""The run in the window: its history, the level on show, and the commands that move it."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from weakref import WeakKeyDictionary

from numpy.typing import ArrayLike
from PySide6.QtCore import QObject, Signal

from crafem_gui.model.advance import Progress, advance, extended, follows_record, is_recorded
from crafem_gui.model.document import Document
from crafem_gui.model.jobs import Jobs, Report, Work
from crafem_gui.model.level_cache import LevelCache
from crafem_gui.model.signals import timer
from solver_core import CrafemError, InputError, Run, Stop
from solver_core.level import Level, Phase, marked, rewound
from solver_core.mark.strategies import marks_of
from solver_core.runs.bookmarks import level_at_place
from solver_core.runs.comparison import OTHER_METHOD, difference, essence
from solver_core.runs.place import Place

Position = tuple[int, Phase]
"""A level's index and the last phase done on it."""
_Command = Callable[[Run, Level], None]
_LANE = "run"
_SLOW_MOTION_SECONDS = 0.7
_SHOW_EVERY_MS = 200
"""Showing each level of a fast run would take more time than computing it."""


class Runner(QObject):
    """Every command goes on from `level`, the state on show, which need not be the run's last.

    Steps that are asked for while another is under way, or while the document prepares, wait their
    turn. `run` and `level` are None while there is no equation.
    """

    changed = Signal()
    """`run`, `level` or `ending`"""
    bounds_changed = Signal()
    """Rows of `run` have received their guaranteed bounds."""
    activity_changed = Signal()
    """`is_running` or `is_busy`"""
    failed = Signal(object)

    def __init__(self, document: Document, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._jobs = document, jobs
        self.run: Run | None = None
        self.level: Level | None = None
        self.ending = ""
        """Why the loop ended on `level`, if it did"""
        self.is_running = False
        self.is_visit = False
        """Whether `level` was reached by `visit`, and not by a step"""
        self.slow_motion = False
        self.may_compute: Callable[[], bool] = lambda: True
        """Asked before going forward. Where it refuses, it tells the user why."""
        self._finished: Run | None = None
        """The run as it was when it stopped, for as long as it ends on that level"""
        self._is_marking = self._is_arriving = False
        self._queue: deque[_Command] = deque()
        self._last_marking: _Command | None = None
        self._cache = LevelCache()
        self._set_aside: WeakKeyDictionary[object, Run] = WeakKeyDictionary()
        self._setup = document.setup
        self._strategy = [document.strategy]  # The worker reads this, and never the document.
        self._unshown: Progress | None = None
        self._pace = timer(self, self._catch_up, _SHOW_EVERY_MS)
        document.loaded.connect(self._on_loaded)
        document.edited.connect(self.pause)
        document.prepared.connect(self._on_prepared)
        document.settings_changed.connect(self._on_settings)

    @property
    def is_busy(self) -> bool:
        return self._jobs.is_busy(_LANE) or bool(self._queue)

    @property
    def can_go_on(self) -> bool:
        return self._document.equation is not None or not self._document.setup.is_prepared

    @property
    def starts_anew(self) -> bool:
        """Whether `start` keeps the run and begins another: it is over, and the strategy is new."""
        run, level = self._finished, self.level
        if run is None or level is None or level.index != run.index:
            return False
        used = [choice.strategy for choice in run.choices[: run.index] if choice.strategy]
        return bool(used) and essence(used[-1]) != essence(self._document.strategy)

    def step(self) -> None:
        """Go one phase further. During a run, this pauses it."""
        if self.is_running:
            self.pause()
        elif self.may_compute():
            self._go_to(_after)

    def step_level(self) -> None:
        """Go on to the next MARK."""
        self._pause_run()
        if self.may_compute():
            self._go_to(lambda level: (level.index + (level.phase >= Phase.MARK), Phase.MARK))

    def step_back(self) -> None:
        self._pause_run()
        self._go_to(_before)

    def go_to_phase(self, phase: Phase) -> None:
        """Go back or on to a phase of the level on show."""
        self._pause_run()
        if (self.level and phase <= self.level.phase) or self.may_compute():
            self._go_to(lambda level: (level.index, phase))

    def show_level(self, index: int) -> None:
        """Show another level of the run, in the phase that is on show."""
        self.pause()

        def show(run: Run, level: Level) -> None:
            position = (max(index, 0), max(level.phase, Phase.SOLVE))
            self._recall(run, min(position, (run.index, run.phase)))

        self._enqueue(show)

    def visit(self, run: Run, place: Place, on_arrival: Callable[[], None]) -> None:
        """Show `place` in `run`, which must be on the document's equation and becomes the run.

        `on_arrival` follows in the same turn of the event loop, unless another command comes first.
        """
        self.pause()
        known, stop = (
            self._cache.nearest(place.level) if run is self.run else None,
            self._document.stop,
        )

        def work(_: Report) -> Progress:
            level = level_at_place(run, place, known)
            is_end = place.position == (run.index, run.phase) == (run.index, Phase.MARK)
            ending = _reason(stop, level) if is_end else None
            return Progress(run, level, ending or "", on_arrival=on_arrival)

        self._start(work)
        self.activity_changed.emit()

    def start(self) -> None:
        """Run until the document's stopping rule is met."""
        if not self.is_running and self.can_go_on and self.may_compute():
            self.is_running = True
            self._enqueue(self._run_on)

    def pause(self) -> None:
        self._catch_up()
        self._queue.clear()
        self._jobs.cancel(_LANE)
        self.is_running = self._is_marking = False
        self.activity_changed.emit()

    def reset(self) -> None:
        self.pause()
        self._begin(None)
        self._document.note_progress()

    def mark_by_hand(self, edges: ArrayLike) -> None:
        """Mark `edges` on the level on show, which must have been estimated, as a trial."""
        self._mark(lambda level: marked(level, marks_of(level.mesh, edges)))

    def drop_trial(self) -> None:
        """Show the level as the run has it, in place of marks by hand that were not refined."""

        def drop(run: Run, level: Level) -> None:
            if level.phase < Phase.MARK or level.marks.strategy is None:
                self._recall(run, min((level.index, Phase.MARK), (run.index, run.phase)))

        self._enqueue(drop)

    def mark_by_strategy(self) -> None:
        """Mark the level on show afresh, with the document's strategy."""
        strategy = self._document.strategy
        self._mark(lambda level: marked(level, strategy))

    def _run_on(self, run: Run, level: Level) -> None:
        if self._finished and self.starts_anew:
            if not self._document.has_kept(self._finished):
                self._document.keep(self._finished)
            self._begin(None)
            run, level = self.run or run, self.level or level
        self._advance(run, level, None)

    def _pause_run(self) -> None:
        if self.is_running:
            self.pause()

    def _on_loaded(self) -> None:
        self._unshown = None
        self.pause()
        self.run = self.level = self._finished = None
        self._set_aside.clear()
        if self._document.opened.run:
            self._set_aside[self._document.setup] = self._document.opened.run

    def _on_prepared(self) -> None:
        """Switch to the run of the newly prepared setup.

        A run is set aside with its setup, so undo brings it back.
        """
        setup = self._document.setup
        if self.run is None or self.run.equation is not setup.equation:
            if self.run is not None:
                self._set_aside[self._setup] = self.run
                self._keep_if_other_method(self.run)
                if self.run.equation is setup.same_as and setup.equation and setup.mesh:
                    same = replace(
                        self.run, equation=setup.equation, initial_mesh=setup.mesh, quantities=()
                    )
                    self._set_aside.setdefault(setup, same)
            self._setup = setup
            self._begin(self._set_aside.get(setup))
        self._next()

    def _keep_if_other_method(self, old: Run) -> None:
        document = self._document
        if document.equation and document.mesh and len(old.rows) > 1 and not document.has_kept(old):
            new = Run(document.equation, document.mesh)
            if difference(old, new) == OTHER_METHOD:
                document.keep(old)

    def _begin(self, run: Run | None) -> None:
        equation, mesh = self._document.equation, self._document.mesh
        self._cache.drop_from(0)
        self.run = self.level = self._finished = None
        self.ending = ""
        if equation and mesh:
            self.run, self.level = run or Run(equation, mesh), Level(equation, mesh)
        self.changed.emit()
        if run is not None:
            self._recall(run, (run.index, run.phase), self._document.stop)

    def _on_settings(self) -> None:
        is_new = self._strategy[0] != self._document.strategy
        self._strategy[0] = self._document.strategy
        at_mark = self.level is not None and self.level.phase == Phase.MARK
        if is_new and at_mark and not self._is_arriving and (self._is_marking or not self.is_busy):
            self.mark_by_strategy()

    def _mark(self, marking: Callable[[Level], Level]) -> None:
        def begin(run: Run, level: Level) -> None:
            def work(_: Report) -> Progress:
                result = marking(level)
                return Progress(extended(run, result), result)

            if level.phase >= Phase.ESTIMATE:
                self._is_marking = True
                self._start(work)

        self._pause_run()
        if self._queue and self._queue[-1] is self._last_marking:
            self._queue.pop()  # While μ is dragged, only the latest value waits.
        self._last_marking = begin
        self._enqueue(begin)

    def _enqueue(self, command: _Command) -> None:
        self._queue.append(command)
        self._next()

    def _next(self) -> None:
        while self._queue and self._document.setup.is_prepared and not self._jobs.is_busy(_LANE):
            command = self._queue.popleft()
            if self.run and self.level:
                command(self.run, self.level)
            else:
                self.is_running = False
        self.activity_changed.emit()

    def _go_to(self, goal: Callable[[Level], Position]) -> None:
        """Queue a step to the position that `goal` returns.

        `goal` gets the level that is on show when the turn of this step has come.
        """
        self._enqueue(lambda run, level: self._go(run, level, goal(level)))

    def _go(self, run: Run, level: Level, goal: Position) -> None:
        if goal[0] == level.index and goal[1] <= level.phase:
            self._show(Progress(run, rewound(level, goal[1])))
        elif goal[0] < level.index:
            self._recall(run, goal)
        else:
            self._advance(run, level, goal)

    def _advance(self, run: Run, level: Level, goal: Position | None) -> None:
        strategy, stop, probes = self._strategy, self._document.stop, self._document.probes
        seconds = _SLOW_MOTION_SECONDS if self.slow_motion else 0.0
        is_behind = level.index < run.index and is_recorded(run, level)
        skips = goal is None and not seconds and is_behind and follows_record(run, strategy[0])
        known = self._cache.nearest(run.index)

        def work(report: Report) -> Progress:
            start = Progress(run, _recalled(run, run.index, known) if skips else level)
            return advance(start, goal, lambda: strategy[0], stop, probes, seconds, report)

        self._start(work)

    def _recall(self, run: Run, position: Position, stop: Stop | None = None) -> None:
        """Show an earlier `position` of `run`, from the cache or computed again.

        With `stop`, a run that had met it has its ending again.
        """
        index, phase = position
        known = self._cache.nearest(index)
        if known and known.index == index and known.phase >= phase:
            self._show(Progress(run, rewound(known, phase)))
        else:

            def work(_: Report) -> Progress:
                level = rewound(run.level_at(index, known), phase)
                ending = _reason(stop, level) if stop and phase == Phase.MARK else None
                return Progress(run, level, ending or "")

            self._start(work)

    def _start(self, work: Work[Progress]) -> None:
        stop = self._document.stop

        def judged(report: Report) -> Progress:
            progress = work(report)
            run, level = progress.run, progress.level
            is_last = (
                (level.index, level.phase) == (run.index, run.phase) == (run.index, Phase.MARK)
            )
            is_open = is_last and not (progress.ending or progress.failure)
            return replace(progress, meets_stop=is_open and _reason(stop, level) is not None)

        self._jobs.start(_LANE, judged, self._finish, on_progress=self._note, on_error=self._fail)

    def _note(self, progress: Progress) -> None:
        self._unshown = progress
        if not self._pace.isActive():
            self._catch_up()

    def _catch_up(self) -> None:
        if self._unshown:
            self._show(self._unshown)
            self._pace.start()

    def _finish(self, progress: Progress) -> None:
        self.is_running &= self._is_marking or bool(self._queue)
        self._is_marking = False
        self._show(progress)
        if progress.failure:
            self._fail(progress.failure)
        self._next()

    def _fail(self, error: CrafemError) -> None:
        self.pause()
        self.failed.emit(error)

    def _show(self, progress: Progress) -> None:
        old, run, level = self.run, progress.run, progress.level
        self._unshown = None
        self.is_visit = progress.on_arrival is not None
        if self.is_visit and run is not old:
            self._cache.drop_from(0)
            self._finished = None
        elif old is not None and run is not old:
            shared = _shared_levels(old, run)
            self._cache.drop_from(shared)
            if shared < old.index and not self._document.has_kept(old):
                self._document.keep(old)
            if any(choice.strategy is None for choice in run.choices[shared:]):
                self._document.set_modified(True)  # No rule could make marks by hand again.
            self._document.note_progress()
        self.run, self.level, self.ending = run, level, progress.ending
        if self._finished and (run.index, run.phase) != (self._finished.index, Phase.MARK):
            self._finished = None
        if progress.ending or (self._finished is None and progress.meets_stop):
            self._finished = run if run.phase == Phase.MARK else None
        if is_recorded(run, level):
            self._cache.add(level)
        self.changed.emit()
        if progress.on_arrival:
            self._is_arriving = True  # The strategy of a scene must not replace its marks.
            try:
                progress.on_arrival()
            finally:
                self._is_arriving = False


def _reason(stop: Stop, level: Level) -> str | None:
    """Say why a run would end on `level`. A rule for a result that is gone hinders only Run."""
    try:
        return stop.reason(level)
    except InputError:
        return None


def _after(level: Level) -> Position:
    if level.phase == Phase.REFINE:
        return level.index + 1, Phase.SOLVE
    return level.index, Phase(level.phase + 1)


def _before(level: Level) -> Position:
    if level.phase <= Phase.SOLVE:
        return (level.index - 1, Phase.REFINE) if level.index else (0, Phase.START)
    return level.index, Phase(level.phase - 1)


def _recalled(run: Run, index: int, known: Level | None) -> Level:
    return known if known and known.index == index else run.level_at(index, known)


def _shared_levels(old: Run, new: Run) -> int:
    """Count how many levels of `old` before its last one `new` has kept, marks and all."""
    pairs = zip(old.choices[: old.index], new.choices, strict=False)
    differing = (i for i, (a, b) in enumerate(pairs) if a.edges is not b.edges)
    return next(differing, min(old.index, len(new.choices)))
