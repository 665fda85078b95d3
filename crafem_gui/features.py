"""The features of the window. Their order is that of tabs, sections and menu entries."""

from collections.abc import Callable

from crafem_gui.compare import feature as compare
from crafem_gui.data import feature as data
from crafem_gui.data import totals
from crafem_gui.drawing import feature as drawing
from crafem_gui.export import feature as export
from crafem_gui.help import feature as help_
from crafem_gui.lecture import feature as lecture
from crafem_gui.marking import feature as marking
from crafem_gui.projects import feature as projects
from crafem_gui.running import feature as running
from crafem_gui.theory import feature as theory
from crafem_gui.viewing import install_view_commands
from crafem_gui.workbench import Workbench

FEATURES: tuple[Callable[[Workbench], None], ...] = (
    projects.install,
    install_view_commands,
    running.install,
    drawing.install,
    data.install,
    marking.install,
    totals.install,
    compare.install,
    theory.install,
    export.install,
    lecture.install,
    help_.install,
)
