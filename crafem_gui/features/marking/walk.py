"""The walk through the while loop of Algorithm 2.1."""

from PySide6.QtCore import QTimer

from crafem_gui.features.marking.focus import Focus
from crafem_gui.features.marking.frames import candidate_layers, sets_scene
from crafem_gui.features.marking.moments import Line, Moment
from crafem_gui.features.marking.sight import Follower, em_in_plane
from crafem_gui.features.marking.task import Task
from crafem_gui.features.marking.walk_bar import WalkBar
from crafem_gui.features.marking.wording import moment_sentence
from crafem_gui.figures.scene import Scene
from crafem_gui.shell.workbench import Workbench
from solver_core.level import Level, Phase
from solver_core.mark.passes import Passes, passes_of
from solver_core.mark.strategies import Strategy


def walked_strategy(level: Level, chosen: Strategy) -> Strategy:
    """The μ and the order with which `level` was marked, if the paper's strategy marked it."""
    own = level.marks.strategy if level.phase >= Phase.MARK else None
    return own if own and own.name == "modified-maximum" else chosen


class Walk(Task):
    """It only looks on: the level keeps its marks, whatever made them."""

    key, title = "marking.walk", "MARK"
    bar: WalkBar

    def __init__(self, bench: Workbench, focus: Focus) -> None:
        super().__init__(bench)
        self._focus = focus
        self._moment: Moment | None = None
        self._early_steps = 0
        """Those asked for before the passes were known"""
        self._follower = Follower(bench.canvas.view)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._play_on)
        self.bar = WalkBar(bench.appearance, bench.window)
        self.bar.stepped.connect(self._step)
        self.bar.sought.connect(self._seek)
        self.bar.skipped.connect(self._skip)
        self.bar.play.toggled.connect(self._set_playing)
        self.bar.follow.toggled.connect(self._follow_candidate)

    def enter_with(self, passes: Passes, *, at_end: bool) -> None:
        """Enter on the level on show, whose `passes` are known already."""
        self.enter()
        self._bench.jobs.cancel(self.key)
        self._go(Moment(passes).at_end() if at_end else Moment(passes))

    def _begin(self, level: Level) -> None:
        strategy = walked_strategy(level, self._bench.document.strategy)
        if self._moment is None:
            self._bench.stage.set_override(lambda: (Scene(level.mesh),))
        self._bench.jobs.start(
            self.key,
            lambda _: passes_of(level.mesh, level.estimate, strategy),
            self._take,
            interrupt=False,
        )

    def _take(self, passes: Passes) -> None:
        """With another μ, the walk stays at its pass, so that the verdict can be seen to turn."""
        old, moment = self._moment, Moment(passes)
        if old and old.passes.mesh is passes.mesh:
            if old.line == Line.END or old.index >= passes.count:
                moment = moment.at_end()
            elif old.passes.strategy.order == passes.strategy.order:
                moment = Moment(passes, old.line, old.index)
        for _ in range(self._early_steps):
            moment = moment.stepped(+1, by_line=self.bar.by_line.isChecked()) or moment
        self._early_steps = 0
        self._go(moment)

    def _step(self, direction: int) -> bool:
        self.bar.play.setChecked(False)
        if self._moment is None:
            self._early_steps = max(0, self._early_steps + direction)
            return True
        return self._move(self._moment, direction)

    def _move(self, moment: Moment, direction: int) -> bool:
        following = moment.stepped(direction, by_line=self.bar.by_line.isChecked())
        if following:
            self._go(following)
        return following is not None

    def _seek(self, index: int) -> None:
        self.bar.play.setChecked(False)
        if self._moment:
            self._go(self._moment.at_test(index))

    def _skip(self) -> None:
        self.bar.play.setChecked(False)
        if self._moment:
            self._go(self._moment.next_accepted())

    def _set_playing(self, is_playing: bool) -> None:
        if not is_playing:
            self._timer.stop()
        elif self._moment and self._moment.line == Line.END:
            self._go(Moment(self._moment.passes))
            self._timer.start(self.bar.milliseconds)
        else:
            self._timer.start(0)

    def _play_on(self) -> None:
        self._timer.start(self.bar.milliseconds)
        if self._moment and self._bench.stage.is_up_to_date:
            self._move(self._moment, +1)

    def _go(self, moment: Moment) -> None:
        old, self._moment = self._moment, moment
        passes, done = moment.passes, moment.done
        if old is None or (old.passes, old.done) != (passes, done):
            self._bench.stage.set_override(lambda: (sets_scene(passes, done),))
        self._bench.canvas.set_sentence(self.key, self._sentence(moment))
        self.bar.show_moment(moment)
        self._focus.set(moment)
        self._follow_candidate()
        self._draw()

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
        if moment and self.bar.follow.isChecked() and (chain := moment.chain):
            self._follower.follow(moment.passes.mesh, chain.edges)
        else:
            self._follower.give_back()

    def _draw(self) -> None:
        moment, canvas = self._moment, self._bench.canvas
        if moment and moment.passes.mesh is canvas.view.scene.mesh:
            canvas.set_overlay(self.key, candidate_layers(moment, em_in_plane(self._bench)))

    def _leave(self) -> None:
        super()._leave()
        self._bench.jobs.cancel(self.key)
        self.bar.play.setChecked(False)
        self._moment, self._early_steps = None, 0
        self._follow_candidate()
        self._focus.set(None)
