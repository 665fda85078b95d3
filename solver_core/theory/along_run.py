"""What the theory says of each step of a run. A run keeps no arrays, so its levels are replayed."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from solver_core.level import Level, Phase
from solver_core.problem.equation import Equation
from solver_core.runs.history import Row, Run, replay
from solver_core.runtime.cancel import checkpoint
from solver_core.theory.energy_fall import Fall, energy_fall, estimated_on
from solver_core.theory.lattice import count_new_triangles

JUDGE_FACTOR = 4


@dataclass(frozen=True)
class Step:
    """From the level k of a run to the level k + 1."""

    fall: Fall
    closure_ratio: float
    """#(T_k+1 \\ T_⊥) / Σ_{j≤k} #M_j"""


@dataclass(frozen=True, eq=False)
class Measured:
    """The first steps of `run`."""

    run: Run
    steps: tuple[Step, ...] = ()
    level: Level | None = None
    """The estimated level that they lead to, if it is at hand"""

    @property
    def is_complete(self) -> bool:
        return len(self.steps) >= len(self.run.rows) - 1

    def carried_over(self, run: Run) -> "Measured":
        """Keep what holds for `run`, which may have gone on, turned off or started afresh."""
        count = min(len(self.steps), shared_steps(self.run, run))
        is_whole = count == len(self.steps) and run.equation is self.run.equation
        return Measured(run, self.steps[:count], self.level if is_whole and count else None)


def shared_steps(first: Run, second: Run) -> int:
    """Count the steps from one estimated level to the next that two runs have in common."""
    if first.equation is not second.equation:
        return 0
    count = max(0, min(len(first.rows), len(second.rows)) - 1)
    pairs = enumerate(zip(first.choices[:count], second.choices, strict=False))
    differing = (
        k for k, (a, b) in pairs if a.edges is not b.edges and not np.array_equal(a.edges, b.edges)
    )
    return next(differing, count)


def measure(known: Measured) -> Iterator[Measured]:
    """Go on from `known`, and yield after each further step of its run."""
    if known.is_complete:
        return
    run, steps = known.run, known.steps
    coarse = known.level or _level(run, len(steps))
    marked = sum(len(choice.edges) for choice in run.choices[: len(steps)])
    for level in _replayed(run, coarse, len(run.rows) - 1):
        if level.phase == Phase.REFINE:
            coarse, marked = level, marked + len(level.marks.marked)
        elif level.phase == Phase.ESTIMATE:
            fall = energy_fall(coarse, level, coarse.refinement)
            steps += (Step(fall, count_new_triangles(level.mesh) / marked),)
            yield Measured(run, steps, level)


def total_error(row: Row, equation: Equation) -> float | None:
    """Return the total error (‖A^½∇_NC(u − u_T)‖² + ‖p − p_T‖²/ν + osc²)^½.

    It is None unless u, and p for Stokes, are known. The pressure-robust estimator is about the
    velocity alone, so there p is left out.
    """
    has_pressure = equation.is_stokes and not equation.method.is_pressure_robust
    pressure_error = row.pressure_error if has_pressure else 0.0
    if row.error is None or pressure_error is None:
        return None
    pressure_error /= np.sqrt(equation.problem.viscosity)
    return float(np.hypot.reduce([row.error, pressure_error, row.oscillation]))


def total_errors_against_finest(run: Run) -> Iterator[float]:
    """Yield the total error of the first levels, with the last in place of the exact solution.

    That is off by as much as the last level's own error. So it stops before the first level whose
    estimator is not `JUDGE_FACTOR` times that of the last.
    """
    is_judged = (row.estimator >= JUDGE_FACTOR * run.rows[-1].estimator for row in run.rows[:-1])
    count = len(list(takewhile(bool, is_judged)))
    if count == 0:
        return
    first, finest = _level(run, 0), _level(run, len(run.rows) - 1)

    def error_of(level: Level) -> float:
        fall = energy_fall(level, finest)
        squares = fall.difference_squared
        if not run.equation.method.is_pressure_robust:
            squares += fall.pressure_difference_squared
        return float(np.sqrt(squares + level.estimate.oscillation**2))

    yield error_of(first)
    for level in _replayed(run, first, count - 1):
        if level.phase == Phase.ESTIMATE:
            yield error_of(level)


def _level(run: Run, index: int) -> Level:
    return estimated_on(run.equation, run.mesh_at(index), index)


def _replayed(run: Run, first: Level, index: int) -> Iterator[Level]:
    for level in replay(first, run.choices, index, Phase.ESTIMATE):
        checkpoint()
        yield level
