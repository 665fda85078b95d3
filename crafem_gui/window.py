"""The main window, which only wires models, panels and features together."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import QMainWindow, QToolBar

from crafem_gui.features.compare import feature as compare
from crafem_gui.features.data import feature as data
from crafem_gui.features.drawing import feature as drawing
from crafem_gui.features.export import feature as export
from crafem_gui.features.help import feature as help_
from crafem_gui.features.lecture import feature as lecture
from crafem_gui.features.marking import feature as marking
from crafem_gui.features.projects import feature as projects
from crafem_gui.features.reading import feature as reading
from crafem_gui.features.running import feature as running
from crafem_gui.features.theory import feature as theory
from crafem_gui.model.signals import connect
from crafem_gui.shell import controls as ui
from crafem_gui.shell.keyboard import Keyboard
from crafem_gui.shell.look import dress, icon
from crafem_gui.shell.menus import add_context_menus, build_menus
from crafem_gui.shell.panels.status import StatusBar
from crafem_gui.shell.view_commands import install_view_commands
from crafem_gui.shell.workbench import Workbench

_SIZE = (1280, 720)
FEATURES: tuple[Callable[[Workbench], None], ...] = (
    projects.install,
    install_view_commands,
    running.install,
    drawing.install,
    data.install,
    marking.install,
    reading.install,
    compare.install,
    theory.install,
    export.install,
    lecture.install,
    help_.install,
)
"""Their order is that of tabs, sections and menu entries."""


class MainWindow(QMainWindow):
    """`state_folder` holds the copies that bring unsaved work back after a crash."""

    closed = Signal()

    def __init__(self, settings: QSettings, state_folder: Path) -> None:
        super().__init__()
        self.bench = bench = Workbench(self, settings, state_folder)
        self._dress()
        self.setCentralWidget(bench.workspace)
        self.setStatusBar(StatusBar(bench))
        self.setWindowIcon(icon("crafem"))
        self.setAcceptDrops(True)
        self._connect()
        for install in FEATURES:
            install(bench)
        bench.commands.refresh()
        build_menus(self, bench.commands, bench.appearance)
        add_context_menus(bench)
        self._order_tabbing()
        self._restore()
        self._show_title()
        bench.canvas.setFocus()

    @property
    def is_settled(self) -> bool:
        """Whether all work is done and on screen."""
        bench = self.bench
        is_idle = bench.jobs.is_idle and not bench.runner.is_busy
        return is_idle and bench.canvas.is_up_to_date and bench.workspace.plot.is_up_to_date

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Not a shortcut, so that a tool or a field gets Escape first.
        if event.key() == Qt.Key.Key_Escape:
            self.bench.canvas.escape()
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if paths:
            event.acceptProposedAction()
            self.bench.files.open_path(paths[0])

    def closeEvent(self, event: QCloseEvent) -> None:
        bench = self.bench
        bench.commands.about_to_run.emit()
        if not bench.files.may_close(self.close):
            event.ignore()
            return
        if not self.isFullScreen():
            bench.settings.setValue("geometry", self.saveGeometry())
            bench.workspace.store(bench.settings)
        bench.settings.sync()
        self.hide()
        bench.jobs.shut_down()
        for view in bench.canvas.views:
            view.close()
        bench.files.recovery.end()
        self.closed.emit()

    def _connect(self) -> None:
        bench, document = self.bench, self.bench.document
        bench.appearance.changed.connect(self._dress)
        bench.commands.about_to_run.connect(Keyboard(self, bench.canvas).finish_typing)
        connect(bench.notices.report, bench.jobs.failed, bench.runner.failed)
        bench.canvas.entered.connect(bench.notices.dismiss_passing)
        connect(self._order_tabbing, bench.canvas.mode_changed, bench.notices.changed)
        bench.workspace.rearranged.connect(self._order_tabbing)
        document.status_changed.connect(self._show_title)
        for slot in (bench.canvas.leave, bench.canvas.forget_look, bench.plots.fit_all):
            document.loaded.connect(slot)
        refresh = bench.commands.refresh_soon
        connect(refresh, document.edited, document.prepared, document.settings_changed)
        connect(refresh, document.kept_changed, document.view_changed)
        connect(refresh, bench.runner.changed, bench.runner.activity_changed)
        connect(refresh, bench.stage.displays_changed, bench.canvas.mode_changed)
        connect(refresh, bench.plots.changed, bench.plots.zoom_changed)

    def _order_tabbing(self) -> None:
        ui.order_tabbing(*self.findChildren(QToolBar), self.bench.workspace)

    def _restore(self) -> None:
        geometry = self.bench.settings.value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            room = self.screen().availableSize()
            is_roomy = room.width() >= 1600 and room.height() >= 1000
            self.resize(*((1500, 900) if is_roomy else _SIZE))
            if room.width() < _SIZE[0] + 20 or room.height() < _SIZE[1] + 50:  # Mind the frame.
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self.bench.workspace.restore(self.bench.settings)

    def _dress(self) -> None:
        dress(self, self.bench.appearance.style)

    def _show_title(self) -> None:
        document = self.bench.document
        name = document.name.replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*] – CRAFEM")
        self.setWindowModified(document.is_modified)
