"""The animations and the slides that the present work offers, with the present zoom."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from crafem_gui.figures.displays import FOLLOW_PHASE
from crafem_gui.figures.frames import (
    Frame,
    GrowingPlot,
    Painter,
    level_frame,
    level_frames,
    phase_slide,
    phase_slides,
)
from crafem_gui.figures.scene import Look, Scene, Scenes
from crafem_gui.model.films import Film, FilmMaker
from crafem_gui.printing.page import Figure
from crafem_gui.shell.workbench import Workbench
from solver_core import Run
from solver_core.level import Level, Phase, rewound

LEVELS, PHASES = "levels", "phases"


def films(bench: Workbench, run: Run, level: Level) -> dict[str, Film]:
    """Return the animation of all levels, and those that the features offer for `level`."""
    paint = _with_zoom(bench, bench.stage.painter())
    # After REFINE the picture is of the next level's mesh, which the last level lacks.
    follows_phase = bench.stage.chosen == FOLLOW_PHASE.key
    phase = min(level.phase, Phase.MARK) if follows_phase else Phase.MARK

    def show(level: Level) -> Scenes:
        return paint(rewound(level, phase))

    def film(plot: GrowingPlot | None) -> Film:
        still = partial(level_frame, level, show, plot)
        frames = partial(level_frames, run, show, plot=plot)
        return Film("All levels, in the present view", LEVELS, still, frames)

    return {LEVELS: _with_plot(bench, run, film)} | _of_features(bench, bench.films, level)


def decks(bench: Workbench, run: Run, level: Level) -> dict[str, Film]:
    """Return the slides of the run's phases, if any, and those that features offer for `level`."""
    show = _with_zoom(
        bench, bench.stage.painter_of(replace(bench.document.view, show=FOLLOW_PHASE.key))
    )

    def film(plot: GrowingPlot | None) -> Film:
        def still() -> Frame:
            return phase_slide(level if level.phase else run.level_at(0), show, plot)

        frames = partial(phase_slides, run, show, plot=plot)
        return Film("Each phase of each level", PHASES, still, frames)

    own = {PHASES: _with_plot(bench, run, film)} if run.rows else {}
    return own | _of_features(bench, bench.decks, level)


def _with_zoom(bench: Workbench, paint: Painter) -> Painter:
    looks = [view.look.held() for view in bench.canvas.views]
    return lambda level: tuple(map(Look.applied, looks, paint(level)))


def _with_plot(bench: Workbench, run: Run, film: Callable[[GrowingPlot | None], Film]) -> Film:
    document = bench.document
    plot = GrowingPlot.of(run, document.kept_beside(run), document.figures.of("convergence"))
    return replace(film(None), beside_plot=film(plot))


def _of_features(
    bench: Workbench, makers: Mapping[str, FilmMaker], level: Level
) -> dict[str, Film]:
    look = bench.canvas.view.look.held()

    def seen(figure: Figure) -> Figure:
        if isinstance(figure, Frame):
            return replace(figure, scenes=tuple(map(look.applied, figure.scenes)))
        return look.applied(figure) if isinstance(figure, Scene) else figure

    def zoomed(film: Film) -> Film:
        if film.has_own_zoom:
            return film
        return replace(
            film,
            figure=lambda: seen(film.figure()),
            frames=lambda progress: map(seen, film.frames(progress)),
            beside_plot=film.beside_plot and zoomed(film.beside_plot),
        )

    return {key: zoomed(film) for key, make in makers.items() if (film := make(level))}
