"""REFINE in four stages, as scenes and sentences."""

from dataclasses import dataclass

import numpy as np

from crafem_gui.figures.chains import forcing_arrows, has_room_for_stroke, refinement_strokes
from crafem_gui.figures.displays import marks_scene
from crafem_gui.figures.scene import Edges, Layer, Scene, Segments, Triangles
from crafem_gui.figures.sentences import counted
from solver_core.level import Level
from solver_core.mark.bisections import Bisections, bisections_of

STAGES = ("Marked", "Closure", "First cuts", "Second cuts")
MARKED, CLOSURE, FIRST, SECOND = range(len(STAGES))

_MOST_ARROWS = 400


@dataclass(frozen=True, eq=False)
class Refining:
    level: Level
    cuts: Bisections
    counts: tuple[int, ...]
    """The triangles that end in 1, 2, 3 and 4 pieces"""
    n_bisected: int


def refining_of(level: Level) -> Refining:
    edges = np.flatnonzero(level.marks.bisected)
    cuts = bisections_of(level.mesh, edges)
    whole = level.mesh.n_triangles - len(cuts.triangles)
    counts = np.bincount(cuts.children, minlength=5)[2:].tolist()
    return Refining(level, cuts, (whole, *counts), len(edges))


def stage_scene(refining: Refining, stage: int, em: float) -> Scene:
    """`em` is the font size as a length in the plane."""
    mesh, marks, cuts = refining.level.mesh, refining.level.marks, refining.cuts
    is_uncut = np.ones(mesh.n_triangles, dtype=bool)
    is_uncut[cuts.triangles] = stage < FIRST
    is_shown = is_uncut & has_room_for_stroke(mesh.areas, em)
    corners = mesh.points[mesh.triangles[is_shown]]
    if stage >= FIRST:
        corners = np.concatenate([corners, cuts.halves if stage == FIRST else cuts.pieces])
    layers: list[Layer] = []
    if stage >= CLOSURE:
        name = "to be cut" if stage == CLOSURE else ""
        layers.append(Triangles(cuts.triangles, colour="closure", opacity=0.08, label=name))
    layers.append(refinement_strokes(corners, em))
    if stage == MARKED:
        layers += marks_scene(refining.level).layers[1:]
    elif stage == CLOSURE:
        layers += marks_scene(refining.level).layers
        edges = np.flatnonzero(marks.bisected)
        edges = edges[np.hypot(*mesh.edge_vectors(edges).T) >= 2 * em]
        if 0 < len(edges) <= _MOST_ARROWS:
            layers.append(forcing_arrows(mesh, edges, em / 2))
    else:
        bisected = np.flatnonzero(marks.bisected)
        width = 2.5 if len(cuts.first) <= _MOST_ARROWS else 1.2
        layers += [
            Edges(bisected, colour="closure", width=1.6, dash="dashed", label="bisected"),
            Segments(cuts.first, colour="new_edge", width=width, label="first cuts"),
        ]
        second = Segments(cuts.second, colour="highlight", width=width, label="second cuts")
        layers += [second] if stage == SECOND else []
    return Scene(mesh, layers=tuple(layers))


def stage_sentence(refining: Refining, stage: int) -> str:
    cuts, level = refining.cuts, refining.level
    marked, triangles = len(level.marks.marked), level.mesh.n_triangles
    return (
        f"{counted(marked, 'edge')} must be bisected. But a triangle can only be cut through its "
        "refinement edge, the one with the short stroke beside it.",
        "So each edge forces the refinement edges of its triangles, and those force others: "
        f"the closure adds {counted(refining.n_bisected - marked, 'edge')}.",
        f"Each triangle with such an edge is halved ({len(cuts.first):,}). In each half, "
        "the edge opposite the new vertex is the next refinement edge.",
        f"Halves that still have an edge to bisect are cut again ({len(cuts.second):,}). No node "
        f"hangs, and {triangles:,} triangles have become {triangles + cuts.count:,}.",
    )[stage]
