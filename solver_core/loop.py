"""The adaptive loop: Algorithm 2.1 of Kreuzer and Schedensack."""

from collections.abc import Callable, Generator

from solver_core.errors import SolverError
from solver_core.level import Level, Phase, estimated, marked, next_level, refined, solved
from solver_core.mark.strategies import Marks, Strategy
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.compile import compile_problem
from solver_core.problem.statement import Problem
from solver_core.stopping import Stop

Chooser = Callable[[Level], Strategy | Marks]
"""Asked on each level how to mark, so that the choice may change along a run."""


def adaptive_loop(
    mesh: Mesh,
    problem: Problem,
    strategy: Strategy | Chooser | None = None,
    stop: Stop | None = None,
) -> Generator[Level, None, str]:
    """Yield the level after each of SOLVE, ESTIMATE, MARK and REFINE; return why the loop ended.

    The last level is marked but not refined. The default strategy is the modified maximum with
    μ = 0.5; with no `stop`, only the DOF limit or an exact solution ends the loop.

    >>> from solver_core import load_example
    >>> example = load_example("square")
    >>> levels = adaptive_loop(example.mesh, example.problem, Strategy(mu=0.3), Stop(max_levels=2))
    >>> [level.phase.name for level in levels]
    ['SOLVE', 'ESTIMATE', 'MARK', 'REFINE', 'SOLVE', 'ESTIMATE', 'MARK']
    """
    first = Level(compile_problem(problem, mesh), mesh)
    return resume_loop(first, strategy or Strategy(), stop or Stop())


def resume_loop(
    level: Level, strategy: Strategy | Chooser, stop: Stop
) -> Generator[Level, None, str]:
    """The loop from the phase after the one that `level` has reached."""
    stop.require_applicable(level.equation)
    try:
        while True:
            if level.phase < Phase.SOLVE:
                yield (level := solved(level))
            if level.phase < Phase.ESTIMATE:
                yield (level := estimated(level))
            if level.phase < Phase.MARK:
                yield (level := marked(level, strategy(level) if callable(strategy) else strategy))
            if level.phase < Phase.REFINE:
                if reason := stop.reason(level):
                    return reason
                yield (level := refined(level))
            level = next_level(level)
    except MemoryError:
        raise SolverError(f"The memory ran out at {level.dofs:,} DOFs.") from None
