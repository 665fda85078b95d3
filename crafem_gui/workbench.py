"""What a feature gets to work with: the models, the commands, and places in the window."""

from dataclasses import dataclass

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QMainWindow

from crafem_gui.commands import Commands
from crafem_gui.model.appearance import Appearance
from crafem_gui.model.document import Document
from crafem_gui.model.jobs import Jobs
from crafem_gui.model.notices import Notices
from crafem_gui.model.plots import Plots
from crafem_gui.model.runner import Runner
from crafem_gui.model.stage import Stage
from crafem_gui.panels.canvas import Canvas
from crafem_gui.panels.workspace import Workspace
from crafem_gui.projects.files import Files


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
