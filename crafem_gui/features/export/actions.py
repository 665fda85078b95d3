"""What each entry of the Export menu does. It takes the window's state as that is now."""

from dataclasses import replace
from functools import partial

from crafem_gui.features.export.data_dialogs import HistoryDialog, MeshDialog, ResultsDialog
from crafem_gui.features.export.figure_dialogs import (
    AnimationDialog,
    FigureDialog,
    SlidesDialog,
    Still,
)
from crafem_gui.features.export.films import LEVELS, PHASES, decks, films
from crafem_gui.features.export.saving import copy_figure, save_as
from crafem_gui.figures.chart import Chart
from crafem_gui.figures.naming import as_chosen
from crafem_gui.figures.scene import Scenes
from crafem_gui.printing.page import Page
from crafem_gui.shell.workbench import Workbench
from solver_core.files.write.readings import write_cut, write_quantities
from solver_core.files.write.script import write_script
from solver_core.files.write.series import SERIES_ENDING, write_series
from solver_core.runs.figure_settings import MESH_VIEW

_CLIPBOARD_PAGE = Page((640, 480), 12.0, 2.5, trim=True)


def view(bench: Workbench) -> None:
    FigureDialog(bench, _stills(bench), MESH_VIEW).present()


def plot(bench: Workbench) -> None:
    FigureDialog(bench, _stills(bench), bench.plots.chosen.key).present()


def copy_view(bench: Workbench) -> None:
    _copy(bench, MESH_VIEW, bench.canvas.shown_scenes())


def copy_plot(bench: Workbench) -> None:
    _copy(bench, bench.plots.chosen.key, bench.plots.as_shown(bench.plots.chosen))


def animation(bench: Workbench) -> None:
    if (run := bench.runner.run) and (level := bench.runner.level):
        offered = films(bench, run, level)
        AnimationDialog(bench, offered, LEVELS if run.index else [*offered][-1]).present()


def slides(bench: Workbench) -> None:
    if (run := bench.runner.run) and (level := bench.runner.level):
        offered, place = decks(bench, run, level), bench.places.present()
        wanted = "scenes", "marking" if place and place.walk else PHASES
        SlidesDialog(bench, offered, next((k for k in wanted if k in offered), PHASES)).present()


def mesh(bench: Workbench) -> None:
    if (run := bench.runner.run) and (level := bench.runner.level):
        MeshDialog(bench, run, level).present()


def series(bench: Workbench) -> None:
    if run := bench.runner.run:
        save_as(bench, f"levels{SERIES_ENDING}", "ParaView series", partial(write_series, run))


def history(bench: Workbench) -> None:
    HistoryDialog(bench).present()


def results(bench: Workbench) -> None:
    if (run := bench.runner.run) and (level := bench.runner.level):
        ResultsDialog(bench, run, level).present()


def quantities(bench: Workbench) -> None:
    if run := bench.runner.run:
        write = partial(write_quantities, run, bench.document.probes)
        save_as(bench, "quantities.csv", "CSV", write)


def cut_line(bench: Workbench) -> None:
    if (level := bench.runner.level) and (line := bench.document.view.cut_line):
        quantity = bench.document.view.cut_quantity
        save_as(bench, "line.csv", "CSV", lambda at, _: write_cut(level, line, at, quantity))


def script(bench: Workbench) -> None:
    if run := bench.runner.run:
        write = partial(write_script, run, domain=bench.document.domain, stop=bench.document.stop)
        save_as(bench, "run.py", "Python", lambda path, _: write(path))


def _copy(bench: Workbench, key: str, figure: Chart | Scenes) -> None:
    settings = bench.document.figures
    page = replace(_CLIPBOARD_PAGE, font=settings.font, legend=settings.of(key).legend)
    copy_figure(bench, partial(as_chosen, figure, settings.of(key)), page)


def _stills(bench: Workbench) -> dict[str, Still]:
    plots = bench.plots
    charts = {key: Still(f"Plot: {p.title}", plots.as_shown(p)) for key, p in plots.by_key.items()}
    return {MESH_VIEW: Still("The mesh view", bench.canvas.shown_scenes())} | charts
