"""What the window can export as a figure or an animation, taken as it is now."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

from crafem_gui.export.frames import level_frame, level_frames
from crafem_gui.figures.output import Figure
from crafem_gui.figures.scene import Scene
from crafem_gui.marking.frames import walkthrough_scenes
from crafem_gui.model.plots import Plot
from crafem_gui.model.stage import Scenes
from crafem_gui.pictures.displays import FOLLOW_PHASE
from crafem_gui.workbench import Workbench
from solver_core.files.write.pieces import Progress, no_progress
from solver_core.history import Run
from solver_core.level import Level, Phase, rewound

VIEW, LEVELS, MARKING = "view", "levels", "marking"
_MOST_MARKING_FRAMES = 200


@dataclass(frozen=True)
class Subject:
    """Its functions run on a worker."""

    title: str
    stem: str
    """For the name of the file"""
    figure: Callable[[], Figure]


@dataclass(frozen=True)
class Film(Subject):
    """`figure` is one of its frames."""

    frames: Callable[[Progress], Iterator[Figure]]


def plot_key(plot: Plot) -> str:
    return f"plot:{plot.key}"


def view_subject(bench: Workbench) -> Subject:
    scenes = bench.canvas.shown_scenes()
    return Subject("The mesh view", "view", lambda: scenes)


def plot_subject(plot: Plot) -> Subject:
    """Without the ring around the level on show, which means nothing on paper."""
    chart = replace(plot.chart(), highlights=())
    return Subject(f"Plot: {plot.title}", plot.key, lambda: chart)


def figure_subjects(bench: Workbench) -> dict[str, Subject]:
    plots = {plot_key(plot): plot_subject(plot) for plot in bench.plots.by_key.values()}
    return {VIEW: view_subject(bench)} | plots


def films(bench: Workbench, run: Run, level: Level) -> dict[str, Film]:
    """The levels; and the marking of `level`, if that has been estimated."""
    found = {LEVELS: _levels_film(bench, run, level)}
    if level.phase >= Phase.ESTIMATE and not level.estimate.is_exact:
        found[MARKING] = _marking_film(bench, level)
    return found


def _as_seen(bench: Workbench) -> Callable[[Scene], Scene]:
    """Gives a scene the view's zoom and rotation."""
    view = bench.canvas.view
    shown, is_zoomed = view.shown_scene(), view.viewport != view.scene.home
    return lambda scene: replace(
        scene,
        viewport=shown.viewport if is_zoomed else scene.viewport,
        camera=scene.camera and (shown.camera or scene.camera),
    )


def _levels_film(bench: Workbench, run: Run, shown: Level) -> Film:
    paint, as_seen = bench.stage.painter(), _as_seen(bench)
    # After REFINE the picture is of the next level's mesh, which the last level lacks.
    follows_phase = bench.stage.chosen == FOLLOW_PHASE.key
    phase = min(shown.phase, Phase.MARK) if follows_phase else Phase.MARK

    def show(level: Level) -> Scenes:
        return tuple(map(as_seen, paint(rewound(level, phase))))

    return Film(
        "All levels, in the present view",
        "levels",
        lambda: level_frame(shown, show),
        lambda progress: level_frames(run, show, progress),
    )


def _marking_film(bench: Workbench, level: Level) -> Film:
    strategy, as_seen = bench.document.strategy, _as_seen(bench)

    def frames(progress: Progress) -> Iterator[Scene]:
        for index, scene in enumerate(walkthrough_scenes(level, strategy, _MOST_MARKING_FRAMES), 1):
            yield as_seen(scene)
            progress(index / min(_MOST_MARKING_FRAMES, level.mesh.n_edges + 2))

    return Film(
        f"The marking of level {level.index}, step by step",
        f"marking-{level.index}",
        lambda: list(islice(frames(no_progress), 2))[-1],
        frames,
    )
