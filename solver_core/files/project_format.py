"""Version 1 of the project file, as records, and their translation to and from a `Project`."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np

from solver_core.arrays import Point
from solver_core.cancel import checkpoint
from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.history import Choice, Row, Run
from solver_core.level import Phase
from solver_core.mark.strategies import Strategy
from solver_core.mesh.initial import initial_mesh
from solver_core.mesh.refine import refine
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.compile import compile_problem
from solver_core.problem.statement import Problem
from solver_core.project import DEFAULT_STOP, KeptRun, Project
from solver_core.stopping import MAX_DOFS, Stop

FORMAT = "crafem-project"
VERSION = 1

PhaseName = Literal["start", "solve", "estimate", "mark", "refine"]


@dataclass(frozen=True)
class PartRecord:
    name: str
    edges: tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class MeshRecord:
    points: tuple[Point, ...]
    triangles: tuple[tuple[int, int, int], ...]
    parts: tuple[PartRecord, ...] = ()
    region_names: tuple[str, ...] = ("domain",)
    region_of_triangle: tuple[int, ...] | None = None


@dataclass(frozen=True)
class MarksRecord:
    strategy: Strategy | None
    edges: tuple[int, ...] | None
    """None for all edges"""


@dataclass(frozen=True)
class RunRecord:
    level: int
    phase: PhaseName
    rows: tuple[Row, ...]
    marks: tuple[MarksRecord, ...]


@dataclass(frozen=True)
class KeptRecord:
    name: str
    colour: int
    problem: Problem
    mesh: MeshRecord | None
    """None for the project's own"""
    run: RunRecord


@dataclass(frozen=True, kw_only=True)
class ProjectRecord:
    format: str
    version: int
    title: str = ""
    description: str = ""
    problem: Problem = field(default_factory=Problem)
    strategy: Strategy = field(default_factory=Strategy)
    stop: Stop = DEFAULT_STOP
    domain: Domain | None = None
    mesh: MeshRecord | None = None
    """Stored beside the domain, because marks refer to it and a mesher may change."""
    run: RunRecord | None = None
    kept: tuple[KeptRecord, ...] = ()


def to_record(project: Project) -> ProjectRecord:
    return ProjectRecord(
        format=FORMAT,
        version=VERSION,
        title=project.title,
        description=project.description,
        problem=project.problem,
        strategy=project.strategy,
        stop=project.stop,
        domain=project.domain,
        mesh=_mesh_record(project.mesh) if project.mesh else None,
        run=_run_record(project.run) if project.run else None,
        kept=tuple(_kept_record(kept, project.mesh) for kept in project.kept),
    )


def from_record(record: ProjectRecord) -> Project:
    mesh = _mesh(record.mesh) if record.mesh else None
    if mesh is None and record.domain:
        from solver_core.domain.meshing import mesh_domain

        with suppress(InputError):  # An unfinished drawing opens as it was saved.
            mesh = mesh_domain(record.domain)
    kept = tuple(
        KeptRun(
            item.name,
            item.colour,
            _run(item.run, item.problem, _mesh(item.mesh) if item.mesh else mesh),
        )
        for item in record.kept
    )
    return Project(
        mesh=mesh,
        domain=record.domain,
        problem=record.problem,
        strategy=record.strategy,
        stop=record.stop,
        run=_run(record.run, record.problem, mesh) if record.run else None,
        kept=kept,
        title=record.title,
        description=record.description,
    )


def _mesh_record(mesh: Mesh) -> MeshRecord:
    edges, parts = mesh.edges[mesh.boundary_edges], mesh.part_of_edge[mesh.boundary_edges]
    has_regions = len(mesh.region_names) > 1
    return MeshRecord(
        points=mesh.points.tolist(),
        triangles=mesh.triangles.tolist(),
        parts=tuple(
            PartRecord(name, edges[parts == part].tolist())
            for part, name in enumerate(mesh.part_names)
        ),
        region_names=mesh.region_names,
        region_of_triangle=mesh.region_of_triangle.tolist() if has_regions else None,
    )


def _mesh(record: MeshRecord) -> Mesh:
    return initial_mesh(
        record.points,
        record.triangles,
        region_of_triangle=record.region_of_triangle,
        region_names=record.region_names,
        named_edges={part.name: part.edges for part in record.parts if part.edges},
        keep_labelling=True,
    )


def _run_record(run: Run) -> RunRecord:
    marks = []
    for choice in run.choices:
        is_all = choice.strategy and choice.strategy.name == "uniform" and len(choice.edges)
        marks.append(MarksRecord(choice.strategy, None if is_all else choice.edges.tolist()))
    return RunRecord(run.index, get_args(PhaseName)[run.phase], run.rows, tuple(marks))


def _kept_record(kept: KeptRun, own_mesh: Mesh | None) -> KeptRecord:
    run = kept.run
    mesh = None if run.initial_mesh is own_mesh else _mesh_record(run.initial_mesh)
    return KeptRecord(kept.name, kept.colour, run.equation.problem, mesh, _run_record(run))


def _run(record: RunRecord, problem: Problem, initial: Mesh | None) -> Run:
    """The run, once its marks have been seen to give the meshes that its rows describe."""
    phase = Phase[record.phase.upper()]
    counts = (record.level + (phase >= Phase.ESTIMATE), record.level + (phase >= Phase.MARK))
    if initial is None or record.level < 0 or (len(record.rows), len(record.marks)) != counts:
        raise InputError("Its run is incomplete.")
    mesh, choices = initial, []
    for index, row in enumerate(record.rows):
        checkpoint()
        if (row.level, row.triangles) != (index, mesh.n_triangles) or row.triangles > MAX_DOFS:
            raise InputError(f"The marks of its run do not lead to the mesh of level {index}.")
        if index < len(record.marks):
            marks = record.marks[index]
            edges = np.arange(mesh.n_edges) if marks.edges is None else np.array(marks.edges)
            if edges.size and (
                edges.dtype.kind != "i" or not 0 <= edges.min() <= edges.max() < mesh.n_edges
            ):
                raise InputError(f"Level {index} of its run marks an edge that does not exist.")
            choices.append(Choice(edges.astype(np.int32), marks.strategy))
            mesh = refine(mesh, choices[-1].edges).mesh if index < record.level else mesh
    return Run(
        compile_problem(problem, initial), initial, record.rows, tuple(choices), record.level, phase
    )
