"""A new user's first tasks, from the launch to the files, by clicks and keys alone."""

import csv
import shutil
import subprocess

import meshio
import numpy as np
import pytest

from crafem_gui.figures.scene import Contours
from solver_core import Phase
from solver_core.mark.strategies import mark
from solver_core.runs.rates import fitted_rate
from tests.results_tab import holds
from tests.results_tab import rows as result_rows


def sentence(user):
    return user.find("sentence").text()


def test_step_run_and_export_the_plot(user, tmp_path):
    said, pictures = [], []
    for _ in Phase.SOLVE, Phase.ESTIMATE, Phase.MARK, Phase.REFINE:
        said.append(sentence(user.press("Space")))
        pictures.append(user.bench.canvas.view.grab().toImage())
    assert [text.split()[0] for text in said] == ["Solved", "The", "Marked", "Bisected"]
    assert all(a != b for index, a in enumerate(pictures) for b in pictures[:index])

    rows = user.click("run.toggle").bench.runner.run.rows
    assert rows[-2].dofs < 50_000 <= rows[-1].dofs
    assert sentence(user).startswith("Reached 50,000 DOFs.")
    rate = fitted_rate([row.dofs for row in rows], [row.error for row in rows])
    assert rate == pytest.approx(-0.5, abs=0.03)

    path = tmp_path / "plot.pdf"
    user.menu("export.plot").choose("Format", "PDF (.pdf)").click("Save…").give_path(path)
    assert f"Saved {path}." in user.texts()
    content = path.read_bytes()
    assert content.startswith(b"%PDF") and b"/Subtype /Image" not in content
    if shutil.which("pdftotext"):
        text = subprocess.check_output(["pdftotext", path, "-"], encoding="utf-8")
        assert "DOFs" in text and f"error, slope −{-rate:.2f}" in text


def test_draw_a_channel_run_stokes_export_and_reopen(launch, tmp_path):
    user = launch().press("Ctrl+N").click("draw.rectangle").drag((-1, -0.4), (1, 0.4))
    user.click("draw.circle").click("draw.cut").drag((-0.4, 0), (-0.2, 0)).click("Done")
    user.click("Stokes").click("Conditions")
    user.click_at((-1, 0.1)).choose("Condition", "Parabolic inflow")
    user.click_at((1, 0.1)).choose("Condition", "Free outflow").click("Done")
    level = user.type("Most DOFs", "3000").click("run.toggle").level
    assert level.dofs >= 3000

    (scene,) = user.choose("Show", "Speed").bench.canvas.shown_scenes()
    lines = next(layer for layer in scene.layers if isinstance(layer, Contours))
    assert len(lines.levels) >= 10
    assert np.nanmax(lines.values) - np.nanmin(lines.values) == pytest.approx(2 / 3 * 0.8, rel=0.01)
    assert holds(
        result_rows(user.open_tab("Results"))["Flux out of side 2"][0], 2 / 3 * 0.8, within=0.01
    )

    user.menu("export.mesh").choose("Format", "VTU (.vtu)").click("Save…")
    user.give_path(tmp_path / "channel")
    exported = meshio.read(tmp_path / "channel.vtu")
    np.testing.assert_array_equal(exported.cells_dict["triangle"], level.mesh.triangles)
    np.testing.assert_array_equal(exported.points[:, :2], level.mesh.points)
    pressure = exported.cell_data_dict["pressure"]["triangle"]
    across = level.mesh.points[level.mesh.triangles, 0].mean(axis=1)
    assert pressure[across < -0.7].min() > pressure[across > 0].max()

    rows, domain = user.bench.runner.run.rows, user.bench.document.domain
    user.press("Ctrl+S").give_path(tmp_path / "channel").press("Ctrl+Q")
    assert not user.window.isVisible()
    again = launch().menu("file.recent-0")
    assert (again.bench.document.domain, again.bench.runner.run.rows) == (domain, rows)
    np.testing.assert_array_equal(again.level.mesh.triangles, level.mesh.triangles)
    np.testing.assert_allclose(again.level.solution.pressure, pressure, rtol=1e-9, atol=1e-9)
    assert again.press("Ctrl+L").level.index == level.index + 1


L_SHAPE_IN_GMSH = """$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
8
1 0 0 0
2 1 0 0
3 1 1 0
4 0 1 0
5 -1 1 0
6 -1 0 0
7 -1 -1 0
8 0 -1 0
$EndNodes
$Elements
6
1 2 2 1 1 1 2 3
2 2 2 1 1 1 3 4
3 2 2 1 1 1 4 5
4 2 2 1 1 1 5 6
5 2 2 1 1 1 6 7
6 2 2 1 1 1 7 8
$EndElements
"""


def test_compare_three_mu_with_uniform_refinement_on_a_gmsh_file(user, tmp_path):
    (tmp_path / "corner.msh").write_text(L_SHAPE_IN_GMSH)
    user.click("file.open").give_path(tmp_path / "corner.msh")
    user.type("Exact u", "r^(2/3) sin(2 theta/3)").type("Most DOFs", "5k")
    user.open_tab("Compare").click("Values").type("Sweep Modified maximum", "0.2, 0.5, 0.8")
    user.type("Sweep Dörfler", "").click("compare.sweep")
    user.menu("export.history").choose("Run", "All 4 runs").choose("Format", "CSV (.csv)")
    user.click("Save…").give_path(tmp_path / "table.csv")

    curves = {}
    with (tmp_path / "table.csv").open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            curves.setdefault(row["run"], []).append((int(row["dofs"]), float(row["error"])))
    assert all(curve[-1][0] >= 5000 for curve in curves.values())
    assert {name: fitted_rate(*zip(*curve, strict=True)) for name, curve in curves.items()} == {
        "Modified maximum, μ = 0.2": pytest.approx(-1 / 2, abs=0.05),
        "Modified maximum, μ = 0.5": pytest.approx(-1 / 2, abs=0.05),
        "Modified maximum, μ = 0.8": pytest.approx(-1 / 2, abs=0.05),
        "Uniform": pytest.approx(-1 / 3, abs=0.05),
    }


def test_present_one_marking_with_the_keyboard_only(user):
    level = user.press("F5", "PgDown", "PgDown").level
    assert user.window.isFullScreen() and level.phase == Phase.ESTIMATE
    expected = mark(level.mesh, level.estimate, user.bench.document.strategy).marked

    said = []
    while user.press("PgDown").level.phase == Phase.MARK:
        said.append(sentence(user))
        assert len(said) < 100
    verdicts = [text.split(":")[0] for text in said if text.startswith(("Accepted", "Rejected"))]
    assert verdicts.count("Accepted") == len(expected) and "Rejected" in verdicts
    assert user.level.phase == Phase.REFINE
    np.testing.assert_array_equal(user.level.marks.marked, expected)

    assert not user.press("Esc").window.isFullScreen()
