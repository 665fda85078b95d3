"""The best meshes against those of the algorithm and the user: a chart, and two side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from crafem_gui.figures.chart import Axis, Chart, Series
from crafem_gui.figures.scene import Dash, Markers, Scene, Scenes, Shape
from crafem_gui.figures.sentences import number_text
from crafem_gui.figures.theme import Colour
from solver_core.theory.best_meshes import Instance
from solver_core.theory.optimality import Study
from solver_core.values.arrays import Floats

_MOST_LARGE_DOTS = 80


@dataclass(frozen=True)
class Contender:
    """The levels of the algorithm or of a run, as far as the frontier goes."""

    name: str
    colour: Colour
    marker: Shape
    line: Dash
    levels: tuple[Instance, ...]
    constant: float | None = None
    """The observed C of a run; the algorithm's stand in the table."""

    def follows(self, other: "Contender") -> bool:
        """Tell whether this contender's curve would only hide a part of the other's."""
        own, others = (np.column_stack(_points(item.levels)) for item in (self, other))
        return len(own) <= len(others) and np.allclose(own, others[: len(own)], rtol=1e-9, atol=0)


def frontier_chart(
    study: Study | None, contenders: Sequence[Contender], ringed: int | None
) -> Chart:
    """Plot the energy of the best meshes and of the contenders against their new vertices.

    The first two series are the exact frontier and, from its last point, the greedy one.
    """
    x_axis, y_axis = Axis("new vertices", integer=True), Axis("energy G")
    if study is None:
        return Chart((), x_axis, y_axis, hint="The best meshes appear here.")
    exact, frontier = len(study.layers), study.frontier
    greedy = frontier[exact - 1 :] if study.greedy else ()
    name = "greedy, not exact" if greedy else ""
    series = [
        Series(*_points(frontier[:exact]), "best of all meshes", colour="text", marker="circle"),
        Series(*_points(greedy), name, colour="text", line="dashed"),
    ]
    for c in contenders:
        x, y = _points(c.levels)
        series += [Series(x, y, c.name, colour=c.colour, marker=c.marker, line=c.line, steps=True)]
    highlights: tuple[tuple[int, int], ...] = ()
    if ringed is not None:
        highlights = ((0, ringed) if ringed < exact else (1, ringed - exact + 1),)
    size, low, high = frontier[-1].new_vertices, frontier[-1].energy, frontier[0].energy
    if size and high > low:
        x_axis = replace(x_axis, limits=(-0.03 * size, 1.05 * size))
        y_axis = replace(y_axis, limits=(low - 0.07 * (high - low), high + 0.07 * (high - low)))
    return Chart(tuple(series), x_axis, y_axis, highlights=highlights)


def _points(instances: Sequence[Instance]) -> tuple[Floats, Floats]:
    sizes = np.array([item.new_vertices for item in instances], dtype=float)
    return sizes, np.array([item.energy for item in instances], dtype=float)


def best_beside(best: Instance, is_exact: bool, rival: Contender) -> tuple[Scenes, str]:
    """Draw `best` beside the level of `rival` that is nearest in size, and describe both."""
    sizes = np.log1p([item.new_vertices for item in rival.levels])
    index = int(np.abs(sizes - np.log1p(best.new_vertices)).argmin())
    other, name = rival.levels[index], "Best mesh" if is_exact else "Greedy mesh (not exact)"
    owner = f"the {rival.name}" if rival.constant is None else f"“{rival.name}”"
    sentence = (
        f"{name}: `G = {number_text(best.energy, 5)}`. The level of {owner} that is nearest in "
        f"size has `G = {number_text(other.energy, 5)}`."
    )
    if rival.constant is not None:
        sentence += f" The run’s observed C is {rival.constant:.2f}."
    return (_scene(best, name), _scene(other, f"Level {index}")), sentence


def size_text(instance: Instance) -> str:
    return f"{instance.new_vertices:,} new {'vertex' if instance.new_vertices == 1 else 'vertices'}"


def _scene(instance: Instance, title: str) -> Scene:
    mesh = instance.mesh
    new = mesh.points[mesh.n_points - instance.new_vertices :]
    size = 7.0 if len(new) <= _MOST_LARGE_DOTS else 4.0
    dots = Markers(new, colour="new_edge", size=size, label=size_text(instance))
    return Scene(mesh, layers=(dots,), title=title)
