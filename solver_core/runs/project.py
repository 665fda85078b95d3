"""A user's work: geometry, data, settings, and the runs so far."""

from dataclasses import dataclass, field

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.mark.strategies import Strategy
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.statement import Problem
from solver_core.runs.bookmarks import MAX_BOOKMARKS, Bookmark
from solver_core.runs.figure_settings import FigureSettings
from solver_core.runs.history import Run
from solver_core.runs.place import Place
from solver_core.runs.view import View, require_probes
from solver_core.stopping import Stop
from solver_core.values.arrays import Point
from solver_core.values.records import Record

DEFAULT_STOP = Stop(max_dofs=50_000)


@dataclass(frozen=True)
class KeptRun:
    """A run that is kept for comparison. `colour` is its place in the palette."""

    name: str
    colour: int
    run: Run


@dataclass(frozen=True, kw_only=True)
class Project(Record):
    mesh: Mesh | None = None
    """The initial mesh; None while the domain is empty or faulty"""
    domain: Domain | None = None
    """What the mesh was made from; None for a mesh from a file"""
    problem: Problem = field(default_factory=Problem)
    strategy: Strategy = field(default_factory=Strategy)
    stop: Stop = DEFAULT_STOP
    run: Run | None = None
    """A run on `mesh` and `problem`"""
    kept: tuple[KeptRun, ...] = ()
    title: str = ""
    description: str = ""
    probes: tuple[Point, ...] = ()
    """The points whose values are recorded on each level"""
    view: View | None = None
    """None leaves the window's as it is."""
    figures: FigureSettings = field(default_factory=FigureSettings)
    place: Place | None = None
    """Where in `run` the window opens; None for its end"""
    bookmarks: tuple[Bookmark, ...] = ()
    """The scenes of a lecture"""

    def __post_init__(self) -> None:
        super().__post_init__()
        require_probes(self.probes)
        if (count := len(self.bookmarks)) > MAX_BOOKMARKS:
            raise InputError(f"There can be {MAX_BOOKMARKS} scenes, not {count:,}.")
