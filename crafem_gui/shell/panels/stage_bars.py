"""The bars above and below the canvas: phases and display; sentence and level."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QLayout, QToolButton, QWidget

from crafem_gui.figures.displays import ANSWER, FOLLOW_PHASE
from crafem_gui.figures.sentences import phase_sentence, with_whole_equations
from crafem_gui.model.document import Document
from crafem_gui.model.runner import Runner
from crafem_gui.model.signals import connect
from crafem_gui.model.stage import Stage
from crafem_gui.shell import controls as ui
from crafem_gui.shell.panels.canvas import Canvas
from solver_core.level import Phase, rewound

_PHASE_TIPS = {
    Phase.SOLVE: "Compute the discrete solution on this mesh",
    Phase.ESTIMATE: "Compute the error indicator of each edge",
    Phase.MARK: "Choose the edges to bisect",
    Phase.REFINE: "Bisect the marked edges and those that they force",
}
_SHOWN_AFTER = {Phase.START: "Mesh", Phase.SOLVE: "Solution", Phase.ESTIMATE: "Indicators"}
_OTHER = "other"


def _only_with_level(layout: QLayout, canvas: Canvas) -> QWidget:
    """Box the controls of the level on show, so that they hide while the canvas shows no level."""
    box = ui.boxed(layout)
    policy = box.sizePolicy()
    policy.setRetainSizeWhenHidden(True)  # Or the mesh would jump.
    box.setSizePolicy(policy)
    canvas.mode_changed.connect(lambda: box.setVisible(canvas.shows_level))
    return box


class PhaseBar(QWidget):
    def __init__(self, runner: Runner, stage: Stage, canvas: Canvas) -> None:
        super().__init__()
        self._runner, self._stage, self._canvas = runner, stage, canvas
        self._buttons: dict[Phase, QToolButton] = {}
        phases = ui.row(spacing=2)
        for phase, tip in _PHASE_TIPS.items():
            button = self._buttons[phase] = ui.tool_button(phase.name, phase.name, tip, "phase")
            button.setCheckable(True)
            button.clicked.connect(lambda _=False, goal=phase: self._go(goal))
            if phase != Phase.SOLVE:
                phases.addWidget(ui.label("▸", "muted"))
            phases.addWidget(button)
        self._row = ui.row(_only_with_level(phases, canvas), spacing=2)
        self._display = ui.Choice("Show", "What the canvas shows", room=13)
        self._display.setMinimumWidth(90)
        self._display.chosen.connect(self._show)
        self._row.addSpacing(10)
        self._row.addStretch(1)
        self._row.addLayout(ui.row(ui.label("Show", "muted"), self._display))
        self.setLayout(self._row)
        connect(self._update, runner.changed, stage.displays_changed, stage.changed)
        self._update()

    def add_option(self, widget: QWidget) -> None:
        self._row.addWidget(widget)

    def _show(self, key: str) -> None:
        if key == _OTHER:
            return
        if self._stage.is_overridden:
            self._canvas.leave()
        self._stage.choose(key)

    def _go(self, phase: Phase) -> None:
        self._canvas.leave()
        self._runner.go_to_phase(phase)
        self._stage.leave_answer()
        self._update()

    def _update(self) -> None:
        level = self._runner.level
        now = level.phase if level and not self._stage.shows_answer else None
        for phase, button in self._buttons.items():
            button.setEnabled(level is not None)
            button.setChecked(phase == now)
            ui.restyle(button, "done", level is not None and level.phase >= phase)
        displays = [d for d in self._stage.displays.values() if level and d.applies(level.equation)]
        titles, key = {d.key: d.title for d in displays or [FOLLOW_PHASE]}, self._stage.chosen
        # The box names what is on show, also where that is not what was chosen.
        if self._stage.is_overridden:
            key, mode = _OTHER, self._canvas.mode
            titles = {key: mode.title if mode else "Drawing"} | titles
        elif self._stage.shows_answer:
            key, titles = _OTHER, {_OTHER: ANSWER.title} | titles
        elif level and key in titles and level.phase < (needs := self._stage.displays[key].needs):
            titles[key] = f"{_SHOWN_AFTER[level.phase]}, until {needs.name}"
        self._display.set_titles(titles, key)
        self._display.setEnabled(level is not None)


class LevelBar(QWidget):
    def __init__(self, document: Document, runner: Runner, stage: Stage, canvas: Canvas) -> None:
        super().__init__()
        self._document, self._runner, self._stage, self._canvas = document, runner, stage, canvas
        self._sentence = ui.label(role="sentence", wrap=True, key="sentence")
        self._sentence.setAlignment(Qt.AlignmentFlag.AlignCenter)
        tip = "Go back and forth through the levels of this run"
        self._slider = ui.Slider("Level", tip, self._scrub)
        self._number = ui.label(role="muted")
        slider_row = ui.row(ui.label("Level", "muted"), self._slider, self._number, spacing=8)
        self.setLayout(ui.column(self._sentence, _only_with_level(slider_row, canvas), spacing=2))
        connect(self._update, runner.changed, document.prepared)
        connect(self._update, canvas.texts_changed, stage.displays_changed)
        self._update()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Show, QEvent.Type.FontChange):
            # Two lines always, or the mesh would jump with the length of each sentence.
            self._sentence.ensurePolished()
            self._sentence.setMinimumHeight(round(2.35 * self.fontMetrics().lineSpacing()))
        return super().event(event)

    def _scrub(self, index: int) -> None:
        self._canvas.leave()
        self._runner.show_level(index)

    def _update(self) -> None:
        run, level = self._runner.run, self._runner.level
        self._sentence.setText(with_whole_equations(self._canvas.sentence or self._said()))
        last, index = (run.index, level.index) if run and level else (0, 0)
        held = self._slider.value() if self._slider.isSliderDown() else index
        self._slider.show_value(held, 0, last)
        self._slider.setEnabled(last > 0)
        self._number.setText(f"{index:\N{FIGURE SPACE}>{len(str(last))}} of {last}")

    def _said(self) -> str:
        level, ending, stage = self._runner.level, self._runner.ending, self._stage
        if level is not None:
            hides_marks = level.phase == Phase.MARK and not stage.shows_marks
            if stage.shows_answer or (hides_marks and ending):
                said = phase_sentence(rewound(level, Phase.SOLVE))
                said += " Step shows the marks." * stage.shows_answer
            else:
                said = phase_sentence(level) + " This view shows no marks." * hides_marks
            return f"{ending} {said}".strip()
        if self._document.fault:
            return str(self._document.fault)
        return "Draw a domain, open a file or pick an example." if not self._document.mesh else ""
