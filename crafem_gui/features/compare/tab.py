"""The Compare tab."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from crafem_gui.features.compare.keeper import Keeper
from crafem_gui.features.compare.rates import rates_sentence
from crafem_gui.features.compare.run_list import RunList
from crafem_gui.features.compare.sweeper import Sweeper, SweepForm
from crafem_gui.figures.sentences import with_whole_equations
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench, connect

_EMPTY = (
    "Keep holds on to the curve of this run. Change μ and run again to see both.\n\n"
    "Sweep does that for several μ, for Dörfler’s θ and for uniform refinement."
)


class CompareTab(QWidget):
    def __init__(self, bench: Workbench, keeper: Keeper, sweeper: Sweeper) -> None:
        super().__init__()
        self._bench, self._sweeper = bench, sweeper
        self.form, self.runs = SweepForm(), RunList(bench, keeper)
        self.fold = ui.Fold("Values", "The values that Sweep runs", self.form)
        tip = "Rename, recolour or remove kept runs"
        self._edit = ui.menu_button("Edit runs", tip, self.runs.menu)
        self._edit.setText("⋯")
        self._buttons = ui.row(self.fold.button, None, self._edit, spacing=2)
        self._empty = ui.label(_EMPTY, "muted", wrap=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._empty.setMargin(14)
        self._sentence = ui.selectable(ui.Message("", "compare.sentence"))
        self._sentence.setMargin(3)
        self._sentence.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        layout = ui.column(self._buttons, self.fold, self._empty, self.runs, spacing=2, margin=4)
        for widget in (self._empty, self.runs):
            layout.setStretchFactor(widget, 1)
        for widget in (self.runs.mistake, self._sentence):
            layout.addWidget(widget)
        self.setLayout(layout)
        connect(self._on_run, bench.runner.changed, bench.runner.activity_changed)
        bench.document.kept_changed.connect(self.runs.mistake.hide)
        for signal in (bench.document.kept_changed, bench.appearance.changed, sweeper.changed):
            signal.connect(self._update)

    def add_buttons(self) -> None:
        """Once the commands, which need this tab, exist."""
        for place, key in ((0, "compare.keep"), (1, "compare.sweep"), (4, "compare.meshes")):
            self._buttons.insertWidget(place, self._bench.commands.button(key))

    def showEvent(self, event: QShowEvent) -> None:
        self._update()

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
        self._sentence.say(with_whole_equations(text))
