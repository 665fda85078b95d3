"""What to run: a project, overridden by the options."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from crafem_gui.cli.terminal import tell
from solver_core.domain.meshing import mesh_domain
from solver_core.domain.shapes import Curves
from solver_core.errors import InputError
from solver_core.files.examples import load_example
from solver_core.files.project_file import Opened, open_file
from solver_core.mark.strategies import STRATEGIES, Strategy
from solver_core.mesh.curves import with_curves
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.conditions import kind_of
from solver_core.problem.statement import Condition, Problem
from solver_core.quadrature.data import Law
from solver_core.runs.project import Project
from solver_core.stopping import Stop


def open_with_mesh(path: Path) -> tuple[Opened, Mesh]:
    opened = _opened(path)
    return opened, _mesh_of(opened.project)


def input_of(options: Namespace) -> tuple[Opened, Mesh]:
    if options.example is None:
        opened = _opened(options.file)
    else:
        opened = Opened(load_example(options.example), "example")
    if options.curves is not None:
        opened = replace(opened, project=_with_curves(opened.project, options.curves))
    return opened, _mesh_of(opened.project)


def settings_of(opened: Opened, options: Namespace) -> tuple[Problem, Strategy, Stop]:
    project, is_bare = opened.project, options.example is None and not opened.is_project_file
    strategy = _strategy(project.strategy, options)
    return _problem(project.problem, options, is_bare), strategy, _stop(project.stop, options)


def _opened(path: Path) -> Opened:
    opened = open_file(path)
    for notice in opened.notices:
        tell(f"Note: {notice}")
    return opened


def _with_curves(project: Project, curves: Curves) -> Project:
    domain, mesh = project.domain, project.mesh
    if domain is None and mesh is not None and mesh.follows_curves:
        if curves == "polygon":
            mesh = with_curves(mesh, mesh.edges[:0], mesh.bends[:0])
        return replace(project, mesh=mesh, run=None)
    if domain is None or not domain.has_curves:
        tell("Note: --curves has no effect, since the domain has no curve.")
    elif domain.curves != curves:
        return replace(project, domain=replace(domain, curves=curves), mesh=None, run=None)
    return project


def _mesh_of(project: Project) -> Mesh:
    if project.mesh is not None:
        return project.mesh
    if project.domain is None:
        raise InputError("The project has no domain yet.")
    return mesh_domain(project.domain)  # This names the fault of an unfinished drawing.


def _given(options: Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name)) is not None}


def _problem(problem: Problem, options: Namespace, is_bare: bool) -> Problem:
    pde = options.pde or problem.pde
    is_bare, problem = is_bare or pde != problem.pde, problem.for_pde(pde)
    if is_bare and pde == "poisson":
        problem = replace(problem, f="1")  # An empty f would turn into 0 with --dirichlet.
    if options.exact:
        # The data follow from the new solution; only the kind of each condition stays.
        conditions = tuple(
            Condition(item.part, "flux") if law == Law.NEUMANN else replace(item, value="")
            for item in problem.conditions
            if (law := kind_of(item, pde).law) != Law.DIRICHLET
        )
        problem = problem.with_source([item.region for item in problem.materials], "")
        problem = replace(problem, f="", dirichlet="", exact_pressure="", conditions=conditions)
    if options.dirichlet is not None:
        problem = replace(problem, conditions=())
    formulas = _given(options, "f", "dirichlet", "exact", "exact_pressure")
    settings = _given(options, "gamma", "viscosity", "indicator", "method")
    return replace(problem, **formulas, **settings)


def _strategy(strategy: Strategy, options: Namespace) -> Strategy:
    parameters = _given(options, "mu", "theta")
    strategy = replace(strategy, name=options.strategy or strategy.name, **parameters)
    for name in parameters:
        if name != STRATEGIES[strategy.name].parameter:
            tell(f"Note: --{name} has no effect on the strategy {strategy.name}.")
    return strategy


def _stop(stop: Stop, options: Namespace) -> Stop:
    limits = _given(options, "max_dofs", "max_levels")
    if options.tol_result:
        if len(options.tol_result) > 1:
            raise InputError("A run stops on one result, so give --tol-result once.")
        limits |= options.tol_result[0]
    if options.tol_bound is not None:
        stop = Stop(**limits, tolerance=options.tol_bound[0], measure=options.tol_bound[1])
    elif limits or options.tol is not None:
        stop = Stop(**limits, tolerance=options.tol)
    if options.no_bound and stop.needs_bound:
        raise InputError("The run stops on the guaranteed bound, which --no-bound skips.")
    return stop
