"""Adds the Compare tab, its commands and its plots."""

from collections.abc import Callable, Sequence

from crafem_gui.features.compare import side_by_side
from crafem_gui.features.compare.keeper import Keeper
from crafem_gui.features.compare.rates import compensated_chart, rate_chart
from crafem_gui.features.compare.side_by_side import SideBySide
from crafem_gui.features.compare.sweeper import Sweeper
from crafem_gui.features.compare.tab import CompareTab
from crafem_gui.figures.chart import Chart
from crafem_gui.figures.convergence import compared
from crafem_gui.model.plots import Plot
from crafem_gui.shell.commands import Command
from crafem_gui.shell.controls.boxes import scrolled
from crafem_gui.shell.workbench import Workbench
from solver_core.history import Run
from solver_core.project import KeptRun

_CURVES, _RATES, _COMPENSATED = "convergence", "rates", "compensated"


def install(bench: Workbench) -> None:
    keeper, sweeper = Keeper(bench), Sweeper(bench)
    tab = CompareTab(bench, keeper, sweeper)
    bench.workspace.add_tab("compare", "Compare", "Kept runs, and sweeps of μ and θ", scrolled(tab))
    _add_plot(bench, _COMPENSATED, "Error × √DOFs", compensated_chart)
    _add_plot(bench, _RATES, "Rate against μ and θ", rate_chart)
    bench.commands.add(
        _keep_command(bench, keeper),
        _sweep_command(bench, sweeper, tab),
        _meshes_command(bench, tab),
        _clear_command(bench, keeper, sweeper),
    )
    tab.add_buttons()
    sweeper.changed.connect(bench.commands.refresh)


def _add_plot(
    bench: Workbench, key: str, title: str, chart: Callable[[Run | None, Sequence[KeptRun]], Chart]
) -> None:
    bench.plots.add(Plot(key, title, lambda: chart(bench.runner.run, bench.document.kept)))
    for signal in (bench.runner.changed, bench.document.kept_changed):
        signal.connect(lambda: bench.plots.refresh(key))


def _show_curves(bench: Workbench) -> None:
    bench.workspace.set_shown("results", True)
    bench.workspace.show_tab("compare")
    if not bench.plots.chosen.key.startswith((_CURVES, _COMPENSATED)):
        bench.plots.choose(_CURVES)


def _keep_command(bench: Workbench, keeper: Keeper) -> Command:
    def keep() -> None:
        keeper.keep()
        _show_curves(bench)

    return Command(
        "compare.keep",
        "&Keep this run",
        "Keep this run in the plot; another μ or strategy then starts a new one",
        keep,
        "compare",
        shortcuts=("Ctrl+K",),
        icon="keep",
        caption="Keep",
        enabled=lambda: keeper.can_keep,
    )


def _sweep_command(bench: Workbench, sweeper: Sweeper, tab: CompareTab) -> Command:
    def toggle() -> None:
        if sweeper.is_active:
            sweeper.stop()
            return
        _show_curves(bench)
        strategies = tab.form.strategies(bench.document.strategy)
        tab.fold.set_open(not strategies)
        if strategies:
            sweeper.start(strategies)

    def show_rates() -> None:
        """Unless the user has turned to another plot, or no parameter has varied."""
        series = bench.plots.by_key[_RATES].chart().series
        if bench.plots.chosen.key == _CURVES and any(len(item.x) > 1 for item in series):
            bench.plots.choose(_RATES)

    sweeper.completed.connect(show_rates)
    return Command(
        "compare.sweep",
        lambda: "Stop the sw&eep" if sweeper.is_active else "Sw&eep μ and θ",
        "Run several μ, several θ and uniform refinement on this problem, and keep the runs",
        toggle,
        "compare",
        icon=lambda: "pause" if sweeper.is_active else "sweep",
        caption=lambda: "Stop" if sweeper.is_active else "Sweep",
        enabled=lambda: bench.runner.can_go_on,
    )


def _meshes_command(bench: Workbench, tab: CompareTab) -> Command:
    bar, canvas, document = SideBySide(bench), bench.canvas, bench.document

    def toggle() -> None:
        if canvas.is_in(side_by_side.KEY):
            canvas.leave()
        else:
            bar.open([item for i, item in enumerate(document.kept) if i in tab.runs.chosen])

    return Command(
        side_by_side.KEY,
        "Meshes s&ide by side",
        "Show the meshes of two runs at like sizes, with linked zoom",
        toggle,
        "compare",
        icon="side-by-side",
        caption="Meshes",
        enabled=lambda: len(compared(bench.runner.run, document.kept)) >= 2,
        checked=lambda: canvas.is_in(side_by_side.KEY),
    )


def _clear_command(bench: Workbench, keeper: Keeper, sweeper: Sweeper) -> Command:
    def clear() -> None:
        sweeper.stop()
        keeper.remove(range(len(bench.document.kept)))

    return Command(
        "compare.clear",
        "Remove &all kept runs",
        "Leave only the present run in the plot",
        clear,
        "compare",
        enabled=lambda: bool(bench.document.kept),
    )
