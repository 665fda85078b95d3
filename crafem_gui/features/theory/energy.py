"""The energy, the estimator and the closure, followed along the run as it grows."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate

from PySide6.QtGui import QStandardItemModel

from crafem_gui.features.theory.energy_charts import QUANTITIES, Readings
from crafem_gui.features.theory.instrument import Instrument, outside_theorem
from crafem_gui.features.theory.worker import Worker
from crafem_gui.figures.chart import Chart
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench
from solver_core import Level, Run
from solver_core.theory import along_run
from solver_core.theory.along_run import JUDGE_FACTOR, Measured, Step, measure, shared_steps
from solver_core.theory.lattice import NOT_NESTED

_WITH_ERRORS = ("errors", "efficiency")


class EnergyInstrument(Instrument):
    key, title = "energy", "Energy along the run"
    chart = Chart()

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        titles = {key: item.title for key, item in QUANTITIES.items()}
        self._quantity = ui.Choice("Quantity", "What the plot above shows", titles)
        self._quantity.chosen.connect(self._on_chosen)
        self._wanted = self._quantity.key
        self._note = ui.Message("warning", "theory.energy.note")
        self._stepper: Worker[Measured] = self.worker("steps")
        self._comparer: Worker[tuple[float, ...]] = self.worker("errors")
        self.arrange(self._quantity, [self._note])
        self.ask(QUANTITIES[self._wanted].question, QUANTITIES[self._wanted].prediction)

    def measure(self, run: Run, level: Level) -> None:
        reason = outside_theorem(run.equation)
        self._offer(is_within=reason is None)
        key = self._quantity.key
        quantity = QUANTITIES[key]
        self.ask(quantity.question, quantity.prediction)
        steps = self._steps(run, are_needed=quantity.needs_steps)
        errors = [along_run.total_error(row, run.equation) for row in run.rows]
        is_against_finest = key in _WITH_ERRORS and None in errors
        lacks_nesting = is_against_finest and run.initial_mesh.follows_curves
        if lacks_nesting:
            errors, is_against_finest = [], False
        if is_against_finest:
            errors = list(self._errors_against_finest(run))
        else:
            self._comparer.interrupt()
        readings = Readings(run, steps, errors, is_against_finest)
        chart, verdict, numbers = quantity.read(readings, level.index)

        notes = [f"The energy is greyed out. {reason}"] if reason else []
        if is_against_finest:
            when = " when the run pauses" if self.bench.runner.is_running else ""
            notes.append(
                f"The exact solution is unknown, so the finest level takes its place{when}. "
                f"It can judge only the levels whose η is at least {JUDGE_FACTOR} times its own."
            )
        if lacks_nesting:
            notes.append(f"Without an exact solution, levels are compared. {NOT_NESTED}")
        self._note.say("\n".join(notes))
        is_busy = self._stepper.is_busy or self._comparer.is_busy
        self.chart = replace(chart, hint="Measuring…") if is_busy else chart
        idle = "" if lacks_nesting else "Step or run to get the first numbers."
        self.say(verdict or ("Measuring…" if is_busy else idle), numbers)

    def _on_chosen(self, key: str) -> None:
        self._wanted = key
        self.refresh()
        self.show_chart()

    def _offer(self, is_within: bool) -> None:
        model = self._quantity.model()
        assert isinstance(model, QStandardItemModel)
        for place, quantity in enumerate(QUANTITIES.values()):
            model.item(place).setEnabled(is_within or not quantity.needs_theorem)
        is_offered = is_within or not QUANTITIES[self._wanted].needs_theorem
        self._quantity.set_key(self._wanted if is_offered else "efficiency")

    def _steps(self, run: Run, *, are_needed: bool) -> tuple[Step, ...]:
        """Return the steps of `run` that are known so far, and measure the rest if they are needed.

        A job goes on for as long as the run only grows.
        """
        stepper, followed = self._stepper, self._stepper.question
        known = (stepper.answer or Measured(run)).carried_over(run)
        if known.is_complete or not are_needed:
            stepper.interrupt()
        elif not stepper.is_busy or shared_steps(followed, run) < len(followed.rows) - 1:
            stepper.follow(run, lambda: measure(known))
        return known.steps

    def _errors_against_finest(self, run: Run) -> tuple[float, ...]:
        def ever_more() -> Iterator[tuple[float, ...]]:
            return accumulate((error,) for error in along_run.total_errors_against_finest(run))

        comparer, asked = self._comparer, self._comparer.question
        if not (asked and shared_steps(asked, run) + 1 == len(asked.rows) == len(run.rows)):
            comparer.forget()
        if self.bench.runner.is_running or len(run.rows) < 2:
            comparer.interrupt()
        elif comparer.question is None:
            comparer.follow(run, ever_more, "Comparing with the finest level")
        return comparer.answer or ()
