"""The pictures of the instruments. They are built on a worker."""

from collections.abc import Sequence

import numpy as np

from crafem_gui.figures.scene import (
    ColourField,
    Dash,
    Edges,
    Layer,
    Polyline,
    Scene,
    Scenes,
    Segments,
    Texts,
    Triangles,
)
from crafem_gui.figures.sentences import counted
from crafem_gui.figures.theme import Colour
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.theory.diamond import Diamond, Region
from solver_core.theory.lattice import nesting
from solver_core.theory.operator_trials import Sampled

_OUTLINED_EDGES = 30_000
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def function_scene(
    function: Sampled,
    name: str,
    title: str = "",
    limits: tuple[float, float] | None = None,
    *,
    is_difference: bool = False,
) -> Scene:
    """Draw a scalar, or the length of a vector, under the edges of the function's own mesh."""
    mesh, is_vector = function.mesh, function.values.shape[2] > 1
    is_signed = is_difference and not is_vector
    label, colours = f"|{name}|" if is_vector else name, "blue-red" if is_signed else "viridis"
    field = ColourField(
        function.scalar, label, colour_map=colours, limits=limits, symmetric=is_signed
    )
    if function.sampling is mesh:
        return Scene(mesh, field, title=title)
    layers: tuple[Layer, ...] = ()
    if mesh.n_edges <= _OUTLINED_EDGES:
        width = float(np.interp(mesh.n_edges, (200, 10_000), (1.0, 0.2)))
        inner = mesh.edges[mesh.part_of_edge == NONE]
        layers = (Segments(mesh.points[inner], colour="#303a4a", width=width),)
    return Scene(function.sampling, field, layers, show_edges=False, title=title)


def mesh_scene(mesh: Mesh, name: str, *layers: Layer) -> Scene:
    return Scene(mesh, layers=layers, title=f"{name}: {counted(mesh.n_triangles, 'triangle')}")


def added_edges(
    coarse: Mesh, fine: Mesh, label: str, colour: Colour, dash: Dash = "solid"
) -> Edges:
    """Return a layer of the edges of `fine` that cut through triangles of `coarse`."""
    edges = np.flatnonzero(nesting(coarse, fine).parent_of_edge == NONE)
    return Edges(edges, colour=colour, label=label if len(edges) else "", dash=dash, width=2.0)


def circle(region: Region, colour: Colour) -> Polyline:
    angles = np.linspace(0, 2 * np.pi, 72, endpoint=False)
    points = np.add(region.centre, region.radius * np.stack([np.cos(angles), np.sin(angles)], 1))
    return Polyline(points, closed=True, colour=colour, width=1.6, dash="dashed")


def diamond_views(
    mesh: Mesh, discs: Sequence[Region], diamond: Diamond | None
) -> dict[str, Scenes]:
    """Draw the bottom with its regions: beside the top T_∨, beside each T_j, and alone."""
    areas = diamond.areas if diamond else ()
    tints = [Triangles(np.flatnonzero(area), colour=j) for j, area in enumerate(areas)]
    circles = [circle(disc, j) for j, disc in enumerate(discs)]
    numbers = [Texts(np.array([d.centre]), (str(j + 1),), colour=j) for j, d in enumerate(discs)]
    bottom = mesh_scene(mesh, "Bottom T∧", *tints, *circles, *numbers)

    def tinted(finer: Mesh, name: str, without: int | None = None) -> Scene:
        parents = nesting(mesh, finer).parent_of_triangle
        tints = [Triangles(np.flatnonzero(a[parents]), colour=j) for j, a in enumerate(areas)]
        return mesh_scene(finer, name, *(tint for j, tint in enumerate(tints) if j != without))

    # The second view stays, or the first would move under the cursor with each click.
    top = tinted(diamond.finest, "Top T∨") if diamond else Scene(mesh, title="No diamond")
    views = {"Top T∨, with all regions": (bottom, top)}
    for j, side in enumerate(diamond.meshes if diamond else ()):
        name = f"T{j + 1}".translate(_SUBSCRIPTS)
        views[f"{name}, without region {j + 1}"] = bottom, tinted(side, name, j)
    return {**views, "The bottom alone": (bottom,)}
