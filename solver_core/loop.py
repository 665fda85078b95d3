"""The adaptive loop: Algorithm 2.1 of Kreuzer and Schedensack."""

import warnings
from collections.abc import Callable, Generator
from contextlib import closing

from numpy.typing import ArrayLike

from solver_core.errors import InputError, SolverError
from solver_core.level import Level, Phase, estimated, marked, next_level, refined, solved
from solver_core.linalg.memory import FactorMemory
from solver_core.mark.strategies import Marks, Strategy
from solver_core.mesh.triangulation import Mesh
from solver_core.methods.table import compile_problem
from solver_core.problem.statement import Problem
from solver_core.problem.texts import unused_definitions
from solver_core.stopping import Stop

Chooser = Callable[[Level], Strategy | Marks | ArrayLike]
"""Asked on each level for a strategy or for the edges to mark."""


def adaptive_loop(
    mesh: Mesh,
    problem: Problem,
    strategy: Strategy | Chooser | None = None,
    stop: Stop | None = None,
) -> Generator[Level, None, str]:
    """Yield the level after each of SOLVE, ESTIMATE, MARK and REFINE; return why the loop ended.

    The last level is marked but not refined. The default strategy is the modified maximum with
    μ = 0.5; with no `stop`, only the DOF limit or an exact solution ends the loop. Doubtful
    data are explained in a `UserWarning`.

    >>> from solver_core import load_example
    >>> example = load_example("square")
    >>> levels = adaptive_loop(example.mesh, example.problem, Strategy(mu=0.3), Stop(max_levels=2))
    >>> [level.phase.name for level in levels]
    ['SOLVE', 'ESTIMATE', 'MARK', 'REFINE', 'SOLVE', 'ESTIMATE', 'MARK']
    """
    strategy, stop = Strategy() if strategy is None else strategy, Stop() if stop is None else stop
    for name, value, fits in (
        ("mesh", mesh, isinstance(mesh, Mesh)),
        ("problem", problem, isinstance(problem, Problem)),
        ("strategy", strategy, isinstance(strategy, Strategy) or callable(strategy)),
        ("stop", stop, isinstance(stop, Stop)),
    ):
        if not fits:
            raise InputError(f"“{name}” must be a {name.title()}, not a {type(value).__name__}.")
    equation = compile_problem(problem, mesh)
    unknown = problem.unknown_names(mesh.part_names, mesh.region_names)
    for text in (*unknown, *unused_definitions(problem), *equation.warnings):
        warnings.warn(text, stacklevel=2)
    return resume_loop(Level(equation, mesh), strategy, stop)


def resume_loop(
    level: Level, strategy: Strategy | Chooser, stop: Stop
) -> Generator[Level, None, str]:
    """Run the loop from the phase after the one that `level` has reached."""
    stop.require_applicable(level.equation)
    stop.require_known_quantity(level.equation, level.mesh)
    try:
        with closing(FactorMemory()) as memory:
            while True:
                if level.phase < Phase.SOLVE:
                    yield (level := solved(level, memory))
                if level.phase < Phase.ESTIMATE:
                    yield (level := estimated(level))
                if level.phase < Phase.MARK:
                    choice = strategy(level) if callable(strategy) else strategy
                    yield (level := marked(level, choice))
                if level.phase < Phase.REFINE:
                    if reason := stop.reason(level):
                        return reason
                    yield (level := refined(level))
                level = next_level(level)
    except MemoryError:
        raise SolverError(f"The memory ran out at {level.dofs:,} DOFs.") from None
