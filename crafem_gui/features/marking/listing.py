"""MARK of Algorithm 2.1 with its current line, what each line means, and the bar of the test."""

import numpy as np
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from crafem_gui.features.marking.moments import Focus, Inspected, Line, Moment
from crafem_gui.features.marking.sight import em_in_plane
from crafem_gui.figures.chains import lettered
from crafem_gui.figures.theme import Colour, Theme, blend
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench

_LINES = (
    (0, "Ē² := max η²(ref’d(S))", "the largest sum"),
    (0, "C := all edges, M := M̃ := ∅", "to begin with"),
    (0, "while C ≠ ∅: select S ∈ C", "take a candidate"),
    (1, "if η²(ref’d(S) \\ M̃) ≥ μĒ²", "does it add enough?"),
    (2, "M := M ∪ {S}", "mark it"),
    (2, "M̃ := M̃ ∪ ref’d(S)", "cover its edges"),
    (1, "C := C \\ ref’d(S)", "never test them again"),
)
"""The depth of each line, the line, and what it means"""
_KEY = "ref’d(S) is the edge S with all edges that it forces."
_HINT = "Point at an edge, or press J, to see its sum."
_SIZE = (28.5, 18.0)
"""The room that it needs, in multiples of the font size"""


class Listing(QWidget):
    """Its type shrinks until it fits."""

    def __init__(self, bench: Workbench, focus: Focus) -> None:
        super().__init__()
        self._bench, self._appearance, self._focus = bench, bench.appearance, focus
        tip = "The paper’s lines, and their meaning"
        self._table = ui.described(ui.rich_label(), "Algorithm", tip)
        self._bar, self._hint = ui.SumBar(), ui.label(_HINT, "muted", wrap=True)
        # In a layout of ours, each new text would have all tabs measured again.
        self._content = ui.boxed(ui.column(self._table, self._bar, self._hint, None, spacing=4))
        self._content.setParent(self)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMinimumHeight(round(10 * _SIZE[1]))
        focus.changed.connect(self._update)
        bench.canvas.view.viewport_changed.connect(self._show_sum)
        bench.appearance.changed.connect(self._restyle)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._content.resize(self.size())
        self._restyle()

    def _restyle(self) -> None:
        size = min(self._appearance.style.em, self.width() / _SIZE[0], self.height() / _SIZE[1])
        self.setStyleSheet(f"QWidget {{ font-size: {round(size)}px; }}")
        self._update()

    def _update(self) -> None:
        subject, theme = self._focus.subject, self._appearance.style.theme
        self._table.setText(_table(subject if isinstance(subject, Moment) else None, theme))
        self._bar.setVisible(subject is not None)
        self._hint.setVisible(subject is None)
        self._show_sum()

    def _show_sum(self) -> None:
        """Show the sum of the edge in focus in the bar.

        Which edges have room for a letter depends on the zoom.
        """
        if (subject := self._focus.subject) is None:
            return
        if isinstance(subject, Inspected):
            mesh, mu, largest = subject.mesh, subject.mu, subject.largest
        else:
            mesh, mu = subject.passes.mesh, subject.passes.strategy.mu
            largest = subject.passes.estimate.largest_accumulated_squared
        chain, theme = subject.chain, self._appearance.style.theme
        places = lettered(mesh, chain, em_in_plane(self._bench)) if chain else np.arange(0)
        is_question = isinstance(subject, Moment) and subject.is_question
        self._bar.show_sum(chain, mu, largest, theme, places, is_question=is_question)


def _table(moment: Moment | None, theme: Theme) -> str:
    current, notes = _state(moment) if moment else ((), {})
    rows = [f'<tr><td colspan="2" style="color:{theme.muted}">{_KEY}</td></tr>']
    for index, (depth, code, meaning) in enumerate(_LINES):
        note, colour = notes.get(index, (meaning, "muted"))
        tint = f' bgcolor="{blend(theme.panel, theme.accent, 0.2)}"' * (index in current)
        rows.append(
            f"<tr{tint}><td><nobr>{'&nbsp;' * 3 * depth}{code}</nobr></td>"
            f'<td align="right" style="color:{theme.resolve(colour)}"><nobr>{note}</nobr></td></tr>'
        )
    return f'<table width="100%" cellspacing="0">{"".join(rows)}</table>'


def _state(moment: Moment) -> tuple[tuple[int, ...], dict[int, tuple[str, Colour]]]:
    """Return the lines that have just been done, and the notes that replace some meanings."""
    left, marked, covered = moment.passes.sizes[moment.done].tolist()
    notes: dict[int, tuple[str, Colour]] = {
        2: (f"candidates left: {left:,}", "text"),
        4: (f"marked: {marked:,}", "marked"),
        5: (f"covered: these + {covered - marked:,} forced", "closure"),
    }
    if moment.is_question:
        return (3,), notes | {3: ("does it add enough?", "text")}
    if moment.line not in (Line.TEST, Line.UPDATE):
        return (0, 1) if moment.line == Line.START else (2,), notes
    is_accepted = bool(moment.passes.trace.accepted[moment.index])
    notes[3] = ("adds enough ✓", "marked") if is_accepted else ("adds too little ✗", "text")
    return (3,) if moment.line == Line.TEST else (4, 5, 6) if is_accepted else (6,), notes
