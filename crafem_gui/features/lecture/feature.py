"""Adds the presentation mode and the tour."""

from crafem_gui.features.lecture.presentation import KEY, Presentation
from crafem_gui.features.lecture.tour import Tour
from crafem_gui.shell.commands import Command
from crafem_gui.shell.workbench import Workbench


def install(bench: Workbench) -> None:
    presentation, tour = Presentation(bench), Tour(bench)
    bench.commands.add(
        Command(
            KEY,
            "Prese&nt",
            "Full screen with large type and thick lines; PageDown and PageUp step, Esc leaves",
            presentation.toggle,
            "lecture",
            shortcuts=("F5",),
            icon="present",
            caption=lambda: "Leave" if presentation.is_on else "Present",
            checked=lambda: presentation.is_on,
        ),
        Command(
            "help.tour",
            "Take the &tour",
            "The method in two minutes, on the L-shape",
            tour.start,
            "help",
        ),
    )
    tour.offer()
