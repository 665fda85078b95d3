"""When the loop ends."""

import math
from dataclasses import dataclass
from typing import Literal

from solver_core.errors import InputError
from solver_core.estimate.estimate import is_negligible
from solver_core.level import Level
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.results.bound.reasons import why_no_bound
from solver_core.results.boundary_totals import flux_imbalance
from solver_core.results.names import quantity_named
from solver_core.results.result import Result, printed_plus_minus
from solver_core.results.table import Results
from solver_core.values.records import Record

MAX_DOFS = 10_000_000
_BYTES_PER_DOF = 1_000


@dataclass(frozen=True, kw_only=True)
class Stop(Record):
    """The loop ends after MARK on the first level that meets one of these."""

    max_dofs: int | None = None
    """At least this many DOFs"""
    max_levels: int | None = None
    """This many levels"""
    tolerance: float | None = None
    """At most this value of `measure`"""
    measure: Literal["estimator", "guaranteed-bound", "relative-bound"] = "estimator"
    """The relative bound is a share of the solution's norm: 0.01 is one per cent."""
    quantity: str | None = None
    """The name of a result, whose ± must be at most `accuracy`"""
    accuracy: float | None = None
    accuracy_is: Literal["absolute", "relative"] = "absolute"
    """A relative accuracy is a share of the result's value."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for field in ("max_dofs", "max_levels", "tolerance", "accuracy"):
            value = getattr(self, field)
            if value is not None and not 0 < value < math.inf:
                name = {"max_dofs": "number of DOFs", "max_levels": "number of levels"}.get(field)
                message = f"The {name or field} to stop at must be positive, not {value}."
                raise InputError(message, field=field)
        if (self.quantity is None) != (self.accuracy is None):
            missing = "quantity" if self.quantity is None else "accuracy"
            raise InputError("To stop on a result, give its quantity and accuracy.", field=missing)

    @property
    def needs_bound(self) -> bool:
        return self.tolerance is not None and self.measure != "estimator"

    def require_applicable(self, equation: Equation) -> None:
        if self.needs_bound and (reason := why_no_bound(equation)):
            raise InputError(
                f"There is no guaranteed bound. {reason} Stop on the estimator instead.",
                field="measure",
            )

    def require_known_quantity(self, equation: Equation, mesh: Mesh) -> None:
        if self.quantity is not None:
            quantity_named(self.quantity, equation, mesh)

    def reason(self, level: Level) -> str | None:
        """Say why the loop ends with this marked level, or return None if it goes on."""
        reason = self._reason(level)
        return reason and " ".join(filter(None, (reason, flux_imbalance(level))))

    def result_text(self, level: Level) -> str:
        """State the result to stop on, and why it has no guarantee. Without one, say nothing."""
        if self.quantity is None:
            return ""
        result = Results(level)[self.quantity]
        if result.plus_minus is None:
            return f"“{self.quantity}” is {result}, and has no ± to stop on. {result.note}"
        text = f"“{self.quantity}” is {result}, "
        text += "guaranteed." if result.guaranteed else "estimated."
        if result.plus_minus <= self._widest(result) < printed_plus_minus(result):
            text += " The ± meets the accuracy before it is rounded up."
        return f"{text} {result.note}".rstrip()

    def _reason(self, level: Level) -> str | None:
        if len(level.marks.marked) == 0:
            if not level.estimate.is_rounding:
                return "No edge is marked."
            if level.equation.method.is_pressure_robust:
                return "The estimator of the velocity is zero up to rounding."
            if is_negligible(level.estimate.estimator, level.estimate.gradient_norm_squared):
                return "The discrete solution is exact."
            return "The estimator is down to the rounding errors of floating point in u."
        if self.max_dofs is not None and level.dofs >= self.max_dofs:
            return f"Reached {self.max_dofs:,} DOF{'s' * (self.max_dofs > 1)}."
        if self.max_levels is not None and level.index + 1 >= self.max_levels:
            return f"Reached {self.max_levels:,} level{'s' * (self.max_levels > 1)}."
        return self._within_tolerance(level) or self._within_accuracy(level) or _beyond_limit(level)

    def _within_accuracy(self, level: Level) -> str | None:
        if self.quantity is None:
            return None
        result = Results(level)[self.quantity]
        goes_on = result.plus_minus is not None and result.plus_minus > self._widest(result)
        return None if goes_on else self.result_text(level)

    def _widest(self, result: Result) -> float:
        """Return the largest ± that meets the accuracy."""
        return (self.accuracy or 0.0) * (abs(result.value) if self.accuracy_is == "relative" else 1)

    def _within_tolerance(self, level: Level) -> str | None:
        if self.tolerance is None:
            return None
        value: float | None = level.estimate.estimator
        claim = f"The {self.measure.replace('-', ' ')} is at most {self.tolerance:g}."
        if self.measure != "estimator":
            if level.why_no_bound:
                return f"There is no guaranteed bound to stop on. {level.why_no_bound}"
            value = level.guaranteed_bound
        if self.measure == "relative-bound":
            value, claim = level.relative_bound, f"The error is at most {100 * self.tolerance:g} %."
        if self.measure != "estimator" and level.bound.geometry is not None and value is not None:
            is_relative = self.measure == "relative-bound"
            value += (level.bound.relative_geometry if is_relative else level.bound.geometry) or 0.0
            limit = f"{100 * self.tolerance:g} %" if is_relative else f"{self.tolerance:g}"
            claim = f"The bound and the estimate for the curves add up to at most {limit}."
        return claim if value is not None and value <= self.tolerance else None


def dof_limit() -> int:
    """Return `MAX_DOFS`, or as many DOFs as the memory holds."""
    import psutil

    memory = psutil.virtual_memory().available + psutil.Process().memory_info().rss
    return min(MAX_DOFS, int(0.8 * memory / _BYTES_PER_DOF))


def _beyond_limit(level: Level) -> str | None:
    # Bisecting an interior edge adds a vertex, three edges and two triangles. So a vertex comes
    # with the memory of three edges.
    cost = 3 if level.equation.method.is_conforming else 1
    added = 8 if level.equation.is_stokes else 3 // cost
    expected = level.dofs + added * int(level.marks.bisected.sum())
    if expected < 50_000 or expected <= (limit := dof_limit() // cost):
        return None
    cause = "the limit" if limit == MAX_DOFS // cost else "what the free memory allows"
    return f"The next level would have about {expected:,} DOFs; {cause} is {limit:,}."
