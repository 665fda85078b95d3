"""The levels and the phases of a run, as the frames of an animation or as slides."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace

from crafem_gui.figures.chart import Chart
from crafem_gui.figures.convergence import convergence_chart, current_series
from crafem_gui.figures.naming import as_chosen
from crafem_gui.figures.scene import Camera, ColourRange, Layer, Look, Scenes, Viewport
from crafem_gui.figures.sentences import phase_sentence
from solver_core import Level, Phase, Run
from solver_core.files.write.pieces import Progress
from solver_core.files.write.series import levels_with_progress
from solver_core.level import rewound
from solver_core.runs.figure_settings import FigureChoices
from solver_core.runs.place import Place
from solver_core.runs.project import KeptRun
from solver_core.runs.view import View

Painter = Callable[[Level], Scenes]


@dataclass(frozen=True, eq=False)
class Frame:
    """One page of a series, in which each part has a fixed place."""

    scenes: Scenes
    """With none, the chart fills the page."""
    heading: str = ""
    caption: str | None = None
    """With None, no room is kept for one."""
    _: KW_ONLY
    chart: Chart | None = None
    """It stands beside the first scene, in place of a second one."""
    points_shown: tuple[int, ...] = ()
    """Of the chart's first series. Axes and legend are those of the whole chart."""
    is_split: bool = False
    """Whether the first scene keeps to its half even if the other is empty"""
    overlay: Callable[[float], list[Layer]] = lambda _: []
    """Over the first scene. It gets the font size as a length in the plane."""


@dataclass(frozen=True, eq=False)
class GrowingPlot:
    """The plot of a run, to be revealed level by level."""

    chart: Chart
    own_series: int
    """How many of the first series belong to the run"""

    @staticmethod
    def of(
        run: Run, kept: Sequence[KeptRun], choices: FigureChoices, abscissa: str = "dofs"
    ) -> "GrowingPlot":
        whole = convergence_chart(run, kept, abscissa)
        own = replace(whole, series=whole.series[: current_series(run, kept)])
        chart, own_chart = as_chosen(whole, choices), as_chosen(own, choices)
        assert isinstance(chart, Chart) and isinstance(own_chart, Chart)
        return GrowingPlot(chart, len(own_chart.series))

    def beside(self, frame: Frame, count: int) -> Frame:
        """Return `frame` with the plot, which shows the points of the first `count` levels."""
        return replace(frame, chart=self.chart, points_shown=(count,) * self.own_series)


def look_at(place: Place, view: View) -> Look:
    """Return the zoom, rotation and colour ranges that were saved."""
    return Look(
        view.zoom and Viewport(view.zoom[:2], *view.zoom[2:]),
        place.camera and Camera(*place.camera),
        tuple(ColourRange(c.label, (c.low, c.high), c.is_held) for c in place.colour_limits),
        place.axes,
    )


def level_frame(level: Level, show: Painter, plot: GrowingPlot | None = None) -> Scenes | Frame:
    """Return the scenes of `show`, headed by the level and its size."""
    if plot:
        return plot.beside(Frame(show(level), _heading(level)), level.index + 1)
    return tuple(replace(scene, title=_heading(level)) for scene in show(level))


def level_frames(
    run: Run, show: Painter, progress: Progress, plot: GrowingPlot | None = None
) -> Iterator[Scenes | Frame]:
    return (level_frame(level, show, plot) for level in levels_with_progress(run, progress))


def phase_slide(level: Level, show: Painter, plot: GrowingPlot | None = None) -> Frame:
    """Draw the level's last phase, with the sentence that says what it did."""
    heading = f"{level.phase.name} · {_heading(level)}"
    frame = Frame(show(level), heading, phase_sentence(level), is_split=level.equation.is_stokes)
    # A level gets its point from ESTIMATE.
    return plot.beside(frame, level.index + (level.phase >= Phase.ESTIMATE)) if plot else frame


def phase_slides(
    run: Run, show: Painter, progress: Progress, plot: GrowingPlot | None = None
) -> Iterator[Frame]:
    for level in levels_with_progress(run, progress):
        for phase in list(Phase)[Phase.SOLVE : level.phase + 1]:
            yield phase_slide(rewound(level, phase), show, plot)


def _heading(level: Level) -> str:
    return f"Level {level.index} · {level.dofs:,} DOFs"
