"""The exports of `crafem run` that are drawn. They alone load matplotlib."""

from argparse import Namespace
from pathlib import Path

from crafem_gui.figures.convergence import convergence_chart
from crafem_gui.figures.displays import named_display
from crafem_gui.figures.frames import level_frames
from crafem_gui.figures.readings import profile_chart
from crafem_gui.printing.animation import save_animation
from crafem_gui.printing.output import save_figure
from crafem_gui.printing.page import Figure, Page
from solver_core import Level, Run
from solver_core.files.write.pieces import Progress
from solver_core.problem.equation import Equation
from solver_core.values.arrays import Line

_FIGURE_SIZE, _FRAME_SIZE = (560, 440), (720, 540)
_RESOLUTION = 3.0
_FONT_SIZE = 10.0


class Drawing:
    def __init__(self, options: Namespace, equation: Equation) -> None:
        """Refuses now what would fail after the run."""
        self._size: tuple[int, int] | None = options.size
        self._font_size: float = options.font_size or _FONT_SIZE
        self._still = named_display(options.show or "mesh", equation)
        self._moving = named_display(options.show or "marks", equation)
        self._frame = Page(self._size or _FRAME_SIZE, self._font_size, trim=self._size is None)

    def save(
        self, kind: str, path: Path, run: Run, last: Level, line: Line | None, progress: Progress
    ) -> str:
        """For the option --export-`kind`. Returns a remark."""
        if kind == "animation":
            frames = level_frames(run, self._moving.scenes, progress)
            return save_animation(frames, path, self._frame)
        if kind == "mesh":
            figure: Figure = self._still.scenes(last)
        else:
            figure = profile_chart(last, line) if line else convergence_chart(run)
        # A PNG has just the pixels that were asked for. Other images are as sharp as they may be.
        size = self._size or _FIGURE_SIZE
        is_exact = self._size is not None and path.suffix.lower() == ".png"
        resolution = 1.0 if is_exact else max(1.0, min(_RESOLUTION, 6000 / max(size)))
        page = Page(size, self._font_size, resolution, trim=self._size is None)
        return save_figure(figure, path, page)
