"""Adds the Run menu, the settings of the loop, its table and its plots."""

from collections.abc import Callable
from functools import partial

from crafem_gui.features.running.bounds import BoundSupplier
from crafem_gui.features.running.guard import Guard
from crafem_gui.features.running.levels import LevelsTable
from crafem_gui.features.running.settings import StopSettings
from crafem_gui.figures.chart import Chart
from crafem_gui.figures.convergence import ABSCISSAS, convergence_chart, current_series
from crafem_gui.shell.panels.strategy import StrategySettings
from crafem_gui.shell.workbench import Plot, Workbench, connect
from solver_core import Phase

_Move = Callable[[], None]


def install(bench: Workbench) -> None:
    bench.runner.may_compute = Guard(bench).may_compute
    bench.workspace.add_to_setup("Marking", StrategySettings(bench.document))
    bench.workspace.add_to_setup("Stop at", StopSettings(bench.document))
    BoundSupplier(bench)
    table, tip = LevelsTable(bench), "The numbers of each level"
    bench.workspace.add_tab("levels", "Levels", tip, table, table.needed_height)
    for abscissa in ABSCISSAS:
        _add_plot(bench, abscissa)
    _add_commands(bench)
    changes = bench.runner.changed, bench.document.settings_changed, bench.canvas.mode_changed
    connect(lambda: _announce_new_run(bench), *changes, bench.stage.changed)


def _announce_new_run(bench: Workbench) -> None:
    text, level, strategy = "", bench.runner.level, bench.document.strategy
    if level and bench.runner.starts_anew and bench.canvas.mode is None:
        text = f"Run keeps the finished run, and starts a new one with “{strategy.label}”."
        if bench.stage.shows_marks and level.marks.strategy == strategy:
            text += " These would be its marks here."
    bench.canvas.set_sentence("run.anew", text)


def _add_plot(bench: Workbench, abscissa: str) -> None:
    runner, document = bench.runner, bench.document
    key = "convergence" if abscissa == "dofs" else f"convergence-{abscissa}"

    def chart() -> Chart:
        shown = runner.level.index if runner.level and not runner.is_running else None
        return convergence_chart(runner.run, document.kept_beside(runner.run), abscissa, shown)

    def on_click(series: int, index: int) -> None:
        if series < current_series(runner.run, document.kept_beside(runner.run)):
            bench.show_level(index)

    bench.plots.add(Plot(key, f"Error against {ABSCISSAS[abscissa]}", chart, on_click))
    changes = runner.changed, runner.bounds_changed, runner.activity_changed, document.kept_changed
    connect(lambda: bench.plots.refresh(key), *changes)


def _add_commands(bench: Workbench) -> None:
    runner, canvas = bench.runner, bench.canvas

    def moving(move: _Move, direction: int = 0, *, computes: bool = True) -> _Move:
        def run() -> None:
            mode = canvas.mode
            if direction and mode and mode.on_step and mode.on_step(direction):
                return
            # Leaving a mode would drop a refused text in its bar, so that is asked first.
            if not computes or runner.is_running or runner.may_compute():
                canvas.leave()
                bench.notices.dismiss("error")
                bench.notices.dismiss_passing()
                move()

        return run

    def step() -> None:
        bench.stage.leave_answer() if bench.stage.shows_answer else runner.step()

    def has_begun() -> bool:
        return runner.run is not None and runner.run.phase > Phase.START

    def toggle_slow_motion() -> None:
        runner.slow_motion = not runner.slow_motion

    add = partial(bench.commands.add, "step")
    tip = "Do the next phase"
    forth = add("run.step", "&Step", tip, moving(step, +1), "Space", icon="step")
    tip, run = "Go back one phase", moving(runner.step_back, -1, computes=False)
    back = add("run.back", "Step &back", tip, run, "Shift+Space", icon="back")
    back.enabled = lambda: has_begun() or bool(canvas.mode and canvas.mode.on_step)
    tip, run = "Go on until the next level is marked", moving(runner.step_level)
    level = add("run.level", "Next &level", tip, run, "Ctrl+L", icon="level", caption="Level")

    add = partial(bench.commands.add, "run")
    tip = "Run the loop until it should stop, or pause it"
    run = moving(lambda: runner.pause() if runner.is_running else runner.start())
    toggle = add("run.toggle", "&Run", tip, run, "Ctrl+R", "Ctrl+Return")
    toggle.title = lambda: "&Pause" if runner.is_running else "&Run"
    toggle.icon = lambda: "pause" if runner.is_running else "run"
    forth.enabled = level.enabled = toggle.enabled = lambda: runner.can_go_on
    tip = "Let a run dwell on each phase"
    slow = add("run.slow", "Run in slow &motion", tip, toggle_slow_motion)
    slow.checked = lambda: runner.slow_motion
    tip, run = "Start again from the initial mesh", moving(runner.reset, computes=False)
    reset = add("run.reset", "Rese&t", tip, run, "Ctrl+Shift+R", icon="reset")
    reset.enabled = has_begun
