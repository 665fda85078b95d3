"""MARK of Algorithm 2.1 with its current line, the sizes of its sets, and the bar of the test."""

from PySide6.QtCore import QRectF

from crafem_gui.features.marking.board import Board, Chalk
from crafem_gui.features.marking.focus import Focus, Inspected
from crafem_gui.features.marking.gauge import GAUGE_HEIGHT, paint_gauge
from crafem_gui.features.marking.moments import Line, Moment
from crafem_gui.figures.theme import Colour
from crafem_gui.model.appearance import Appearance
from crafem_gui.shell.controls.roles import described

LISTING = (
    (0, "C := all edges,  M := M̃ := ∅", "to begin with"),
    (0, "while C ≠ ∅", "candidates left?"),
    (1, "select S ∈ C", "take one"),
    (1, "if η²(ref’d(S) \\ M̃) ≥ μĒ²", "adds enough?"),
    (2, "M := M ∪ {S}", "mark it"),
    (2, "M̃ := M̃ ∪ ref’d(S)", "cover its set"),
    (1, "C := C \\ ref’d(S)", "done with its set"),
)
"""The depth of each line, the line, and what it means"""

_TIP = (
    "ref’d(S): the edge S and all that must be bisected with it.\n"
    "η²: the sum of the error indicators of some edges.\n"
    "Ē²: the largest η²(ref’d(S)) of any edge.\n"
    "C: the candidates.  M: the marked edges.  M̃: these and all that they force."
)
_HINT = "Point at an edge, or press J, to see what it forces. Walk goes through these lines."
_ROW = 1.27
_SETS: tuple[tuple[str, str, Colour], ...] = (
    ("candidates ", "C", "text"),
    ("marked ", "M", "marked"),
    ("covered ", "M̃", "closure"),
)


def current_lines(moment: Moment) -> tuple[int, ...]:
    """Indices into `LISTING`."""
    if moment.line == Line.UPDATE:
        return (4, 5, 6) if moment.passes.trace.accepted[moment.index] else (6,)
    return ({Line.START: 0, Line.SELECT: 2, Line.TEST: 3, Line.END: 1}[moment.line],)


class AlgorithmBoard(Board):
    size_in_ems = (18.5, _ROW * len(LISTING) + 1.7 + GAUGE_HEIGHT)

    def __init__(self, appearance: Appearance, focus: Focus) -> None:
        super().__init__(appearance)
        self._focus = focus
        described(self, "Algorithm", _TIP)
        focus.changed.connect(self._on_focus)

    def _on_focus(self) -> None:
        subject, parts = self._focus.subject, []
        if isinstance(subject, Moment):
            parts = [LISTING[index][1] for index in current_lines(subject)] + _sizes(subject, True)
        self.setAccessibleDescription("; ".join(parts))
        self.update()

    def _paint(self, chalk: Chalk, width: float, height: float) -> None:
        em, subject = chalk.style.em, self._focus.subject
        spare = min(height - self.size_in_ems[1] * em, 2.5 * em)
        row = _ROW * em + 0.08 * spare
        _paint_listing(chalk, width, row, subject if isinstance(subject, Moment) else None)
        top = row * len(LISTING) + 0.2 * spare
        gauge = QRectF(0, top + 1.7 * em + 0.2 * spare, width, GAUGE_HEIGHT * em)
        if isinstance(subject, Moment):
            _paint_sizes(chalk, subject, width, top + 0.9 * em)
            threshold = subject.passes.trace.threshold
            largest = subject.passes.estimate.largest_accumulated_squared
            is_tested = subject.line != Line.SELECT
            paint_gauge(chalk, gauge, subject.chain, threshold, largest, is_tested)
        elif isinstance(subject, Inspected):
            chain = subject.chain
            is_tested = bool(chain.is_covered.any())
            paint_gauge(chalk, gauge, chain, subject.threshold, subject.largest, is_tested)
        else:
            chalk.paragraph(QRectF(0.5 * em, top + em, width - em, height), _HINT, "muted")


def _paint_listing(chalk: Chalk, width: float, row: float, moment: Moment | None) -> None:
    em, current = chalk.style.em, current_lines(moment) if moment else ()
    is_tested = moment is not None and moment.line in (Line.TEST, Line.UPDATE)
    is_accepted = bool(moment and is_tested and moment.passes.trace.accepted[moment.index])
    answers: dict[int, tuple[str, Colour]] = {}
    if moment and moment.line == Line.END:
        answers[1] = "none left", "text"
    elif moment and moment.is_in_pass:
        answers[1] = f"pass {moment.index + 1:,} of {moment.passes.count:,}", "text"
    if is_tested:
        answers[3] = ("✓ yes", "success") if is_accepted else ("✗ no", "danger")
    has_room = width >= 24.5 * em
    for index, (depth, code, meaning) in enumerate(LISTING):
        top, y = index * row, (index + 0.5) * row
        if index in current:
            chalk.fill(QRectF(0, top, width, row), "accent", 0.2)
            chalk.fill(QRectF(0, top, 0.2 * em, row), "accent")
        is_skipped = depth == 2 and is_tested and not is_accepted
        chalk.text((em * (0.5 + 1.1 * depth), y), code, "muted" if is_skipped else "text", "left")
        note, colour = answers.get(index, (meaning if has_room else "", "muted"))
        chalk.text((width - 0.4 * em, y), note, colour, "right")


def _sizes(moment: Moment, with_words: bool) -> list[str]:
    sizes = moment.passes.sizes[moment.done].tolist()
    return [
        f"{word * with_words}{letter}: {size:,}"
        for (word, letter, _), size in zip(_SETS, sizes, strict=True)
    ]


def _paint_sizes(chalk: Chalk, moment: Moment, width: float, y: float) -> None:
    em, texts = chalk.style.em, _sizes(moment, True)
    if chalk.width("".join(texts)) > width - 2.5 * em:
        texts = _sizes(moment, False)
    x, gap = 0.5 * em, (width - 0.9 * em - chalk.width("".join(texts))) / 2
    for text, (_, _, colour) in zip(texts, _SETS, strict=True):
        chalk.text((x, y), text, colour, "left")
        x += chalk.width(text) + gap
