"""The four ways in which REFINE leaves a triangle, and how often each occurs."""

import numpy as np

from crafem_gui.features.marking.board import Board
from crafem_gui.figures.canvas import Box, Canvas, Pen
from crafem_gui.figures.lettering import wrapped
from crafem_gui.model.appearance import Appearance
from crafem_gui.shell.controls.roles import described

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

    def _paint(self, canvas: Canvas, page: Box) -> None:
        em, scale, step = canvas.style.em, canvas.style.line_scale, page.width / len(_NAMES)
        lines = wrapped(_RULE, em, page.width - em)
        for index, line in enumerate(lines):
            canvas.text((0.5 * em, em * (0.9 + 1.3 * index)), line, align="left")
        top, size = em * (1.3 * len(lines) + 1.3), min(0.43 * step, 3 * em)
        for cuts, count in enumerate(self._counts):
            apex = np.array([(cuts + 0.5) * step, top])
            canvas.fill([apex + size * _CORNERS], "background")
            canvas.polyline(apex + size * _CORNERS, Pen("mesh_line", 1.2 * scale), closed=True)
            canvas.lines(apex + size * _CUTS[: min(cuts, 1)], Pen("new_edge", 2 * scale))
            canvas.lines(apex + size * _CUTS[1:cuts], Pen("highlight", 2 * scale))
            y = top + size * _CORNERS[1, 1] + em
            canvas.text((apex[0], y), _NAMES[cuts], "muted")
            canvas.text((apex[0], y + 1.35 * em), f"{count:,}")
