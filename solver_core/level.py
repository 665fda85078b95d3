"""One level of the adaptive loop, and the four phases that complete it."""

import time
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from importlib import import_module
from typing import NoReturn

from numpy.typing import ArrayLike

from solver_core.errors import SolverError
from solver_core.estimate.estimate import Estimate
from solver_core.linalg.factorisation import prepare_solvers
from solver_core.linalg.memory import FactorMemory
from solver_core.mark.strategies import Marks, Strategy, mark, marks_of
from solver_core.mesh.refine import Refinement, refine
from solver_core.mesh.triangulation import Mesh
from solver_core.methods.phases import Origin, estimate, solve
from solver_core.problem.equation import Equation
from solver_core.results.bound.bound import Bound, guaranteed_bound
from solver_core.results.boundary_totals import boundary_totals
from solver_core.results.names import total_names
from solver_core.results.result import Result
from solver_core.results.solved_level import SolvedLevel
from solver_core.solve.system import Solution
from solver_core.values.html_table import html_table


class Phase(IntEnum):
    START = 0
    SOLVE = 1
    ESTIMATE = 2
    MARK = 3
    REFINE = 4


@dataclass(frozen=True, eq=False, repr=False)
class Level(SolvedLevel):
    """The state of the loop after some phase. It is immutable, and the loop can resume from it.

    Reading the result of a phase that has not been reached raises `SolverError`.
    """

    equation: Equation
    mesh: Mesh
    index: int = 0
    phase_seconds: tuple[float, ...] = ()
    """How long each of the phases so far took"""
    _solution: Solution | None = None
    _estimate: Estimate | None = None
    _marks: Marks | None = None
    _refinement: Refinement | None = None
    _origin: Origin | None = None
    _memory: FactorMemory | None = None
    """That of the loop which solved this level. The bound frees it to make room for itself."""
    _bound: list[Bound] = field(default_factory=list)
    """Filled on demand, and shared by all phases of the level."""
    _results: dict[str, Result] = field(default_factory=dict)
    """Likewise"""

    def __repr__(self) -> str:
        return f"Level({self.index}, after {self.phase.name}, {self.dofs} DOFs)"

    def _repr_html_(self) -> str:
        facts: dict[str, object] = {"triangles": self.mesh.n_triangles, "dofs": self.dofs}
        if self._estimate:
            names = "estimator", "error", "pressure_error", "gradient_norm_squared"
            facts |= {name: getattr(self._estimate, name) for name in names}
        if self._marks:
            facts |= {"marked": len(self.marks.marked), "bisected": int(self.marks.bisected.sum())}
        facts["guaranteed_bound"] = self.known_bound and self.known_bound.value
        title = f"Level {self.index}, after {self.phase.name}"
        text = html_table(title, (), [fact for fact in facts.items() if fact[1] is not None])
        if self._solution:
            parts = [
                (name, it.flux, *(it.force or ())) for name, it in boundary_totals(self).items()
            ]
            text += html_table("", ("part", *total_names(self.equation)), parts)
        return text

    @property
    def phase(self) -> Phase:
        """The last phase that is complete."""
        return Phase(len(self.phase_seconds))

    @cached_property
    def dofs(self) -> int:
        return self.equation.count_dofs(self.mesh)

    @property
    def solution(self) -> Solution:
        return self._solution or self._not_reached(Phase.SOLVE)

    @property
    def estimate(self) -> Estimate:
        return self._estimate or self._not_reached(Phase.ESTIMATE)

    @property
    def marks(self) -> Marks:
        return self._marks or self._not_reached(Phase.MARK)

    @property
    def refinement(self) -> Refinement:
        return self._refinement or self._not_reached(Phase.REFINE)

    @property
    def bound(self) -> Bound:
        """It takes up to about as long as the level, and is no part of the timed phases."""
        if not self._bound:
            self.make_room()
            self._bound.append(guaranteed_bound(self.equation, self.mesh, self.solution))
        return self._bound[0]

    @property
    def known_bound(self) -> Bound | None:
        """`bound`, if it has been computed."""
        return self._bound[0] if self._bound else None

    @property
    def guaranteed_bound(self) -> float | None:
        return self.bound.value

    @property
    def relative_bound(self) -> float | None:
        return self.bound.relative

    @property
    def geometric_estimate(self) -> float | None:
        return self.bound.geometry

    @property
    def why_no_bound(self) -> str | None:
        return self.bound.reason

    @property
    def known_results(self) -> dict[str, Result]:
        return self._results

    def make_room(self) -> None:
        if self._memory:
            self._memory.release()

    def _not_reached(self, phase: Phase) -> NoReturn:
        raise SolverError(f"Level {self.index} has not been through {phase.name} yet.")

    def _until(self, phase: Phase, start: float) -> tuple[float, ...]:
        return (*self.phase_seconds[: phase - 1], time.perf_counter() - start)


def _load_code(equation: Equation, mesh: Mesh) -> None:
    """Load the kernels and libraries that a level needs, ahead of its timed phases."""
    prepare_solvers(mesh, equation.components)
    if equation.jumps:
        import_module("scipy.spatial")


def solved(level: Level, memory: FactorMemory | None = None) -> Level:
    """Return the level after SOLVE."""
    _load_code(level.equation, level.mesh)
    start = time.perf_counter()
    solution = solve(level.equation, level.mesh, level._origin, memory)
    seconds = level._until(Phase.SOLVE, start)
    return Level(level.equation, level.mesh, level.index, seconds, solution, _memory=memory)


def estimated(level: Level) -> Level:
    """Return the level after ESTIMATE."""
    start = time.perf_counter()
    result = estimate(level.equation, level.mesh, level.solution)
    seconds = level._until(Phase.ESTIMATE, start)
    return replace(rewound(level, Phase.SOLVE), _estimate=result, phase_seconds=seconds)


def marked(level: Level, choice: Strategy | Marks | ArrayLike) -> Level:
    """Return the level after MARK: by a strategy, with earlier marks, or with given edges."""
    start = time.perf_counter()
    result = level.estimate
    if isinstance(choice, Strategy):
        choice = mark(level.mesh, result, choice)
    marks = choice if isinstance(choice, Marks) else marks_of(level.mesh, choice)
    seconds = level._until(Phase.MARK, start)
    return replace(level, _marks=marks, _refinement=None, phase_seconds=seconds)


def refined(level: Level) -> Level:
    """Return the level after REFINE."""
    start = time.perf_counter()
    result = refine(level.mesh, level.marks.marked)
    return replace(level, _refinement=result, phase_seconds=level._until(Phase.REFINE, start))


def next_level(level: Level) -> Level:
    """Return the start of the level that follows a refined one."""
    origin = (level.solution.moments, level.refinement)
    return Level(level.equation, level.refinement.mesh, level.index + 1, _origin=origin)


def rewound(level: Level, phase: Phase) -> Level:
    """Return the level as it was after `phase`, if it has come further."""
    if phase >= level.phase:
        return level
    return replace(
        level,
        phase_seconds=level.phase_seconds[:phase],
        _solution=level._solution if phase >= Phase.SOLVE else None,
        _estimate=level._estimate if phase >= Phase.ESTIMATE else None,
        _marks=level._marks if phase >= Phase.MARK else None,
        _refinement=None,
    )
