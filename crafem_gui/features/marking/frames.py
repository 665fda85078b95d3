"""The walk through the marking loop as scenes, for the canvas, for animations and for slides."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from crafem_gui.features.marking.moments import Line, Moment, walked_passes
from crafem_gui.features.marking.walk_chart import walk_chart
from crafem_gui.features.marking.wording import moment_sentence, moment_title
from crafem_gui.figures.chains import chain_layers, letter_layers, midpoints, number_layers
from crafem_gui.figures.displays import mark_layers
from crafem_gui.figures.frames import Frame
from crafem_gui.figures.scene import Layer, Markers, Scene
from crafem_gui.model.films import Film
from crafem_gui.printing.page import Figure
from solver_core import Level, Phase, Strategy
from solver_core.files.write.pieces import Progress
from solver_core.mark.passes import Passes
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Ints

_EMS_ACROSS_A_FRAME = 36
_MOST_FRAMES = 200
_MOST_CROSSES = 400


def marking_film(level: Level, strategy: Strategy, asks: bool = False) -> Film | None:
    """Return the animation of the walk on `level`, with the μ and the order of `strategy`."""

    def beside_plot(moment: Moment) -> Frame:
        return replace(moment_slide(moment, has_plot=True), caption=None)

    return _film(level, strategy, asks, titled_scene, beside_plot)


def marking_deck(level: Level, strategy: Strategy, asks: bool) -> Film | None:
    """Return the walk on `level` as slides, like `marking_film`."""
    return _film(level, strategy, asks, moment_slide, partial(moment_slide, has_plot=True))


def _film(
    level: Level,
    strategy: Strategy,
    asks: bool,
    draw: Callable[[Moment], Figure],
    draw_with_plot: Callable[[Moment], Figure],
) -> Film | None:
    if level.phase < Phase.ESTIMATE or level.estimate.is_rounding:
        return None
    title, stem = f"The marking of level {level.index}, step by step", f"marking-{level.index}"
    moments = partial(shown_moments, level, strategy, _MOST_FRAMES, asks)

    def film(draw: Callable[[Moment], Figure]) -> Film:
        def frames(progress: Progress) -> Iterator[Figure]:
            for index, moment in enumerate(shown := moments(), 1):
                checkpoint()
                yield draw(moment)
                progress(index / len(shown))

        return Film(title, stem, lambda: draw(moments()[:2][-1]), frames)

    return replace(film(draw), beside_plot=film(draw_with_plot))


def shown_moments(level: Level, strategy: Strategy, limit: int, asks: bool = False) -> list[Moment]:
    """Return the start, the verdict of each pass and the end: at most `limit` moments.

    `level` must have been estimated. The strategy is the modified maximum, with the μ and the
    order of `strategy`. If it `asks`, each verdict follows its question.
    """
    passes = walked_passes(level, strategy)
    start = Moment(passes, asks=asks)
    moments = [start]
    for index in _shown_passes(passes, (limit - 2) // (1 + asks)).tolist():
        moments += [start.at_candidate(index)] * asks + [start.at_test(index)]
    moments += [start.at_end()] * bool(passes.count)
    return moments[max(0, len(moments) - limit) :]


def moment_slide(moment: Moment, *, has_plot: bool = False) -> Frame:
    return Frame(
        (sets_scene(moment.passes, moment.done),),
        moment_title(moment),
        moment_sentence(moment),
        chart=walk_chart(moment) if has_plot else None,
        overlay=partial(candidate_layers, moment),
    )


def titled_scene(moment: Moment) -> Scene:
    scene = sets_scene(moment.passes, moment.done)
    em = max(scene.home.width, scene.home.height) / _EMS_ACROSS_A_FRAME
    return replace(scene.under(*candidate_layers(moment, em)), title=moment_title(moment))


def sets_scene(passes: Passes, done: int) -> Scene:
    """Draw M and M̃ after `done` passes.

    While they are few, edges that left C unmarked get a cross.
    """
    is_covered = passes.covered(done)
    passed = np.flatnonzero(~passes.candidates(done) & ~is_covered)
    layers: list[Layer] = [*mark_layers(passes.marked(done), is_covered)]
    if 0 < len(passed) <= _MOST_CROSSES and done < passes.count:
        middles = midpoints(passes.mesh, passed)
        layers.append(Markers(middles, "cross", 7, colour="muted", label="passed over"))
    return Scene(passes.mesh, layers=tuple(layers))


def candidate_layers(moment: Moment, em: float) -> list[Layer]:
    """Draw the candidate's ref'd set, or at first all indicators.

    `em` is the font size in the plane.
    """
    passes, chain = moment.passes, moment.chain
    if moment.line == Line.START:
        return number_layers(passes.mesh, passes.estimate.indicator_squared.round(1), em)
    if chain is None:
        return []
    if moment.line == Line.UPDATE:
        return letter_layers(passes.mesh, chain, em)
    return chain_layers(passes.mesh, chain, em, "S adds")


def _shown_passes(passes: Passes, most: int) -> Ints:
    """Choose at most `most` passes to show.

    If not all fit, the passes after the last mark are dropped first, and then the rejections.
    """
    accepted = passes.trace.accepted
    useful = int(np.flatnonzero(accepted).max(initial=-1)) + 1
    if useful <= most or most <= 0:
        return np.arange(min(passes.count, most))
    marks, rejections = np.flatnonzero(accepted), np.flatnonzero(~accepted[:useful])
    shown = _spread(marks, most - min(len(rejections), most // 4))
    return np.union1d(shown, _spread(rejections, most - len(shown)))


def _spread(items: Ints, most: int) -> Ints:
    """Pick at most `most` of `items`, evenly from the first to the last."""
    return items.take(np.linspace(0, len(items) - 1, min(len(items), most)).round().astype(int))
