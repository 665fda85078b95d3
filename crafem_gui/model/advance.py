"""The worker's side of a run: going on from a level, on or off the recorded path."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from crafem_gui.model.jobs import Report
from solver_core import Level, Phase, Run, SolverError, Stop
from solver_core.loop import resume_loop
from solver_core.mark.strategies import Marks, Strategy, marks_of
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Point


@dataclass(frozen=True)
class Progress:
    run: Run
    level: Level
    ending: str = ""
    """Why the loop ended, if it did"""
    failure: SolverError | None = None
    meets_stop: bool = False
    """Whether a run would end on `level`, though it was only stepped to"""
    on_arrival: Callable[[], None] | None = None
    """Given for a visit to a saved place, which is no change of the work"""


def is_recorded(run: Run, level: Level) -> bool:
    """Tell whether the run has been through the state `level`, which is on a mesh of `run`."""
    if (level.index, level.phase) > (run.index, run.phase):
        return False
    if level.phase < Phase.MARK:
        return True
    choice = run.choices[level.index]
    is_last = level.index == run.index  # There the row should name the latest strategy.
    is_named = choice.strategy == level.marks.strategy or not is_last
    return is_named and np.array_equal(choice.edges, level.marks.marked)


def follows_record(run: Run, strategy: Strategy) -> bool:
    """Tell whether going over earlier levels repeats their marks.

    It does unless the strategy has changed since.
    """
    last = next((item.strategy for item in reversed(run.choices) if item.strategy), strategy)
    return last == strategy


def extended(run: Run, level: Level) -> Run:
    """Return `run` with `level`.

    Marks by hand, or others on an earlier level, count once refined.
    """
    is_marked = level.phase == Phase.MARK
    is_trial = is_marked and (level.index < run.index or level.marks.strategy is None)
    return run if is_trial or is_recorded(run, level) else run.with_level(level)


def advance(
    start: Progress,
    goal: tuple[int, Phase] | None,
    strategy: Callable[[], Strategy],
    stop: Stop,
    probes: tuple[Point, ...],
    pause_seconds: float,
    report: Report,
) -> Progress:
    """Go on to the index and phase of `goal`, or else until `stop`, reporting each marked level."""
    run, level = start.run, start.level

    def choose(level: Level) -> Strategy | Marks:
        if level.index < run.index and follows_record(run, strategy()):
            choice = run.choices[level.index]
            return marks_of(level.mesh, choice.edges, choice.strategy)
        return strategy()

    loop = resume_loop(level, choose, Stop() if goal else stop)
    try:
        while goal is None or (level.index, level.phase) < goal:
            checkpoint()
            level = next(loop)
            run = extended(run, level)
            if level.phase == Phase.ESTIMATE:
                run.quantities[level.index].measure(level, probes)
            if goal is None and (level.phase == Phase.MARK or pause_seconds):
                report(Progress(run, level))
                _wait(pause_seconds)
    except StopIteration as end:
        return Progress(run, level, ending=end.value)
    except SolverError as failure:
        return Progress(run, level, failure=failure.with_traceback(None))
    return Progress(run, level)


def _wait(seconds: float) -> None:
    for _ in range(round(seconds / 0.02)):
        checkpoint()
        time.sleep(0.02)
