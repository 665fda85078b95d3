"""Edges that force others, as layers. `em` is always the font size as a length in the plane."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from crafem_gui.figures.scene import Area, Arrows, Edges, Layer, Markers, Segments, Texts
from crafem_gui.figures.sentences import indicator_text
from solver_core import Mesh
from solver_core.mark.bisections import Bisections, forcings
from solver_core.mark.passes import Chain
from solver_core.values.arrays import Bools, Floats, Ints

LETTERS = "Sabcdeghk"
"""The names of a chain's first edges, on the mesh and in the bar of its sum"""
ADDS = "highlight"
"""The colour of the edges that count in a sum; those that are covered have "closure"."""

# The length of an edge, in multiples of the font size, from which on it has room:
_FOR_ARROW = 1.2
_FOR_LETTER = 1.8
_FOR_NUMBER = 3.6
_FOR_STROKE = 1.1
_CHARACTER_WIDTH = 0.58
_MOST_NUMBERED = 150


def chain_layers(mesh: Mesh, chain: Chain, em: float, name: str) -> list[Layer]:
    """Draw one ref'd set with its indicators. `name` is the legend's for the edges that count."""
    lengths, is_covered = _lengths(mesh, chain.edges) / em, chain.is_covered
    width = float(np.clip(2 * np.median(lengths), 1.6, 2.2))
    layers: list[Layer] = [
        Edges(chain.edges[is_covered], colour="closure", width=width, dash="dashed"),
        Edges(chain.edges[~is_covered], colour=ADDS, width=width, label=name),
        Edges(chain.edges[:1], colour=ADDS, width=1.6 * width),
        forcing_arrows(mesh, chain.edges[lengths >= _FOR_ARROW], em),
    ]
    return layers + letter_layers(mesh, chain, em, with_numbers=True)


def lettered(mesh: Mesh, chain: Chain, em: float) -> Ints:
    """Return the places in `chain` of the edges that are named on the mesh.

    S always is, if only by a ring.
    """
    has_room = _lengths(mesh, chain.edges[: len(LETTERS)]) >= _FOR_LETTER * em
    has_room[0] = True
    return np.flatnonzero(has_room)


def letter_layers(
    mesh: Mesh, chain: Chain, em: float, *, with_numbers: bool = False
) -> list[Layer]:
    """Write the names that the bar of the chain's sum uses, each on its edge."""
    places = lettered(mesh, chain, em)
    middles, lengths = (
        midpoints(mesh, chain.edges[places]),
        _lengths(mesh, chain.edges[places]) / em,
    )
    texts = letters = np.array(list(LETTERS))[places]
    if with_numbers:
        pairs = zip(letters, chain.indicator_squared[places].tolist(), strict=True)
        whole = chain.accumulated_squared
        texts = np.array([f"{letter}: {indicator_text(value, whole)}" for letter, value in pairs])
        texts = np.where(_have_room(middles / em, lengths, texts), texts, letters)
    layers: list[Layer] = []
    for colour, is_covered in ((ADDS, False), ("closure", True)):
        shown = (chain.is_covered[places] == is_covered) & (lengths >= _FOR_LETTER)
        layers.append(Texts(middles[shown], tuple(texts[shown].tolist()), colour=colour))
    return layers + cursor_layers(mesh, chain.edge) * bool(lengths[0] < _FOR_LETTER)


def number_layers(mesh: Mesh, values: Floats, em: float) -> list[Layer]:
    """Write the value of each edge that has room for it, on a small mesh."""
    if mesh.n_edges > _MOST_NUMBERED:
        return []
    edges = np.flatnonzero(_lengths(mesh, np.arange(mesh.n_edges)) >= _FOR_NUMBER * em)
    edges = edges[np.argsort(-values[edges], kind="stable")]
    texts = tuple(indicator_text(value, values.max()) for value in values[edges].tolist())
    return [Texts(midpoints(mesh, edges), texts, colour="text")]


def cursor_layers(mesh: Mesh, edge: int) -> list[Layer]:
    """Draw a ring around the middle of an edge."""
    return [Markers(midpoints(mesh, np.array([edge])), colour=ADDS, shape="ring", size=24)]


def forcing_arrows(mesh: Mesh, edges: Ints, em: float) -> Arrows:
    """Draw arrows from `edges` to the edges that they force.

    They go from midpoint to midpoint, short of the numbers that stand there.
    """
    pairs = forcings(mesh, edges)
    starts = midpoints(mesh, pairs[:, 0])
    along = midpoints(mesh, pairs[:, 1]) - starts
    reach = em * (1 + 1.4 * np.abs(along[:, 0]) / np.hypot(*along.T))  # A number is wide.
    gap = np.minimum(0.36, reach / np.hypot(*along.T))[:, None]
    return Arrows(
        starts + gap * along, starts + (1 - gap) * along, colour="text", width=1.5, label="forces"
    )


def edge_layers(
    mesh: Mesh, chain: Chain, cuts: Bisections, em: float, name: str, *, veiled: bool
) -> list[Layer]:
    """Draw a chain with the cuts that it causes.

    If `veiled`, it is cut out of the picture below.
    """
    sides = mesh.points[mesh.edges[np.unique(mesh.edges_of_triangle[cuts.triangles])]]
    moat = float(np.clip(3 * np.hypot(*(sides[:, 1] - sides[:, 0]).T).max() / em, 4, 16))
    veil: list[Layer] = [
        Area(tuple(mesh.points[mesh.triangles[cuts.triangles]]), colour="background", opacity=1.0),
        Segments(sides, colour="background", width=moat),
        Segments(sides, colour="mesh_line", width=0.9),
    ]
    ends = np.concatenate([cuts.first, cuts.second])
    lines = Segments(ends, colour="new_edge", width=1.6, dash="dotted", label="cuts")
    # Beside the legend of the picture below, the arrows have no room for an entry.
    above = [
        replace(layer, label="") if isinstance(layer, Arrows) else layer
        for layer in chain_layers(mesh, chain, em, name)
    ]
    return [*(veil if veiled else ()), lines, *above]


def refinement_strokes(corners: Floats, em: float) -> Segments:
    """Draw a short line along the refinement edge inside each triangle (n, 3, 2) that has room."""
    apex, base = corners[:, :1], corners[:, 1:]
    middle, along = base.mean(axis=1, keepdims=True), base[:, 1] - base[:, 0]
    inward = (apex - middle)[:, 0]
    area = np.abs(along[:, 0] * inward[:, 1] - along[:, 1] * inward[:, 0]) / 2
    share = np.minimum(0.22, 0.5 * em * np.hypot(*along.T) / (2 * area))[:, None, None]
    strokes = middle + share * (apex - middle) + 0.3 * (base - middle)
    roomy = strokes[has_room_for_stroke(area, em)]
    return Segments(roomy, colour="muted", width=2.2, label="refinement edge")


def has_room_for_stroke(areas: Floats, em: float) -> Bools:
    return areas >= (_FOR_STROKE * em) ** 2


def midpoints(mesh: Mesh, edges: Ints) -> Floats:
    points: Floats = mesh.points[mesh.edges[edges]].mean(axis=1)
    return points


def _lengths(mesh: Mesh, edges: Ints) -> Floats:
    lengths: Floats = np.hypot(*mesh.edge_vectors(edges).T)
    return lengths


def _have_room(places: Floats, lengths: Floats, texts: Iterable[str]) -> Bools:
    """Tell which texts stay clear of the others.

    Places and lengths are multiples of the font size.
    """
    half = _CHARACTER_WIDTH / 2 * np.array([len(text) for text in texts]) + 0.3
    across, up = np.abs(places[:, None] - places).transpose(2, 0, 1)
    is_apart = (across >= half[:, None] + half) | (up >= 1.5) | np.eye(len(half), dtype=bool)
    have_room: Bools = is_apart.all(axis=1) & (lengths >= _FOR_NUMBER)
    return have_room
