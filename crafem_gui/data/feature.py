"""Adds this feature to the window."""

from crafem_gui.workbench import Workbench


def install(bench: Workbench) -> None:
    pass
