"""Figures and animations that features offer for export."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from crafem_gui.printing.page import Figure
from solver_core import Level
from solver_core.files.write.pieces import Progress


@dataclass(frozen=True)
class Film:
    """Its functions run on a worker."""

    title: str
    stem: str
    """For the name of the file"""
    figure: Callable[[], Figure]
    """One of its frames"""
    frames: Callable[[Progress], Iterator[Figure]]
    beside_plot: "Film | None" = None
    """The same with the plot beside the mesh, if it has one"""
    remark: str = ""
    """What the user should be told once it is written"""
    has_own_zoom: bool = False
    """If not, its frames get the zoom of the view."""


FilmMaker = Callable[[Level], Film | None]
"""The film of the level on show, if it has one."""
