"""The quantities that the theory bounds along a run, each with its chart and its words."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from crafem_gui.features.theory.typesetting import ENERGY, PAPER
from crafem_gui.figures.chart import Axis, Chart, Series, Slope
from crafem_gui.figures.scene import Dash, Shape
from crafem_gui.figures.sentences import counted, number_text
from solver_core import Run
from solver_core.theory.along_run import Step

Values = Sequence[float | None]
Reading = tuple[Chart, str, str]
"""The chart, the verdict if there is one yet, and the numbers of one level"""
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Readings:
    """Entry k of each sequence belongs to the level k, or to the step from it to the next."""

    run: Run
    steps: Sequence[Step]
    total_errors: Values
    is_against_finest: bool

    @property
    def error_name(self) -> str:
        return "total error against the finest level" if self.is_against_finest else "total error"

    def series(
        self,
        values: Values,
        label: str,
        colour: int = 0,
        line: Dash = "solid",
        marker: Shape | None = "circle",
    ) -> Series:
        dofs = np.array([row.dofs for row in self.run.rows[: len(values)]], dtype=float)
        y = np.array(values, dtype=float)
        return Series(dofs, y, label, colour=colour, line=line, marker=marker)


@dataclass(frozen=True)
class Quantity:
    title: str
    question: str
    prediction: str
    read: Callable[[Readings, int], Reading]
    """It gets the index of the level on show."""
    needs_theorem: bool = False
    needs_steps: bool = True


def level_chart(series: Sequence[Series], y_axis: Axis, index: int) -> Chart:
    """Plot `series` against the DOFs.

    The first has a ring around its point for the level `index`, or else around its last.
    """
    ringed = ((0, min(index, count - 1)),) if (count := len(series[0].y)) else ()
    hint = "Step or run to get the first points."
    return Chart(tuple(series), Axis("DOFs", log=True), y_axis, highlights=ringed, hint=hint)


def range_text(values: Values) -> str:
    known = [value for value in values if value is not None]
    return f"between {number_text(min(known))} and {number_text(max(known))}" if known else ""


def _energy(readings: Readings, index: int) -> Reading:
    energies = [row.energy for row in readings.run.rows]
    chart = level_chart([readings.series(energies, "")], Axis("energy G"), index)
    if not energies:
        return chart, "", ""
    k, equation = min(index, len(energies) - 1), readings.run.equation
    text = (
        f"Level {k}: G = {number_text(energies[k], 8)}, with γ = {number_text(equation.gamma)} "
        f"and Λ = {number_text(equation.interpolation_constant)}."
    )
    changes, noise = np.diff(energies), _ROUNDING * max(map(abs, energies))
    falls, rises, steps = (
        (changes < -noise).sum(),
        (changes > noise).sum(),
        counted(len(changes), "step"),
    )
    if rises:
        return chart, f"No. G rose in {rises} of {steps}.", text
    if not len(changes):
        return chart, f"So far there is one level, with G = {number_text(energies[0])}.", text
    if falls < len(changes):
        return chart, f"G fell in {falls} of {steps}, and stayed the same in the rest.", text
    return chart, f"Yes. G fell in {falls} of {steps}.", text


def _fall(readings: Readings, index: int) -> Reading:
    falls = [step.fall for step in readings.steps]
    series = [
        readings.series([fall.energy for fall in falls], "G(Tₖ) − G(Tₖ₊₁)"),
        readings.series([fall.upper_bound for fall in falls], "upper bound", 1, "dashed", None),
        readings.series([fall.lower_bound for fall in falls], "lower bound", 2, "dotted", None),
    ]
    chart = level_chart(series, Axis("fall of the energy", log=True), index)
    if not falls:
        return chart, "", ""
    k = min(index, len(falls) - 1)
    low, value, high = (number_text(series[place].y[k]) for place in (2, 0, 1))
    held = sum(fall.lower_bound <= fall.energy <= fall.upper_bound for fall in falls)
    answer = "Yes" if held == len(falls) else "No"
    return (
        chart,
        f"{answer}. The bounds hold in {held} of {counted(len(falls), 'step')}.",
        f"Level {k} to {k + 1}: G falls by {value}; the bounds are {low} and {high}.",
    )


def _ratio(
    readings: Readings, index: int, values: Values, name: str, *, is_step: bool = True
) -> Reading:
    known = [value for value in values if value is not None]
    axis = Axis(limits=(min(0.0, *known), 1.15 * max(known)) if any(known) else None)
    chart = level_chart([readings.series(values, name)], axis, index)
    if not known:
        return chart, "", ""
    k = min(index, len(values) - 1)
    place, value = f"Level {k} to {k + 1}" if is_step else f"Level {k}", values[k]
    return (
        chart,
        f"So far, the ratio {name} lies {range_text(values)}.",
        f"{place}: {name} is {'undefined' if value is None else number_text(value)}.",
    )


def _fall_over_indicators(readings: Readings, index: int) -> Reading:
    values = [step.fall.ratio for step in readings.steps]
    return _ratio(readings, index, values, "fall of G / η²(bisected edges)")


def _errors(readings: Readings, index: int) -> Reading:
    estimators = [row.estimator for row in readings.run.rows]
    series = [
        readings.series(readings.total_errors, readings.error_name),
        readings.series(estimators, "estimator η", 1, "dashed", "square"),
    ]
    chart = replace(level_chart(series, Axis(log=True), index), slopes=(Slope(),))
    if not readings.total_errors:
        return chart, "", ""
    k = min(index, len(readings.total_errors) - 1)
    error, estimator = number_text(readings.total_errors[k] or 0.0), number_text(estimators[k])
    numbers = f"Level {k}: η is {estimator}, and the {readings.error_name} is {error}."
    last, errors = len(readings.total_errors) - 1, readings.total_errors
    if not (last and errors[0] and errors[last] and estimators[0]):
        return chart, numbers, ""
    shares = (number_text(100 * (v[last] or 0.0) / (v[0] or 1.0)) for v in (estimators, errors))
    verdict = "By level {}, η has gone to {} % of its first value, and the total error to {} %."
    return chart, verdict.format(last, *shares), numbers


def _efficiency(readings: Readings, index: int) -> Reading:
    pairs = zip(readings.run.rows, readings.total_errors, strict=False)
    values = [row.estimator / error if error else None for row, error in pairs]
    return _ratio(readings, index, values, f"η / {readings.error_name}", is_step=False)


def _closure(readings: Readings, index: int) -> Reading:
    values = [step.closure_ratio for step in readings.steps]
    return _ratio(readings, index, values, "new triangles / marked edges")


QUANTITIES = {
    "fall": Quantity(
        "Fall of the energy, and its bounds",
        "Does each step lower the energy as predicted?",
        "`G_{k} − G_{k+1} ≥ ¼ d + (γ/2 − Λ²) r`\n"
        "`G_{k} − G_{k+1} ≤ ¾ d + (γ + Λ²) r`\n"
        f"for {ENERGY}, "
        "with `d = ‖∇(u_{k+1} − u_{k})‖²`, `r = ‖h f‖²` on the refined triangles, and the "
        f"constant Λ of interpolation ({PAPER}, Lemmas 3.4 and 4.2).",
        _fall,
        needs_theorem=True,
    ),
    "energy": Quantity(
        "Energy G",
        "Does refining always lower the energy?",
        "`G = ∫ f u − ½ ‖∇u‖² + γ ‖h f‖²`\n"
        "The lower it is, the better a mesh. It never rises if the weight γ exceeds `2Λ²`, where Λ "
        f"is the constant of interpolation ({PAPER}, Lemmas 3.4 and 4.2).",
        _energy,
        needs_theorem=True,
        needs_steps=False,
    ),
    "indicators": Quantity(
        "Fall over the bisected edges’ indicators",
        "Do the indicators foretell what a step gains?",
        "`G_{k} − G_{k+1} ≂ η²(bisected edges)`\n"
        f"for {ENERGY}. ≂ says that the ratio stays between two positive constants "
        f"({PAPER}, Corollaries 3.6 and 4.4).",
        _fall_over_indicators,
        needs_theorem=True,
    ),
    "errors": Quantity(
        "Estimator and total error",
        "Does the estimator fall as fast as the total error?",
        "`total error² = error² + oscillation²`\n"
        "For Stokes by the paper’s method, the pressure error joins them. The estimator η falls at "
        f"the same rate ({PAPER}, Theorems 3.5 and 4.3).",
        _errors,
        needs_steps=False,
    ),
    "efficiency": Quantity(
        "Estimator over total error",
        "Is the estimator a steady multiple of the total error?",
        "`η ≂ total error`\n"
        f"Their ratio stays between two positive constants ({PAPER}, Theorems 3.5 and 4.3).",
        _efficiency,
        needs_steps=False,
    ),
    "closure": Quantity(
        "Closure ratio",
        "How many new triangles does a mark cost?",
        "`#(T_{k} \\ T_{⊥}) ≤ C Σ_{j} #M_{j}`\n"
        f"On average at most `C`, however long its chain ({PAPER}, inequality 2.3).",
        _closure,
    ),
}
