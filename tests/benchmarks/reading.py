"""Reading a result at a million DOFs: what recording adds to a run, and a drag of the cut line."""

import sys
import time
from statistics import median

from solver_core import Phase, Problem, Run, adaptive_loop, load_example
from solver_core.results.exact import l2_error
from solver_core.runs.warming import warm_up_loop, warm_up_others
from tests.benchmarks import window as program
from tests.benchmarks.processes import apart

PROBES = [(-0.5, 0.5), (0.3, 0.4), (-0.7, -0.6), (0.0, 0.01), (-0.9, 0.9)]


def recording(name):
    """The seconds of the loop, of flux, force and five probes, and of the L² error."""
    warm_up_loop()
    warm_up_others()
    example = load_example(name)
    run, measuring, integrating, start = None, 0.0, 0.0, time.perf_counter()
    for level in adaptive_loop(example.mesh, example.problem, stop=program.MILLION):
        if level.phase == Phase.MARK:
            before = time.perf_counter()
            run = (run or Run(level.equation, level.mesh)).with_level(level, PROBES)
            between = time.perf_counter()
            l2_error(level)
            measuring += between - before
            integrating += time.perf_counter() - between
    return time.perf_counter() - start - measuring - integrating, measuring, integrating


def dragging(window, gaps, title, problem):
    from PySide6.QtCore import Qt
    from PySide6.QtTest import QTest

    bench, plot = window.bench, window.bench.workspace.plot
    yield from program.prepare(window, gaps)
    bench.document.set_problem(problem or bench.document.problem)
    bench.document.set_stop(program.MILLION)
    for key in ("run.toggle", "view.cut-line"):
        bench.commands.run(key)
    yield lambda: window.is_settled
    view, button = bench.canvas.view, Qt.MouseButton.LeftButton
    at = view.to_screen(bench.document.view.cut_line[0]).toPoint()
    QTest.mouseMove(view.surface, at)
    QTest.mousePress(view.surface, button, pos=at)
    waits, painted, paint = [], [plot.view.chart, 0.0], plot.view.graphics.paintEvent

    def paint_and_note(event):
        paint(event)
        if painted[0] is not plot.view.chart:
            painted[:] = plot.view.chart, time.perf_counter()

    plot.view.graphics.paintEvent = paint_and_note
    for step in range(40):
        before, start = painted[0], time.perf_counter()
        QTest.mouseMove(view.surface, view.to_screen((-0.98, 0.1 - 0.025 * step)).toPoint())
        yield lambda before=before: painted[0] is not before
        waits.append(1e3 * (painted[1] - start))
    QTest.mouseRelease(view.surface, button, pos=at)
    program.say(
        f"{title}, {bench.runner.level.dofs:,} DOFs: from a move of the cut line to its painted "
        f"plot, median {median(waits):.0f} ms, worst {max(waits):.0f} ms"
    )


def poisson(window, gaps):
    yield from dragging(window, gaps, "Poisson with the exact u", None)


def stokes(window, gaps):
    yield from dragging(window, gaps, "Stokes", Problem(pde="stokes"))


def main():
    for name in ("l-shape-unit-load", "l-shape", "stokes-l-shape"):
        loop, measuring, integrating = apart(recording, name)
        program.say(
            f"{name}: loop {loop:.2f} s; recording adds {measuring / loop:.1%}, "
            f"and the L² error {integrating / loop:.0%}"
        )
    program.main(["poisson", "stokes"], "reading")


if __name__ == "__main__":
    sys.exit(program.play(globals()[sys.argv[1]]))
