"""The guaranteed error bound: how sharp it is, and stopping on it."""

from dataclasses import replace

from crafem_gui.features.theory.energy_charts import Readings, level_chart, range_text
from crafem_gui.features.theory.instrument import Instrument
from crafem_gui.figures.chart import Axis, Chart, Slope, Threshold
from crafem_gui.figures.sentences import number_text
from crafem_gui.shell.controls.boxes import column, row
from crafem_gui.shell.controls.numbers import Field, parse_number
from crafem_gui.shell.controls.roles import label
from crafem_gui.shell.workbench import Workbench
from solver_core.errors import InputError
from solver_core.estimate.guaranteed_bound import why_no_guaranteed_bound
from solver_core.history import Run
from solver_core.level import Level
from solver_core.problem.equation import Equation


class BoundInstrument(Instrument):
    key, title = "bound", "Guaranteed error bound"
    has_chart = True

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.predict(
            "The distance from the discrete solution to its continuous companion, and a term in f, "
            "bound the error on every mesh. Unlike the estimator η, this has no unknown constant."
        )
        tip = "End the run once the error is certainly below this. The other limits still apply."
        self._tolerance = Field("Guaranteed tolerance", tip, "no tolerance")
        self._tolerance.entered.connect(self._on_tolerance)
        self._mistake = label(role="error", wrap=True)
        self._mistake.setObjectName("theory.bound.mistake")
        self._mistake.hide()
        self._chart = Chart()
        stop = row(label("Stop when it is below"), self._tolerance)
        self.setLayout(column(self.prediction, stop, self._mistake, self.result))

    def why_not(self, equation: Equation) -> str | None:
        return why_no_guaranteed_bound(equation)

    def chart(self) -> Chart:
        return self._chart

    def measure(self, run: Run, level: Level) -> None:
        stop, rows = self.bench.document.stop, run.rows
        tolerance = stop.tolerance if stop.measure == "guaranteed-bound" else None
        if self._mistake.isHidden():
            self._tolerance.show_text("" if tolerance is None else f"{tolerance:g}")
        series, bounds = Readings(run, (), (), False).series, [r.guaranteed_bound for r in rows]
        ratios = [
            r.guaranteed_bound / r.error if r.error and r.guaranteed_bound else None for r in rows
        ]
        if any(ratios):
            others = [r.estimator / r.error if r.error else None for r in rows]
            lines = [
                series(ratios, "guaranteed bound / error", 2, "solid", "diamond"),
                series(others, "η / error", 1, "dashed", "square"),
            ]
            top = 1.15 * max(value or 0.0 for value in (*ratios, *others))
            chart = level_chart(lines, Axis(limits=(0.0, top)), level.index)
            self._chart = replace(chart, thresholds=(Threshold(1.0, "true error", "muted"),))
        else:
            lines = [series(bounds, "guaranteed bound", 2, "solid", "diamond")]
            self._chart = replace(
                level_chart(lines, Axis(log=True), level.index),
                slopes=(Slope(-0.5, "1/2"),),
                thresholds=(Threshold(tolerance, "tolerance"),) if tolerance else (),
            )
        if not rows:
            self.say("Step or run to get the first numbers.")
            return
        shown = rows[min(level.index, len(rows) - 1)]
        text = f"Level {shown.level}: the bound is {number_text(shown.guaranteed_bound or 0.0, 4)}"
        if shown.error is not None and any(ratios):
            text += f", and the true error {number_text(shown.error, 4)}.\n"
            text += f"So far their ratio lies {range_text(ratios)}"
        self.say(f"{text}.")

    def _on_tolerance(self, text: str) -> None:
        document, mistake = self.bench.document, ""
        try:
            value = parse_number(text)
            if value is not None:
                stop = replace(document.stop, tolerance=value, measure="guaranteed-bound")
                document.set_stop(stop)
            elif document.stop.measure == "guaranteed-bound":
                document.set_stop(replace(document.stop, tolerance=None, measure="estimator"))
        except InputError as error:
            mistake = str(error)
        self._tolerance.set_invalid(bool(mistake))
        self._mistake.setText(mistake)
        self._mistake.setVisible(bool(mistake))
