"""The walk through the marking loop as scenes, for the canvas and for animations."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from crafem_gui.features.marking.moments import Line, Moment, walked_passes
from crafem_gui.features.marking.wording import moment_title
from crafem_gui.figures.chains import chain_layers, letter_layers, midpoints, number_layers
from crafem_gui.figures.displays import mark_layers
from crafem_gui.figures.scene import Layer, Markers, Scene
from crafem_gui.model.films import Film
from solver_core import Level, Phase, Strategy
from solver_core.files.write.pieces import Progress, no_progress
from solver_core.mark.passes import Passes
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Ints

_EMS_ACROSS_A_FRAME = 36
_MOST_FRAMES = 200
_MOST_CROSSES = 400


def marking_film(level: Level, strategy: Strategy) -> Film | None:
    if level.phase < Phase.ESTIMATE or level.estimate.is_exact:
        return None

    def frames(progress: Progress) -> Iterator[Scene]:
        for index, scene in enumerate(walkthrough_scenes(level, strategy, _MOST_FRAMES), 1):
            yield scene
            progress(index / min(_MOST_FRAMES, level.mesh.n_edges + 2))

    title, stem = f"The marking of level {level.index}, step by step", f"marking-{level.index}"
    return Film(title, stem, lambda: list(islice(frames(no_progress), 2))[-1], frames)


def walkthrough_scenes(level: Level, strategy: Strategy, limit: int) -> Iterator[Scene]:
    """The start, the verdict of each pass and the end, in at most `limit` titled frames.

    `level` must have been estimated. The strategy is the modified maximum, with the μ and the
    order of `strategy`.
    """
    passes = walked_passes(level, strategy)
    start = Moment(passes)
    verdicts = [start.at_test(index) for index in _shown_passes(passes, limit - 2).tolist()]
    moments = [start, *verdicts, start.at_end()] if passes.count else [start]
    for moment in moments[max(0, len(moments) - limit) :]:
        checkpoint()
        scene = sets_scene(passes, moment.done)
        em = max(scene.home.width, scene.home.height) / _EMS_ACROSS_A_FRAME
        yield replace(scene.under(*candidate_layers(moment, em)), title=moment_title(moment))


def sets_scene(passes: Passes, done: int) -> Scene:
    """M and M̃ after `done` passes. While they are few, edges that left C unmarked get a cross."""
    is_covered = passes.covered(done)
    passed = np.flatnonzero(~passes.candidates(done) & ~is_covered)
    layers: list[Layer] = [*mark_layers(passes.marked(done), is_covered)]
    if 0 < len(passed) <= _MOST_CROSSES and done < passes.count:
        middles = midpoints(passes.mesh, passed)
        layers.append(Markers(middles, "cross", 7, colour="muted", label="passed over"))
    return Scene(passes.mesh, layers=tuple(layers))


def candidate_layers(moment: Moment, em: float) -> list[Layer]:
    """The candidate's ref'd set, or at first all indicators. `em` is the font size in the plane."""
    passes, chain = moment.passes, moment.chain
    if moment.line == Line.START:
        return number_layers(passes.mesh, passes.estimate.indicator_squared.round(1), em)
    if chain is None:
        return []
    if moment.line == Line.UPDATE:
        return letter_layers(passes.mesh, chain, em)
    return chain_layers(passes.mesh, chain, em, "S adds")


def _shown_passes(passes: Passes, most: int) -> Ints:
    """All, if they fit. Else the passes after the last mark go first, and then the rejections."""
    accepted = passes.trace.accepted
    useful = int(np.flatnonzero(accepted).max(initial=-1)) + 1
    if useful <= most or most <= 0:
        return np.arange(min(passes.count, most))
    marks, rejections = np.flatnonzero(accepted), np.flatnonzero(~accepted[:useful])
    shown = _spread(marks, most - min(len(rejections), most // 4))
    return np.union1d(shown, _spread(rejections, most - len(shown)))


def _spread(items: Ints, most: int) -> Ints:
    """At most `most` of `items`, evenly from the first to the last."""
    return items.take(np.linspace(0, len(items) - 1, min(len(items), most)).round().astype(int))
