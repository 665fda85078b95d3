"""Starting the application around the window."""

import gc
import logging
import os
import signal
import sys
import threading
from contextlib import ExitStack
from functools import cache
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import TYPE_CHECKING

from crafem_gui.cli.terminal import tell
from crafem_gui.shell.qt_libraries import why_qt_cannot_start
from solver_core import CrafemError, InputError, Project

if TYPE_CHECKING:
    from crafem_gui.window import MainWindow

_SWITCH_SECONDS = 0.0005
_COLLECT_MS = 500


def launch(path: Path | None) -> int:
    """Show the window with the file at `path`, and return the exit code once it is closed."""
    if reason := why_qt_cannot_start(for_window=True):
        raise CrafemError(reason)
    return run_until_closed(open_window(path))


def complain(text: str) -> None:
    """Print an error. Without a console, as for `crafem-window` on Windows, show it in a box."""
    if sys.stderr is not None or why_qt_cannot_start(for_window=True):
        tell(f"crafem: {text}")
        return
    from PySide6.QtCore import Qt
    from PySide6.QtWidgets import QApplication, QMessageBox

    _application = QApplication.instance() or QApplication(["crafem"])
    box = QMessageBox(QMessageBox.Icon.Critical, "CRAFEM", text)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.exec()


def show(project: Project | None = None) -> Project:
    """Open the window with `project`. Once it is closed, return the project as it was left."""
    if not isinstance(project, Project | None):
        raise InputError(
            f"“project” must be a Project, not a {type(project).__name__}. A file gives one with "
            "open_file(path).project."
        )
    if threading.current_thread() is not threading.main_thread():
        raise CrafemError("The window can only be opened from the main thread.")
    if reason := why_qt_cannot_start(for_window=True):
        raise CrafemError(reason)
    from PySide6.QtCore import QEvent, QEventLoop
    from PySide6.QtWidgets import QApplication

    with ExitStack() as session:  # The caller's Python goes on, so it gets its settings back.
        session.callback(setattr, sys, "excepthook", sys.excepthook)
        session.callback(signal.signal, signal.SIGINT, signal.getsignal(signal.SIGINT))
        session.callback(sys.setswitchinterval, sys.getswitchinterval())
        session.callback(gc.enable if gc.isenabled() else gc.disable)
        window, loop = open_window(project), QEventLoop()
        window.closed.connect(loop.quit)
        loop.exec()
        left = window.bench.document.project(window.bench.runner.run)
        window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        del window
        gc.collect()
    return left


def open_window(start: Path | Project | None) -> "MainWindow":
    from PySide6.QtCore import QSettings, QStandardPaths, QTimer
    from PySide6.QtWidgets import QApplication

    from crafem_gui.model.jobs import explained
    from crafem_gui.model.warming import warm_up_in_background
    from crafem_gui.window import MainWindow

    application = QApplication.instance() or QApplication(["crafem"])
    application.setApplicationName("CRAFEM")
    QApplication.setStyle("Fusion")
    place = QStandardPaths.StandardLocation.AppLocalDataLocation
    folder = Path(QStandardPaths.writableLocation(place))
    _log_to(folder / "errors.log")
    settings = QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "CRAFEM", "CRAFEM")
    window = MainWindow(settings, folder)
    bench = window.bench
    sys.excepthook = lambda _, error, __: bench.notices.report(explained(error))
    signal.signal(signal.SIGINT, lambda *_: window.close())
    # Each call from Qt into Python waits this long for a worker that is running Python code.
    sys.setswitchinterval(_SWITCH_SECONDS)
    # A collection on a worker could destroy a Qt object there, so only the GUI thread collects.
    gc.disable()
    collector = QTimer(window, interval=_COLLECT_MS)
    collector.timeout.connect(_collect)
    collector.start()

    bench.files.start(start)
    window.show()

    def warm_up(patience: int) -> None:
        """After the first mesh, which would take three times as long beside it."""
        if patience and not bench.jobs.is_idle:
            QTimer.singleShot(50, window, lambda: warm_up(patience - 1))
        else:
            warm_up_in_background(bench.jobs)

    QTimer.singleShot(50, window, lambda: warm_up(20))
    return window


def run_until_closed(window: "MainWindow") -> int:
    """Holding `window` here keeps it alive."""
    from PySide6.QtWidgets import QApplication

    code = QApplication.exec()
    if threading.active_count() > 1:
        # A worker is deep in compiled code, and the interpreter cannot be torn down under it.
        logging.shutdown()
        os._exit(code)
    return code


def _collect() -> None:
    young, middle, old = gc.get_count()
    if young > 100_000:  # Libraries were imported; searching them for cycles would take long.
        gc.freeze()
    elif young > 700:
        gc.collect(2 if old > 10 else 1 if middle > 10 else 0)


@cache
def _log_to(path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(path, maxBytes=1_000_000, backupCount=1, encoding="utf-8")
    except OSError:  # Errors go to the terminal then.
        return
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    logging.getLogger("crafem").addHandler(handler)
