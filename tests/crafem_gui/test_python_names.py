"""Plots and the window, from a user's own script."""

import os
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from crafem_gui import plot_convergence, plot_level, show
from solver_core import InputError, Stop, Strategy, adaptive_loop, load_example, record


def run_of(name, strategy=None):
    example = load_example(name)
    loop = adaptive_loop(example.mesh, example.problem, strategy, Stop(max_dofs=500))
    return record(loop, bound=False)


def script(text, folder):
    own = {"XDG_CONFIG_HOME": folder, "XDG_DATA_HOME": folder, "MPLBACKEND": "agg"}
    own |= {"QT_QPA_PLATFORM": "offscreen"}
    subprocess.run([sys.executable, "-c", text], env=os.environ | own, check=True, timeout=240)


@pytest.mark.parametrize("shown", ["solution", "gradient+contours+no-mesh", "mesh-size+arrows"])
def test_a_level_lies_in_the_coordinates_of_the_axes(shown):
    ax = Figure(layout="constrained").add_subplot()
    assert plot_level(run_of("l-shape").level_at(-1), shown, ax) is ax
    (canvas := FigureCanvasAgg(ax.figure)).draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1]
    inside, outside = ax.transData.transform([(-0.4, 0.3), (0.2, -0.2)]).astype(int)
    assert pixels[inside[1] : inside[1] + 5, inside[0]].min() < 200
    assert pixels[outside[1], outside[0]].min() == 255


def test_convergence_has_a_curve_for_each_run():
    runs = [run_of("l-shape"), run_of("l-shape", Strategy("uniform"))]
    ax = plot_convergence(*runs, ax=Figure().add_subplot())
    for curve, run in zip(ax.lines[:2], runs, strict=True):
        assert curve.get_ydata() == pytest.approx(run.columns()["error"])
        assert curve.get_label().startswith(run.label)


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda run: plot_level(run), "not a Run"),
        (lambda run: plot_level(run.level_at(0), "pressure"), "Show one of mesh"),
        (lambda run: plot_level(run.level_at(0), "solution+streamlines"), "does not apply"),
        (lambda run: plot_level(run.level_at(0), ax=np.zeros(2)), "one matplotlib Axes"),
        (lambda run: plot_convergence([run]), "one Run or several"),
        (lambda run: show("a.crafem"), "open_file"),
    ],
)
def test_misuse_is_named(misuse, message):
    with pytest.raises(InputError, match=message):
        misuse(run_of("square"))


def test_the_package_is_light_and_plots_need_no_qt(tmp_path):
    text = """
import sys, crafem_gui
assert not {"numpy", "matplotlib", "PySide6"} & set(sys.modules)
import solver_core as fem
example = fem.load_example("cavity")
loop = fem.adaptive_loop(example.mesh, example.problem, stop=fem.Stop(max_levels=1))
run = fem.record(loop, bound=False)
assert crafem_gui.plot_level(run.level_at(0), "streamlines").patches
assert crafem_gui.plot_convergence(run).lines
assert "PySide6" not in sys.modules
"""
    script(text, str(tmp_path))


def test_the_window_opens_twice_and_gives_the_session_back(tmp_path):
    text = """
import gc, sys, crafem_gui, solver_core as fem
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMainWindow

def act():
    for window in QApplication.topLevelWidgets():
        if isinstance(window, QMainWindow) and window.isVisible() and window.bench.runner.level:
            runner = window.bench.runner
            if not runner.is_busy:
                window.close() if len(runner.run.rows) >= goal else runner.step_level()

application, timer, hook = QApplication([]), QTimer(interval=20), sys.excepthook
timer.timeout.connect(act)
timer.start()
project = fem.load_example("square")
for goal in (2, 3):
    project = crafem_gui.show(project)
    assert len(project.run.rows) == goal
assert gc.isenabled() and sys.excepthook is hook
"""
    script(text, str(tmp_path))
