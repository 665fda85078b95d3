"""A guided tour on the L-shape, told in a notice that follows the run."""

from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QObject

from crafem_gui.figures.displays import FOLLOW_PHASE
from crafem_gui.model.notices import Notice
from crafem_gui.shell.workbench import Workbench
from solver_core.files.project_file import Opened
from solver_core.level import Phase
from solver_core.project import Project

_EXAMPLE = "l-shape"
_TOPIC, _OFFER, _SEEN = "tour", "tour-offer", "tour-seen"


@dataclass(frozen=True)
class _Stop:
    text: str
    caption: str
    command: str
    """What the button runs"""


_STOPS = (
    _Stop(
        "We solve −Δu = f on the L-shape. At the inner corner ∇u is unbounded, so evenly fine "
        "meshes waste their unknowns. Press Space to solve.",
        "Solve",
        "run.step",
    ),
    _Stop(
        "SOLVE gave the Crouzeix-Raviart solution: linear on each triangle, and continuous only "
        "at the midpoints of edges. Press Space to estimate its error.",
        "Estimate",
        "run.step",
    ),
    _Stop(
        "ESTIMATE gave each edge an indicator η²(S), from f and from the jump of the solution "
        "across that edge. The colour tells its size. Press Space to mark.",
        "Mark",
        "run.step",
    ),
    _Stop(
        "MARK weighs an edge with all the edges that it forces: point at one to see them. It marks "
        "those that add μ times the largest weight or more. Drag μ, then press Space.",
        "Refine",
        "run.step",
    ),
    _Stop(
        "REFINE bisected the marked edges and those that they force, so that no node hangs. "
        "That was one level. Press Space to begin the next.",
        "Go on",
        "run.step",
    ),
    _Stop(
        "The four phases repeat, and the mesh grows finest where the error arises. Go on with "
        "Space, or let Run take it up to the limit under “Stop at”.",
        "Run",
        "run.toggle",
    ),
    _Stop(
        "The plot’s legend gives the slopes; −1/2 is the best in the long run. Sweep shows the "
        "paper’s point: every μ reaches it, while Dörfler’s strategy loses it as θ nears 1.",
        "Sweep",
        "compare.sweep",
    ),
    _Stop(
        "Last, Walk goes through MARK edge by edge. After that, Examples has more problems, "
        "Draw makes your own, and F5 fills the screen for a lecture.",
        "Walk",
        "marking.walk",
    ),
)
_REPEAT, _RATES, _LAST = range(len(_STOPS))[-3:]
_WALKED_LEVEL = 1
"""Its loop is short, and rejects candidates for both reasons."""
_FIRST_RATE = (2, Phase.ESTIMATE)
"""A slope is fitted to three points or more."""


class Tour(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window)
        self._bench = bench
        self._example: Project | None = None
        self._is_on = self._is_offered = False
        self._stop: int | None = None
        """None while the tour waits for its example"""
        self._since = 0
        """The level on which it reached that stop"""
        bench.files.opened.connect(self._on_opened)
        bench.notices.changed.connect(self._on_notices)
        bench.document.kept_changed.connect(self._on_kept)
        for signal in (bench.runner.changed, bench.runner.activity_changed, bench.document.edited):
            signal.connect(self._follow)

    def offer(self) -> None:
        """Unless the user has taken or dismissed an earlier offer."""
        if not self._bench.settings.value(_SEEN, False, bool):
            text = "New here? See how the method works, in two minutes."
            self._bench.notices.post(_OFFER, Notice(text, action=("Take the tour", self.start)))
            self._is_offered = True

    def start(self) -> None:
        bench, run = self._bench, self._bench.runner.run
        bench.settings.setValue(_SEEN, True)
        bench.notices.dismiss(_OFFER)
        bench.notices.dismiss(_TOPIC)
        if self._has_example:
            self._begin()
        else:
            self._ask_for_example()
            # No dialog guards a run that belongs to no file, so then the user's click must.
            if bench.document.is_modified or not (run and run.rows):
                bench.files.open_example(_EXAMPLE)

    @property
    def _has_example(self) -> bool:
        document, example = self._bench.document, self._example
        return (
            example is not None
            and document.opened is example
            and (document.domain, document.problem) == (example.domain, example.problem)
        )

    def _ask_for_example(self) -> None:
        def open_example() -> None:
            self._ask_for_example()
            self._bench.files.open_example(_EXAMPLE)

        text = "The tour takes place on the L-shape, which replaces what is open now."
        self._post(None, Notice(text, action=("Open the L-shape", open_example)))

    def _on_opened(self, opened: Opened) -> None:
        if opened.format == "example" and self._bench.document.name == _EXAMPLE:
            self._example = opened.project
        if self._is_on and self._has_example:
            self._begin()
        else:
            self._bench.notices.dismiss(_TOPIC)

    def _begin(self) -> None:
        """From the first level of the run that is there, which stays."""
        bench = self._bench
        bench.canvas.leave()
        bench.runner.show_level(0)
        bench.runner.go_to_phase(Phase.START)
        bench.document.set_strategy(replace(bench.document.strategy, name="modified-maximum"))
        bench.stage.choose(FOLLOW_PHASE.key)
        bench.plots.choose("convergence")
        bench.workspace.set_shown("results", True)
        self._show(0)

    def _on_notices(self) -> None:
        topics = self._bench.notices.by_topic
        self._is_on = _TOPIC in topics
        if self._is_offered and _OFFER not in topics:
            self._is_offered = False
            self._bench.settings.setValue(_SEEN, True)

    def _on_kept(self) -> None:
        if self._is_on and self._stop == _RATES:
            self._show(_LAST)

    def _follow(self) -> None:
        runner, stop = self._bench.runner, self._stop
        if not self._is_on or stop is None:
            return
        if not self._has_example:
            self._bench.notices.dismiss(_TOPIC)
        elif runner.level is not None and not runner.is_busy:
            index, phase = runner.level.index, runner.level.phase
            if stop >= _RATES and index > self._since:
                wanted = stop + 1
            elif (index, phase) >= _FIRST_RATE:
                wanted = max(stop, _RATES)
            else:
                wanted = _REPEAT if index else int(phase)
            if wanted > _LAST:
                self._bench.notices.dismiss(_TOPIC)
            elif wanted != stop:
                self._show(wanted)

    def _show(self, index: int) -> None:
        stop, level = _STOPS[index], self._bench.runner.level
        self._since = level.index if level else 0
        text = f"Tour {index + 1}/{len(_STOPS)} · {stop.text}"
        self._post(index, Notice(text, action=(stop.caption, partial(self._act, index))))

    def _post(self, stop: int | None, notice: Notice) -> None:
        self._stop = stop
        self._bench.notices.post(_TOPIC, notice)

    def _act(self, index: int) -> None:
        """The button has dismissed the notice, so it is posted again unless it was the last."""
        bench = self._bench
        if index == _LAST:
            bench.canvas.leave()
            bench.runner.show_level(_WALKED_LEVEL)
        else:
            self._show(_LAST if index == _RATES else index)
        if not (index == _REPEAT and bench.runner.is_running):
            bench.commands.run(_STOPS[index].command)
