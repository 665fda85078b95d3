"""A user reads a result: the answer, layers, the cut line, probes and quantities."""

import csv

import numpy as np
import pytest
from PySide6.QtWidgets import QComboBox, QLabel, QTabBar, QTableView

from crafem_gui.figures.scene import Contours, Segments, Vectors
from tests.results_tab import click_row, holds, rows


def scene(user):
    return user.bench.canvas.view.scene


def chart(user):
    return user.bench.workspace.plot.view.chart


def line(user):
    return np.array(user.bench.document.view.cut_line)


def run(user, example, dofs):
    return user.menu(f"example.{example}").type("Most DOFs", str(dofs)).click("run.toggle")


def test_a_run_ends_on_the_solution_with_the_marks_one_step_away(user):
    last = run(user, "square", 500).level.index
    assert scene(user).field.label == "u"
    assert "Step shows the marks" in user.hover((0.3, 0.3)).texts()
    user.find("Level", type(user.find("μ slider"))).setValue(2)
    assert (user.settle().level.index, scene(user).field.label) == (2, "u")
    assert user.click("run.toggle").press("Space").level.index == last
    assert scene(user).field is None
    assert "Marked" in user.find("sentence").text()
    assert "Bisected" in user.press("Space").find("sentence").text()


def test_layers_combine_over_any_colours_and_interfaces_show(user):
    user.menu("example.kellogg").press("Ctrl+L", "Ctrl+L").choose("Show", "Mesh size")
    mesh = user.menu("layers.contours").menu("layers.arrows").level.mesh
    assert scene(user).field.values ** 2 == pytest.approx(mesh.areas)
    assert [type(layer) for layer in scene(user).layers] == [Contours, Vectors, Segments]
    on_axes = (mesh.points[mesh.edges].mean(axis=1) == 0).any(axis=1)
    assert scene(user).layers[2].ends.tolist() == mesh.points[mesh.edges[on_axes]].tolist()
    user.menu("example.square").type("Load f", "").type("Exact u", "3x - 4y").press("Space")
    assert scene(user).layers[1].values == pytest.approx(
        np.tile((-3, 4), (user.level.mesh.n_edges, 1))
    )


def test_the_cut_line_is_typed_and_dragged_and_follows_the_level(user):
    user.menu("example.square").type("Load f", "").type("Exact u", "x^2 y")
    user.choose("Plot", "Profile along a cut line")
    assert chart(user).is_empty
    user.press("Ctrl+L").type("Start of the line", "0.1, 0.2").type("End of the line", "0.9 0.8")
    found, exact = chart(user).series
    x, y = 0.1 + 0.8 * exact.x, 0.2 + 0.6 * exact.x
    assert exact.y == pytest.approx(x * x * y)
    user.type("Most DOFs", "3000").click("run.toggle")
    assert len(chart(user).series[0].x) > 5 * len(found.x)
    found = chart(user).series[0]
    assert found.y == pytest.approx(np.interp(found.x, exact.x, exact.y), abs=2e-3)

    user.drag((0.9, 0.8), (0.7, 0.204))
    assert line(user) == pytest.approx(np.array([(0.1, 0.2), (0.7, 0.2)]), abs=5e-3)
    assert line(user)[1, 1] == 0.2
    assert chart(user).series[0].x[-1] == pytest.approx(0.6, abs=5e-3)
    user.drag((0.4, 0.2), (0.5, 0.6))
    assert line(user) == pytest.approx(np.array([(0.2, 0.6), (0.8, 0.6)]), abs=0.01)
    assert user.bench.canvas.view.is_fitted
    assert user.find("End of the line").text() == "{:g}, {:g}".format(*line(user)[1])

    before = line(user)
    assert "“here” is not a number" in user.type("End of the line", "here").texts()
    assert "must differ" in user.type("End of the line", "{}, {}".format(*before[0])).texts()
    assert (line(user) == before).all()
    user.type("End of the line", "7, 7").type("Start of the line", "5, 5")
    assert (chart(user).is_empty, chart(user).hint) == (True, "The line misses the domain.")


def test_probes_are_recorded_plotted_exported_and_removed(user, tmp_path):
    run(user, "square", 3000).open_tab("Results").type("Probe at", "0.5, 0.5")
    values = chart(user).series[0]
    assert (np.abs(values.y - 0.0736714) < 1 / values.x).all()
    assert holds(rows(user)["u at (0.5, 0.5)"][0], 0.0736713533, within=1e-4)
    assert "outside the domain" in user.type("Probe at", "2, 2").texts()
    assert len(user.click_at((0.25, 0.75)).bench.document.probes) == 2
    user.click("Remove").click_at((0.5, 0.5)).click("run.reset").click("run.toggle")
    assert user.bench.document.probes == ((0.5, 0.5),)
    assert chart(user).series[0].y == pytest.approx(values.y)

    user.menu("export.quantities").give_path(tmp_path / "q.csv")
    levels = list(csv.DictReader((tmp_path / "q.csv").read_text().splitlines()))
    assert [float(row["u at 0.5 0.5"]) for row in levels] == pytest.approx(values.y)
    for row in levels:
        assert sum(float(row[name]) for name in row if name.startswith("flux ")) == pytest.approx(1)


def test_the_l2_error_is_listed_and_has_its_slope(user):
    click_row(run(user, "l-shape", 4000).open_tab("Results"), "L² error")
    (errors,) = chart(user).series
    assert float(rows(user)["L² error"][0].replace("−", "-")) == pytest.approx(errors.y[-1], 1e-3)
    assert np.polyfit(np.log(errors.x[-8:]), np.log(errors.y[-8:]), 1)[0] == pytest.approx(
        -1, abs=0.15
    )
    assert [(item.slope, item.label) for item in chart(user).slopes] == [(-1, "1")]
    assert user.menu("example.cavity").bench.plots.chosen.key == "convergence"


def test_the_view_is_saved_with_the_project(launch, tmp_path):
    user = run(launch(), "colliding-flow", 800).choose("Show", "Pressure").menu("layers.arrows")
    user.press("Ctrl+U").type("End of the line", "1, 0.9").menu("view.zoom-in")
    user.open_tab("Results").type("Probe at", "0.3, 0.3").menu("file.save").give_path(
        tmp_path / "a"
    )
    again = launch(user.bench.document.path)
    assert again.find("Show", QComboBox).currentText() == "Pressure"
    assert [type(it) for it in scene(again).layers][:2] == [type(it) for it in scene(user).layers][
        :2
    ]
    assert again.bench.canvas.view.viewport == user.bench.canvas.view.viewport
    assert again.find("End of the line").text() == "1, 0.9"
    assert rows(again.open_tab("Results")) == rows(user)
    assert not again.bench.document.is_modified


@pytest.mark.parametrize("example", ["l-shape", "stokes-l-shape", "cylinder"])
def test_the_right_column_fits_a_small_screen(user, example):
    run(user, example, 3000).press("Ctrl+U")
    assert (user.window.width(), user.window.height()) == (1280, 720)
    bar, levels = user.find("Tabs", QTabBar), user.find("Levels", QTableView)
    assert bar.tabRect(bar.count() - 1).right() < bar.width()
    assert levels.horizontalHeader().length() <= levels.viewport().width()
    shown = [k for k in range(levels.model().columnCount()) if not levels.isColumnHidden(k)]
    assert len(shown) >= 6
    for index in filter(bar.isTabVisible, range(bar.count())):
        user.open_tab(bar.tabText(index))
        for item in bar.parent().parent().findChildren(QLabel):
            if item.isVisible() and not item.wordWrap():
                assert item.sizeHint().width() <= item.width(), item.text()


def test_del_in_the_table_unpins_a_probe_and_spares_the_selected_shape(user):
    run(user, "square", 100).open_tab("Results").type("Probe at", "0.5, 0.5")
    user.bench.commands.by_key["draw.delete"].enabled = lambda: True
    user.bench.commands.refresh()
    domain = user.bench.document.domain
    user.find("Results", QTableView).setFocus()
    user.press("Del")
    assert (user.bench.document.probes, user.bench.document.domain) == ((), domain)


def test_a_flow_net_is_one_choice_and_its_levels_are_saved(launch, tmp_path):
    user = launch().menu("example.square").type("Load f", "").type("Exact u", "4x").press("Space")
    contours, lines = scene(user.choose("Show", "Flow net")).layers
    assert (len(contours.levels), contours.texts) == (14, ())
    assert np.diff(lines.ends, axis=1)[:, 0, 1] == pytest.approx(0)
    user.menu("view.contour-levels").find("Number of lines").setValue(4)
    assert scene(user.click("Set")).layers[0].levels == pytest.approx([0.5, 1.5, 2.5, 3.5])
    assert "not a number" in user.menu("view.contour-levels").type("Values", "1, two").texts()
    user.click("Labels").type("Values", "1, 1.5, ..., 3").choose("Show", "Gradient size")
    user.menu("layers.flow-lines").menu("file.save").give_path(tmp_path / "a")
    contours, lines = scene(launch(user.bench.document.path)).layers
    assert contours.texts == ("1", "1.5", "2", "2.5", "3")
    assert np.unique(lines.ends[:, :, 1].round(9)) == pytest.approx((np.arange(8) + 0.5) / 8)


def test_the_cut_line_plots_the_gradient_and_the_flux_with_their_integrals(user, tmp_path):
    user.menu("example.square").type("Load f", "").type("Exact u", "3x - 4y").press("Space")
    user.press("Ctrl+U").type("Start of the line", "0.5, -1").type("End of the line", "0.5, 0.5")
    assert chart(user).series[0].label == "u, integral 0.25"
    assert chart(user.choose("Profile of", "|∇u|")).series[0].label == "|∇u|, integral 2.5"
    (flux,) = chart(user.choose("Profile of", "flux across")).series
    assert flux.label == "−A∇u·n, integral −1.5"
    user.menu("export.cut-line").give_path(tmp_path / "a.csv")
    table = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [float(row["flux"]) for row in table] == pytest.approx([-3] * len(flux.x))
    user.click("Stokes").type("Exact u", "(2, x)").press("Space")
    assert chart(user).series[0].label == "u·n, integral 1"
    assert user.press("Ctrl+U").bench.plots.chosen.key == "convergence"
