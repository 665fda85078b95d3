"""What each entry of the Export menu does."""

from functools import partial

from crafem_gui.features.export import subjects
from crafem_gui.features.export.data_dialogs import HistoryDialog, MeshDialog
from crafem_gui.features.export.figure_dialogs import AnimationDialog, FigureDialog
from crafem_gui.features.export.saving import copy_figure, save_as
from crafem_gui.printing.page import Page
from crafem_gui.shell.workbench import Workbench
from solver_core.files.write.readings import write_cut, write_quantities
from solver_core.files.write.script import write_script
from solver_core.files.write.series import SERIES_ENDING, write_series

_CLIPBOARD_PAGE = Page((640, 480), 12.0, 2.5, trim=True)


def view(bench: Workbench) -> None:
    FigureDialog(bench, subjects.figure_subjects(bench), subjects.VIEW).present()


def plot(bench: Workbench) -> None:
    first = subjects.plot_key(bench.plots.chosen)
    FigureDialog(bench, subjects.figure_subjects(bench), first).present()


def copy_view(bench: Workbench) -> None:
    copy_figure(bench, subjects.view_subject(bench).figure, _CLIPBOARD_PAGE)


def copy_plot(bench: Workbench) -> None:
    copy_figure(bench, subjects.plot_subject(bench, bench.plots.chosen).figure, _CLIPBOARD_PAGE)


def animation(bench: Workbench) -> None:
    if (run := bench.runner.run) and (level := bench.runner.level):
        films = subjects.films(bench, run, level)
        AnimationDialog(bench, films, subjects.LEVELS if run.index else [*films][-1]).present()


def mesh(bench: Workbench) -> None:
    if (run := bench.runner.run) and (level := bench.runner.level):
        MeshDialog(bench, run, level).present()


def series(bench: Workbench) -> None:
    if run := bench.runner.run:
        name, title = f"levels{SERIES_ENDING}", "ParaView series"
        save_as(bench, bench.window, name, title, lambda *args: write_series(run, *args))


def history(bench: Workbench) -> None:
    HistoryDialog(bench).present()


def quantities(bench: Workbench) -> None:
    if run := bench.runner.run:
        write = partial(write_quantities, run, bench.document.probes)
        save_as(bench, bench.window, "quantities.csv", "CSV", write)


def cut_line(bench: Workbench) -> None:
    if (level := bench.runner.level) and (line := bench.document.view.cut_line):
        save_as(bench, bench.window, "line.csv", "CSV", lambda at, _: write_cut(level, line, at))


def script(bench: Workbench) -> None:
    if run := bench.runner.run:
        domain = bench.document.domain
        save_as(
            bench, bench.window, "run.py", "Python", lambda path, _: write_script(run, path, domain)
        )
