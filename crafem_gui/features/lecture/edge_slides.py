"""The slides on one small mesh: the solution, the indicator, forced edges, and the rule."""

from dataclasses import replace
from functools import partial

import numpy as np

from crafem_gui.features.lecture.material import forced_in_rounds, small_level
from crafem_gui.features.lecture.slide import Slide
from crafem_gui.figures import chains
from crafem_gui.figures.chains import ADDS, chain_layers, letter_layers, midpoints, number_layers
from crafem_gui.figures.chart import Axis, Chart, Series
from crafem_gui.figures.displays import mark_layers, solution_scene
from crafem_gui.figures.scene import (
    Camera,
    Edges,
    Layer,
    Markers,
    Scene,
    Segments,
    Texts,
    Triangles,
)
from crafem_gui.figures.sentences import INDICATOR, compared, counted, number_text
from solver_core import Level
from solver_core.estimate.indicators import volume_terms
from solver_core.mark.bisections import bisections_of
from solver_core.mark.passes import chain_of
from solver_core.mark.strategies import Marks, Strategy, mark
from solver_core.mesh.triangulation import NONE
from solver_core.solve.elements import vertex_values
from solver_core.values.arrays import Floats

FIRST_MARKED, LARGEST, WITH_GAP = 6, 11, 1
"""Edges of `small_level`"""
_MU = Strategy().mu
_SIDES = (0, 1)
_FORMULA = (
    "|<i>S</i>|² (<i>s</i>₁ − <i>s</i>₂)² + "
    "Σ<sub><i>T</i></sub> |<i>T</i>| ∫<sub><i>T</i></sub>&thinsp;<i>f</i>&thinsp;²"
)
_INSIDE = (
    "<b>Jump</b>: <i>s</i>₁ and <i>s</i>₂ are the slopes of the two pieces along <i>S</i>. "
    "<b>Load</b>: the source <i>f</i> bends the true solution on both triangles&nbsp;<i>T</i>."
)
_ON_BOUNDARY = (
    "<i>S</i> is on the boundary. <b>Jump</b>: <i>s</i>₁ is the piece’s slope along <i>S</i>, and "
    "<i>s</i>₂ = 0 the boundary value’s. <b>Load</b>: there is only one triangle&nbsp;<i>T</i>."
)


def solution(_: int) -> Slide:
    level = small_level()
    paragraphs = (
        "A <b>Crouzeix-Raviart</b> function is linear on each triangle. Neighbouring pieces meet "
        "at the <b>midpoint</b> of their edge, and may gape elsewhere. Its values at the "
        "midpoints (the dots) are the unknowns, or DOFs.",
        "This one solves a new problem, −Δ<i>u</i> = <i>f</i> with a source <i>f</i>, on a coarse "
        "mesh. The true solution has no gaps, so a wide gap betrays an error.",
    )
    field = solution_scene(level).field
    return Slide(paragraphs, (Scene(level.mesh, field, camera=Camera(35, 30)),))


def indicator(edge: int) -> Slide:
    level = small_level()
    mesh, values = level.mesh, level.estimate.indicator_squared
    triangles = np.setdiff1d(mesh.triangles_of_edge[edge], [NONE])
    traces = [*(_along(level, edge, triangle) for triangle in triangles), np.zeros(2)]
    length = float(np.hypot(*mesh.edge_vectors(np.array([edge]))[0]))
    slopes = [round(float(end - start) / length, 12) for start, end in traces[:2]]
    loads = volume_terms(level.equation, mesh, level.solution)[0][triangles]
    paragraphs = (
        f"The number on an edge <i>S</i> is its <b>indicator</b> η²: {INDICATOR}.",
        _formula(length, slopes, mesh.areas[triangles], loads, float(values[edge])),
        _INSIDE if len(triangles) == 2 else _ON_BOUNDARY,
    )
    names = ("one side", "other side" if len(triangles) == 2 else "boundary value")
    series = tuple(
        Series(np.array([0.0, length]), trace, name, colour=side, line=("solid", "dashed")[side])
        for side, trace, name in zip(_SIDES, traces, names, strict=False)
    )
    tints = [
        Triangles(triangles[side : side + 1], colour=side, opacity=0.25, label=names[side])
        for side in range(len(triangles))
    ]
    scene = Scene(mesh).under(*tints, Edges(np.array([edge]), colour=ADDS, width=6, label="S"))
    chart = Chart(series, Axis("along S"), Axis("solution"))
    return Slide(paragraphs, (scene,), overlay=partial(number_layers, mesh, values), chart=chart)


def cuts(done: int) -> Slide:
    """Build the slide that shows the closure after `done` rounds of cuts.

    The first round cuts the triangles of the marked edge.
    """
    mesh = small_level().mesh
    rounds = forced_in_rounds(mesh, FIRST_MARKED)
    bisected = np.concatenate(rounds[: done + 1])
    is_cut = np.zeros(mesh.n_triangles + 1, dtype=bool)
    for edges in rounds[:done]:
        is_cut[mesh.triangles_of_edge[edges]] = True
    is_cut[NONE] = True
    hanging = bisected[~is_cut[mesh.triangles_of_edge[bisected]].all(axis=1)] if done else []
    every = bisections_of(mesh, np.concatenate(rounds))
    first = every.first[is_cut[every.triangles]]
    second = every.second[is_cut[np.repeat(every.triangles, every.children - 2)]]
    layers: list[Layer] = [Edges(rounds[0], colour="marked", width=4.5, label="S")]
    if done + 1 < len(rounds):
        triangles = np.unique(mesh.triangles_of_edge[rounds[done]])
        coming = triangles[~is_cut[triangles]]
        layers.insert(0, Triangles(coming, colour="warning", opacity=0.18, label="cut next"))
    if done:
        layers += [
            Edges(bisected[1:], colour="closure", width=2.2, dash="dashed", label="forced"),
            Segments(np.concatenate([first, second]), colour="new_edge", label="cuts"),
        ]
    if len(hanging):
        nodes = midpoints(mesh, np.asarray(hanging))
        layers += [
            Markers(nodes, size=9, colour="danger"),
            Markers(nodes, "ring", 24, colour="danger", label="hanging node"),
        ]
    paragraphs = (
        (
            "To <b>mark</b> an edge is to have it bisected: cut in half. We mark the orange edge "
            "<i>S</i>.",
            "But a triangle may only be cut through its <b>refinement edge</b>, which has a stroke "
            "beside it.",
            "<i>S</i> is the refinement edge of neither of its triangles. The arrows point to the "
            "edges that are.",
        ),
        (
            "So its two triangles are cut through their refinement edges first. Only then can "
            "their halves be cut through&nbsp;<i>S</i>.",
            "That leaves two <b>hanging nodes</b>: corners in the middle of a neighbour’s edge. "
            "The triangles no longer fit edge to edge, as the method requires.",
        ),
        (
            "To mend a hanging node, the neighbour is cut too, again through its own refinement "
            "edge first. So the cuts spread until no node hangs.",
            f"One mark has <b>forced</b> {counted(len(bisected) - 1, 'more edge')} to be bisected. "
            "<i>S</i> with all that it forces is called ref’d(<i>S</i>).",
        ),
    )[done]

    def overlay(em: float) -> list[Layer]:
        strokes = chains.refinement_strokes(mesh.points[mesh.triangles[~is_cut[:-1]]], em)
        pointers: list[Layer] = [strokes, chains.forcing_arrows(mesh, rounds[done], em / 3)]
        # Later on, the legend has no room for them.
        return [replace(layer, label="") for layer in pointers] if done else pointers

    return Slide(paragraphs, (Scene(mesh, layers=tuple(layers)),), overlay=overlay)


def plain_maximum(position: int) -> Slide:
    level, mu = small_level(), (position + 1) / 10
    values = level.estimate.indicator_squared
    marks = mark(level.mesh, level.estimate, Strategy("maximum", mu=mu))
    paragraphs = (
        "Which edges should be marked? The plain <b>maximum strategy</b> judges each edge alone. "
        "It marks those whose indicator reaches a share μ of the largest:",
        f"<center>η² ≥ {mu:g} × {number_text(values.max())} ≈ "
        f"<b>{number_text(mu * values.max())}</b></center>",
        "It is simple and works well in practice, but it lacks a proof of optimality. It ignores "
        "the edges that a mark forces.",
    )
    scene = Scene(level.mesh, layers=_mark_layers(marks), title=f"Plain maximum, μ = {mu:g}")
    return Slide(paragraphs, (scene,), overlay=lambda em: number_layers(level.mesh, values, em))


def worth(edge: int) -> Slide:
    level = small_level()
    chain = chain_of(level.mesh, level.estimate, edge)
    largest = level.estimate.largest_accumulated_squared
    paragraphs = (
        "A mark gets all its forced edges bisected, and each of them lowers the error. Yet long "
        "chains are rare: over a run, a mark costs on average only a fixed number of triangles.",
        "So a mark is worth the <b>sum of η² over the edge and all it forces</b>. Alone, <i>S</i> "
        f"has {number_text(chain.indicator_squared[0])}; its sum is "
        f"{number_text(chain.accumulated_squared)}.",
    )
    overlay = partial(chain_layers, level.mesh, chain, name="S and what it forces")
    return Slide(paragraphs, (Scene(level.mesh),), overlay=overlay, bar=(chain, None, largest))


def rule(edge: int) -> Slide:
    level = small_level()
    mesh, estimate, marks = level.mesh, level.estimate, level.marks
    largest = estimate.largest_accumulated_squared
    is_marked = edge in marks.marked
    chain = chain_of(mesh, estimate, edge, None if is_marked else marks.bisected)
    adds, needed = compared(chain.remaining_squared, _MU * largest)
    if is_marked:
        verdict = f"<i>S</i> adds {adds}, so it is marked."
    elif chain.is_covered[0]:
        verdict = "<i>S</i> is covered: a mark forces it already."
    else:
        verdict = f"<i>S</i> adds only {adds} &lt; {needed}, so it is not marked."
    plain = edge in mark(mesh, estimate, Strategy("maximum")).marked
    paragraphs = (
        "The <b>modified maximum strategy</b> goes through the edges by falling sum, and <b>marks "
        "one if its sum adds at least μ times the largest sum</b>. Edges that earlier marks bisect "
        "anyway are <b>covered</b>, and do not count again.",
        f"{verdict} The plain maximum {'marks it' if plain else 'does not mark it'}"
        + (", for it has the largest η²." if edge == LARGEST else "."),
    )
    scene = Scene(mesh, layers=_mark_layers(marks), title=f"Modified maximum, μ = {_MU:g}")
    is_new = not (is_marked or chain.is_covered[0])
    others = np.setdiff1d(marks.marked, chain.edges)
    sums = tuple(f"sum {number_text(value)}" for value in estimate.accumulated_squared[others])
    told = Texts(midpoints(mesh, others), sums, colour="marked")

    def overlay(em: float) -> list[Layer]:
        own = chain_layers(mesh, chain, em, "S adds") if is_new else letter_layers(mesh, chain, em)
        return [told, *own]

    return Slide(paragraphs, (scene,), overlay=overlay, bar=(chain, _MU, largest))


def _formula(length: float, slopes: list[float], areas: Floats, loads: Floats, whole: float) -> str:
    """Return a table of the indicator: in symbols, with the numbers of one edge, and summed up."""
    (first, second), text = slopes, number_text
    difference = f"{text(first)} {'−+'[second < 0]} {text(abs(second))}"
    products = (f"+ {text(a)} × {text(load / a)}" for a, load in zip(areas, loads, strict=True))
    jump = round((length * (first - second)) ** 2, 12)
    rows = {
        "η²&nbsp;=": _FORMULA,
        "≈": f"{text(length)}² × ({difference})²<br>{' '.join(products)}",
        "=": f"jump + load = {text(jump)} + {text(loads.sum())} ≈ <b>{text(whole)}</b>",
    }
    cells = (f'<tr><td align="right">{a}&nbsp;</td><td>{b}</td></tr>' for a, b in rows.items())
    return f"<table>{''.join(cells)}</table>"


def _mark_layers(marks: Marks) -> tuple[Layer, ...]:
    forced, marked = mark_layers(marks.marked, marks.bisected)
    return replace(marked, width=4.5), forced


def _along(level: Level, edge: int, triangle: int) -> Floats:
    """Return the solution on `triangle` at the ends of `edge`, as (2,)."""
    mesh = level.mesh
    corners = [mesh.triangles[triangle].tolist().index(point) for point in mesh.edges[edge]]
    return vertex_values(mesh, level.solution.u)[triangle, corners, 0]
