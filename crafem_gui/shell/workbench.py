"""What a feature gets to work with: the models, the commands, and places in the window.

Features also take from here the types that they hand to these.
"""

# ruff: noqa: F401
# mypy: implicit-reexport
from dataclasses import dataclass, field

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QMainWindow

from crafem_gui.model.appearance import Appearance
from crafem_gui.model.document import Document
from crafem_gui.model.films import FilmMaker
from crafem_gui.model.jobs import Jobs, Report
from crafem_gui.model.notices import Notice, Notices
from crafem_gui.model.plots import Plot, Plots
from crafem_gui.model.runner import Runner
from crafem_gui.model.signals import connect, timer
from crafem_gui.model.stage import Stage
from crafem_gui.shell.commands import Commands
from crafem_gui.shell.files import Files
from crafem_gui.shell.panels.canvas import Canvas, Mode
from crafem_gui.shell.panels.workspace import Workspace
from crafem_gui.views.tool import Pointer, Tool


@dataclass(frozen=True)
class Workbench:
    window: QMainWindow
    """The parent of dialogs, and of every `QObject` that a feature makes"""
    settings: QSettings
    appearance: Appearance
    jobs: Jobs
    document: Document
    runner: Runner
    stage: Stage
    plots: Plots
    notices: Notices
    files: Files
    commands: Commands
    canvas: Canvas
    workspace: Workspace
    films: dict[str, FilmMaker] = field(default_factory=dict)
    """Animations for the Export menu"""

    def show_level(self, index: int) -> None:
        """The user has picked a level, in a table or a plot."""
        self.canvas.leave()
        self.runner.show_level(index)
