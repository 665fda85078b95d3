"""The open work: geometry, data and settings, with undo."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal, SignalInstance

from crafem_gui.figures.theme import LIGHT
from crafem_gui.model.jobs import Jobs
from solver_core import CrafemError, Domain, InputError, Mesh, Problem, Run, Stop, Strategy
from solver_core.domain.meshing import mesh_domain
from solver_core.methods.table import compile_problem
from solver_core.problem.equation import Equation
from solver_core.problem.formulas import parse_problem
from solver_core.problem.naming import renamed
from solver_core.problem.texts import has_same_data
from solver_core.runs.bookmarks import Bookmark
from solver_core.runs.comparison import OTHER_METHOD, difference, has_same_curve
from solver_core.runs.figure_settings import FigureSettings
from solver_core.runs.place import Place
from solver_core.runs.project import DEFAULT_STOP, KeptRun, Project
from solver_core.runs.view import View, require_probes
from solver_core.values.arrays import Point

_UNDO_DEPTH = 200


@dataclass(frozen=True, eq=False)
class Setup:
    """Geometry and data, and what has been made of them. Undo goes from one to another."""

    domain: Domain | None
    mesh: Mesh | None
    problem: Problem
    equation: Equation | None = None
    fault: CrafemError | None = None
    """Why there is no mesh, or no equation"""
    is_prepared: bool = False
    same_as: Equation | None = None
    """An equation that differs from this one in names only, so that its run holds here too"""


class Document(QObject):
    """An edit shows in `domain` and `problem` at once; `mesh` and `equation` follow from a job."""

    loaded = Signal()
    """Other work was opened."""
    edited = Signal()
    """`domain` or `problem` changed, also by undo or loading."""
    prepared = Signal()
    """`mesh`, `equation` and `fault` fit them now."""
    rejected = Signal(object)
    """An `InputError`: new data are unusable on this domain, and the last good ones stay."""
    settings_changed = Signal()
    """`strategy` or `stop`"""
    kept_changed = Signal()
    bookmarks_changed = Signal()
    view_changed = Signal()
    """`view` or `probes`"""
    status_changed = Signal()
    """`name`, `path` or `is_modified`"""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__(jobs)
        self._jobs = jobs
        self.setup = Setup(Domain(), None, Problem(), is_prepared=True)
        self.strategy = Strategy()
        self.stop = DEFAULT_STOP
        self.kept: tuple[KeptRun, ...] = ()
        self.plots_other_problems = False
        """Whether `kept_beside` also gives the runs on other data, meshes and domains"""
        self.plotted_colours: tuple[int, ...] | None = None
        """While a scene is on show, `kept_beside` gives just the runs with these colours."""
        self.bookmarks: tuple[Bookmark, ...] = ()
        self.present_place: Callable[[], Place | None] = lambda: None
        """Asked when the work is saved."""
        self.view = View()
        self.figures = FigureSettings()
        self.probes: tuple[Point, ...] = ()
        self.opened = Project()
        """The project as it was loaded"""
        self.name = "Untitled"
        self.path: Path | None = None
        """The project file, if the work has one"""
        self.is_modified = False
        self.revision = 0
        """Counts the modifications."""
        self._past: list[tuple[str, Setup]] = []
        self._future: list[tuple[str, Setup]] = []

    @property
    def domain(self) -> Domain | None:
        return self.setup.domain

    @property
    def mesh(self) -> Mesh | None:
        return self.setup.mesh

    @property
    def problem(self) -> Problem:
        return self.setup.problem

    @property
    def equation(self) -> Equation | None:
        return self.setup.equation

    @property
    def fault(self) -> CrafemError | None:
        return self.setup.fault

    def load(self, project: Project, name: str, path: Path | None = None) -> None:
        # A view that came with a project goes with it. One that the user chose stays.
        kept = View() if self.opened.view else View(show=self.view.show, layers=self.view.layers)
        self.view = project.view or kept
        self.opened, self.name, self.path, self.is_modified = project, name, path, False
        self.strategy, self.stop, self.kept = project.strategy, project.stop, project.kept
        self.probes, self.figures = project.probes, project.figures
        self.plots_other_problems, self.plotted_colours = False, None
        self.bookmarks = project.bookmarks
        self._past.clear()
        self._future.clear()
        equation = project.run.equation if project.run else None
        given = project.domain, project.mesh, project.problem
        self.setup = Setup(*given, equation, is_prepared=equation is not None)
        for signal in (self.loaded, self.settings_changed, self.kept_changed, self.status_changed):
            signal.emit()
        self.bookmarks_changed.emit()
        self._adopt(self.setup)
        self.view_changed.emit()

    def project(self, run: Run | None) -> Project:
        """Return all of the work as a project, with the given run if that belongs to it."""
        return replace(
            self.opened,
            mesh=self.mesh,
            domain=self.domain,
            problem=self.problem,
            strategy=self.strategy,
            stop=self.stop,
            run=run if run and run.equation is self.equation else None,
            kept=self.kept,
            probes=self.probes,
            view=self.view,
            figures=self.figures,
            place=self.present_place(),
            bookmarks=self.bookmarks,
        )

    def set_problem(self, problem: Problem, action: str = "change of data") -> None:
        """Set the problem's data, or raise `InputError` if a formula does not parse."""
        if problem != self.problem:
            parse_problem(problem)
            may_reject = self.equation is not None
            same_as = self.equation if may_reject and has_same_data(problem, self.problem) else None
            self._edit(action, Setup(self.domain, self.mesh, problem, same_as=same_as), may_reject)

    def rename_parts(self, parts: Collection[str], name: str) -> None:
        """Give the boundary `parts` this name, or raise `InputError` if they cannot have it."""
        if self.mesh is None:
            return
        domain, mesh, problem = renamed(self.domain, self.mesh, self.problem, parts, name)
        if mesh.part_names != self.mesh.part_names:
            same_as = self.equation if len(mesh.part_names) == len(self.mesh.part_names) else None
            self._edit("renaming", Setup(domain, mesh, problem, same_as=same_as), may_reject=False)

    def set_domain(self, domain: Domain, action: str, problem: Problem | None = None) -> None:
        """Set the domain, and the `problem` if one is given.

        A faulty domain is accepted too: drawings pass through such states.
        """
        problem = problem or self.problem
        if (domain, problem) != (self.domain, self.problem):
            self._edit(action, Setup(domain, None, problem), may_reject=False)

    def change_strategy(self, **changes: Any) -> None:
        self.set_strategy(replace(self.strategy, **changes))

    def set_strategy(self, strategy: Strategy) -> None:
        self._set("strategy", strategy, self.settings_changed)

    def set_stop(self, stop: Stop) -> None:
        self._set("stop", stop, self.settings_changed)

    def set_view(self, view: View) -> None:
        self._set("view", view, self.view_changed)

    def recall_view(self, view: View) -> None:
        """Go back to a saved view, which is no reason to save."""
        self.view = view
        self.view_changed.emit()

    def recall_strategy(self, strategy: Strategy) -> None:
        """Go back to the strategy of a scene, which is no reason to save."""
        if strategy != self.strategy:
            self.strategy = strategy
            self.settings_changed.emit()

    def recall_data(self, domain: Domain | None, run: Run) -> None:
        """Go back to the geometry and the data of `run`, if they are not the present ones."""
        problem, mesh = run.equation.problem, run.initial_mesh
        if not (self.equation and problem == self.problem and mesh.equals(self.mesh)):
            setup = Setup(domain, mesh, problem, run.equation, is_prepared=True)
            self._edit("return to a scene’s data", setup, may_reject=False)

    def set_bookmarks(self, bookmarks: tuple[Bookmark, ...]) -> None:
        self.bookmarks = bookmarks
        self.set_modified(True)
        self.bookmarks_changed.emit()

    def set_plotted_colours(self, colours: tuple[int, ...] | None) -> None:
        if colours != self.plotted_colours:
            self.plotted_colours = colours
            self.kept_changed.emit()

    def set_figures(self, figures: FigureSettings) -> None:
        self._set("figures", figures, self.status_changed)

    def note_zoom(self, zoom: tuple[float, float, float, float] | None) -> None:
        """Note the zoom, which is saved with the rest but is no reason to save."""
        self.view = replace(self.view, zoom=zoom)

    def set_probes(self, probes: tuple[Point, ...]) -> None:
        require_probes(probes)
        self._set("probes", probes, self.view_changed)

    def set_kept(self, kept: tuple[KeptRun, ...]) -> None:
        self.kept, self.plotted_colours = kept, None
        self.set_modified(True)
        self.kept_changed.emit()

    def kept_beside(self, run: Run | None) -> tuple[KeptRun, ...]:
        """Return the kept runs that share a plot with `run`."""
        if self.plotted_colours is not None:
            return tuple(item for item in self.kept if item.colour in self.plotted_colours)
        return self.kept if self.plots_other_problems else self.kept_on_problem_of(run)

    def kept_on_problem_of(self, run: Run | None) -> tuple[KeptRun, ...]:
        return tuple(k for k in self.kept if run and difference(k.run, run) in ("", OTHER_METHOD))

    def set_plots_other_problems(self, is_wanted: bool) -> None:
        self.plots_other_problems, self.plotted_colours = is_wanted, None
        self.kept_changed.emit()

    def replace_kept(self, old: Run, new: Run) -> bool:
        """Let `new` take over the name and the colour of `old`.

        Tell whether `old` was still kept.
        """
        if is_kept := any(item.run is old for item in self.kept):
            self.set_kept(tuple(replace(k, run=new) if k.run is old else k for k in self.kept))
        return is_kept

    def has_kept(self, run: Run) -> bool:
        return any(has_same_curve(item.run, run) for item in self.kept)

    def keep(self, run: Run, name: str = "") -> None:
        """Keep `run` for comparison, under a name and a colour that no other has."""
        if any(item.run is run for item in self.kept):
            return
        names, colours = {item.name for item in self.kept}, {item.colour for item in self.kept}
        stem = name or run.label
        candidates = (stem, *(f"{stem} ({n})" for n in range(2, len(names) + 3)))
        name = next(candidate for candidate in candidates if candidate not in names)
        # The present run has the palette's first colour, which comes round again.
        colour = next(c for c in count(1) if c % len(LIGHT.series) and c not in colours)
        self.set_kept((*self.kept, KeptRun(name, colour, run)))

    def note_progress(self) -> None:
        """Mark the work as modified if it has a project file.

        Settings and levels are unsaved work only where they would update a project file.
        """
        if self.path is not None:
            self.set_modified(True)

    def set_modified(self, is_modified: bool) -> None:
        self.is_modified = is_modified
        self.revision += 1
        self.status_changed.emit()

    def saved_as(self, path: Path, revision: int) -> None:
        self.path, self.name, self.is_modified = path, path.name, revision != self.revision
        self.status_changed.emit()

    @property
    def undo_text(self) -> str | None:
        return self._past[-1][0] if self._past else None

    @property
    def redo_text(self) -> str | None:
        return self._future[-1][0] if self._future else None

    def undo(self) -> None:
        self._travel(self._past, self._future)

    def redo(self) -> None:
        self._travel(self._future, self._past)

    def _set(self, name: str, value: object, changed: SignalInstance) -> None:
        if value != getattr(self, name):
            setattr(self, name, value)
            self.note_progress()
            changed.emit()

    def _travel(self, source: list[tuple[str, Setup]], target: list[tuple[str, Setup]]) -> None:
        if source:
            action, setup = source.pop()
            target.append((action, self.setup))
            self.set_modified(True)
            self._adopt(setup)

    def _edit(self, action: str, setup: Setup, may_reject: bool) -> None:
        self._past = [*self._past[-_UNDO_DEPTH:], (action, self.setup)]
        self._future.clear()
        self.set_modified(True)
        self._adopt(setup, may_reject)

    def _adopt(self, setup: Setup, may_reject: bool = False) -> None:
        def fail(error: CrafemError) -> None:
            finish(replace(setup, fault=error, is_prepared=True))

        self.setup, finish = setup, partial(self._finish, may_reject=may_reject)
        self._jobs.cancel("prepare")
        if not setup.is_prepared:
            self._jobs.start("prepare", lambda _: _prepared(setup), finish, on_error=fail)
        self.edited.emit()
        if setup.is_prepared:
            self.prepared.emit()

    def _finish(self, setup: Setup, may_reject: bool) -> None:
        fault = setup.fault
        # Conditions are set one by one, so a set that does not balance yet must be let through.
        if may_reject and isinstance(fault, InputError) and fault.field != "conditions":
            self._adopt(self._past.pop()[1])
            self.rejected.emit(fault)
        else:
            self.setup = setup
            self.prepared.emit()


def _prepared(setup: Setup) -> Setup:
    mesh = setup.mesh
    try:
        if mesh is None and setup.domain is not None and setup.domain.shapes:
            mesh = mesh_domain(setup.domain)
        equation = compile_problem(setup.problem, mesh) if mesh else None
    except CrafemError as fault:
        return replace(setup, mesh=mesh, fault=fault.with_traceback(None), is_prepared=True)
    return replace(setup, mesh=mesh, equation=equation, is_prepared=True)
