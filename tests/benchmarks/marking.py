"""How fast the window answers inside MARK, from the mouse event to the painted picture."""

import gc
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, QSettings
from PySide6.QtGui import QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QSlider

from crafem_gui.model.warming import warm_up_figures
from crafem_gui.window import MainWindow
from solver_core import Stop, Strategy
from solver_core.runs.warming import warm_up_loop
from tests.user import LEFT, NO_BUTTON, PLAIN, User

EDGES, DOFS = 20_000, 1_000_000


def run_to(user, dofs, mu):
    user.bench.document.set_strategy(Strategy(mu=mu))
    user.bench.document.set_stop(Stop(max_dofs=dofs))
    user.click("run.toggle").click("run.step")  # From the answer to its marks


def drag_seconds(user):
    """For each move of the slider's handle, until the new marks are on the screen."""
    slider, canvas = user.find("μ slider", QSlider), user.bench.canvas
    start, seconds = slider.rect().center(), []
    QTest.mousePress(slider, LEFT, PLAIN, start)
    for percent in (*range(-3, -42, -3), *range(-36, 42, 3)):
        before, began = user.level, time.perf_counter()
        QTest.mouseMove(slider, start + QPoint(percent * slider.width() // 100, 0))
        while user.level is before or user.bench.runner.is_busy or not canvas.is_up_to_date:
            assert time.perf_counter() - began < 60, "The marks do not follow the slider"
            time.sleep(0.0002)
            QApplication.processEvents()
        canvas.view.surface.repaint()
        seconds.append(time.perf_counter() - began)
        assert user.level.solution is before.solution
        user.settle()
    QTest.mouseRelease(slider, LEFT, PLAIN, start)
    return seconds


def hover_seconds(user):
    view, mesh, seconds = user.bench.canvas.view, user.level.mesh, []
    for edge in np.random.default_rng(0).choice(mesh.n_edges, 50):
        at = QPointF(view.to_screen(tuple(mesh.points[mesh.edges[edge]].mean(axis=0))))
        event = QMouseEvent(
            QEvent.Type.MouseMove, at, view.mapToGlobal(at), NO_BUTTON, NO_BUTTON, PLAIN
        )
        began = time.perf_counter()
        QApplication.sendEvent(view.surface, event)
        QApplication.processEvents()
        seconds.append(time.perf_counter() - began)
        assert user.bench.canvas.sentence.startswith("Edge S")
        user.settle()
    return seconds


def report(what, seconds):
    median, worst = 1000 * np.median(seconds), 1000 * max(seconds)
    print(f"{what}: median {median:.0f} ms, worst {worst:.0f} ms of {len(seconds)}")


def main():
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication.instance() or QApplication(["crafem"])
    application.setStyle("Fusion")
    warm_up_loop()
    warm_up_figures()
    # As in the program:
    sys.setswitchinterval(0.0005)
    gc.disable()
    with tempfile.TemporaryDirectory() as folder:
        settings = QSettings(str(Path(folder, "settings.ini")), QSettings.Format.IniFormat)
        window = MainWindow(settings, Path(folder))
        window.bench.files.start(None)
        window.resize(1280, 720)
        window.show()
        user = User(window).settle().open_tab("Marking")
        run_to(user, EDGES, 0.5)
        report(f"Dragging μ at {user.level.mesh.n_edges:,} edges", drag_seconds(user))
        run_to(user, DOFS, 0.1)
        report(f"Hovering at {user.level.dofs:,} DOFs", hover_seconds(user))
        window.bench.document.set_modified(False)
        window.close()
