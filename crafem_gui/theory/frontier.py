"""The chart and the table of instance optimality."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from crafem_gui.figures.chart import Axis, Chart, Series
from crafem_gui.figures.scene import Dash, Shape
from crafem_gui.theme import Colour
from crafem_gui.widgets.roles import described, label
from solver_core.arrays import Floats
from solver_core.theory.best_meshes import Instance
from solver_core.theory.optimality import MUS, Constants, Study

_ROWS = {
    "by_triangles": (
        "C",
        "Against all enumerated meshes, counting new triangles as the theorem does",
    ),
    "by_vertices": ("by vertices", "Against all enumerated meshes, counting new vertices"),
    "with_greedy": ("with greedy", "Counting new vertices, and against the greedy meshes too"),
}


@dataclass(frozen=True)
class Contender:
    """The levels of the algorithm or of a run, as far as the frontier goes."""

    name: str
    colour: Colour
    marker: Shape
    line: Dash
    levels: tuple[Instance, ...]


def frontier_chart(
    study: Study | None, contenders: Sequence[Contender], ringed: int | None
) -> Chart:
    """The first two series are the exact frontier and, from its last point, the greedy one."""
    x_axis, y_axis = Axis("new vertices", integer=True), Axis("energy G")
    if study is None:
        return Chart((), x_axis, y_axis, hint="The best meshes appear here.")
    exact, frontier = len(study.layers), study.frontier
    greedy = frontier[exact - 1 :] if study.greedy else ()
    series = [
        Series(*_points(frontier[:exact]), "best of all meshes", colour="text", marker="circle"),
        Series(
            *_points(greedy), "greedy, not exact" if greedy else "", colour="text", line="dashed"
        ),
        *(
            Series(
                *_points(c.levels),
                c.name,
                colour=c.colour,
                marker=c.marker,
                line=c.line,
                steps=True,
            )
            for c in contenders
        ),
    ]
    highlights: tuple[tuple[int, int], ...] = ()
    if ringed is not None:
        highlights = ((0, ringed) if ringed < exact else (1, ringed - exact + 1),)
    if (size := frontier[-1].new_vertices) and frontier[0].energy > frontier[-1].energy:
        margin = 0.07 * (frontier[0].energy - frontier[-1].energy)
        x_axis = Axis(x_axis.label, integer=True, limits=(-0.03 * size, 1.05 * size))
        y_axis = Axis(
            y_axis.label, limits=(frontier[-1].energy - margin, frontier[0].energy + margin)
        )
    return Chart(tuple(series), x_axis, y_axis, highlights=highlights)


def _points(instances: Sequence[Instance]) -> tuple[Floats, Floats]:
    return (
        np.array([item.new_vertices for item in instances], dtype=float),
        np.array([item.energy for item in instances], dtype=float),
    )


class ConstantsTable(QWidget):
    """The observed C for each μ."""

    def __init__(self) -> None:
        super().__init__()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(0)
        right = Qt.AlignmentFlag.AlignRight
        grid.addWidget(label("μ", "muted"), 0, 0)
        for place, mu in enumerate(MUS, 1):
            grid.addWidget(label(f"{mu:g}", "muted"), 0, place, right)
        self._cells: dict[tuple[str, float], QLabel] = {}
        for line, (name, (title, tip)) in enumerate(_ROWS.items(), 1):
            grid.addWidget(
                described(label(title, "title" if line == 1 else "muted"), title, tip), line, 0
            )
            for place, mu in enumerate(MUS, 1):
                cell = self._cells[name, mu] = label("–", "title" if line == 1 else "")
                cell.setObjectName(f"theory.constant.{name}.{mu:g}")
                grid.addWidget(cell, line, place, right)

    def show_constants(self, constants: dict[float, Constants], has_greedy: bool) -> None:
        for (name, mu), cell in self._cells.items():
            is_known = mu in constants and (has_greedy or name != "with_greedy")
            cell.setText(f"{getattr(constants[mu], name):.2f}" if is_known else "–")
