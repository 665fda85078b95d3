"""The part of a level from which results are derived."""

from abc import ABC, abstractmethod

from solver_core.errors import InputError
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.results.result import Result
from solver_core.solve.system import Solution


class SolvedLevel(ABC):
    """An equation, a mesh, and the discrete solution on it. The loop's `Level` is one."""

    equation: Equation
    mesh: Mesh

    @property
    @abstractmethod
    def solution(self) -> Solution: ...

    @property
    @abstractmethod
    def known_results(self) -> dict[str, Result]:
        """The results that have been computed so far, by name."""

    @abstractmethod
    def make_room(self) -> None:
        """Free the memory that the loop keeps for its next factorisation."""


def require_level(level: object) -> None:
    """Refuse anything but a level, in the functions that users call."""
    if not isinstance(level, SolvedLevel):
        message = f"“level” must be a Level, not a {type(level).__name__}."
        raise InputError(f"{message} The last one of a run is run.level_at(-1).")
