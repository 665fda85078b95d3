"""Several strategies on one problem, one after the other."""

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace

from solver_core.errors import SolverError
from solver_core.level import Phase, rewound
from solver_core.loop import resume_loop
from solver_core.mark.strategies import Strategy
from solver_core.runs.comparison import difference, essence, strategy_of
from solver_core.runs.history import Run
from solver_core.runs.project import DEFAULT_STOP
from solver_core.runtime.cancel import checkpoint
from solver_core.stopping import Stop

MOST_LEVELS = 400
"""μ = 1 adds a few edges to a level, and would take thousands of levels."""


@dataclass(frozen=True)
class SweepState:
    runs: tuple[Run, ...] = ()
    """One for each strategy that has begun"""
    fraction: float = 0.0
    failures: tuple[str, ...] = ()
    """What has ended runs early"""


def sweep_stop(stop: Stop) -> Stop:
    """Give `stop` a limit on both DOFs and levels, since the strategies differ widely in each."""
    return replace(
        stop,
        max_dofs=stop.max_dofs or DEFAULT_STOP.max_dofs,
        max_levels=stop.max_levels or MOST_LEVELS,
    )


def starting_point(blank: Run, strategy: Strategy, known: Sequence[Run]) -> Run:
    """Return the longest `known` run of `strategy` on the problem of `blank`, or else `blank`."""
    alike = (
        run for run in known if strategy_of(run) == essence(strategy) and not difference(run, blank)
    )
    return max(alike, key=lambda run: run.index, default=blank)


def sweep(plan: Sequence[tuple[Run, Strategy]], stop: Stop) -> Generator[SweepState, None, None]:
    """Take each run on with its strategy until `stop`, and yield after each new level.

    A run that has got there already stays the object that it is. One that fails stays as far as it
    came, and the others go on.
    """
    state = SweepState()
    for index, (start, strategy) in enumerate(plan):
        done = state.runs
        state = replace(state, runs=(*done, start))
        try:
            for run in _continued(start, strategy, stop):
                fraction = (index + _share(run, stop)) / len(plan)
                yield (state := replace(state, runs=(*done, run), fraction=fraction))
        except SolverError as error:
            state = replace(state, failures=(*state.failures, f"{strategy.label}: {error}"))
        yield (state := replace(state, fraction=(index + 1) / len(plan)))


def _continued(run: Run, strategy: Strategy, stop: Stop) -> Generator[Run, None, None]:
    # The last marks may be those of another strategy, so they are made afresh.
    last = rewound(run.level_at(run.index), Phase.ESTIMATE)
    known_levels, result = len(run.rows), run
    for level in resume_loop(last, strategy, stop):
        checkpoint()
        if level.phase == Phase.MARK:
            result = result.with_level(level)
            if level.index >= known_levels:
                yield result


def _share(run: Run, stop: Stop) -> float:
    by_dofs = math.sqrt(run.rows[-1].dofs / (stop.max_dofs or math.inf))
    return min(1.0, max(by_dofs, len(run.rows) / (stop.max_levels or math.inf)))
