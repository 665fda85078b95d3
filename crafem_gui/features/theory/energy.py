"""The energy, the estimator and the closure, followed along the run as it grows."""

from dataclasses import replace

from PySide6.QtGui import QStandardItemModel

from crafem_gui.features.theory.energy_charts import QUANTITIES, Readings
from crafem_gui.features.theory.instrument import Instrument, outside_theorem
from crafem_gui.figures.chart import Chart
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Report, Workbench
from solver_core import CrafemError, Level, Run
from solver_core.theory import along_run
from solver_core.theory.along_run import JUDGE_FACTOR, Measured, measure, shared_steps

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
        self._stepper, self._comparer = self.worker("steps"), self.worker("errors")
        self._measured: Measured | None = None
        self._followed: Run | None = None
        self._against_finest: tuple[Run, tuple[float, ...]] | None = None
        self._failure: tuple[Run | None, CrafemError] | None = None
        self.setLayout(ui.column(self._quantity, self.prediction, self.result, self._note))

    def measure(self, run: Run, level: Level) -> None:
        reason = outside_theorem(run.equation)
        self._offer(is_within=reason is None)
        key = self._quantity.key
        quantity = QUANTITIES[key]
        self.predict(quantity.prediction)
        self._measured = self._measured.carried_over(run) if self._measured else Measured(run)
        # A job that is under way goes on for as long as the run only grows.
        if self._followed and shared_steps(self._followed, run) < len(self._followed.rows) - 1:
            self._followed = None
            self._stepper.forget()
        if quantity.needs_steps:
            self._follow(self._measured)
        else:
            self._stepper.interrupt()

        errors = [along_run.total_error(row, run.equation) for row in run.rows]
        is_against_finest = key in _WITH_ERRORS and None in errors
        if is_against_finest:
            errors = list(self._errors_against_finest(run))
        else:
            self._comparer.interrupt()
        readings = Readings(run, self._measured.steps, errors, is_against_finest)
        chart, text = quantity.read(readings, level.index)

        notes = [f"The energy is greyed out. {reason}"] if reason else []
        if is_against_finest:
            when = " when the run pauses" if self.bench.runner.is_running else ""
            notes.append(
                f"The exact solution is unknown, so the finest level takes its place{when}. "
                f"It can judge only the levels whose η is at least {JUDGE_FACTOR} times its own."
            )
        self._note.say("\n".join(notes))
        is_busy = self._stepper.is_busy or self._comparer.is_busy
        self.chart = replace(chart, hint="Measuring…") if is_busy else chart
        self.say(text or ("Measuring…" if is_busy else "Step or run to get the first numbers."))
        if self._failure and self._failure[0] is run:
            self.complain(str(self._failure[1]))

    def fail(self, error: CrafemError) -> None:
        self._failure = self.bench.runner.run, error
        super().fail(error)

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

    def _follow(self, known: Measured) -> None:
        if known.is_complete or self._stepper.is_busy:
            return

        def work(report: Report) -> Measured:
            result = known
            for result in measure(known):
                report(result)
            return result

        self._followed = known.run
        self._stepper.ask(known.run, work, self._take_steps, on_progress=self._take_steps)

    def _take_steps(self, measured: Measured) -> None:
        self._measured = measured
        self.refresh()

    def _errors_against_finest(self, run: Run) -> tuple[float, ...]:
        if self._against_finest:
            earlier = self._against_finest[0]
            if not shared_steps(earlier, run) + 1 == len(earlier.rows) == len(run.rows):
                self._against_finest = None
                self._comparer.forget()
        if self.bench.runner.is_running or len(run.rows) < 2:
            self._comparer.interrupt()
            return self._against_finest[1] if self._against_finest else ()
        subject, errors = self._against_finest = self._against_finest or (run, ())

        def work(report: Report) -> tuple[float, ...]:
            found: tuple[float, ...] = ()
            for error in along_run.total_errors_against_finest(subject):
                report(found := (*found, error))
            return found

        def take(found: tuple[float, ...]) -> None:
            self._against_finest = subject, found
            self.refresh()

        title = "Comparing with the finest level"
        self._comparer.ask(subject, work, take, on_progress=take, title=title)
        return errors
