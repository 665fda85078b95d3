"""The quantities that have a result, and their names."""

import difflib
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import numpy as np

from solver_core.errors import InputError
from solver_core.mesh.summary import components
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.quadrature.data import Law
from solver_core.results.probe import value_names
from solver_core.values.arrays import Point

Kind = Literal[
    "total", "integral", "mean in", "mean on", "energy", "point", "min", "max", "max gradient"
]
PRESSURE = 2
"""The `Quantity.component` of the pressure"""
_AND = " + "
_LONGEST_SUM = 12


@dataclass(frozen=True)
class Quantity:
    kind: Kind
    component: int = 0
    """An index into `total_names` for a total, and else into `value_names`"""
    members: tuple[int, ...] = ()
    """The boundary parts or the regions that it is taken over"""
    point: Point | None = None


def total_names(equation: Equation) -> tuple[str, ...]:
    return ("flux", "force_x", "force_y") if equation.is_stokes else ("flux",)


def probe_column(name: str, point: Point) -> str:
    return f"{name} at {point[0]:z.15g} {point[1]:z.15g}"


def as_named(point: Point) -> Point:
    """Round a point to the digits that its name has."""
    return float(f"{point[0]:.15g}"), float(f"{point[1]:.15g}")


def sum_name(total: str, parts: Sequence[str]) -> str:
    """Name the `total` of several parts together, as in "flux left + top"."""
    return f"{total} {_AND.join(parts)}"


def quantities_of(
    equation: Equation, mesh: Mesh, probes: Sequence[Point] = ()
) -> dict[str, Quantity]:
    """List the quantities of a problem by name. They are the same on all its levels."""
    found: dict[str, Quantity] = {}
    groups = [(part,) for part in _parts(mesh)] + _touching_parts(equation, mesh)
    for component, total in enumerate(total_names(equation)):
        for group in groups:
            name = sum_name(total, [mesh.part_names[part] for part in group])
            found.setdefault(name, Quantity("total", component, group))
    for point in probes:
        for component, name in enumerate(value_names(equation)):
            found[probe_column(name, point)] = Quantity("point", component, point=as_named(point))
    return found | summary_quantities(equation, mesh)


def summary_quantities(equation: Equation, mesh: Mesh) -> dict[str, Quantity]:
    """List the integrals, means and extremes by name."""
    regions = np.flatnonzero(np.bincount(mesh.region_of_triangle)).tolist()
    endings = list(enumerate(("_x", "_y") if equation.is_stokes else ("",)))
    found = {"gradient_norm_squared": Quantity("energy")}
    found |= {f"integral{it}": Quantity("integral", k, tuple(regions)) for k, it in endings}
    for region in regions:
        name = mesh.region_names[region]
        found |= {f"mean{it} in {name}": Quantity("mean in", k, (region,)) for k, it in endings}
    for part in _parts(mesh):
        for k, ending in endings + [(PRESSURE, "_p")] * equation.is_stokes:
            found[f"mean{ending} on {mesh.part_names[part]}"] = Quantity("mean on", k, (part,))
    if equation.is_stokes:
        found["max speed"] = Quantity("max")
    else:
        found |= {"min": Quantity("min"), "max": Quantity("max")}
    return found | {"max gradient": Quantity("max gradient")}


def quantity_named(name: str, equation: Equation, mesh: Mesh) -> Quantity:
    """Look up a name. It may also be that of any point, or of a sum of any parts."""
    known = quantities_of(equation, mesh)
    if name in known:
        return known[name]
    first, _, rest = name.partition(" ")
    part_of_name = {mesh.part_names[part]: part for part in _parts(mesh)}
    if first in total_names(equation) and set(terms := rest.split(_AND)) <= set(part_of_name):
        if len(set(terms)) < len(terms):
            raise InputError(f"The sum “{name}” has one side twice.", field="quantity")
        parts = tuple(sorted(part_of_name[term] for term in terms))
        return Quantity("total", total_names(equation).index(first), parts)
    if first in value_names(equation) and rest.startswith("at "):
        with suppress(ValueError):
            x, y = map(float, rest.split()[1:])
            if math.isfinite(x + y):
                return Quantity("point", value_names(equation).index(first), point=as_named((x, y)))
    examples = [*known, f"{value_names(equation)[0]} at X Y"]
    similar = ", ".join(f"“{it}”" for it in difflib.get_close_matches(name[:200], examples, 3, 0))
    raise InputError(
        f"There is no quantity “{name:.200}”. There are {similar} and others.", field="quantity"
    )


def _parts(mesh: Mesh) -> list[int]:
    parts: list[int] = np.unique(mesh.part_of_edge[mesh.boundary_edges]).tolist()
    return parts


def _touching_parts(equation: Equation, mesh: Mesh) -> list[tuple[int, ...]]:
    """Group the Dirichlet parts that touch, and those of a conductor. Each sum has a guarantee."""
    edges = mesh.boundary_edges[np.isin(equation.laws(mesh), (Law.DIRICHLET, Law.FLOATING))]
    parts = np.repeat(mesh.part_of_edge[edges], 2).astype(np.intp)
    _, first, vertex = np.unique(mesh.edges[edges].ravel(), return_index=True, return_inverse=True)
    labels = components(len(mesh.part_names), parts, parts[first][vertex])
    sizes = np.bincount(labels)
    chosen = np.flatnonzero((sizes > 1) & (sizes <= _LONGEST_SUM))
    return [tuple(np.flatnonzero(labels == label).tolist()) for label in chosen]
