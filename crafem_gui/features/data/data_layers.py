"""Boundary conditions and materials as layers of a scene."""

import numpy as np

from crafem_gui.figures.picking import edges_of_parts, triangles_of_regions
from crafem_gui.figures.scene import Dash, Edges, Layer, Texts, Triangles
from solver_core import Mesh
from solver_core.problem.conditions import CONDITIONS, Kind
from solver_core.problem.statement import Problem
from solver_core.quadrature.data import Law
from solver_core.values.arrays import Floats, Ints

SELECTED = "#f5cf3d"
"""No condition has this colour, and it shows on light and on dark."""
_MOST_NAMES = 30
_MOST_MATERIALS = 6
_LONGEST = 24
_MATERIAL_COLOURS = (5, 3, 2, 6, 1, 4)
_DASHES: dict[Law, Dash] = {
    Law.DIRICHLET: "solid",
    Law.ROBIN: "hatched",
    Law.FLOATING: "long-dashed",
    Law.SLIP: "long-dashed",
}


def default_title(problem: Problem) -> str:
    """Describe what holds on the boundary parts that have no condition."""
    text = problem.dirichlet.strip() or ("exact u" if problem.exact.strip() else "")
    return f"u = {_short(text or '0')}" if text or problem.pde == "poisson" else "Wall"


def condition_layers(mesh: Mesh, problem: Problem) -> list[Layer]:
    conditions = problem.condition_of_part()
    others = edges_of_parts(mesh, set(mesh.part_names) - conditions.keys())
    layers = [Edges(others, colour=7, width=3, label=default_title(problem))]
    for kind, look in CONDITIONS[problem.pde].items():
        edges = edges_of_parts(mesh, [name for name, it in conditions.items() if it.kind == kind])
        width = 3 if kind == "wall" else 5
        layers += [
            Edges(edges, colour=look.colour, width=width, dash=_dash(look), label=look.title)
        ]
    return [layer for layer in layers if len(layer.indices)]


def _dash(kind: Kind) -> Dash:
    """Return the dash pattern for a kind of boundary condition.

    A line is solid where u is prescribed. Each other kind of an equation has its own pattern.
    """
    if kind.law == Law.NEUMANN:
        return "dotted" if kind.value == "none" else "dashed"
    return _DASHES[kind.law]


def material_layers(mesh: Mesh, problem: Problem) -> list[Layer]:
    regions_of_texts: dict[tuple[str, str], list[str]] = {}
    for item in problem.materials:
        texts = item.diffusion.strip(), item.source.strip()
        if item.region in mesh.region_names and any(texts):
            regions_of_texts.setdefault(texts, []).append(item.region)
    layers: list[Layer] = []
    for index, (texts, regions) in enumerate(regions_of_texts.items()):
        named = [f"{key} = {_short(text)}" for key, text in zip("Af", texts, strict=True) if text]
        name = ", ".join(named) if len(regions_of_texts) <= _MOST_MATERIALS else ""
        colour = _MATERIAL_COLOURS[index % _MOST_MATERIALS]
        layers.append(Triangles(triangles_of_regions(mesh, regions), colour=colour, label=name))
    return layers


def part_names(mesh: Mesh) -> list[Layer]:
    """Label the boundary parts.

    Each name stands just inside the domain, so that it hides no condition.
    """
    edges = mesh.boundary_edges
    ends, along = mesh.points[mesh.edges[edges]], mesh.edge_vectors(edges)
    layers: list[Layer] = []
    for part, (cell, middle) in _central_cells(mesh.part_of_edge[edges], ends).items():
        (x, y), start = along[cell], ends[cell, 0]
        share = np.clip((middle - start) @ along[cell] / (x * x + y * y), 0, 1)
        right, up = (0, int(np.sign(x))) if abs(x) > abs(y) else (-int(np.sign(y)), 0)
        name = _short(mesh.part_names[part])
        offset = right * (1.1 + 0.28 * len(name)), up * 1.4
        place = start + share * along[cell]
        layers.append(Texts(np.array([place]), (name,), offset, colour="text"))
    return layers


def region_names(mesh: Mesh) -> list[Layer]:
    corners = mesh.points[mesh.triangles]
    cells = _central_cells(mesh.region_of_triangle, corners).items()
    places = {_short(mesh.region_names[i]): corners[cell].mean(axis=0) for i, (cell, _) in cells}
    return [Texts(np.array([*places.values()]), tuple(places), colour="text")] if places else []


def _central_cells(owner_of_cell: Ints, corners: Floats) -> dict[int, tuple[int, Floats]]:
    """Map each owner to the cell nearest its middle, and to that middle.

    The map is empty if the owners are too many to name.
    """
    owners = np.unique(owner_of_cell).tolist()
    cells: dict[int, tuple[int, Floats]] = {}
    for owner in owners if len(owners) <= _MOST_NAMES else []:
        own = np.flatnonzero(owner_of_cell == owner)
        points = corners[own]
        middle = (points.min(axis=(0, 1)) + points.max(axis=(0, 1))) / 2
        cells[owner] = int(own[np.hypot(*(points.mean(axis=1) - middle).T).argmin()]), middle
    return cells


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"
