"""The guaranteed error bound: how sharp it is."""

from dataclasses import replace

from crafem_gui.features.theory.energy_charts import Readings, level_chart, range_text
from crafem_gui.features.theory.instrument import Instrument
from crafem_gui.figures.chart import Axis, Chart, Slope, Threshold
from crafem_gui.figures.sentences import bound_explanation, bound_sentence, number_text
from crafem_gui.shell.workbench import Workbench
from solver_core import Level, Run
from solver_core.results.bound.reasons import why_no_bound


class BoundInstrument(Instrument):
    key, title = "bound", "Guaranteed error bound"
    question = "How large can the error be?"
    statement = (
        "`error² ≤ ‖∇(u_{T} − v)‖² + data term²`\n"
        "This holds on every mesh, for any admissible continuous `v`. Unlike the estimator η,"
        " it has no unknown constant."
    )
    why_not = staticmethod(why_no_bound)
    chart = Chart()

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.arrange(None, [])
        bench.runner.bounds_changed.connect(self.refresh)

    def measure(self, run: Run, level: Level) -> None:
        stop, rows = self.bench.document.stop, run.rows
        tolerance = stop.tolerance if stop.measure == "guaranteed-bound" else None
        series, bounds = Readings(run, (), (), False).series, [r.guaranteed_bound for r in rows]
        ratios = [b / r.error if b and r.error else None for b, r in zip(bounds, rows, strict=True)]
        if any(ratios):
            others = [r.estimator / r.error if r.error else None for r in rows]
            lines = [
                series(ratios, "guaranteed bound / error", 2, "solid", "diamond"),
                series(others, "η / error", 1, "dashed", "square"),
            ]
            top = 1.15 * max(value or 0.0 for value in (*ratios, *others))
            chart = level_chart(lines, Axis(limits=(0.0, top)), level.index)
            self.chart = replace(chart, thresholds=(Threshold(1.0, "true error", "muted"),))
        else:
            lines = [series(bounds, "guaranteed bound", 2, "solid", "diamond")]
            chart = level_chart(lines, Axis(log=True), level.index)
            limit = (Threshold(tolerance, "tolerance"),) if tolerance else ()
            self.chart = replace(chart, slopes=(Slope(),), thresholds=limit)
        if not rows:
            self.say("Step or run to get the first numbers.")
            return
        shown = rows[min(level.index, len(rows) - 1)]
        if shown.bound is None:
            self.say(f"Level {shown.level}: the bound is being computed.")
            return
        text = f"Level {shown.level}: {bound_explanation(shown.bound)}"
        if shown.error is not None and any(ratios):
            verdict = (
                f"Level {shown.level}: {bound_sentence(shown.bound)}. So far the bound is "
                f"{range_text(ratios)} times the true error."
            )
            self.say(verdict, f"{text}\nThe true error is {number_text(shown.error, 4)}.")
        else:
            self.say(text, "How sharp that is can be seen only with an exact solution.")
