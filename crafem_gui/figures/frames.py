"""The levels of a run as the frames of an animation."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from crafem_gui.figures.scene import Scenes
from solver_core import Level, Run
from solver_core.files.write.pieces import Progress
from solver_core.files.write.series import levels_with_progress


def level_frame(level: Level, show: Callable[[Level], Scenes]) -> Scenes:
    """The scenes of `show`, headed by the level and its size."""
    title = f"Level {level.index} · {level.dofs:,} DOFs"
    return tuple(replace(scene, title=title) for scene in show(level))


def level_frames(run: Run, show: Callable[[Level], Scenes], progress: Progress) -> Iterator[Scenes]:
    return (level_frame(level, show) for level in levels_with_progress(run, progress))
