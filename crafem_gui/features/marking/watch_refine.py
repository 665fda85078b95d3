"""Watching REFINE, stage by stage."""

from PySide6.QtWidgets import QButtonGroup

from crafem_gui.features.marking.refine_frames import (
    STAGES,
    Refining,
    refining_of,
    stage_scene,
    stage_sentence,
)
from crafem_gui.features.marking.sight import rough_em_in_plane
from crafem_gui.features.marking.task import Task
from crafem_gui.figures.sentences import counted
from crafem_gui.shell.controls.boxes import boxed, column, row
from crafem_gui.shell.controls.roles import label, tool_button
from crafem_gui.shell.workbench import Workbench
from solver_core.level import Level, Phase

_RULE = (
    "Newest-vertex bisection cuts from the newest vertex to the middle of the refinement edge "
    "opposite. A triangle gains a piece for each of its edges that is bisected. That leaves:"
)
_TIPS = (
    "The marked edges, and the refinement edge of each triangle",
    "The edges that the marked ones force",
    "Each triangle with an edge to bisect is halved",
    "Some of the halves are halved again",
)


class WatchRefine(Task):
    """The run waits at MARK; the step after the last stage does REFINE."""

    key, title = "marking.watch-refine", "Cuts"

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._refining: Refining | None = None
        self._drawn: tuple[Refining, int, float] | None = None
        self._stages = QButtonGroup(self)
        for stage, (name, tip) in enumerate(zip(STAGES, _TIPS, strict=True)):
            button = tool_button(name, name, f"{tip} (Space steps on)")
            button.setCheckable(True)
            self._stages.addButton(button, stage)
        self._stages.button(0).setChecked(True)
        self._stages.idClicked.connect(self._follow_view)
        items = [item for tab in self._stages.buttons() for item in (label("▸", "muted"), tab)]
        self.bar = bench.canvas.new_bar(row(*items[1:], None, spacing=1))
        self._counts = label()
        self.page = boxed(column(label(_RULE, wrap=True), self._counts, None, margin=4))
        """For the Marking tab"""

    def _approach(self, level: Level | None) -> None:
        self._bench.runner.go_to_phase(Phase.MARK)

    def _begin(self, level: Level) -> None:
        self._compute(lambda _: refining_of(level), self._take)

    def _take(self, refining: Refining) -> None:
        self._refining = refining
        lines = (
            f"{counted(count, 'triangle')} in {counted(pieces, 'piece')}"
            for pieces, count in enumerate(refining.counts, 1)
        )
        self._counts.setText("\n".join(lines))
        self._draw()

    def _step(self, direction: int) -> bool:
        stage = self._stages.checkedId() + direction
        if 0 <= stage < len(STAGES):
            self._stages.button(stage).click()
        return 0 <= stage < len(STAGES)

    def _draw(self) -> None:
        refining, stage = self._refining, self._stages.checkedId()
        em = rough_em_in_plane(self._bench)
        if refining and (refining, stage, em) != self._drawn:
            self._drawn = refining, stage, em
            self._bench.stage.set_override(lambda: stage_scene(refining, stage, em))
            self._say(stage_sentence(refining, stage))

    def _leave(self) -> None:
        super()._leave()
        self._refining = self._drawn = None
        self._stages.button(0).setChecked(True)
