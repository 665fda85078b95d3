"""The guaranteed bound in the window."""

import csv
import threading

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTableView

from crafem_gui.figures.sentences import bound_text
from solver_core import Problem, Stop, adaptive_loop, level, load_example, record
from solver_core.results.bound.bound import Bound


def cells(user, title, role=Qt.ItemDataRole.DisplayRole):
    model = user.find("Levels", QTableView).model()
    titles = [
        model.headerData(i, Qt.Orientation.Horizontal, Qt.ItemDataRole.DisplayRole)
        for i in range(model.columnCount())
    ]
    return [model.index(row, titles.index(title)).data(role) for row in range(model.rowCount())]


@pytest.mark.parametrize(
    ("bound", "text"),
    [
        (Bound(1.0, 0.017101), "1.8 %"),
        (Bound(1.0, 0.09991), "10 %"),
        (Bound(1.0, 0.0591), "6.0 %"),
        (Bound(1.0, 12.34), "1,300 %"),
        (Bound(1.0, 1.01e-9), "1.1·10⁻⁷ %"),
        (Bound(2.7001), "2.71"),
    ],
)
def test_a_bound_is_rounded_up(bound, text):
    assert bound_text(bound) == text


def test_every_level_of_a_run_gets_its_bound(user):
    user.click("Stokes").type("Most DOFs", "2000").click("run.toggle")
    run = user.bench.runner.run
    loop = adaptive_loop(run.initial_mesh, run.equation.problem, stop=Stop(max_dofs=2000))
    expected = record(loop).rows
    assert [row.guaranteed_bound for row in run.rows] == pytest.approx(
        [row.guaranteed_bound for row in expected]
    )
    bounds = [float(text) for text in cells(user, "Error ≤")]
    assert bounds == pytest.approx([row.guaranteed_bound for row in expected], rel=1e-3)
    assert all(shown >= row.guaranteed_bound for shown, row in zip(bounds, run.rows, strict=True))
    per_cents = cells(user, "in %")
    assert per_cents[0] == "" and max(float(text) for text in per_cents if text) <= 100
    assert (
        user.find("status").text().endswith(f"error at most {per_cents[-1]} % in the energy norm")
    )
    assert "of the true solution’s energy norm" in user.find("status").toolTip()
    series = user.bench.plots.by_key["convergence"].chart().series
    assert series[1].y.tolist() == [row.guaranteed_bound for row in run.rows]


def test_the_loop_does_not_wait_for_the_bound(user, monkeypatch):
    may_go, compute = threading.Event(), level.guaranteed_bound
    monkeypatch.setattr(level, "guaranteed_bound", lambda *a: may_go.wait(60) and compute(*a))
    runner = user.type("Most DOFs", "500").click("run.toggle", wait=False).bench.runner
    user.wait_until(lambda: runner.ending)
    assert [row.bound for row in runner.run.rows] == [None] * len(runner.run.rows)
    may_go.set()
    assert [bool(cell) for cell in cells(user.settle(), "Error ≤")] == [True] * len(runner.run.rows)


def test_a_run_stops_at_a_guaranteed_error_in_per_cent(user):
    for text, complaint in [("abc", "not a number"), ("-1", "must be positive, not -1 %")]:
        assert complaint in user.type("Error in per cent", text).texts()
        assert user.bench.document.stop.tolerance is None
    user.type("Error in per cent", "20 %").click("run.toggle")
    *_, before, last = user.bench.runner.run.rows
    assert last.relative_bound <= 0.2 < before.relative_bound
    assert "The error is at most 20 %." in user.texts()
    assert user.type("Error in per cent", "").bench.document.stop == load_example("l-shape").stop


def test_the_place_of_the_number_says_why_there_is_none(user):
    user.bench.document.set_problem(Problem(dirichlet="sign(x + 0.3)"))
    user.settle().click("run.level")
    assert cells(user, "Error ≤")[0] == "none"
    assert "jump" in cells(user, "Error ≤", Qt.ItemDataRole.ToolTipRole)[0]
    assert "no error bound" in user.find("status").text()


def test_an_exported_history_has_the_bounds_of_a_kept_run(user, tmp_path):
    example = load_example("square")
    run = record(adaptive_loop(example.mesh, example.problem, stop=Stop(max_levels=3)), bound=False)
    user.bench.document.keep(run)
    user.settle().menu("export.history").press("Return").give_path(tmp_path / "history.csv")
    rows = list(csv.DictReader((tmp_path / "history.csv").read_text().splitlines()))
    assert [float(row["guaranteed_bound"]) > 0 for row in rows] == [True] * 3
