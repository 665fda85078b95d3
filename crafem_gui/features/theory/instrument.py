"""What all instruments share: question, prediction, verdict, workers, plot and canvas."""

from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QSpinBox, QWidget

from crafem_gui.features.theory.typesetting import PAPER_IN_FULL, typeset, unbroken
from crafem_gui.features.theory.worker import Worker
from crafem_gui.figures.chart import Chart
from crafem_gui.figures.scene import Scenes
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Mode, Plot, Tool, Workbench
from solver_core import CrafemError, Level, Run
from solver_core.problem.equation import Equation

OWNER = "theory"


class Instrument(QWidget):
    """It works only between `resume` and `suspend`, and then there is a run."""

    key: ClassVar[str]
    title: ClassVar[str]
    question = ""
    """The one thing that the instrument finds out"""
    statement = ""
    """What the theory predicts, as `typeset` takes it"""
    chart: Chart | None = None
    """Of an instrument that has a plot"""
    needs_nested_meshes = False

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self.bench = bench
        self.is_active = False
        self._question = ui.label(role="title", wrap=True, key=f"theory.{self.key}.question")
        self._prediction = ui.rich_label()
        self._prediction.setToolTip(ui.plain_tip(PAPER_IN_FULL))
        bench.appearance.changed.connect(self._typeset)
        self._verdict = ui.selectable(ui.Message("info-box", f"theory.{self.key}.verdict"))
        self._verdict.setMargin(4)
        self._numbers = ui.selectable(ui.label(wrap=True, key=f"theory.{self.key}.numbers"))
        self._workers: list[Worker[Any]] = []
        self._typeset()

    @staticmethod
    def why_not(equation: Equation) -> str | None:
        """Say why the instrument does not apply, or return None if it does."""
        return None

    def arrange(
        self, topic: ui.Item, controls: Sequence[ui.Item], details: Sequence[ui.Item] = ()
    ) -> None:
        """Lay out the choice of `topic`, question, prediction, verdict, `controls` and a fold."""
        content = ui.boxed(ui.column(self._numbers, *details, spacing=5))
        fold = ui.Fold("Details", "The numbers behind the verdict", content)
        parts = self._question, self._prediction, self._verdict, *controls, fold
        self.setLayout(ui.column(*filter(None, [topic]), *parts, spacing=5))

    def measure(self, run: Run, level: Level) -> None:
        """Bring the result up to date with the run, the level on show and the workers' answers."""
        raise NotImplementedError

    def on_chart_click(self, series: int, index: int) -> None:
        """Respond to a click on a point of the chart.

        By default the points of a chart are the levels of the run.
        """
        self.bench.show_level(index)

    def refresh(self) -> None:
        run, level = self.bench.runner.run, self.bench.runner.level
        if self.is_active and run and level:
            self.measure(run, level)
            for worker in self._workers:
                if worker.failure:
                    self.fail(worker.failure)
            self.bench.plots.refresh(OWNER)

    def resume(self) -> None:
        self.is_active = True
        self.refresh()
        if self.chart:
            plot = Plot(OWNER, self.title, lambda: self.chart or Chart(), self.on_chart_click)
            self.bench.plots.add(plot)
            self.show_chart()

    def show_chart(self) -> None:
        self.bench.plots.set_in_front(OWNER, True)

    def suspend(self) -> None:
        self.is_active = False
        for worker in self._workers:
            worker.interrupt()
        self.bench.plots.set_in_front(OWNER, False)
        self.bench.plots.remove(OWNER)

    def forget(self) -> None:
        """Drop the results, which belong to another problem."""
        for worker in self._workers:
            worker.forget()
        self.say("")

    def ask(self, question: str, statement: str) -> None:
        self.question, self.statement = question, statement
        self._typeset()

    def _typeset(self) -> None:
        self._question.setText(self.question)
        self._prediction.setText(typeset(self.statement, self.bench.appearance.style.theme.muted))

    def say(self, verdict: str, numbers: str = "") -> None:
        """Show a verdict and its numbers.

        `verdict` answers the question in a sentence, or says why there is no answer yet.
        """
        ui.set_role(self._verdict, "info-box").say(unbroken(verdict))
        self._numbers.setText(unbroken(numbers))

    def complain(self, text: str) -> None:
        ui.set_role(self._verdict, "error-box").say(text)
        self._numbers.clear()

    def fail(self, error: CrafemError) -> None:
        """Show the error of a job that has failed."""
        self.complain(str(error))

    def worker(self, name: str) -> Worker[Any]:
        self._workers.append(Worker(self.bench.jobs, f"{OWNER}.{self.key}.{name}", self.refresh))
        return self._workers[-1]


class CanvasInstrument(Instrument):
    """An instrument that shows meshes of its own, in a mode of the canvas."""

    needs_nested_meshes = True

    tool: Tool | None = None
    _level_counter: QSpinBox | None = None

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._presented: tuple[Scenes | None, str] = None, ""
        self.show_button = ui.push_button("Show", "Show the meshes in the canvas", self._toggle)
        self.show_button.setCheckable(True)
        self.show_button.setAccessibleName(f"Show: {self.title}")

    def present(self, scenes: Scenes | None, sentence: str = "") -> None:
        """Set what the canvas shows whenever it is in this instrument's mode."""
        if (scenes, sentence) != self._presented:
            self._presented = scenes, sentence
            self._draw()

    def level_counter(self, tip: str) -> QSpinBox:
        """Build a spin box that chooses the level on show.

        Unlike the slider, it leaves the canvas to the instrument.
        """

        def go() -> None:
            index = box.value()
            self.take_canvas()
            self.bench.runner.show_level(index)

        box = self._level_counter = ui.counter("Level to measure", tip, (0, 0), 0, go)
        return box

    def refresh(self) -> None:
        runner, box = self.bench.runner, self._level_counter
        if self.is_active and box and runner.run and runner.level and not runner.is_busy:
            with QSignalBlocker(box):
                box.setMaximum(runner.run.index)
                box.setValue(runner.level.index)
        super().refresh()

    def on_control(self) -> None:
        """Take the canvas and refresh, so that the user sees the effect of a changed control."""
        self.take_canvas()
        self.refresh()

    def take_canvas(self) -> None:
        if not self.bench.canvas.is_in(OWNER):
            focus, left = self.window().focusWidget(), partial(self.show_button.setChecked, False)
            self.bench.canvas.enter(Mode(OWNER, self.title, tool=self.tool, on_leave=left))
            if focus:  # The arrow keys should go on changing the control.
                focus.setFocus()
            self.show_button.setChecked(True)
            self._draw()

    def resume(self) -> None:
        super().resume()
        if not self.bench.canvas.mode and not self.bench.runner.is_running:
            self.take_canvas()

    def suspend(self) -> None:
        super().suspend()
        if self.bench.canvas.is_in(OWNER):
            focus = self.window().focusWidget()
            self.bench.canvas.leave()
            if focus and focus.isVisible() and focus.isEnabled():
                focus.setFocus()

    def forget(self) -> None:
        super().forget()
        self.present(None)

    def fail(self, error: CrafemError) -> None:
        super().fail(error)
        self.present(None)

    def _draw(self) -> None:
        scenes, sentence = self._presented
        if self.show_button.isChecked():
            self.bench.stage.set_override((lambda: scenes) if scenes else None)
            self.bench.canvas.set_sentence(OWNER, unbroken(sentence))

    def _toggle(self) -> None:
        self.bench.canvas.leave() if self.bench.canvas.is_in(OWNER) else self.take_canvas()


def outside_theorem(equation: Equation) -> str | None:
    reasons = " ".join(equation.outside_theorem)
    return f"This problem is outside the theorem. {reasons}" if reasons else None
