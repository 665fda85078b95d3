"""The exports of `crafem run` that are drawn. They alone load matplotlib."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from crafem_gui.figures.convergence import convergence_chart
from crafem_gui.figures.displays import FOLLOW_PHASE, named_display
from crafem_gui.figures.frames import GrowingPlot, level_frames, phase_slides
from crafem_gui.figures.layers import panes_with_layers
from crafem_gui.figures.naming import as_chosen
from crafem_gui.figures.readings import profile_chart
from crafem_gui.figures.scene import Scenes
from crafem_gui.printing.animation import save_animation
from crafem_gui.printing.output import save_figure, save_slides
from crafem_gui.printing.page import SLIDE, Page
from solver_core import Level, Run
from solver_core.files.write.pieces import Progress
from solver_core.problem.equation import Equation
from solver_core.runs.figure_settings import MESH_VIEW, FigureSettings, LegendPlace
from solver_core.runs.view import View
from solver_core.values.arrays import Line

_FIGURE_SIZE, _FRAME_SIZE = (560, 440), (720, 540)
_SIZE_WITH_PLOT = (960, 480)
_RESOLUTION = 3.0
_FONT_SIZE = 10.0
_FIGURE_OF_KIND = {"mesh": MESH_VIEW, "plot": "convergence", "line": "cut-line"}
"""The keys under which the window saves the choices for the same figures"""


class Drawing:
    def __init__(
        self, options: Namespace, equation: Equation, settings: FigureSettings, view: View
    ) -> None:
        """Refuses now what would fail after the run. Options override the project's `settings`."""
        self._settings, self._quantity = settings, view.cut_quantity
        self._legend: LegendPlace | None = options.legend
        self._size: tuple[int, int] | None = options.size
        self._still = named_display(options.show or "mesh", equation, view.contours)
        self._moving = named_display(options.show or "marks", equation, view.contours)
        self._phases = self._still.scenes if options.show else _each_phase
        self._has_plot = bool(options.with_plot)
        self._font_size: float | None = options.font_size
        self._frame = Page(
            self._size or _FRAME_SIZE,
            options.font_size or _FONT_SIZE,
            trim=self._size is None,
            font=options.font or settings.font,
            legend=self._legend or "auto",
        )

    def save(
        self, kind: str, path: Path, run: Run, last: Level, line: Line | None, progress: Progress
    ) -> str:
        """For the option --export-`kind`. Returns a remark."""
        plot = GrowingPlot.of(run, (), self._settings.of("convergence")) if self._has_plot else None
        if kind == "animation":
            page = replace(self._frame, size=self._size or _SIZE_WITH_PLOT) if plot else self._frame
            return save_animation(
                level_frames(run, self._moving.scenes, progress, plot), path, page
            )
        if kind == "slides":
            page = replace(
                self._frame,
                size=self._size or SLIDE.size,
                font_size=self._font_size or SLIDE.font_size,
                resolution=_RESOLUTION,
            )
            return save_slides(phase_slides(run, self._phases, progress, plot), path, page)
        choices = self._settings.of(_FIGURE_OF_KIND[kind])
        if kind == "mesh":
            figure = as_chosen(self._still.scenes(last), choices)
        else:
            figure = as_chosen(
                profile_chart(last, line, self._quantity) if line else convergence_chart(run),
                choices,
            )
        # A PNG has just the pixels that were asked for. Other images are as sharp as they may be.
        size = self._size or _FIGURE_SIZE
        is_exact = self._size is not None and path.suffix.lower() == ".png"
        resolution = 1.0 if is_exact else max(1.0, min(_RESOLUTION, 6000 / max(size)))
        page = replace(
            self._frame, size=size, resolution=resolution, legend=self._legend or choices.legend
        )
        return save_figure(figure, path, replace(page, insists=self._size is not None))


def _each_phase(level: Level) -> Scenes:
    """As a new window shows it."""
    return panes_with_layers(level, FOLLOW_PHASE.scenes(level), View().layers, View().contours)
