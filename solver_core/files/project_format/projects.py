"""The translation between a `Project` and its record, with the migrations of older versions."""

from contextlib import suppress
from dataclasses import replace

from solver_core.domain.meshing import mesh_domain
from solver_core.errors import InputError
from solver_core.files.project_format.meshes import mesh_from, mesh_record, was_edited
from solver_core.files.project_format.records import (
    FORMAT,
    VERSION,
    KeptRecord,
    ProjectRecord,
    RunRecord,
    SceneRunRecord,
)
from solver_core.files.project_format.runs import RefusedData, run_from, run_record
from solver_core.files.project_format.scenes import bookmarks_from, scene_record
from solver_core.problem.statement import Problem
from solver_core.problem.texts import as_read_by_version_1
from solver_core.runs.bookmarks import carried_over
from solver_core.runs.history import Run
from solver_core.runs.project import KeptRun, Project


def to_record(project: Project) -> ProjectRecord:
    mesh, run = project.mesh, project.run
    if run and not _belongs(run, project):
        raise InputError("The run is not on the mesh and the problem of the project.")
    bookmarks = carried_over(project.bookmarks, run)
    others = {item.run: item.domain for item in bookmarks if item.run is not run}
    number_of_run = {other: number for number, other in enumerate(others)}
    return ProjectRecord(
        format=FORMAT,
        version=VERSION,
        title=project.title,
        description=project.description,
        problem=project.problem,
        strategy=project.strategy,
        stop=project.stop,
        probes=project.probes,
        view=project.view,
        place=project.place if run else None,
        scenes=tuple(scene_record(item, number_of_run.get(item.run)) for item in bookmarks),
        scene_runs=tuple(
            SceneRunRecord(domain=domain, run=run_record(other, mesh))
            for other, domain in others.items()
        ),
        figures=project.figures,
        domain=project.domain,
        mesh=mesh_record(mesh, project.domain) if mesh else None,
        run=run_record(run, mesh) if run else None,
        kept=tuple(
            KeptRecord(item.name, item.colour, run_record(item.run, mesh)) for item in project.kept
        ),
    )


def from_record(record: ProjectRecord) -> tuple[Project, tuple[str, ...]]:
    """Return the project, and a notice for each consequence of an edit by hand or of its age."""
    notices, is_older = [], record.version < VERSION
    if record.version == 1:
        as_saved, record = record.run, _from_version_1(record)
        if as_saved and as_read_by_version_1(as_saved.problem) != as_saved.problem:
            notices.append("The saved run was computed from a formula that is read otherwise now.")
        if record.problem.indicator == "unweighted":
            notices.append(
                "The saved run does not weigh its indicator by A, so the project keeps to that. "
                "Weighing, which is set under Materials, converges sooner."
            )
    mesh = saved_mesh = mesh_from(record.mesh) if record.mesh else None
    if record.domain and record.mesh and was_edited(record.domain, record.mesh):
        notices.append("The domain was edited in the file, so it was meshed anew.")
        mesh = None
    if mesh is None and record.domain:
        with suppress(InputError):  # An unfinished drawing opens as it was saved.
            mesh = mesh_domain(record.domain)

    def restored(saved: RunRecord, name: str) -> Run | None:
        """Restore a run. Earlier releases ran some data that have no solution, or no bound."""
        try:
            run = run_from(saved, saved_mesh or mesh, record.mesh)
        except RefusedData as error:
            if not is_older:
                raise
            notices.append(f"{name} was left out, since its data are refused now. {error}")
            return None
        has_bounds = any(row.guaranteed_bound is not None for row in run.rows)
        if is_older and has_bounds and (obstacle := run.equation.obstacle):
            notices.append(f"{name} has bounds that do not hold, so run it again. {obstacle}")
        return run

    run = restored(record.run, "The saved run") if record.run else None
    # The present run may be among the kept ones, and is then still one run.
    kept_runs = (
        (item, run if item.run == record.run else restored(item.run, f"The run “{item.name}”"))
        for item in record.kept
    )
    own_domain = record.domain if run and run.initial_mesh.equals(mesh) else None
    project = Project(
        mesh=mesh,
        domain=record.domain,
        problem=record.problem,
        strategy=record.strategy,
        stop=record.stop,
        probes=record.probes,
        view=record.view,
        place=record.place,
        bookmarks=bookmarks_from(record, run, own_domain, saved_mesh or mesh),
        figures=record.figures,
        run=run,
        kept=tuple(KeptRun(item.name, item.colour, own) for item, own in kept_runs if own),
        title=record.title,
        description=record.description,
    )
    if run and not _belongs(run, project):
        kept = project.kept
        if run.rows:
            notices.append("The saved run is on other data, so it became a kept run.")
        if run.rows and all(item.run is not run for item in kept):
            colour = 1 + max((item.colour for item in kept), default=0)
            kept += (KeptRun("Before the edit", colour, run),)
        project = replace(project, run=None, place=None, kept=kept)
    return project, tuple(notices)


def _from_version_1(record: ProjectRecord) -> ProjectRecord:
    """Migrate version 1. It ran with the unweighted indicator, which differs with materials."""

    def unweighted(problem: Problem) -> Problem:
        return replace(problem, indicator="unweighted") if problem.materials else problem

    def as_it_ran(run: RunRecord) -> RunRecord:
        return replace(run, problem=unweighted(as_read_by_version_1(run.problem)))

    kept = tuple(replace(item, run=as_it_ran(item.run)) for item in record.kept)
    if record.run is None:
        return replace(record, kept=kept)
    return replace(record, problem=unweighted(record.problem), run=as_it_ran(record.run), kept=kept)


def _belongs(run: Run, project: Project) -> bool:
    return run.equation.problem == project.problem and run.initial_mesh.equals(project.mesh)
