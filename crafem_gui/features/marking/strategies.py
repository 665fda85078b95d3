"""The overlay of what each strategy would mark on the present mesh."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from PySide6.QtWidgets import QWidget

from crafem_gui.features.marking.sight import rough_em_in_plane
from crafem_gui.features.marking.task import Task
from crafem_gui.figures.chains import midpoints
from crafem_gui.figures.scene import Scene, Segments
from crafem_gui.figures.theme import Colour
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Document, Workbench
from solver_core import Level, Mesh, Phase
from solver_core.mark.outcomes import Outcome, outcomes_of
from solver_core.mark.strategies import STRATEGIES
from solver_core.runs.place import StrategyOverlay

SENTENCE = (
    "Maximum and Dörfler judge an edge alone. The modified maximum counts all that it forces, and "
    "no edge twice."
)
_RULES = {
    "modified-maximum": "Edges that add, with all they force, μ times the largest such sum",
    "maximum": "Edges whose own indicator reaches μ times the largest",
    "doerfler": "The fewest edges that make up the share θ of η²",
    "uniform": "Every edge",
}
_COLOURS: tuple[Colour, ...] = ("marked", 5, 6, "muted", 3, 4)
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
    """Draw the marks of the strategies `names`, each in its own lane along an edge.

    `em` is the font size in the plane.
    """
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


class _Parameter(QWidget):
    """μ or θ of the document's strategy, while the Setup column has no slider for it."""

    def __init__(
        self, page: QWidget, document: Document, field: str, letter: str, tip: str
    ) -> None:
        super().__init__(page)
        self._document, self._field, self._letter = document, field, letter
        self._value = ui.label()
        self._slider = ui.Slider(f"Drag {letter}", tip, self._on_slid, page=10)
        self.setLayout(ui.row(self._value, ui.tab_only(self._slider)))
        document.settings_changed.connect(self._update)
        self._update()

    def _on_slid(self, steps: int) -> None:
        self._document.change_strategy(**{self._field: steps / ui.SLIDER_STEPS})

    def _update(self) -> None:
        value = getattr(self._document.strategy, self._field)
        self.setHidden(STRATEGIES[self._document.strategy.name].parameter == self._field)
        self._slider.show_value(round(value * ui.SLIDER_STEPS), 1, ui.SLIDER_STEPS)
        digits = f"{value:.2f}" if round(value, 2) == value else f"{value:g}"
        self._value.setText(f"{self._letter} = {digits}")


class Strategies(Task):
    key, title = "marking.strategies", "What each strategy would mark"
    phases = (Phase.ESTIMATE, Phase.MARK)

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._result: tuple[Mesh, dict[str, Outcome]] | None = None
        self._em = 0.0
        self._closure = ui.check_box(
            "With forced edges", "Also show the edges that the marked ones force"
        )
        self.bar = bench.canvas.new_bar(ui.row(None, self._closure))
        self._boxes = {}
        for name, kind in STRATEGIES.items():
            tip = _RULES.get(name, kind.title)
            self._boxes[name] = ui.check_box(kind.title, tip, is_checked=kind.parameter is not None)
        self._cells = {name: [ui.label() for _ in _COLUMNS] for name in STRATEGIES}
        for box in (self._closure, *self._boxes.values()):
            ui.tab_only(box).toggled.connect(self._show)
        self.page = self._page()
        bench.document.settings_changed.connect(self._on_settings)

    @property
    def present_overlay(self) -> StrategyOverlay | None:
        names = tuple(name for name, box in self._boxes.items() if box.isChecked())
        return StrategyOverlay(names, self._closure.isChecked()) if self.is_active else None

    def enter_at(self, overlay: StrategyOverlay) -> None:
        self._result = None
        self._closure.setChecked(overlay.with_forced)
        for name, box in self._boxes.items():
            box.setChecked(name in overlay.names)
        self._enter_afresh()

    def _page(self) -> QWidget:
        headings = [ui.described(ui.label(k, "muted"), k, tip) for k, tip in _COLUMNS.items()]
        rows = [[self._boxes[name], *self._cells[name]] for name in STRATEGIES]
        table = ui.grid([None, *headings], *rows, numbers=True)
        table.setColumnStretch(0, 1)
        table.setHorizontalSpacing(12)
        table.setVerticalSpacing(3)
        page, document = QWidget(), self._bench.document
        mu = _Parameter(page, document, "mu", "μ", "The share of both maximum strategies")
        theta = _Parameter(page, document, "theta", "θ", "The share of Dörfler’s strategy")
        page.setLayout(ui.column(table, mu, theta, None))
        return page

    def _on_settings(self) -> None:
        if self._level:
            self._begin(self._level)

    def _begin(self, level: Level) -> None:
        mesh, strategy = level.mesh, self._bench.document.strategy
        self._compute(lambda _: (mesh, outcomes_of(mesh, level.estimate, strategy)), self._take)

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
            build = partial(overlay_scene, mesh, outcomes, names, em, with_closure)
            self._bench.stage.set_override(build)
            self._say(SENTENCE)

    def _leave(self) -> None:
        super()._leave()
        self._result = None
