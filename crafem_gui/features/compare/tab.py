"""The Compare tab."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from crafem_gui.features.compare.keeper import Keeper
from crafem_gui.features.compare.rates import rates_sentence
from crafem_gui.features.compare.run_list import RunList
from crafem_gui.features.compare.sweep_form import SweepForm
from crafem_gui.features.compare.sweeper import Sweeper
from crafem_gui.figures.sentences import with_whole_equations
from crafem_gui.model.signals import connect
from crafem_gui.shell.controls.boxes import Fold, column, row
from crafem_gui.shell.controls.roles import label, menu_button
from crafem_gui.shell.workbench import Workbench

_EMPTY = (
    "Keep holds on to the curve of this run. Change μ and run again to see both.\n\n"
    "Sweep does that for several μ, for Dörfler’s θ and for uniform refinement."
)


class CompareTab(QWidget):
    def __init__(self, bench: Workbench, keeper: Keeper, sweeper: Sweeper) -> None:
        super().__init__()
        self._bench, self._sweeper = bench, sweeper
        self.form, self.runs = SweepForm(), RunList(bench, keeper)
        self.fold = Fold("Values", "The values that Sweep runs", self.form)
        tip = "Rename, recolour or remove kept runs"
        self._edit = menu_button("Edit runs", tip, self.runs.menu)
        self._edit.setText("⋯")
        self._buttons = row(self.fold.button, None, self._edit, spacing=2)
        self._empty = label(_EMPTY, "muted", wrap=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._empty.setMargin(14)
        self._mistake, self._sentence = label(role="error", wrap=True), label(wrap=True)
        self._sentence.setMargin(3)
        self._sentence.setObjectName("compare.sentence")
        self._sentence.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._sentence.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        layout = column(self._buttons, self.fold, spacing=2, margin=4)
        layout.addWidget(self._empty, 1)
        layout.addWidget(self.runs, 1)
        layout.addWidget(self._mistake)
        layout.addWidget(self._sentence)
        self.setLayout(layout)
        self._mistake.hide()
        self.runs.mistake.connect(self._show_mistake)
        connect(self._on_run, bench.runner.changed, bench.runner.activity_changed)
        bench.document.kept_changed.connect(lambda: self._show_mistake(""))
        for signal in (bench.document.kept_changed, bench.appearance.changed, sweeper.changed):
            signal.connect(self._update)

    def add_buttons(self) -> None:
        """Once the commands, which need this tab, exist."""
        for place, key in ((0, "compare.keep"), (1, "compare.sweep"), (4, "compare.meshes")):
            self._buttons.insertWidget(place, self._bench.commands.button(key))

    def showEvent(self, event: QShowEvent) -> None:
        self._update()

    def _show_mistake(self, text: str) -> None:
        self._mistake.setText(text)
        self._mistake.setVisible(bool(text))

    def _on_run(self) -> None:
        if not self._bench.runner.is_running:
            self._update()

    def _update(self) -> None:
        run, kept = self._bench.runner.run, self._bench.document.kept
        if not self.isVisible():
            return
        self.runs.refresh()
        self.runs.setVisible(bool(kept))
        self._empty.setVisible(not kept)
        self._edit.setEnabled(bool(kept))
        text = "" if self._sweeper.is_active else rates_sentence(run, kept)
        self._sentence.setText(with_whole_equations(text))
        self._sentence.setVisible(bool(text))
