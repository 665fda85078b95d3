"""The step of the walk and the pinned edge, as parts of a saved place."""

from dataclasses import replace
from functools import partial

from crafem_gui.features.marking.frames import moment_slide
from crafem_gui.features.marking.inspector import EDGE_NAME, Inspector
from crafem_gui.features.marking.moments import Moment, walked_passes
from crafem_gui.features.marking.walk import Walk, walked_strategy
from crafem_gui.features.marking.wording import edge_sentence
from crafem_gui.figures.chains import edge_layers
from crafem_gui.figures.frames import Frame
from solver_core import Level, Phase, Strategy
from solver_core.mark.bisections import bisections_of
from solver_core.mark.passes import chain_of
from solver_core.runs.place import Place


class MarkingKeeper:
    def __init__(self, walk: Walk, inspector: Inspector) -> None:
        self._walk, self._inspector = walk, inspector

    def noted(self, place: Place) -> Place:
        step = self._walk.present_step if place.phase == "mark" else None
        return replace(place, walk=step, edge=self._inspector.pinned)

    def restore(self, place: Place) -> None:
        self._inspector.pin_in_next_picture(place.edge)
        if place.walk:
            self._walk.enter_at(place.walk)

    def drawn(self, place: Place, level: Level, strategy: Strategy, frame: Frame) -> Frame:
        mesh = level.mesh
        if place.walk and not level.estimate.is_exact:
            passes = walked_passes(level, walked_strategy(level, strategy))
            slide = moment_slide(Moment.at(passes, place.walk), has_plot=frame.chart is not None)
            return replace(slide, heading=frame.heading, is_split=frame.is_split)
        has_edge = place.edge is not None and place.edge < mesh.n_edges
        if not (has_edge and level.phase >= Phase.ESTIMATE and frame.scenes[0].mesh is mesh):
            return frame
        chain = chain_of(mesh, level.estimate, place.edge or 0)
        cuts, has_colours = bisections_of(mesh, chain.edges), frame.scenes[0].field is not None
        overlay = partial(edge_layers, mesh, chain, cuts, name=EDGE_NAME, veiled=has_colours)
        return replace(frame, overlay=overlay, caption=edge_sentence(chain, cuts.count))
