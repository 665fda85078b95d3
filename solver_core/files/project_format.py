"""The project file as records, and their translation to and from a `Project`.

An entry that a file lacks takes its field's default. So a new setting whose default is the former
behaviour needs only its field; any other needs a line in `_from_version_1` or the like. All that
version 3 adds is of the first kind, so a file of version 2 reads as it is.
"""

import json
import math
import zlib
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from solver_core.domain.meshing import mesh_domain
from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.level import Phase
from solver_core.mark.strategies import Strategy
from solver_core.mesh.bends import checked_bends, largest_angles
from solver_core.mesh.curves import with_curves
from solver_core.mesh.initial import initial_mesh
from solver_core.mesh.refine import refine
from solver_core.mesh.triangulation import Mesh
from solver_core.methods.table import compile_problem
from solver_core.problem.formulas import parse_problem
from solver_core.problem.statement import Problem
from solver_core.problem.texts import as_read_by_version_1
from solver_core.results.bound.bound import relative_to_solution
from solver_core.results.names import total_names
from solver_core.results.quantities import Quantities
from solver_core.runs.bookmarks import MAX_BOOKMARKS, Bookmark, carried_over
from solver_core.runs.figure_settings import FigureSettings
from solver_core.runs.history import Choice, Row, RowSlot, Run
from solver_core.runs.place import PhaseName, Place, phase_name
from solver_core.runs.project import DEFAULT_STOP, KeptRun, Project
from solver_core.runs.view import View
from solver_core.runtime.cancel import checkpoint
from solver_core.stopping import MAX_DOFS, Stop
from solver_core.values.arrays import Point

FORMAT = "crafem-project"
VERSION = 3


@dataclass(frozen=True)
class PartRecord:
    name: str
    edges: tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class CurvesRecord:
    edges: tuple[tuple[int, int], ...]
    bends: tuple[tuple[float, float, float, float, float, float], ...]
    """The curve over each of the edges"""
    unfollowed: tuple[Point, ...] = ()


@dataclass(frozen=True)
class MeshRecord:
    points: tuple[Point, ...]
    triangles: tuple[tuple[int, int, int], ...]
    parts: tuple[PartRecord, ...] = ()
    region_names: tuple[str, ...] = ("domain",)
    region_of_triangle: tuple[int, ...] | None = None
    domain_checksum: str | None = None
    """Of the domain that it was made from, so that an edit of that by hand is noticed"""
    curves: CurvesRecord | None = None
    """None unless refinement follows curves"""


@dataclass(frozen=True)
class MarksRecord:
    strategy: Strategy | None
    edges: tuple[int, ...] | None
    """None for all edges"""


@dataclass(frozen=True)
class ProbeRecord:
    point: Point
    values: tuple[float, ...] | None
    """None outside the domain"""


@dataclass(frozen=True)
class ValueRecord:
    name: str
    value: float


@dataclass(frozen=True)
class QuantitiesRecord:
    totals: tuple[tuple[float, ...], ...] | None = None
    """For each part of the mesh"""
    probes: tuple[ProbeRecord, ...] = ()
    l2_error: float | None = None
    summary: tuple[ValueRecord, ...] = ()


@dataclass(frozen=True)
class RunRecord:
    problem: Problem
    mesh: MeshRecord | None
    """None for the project's own"""
    level: int
    phase: PhaseName
    rows: tuple[Row, ...]
    marks: tuple[MarksRecord, ...]
    quantities: tuple[QuantitiesRecord, ...] = ()
    name: str = ""


@dataclass(frozen=True)
class KeptRecord:
    name: str
    colour: int
    run: RunRecord


@dataclass(frozen=True, kw_only=True)
class SceneRecord:
    text: str = ""
    run: int | None = None
    """Its index in `scene_runs`; None for the project's own run"""
    place: Place = field(default_factory=Place)
    view: View = field(default_factory=View)
    strategy: Strategy | None = None
    """None for the project's own"""
    kept: tuple[int, ...] = ()


@dataclass(frozen=True, kw_only=True)
class SceneRunRecord:
    """A run that only scenes show. It may be on other data, and on another domain."""

    domain: Domain | None = None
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
    probes: tuple[Point, ...] = ()
    view: View | None = None
    place: Place | None = None
    scenes: tuple[SceneRecord, ...] = ()
    figures: FigureSettings = field(default_factory=FigureSettings)
    domain: Domain | None = None
    mesh: MeshRecord | None = None
    """Stored beside the domain, because marks refer to it and a mesher may change."""
    run: RunRecord | None = None
    kept: tuple[KeptRecord, ...] = ()
    scene_runs: tuple[SceneRunRecord, ...] = ()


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
        scenes=tuple(_scene_record(item, number_of_run.get(item.run)) for item in bookmarks),
        scene_runs=tuple(
            SceneRunRecord(domain=domain, run=_run_record(other, mesh))
            for other, domain in others.items()
        ),
        figures=project.figures,
        domain=project.domain,
        mesh=_mesh_record(mesh, project.domain) if mesh else None,
        run=_run_record(run, mesh) if run else None,
        kept=tuple(
            KeptRecord(item.name, item.colour, _run_record(item.run, mesh)) for item in project.kept
        ),
    )


class _RefusedData(InputError):
    """The problem of a saved run cannot be run."""


def from_record(record: ProjectRecord) -> tuple[Project, tuple[str, ...]]:
    """The project, and a notice for each consequence of an edit by hand or of its age."""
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
    mesh = saved_mesh = _mesh(record.mesh) if record.mesh else None
    if record.domain and record.mesh and _was_edited(record.domain, record.mesh):
        notices.append("The domain was edited in the file, so it was meshed anew.")
        mesh = None
    if mesh is None and record.domain:
        with suppress(InputError):  # An unfinished drawing opens as it was saved.
            mesh = mesh_domain(record.domain)

    def restored(saved: RunRecord, name: str) -> Run | None:
        """Earlier releases ran some data that have no solution, or no guaranteed bound."""
        try:
            run = _run(saved, saved_mesh or mesh, record.mesh)
        except _RefusedData as error:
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
        bookmarks=_bookmarks(record, run, own_domain, saved_mesh or mesh),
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


def _scene_record(bookmark: Bookmark, run: int | None) -> SceneRecord:
    return SceneRecord(
        text=bookmark.text,
        run=run,
        place=bookmark.place,
        view=bookmark.view,
        strategy=bookmark.strategy,
        kept=bookmark.kept,
    )


def _bookmarks(
    record: ProjectRecord, own_run: Run | None, own_domain: Domain | None, mesh: Mesh | None
) -> tuple[Bookmark, ...]:
    if (count := max(len(record.scenes), len(record.scene_runs))) > MAX_BOOKMARKS:
        raise InputError(f"There can be {MAX_BOOKMARKS} scenes, not {count:,}.")
    runs: dict[int | None, tuple[Run | None, Domain | None]] = {None: (own_run, own_domain)}
    for number, item in enumerate(record.scene_runs):
        runs[number] = _run(item.run, mesh, record.mesh), item.domain
    bookmarks = []
    for number, scene in enumerate(record.scenes, 1):
        run, domain = runs.get(scene.run, (None, None))
        if run is None:
            raise InputError(f"Scene {number} shows a run that the file does not have.")
        bookmarks.append(
            Bookmark(
                text=" ".join(scene.text.split()),
                run=run,
                place=scene.place,
                view=scene.view,
                strategy=scene.strategy or record.strategy,
                domain=domain,
                kept=scene.kept,
            )
        )
    return tuple(bookmarks)


def _from_version_1(record: ProjectRecord) -> ProjectRecord:
    """Its runs were made with the unweighted indicator. Without materials that is the same one."""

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


def _was_edited(domain: Domain, mesh: MeshRecord) -> bool:
    if mesh.domain_checksum is None:
        return domain.follows_curves != (mesh.curves is not None)
    return mesh.domain_checksum != _checksum(domain)


def _checksum(domain: Domain) -> str:
    """Of the values, so that it outlasts another layout of the file and new entries."""
    shapes = [(shape.role, shape.corners, shape.sides, shape.name) for shape in domain.shapes]
    values: list[object] = [shapes, domain.mesh_size]
    curves = [(shape.fillets, shape.bulges, shape.splines) for shape in domain.shapes]
    if domain.follows_curves or any(map(any, curves)):
        values += [curves, domain.curves]
    return f"{zlib.crc32(json.dumps(values).encode()):08x}"


def _mesh_record(mesh: Mesh, domain: Domain | None = None) -> MeshRecord:
    edges, parts = mesh.edges[mesh.boundary_edges], mesh.part_of_edge[mesh.boundary_edges]
    has_regions = len(mesh.region_names) > 1
    curves = CurvesRecord(
        mesh.edges[mesh.curved_edges].tolist(), mesh.bends.tolist(), mesh.unfollowed.tolist()
    )
    return MeshRecord(
        points=mesh.points.tolist(),
        triangles=mesh.triangles.tolist(),
        parts=tuple(
            PartRecord(name, edges[parts == part].tolist())
            for part, name in enumerate(mesh.part_names)
        ),
        region_names=mesh.region_names,
        region_of_triangle=mesh.region_of_triangle.tolist() if has_regions else None,
        domain_checksum=_checksum(domain) if domain else None,
        curves=curves if curves.edges or curves.unfollowed else None,
    )


def _mesh(record: MeshRecord) -> Mesh:
    edges_of_part = {part.name: part.edges for part in record.parts}
    if "" in edges_of_part or len(edges_of_part) < len(record.parts):
        raise InputError("Each boundary part of its mesh needs a name of its own.")
    mesh = initial_mesh(
        record.points,
        record.triangles,
        region_of_triangle=record.region_of_triangle,
        region_names=record.region_names,
        named_edges=edges_of_part,
        keep_labelling=True,
    )
    sizes = np.bincount(mesh.part_of_edge[mesh.boundary_edges])
    size_of_part = dict(zip(mesh.part_names, sizes, strict=True))
    for name, edges in edges_of_part.items():
        if edges and len(edges) != size_of_part.get(name):
            raise InputError(f"An edge of the part “{name}” is repeated or not on the boundary.")
    return _with_curves(mesh, record.curves) if record.curves else mesh


def _with_curves(mesh: Mesh, record: CurvesRecord) -> Mesh:
    bends = checked_bends(record.bends)
    if len(bends) != len(record.edges) or (largest_angles(bends) > 1).any():
        raise InputError("Each curved edge of its mesh needs a curve that stays close to it.")
    try:
        mesh = with_curves(mesh, np.array(record.edges, dtype=int).reshape(-1, 2), bends)
    except (KeyError, OverflowError):
        raise InputError("A curve of its mesh belongs to no edge.") from None
    return replace(mesh, unfollowed=np.array(record.unfollowed, dtype=float).reshape(-1, 2))


def _run_record(run: Run, own_mesh: Mesh | None) -> RunRecord:
    marks = []
    for choice in run.choices:
        is_all = choice.strategy and choice.strategy.name == "uniform" and len(choice.edges)
        marks.append(MarksRecord(choice.strategy, None if is_all else choice.edges.tolist()))
    return RunRecord(
        problem=run.equation.problem,
        mesh=None if run.initial_mesh.equals(own_mesh) else _mesh_record(run.initial_mesh),
        level=run.index,
        phase=phase_name(run.phase),
        rows=run.rows,
        marks=tuple(marks),
        quantities=tuple(map(_quantities_record, run.quantities)),
        name=run.name,
    )


def _quantities_record(item: Quantities) -> QuantitiesRecord:
    return QuantitiesRecord(
        None if item.totals is None else item.totals.tolist(),
        tuple(
            ProbeRecord(point, None if math.isnan(values[0]) else values)
            for point, values in item.at_probe.items()
        ),
        None if item.l2_error is None or math.isnan(item.l2_error) else item.l2_error,
        tuple(
            ValueRecord(*entry) for entry in (item.summary or {}).items() if math.isfinite(entry[1])
        ),
    )


def _quantities(record: QuantitiesRecord, saved: MeshRecord | None, run: Run) -> Quantities:
    count, totals, names = (
        len(total_names(run.equation)),
        record.totals,
        run.initial_mesh.part_names,
    )
    outside = (math.nan,) * count
    at_probe = {item.point: item.values or outside for item in record.probes}
    if any(len(values) != count for values in (*(totals or ()), *at_probe.values())):
        raise InputError("The quantities of its run do not fit the equation.")
    summary = {item.name: item.value for item in record.summary} or None
    if totals is None or saved is None or len(totals) != len(saved.parts):
        return Quantities(None, at_probe, record.l2_error, summary)
    of_part = {part.name: own for part, own in zip(saved.parts, totals, strict=True)}
    return Quantities(
        np.array([of_part.get(name, outside) for name in names]), at_probe, record.l2_error, summary
    )


def _run(record: RunRecord, own_mesh: Mesh | None, own_record: MeshRecord | None) -> Run:
    """The run, once its marks have been seen to give the meshes that its rows describe."""
    initial = _mesh(record.mesh) if record.mesh else own_mesh
    phase = Phase[record.phase.upper()]
    counts = (record.level + (phase >= Phase.ESTIMATE), record.level + (phase >= Phase.MARK))
    if initial is None or record.level < 0 or (len(record.rows), len(record.marks)) != counts:
        raise InputError("Its run is incomplete.")
    parse_problem(record.problem)  # No release has run a formula that cannot be read.
    try:
        equation = compile_problem(record.problem, initial)
    except InputError as error:
        raise _RefusedData(str(error)) from None
    mesh, choices = initial, []
    for index, row in enumerate(record.rows):
        checkpoint()
        found = (index, mesh.n_triangles, equation.count_dofs(mesh))
        if (row.level, row.triangles, row.dofs) != found or row.triangles > MAX_DOFS:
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
    slots = tuple(RowSlot(_with_relative_bound(row)) for row in record.rows)
    run = Run(equation, initial, slots, tuple(choices), record.level, phase, name=record.name)
    saved = record.mesh or own_record
    return replace(run, quantities=tuple(_quantities(q, saved, run) for q in record.quantities))


def _with_relative_bound(row: Row) -> Row:
    """Version 1 has only the plain bound."""
    if row.guaranteed_bound is None or row.relative_bound is not None:
        return row
    norm = abs(row.gradient_norm_squared) ** 0.5
    return replace(row, relative_bound=relative_to_solution(row.guaranteed_bound, norm))
