"""The quantities of a run, and a cut through a level, as CSV."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from solver_core.files.atomic import write_text
from solver_core.files.write.pieces import Progress, no_progress
from solver_core.level import Level
from solver_core.results.cut import cut, require_crossing
from solver_core.results.probe import value_names
from solver_core.results.quantities import quantity_columns
from solver_core.runs.history import Run, supply_quantities
from solver_core.runs.view import CutQuantity
from solver_core.values.arrays import Line, Point


def write_quantities(
    run: Run, probes: Sequence[Point], path: Path, progress: Progress = no_progress
) -> None:
    """Write a row of quantities for each level. What has not been measured yet is measured now."""
    for row in supply_quantities(run, probes, with_l2=True):
        progress(row.dofs / max(1, run.rows[-1].dofs))
    columns = quantity_columns(run.equation, run.initial_mesh, run.quantities, probes)
    numbers = np.column_stack(list(columns.values())).tolist()
    rows = ([row.level, row.dofs, *own] for row, own in zip(run.rows, numbers, strict=True))
    _write(path, ("level", "dofs", *columns), rows)


def write_cut(level: Level, line: Line, path: Path, quantity: CutQuantity = "solution") -> None:
    """Write the solution along `line` as CSV.

    The gradient's size or the flux adds a last column.
    """
    require_crossing(level.mesh, line)
    along = cut(level, line)
    further = {"gradient": along.gradient_size, "flux": along.flux}
    names = [quantity] if quantity in further else []
    columns = along.s, along.points_at(along.s), along.values, *(further[name] for name in names)
    head = "s", "x", "y", *value_names(level.equation), *names
    _write(path, head, np.column_stack(columns).tolist())


def _write(path: Path, head: Sequence[str], rows: Iterable[Sequence[float]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(re.sub(r"[\x00-\x1f\x85\u2028\u2029]+", " ", name) for name in head)
    writer.writerows(rows)
    write_text(path, text.getvalue())
