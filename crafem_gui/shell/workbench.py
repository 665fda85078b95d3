"""What a feature gets to work with: the models, the commands, and places in the window.

Features also take from here the types that they hand to these.
"""

# ruff: noqa: F401
# mypy: implicit-reexport
from pathlib import Path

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
from crafem_gui.shell.panels.banner import Banner
from crafem_gui.shell.panels.canvas import Canvas, Mode
from crafem_gui.shell.panels.plot import PlotPanel
from crafem_gui.shell.panels.stage_bars import LevelBar, PhaseBar
from crafem_gui.shell.panels.workspace import Workspace
from crafem_gui.shell.places import Places
from crafem_gui.views.tool import Pointer, Tool


class Workbench:
    def __init__(self, window: QMainWindow, settings: QSettings, state_folder: Path) -> None:
        self.window = window
        """The parent of dialogs, and of every `QObject` that a feature makes"""
        self.settings, self.appearance = settings, Appearance(settings, window)
        self.jobs = jobs = Jobs(window)
        self.document = document = Document(jobs)
        self.notices, self.plots = Notices(window), Plots(window)
        self.runner = runner = Runner(document, jobs)
        self.stage = stage = Stage(document, runner, jobs)
        self.canvas = canvas = Canvas(stage, self.appearance)
        phases, levels = PhaseBar(runner, stage, canvas), LevelBar(document, runner, stage, canvas)
        plot = PlotPanel(self.plots, self.appearance)
        self.files = Files(window, settings, state_folder, document, runner, jobs, self.notices)
        self.commands = Commands(window, self.appearance)
        self.workspace = Workspace(phases, Banner(self.notices), canvas, levels, plot)
        self.places = Places(document, runner, stage, canvas, self.plots, self.workspace)
        self.films: dict[str, FilmMaker] = {}
        """Animations for the Export menu"""
        self.decks: dict[str, FilmMaker] = {}
        """The same for slides, whose frames are all `Frame`s"""

    def show_level(self, index: int) -> None:
        """Leave the canvas mode and show a level that the user has picked in a table or a plot."""
        self.canvas.leave()
        self.runner.show_level(index)
