"""How a mesh view answers at a million DOFs, in a real widget on a display."""

import math
import time
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEventLoop, QPointF, Qt, QTimer
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication

from crafem_gui.figures.displays import indicator_scene, marks_scene, solution_scene
from crafem_gui.figures.scene import Camera, Scene
from crafem_gui.model.warming import warm_up_figures
from crafem_gui.views.mesh_view import MeshView
from solver_core import Stop, adaptive_loop, load_example

DOFS = 1_000_000
SIZE = (900, 640)
FRAMES = 90
FRAME_TIME = 1 / 60


def scenes():
    example = load_example("l-shape")
    for level in adaptive_loop(example.mesh, example.problem, stop=Stop(max_dofs=DOFS)):
        last = level
    print(f"L-shape, {last.dofs:,} DOFs, {last.mesh.n_triangles:,} triangles")
    solution = solution_scene(last)
    return {
        "solution": solution,
        "mesh": Scene(last.mesh),
        "indicators": indicator_scene(last),
        "marks": marks_scene(last),
        "surface": replace(solution, camera=Camera()),
    }


def run_loop(is_done):
    """Run the event loop until `is_done()`. Returns the time taken and the longest stall."""
    loop, timer, ticks = QEventLoop(), QTimer(), [time.perf_counter()]

    def tick():
        ticks.append(time.perf_counter())
        if is_done():
            loop.quit()

    timer.setTimerType(Qt.TimerType.PreciseTimer)
    timer.timeout.connect(tick)
    timer.start(1)
    loop.exec()
    timer.stop()
    return ticks[-1] - ticks[0], float(np.diff(ticks).max())


def send_mouse(view, kind, position):
    left, none = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton
    button = none if kind == QMouseEvent.Type.MouseMove else left
    held = none if kind == QMouseEvent.Type.MouseButtonRelease else left
    places, plain = (position, view.mapToGlobal(position)), Qt.KeyboardModifier.NoModifier
    QApplication.sendEvent(view.surface, QMouseEvent(kind, *places, button, held, plain))


def animate(view, move):
    """Call `move(k)` and paint, at most 60 times a second, as a moving mouse would."""
    starts = []

    def step():
        now = time.perf_counter()
        if now >= (starts[0] if starts else now) + len(starts) * FRAME_TIME:
            move(len(starts))
            view.surface.repaint()
            starts.append(now)
        return len(starts) == FRAMES

    seconds, stall = run_loop(step)
    until_sharp, last_stall = run_loop(lambda: view.is_up_to_date)
    return (
        f"{FRAMES / seconds:3.0f} frames/s, sharp after {until_sharp:.2f} s, "
        f"longest stall {1e3 * max(stall, last_stall):3.0f} ms"
    )


def measure(view, name, scene):
    view.set_scene(scene)
    view.fit()
    seconds, stall = run_loop(lambda: view.is_up_to_date)
    print(f"{name}\n  first picture after {seconds:.2f} s, longest stall {1e3 * stall:.0f} ms")
    middle = QPointF(view.rect().center())
    send_mouse(view, QMouseEvent.Type.MouseButtonPress, middle)

    def drag(k):
        offset = 60 * QPointF(math.sin(k / 8), 1 - math.cos(k / 8))
        send_mouse(view, QMouseEvent.Type.MouseMove, middle + offset)

    print(f"  drag:       {animate(view, drag)}")
    send_mouse(view, QMouseEvent.Type.MouseButtonRelease, middle)
    print(f"  zoom 2x:    {animate(view, lambda _: view.zoom(2 ** (1 / FRAMES)))}")
    if not scene.is_surface:
        corner, factor = view.to_screen((0.0, 0.0)), 1e9 ** (1 / FRAMES)
        print(f"  zoom 1e9x:  {animate(view, lambda _: view.zoom(factor, corner))}")


def measure_picking(view, scene):
    view.set_scene(scene)
    view.fit()
    seconds = []
    for point in np.random.default_rng(0).uniform(-1, 1, (100, 2)).tolist():
        start = time.perf_counter()
        view.edge_near(tuple(point))
        seconds.append(time.perf_counter() - start)
    print(
        f"picking an edge: {1e3 * np.median(seconds):.1f} ms, at most {1e3 * max(seconds):.1f} ms"
    )


def main():
    application = QApplication.instance() or QApplication([])
    warm_up_figures()
    view, named = MeshView(), scenes()
    view.resize(*SIZE)
    view.show()
    run_loop(lambda: view.is_up_to_date)
    print(f"{SIZE[0]} × {SIZE[1]} at {view.devicePixelRatio():g}x, {application.platformName()}")
    for name, scene in named.items():
        measure(view, name, scene)
    measure_picking(view, named["solution"])
    view.surface.repaint()
    start = time.perf_counter()
    view.close()
    print(f"closing while it renders: {1e3 * (time.perf_counter() - start):.0f} ms")
