"""A user reads the digits that are right, and plots, copies, exports and stops by them."""

import csv
import re
import threading

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QComboBox, QTableView

from crafem_gui.features.reading import supplier
from solver_core import Domain, Problem, Project, Shape, Stop, results
from solver_core.results.table import Results
from solver_core.runtime.cancel import checkpoint
from tests.results_tab import click_row, holds, look_of, rows

CENTRE, ENERGY = 0.0736713533, 0.0351442537
"""u(½, ½) and ‖∇u‖² for f = 1 on the unit square, by Fourier series"""


def run(user, example, dofs):
    user.menu(f"example.{example}").type("Most DOFs", str(dofs)).click("run.toggle")
    return user.open_tab("Results")


def heading(user):
    return user.find("Results", QTableView).model().headerData(0, Qt.Orientation.Horizontal, 0)


def markers(user, shape):
    layers = user.bench.canvas.view.scene.layers
    return [it.points.tolist() for it in layers if getattr(it, "shape", "") == shape]


def test_guaranteed_and_estimated_rows_look_different_and_say_why(user):
    shown = rows(run(user, "square", 1000).type("Probe at", "0.5, 0.5"))
    for title, true in (("u at (0.5, 0.5)", CENTRE), ("‖∇u‖²", ENERGY), ("Integral of u", ENERGY)):
        assert holds(shown[title][0], true, within=1e-3)
        assert shown[title][1] == "guaranteed"
    assert holds(shown["Flux out of left"][0], 0.25, within=0.02)
    assert shown["Flux out of left"][1] == "estimate"
    looks = look_of(user, "Flux out of left"), look_of(user, "Integral of u")
    assert all(a != b for a, b in zip(*looks, strict=True))
    assert "only their sum has a guarantee" in click_row(user, "Flux out of left").texts()
    for side in ("right", "top", "bottom"):
        click_row(user, f"Flux out of {side}", Qt.KeyboardModifier.ControlModifier)
    total = re.search(r"Flux out of 4 sides: (.*), guaranteed", user.texts())
    assert holds(total[1], 1, within=1e-6)


def test_a_click_plots_the_discrete_values_running_into_the_band(user):
    click_row(run(user, "square", 2000), "‖∇u‖²")
    discrete, upper, lower = user.bench.workspace.plot.view.chart.series
    assert upper.base == lower.y[0] <= ENERGY <= upper.y[0]
    assert discrete.y == pytest.approx(
        [it.gradient_norm_squared for it in user.bench.runner.run.rows]
    )
    assert (upper.line, upper.label) == ("solid", f"{rows(user)['‖∇u‖²'][0]}, guaranteed")
    user.bench.show_level(2)
    _, coarse, _ = user.settle().bench.workspace.plot.view.chart.series
    assert coarse.base < lower.y[0] and upper.y[0] < coarse.y[0]
    assert heading(user).startswith("Level 2 ")
    assert click_row(user, "Largest u").bench.workspace.plot.view.chart.series[1].line == "dashed"
    user.find("Results", QTableView).clearSelection()
    assert user.settle().bench.plots.chosen.key == "convergence"


def test_extremes_have_their_places_on_the_mesh(user):
    click_row(run(user, "square", 1000), "Largest u")
    assert markers(user, "ring") == [[pytest.approx([0.5, 0.5], abs=0.01)]]
    click_row(run(user, "l-shape-unit-load", 1000), "Largest |∇u|")
    assert rows(user)["Largest |∇u|"] == ("unbounded", "")
    assert markers(user, "ring") == [[[0, 0]]]
    assert "unbounded at (0, 0)" in user.texts()


def test_rows_are_copied_and_exported_as_python_gives_them(user, tmp_path):
    click_row(run(user, "hollow-box", 1000), "‖∇u‖²").press("Ctrl+C")
    expected = results(user.bench.runner.run.level_at(-1), user.bench.document.probes)
    energy = expected["gradient_norm_squared"]
    assert QGuiApplication.clipboard().text() == f"‖∇u‖²\t{energy}\tguaranteed"
    assert str(energy).endswith(")e6") and holds(rows(user)["‖∇u‖²"][0], 7.70934e6, within=0.01)
    user.press("Ctrl+A").click("Copy")
    assert len(QGuiApplication.clipboard().text().splitlines()) == len(expected)
    user.menu("export.results").choose("Format", "CSV (.csv)").click("Save…")
    user.give_path(tmp_path / "r")
    table = csv.DictReader((tmp_path / "r.csv").read_text("utf-8-sig").splitlines())
    assert {row["quantity"]: float(row["value"]) for row in table} == pytest.approx(
        {name: result.value for name, result in expected.items()}, abs=1e-6
    )


def test_a_run_stops_at_the_accuracy_of_a_result(user):
    user.menu("example.square").click("More").choose("Result to stop at", "Integral of u")
    assert "must be positive" in user.type("Accuracy", "-1").texts()
    user.type("Accuracy", "0.01 %").click("run.toggle")
    history = user.bench.runner.run
    before, last = (results(history.level_at(k), names=["integral"])["integral"] for k in (-2, -1))
    assert last.plus_minus <= 1e-4 * ENERGY < before.plus_minus
    assert f"is {last}, guaranteed" in user.texts()
    assert user.type("Accuracy", "").bench.document.stop.quantity is None


def test_a_rule_for_a_result_that_is_gone_says_so_and_hinders_only_run(user):
    user.menu("example.square").click("More").choose("Result to stop at", "Integral of u")
    user.type("Accuracy", "1e-3").click("Stokes")
    assert "no “integral” to stop at" in user.texts()
    assert user.press("Ctrl+L", "Ctrl+L").level.index == 1
    assert "There is no quantity “integral”" in user.click("run.toggle").texts()
    assert "to stop at" not in user.press("Ctrl+Z").texts()
    assert user.find("Result to stop at", QComboBox).currentText() == "Integral of u"


def test_the_sides_of_a_long_list_wait_until_they_are_asked_for(user):
    turn = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    corners = tuple(zip(np.cos(turn).tolist(), np.sin(turn).tolist(), strict=True))
    shape = Shape("add", corners, sides=tuple(f"s{k}" for k in range(200)))
    project = Project(domain=Domain((shape,)), problem=Problem(f=1), stop=Stop(max_levels=2))
    user.bench.document.load(project, "Disc")
    user.settle().click("run.toggle").open_tab("Results")
    assert rows(user)["Flux out of s7"][1] == "click for ±"
    assert len(user.level.known_results) < 10
    text, certainty = rows(click_row(user, "Flux out of s7"))["Flux out of s7"]
    assert certainty == "estimate" and holds(text, 0.5 * np.sin(turn[1]), within=10)
    assert rows(user)["Flux out of s8"][1] == "click for ±"


def test_a_very_fine_level_borrows_from_an_earlier_one_and_says_so(user, monkeypatch):
    monkeypatch.setattr(supplier, "MOST_TRIANGLES", 300)
    history = run(user, "square", 1500).bench.runner.run
    earlier = max(row.level for row in history.rows if row.triangles <= 300)
    assert f"these results are from level {earlier}," in user.texts()
    assert heading(user).startswith(f"Level {earlier} ")
    shown = user.find("Results", QTableView).entries[0].result
    user.open_tab("Levels").open_tab("Results")
    assert user.find("Results", QTableView).entries[0].result is shown
    band = click_row(user, "‖∇u‖²").bench.workspace.plot.view.chart.series[1]
    assert band.label.endswith(f"guaranteed on level {earlier}")
    assert "these results are from" not in user.click("Compute").texts()
    assert heading(user).startswith(f"Level {history.index} ")


def test_results_are_computed_only_in_sight_and_can_be_stopped(user, monkeypatch):
    def held(table, name):
        while not released.wait(0.01):
            checkpoint()
        return compute(table, name)

    compute, released = Results.__getitem__, threading.Event()
    assert user.menu("example.square").press("Ctrl+L", "Ctrl+L").level.known_results == {}
    monkeypatch.setattr(Results, "__getitem__", held)
    user.menu("data.totals", wait=False)
    user.wait_until(lambda: "Computing the results" in user.texts() and rows(user))
    assert "was stopped" in user.click("Stop").texts()
    assert rows(user)["‖∇u‖²"][1] == "…"
    released.set()
    assert rows(user.click("Compute"))["‖∇u‖²"][1] == "guaranteed"
