"""Adds the Help menu."""

import logging
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QLabel, QPlainTextEdit, QWidget

from crafem_gui.features.help.manual import Manual
from crafem_gui.features.help.pages import COMMANDS_PAGE, FIRST_PAGE
from crafem_gui.shell import controls as ui
from crafem_gui.shell.look import icon
from crafem_gui.shell.workbench import Workbench

_CITATION = (
    "Christian Kreuzer and Mira Schedensack, “Instance optimal Crouzeix–Raviart adaptive finite "
    "element methods for the Poisson and Stokes problems”, IMA Journal of Numerical Analysis 36 "
    "(2016), 593–617."
)


def install(bench: Workbench) -> None:
    def show_manual(page: str) -> None:
        window = bench.window
        manual = window.findChild(Manual) or Manual(window, bench.commands, bench.appearance)
        manual.show_page(page)

    add = partial(bench.commands.add, "help")
    add("help.manual", "&Manual", "Read how to use CRAFEM", lambda: show_manual(FIRST_PAGE), "F1")
    tip = "List all commands with their shortcuts"
    add("help.commands", "&Commands and keys", tip, lambda: show_manual(COMMANDS_PAGE))
    add = partial(bench.commands.add, "about")
    tip = "The details of unexpected errors, for a report"
    add("help.log", "Show &error log", tip, lambda: _show_log(bench.window))
    tip = "The version, and what to cite"
    add("help.about", "&About CRAFEM", tip, lambda: _show_about(bench.window))


def _show_about(parent: QWidget) -> None:
    from importlib.metadata import version

    picture = QLabel()
    picture.setPixmap(icon("crafem").pixmap(72, 72))
    citation = ui.selectable(ui.label(_CITATION, wrap=True))
    citation.setMinimumWidth(28 * parent.fontMetrics().height())
    text = ui.column(
        ui.label(f"CRAFEM {version('crafem')}", "title"),
        ui.label("Adaptive Crouzeix-Raviart finite elements, step by step.", wrap=True),
        ui.label("If you publish results, please cite the method:", "muted"),
        citation,
        ui.label("It runs on Qt and PySide6, under the LGPL.", "muted"),
        spacing=8,
    )
    _show_dialog(parent, "About CRAFEM", ui.row(ui.column(picture, None), text, spacing=16))


def _show_log(parent: QWidget) -> None:
    handlers = logging.getLogger("crafem").handlers
    paths = [Path(item.baseFilename) for item in handlers if isinstance(item, logging.FileHandler)]
    text = "".join(path.read_text("utf-8", "replace") for path in paths if path.is_file())
    view = QPlainTextEdit(text or "No error has been logged.", readOnly=True)
    ui.described(view, "Error log", "Newest last")
    view.setMinimumSize(640, 320)
    view.moveCursor(view.textCursor().MoveOperation.End)
    places = [ui.label(str(path), "muted", wrap=True) for path in paths]
    _show_dialog(parent, "Error log", ui.column(view, *places))


def _show_dialog(parent: QWidget, title: str, content: ui.Item) -> None:
    dialog = ui.Dialog(parent, title)
    close = ui.push_button("Close", "Close this dialog (Esc)", dialog.reject)
    dialog.setLayout(ui.column(content, ui.row(None, close), spacing=12, margin=16))
    dialog.open()
