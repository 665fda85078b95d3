"""The overlay of what each strategy would mark on the present mesh."""

from collections.abc import Mapping, Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from crafem_gui.features.marking.controls import ParameterSlider, check_box
from crafem_gui.features.marking.sight import rough_em_in_plane
from crafem_gui.features.marking.task import Task
from crafem_gui.figures.chains import midpoints
from crafem_gui.figures.scene import Scene, Segments
from crafem_gui.figures.theme import Colour
from crafem_gui.shell.controls.boxes import boxed, column, row
from crafem_gui.shell.controls.roles import described, label
from crafem_gui.shell.workbench import Workbench
from solver_core.level import Level, Phase
from solver_core.mark.outcomes import Outcome, outcomes_of
from solver_core.mark.strategies import STRATEGIES
from solver_core.mesh.triangulation import Mesh

_RULES = {
    "modified-maximum": "Edges that add, with all they force, μ times the largest such sum",
    "maximum": "Edges whose own indicator reaches μ times the largest",
    "doerfler": "The fewest edges that make up the share θ of η²",
    "uniform": "Every edge",
}
_COLOURS: tuple[Colour, ...] = ("marked", 5, "new_edge", "muted", 3, 4, 6)
_COLUMNS = {
    "marks": "The edges that the strategy marks",
    "bisects": "These and all that they force",
    "of η²": "The share of the squared estimator that lies on the bisected edges",
}
_MANY = 1_500
"""Among so many edges that are shorter than a letter, lines must be thin."""


def overlay_scene(
    mesh: Mesh, outcomes: Mapping[str, Outcome], names: Sequence[str], em: float, with_closure: bool
) -> Scene:
    """Each strategy has its own lane along an edge. `em` is the font size in the plane."""
    n_short = np.count_nonzero(np.hypot(*mesh.edge_vectors(np.arange(mesh.n_edges)).T) < em)
    layers, width = [], 3.2 if n_short <= _MANY else 1.6
    for name in names:
        place, marks = list(STRATEGIES).index(name), outcomes[name].marks
        edges = np.flatnonzero(marks.bisected) if with_closure else marks.marked
        along = mesh.edge_vectors(edges)
        lane = (-1) ** place * ((place + 1) // 2)
        aside = lane * np.minimum(0.12, 0.1 * width * em / np.hypot(*along.T))[:, None]
        middles = midpoints(mesh, edges) + aside * along[:, ::-1] * (1, -1)
        half = (0.5 if lane == 0 else 0.36) * along
        ends = np.stack([middles - half, middles + half], axis=1)
        colour, title = _COLOURS[place % len(_COLOURS)], STRATEGIES[name].title
        layers.append(Segments(ends, colour=colour, width=width, label=title))
    return Scene(mesh, layers=tuple(reversed(layers)))


class Strategies(Task):
    key, title = "marking.strategies", "What each strategy would mark"
    phases = (Phase.ESTIMATE, Phase.MARK)

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._result: tuple[Mesh, dict[str, Outcome]] | None = None
        self._em = 0.0
        self._closure = check_box("With closure", "Also show the edges that the marked ones force")
        self.bar = boxed(row(None, self._closure))
        self.bar.setParent(bench.window)
        self.bar.hide()
        self._boxes = {
            name: check_box(kind.title, _RULES.get(name, kind.title))
            for name, kind in STRATEGIES.items()
        }
        self._cells = {name: [label() for _ in _COLUMNS] for name in STRATEGIES}
        for name, box in self._boxes.items():
            box.setChecked(STRATEGIES[name].parameter is not None)
        for box in (self._closure, *self._boxes.values()):
            box.toggled.connect(self._show)
        self.page = self._page()
        """For the Marking tab"""
        bench.document.settings_changed.connect(self._on_settings)

    def _page(self) -> QWidget:
        table, right, document = QGridLayout(), Qt.AlignmentFlag.AlignRight, self._bench.document
        table.setColumnStretch(0, 1)
        table.setHorizontalSpacing(12)
        table.setVerticalSpacing(3)
        for place, (title, tip) in enumerate(_COLUMNS.items(), 1):
            table.addWidget(described(label(title, "muted"), title, tip), 0, place, right)
        for line, name in enumerate(STRATEGIES, 1):
            table.addWidget(self._boxes[name], line, 0)
            for place, cell in enumerate(self._cells[name], 1):
                table.addWidget(cell, line, place, right)
        page = QWidget()
        mu = ParameterSlider(page, document, "mu", "μ", "The share of both maximum strategies")
        theta = ParameterSlider(page, document, "theta", "θ", "The share of Dörfler’s strategy")
        page.setLayout(column(table, mu, theta, None))
        return page

    def _on_settings(self) -> None:
        if self._level:
            self._begin(self._level)

    def _begin(self, level: Level) -> None:
        strategy = self._bench.document.strategy
        self._bench.jobs.start(
            self.key,
            lambda _: (level.mesh, outcomes_of(level.mesh, level.estimate, strategy)),
            self._take,
            interrupt=False,
        )

    def _take(self, result: tuple[Mesh, dict[str, Outcome]]) -> None:
        self._result = result
        for name, item in result[1].items():
            texts = f"{len(item.marks.marked):,}", f"{item.n_bisected:,}", f"{item.share:.0%}"
            for cell, text in zip(self._cells[name], texts, strict=True):
                cell.setText(text)
        self._show()

    def _draw(self) -> None:
        if self._em != rough_em_in_plane(self._bench):
            self._show()

    def _show(self) -> None:
        if self._result:
            em = self._em = rough_em_in_plane(self._bench)
            (mesh, outcomes), with_closure = self._result, self._closure.isChecked()
            names = [name for name, box in self._boxes.items() if box.isChecked()]
            self._bench.stage.set_override(
                lambda: (overlay_scene(mesh, outcomes, names, em, with_closure),)
            )
            self._bench.canvas.set_sentence(
                self.key,
                "Maximum and Dörfler judge an edge alone. The modified maximum counts all that it "
                "forces, and no edge twice.",
            )

    def _leave(self) -> None:
        super()._leave()
        self._bench.jobs.cancel(self.key)
        self._result = None
