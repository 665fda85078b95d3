"""The real program on a display: launch, long runs, pause, close and memory.

Each scenario is a generator that runs in a fresh process of the program, inside its event loop. It
yields a condition to wait for.
"""

import os
import subprocess
import sys
import tempfile
import threading
import time

from crafem_gui.__main__ import tune_process
from solver_core import Problem, Stop, Strategy

MILLION = Stop(max_dofs=1_000_000)


def say(text):
    print(f"  {text}", flush=True)


def shown(window):
    bench = window.bench
    return lambda: bench.runner.level and not bench.runner.is_busy and bench.canvas.is_up_to_date


def prepare(window, gaps):
    yield lambda: window.bench.jobs.is_busy("warm-up")
    yield lambda: window.is_settled


def launch(window, gaps):
    yield shown(window)
    say(f"mesh on screen {time.time() - float(os.environ['LAUNCHED']):.2f} s after launch")
    start = time.perf_counter()
    window.bench.commands.run("run.step")
    yield shown(window)
    say(f"a step at that moment is on screen after {time.perf_counter() - start:.2f} s")
    yield from prepare(window, gaps)
    say(f"longest gap in the event loop while the kernels load: {1e3 * max(gaps[1:]):.0f} ms")


def long_run(window, gaps, title, strategy, stop, problem=None):
    from tests.benchmarks.processes import peak_gigabytes

    bench = window.bench
    yield from prepare(window, gaps)
    bench.document.set_problem(problem or bench.document.problem)
    bench.document.set_strategy(strategy)
    bench.document.set_stop(stop)
    gaps.clear()
    start = time.perf_counter()
    bench.commands.run("run.toggle")
    yield shown(window)
    level, seconds = bench.runner.level, time.perf_counter() - start
    ending = bench.runner.ending
    say(f"{title}: level {level.index}, {level.dofs:,} DOFs in {seconds:.1f} s. {ending}")
    start = time.perf_counter()
    yield lambda: bench.runner.run.rows[-1].bound
    say(f"  its bound follows after {time.perf_counter() - start:.1f} s")
    if stop is MILLION:
        yield lambda: window.is_settled
        say(f"  and those of all levels after {time.perf_counter() - start:.1f} s")
    start = time.perf_counter()
    bench.runner.show_level(index := 3 * level.index // 4)
    yield lambda: bench.runner.level.index == index and shown(window)()
    say(
        f"  level {index} is back after {time.perf_counter() - start:.2f} s; longest gap in the "
        f"event loop {1e3 * max(gaps):.0f} ms; peak memory {peak_gigabytes():.2f} GB"
    )


def poisson(window, gaps):
    yield from long_run(window, gaps, "Poisson", Strategy(), MILLION)


def stokes(window, gaps):
    yield from long_run(window, gaps, "Stokes", Strategy(), MILLION, Problem(pde="stokes"))


def high_mu(window, gaps):
    yield from long_run(window, gaps, "μ = 0.9", Strategy(mu=0.9), Stop(max_dofs=300_000))


def many_levels(window, gaps):
    yield from long_run(window, gaps, "μ = 1", Strategy(mu=1.0), Stop(max_levels=2000))


def limit(window, gaps):
    yield from long_run(window, gaps, "No stopping rule, μ = 0.2", Strategy(mu=0.2), Stop())


def pause_and_close(window, gaps):
    bench = window.bench
    yield from prepare(window, gaps)
    bench.document.set_stop(Stop())
    bench.commands.run("run.toggle")
    yield lambda: bench.runner.level.dofs >= 1_000_000
    waits = []
    for delay in (0.05, 0.15, 0.3, 0.45):
        until = time.perf_counter() + delay
        yield lambda until=until: time.perf_counter() > until
        start = time.perf_counter()
        bench.commands.run("run.toggle")
        assert not bench.runner.is_running
        yield lambda: all(thread.name != "crafem-run" for thread in threading.enumerate())
        waits.append(time.perf_counter() - start)
        bench.commands.run("run.toggle")
    say(f"after Pause at {bench.runner.level.dofs:,} DOFs, the loop ends within {max(waits):.2f} s")
    until = time.perf_counter() + 0.2
    yield lambda: time.perf_counter() > until
    print(f"closing {time.time()}", flush=True)


SCENARIOS = prepare, launch, poisson, stokes, pause_and_close, high_mu, many_levels, limit


def play(scenario):
    from PySide6.QtCore import Qt, QTimer

    from crafem_gui import app

    tune_process()
    window, gaps = app.open_window(None), []
    if scenario is not launch:
        window.bench.files.open_example("l-shape")
    steps, state = scenario(window, gaps), {"until": lambda: True, "tick": time.perf_counter()}

    def tick():
        gaps.append(time.perf_counter() - state["tick"])
        state["tick"] = time.perf_counter()
        if state["until"]():
            state["until"] = next(steps, None)
        if state["until"] is None:
            timer.stop()
            window.bench.document.set_modified(False)
            window.close()

    timer = QTimer(window, interval=5, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(tick)
    timer.start()
    sys.excepthook = lambda *error: (sys.__excepthook__(*error), os._exit(1))
    return app.run_until_closed(window)


def main(names=(), module="window"):
    tune_process()  # The scenarios inherit its environment before they import NumPy.
    with tempfile.TemporaryDirectory() as folder:
        for name in names or [scenario.__name__ for scenario in SCENARIOS]:
            own = {"XDG_CONFIG_HOME": folder, "XDG_DATA_HOME": folder, "LAUNCHED": str(time.time())}
            command = [sys.executable, "-m", f"tests.benchmarks.{module}", name]
            output = subprocess.check_output(command, env=os.environ | own, text=True)
            report, _, closing = output.partition("closing ")
            print(report, end="", flush=True)
            if closing:
                say(f"closing in mid-run takes {time.time() - float(closing):.2f} s")


if __name__ == "__main__":
    sys.exit(play(globals()[sys.argv[1]]))
