"""Watching REFINE, stage by stage."""

from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtWidgets import QButtonGroup

from crafem_gui.features.marking.sight import rough_em_in_plane
from crafem_gui.features.marking.task import Task
from crafem_gui.figures.chains import forcing_arrows, has_room_for_stroke, refinement_strokes
from crafem_gui.figures.displays import marks_scene
from crafem_gui.figures.scene import Edges, Layer, Scene, Segments, Triangles
from crafem_gui.figures.sentences import counted
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench
from solver_core import Level, Phase
from solver_core.mark.bisections import Bisections, bisections_of

_RULE = (
    "Newest-vertex bisection cuts from the newest vertex to the middle of the refinement edge "
    "opposite. A triangle gains a piece for each of its edges that is bisected. That leaves:"
)
STAGES = {
    "Marked": "The marked edges, and the refinement edge of each triangle",
    "Forced": "The edges that the marked ones force",
    "First cuts": "Each triangle with an edge to bisect is halved",
    "Second cuts": "Some of the halves are halved again",
}
MARKED, FORCED, FIRST, SECOND = range(len(STAGES))

_MOST_ARROWS = 400


@dataclass(frozen=True, eq=False)
class Refining:
    level: Level
    cuts: Bisections
    counts: tuple[int, ...]
    """The triangles that end in 1, 2, 3 and 4 pieces"""
    n_bisected: int


def refining_of(level: Level) -> Refining:
    edges = np.flatnonzero(level.marks.bisected)
    cuts = bisections_of(level.mesh, edges)
    whole = level.mesh.n_triangles - len(cuts.triangles)
    counts = np.bincount(cuts.children, minlength=5)[2:].tolist()
    return Refining(level, cuts, (whole, *counts), len(edges))


def stage_scene(refining: Refining, stage: int, em: float) -> Scene:
    """Draw one stage of REFINE. `em` is the font size as a length in the plane."""
    mesh, marks, cuts = refining.level.mesh, refining.level.marks, refining.cuts
    is_uncut = np.ones(mesh.n_triangles, dtype=bool)
    is_uncut[cuts.triangles] = stage < FIRST
    is_shown = is_uncut & has_room_for_stroke(mesh.areas, em)
    corners = mesh.points[mesh.triangles[is_shown]]
    if stage >= FIRST:
        corners = np.concatenate([corners, cuts.halves if stage == FIRST else cuts.pieces])
    layers: list[Layer] = []
    if stage >= FORCED:
        name = "to be cut" if stage == FORCED else ""
        layers.append(Triangles(cuts.triangles, colour="closure", opacity=0.08, label=name))
    layers.append(refinement_strokes(corners, em))
    if stage == MARKED:
        layers += marks_scene(refining.level).layers[1:]
    elif stage == FORCED:
        layers += marks_scene(refining.level).layers
        edges = np.flatnonzero(marks.bisected)
        edges = edges[np.hypot(*mesh.edge_vectors(edges).T) >= 2 * em]
        if 0 < len(edges) <= _MOST_ARROWS:
            layers.append(forcing_arrows(mesh, edges, em / 2))
    else:
        bisected = np.flatnonzero(marks.bisected)
        width = 2.5 if len(cuts.first) <= _MOST_ARROWS else 1.2
        layers += [
            Edges(bisected, colour="closure", width=1.6, dash="dashed", label="bisected"),
            Segments(cuts.first, colour="new_edge", width=width, label="first cuts"),
        ]
        second = Segments(cuts.second, colour="new_edge", width=width, dash="dotted")
        layers += [replace(second, label="second cuts")] if stage == SECOND else []
    return Scene(mesh, layers=tuple(layers))


def stage_sentence(refining: Refining, stage: int) -> str:
    cuts, level = refining.cuts, refining.level
    marked, triangles = len(level.marks.marked), level.mesh.n_triangles
    return (
        f"{counted(marked, 'edge')} must be bisected. But a triangle can only be cut through its "
        "refinement edge, the one with the short stroke beside it.",
        "So each edge forces the refinement edges of its triangles, and those force others: "
        f"{counted(refining.n_bisected - marked, 'edge')} in all.",
        f"Each triangle with such an edge is halved ({len(cuts.first):,}). In each half, "
        "the edge opposite the new vertex is the next refinement edge.",
        f"Halves that still have an edge to bisect are cut again ({len(cuts.second):,}). No node "
        f"hangs, and {triangles:,} triangles have become {triangles + cuts.count:,}.",
    )[stage]


class WatchRefine(Task):
    """The run waits at MARK; the step after the last stage does REFINE."""

    key, title = "marking.watch-refine", "Cuts"

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._refining: Refining | None = None
        self._drawn: tuple[Refining, int, float] | None = None
        self._stages = QButtonGroup(self)
        for stage, (name, tip) in enumerate(STAGES.items()):
            button = ui.tool_button(name, name, f"{tip} (Space steps on)")
            button.setCheckable(True)
            self._stages.addButton(button, stage)
        self._stages.button(0).setChecked(True)
        self._stages.idClicked.connect(self._follow_view)
        items = [item for tab in self._stages.buttons() for item in (ui.label("▸", "muted"), tab)]
        self.bar = bench.canvas.new_bar(ui.row(*items[1:], None, spacing=1))
        self._counts = ui.label()
        self.page = ui.boxed(ui.column(ui.label(_RULE, wrap=True), self._counts, None, margin=4))

    @property
    def present_stage(self) -> int | None:
        return self._stages.checkedId() if self.is_active else None

    def enter_at(self, stage: int) -> None:
        self._enter_afresh()
        self._refining = None
        self._stages.button(stage).setChecked(True)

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
