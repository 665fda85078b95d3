"""The rates of the runs on the present problem, as plots and as a sentence."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from crafem_gui.figures.chart import DOFS_AXIS, Axis, Chart, Series, Threshold
from crafem_gui.figures.convergence import LINES, compared, compared_series, note_of, shape_of
from crafem_gui.figures.sentences import rate_text
from solver_core import Run
from solver_core.mark.strategies import STRATEGIES, Strategy
from solver_core.runs import comparison
from solver_core.runs.comparison import OPTIMAL_RATE, Measurement, parameter_of
from solver_core.runs.project import KeptRun

LETTERS = {"mu": "μ", "theta": "θ"}
_STEADY = 0.05
"""Rates that differ by no more than this are reported as a range, not as a trend."""
_SHORT = 5
"""A run with this many times fewer DOFs than another is pointed out."""
_HINT = "Keep runs, or press Sweep in the Compare tab."


def rate_chart(run: Run | None, kept: Sequence[KeptRun]) -> Chart:
    """Plot the fitted rate against μ or θ. A strategy with no parameter is a horizontal line.

    A colour stands for a run, as in the list of runs. So the lines that join runs have none.
    """
    groups, column = _measured(run, kept)
    colours = {
        (comparison.strategy_of(item.run), comparison.rate_of(item.run, column)): item.colour
        for item in compared(run, kept)
    }
    series, lines = [], [Threshold(OPTIMAL_RATE, "optimal: −1/2", "muted")]
    for name, group in groups.items():
        title, letter = STRATEGIES[name].title, _letter(name)
        own = [colours[item.strategy, item.rate] for item in group]
        if not letter:
            rate = group[0].rate
            lines.append(Threshold(rate, f"{title.lower()}: {rate_text(rate)}", own[0]))
            continue
        x, y = np.array([(parameter_of(item.strategy), item.rate) for item in group]).T
        grey, line = "muted" if name == "maximum" else "text", LINES.get(name, "solid")
        series.append(Series(x, y, f"{title} ({letter})", colour=grey, line=line, width=1.2))
        series += [
            Series(x[k : k + 1], y[k : k + 1], colour=colour, line=None, marker=shape_of(colour))
            for k, colour in enumerate(own)
        ]
    rates = [OPTIMAL_RATE, *(item.rate for group in groups.values() for item in group)]
    letters = " or ".join(dict.fromkeys(filter(None, map(_letter, groups))))
    short = [item.is_short for group in groups.values() for item in group]
    note = f"{'all' if all(short) else 'some'} fitted on short runs" * any(short)
    x_axis = Axis(letters, limits=(0.0, 1.04))
    # With no margin of its own, the axis would blow the noise of the fits up to a trend.
    y_axis = Axis(f"rate of the {column}", limits=(min(rates) - _STEADY, max(rates) + _STEADY))
    return Chart(tuple(series), x_axis, y_axis, thresholds=tuple(lines), note=note, hint=_HINT)


def compensated_chart(run: Run | None, kept: Sequence[KeptRun]) -> Chart:
    """Plot each curve divided by DOFs^(−1/2).

    It is level at the optimal rate, and lower where cheaper.
    """
    series, quantity = compared_series(run, kept, "dofs")
    divided = tuple(replace(item, y=item.y * item.x**-OPTIMAL_RATE) for item in series)
    return Chart(divided, DOFS_AXIS, Axis(f"{quantity} × √DOFs"), note=note_of(series), hint=_HINT)


def rates_sentence(run: Run | None, kept: Sequence[KeptRun]) -> str:
    """Describe the measured rates, if there are two or more to compare."""
    groups, column = _measured(run, kept)
    everything = [item for group in groups.values() for item in group]
    if len(everything) < 2:
        return ""
    clauses = " ".join(f"{STRATEGIES[name].title}: {_trend(groups[name])}." for name in groups)
    most = max(item.dofs for item in everything)
    short = [item for item in everything if _SHORT * item.dofs < most]
    ends = "; ".join(f"{item.strategy.label} at {item.dofs:,} DOFs" for item in short)
    early = f" Ended early: {ends}." if ends else ""
    return f"Rates of the {column}. {clauses}{early}{_caution(everything)}"


def _caution(everything: list[Measurement]) -> str:
    if not (count := sum(item.is_short for item in everything)):
        return ""
    which = "All runs are" if count == len(everything) else f"{count} runs are"
    which = "One run is" if count == 1 else which
    return f" {which} too short (*) to rank the strategies: raise “Stop at”."


def _trend(group: list[Measurement]) -> str:
    first, letter = group[0], _letter(group[0].strategy.name)
    if len(group) == 1:
        return _at(first) if letter else rate_text(first.rate)
    best, worst = (pick(group, key=lambda item: item.rate) for pick in (min, max))
    if worst.rate - best.rate > _STEADY:
        return "from " + " to ".join(_at(item) for item in group if item in (best, worst))
    rates = " to ".join(dict.fromkeys(rate_text(item.rate) for item in (worst, best)))
    return f"{rates} for {letter} from {_value(first.strategy)} to {_value(group[-1].strategy)}"


def _at(item: Measurement) -> str:
    return f"{rate_text(item.rate)} at {_letter(item.strategy.name)} = {_value(item.strategy)}"


def _value(strategy: Strategy) -> str:
    return f"{parameter_of(strategy):g}"


def _letter(name: str) -> str:
    return LETTERS.get(STRATEGIES[name].parameter or "", "")


def _measured(run: Run | None, kept: Sequence[KeptRun]) -> tuple[dict[str, list[Measurement]], str]:
    runs = [item.run for item in compared(run, kept)]
    column = comparison.common_column(runs)
    return comparison.measurements(
        (r for r in runs if run and not comparison.difference(r, run)), column
    ), column
