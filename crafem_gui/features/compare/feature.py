"""Adds the Compare tab, its commands and its plots."""

from collections.abc import Callable, Sequence
from functools import partial

from crafem_gui.features.compare.keeper import Keeper
from crafem_gui.features.compare.rates import compensated_chart, rate_chart
from crafem_gui.features.compare.run_list import RunList
from crafem_gui.features.compare.side_by_side import MESHES, SideBySide
from crafem_gui.features.compare.sweeper import Sweeper, SweepForm
from crafem_gui.features.compare.tab import CompareTab
from crafem_gui.figures.chart import Chart
from crafem_gui.figures.convergence import compared, efficiency_chart
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Plot, Workbench, connect
from solver_core import Run
from solver_core.runs.project import KeptRun

_CURVES, _RATES, _COMPENSATED = "convergence", "rates", "compensated"


def install(bench: Workbench) -> None:
    keeper, sweeper, form = Keeper(bench), Sweeper(bench), SweepForm()
    runs = RunList(bench, keeper)
    _add_commands(bench, keeper, sweeper, form, runs)
    tab = ui.scrolled(CompareTab(bench, sweeper, form, runs))
    bench.workspace.add_tab("compare", "Compare", "Kept runs, and sweeps of μ and θ", tab)
    _add_plot(bench, _COMPENSATED, "Error × √DOFs", compensated_chart)
    _add_plot(bench, "efficiency", "Efficiency index", efficiency_chart)
    _add_plot(bench, _RATES, "Rate against μ and θ", rate_chart)


def _add_plot(
    bench: Workbench, key: str, title: str, chart: Callable[[Run | None, Sequence[KeptRun]], Chart]
) -> None:
    runner, document = bench.runner, bench.document
    bench.plots.add(Plot(key, title, lambda: chart(runner.run, document.kept_beside(runner.run))))
    connect(lambda: bench.plots.refresh(key), bench.runner.changed, bench.document.kept_changed)


def _add_commands(
    bench: Workbench, keeper: Keeper, sweeper: Sweeper, form: SweepForm, runs: RunList
) -> None:
    bar, canvas, document, plots = SideBySide(bench), bench.canvas, bench.document, bench.plots

    def show_curves() -> None:
        bench.workspace.bring_up("compare")
        if not plots.chosen.key.startswith((_CURVES, _COMPENSATED)):
            plots.choose(_CURVES)

    def show_rates() -> None:
        """Show the plot of rates, unless the user has turned to another or no parameter varied."""
        series = plots.by_key[_RATES].chart().series
        if plots.chosen.key == _CURVES and any(len(item.x) > 1 for item in series):
            plots.choose(_RATES)

    def keep() -> None:
        keeper.keep()
        show_curves()

    def toggle_sweep() -> None:
        if sweeper.is_active:
            sweeper.stop()
            return
        show_curves()
        strategies = form.strategies(document.strategy)
        form.set_open(not strategies)
        if strategies:
            sweeper.start(strategies)

    def toggle_meshes() -> None:
        if canvas.is_in(MESHES):
            canvas.leave()
        else:
            bar.open([item for i, item in enumerate(document.kept) if i in runs.chosen])

    def clear() -> None:
        sweeper.stop()
        keeper.remove(range(len(document.kept)))

    sweeper.changed.connect(bench.commands.refresh)
    sweeper.completed.connect(show_rates)
    add = partial(bench.commands.add, "compare")
    tip = "Keep this run in the plot; another μ or strategy then starts a new one"
    command = add("compare.keep", "&Keep this run", tip, keep, "Ctrl+K", icon="keep")
    command.caption, command.enabled = "Keep", lambda: keeper.can_keep
    tip = "Run several μ, several θ and uniform refinement on this problem, and keep the runs"
    sweep = add("compare.sweep", "Sw&eep μ and θ", tip, toggle_sweep)
    sweep.title = lambda: "Stop the sw&eep" if sweeper.is_active else "Sw&eep μ and θ"
    sweep.icon = lambda: "pause" if sweeper.is_active else "sweep"
    sweep.caption = lambda: "Stop" if sweeper.is_active else "Sweep"
    sweep.enabled = lambda: bench.runner.can_go_on
    tip = "Show the meshes of two runs at like sizes, with linked zoom"
    meshes = add(MESHES, "Meshes s&ide by side", tip, toggle_meshes, icon="side-by-side")
    meshes.caption, meshes.checked = "Meshes", lambda: canvas.is_in(MESHES)
    meshes.enabled = lambda: len(compared(bench.runner.run, document.kept)) >= 2
    tip = "Leave only the present run in the plot"
    add("compare.clear", "Remove &all kept runs", tip, clear).enabled = lambda: bool(document.kept)
