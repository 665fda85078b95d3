"""How a level and a run show themselves in Jupyter."""

from collections.abc import Sequence
from html import escape

import numpy as np

from solver_core.level import Level, Phase
from solver_core.results.boundary_totals import boundary_totals
from solver_core.runs.history import Run, fitted_rate, row_of

_MOST_ROWS = 30
_OF_A_RUN = [
    "level",
    "dofs",
    "estimator",
    "error",
    "pressure_error",
    "guaranteed_bound",
    "marked",
    "seconds",
]
_OF_A_LEVEL = [
    "estimator",
    "error",
    "pressure_error",
    "gradient_norm_squared",
    "marked",
    "bisected",
]


def level_html(level: Level) -> str:
    mesh = level.mesh
    facts: list[Sequence[object]] = [("triangles", mesh.n_triangles), ("dofs", level.dofs)]
    if level.phase >= Phase.ESTIMATE:
        numbers = vars(row_of(level))
        facts += [(name, numbers[name]) for name in _OF_A_LEVEL if numbers[name] is not None]
    if (bound := level.known_bound) and bound.value is not None:
        facts.append(("guaranteed_bound", bound.value))
    text = _table(f"Level {level.index}, after {level.phase.name}", (), facts)
    if level.phase < Phase.SOLVE:
        return text
    head = ("part", "flux", *("force_x", "force_y") * level.equation.is_stokes)
    parts = [(name, own.flux, *(own.force or ())) for name, own in boundary_totals(level).items()]
    return text + _table("", head, parts)


def run_html(run: Run) -> str:
    values = {name: [getattr(row, name) for row in run.rows] for name in _OF_A_RUN}
    values = {name: own for name, own in values.items() if any(v is not None for v in own)}
    rates = {
        name: fitted_rate(values["dofs"], values[name]) for name in _OF_A_RUN[2:5] if name in values
    }
    slopes = ", ".join(f"{name} {rate:.3f}" for name, rate in rates.items() if rate is not None)
    title = f"Run: {run.label}." + f" Slopes against DOFs: {slopes}." * bool(slopes)
    return _table(title, tuple(values), list(zip(*values.values(), strict=True)))


def _table(title: str, head: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    if len(rows) > _MOST_ROWS:
        rows = [*rows[: _MOST_ROWS // 3], ("…",) * len(rows[0]), *rows[-_MOST_ROWS // 2 :]]
    lines = ["".join(f"<th>{name}</th>" for name in head)] * bool(head)
    lines += ["".join(f"<td>{_text(value)}</td>" for value in row) for row in rows]
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return f"<p><b>{escape(title)}</b></p>" * bool(title) + f"<table>{body}</table>"


def _text(value: object) -> str:
    if isinstance(value, float | np.floating):
        return f"{value:z.6g}"
    return "" if value is None else f"{value:,}" if isinstance(value, int) else escape(str(value))
