"""What the results are called, and in which order they stand, in the window and in a table."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.results.names import Quantity
from solver_core.results.probe import value_names
from solver_core.results.result import Result
from solver_core.values.arrays import Point

WHOLE_DOMAIN = "Whole domain"
_PROBES = "Probes"
_TOTALS = (("Flux out", "Flux out of"), ("Drag", "Drag on"), ("Lift", "Lift on"))
"""The group and the first words of each of `total_names`"""
_FIRST_GROUPS = (_PROBES, "Drag", "Lift", "Flux out", WHOLE_DOMAIN)
_MOST_NAMED_SIDES = 3


@dataclass(frozen=True)
class Title:
    """The words for a quantity, such as “Drag on” “cylinder” in the group “Drag”."""

    group: str
    what: str
    where: str = ""
    """The user's own names of sides or of a region"""

    def __str__(self) -> str:
        return f"{self.what} {self.where}" if self.where else self.what


def title_of(quantity: Quantity, equation: Equation, mesh: Mesh) -> Title:
    symbol, members = value_names(equation)[quantity.component], quantity.members
    match quantity.kind:
        case "point":
            x, y = quantity.point or (math.nan, math.nan)
            return Title(_PROBES, f"{symbol} at ({x:z.15g}, {y:z.15g})".replace("-", "−"))
        case "total":
            sides = " + ".join(mesh.part_names[part] for part in members)
            if len(members) > _MOST_NAMED_SIDES:
                sides = f"all {len(members):,} sides" if _is_all(members, mesh) else sides
            return Title(*_TOTALS[quantity.component], sides)
        case "mean on":
            return Title(
                f"Mean of {symbol} on a side", f"Mean of {symbol} on", mesh.part_names[members[0]]
            )
        case "mean in":
            name = mesh.region_names[members[0]]
            return Title(f"Mean of {symbol} in a region", f"Mean of {symbol} in", name)
    what = {
        "integral": f"Integral of {symbol}",
        "energy": norm_title(equation),
        "min": "Least u",
        "max": "Largest speed" if equation.is_stokes else "Largest u",
        "max gradient": "Largest |∇u|",
    }
    return Title(WHOLE_DOMAIN, what[quantity.kind])


def norm_title(equation: Equation) -> str:
    """Write the squared energy norm of u as a formula."""
    if equation.coefficients.is_identity:
        return "‖∇u‖²"
    return "ν‖∇u‖²" if equation.is_stokes else "‖√A ∇u‖²"


def titles_of(
    quantities: Mapping[str, Quantity], equation: Equation, mesh: Mesh
) -> dict[str, Title]:
    """Give each quantity its title, and sort them into their groups."""
    titles = {name: title_of(quantity, equation, mesh) for name, quantity in quantities.items()}
    groups = list(dict.fromkeys([*_FIRST_GROUPS, *(title.group for title in titles.values())]))
    return dict(sorted(titles.items(), key=lambda item: groups.index(item[1].group)))


def certainty_of(result: Result) -> str:
    """Say in a word what the ± of a result is worth."""
    if result.plus_minus is None:
        return "no ±"
    return "guaranteed" if result.guaranteed else "estimate"


def word_for_value(quantity: Quantity, result: Result) -> str:
    """Return the word that stands in place of a value which would mislead, or else nothing."""
    if math.isnan(result.value):
        return "outside"
    if quantity.kind == "max gradient" and result.plus_minus is None and result.place:
        return "unbounded?" if "seems" in result.note else "unbounded"
    return ""


def place_text(place: Point, mesh: Mesh) -> str:
    """Write the place of an extreme, to about a thousandth of the size of the domain."""
    left, bottom, right, top = mesh.bounds
    decimals = 3 - math.floor(math.log10(max(right - left, top - bottom)))
    x, y = (round(at, decimals) for at in place)
    return f"({x:z.15g}, {y:z.15g})".replace("-", "−")


def _is_all(parts: tuple[int, ...], mesh: Mesh) -> bool:
    return len(parts) == len(set(mesh.part_of_edge[mesh.boundary_edges].tolist()))
