"""What a user has chosen for the figures that a project exports."""

from dataclasses import dataclass, replace
from typing import Literal

from solver_core.values.records import Record

Font = Literal["sans", "serif"]
LegendPlace = Literal["auto", "inside", "below", "none"]
MESH_VIEW = "view"
"""The key of the mesh view. A plot has its own key."""


@dataclass(frozen=True)
class Renaming(Record):
    """It holds only where the figure says `old`, so it never comes to name something else."""

    old: str
    new: str


@dataclass(frozen=True)
class FigureChoices(Record):
    """The choices for the one figure whose key is `figure`."""

    figure: str
    legend: LegendPlace = "auto"
    hidden: tuple[str, ...] = ()
    """The curves or layers that are left out, by their original names"""
    names: tuple[Renaming, ...] = ()
    numbers: Literal["shown", "hidden"] = "shown"
    """Whether the legend gives the fitted slopes and the counts of edges"""
    x_label: Renaming | None = None
    y_label: Renaming | None = None


@dataclass(frozen=True)
class FigureSettings(Record):
    font: Font | None = None
    """None is serif for LaTeX source, and else sans."""
    choices: tuple[FigureChoices, ...] = ()

    def of(self, figure: str) -> FigureChoices:
        return next((item for item in self.choices if item.figure == figure), FigureChoices(figure))

    def with_choices(self, chosen: FigureChoices) -> "FigureSettings":
        """Replace the former choices for a figure by `chosen`. Defaults are not stored."""
        by_figure = {item.figure: item for item in (*self.choices, chosen)}
        kept = tuple(item for key, item in by_figure.items() if item != FigureChoices(key))
        return replace(self, choices=kept)
