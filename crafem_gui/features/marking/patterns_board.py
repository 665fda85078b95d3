"""The four ways in which REFINE leaves a triangle, and how often each occurs."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF

from crafem_gui.features.marking.board import Board, Chalk
from crafem_gui.model.appearance import Appearance
from crafem_gui.shell.controls.roles import described
from crafem_gui.views.pens import q_colour

_RULE = (
    "Newest-vertex bisection cuts from the newest vertex to the middle of the refinement edge "
    "opposite. The triangles of this mesh end in:"
)
_NAMES = ("1 piece", "2 pieces", "3 pieces", "4 pieces")
_CORNERS = np.array([(0.0, 0.0), (-1.0, 1.1), (1.0, 1.1)])
_MIDDLES = (_CORNERS[[1, 2, 0]] + _CORNERS[[2, 0, 1]]) / 2
_CUTS = np.array(
    [(_CORNERS[0], _MIDDLES[0]), (_MIDDLES[0], _MIDDLES[2]), (_MIDDLES[0], _MIDDLES[1])]
)


class PatternsBoard(Board):
    size_in_ems = (21.0, 12.5)

    def __init__(self, appearance: Appearance) -> None:
        super().__init__(appearance)
        self._counts: tuple[int, ...] = ()
        described(self, "Patterns", "A triangle gains one piece for each edge that is bisected")

    def show_counts(self, counts: tuple[int, ...]) -> None:
        self._counts = counts
        pairs = zip(_NAMES, counts, strict=True)
        self.setAccessibleDescription("; ".join(f"{name}: {count:,}" for name, count in pairs))
        self.update()

    def _paint(self, chalk: Chalk, width: float, height: float) -> None:
        em, step = chalk.style.em, width / len(_NAMES)
        top = (
            chalk.paragraph(QRectF(0.5 * em, 0.3 * em, width - em, height), _RULE, "text")
            + 1.3 * em
        )
        size = min(0.43 * step, 3 * em)
        for cuts, count in enumerate(self._counts):
            apex = np.array([(cuts + 0.5) * step, top])
            chalk.use_pen("mesh_line", 1.2)
            chalk.painter.setBrush(q_colour("background", chalk.style))
            chalk.painter.drawPolygon([QPointF(*point) for point in apex + size * _CORNERS])
            for index, ends in enumerate(apex + size * _CUTS[:cuts]):
                chalk.line(QLineF(*ends.ravel()), "highlight" if index else "new_edge", 2)
            y = top + size * _CORNERS[1, 1] + em
            chalk.text((apex[0], y), _NAMES[cuts], "muted")
            chalk.text((apex[0], y + 1.35 * em), f"{count:,}")
