"""The Compare tab."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from crafem_gui.features.compare.rates import rates_sentence
from crafem_gui.features.compare.run_list import RunList
from crafem_gui.features.compare.sweeper import Sweeper, SweepForm
from crafem_gui.figures.sentences import with_whole_equations
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench, connect

_COMMANDS = ("compare.keep", "compare.sweep", "compare.meshes")
_EMPTY = (
    "Keep holds on to the curve of this run. Change μ and run again to see both.\n\n"
    "Sweep does that for several μ, for Dörfler’s θ and for uniform refinement."
)


class CompareTab(QWidget):
    def __init__(self, bench: Workbench, sweeper: Sweeper, form: SweepForm, runs: RunList) -> None:
        super().__init__()
        self._bench, self._sweeper, self._runs = bench, sweeper, runs
        self._edit = ui.menu_button("Edit runs", "Rename, recolour or remove kept runs", runs.menu)
        self._edit.setText("⋯")
        keep, sweep, meshes = map(bench.commands.button, _COMMANDS)
        buttons = ui.row(keep, sweep, form.button, None, meshes, self._edit, spacing=2)
        self._empty = ui.label(_EMPTY, "muted", wrap=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._empty.setMargin(14)
        self._sentence = ui.selectable(ui.Message("", "compare.sentence"))
        self._sentence.setMargin(3)
        self._sentence.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        tip = "Also plot the kept runs that belong to other data, another mesh or another domain"
        self._others = ui.tab_only(ui.check_box("Plot the runs on other problems", tip))
        self._others.clicked.connect(bench.document.set_plots_other_problems)
        parts = buttons, form, self._empty, runs, runs.mistake, self._others, self._sentence
        layout = ui.column(*parts, spacing=2, margin=4)
        for widget in (self._empty, runs):
            layout.setStretchFactor(widget, 1)
        self.setLayout(layout)
        connect(self._on_run, bench.runner.changed, bench.runner.activity_changed)
        bench.document.kept_changed.connect(runs.mistake.hide)
        for signal in (bench.document.kept_changed, bench.appearance.changed, sweeper.changed):
            signal.connect(self._update)

    def showEvent(self, event: QShowEvent) -> None:
        self._update()

    def _on_run(self) -> None:
        if not self._bench.runner.is_running:
            self._update()

    def _update(self) -> None:
        run, kept = self._bench.runner.run, self._bench.document.kept
        if not self.isVisible():
            return
        self._runs.refresh()
        self._runs.setVisible(bool(kept))
        self._empty.setVisible(not kept)
        self._edit.setEnabled(bool(kept))
        document = self._bench.document
        self._others.setVisible(len(document.kept_on_problem_of(run)) < len(kept))
        self._others.setChecked(document.plots_other_problems)
        text = "" if self._sweeper.is_active else rates_sentence(run, document.kept_beside(run))
        self._sentence.say(with_whole_equations(text))
