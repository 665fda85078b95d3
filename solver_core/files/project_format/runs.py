"""The translation between a run and its record."""

import math
from dataclasses import replace

import numpy as np

from solver_core.errors import InputError
from solver_core.files.project_format.meshes import mesh_from, mesh_record
from solver_core.files.project_format.records import (
    MarksRecord,
    MeshRecord,
    ProbeRecord,
    QuantitiesRecord,
    RunRecord,
    ValueRecord,
)
from solver_core.level import Phase
from solver_core.mesh.refine import refine
from solver_core.mesh.triangulation import Mesh
from solver_core.methods.table import compile_problem
from solver_core.problem.formulas import parse_problem
from solver_core.results.bound.bound import relative_to_solution
from solver_core.results.names import total_names
from solver_core.results.quantities import Quantities
from solver_core.runs.history import Choice, Row, RowSlot, Run
from solver_core.runs.place import phase_name
from solver_core.runtime.cancel import checkpoint
from solver_core.stopping import MAX_DOFS


class RefusedData(InputError):
    """The problem of a saved run cannot be run."""


def run_record(run: Run, own_mesh: Mesh | None) -> RunRecord:
    marks = []
    for choice in run.choices:
        is_all = choice.strategy and choice.strategy.name == "uniform" and len(choice.edges)
        marks.append(MarksRecord(choice.strategy, None if is_all else choice.edges.tolist()))
    return RunRecord(
        problem=run.equation.problem,
        mesh=None if run.initial_mesh.equals(own_mesh) else mesh_record(run.initial_mesh),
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


def run_from(record: RunRecord, own_mesh: Mesh | None, own_record: MeshRecord | None) -> Run:
    """Restore a run, and check that its marks give the meshes that its rows describe."""
    initial = mesh_from(record.mesh) if record.mesh else own_mesh
    phase = Phase[record.phase.upper()]
    counts = (record.level + (phase >= Phase.ESTIMATE), record.level + (phase >= Phase.MARK))
    if initial is None or record.level < 0 or (len(record.rows), len(record.marks)) != counts:
        raise InputError("Its run is incomplete.")
    parse_problem(record.problem)  # No release has run a formula that cannot be read.
    try:
        equation = compile_problem(record.problem, initial)
    except InputError as error:
        raise RefusedData(str(error)) from None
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
    """Add the relative bound, which version 1 does not store."""
    if row.guaranteed_bound is None or row.relative_bound is not None:
        return row
    norm = abs(row.gradient_norm_squared) ** 0.5
    return replace(row, relative_bound=relative_to_solution(row.guaranteed_bound, norm))
