"""What can be said of several runs together: their rates, and their levels of like size."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from solver_core.mark.strategies import STRATEGIES, Strategy
from solver_core.problem.texts import has_same_data
from solver_core.runs.history import Run
from solver_core.runs.rates import fitted_rate, is_too_short

OPTIMAL_RATE = -0.5
"""Of piecewise linear elements in the plane, against DOFs"""
OTHER_METHOD = "other method"


@dataclass(frozen=True)
class Measurement:
    strategy: Strategy
    rate: float
    """Against DOFs"""
    dofs: int
    """Of the last level"""
    is_short: bool


def parameter_of(strategy: Strategy) -> float | None:
    """Return the strategy's μ or θ, or None if it has neither."""
    field = STRATEGIES[strategy.name].parameter
    return getattr(strategy, field) if field else None


def essence(strategy: Strategy) -> Strategy:
    """Return `strategy` with the defaults for all that has no effect on its marks."""
    field = STRATEGIES[strategy.name].parameter
    result = replace(Strategy(strategy.name), **{field: getattr(strategy, field)} if field else {})
    if strategy.name != "modified-maximum":
        return result
    return replace(result, order=strategy.order, seed=strategy.seed * (strategy.order == "random"))


def strategy_of(run: Run) -> Strategy | None:
    """Return the one strategy that has made all meshes of `run`, if there is one."""
    essences = {strategy and essence(strategy) for strategy in set(run.strategies)}
    return essences.pop() if len(essences) == 1 else None


def has_same_curve(run: Run, other: Run) -> bool:
    """Tell whether two runs are one computation, up to the marks of its last level.

    The marks tell, and not the rows, whose last digits depend on the processor.
    """
    if run is other:
        return True
    count = len(run.rows)
    if count != len(other.rows) or run.name != other.name or difference(run, other):
        return False
    return all(
        a.strategy == b.strategy and (a.edges is b.edges or np.array_equal(a.edges, b.edges))
        for a, b in zip(run.choices[: count - 1], other.choices, strict=False)
    )


def difference(run: Run, reference: Run) -> str:
    """Say in two words how the problem of `run` differs from that of `reference`, or return ""."""
    one, other = run.initial_mesh, reference.initial_mesh
    arrays = ("triangles", "points", "part_of_edge", "region_of_triangle")
    if one is not other and not all(
        np.array_equal(getattr(one, name), getattr(other, name)) for name in arrays
    ):
        is_alike = one.bounds == other.bounds and math.isclose(one.areas.sum(), other.areas.sum())
        return "other mesh" if is_alike else "other domain"
    new_name = dict(zip(one.part_names, other.part_names, strict=False))
    problem = run.equation.problem
    conditions = tuple(replace(c, part=new_name.get(c.part, c.part)) for c in problem.conditions)
    wanted = reference.equation.problem
    if not has_same_data(replace(problem, conditions=conditions, method=wanted.method), wanted):
        return "other data"
    return "" if problem.method == wanted.method else OTHER_METHOD


def common_column(runs: Iterable[Run]) -> str:
    """Return the column to compare runs by: the error if all have one, else the estimator."""
    has_error = all(run.rows[0].error is not None for run in runs if run.rows)
    return "error" if has_error else "estimator"


def rate_of(run: Run, column: str) -> float | None:
    return fitted_rate([row.dofs for row in run.rows], [getattr(row, column) for row in run.rows])


def is_short(run: Run, column: str, *, is_compared: bool = True) -> bool:
    """Tell whether the run's rate in this column may well change as it goes on."""
    dofs, values = [row.dofs for row in run.rows], [getattr(row, column) for row in run.rows]
    return is_too_short(dofs, values, is_compared=is_compared)


def measurements(runs: Iterable[Run], column: str) -> dict[str, list[Measurement]]:
    """Return for each strategy's name the rates by rising parameter.

    Of equals, the longest run counts. Runs that changed their strategy, and those too short for a
    rate, are left out.
    """
    found: dict[tuple[str, float], Measurement] = {}
    for run in sorted((run for run in runs if run.rows), key=lambda run: run.rows[-1].dofs):
        strategy, rate = strategy_of(run), rate_of(run, column)
        if strategy and rate is not None:
            key = strategy.name, parameter_of(strategy) or 0.0
            found[key] = Measurement(strategy, rate, run.rows[-1].dofs, is_short(run, column))
    groups = {name: [found[key] for key in sorted(found) if key[0] == name] for name in STRATEGIES}
    return {name: group for name, group in groups.items() if group}


def comparable_levels(first: Run, second: Run) -> list[tuple[int, int]]:
    """Pair the estimated levels that are each other's nearest in log(DOFs), in rising order."""
    a, b = (np.log1p([row.dofs for row in run.rows]) for run in (first, second))
    in_second, in_first = (
        np.rint(np.interp(x, y, np.arange(len(y)))).astype(int).tolist()
        for x, y in ((a, b), (b, a))
    )
    return [(i, j) for i, j in enumerate(in_second) if in_first[j] == i]
