import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QSlider, QTableView

from crafem_gui.views.chart_view import ChartView
from solver_core import (
    Phase,
    SolverError,
    Stop,
    Strategy,
    adaptive_loop,
    level,
    load_example,
    record,
)
from tests.user import LEFT


def position(user):
    return user.level.index, user.level.phase


def run_to(user, dofs):
    return user.type("Most DOFs", str(dofs)).click("run.toggle")


def scene(user):
    return user.bench.canvas.view.scene


def test_it_opens_on_the_l_shape_and_space_shows_each_phase(user):
    assert "l-shape" in user.window.windowTitle() and "CRAFEM" in user.window.windowTitle()
    assert scene(user).mesh.n_triangles == 6
    pictures = [user.bench.canvas.grab().toImage()]
    for phase, words in (
        (Phase.SOLVE, "on 6 triangles"),
        (Phase.ESTIMATE, "6.11 (true error 1.27)"),
        (Phase.MARK, "They force 3 more"),
        (Phase.REFINE, "grows from 6 to"),
    ):
        assert position(user.press("Space")) == (0, phase)
        assert words in user.find("sentence").text() and user.find(phase.name).isChecked()
        pictures.append(user.bench.canvas.grab().toImage())
        assert pictures[-1] not in pictures[:-1]
    assert position(user.press("Space")) == (1, Phase.SOLVE)
    assert position(user.press("PgUp", "PgUp")) == (0, Phase.MARK)


def test_marked_and_forced_edges_differ_in_colour_and_line(user):
    user.click("run.level").click("run.level")
    forced, marked = scene(user).layers[:2]
    marks = user.level.marks
    assert list(marked.indices) == list(marks.marked)
    assert sorted([*marked.indices, *forced.indices]) == list(np.flatnonzero(marks.bisected))
    assert marked.colour != forced.colour and marked.dash != forced.dash


def test_steps_in_a_hurry_all_count(user):
    assert position(user.press(*["Space"] * 10)) == (2, Phase.ESTIMATE)


def test_a_run_is_the_loop_of_the_library(user):
    run_to(user.type("μ", "0,3"), "2k")
    example = load_example("l-shape")
    loop = adaptive_loop(example.mesh, example.problem, Strategy(mu=0.3), Stop(max_dofs=2000))
    rows = record(loop).rows
    assert [row.error for row in user.bench.runner.run.rows] == [row.error for row in rows]
    assert "Reached 2,000 DOFs" in user.find("sentence").text()
    assert f"{rows[-1].dofs:,} DOFs" in user.find("status").text()
    assert user.find("Levels", QTableView).model().rowCount() == len(rows)
    error = next(
        s for s in user.find("Plot", ChartView).chart.series if s.label.startswith("error")
    )
    assert list(error.y) == [row.error for row in rows] and "−0." in error.label


def test_without_an_error_the_table_shows_the_norm_in_its_place(user):
    def columns():
        table = user.press("Ctrl+L").find("Levels", QTableView)
        shown = filter(lambda i: not table.isColumnHidden(i), range(table.model().columnCount()))
        ordered = sorted(shown, key=table.columnViewportPosition)
        return [table.model().headerData(i, Qt.Orientation.Horizontal) for i in ordered]

    user.menu("example.square")
    assert columns()[:5] == ["Level", "DOFs", "η", "‖∇u‖²", "Error ≤"]
    assert "Oscillation" not in columns()
    user.menu("example.l-shape")
    assert columns()[:5] == ["Level", "DOFs", "η", "Error", "Error ≤"]


def test_a_click_on_a_slider_brings_its_handle_there(user):
    last, slider = run_to(user, 500).level.index, user.find("Level", QSlider)
    QTest.mouseClick(slider, LEFT, pos=QPoint(2, slider.height() // 2))
    assert user.settle().level.index == 0
    QTest.mouseClick(slider, LEFT, pos=QPoint(slider.width() - 2, slider.height() // 2))
    assert user.settle().level.index == last > 1


def test_the_handle_stays_under_the_cursor_while_the_press_changes_the_window(user):
    slider = run_to(user, 500).press("Ctrl+M").find("Level", QSlider)
    start = QPoint(2, slider.height() // 2)
    QTest.mousePress(slider, LEFT, pos=start)
    assert (user.settle().level.index, slider.value()) == (0, 0)
    QTest.mouseRelease(slider, LEFT, pos=start)
    assert not slider.isSliderDown()


def test_slider_table_and_plot_lead_back_to_earlier_levels(user):
    rows = run_to(user, 500).bench.runner.run.rows
    QTest.keyClick(user.find("Level", QSlider), Qt.Key.Key_Left)
    assert scene(user.settle()).mesh.n_triangles == rows[-2].triangles
    table = user.find("Levels", QTableView)
    table.scrollToTop()
    QTest.mouseClick(
        table.viewport(), LEFT, pos=table.visualRect(table.model().index(1, 1)).center()
    )
    assert position(user.settle()) == (1, Phase.MARK)
    chart = user.find("Plot", ChartView)
    QTest.mouseClick(chart.surface, LEFT, pos=chart.position_of(0, 3).toPoint())
    assert user.settle().level.index == 3
    assert user.click("run.level").bench.runner.run.rows == rows
    assert position(user.click("run.reset")) == (0, Phase.START)
    assert user.bench.runner.run.rows == ()


def test_mu_changes_between_levels_and_data_start_a_new_run(user):
    user.click("run.level").press("Space").type("μ", "0.1").click("run.level")
    assert [choice.strategy.mu for choice in user.bench.runner.run.choices] == [0.5, 0.1]
    assert position(user.type("Load f", "2")) == (0, Phase.START)
    assert position(user.press("Ctrl+Z")) == (1, Phase.MARK)


@pytest.mark.parametrize(
    ("field", "text", "words"),
    [("μ", "1.5", "at most 1"), ("μ", "half", "not a number"), ("Most DOFs", "1.5", "whole")],
)
def test_a_mistake_is_explained_and_the_setting_stays(user, field, text, words):
    before = user.bench.document.strategy, user.bench.document.stop
    assert words in user.type(field, text).texts()
    assert (user.bench.document.strategy, user.bench.document.stop) == before
    assert words not in user.type(field, "1").texts()


def test_a_value_that_is_still_being_typed_counts(user):
    user.type("Most DOFs", "100", enter=False).click("run.toggle")
    assert 100 <= user.level.dofs < 300


def test_stokes_shows_speed_and_pressure_with_one_zoom(user):
    user.menu("example.colliding-flow").press("Space")
    first, second = user.bench.canvas.views
    assert [view.scene.field.label for view in (first, second)] == ["speed |u|", "pressure p"]
    at, plain = QPointF(60, 60), Qt.KeyboardModifier.NoModifier
    wheel = Qt.MouseButton.NoButton, plain, Qt.ScrollPhase.NoScrollPhase, False
    QApplication.sendEvent(
        first.surface, QWheelEvent(at, first.mapToGlobal(at), QPoint(), QPoint(0, 360), *wheel)
    )
    assert first.viewport == second.viewport != first.scene.home
    assert user.press("Ctrl+0") and first.viewport == second.viewport == first.scene.home


def test_pause_keeps_the_levels_and_run_goes_on(user):
    runner = user.type("μ", "1").type("Most DOFs", "").bench.runner
    user.click("run.toggle", wait=False).wait_until(lambda: runner.level.index >= 5)
    assert "Pause" in user.find("run.toggle").text()
    index = user.click("run.toggle").level.index
    assert not runner.is_running and len(runner.run.rows) == index + 1
    user.press("Ctrl+R", wait=False).wait_until(lambda: runner.level.index > index)
    user.wait_until(lambda: "Running" in user.texts()).click("Stop")
    assert not runner.is_running and "Running" not in user.texts()


def test_closing_in_mid_run_leaves_no_thread(user):
    user.type("μ", "1").type("Most DOFs", "").click("run.toggle", wait=False)
    user.wait_until(lambda: user.level.index >= 5).press("Ctrl+Q")
    assert not user.window.isVisible()
    user.wait_until(lambda: not any(t.name.startswith("crafem") for t in threading.enumerate()), 30)


@pytest.mark.parametrize("failure", [SolverError("The pivot vanished."), ValueError("a bug")])
def test_a_failure_is_a_message_and_the_levels_stay(user, monkeypatch, caplog, failure):
    def solve(equation, mesh, origin, memory, working=level.solve):
        if mesh.n_triangles > 100:
            raise failure
        return working(equation, mesh, origin, memory)

    monkeypatch.setattr(level, "solve", solve)
    runner = user.click("run.toggle").bench.runner
    assert str(failure) in user.texts() and not runner.is_running
    assert len(runner.run.rows) >= 3 and runner.run.rows[-1].triangles <= 100
    assert ("Traceback" in caplog.text) == isinstance(failure, ValueError)
    caplog.clear()
    monkeypatch.undo()
    assert str(failure) not in run_to(user, 400).texts() and user.level.dofs >= 400


def test_space_presses_a_button_that_was_reached_by_keyboard(user):
    user.press("Space")
    user.find("run.level").setFocus(Qt.FocusReason.TabFocusReason)
    assert position(user.press("Space")) == (0, Phase.MARK)


def test_the_column_of_the_norm_names_its_weight(user):
    table = user.find("Levels", QTableView)

    def heads():
        columns = range(table.model().columnCount())
        return [table.model().headerData(k, Qt.Orientation.Horizontal) for k in columns]

    assert user.press("Ctrl+L") and "‖∇u‖²" in heads()
    user.click("Stokes").type("Viscosity", "0.01").press("Ctrl+L")
    assert "ν‖∇u‖²" in heads() and "‖∇u‖²" not in heads()
