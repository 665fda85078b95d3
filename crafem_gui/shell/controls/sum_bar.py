"""The sum over an edge and all that it forces, as a bar that must reach μĒ²."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel, QWidget

from crafem_gui.figures.chains import ADDS, LETTERS
from crafem_gui.figures.sentences import compared, indicator_text, number_text
from crafem_gui.figures.theme import Theme, blend
from crafem_gui.shell.controls.boxes import column
from crafem_gui.shell.controls.roles import described, rich_label
from solver_core.mark.passes import Chain
from solver_core.values.arrays import Ints

_OVERHANG = 5
_Part = tuple[float, float, str, str]
"""Left and right end as shares of the bar, text, and style sheet"""


class SumBar(QWidget):
    """Each edge has a segment, with the letter that it has on the mesh. Covered ones come last."""

    def __init__(self) -> None:
        super().__init__()
        described(self, "Sum", "A segment for each edge, as long as its indicator η²")
        self._scale, self._track, self._terms = QWidget(), QWidget(), rich_label()
        self._needed, self._line = QLabel(self._scale), QLabel(self._track)
        self._segments = [QLabel(self._track) for _ in range(len(LETTERS) + 3)]
        self._parts: list[_Part] = []
        self._mu = 0.0
        self._terms.setAccessibleName("Terms")
        self._terms.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._line.stackUnder(self._segments[1])
        self.setLayout(column(self._scale, self._track, self._terms, spacing=0))

    def show_sum(
        self,
        chain: Chain | None,
        mu: float | None,
        largest: float,
        theme: Theme,
        lettered: Ints,
        *,
        is_question: bool = False,
    ) -> None:
        """Show the sum over `chain` as a bar.

        The whole bar is Ē², the `largest` sum. With no `mu`, there is no threshold. `lettered` are
        the places in `chain` of the edges that have their letter on the mesh. As a question, it
        gives the terms but neither their sum nor their segments.
        """
        self._mu, self._parts = mu or 1.0, [(0.0, 1.0, "", _filled(theme.grid, theme.text))]
        adds, needed = compared(chain.remaining_squared if chain else 0.0, self._mu * largest)
        adds = "?" if is_question else adds
        most = number_text(largest)
        self._needed.setText(
            f"needed: μĒ² = {mu:g} × {most} = {needed}" if mu else f"the largest sum: Ē² = {most}"
        )
        self._needed.setStyleSheet(f"color: {theme.marked}; font-weight: 600")
        self._line.setStyleSheet(_filled(theme.marked, theme.marked))
        lines, end, faint = [], 0.0, blend(theme.background, theme.closure, 0.3)
        for is_covered, colour, look in (
            (False, theme.resolve(ADDS), _filled(theme.resolve(ADDS), theme.background)),
            (True, theme.closure, _filled(faint, theme.text)),
        ):
            terms = _terms(chain, is_covered, lettered) if chain else []
            for name, value in () if is_question else terms:
                self._parts.append((end, end := end + value / (largest or 1), name, look))
            text = " + ".join(
                f"<b>{name}</b>&nbsp;{indicator_text(value, largest)}" for name, value in terms
            )
            if terms:
                title = "covered, so not counted:" if is_covered else f"adds <b>{adds}</b>:"
                if not is_question and [name for name, _ in terms] == ["S"]:
                    text = "S alone"
                lines.append(f'<span style="color:{colour}">{title} {text}</span>')
        self._terms.setText("<br>".join(lines))
        self._place()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place()

    def _place(self) -> None:
        self._needed.adjustSize()
        width, height = self.width(), round(1.2 * self._needed.height())
        self._scale.setFixedHeight(self._needed.height())
        self._track.setFixedHeight(height + 2 * _OVERHANG)
        x, spare = round(self._mu * width), width - self._needed.width()
        self._needed.move(max(0, min(spare, x - self._needed.width() // 2)), 0)
        self._line.setGeometry(min(x - 1, width - 3), 0, 3, height + 2 * _OVERHANG)
        for segment in self._segments[len(self._parts) :]:
            segment.hide()
        for segment, (left, right, name, look) in zip(self._segments, self._parts, strict=False):
            length = max(0, round((right - left) * width) - 2)
            segment.setText(name * (length > self.fontMetrics().horizontalAdvance(name) + 2))
            segment.setStyleSheet(look)
            segment.setAlignment(Qt.AlignmentFlag.AlignCenter)
            segment.setGeometry(round(left * width), _OVERHANG, length, height)
            segment.show()


def _terms(chain: Chain, is_covered: bool, lettered: Ints) -> list[tuple[str, float]]:
    """Return the names and indicators of the covered edges, or of the others.

    The edges without a letter are one term.
    """
    places, values = np.flatnonzero(chain.is_covered == is_covered), chain.indicator_squared
    rest = np.setdiff1d(places, lettered)
    named = [(LETTERS[i], float(values[i])) for i in np.intersect1d(places, lettered)]
    return named + [(f"{len(rest):,} more", float(values[rest].sum()))] * bool(len(rest))


def _filled(background: str, text: str) -> str:
    return f"background: {background}; color: {text}; font-weight: 600"
