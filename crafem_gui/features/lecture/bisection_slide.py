"""The slide on newest-vertex bisection: one triangle and its descendants."""

import numpy as np

from crafem_gui.features.lecture.slide import Slide
from crafem_gui.figures.chains import refinement_strokes
from crafem_gui.figures.scene import Edges, Layer, Markers, Scene, Segments
from solver_core.mark.bisections import bisections_of
from solver_core.mesh.initial import initial_mesh
from solver_core.mesh.refine import refine
from solver_core.mesh.triangulation import NONE

GENERATIONS = 5
_CORNERS = ((0.3, 0.8), (0.0, 0.0), (1.0, 0.0))
"""Newest vertex first. It is scalene, so that a refinement edge is not always the longest."""


def bisection(generation: int) -> Slide:
    """Build the slide on which each triangle has been bisected `generation` times."""
    mesh = initial_mesh(_CORNERS, ((0, 1, 2),), keep_labelling=True)
    layers: list[Layer] = []
    for _ in range(generation):
        refinement = refine(mesh, np.unique(mesh.edges_of_triangle[:, 0]))
        mesh, cuts = refinement.mesh, np.flatnonzero(refinement.parent_of_edge == NONE)
        layers = [Edges(cuts, colour="new_edge", label="last cut")]
    coming = bisections_of(mesh, np.unique(mesh.edges_of_triangle[:, 0])).first
    newest = mesh.points[np.unique(mesh.triangles[:, 0])]
    layers += [
        Segments(coming, colour="new_edge", width=1.6, dash="dotted", label="next cut"),
        Markers(newest, size=13, colour="new_edge", label="newest vertex"),
    ]
    paragraphs = (
        "Each triangle has one <b>refinement edge</b>, shown by a stroke. A cut goes from the "
        "middle of that edge to the opposite corner.",
        "That middle is the <b>newest vertex</b> of both children. <b>A child’s refinement edge is "
        "the one opposite its newest vertex</b>: the side of its parent that it has kept whole.",
        "So at most four shapes ever occur. Free cutting would breed ever thinner slivers.",
    )
    corners = mesh.points[mesh.triangles]
    scene = Scene(mesh, layers=tuple(layers))
    return Slide(paragraphs, (scene,), overlay=lambda em: [refinement_strokes(corners, em)])
