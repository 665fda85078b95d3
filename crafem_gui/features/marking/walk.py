"""The walk through the while loop of Algorithm 2.1."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject, QTimer

from crafem_gui.features.marking.frames import candidate_layers, sets_scene
from crafem_gui.features.marking.moments import Focus, Line, Moment, walked_passes
from crafem_gui.features.marking.sight import Follower, em_in_plane
from crafem_gui.features.marking.task import TAB, Task
from crafem_gui.features.marking.wording import moment_sentence
from crafem_gui.figures.scene import Scene
from crafem_gui.figures.sentences import counted
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench
from solver_core import Level, Phase, Strategy
from solver_core.mark.passes import Passes
from solver_core.runs.place import WalkStep

_PLAY_MS = 1200
_MOST_PASSES = 25
_MOST_EDGES = 200
"""A larger mesh has too many passes in any order, so they need not be counted."""


def walked_strategy(level: Level, chosen: Strategy) -> Strategy:
    """Return the μ and the order with which `level` was marked, if the paper's strategy marked it.

    Otherwise return `chosen`.
    """
    own = level.marks.strategy if level.phase >= Phase.MARK else None
    return own if own and own.name == "modified-maximum" else chosen


class Walk(Task):
    """It only looks on: the level keeps its marks, whatever made them."""

    key, title = "marking.walk", "Walk"

    def __init__(self, bench: Workbench, focus: Focus) -> None:
        super().__init__(bench)
        self._focus = focus
        self._moment: Moment | None = None
        self._early_steps = 0
        """Those asked for before the passes were known"""
        self._awaited: WalkStep | None = None
        """A saved step, to go to once the passes are known"""
        self._follower = Follower(bench.canvas.view)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._play_on)
        tip = "Go to any candidate; → and ← step"
        self._slider = ui.Slider("Candidate", tip, self._on_slid, page=10)
        tip = "Skip to the next candidate that gets marked"
        self._skip = ui.push_button("Skip to a mark", tip, lambda: self._jump(Moment.next_accepted))
        tip = "Go through the loop by itself, or pause"
        self._play = ui.push_button("Play", tip, self._begin_play)
        self._play.setCheckable(True)
        tip = "Hold back each verdict until the next step"
        self.asks = ui.tab_only(ui.check_box("Ask the class", tip))
        self.asks.clicked.connect(self._on_asks)
        controls = ui.tab_only(self._slider), self.asks, self._skip, self._play
        self.bar = bench.canvas.new_bar(ui.row(*controls))
        tip = "Stop at each line for every candidate, and not only for the first"
        self.by_line = ui.tab_only(ui.check_box("Line by line", tip))
        tip = "Move the view to a candidate that is hard to see"
        self.follow = ui.tab_only(ui.check_box("Follow", tip, is_checked=True))
        self.follow.toggled.connect(self._follow_candidate)
        self.status = self._status

    def enter_with(self, passes: Passes, *, at_end: bool) -> None:
        """Enter on the level on show, whose `passes` are known already."""
        self.enter()
        self._bench.jobs.cancel(self.key)
        start = self._start(passes)
        self._go(start.at_end() if at_end else start)

    @property
    def present_step(self) -> WalkStep | None:
        return self._awaited or (self._moment.step if self._moment else None)

    def enter_at(self, step: WalkStep) -> None:
        """Go to a saved step on the level on show. The view is that of the saved place."""
        self._follower.stay()
        self._play.setChecked(False)
        self.asks.setChecked(step.asks)
        self._enter_afresh()
        self._awaited = step if self.is_active else None

    def _start(self, passes: Passes) -> Moment:
        return Moment(passes, asks=self.asks.isChecked())

    def _on_asks(self, asks: bool) -> None:
        if self._moment:
            self._go(replace(self._moment, asks=asks))

    def _begin(self, level: Level) -> None:
        strategy = walked_strategy(level, self._bench.document.strategy)
        if self._moment is None:
            self._bench.stage.set_override(lambda: Scene(level.mesh))
        self._compute(lambda _: walked_passes(level, strategy), self._take)

    def _take(self, passes: Passes) -> None:
        """Show the walk for newly computed `passes`.

        With another μ, the walk stays at its pass, so that the verdict can be seen to turn.
        """
        if step := self._awaited:
            self._awaited = None
            self._go(Moment.at(passes, step), may_follow=False)
            return
        old, moment = self._moment, self._start(passes)
        if old and old.passes.mesh is passes.mesh:
            if old.line == Line.END or old.index >= passes.count:
                moment = moment.at_end()
            elif old.passes.strategy.order == passes.strategy.order:
                moment = replace(old, passes=passes)
        for _ in range(self._early_steps):
            moment = moment.stepped(+1, by_line=self.by_line.isChecked()) or moment
        self._early_steps = 0
        self._go(moment)

    def _step(self, direction: int) -> bool:
        self._play.setChecked(False)
        if self._moment is None:
            self._early_steps = max(0, self._early_steps + direction)
            return True
        return self._move(self._moment, direction)

    def _move(self, moment: Moment, direction: int) -> bool:
        following = moment.stepped(direction, by_line=self.by_line.isChecked())
        if following:
            self._go(following)
        return following is not None

    def _on_slid(self, index: int) -> None:
        self._jump(lambda moment: moment.at_candidate(index))

    def _jump(self, goal: Callable[[Moment], Moment]) -> None:
        self._play.setChecked(False)
        if self._moment:
            self._go(goal(self._moment))

    def _begin_play(self) -> None:
        if self._play.isChecked() and self._moment:
            self._timer.start(_PLAY_MS)
            if not self._move(self._moment, +1):
                self._go(self._start(self._moment.passes))

    def _play_on(self) -> None:
        if not self._play.isChecked():
            self._timer.stop()
        elif self._moment and self._bench.stage.is_up_to_date:
            self._move(self._moment, +1)

    def _go(self, moment: Moment, *, may_follow: bool = True) -> None:
        old, self._moment = self._moment, moment
        passes, done = moment.passes, moment.done
        if old is None or (old.passes, old.done) != (passes, done):
            self._bench.stage.set_override(lambda: sets_scene(passes, done))
        self._say(self._sentence(moment))
        self._slider.show_value(-1 if moment.line == Line.START else moment.index, -1, passes.count)
        self._skip.setEnabled(moment.line != Line.END)
        self._play.setChecked(self._play.isChecked() and moment.line != Line.END)
        self._focus.set(moment)
        if may_follow:
            self._follow_candidate()
        self._draw()

    def _status(self) -> str:
        moment, level = self._moment, self._level
        if not (moment and level):
            return ""
        marked = counted(int(moment.passes.sizes[moment.done, 1]), "edge")
        candidate = f" · candidate {moment.index + 1:,}" * moment.is_in_pass
        return f"Level {level.index}{candidate} · {marked} marked so far"

    def _sentence(self, moment: Moment) -> str:
        used = self._level.marks.strategy if self._level else None
        if moment.line != Line.END or (used and used.name == "modified-maximum"):
            return moment_sentence(moment)
        return (
            "This is what the modified maximum strategy would mark. The level keeps its own "
            f"marks ({used.label if used else 'by hand'})."
        )

    def _follow_candidate(self) -> None:
        moment = self._moment
        if moment and self.follow.isChecked() and (chain := moment.chain):
            self._follower.follow(moment.passes.mesh, chain.edges)
        else:
            self._follower.give_back()

    def _draw(self) -> None:
        moment, canvas = self._moment, self._bench.canvas
        if moment and moment.passes.mesh is canvas.view.scene.mesh:
            canvas.set_overlay(self.key, candidate_layers(moment, em_in_plane(self._bench)))

    def _leave(self) -> None:
        super()._leave()
        self._play.setChecked(False)
        self._moment, self._awaited, self._early_steps = None, None, 0
        self._follow_candidate()
        self._focus.set(None)


class Clicker(QObject):
    """In a lecture, the keys that step lead through the marking loop, where it is short.

    Coming to MARK from ESTIMATE starts the walk, and coming back from REFINE shows its end.
    """

    def __init__(self, bench: Workbench, walk: Walk) -> None:
        super().__init__(bench.window)
        self._bench, self._walk = bench, walk
        self._position = (0, Phase.START)
        self._earlier_tab: str | None = None
        bench.runner.changed.connect(self._on_level)
        bench.canvas.mode_changed.connect(self._on_mode)

    def _on_level(self) -> None:
        bench, runner, level = self._bench, self._bench.runner, self._bench.runner.level
        if level is None:
            return
        (index, phase), self._position = self._position, (level.index, level.phase)
        is_step = self._position == (index, Phase.MARK) and phase in (Phase.ESTIMATE, Phase.REFINE)
        is_free = not (bench.canvas.mode or runner.is_running or runner.is_busy or runner.ending)
        is_step &= not runner.is_visit
        if bench.appearance.is_large and is_step and is_free and level.mesh.n_edges <= _MOST_EDGES:
            strategy = walked_strategy(level, bench.document.strategy)
            passes = walked_passes(level, strategy)
            if passes.strategy == level.marks.strategy and 0 < passes.count <= _MOST_PASSES:
                tab = bench.workspace.tab
                self._walk.enter_with(passes, at_end=phase == Phase.REFINE)
                self._earlier_tab = tab

    def _on_mode(self) -> None:
        tab, self._earlier_tab = self._earlier_tab, None
        if tab and self._bench.workspace.tab == TAB:
            self._bench.workspace.show_tab(tab)
