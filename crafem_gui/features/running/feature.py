"""Adds the Run menu, the settings of the loop, its table and its plots."""

from collections.abc import Callable

from crafem_gui.features.running.bounds import BoundSupplier
from crafem_gui.features.running.guard import Guard
from crafem_gui.features.running.levels import LevelsTable
from crafem_gui.features.running.settings import StopSettings
from crafem_gui.figures.chart import Chart
from crafem_gui.figures.convergence import ABSCISSAS, convergence_chart, current_series
from crafem_gui.model.plots import Plot
from crafem_gui.shell.commands import Command
from crafem_gui.shell.panels.strategy import StrategySettings
from crafem_gui.shell.workbench import Workbench
from solver_core.level import Phase


def install(bench: Workbench) -> None:
    bench.runner.may_compute = Guard(bench).may_compute
    bench.workspace.add_to_setup("Marking", StrategySettings(bench.document))
    bench.workspace.add_to_setup("Stop at", StopSettings(bench.document))
    BoundSupplier(bench.document, bench.runner, bench.jobs)
    table = LevelsTable(bench.runner)
    table.level_chosen.connect(lambda index: _show_level(bench, index))
    bench.workspace.add_tab("levels", "Levels", "The numbers of each level", table)
    for abscissa in ABSCISSAS:
        _add_plot(bench, abscissa)
    _add_commands(bench)
    for signal in (
        bench.runner.changed,
        bench.document.settings_changed,
        bench.canvas.mode_changed,
    ):
        signal.connect(lambda: _announce_new_run(bench))


def _announce_new_run(bench: Workbench) -> None:
    text = ""
    if bench.runner.starts_anew and bench.canvas.mode is None:
        text = (
            f"“{bench.document.strategy.label}” would mark this mesh so. "
            "Run keeps the finished run, and starts a new one with it."
        )
    bench.canvas.set_sentence("run.anew", text)


def _show_level(bench: Workbench, index: int) -> None:
    bench.canvas.leave()
    bench.runner.show_level(index)


def _add_plot(bench: Workbench, abscissa: str) -> None:
    runner, document = bench.runner, bench.document
    key = "convergence" if abscissa == "dofs" else f"convergence-{abscissa}"

    def chart() -> Chart:
        shown = runner.level.index if runner.level and not runner.is_running else None
        return convergence_chart(runner.run, document.kept, abscissa, shown)

    def on_click(series: int, index: int) -> None:
        if series < current_series(runner.run, document.kept):
            _show_level(bench, index)

    bench.plots.add(Plot(key, f"Error against {ABSCISSAS[abscissa]}", chart, on_click))
    changes = runner.changed, runner.bounds_changed, runner.activity_changed, document.kept_changed
    for signal in changes:
        signal.connect(lambda: bench.plots.refresh(key))


def _add_commands(bench: Workbench) -> None:
    runner, canvas = bench.runner, bench.canvas

    def moving(
        move: Callable[[], None], direction: int = 0, *, computes: bool = True
    ) -> Callable[[], None]:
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

    bench.commands.add(
        Command(
            "run.step",
            "&Step",
            "Do the next phase",
            moving(step, +1),
            "step",
            shortcuts=("Space", "PgDown"),
            icon="step",
            enabled=lambda: runner.can_go_on,
        ),
        Command(
            "run.back",
            "Step &back",
            "Go back one phase",
            moving(runner.step_back, -1, computes=False),
            "step",
            shortcuts=("Shift+Space", "PgUp"),
            icon="back",
            enabled=lambda: has_begun() or bool(canvas.mode and canvas.mode.on_step),
        ),
        Command(
            "run.level",
            "Next &level",
            "Go on until the next level is marked",
            moving(runner.step_level),
            "step",
            shortcuts=("Ctrl+L",),
            icon="level",
            caption="Level",
            enabled=lambda: runner.can_go_on,
        ),
        Command(
            "run.toggle",
            lambda: "&Pause" if runner.is_running else "&Run",
            "Run the loop until it should stop, or pause it",
            moving(lambda: runner.pause() if runner.is_running else runner.start()),
            "run",
            shortcuts=("Ctrl+R", "Ctrl+Return"),
            icon=lambda: "pause" if runner.is_running else "run",
            enabled=lambda: runner.can_go_on,
        ),
        Command(
            "run.slow",
            "Run in slow &motion",
            "Let a run dwell on each phase",
            toggle_slow_motion,
            "run",
            checked=lambda: runner.slow_motion,
        ),
        Command(
            "run.reset",
            "Rese&t",
            "Start again from the initial mesh",
            moving(runner.reset, computes=False),
            "run",
            shortcuts=("Ctrl+Shift+R",),
            icon="reset",
            enabled=has_begun,
        ),
    )
