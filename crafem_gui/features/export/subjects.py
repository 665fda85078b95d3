"""What the window can export as a figure or an animation, taken as it is now."""

from dataclasses import replace

from crafem_gui.figures.displays import FOLLOW_PHASE
from crafem_gui.figures.frames import level_frame, level_frames
from crafem_gui.figures.scene import Look, Scene, Scenes
from crafem_gui.model.films import Film, Subject
from crafem_gui.model.plots import Plot
from crafem_gui.printing.page import Figure
from crafem_gui.shell.workbench import Workbench
from solver_core.history import Run
from solver_core.level import Level, Phase, rewound

VIEW, LEVELS = "view", "levels"


def plot_key(plot: Plot) -> str:
    return f"plot:{plot.key}"


def view_subject(bench: Workbench) -> Subject:
    scenes = bench.canvas.shown_scenes()
    return Subject("The mesh view", "view", lambda: scenes)


def plot_subject(bench: Workbench, plot: Plot) -> Subject:
    """Without the ring around the level on show, which means nothing on paper."""
    chart = replace(bench.plots.as_shown(plot), highlights=())
    return Subject(f"Plot: {plot.title}", plot.key, lambda: chart)


def figure_subjects(bench: Workbench) -> dict[str, Subject]:
    plots = {plot_key(plot): plot_subject(bench, plot) for plot in bench.plots.by_key.values()}
    return {VIEW: view_subject(bench)} | plots


def films(bench: Workbench, run: Run, level: Level) -> dict[str, Film]:
    """The levels, and what the features offer for `level`."""
    look = bench.canvas.view.look.held()

    def seen(figure: Figure) -> Figure:
        return look.applied(figure) if isinstance(figure, Scene) else figure

    def zoomed(film: Film) -> Film:
        frames = film.frames
        return Film(
            film.title, film.stem, lambda: seen(film.figure()), lambda p: map(seen, frames(p))
        )

    offered = {key: zoomed(film) for key, make in bench.films.items() if (film := make(level))}
    return {LEVELS: _levels_film(bench, run, level)} | offered


def _levels_film(bench: Workbench, run: Run, shown: Level) -> Film:
    paint, looks = bench.stage.painter(), [view.look.held() for view in bench.canvas.views]
    # After REFINE the picture is of the next level's mesh, which the last level lacks.
    follows_phase = bench.stage.chosen == FOLLOW_PHASE.key
    phase = min(shown.phase, Phase.MARK) if follows_phase else Phase.MARK

    def show(level: Level) -> Scenes:
        return tuple(map(Look.applied, looks, paint(rewound(level, phase))))

    return Film(
        "All levels, in the present view",
        "levels",
        lambda: level_frame(shown, show),
        lambda progress: level_frames(run, show, progress),
    )
