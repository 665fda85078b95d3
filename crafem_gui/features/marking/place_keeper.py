"""The walk, the cuts, the overlay of strategies and the pinned edge, as parts of a saved place."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from crafem_gui.features.marking.frames import moment_slide
from crafem_gui.features.marking.inspector import EDGE_NAME, Inspector
from crafem_gui.features.marking.moments import Moment, walked_passes
from crafem_gui.features.marking.strategies import SENTENCE, Strategies, overlay_scene
from crafem_gui.features.marking.walk import Walk, walked_strategy
from crafem_gui.features.marking.watch_refine import (
    WatchRefine,
    refining_of,
    stage_scene,
    stage_sentence,
)
from crafem_gui.features.marking.wording import edge_sentence
from crafem_gui.figures.chains import edge_layers
from crafem_gui.figures.frames import Frame
from crafem_gui.figures.scene import Scene
from solver_core import Level, Phase, Strategy
from solver_core.mark.bisections import bisections_of
from solver_core.mark.outcomes import outcomes_of
from solver_core.mark.passes import chain_of
from solver_core.runs.place import Place


@dataclass(frozen=True)
class MarkingKeeper:
    walk: Walk
    cuts: WatchRefine
    strategies: Strategies
    inspector: Inspector

    def noted(self, place: Place) -> Place:
        """Return `place` with the walk, the cuts, the overlay of strategies and the pinned edge.

        A task that still waits for its level is left out.
        """
        if place.phase == "mark":
            place = replace(place, walk=self.walk.present_step, cuts=self.cuts.present_stage)
        if place.phase in ("estimate", "mark"):
            place = replace(place, strategies=self.strategies.present_overlay)
        return replace(place, edge=self.inspector.pinned)

    def restore(self, place: Place) -> None:
        self.inspector.pin_in_next_picture(place.edge)
        if place.walk:
            self.walk.enter_at(place.walk)
        elif place.cuts is not None:
            self.cuts.enter_at(place.cuts)
        elif place.strategies:
            self.strategies.enter_at(place.strategies)

    def drawn(self, place: Place, level: Level, strategy: Strategy, frame: Frame) -> Frame:
        def showing(build: Callable[[float], Scene], caption: str) -> Frame:
            return replace(
                frame,
                scenes=(Scene(mesh),),
                overlay=lambda em: [*build(em).layers],
                caption=caption,
            )

        mesh = level.mesh
        if level.phase < Phase.ESTIMATE or (place.has_task and level.estimate.is_rounding):
            return frame
        if place.walk:
            passes = walked_passes(level, walked_strategy(level, strategy))
            slide = moment_slide(Moment.at(passes, place.walk), has_plot=frame.chart is not None)
            return replace(slide, heading=frame.heading, is_split=frame.is_split)
        if place.cuts is not None:
            refining = refining_of(level)
            return showing(
                partial(stage_scene, refining, place.cuts), stage_sentence(refining, place.cuts)
            )
        if chosen := place.strategies:
            outcomes = outcomes_of(mesh, level.estimate, strategy)
            build = partial(
                overlay_scene, mesh, outcomes, chosen.names, with_closure=chosen.with_forced
            )
            return showing(build, SENTENCE)
        if place.edge is None or place.edge >= mesh.n_edges or frame.scenes[0].mesh is not mesh:
            return frame
        chain = chain_of(mesh, level.estimate, place.edge)
        cuts, has_colours = bisections_of(mesh, chain.edges), frame.scenes[0].field is not None
        overlay = partial(edge_layers, mesh, chain, cuts, name=EDGE_NAME, veiled=has_colours)
        return replace(frame, overlay=overlay, caption=edge_sentence(chain, cuts.count))
