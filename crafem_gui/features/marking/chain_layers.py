"""One ref'd set as layers: its edges, what forces what, and their indicators."""

from dataclasses import replace
from itertools import compress

import numpy as np

from crafem_gui.figures.scene import (
    Area,
    Arrows,
    Edges,
    Layer,
    Markers,
    Segments,
    Texts,
)
from crafem_gui.figures.sentences import number_text
from solver_core.arrays import Floats, Ints, Point
from solver_core.mark.bisections import Bisections, forcings
from solver_core.mark.passes import Chain
from solver_core.mesh.triangulation import Mesh

# The length of an edge, in multiples of the font size, from which on it has room:
_FOR_ARROW = 1.2
_FOR_LETTER = 3.0
_FOR_NUMBER = 4.5
_CHARACTER_WIDTH = 0.58
_LETTER_OFFSET = 1.8


def chain_layers(mesh: Mesh, chain: Chain, em: float, name: str) -> list[Layer]:
    """`em` is the font size as a length in the plane. `name` is the legend's for what is new."""
    lengths = np.hypot(*mesh.edge_vectors(chain.edges).T) / em
    middles, is_covered = midpoints(mesh, chain.edges), chain.is_covered
    width = float(np.clip(2 * np.median(lengths), 2.0, 4.5))
    layers: list[Layer] = [
        Edges(chain.edges[is_covered], colour="closure", width=width, dash="dashed"),
        Edges(chain.edges[~is_covered], colour="highlight", width=width, label=name),
        Edges(chain.edges[:1], colour="highlight", width=1.6 * width),
        forcing_arrows(mesh, chain.edges[lengths >= _FOR_ARROW], em),
    ]
    texts = [number_text(value) for value in chain.indicator_squared.tolist()]
    texts = [f"({text})" if old else text for text, old in zip(texts, is_covered, strict=True)]
    texts[0] = f"S: {texts[0]}"
    # Some of the numbers alone would not add up to the sum that the sentence gives.
    if lengths.min() >= _FOR_NUMBER and _are_apart(middles / em, texts):
        old, new = tuple(compress(texts, is_covered)), tuple(compress(texts, ~is_covered))
        layers.append(Texts(middles[is_covered], old, colour="closure"))
        layers.append(Texts(middles[~is_covered], new, colour="highlight"))
    elif lengths[0] >= _FOR_LETTER:
        layers.append(Texts(middles[:1], ("S",), colour="highlight"))
    else:
        offset = _beside_first(middles / em)
        layers += cursor_layers(mesh, chain.edge)
        layers.append(Texts(middles[:1], ("S",), colour="highlight", offset=offset))
    return layers


def _beside_first(places: Floats) -> Point:
    """The offset from the first place that is farthest from the others, lest it name one."""
    angles = np.pi / 4 * np.arange(1, 9)
    offsets = _LETTER_OFFSET * np.column_stack([np.cos(angles), np.sin(angles)])
    gaps = np.linalg.norm((places[0] + offsets)[:, None] - places[1:], axis=2)
    right, up = offsets[gaps.min(axis=1, initial=np.inf).argmax()].tolist()
    return right, up


def _are_apart(places: Floats, texts: list[str]) -> bool:
    """Whether texts at `places`, in multiples of the font size, leave room for arrows between."""
    half = _CHARACTER_WIDTH / 2 * np.array([len(text) for text in texts]) + 0.3
    across, up = np.abs(places[:, None] - places).transpose(2, 0, 1)
    is_apart = (across >= half[:, None] + half + 1) | (up >= 2.1) | np.eye(len(texts), dtype=bool)
    return bool(is_apart.all())


def cursor_layers(mesh: Mesh, edge: int) -> list[Layer]:
    """A ring around the middle of an edge."""
    return [Markers(midpoints(mesh, np.array([edge])), colour="highlight", shape="ring", size=24)]


def forcing_arrows(mesh: Mesh, edges: Ints, em: float) -> Arrows:
    """From midpoint to midpoint, short of the numbers that stand there."""
    pairs = forcings(mesh, edges)
    starts = midpoints(mesh, pairs[:, 0])
    along = midpoints(mesh, pairs[:, 1]) - starts
    gap = np.minimum(0.27, 1.5 * em / np.hypot(*along.T))[:, None]
    return Arrows(
        starts + gap * along, starts + (1 - gap) * along, colour="text", width=1.5, label="forces"
    )


def patch_layer(mesh: Mesh, cuts: Bisections) -> Area:
    """The triangles that a chain cuts."""
    return Area(tuple(mesh.points[mesh.triangles[cuts.triangles]]), colour="highlight", opacity=0.1)


def edge_layers(
    mesh: Mesh, chain: Chain, cuts: Bisections, em: float, name: str, *, veiled: bool
) -> list[Layer]:
    """A chain with the cuts that it causes. If `veiled`, it is cut out of the picture below."""
    patch = patch_layer(mesh, cuts)
    sides = mesh.points[mesh.edges[np.unique(mesh.edges_of_triangle[cuts.triangles])]]
    moat = float(np.clip(3 * np.hypot(*(sides[:, 1] - sides[:, 0]).T).max() / em, 4, 16))
    veil: list[Layer] = [
        replace(patch, colour="background", opacity=1.0),
        Segments(sides, colour="background", width=moat),
        Segments(sides, colour="mesh_line", width=0.9),
    ]
    ends = np.concatenate([cuts.first, cuts.second])
    lines = Segments(ends, colour="new_edge", width=1.8, dash="dotted", label="bisections")
    # Beside the legend of the picture below, the arrows have no room for an entry.
    above = [
        replace(layer, label="") if isinstance(layer, Arrows) else layer
        for layer in chain_layers(mesh, chain, em, name)
    ]
    return [*(veil if veiled else ()), patch, lines, *above]


def midpoints(mesh: Mesh, edges: Ints) -> Floats:
    points: Floats = mesh.points[mesh.edges[edges]].mean(axis=1)
    return points
