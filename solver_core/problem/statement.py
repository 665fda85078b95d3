"""A boundary value problem as the user states it: text, and names of parts and regions."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from solver_core.values.records import FormulaText, Record

Pde = Literal["poisson", "stokes"]
ConditionKind = Literal[
    "dirichlet",
    "flux",
    "insulated",
    "convection",
    "floating",
    "wall",
    "moving-wall",
    "inflow",
    "outflow",
    "slip",
]
"""The names under which kinds are saved. `conditions.py` says what each one means."""
MethodName = Literal[
    "crouzeix-raviart",
    "p1",
    "pressure-robust",
]
"""The names under which methods are saved. `methods/table.py` has the methods."""


def default_load(pde: Pde, bounds: tuple[float, float, float, float]) -> str:
    """Return f where nothing else drives the solution: 1, or a swirl about the middle of `bounds`.

    A swirl about a distant point is mostly a gradient, whose discrete velocity is only error.
    """
    if pde == "poisson":
        return "1"
    digits = 1 - round(math.log10(min(bounds[2] - bounds[0], bounds[3] - bounds[1])))
    x, y = (round((bounds[axis] + bounds[axis + 2]) / 2, digits) for axis in range(2))
    shift_x, shift_y = (f" {value:+.15g}" if value else "" for value in (-x, y))
    return f"(-y{shift_y}, x{shift_x})".replace(" +", " + ").replace(" -", " - ")


@dataclass(frozen=True)
class Condition(Record):
    """What holds on the boundary part named `part`. docs/data.md explains each kind's `value`."""

    part: str
    kind: ConditionKind
    value: FormulaText = ""
    coefficient: float | None = None
    """h of convection"""


@dataclass(frozen=True)
class Material(Record):
    """What holds in the region named `region`."""

    region: str
    diffusion: FormulaText = ""
    """A, such as "10" or "((2, 1), (1, 3))". Empty: 1."""
    source: FormulaText = ""
    """A formula that takes the place of f here"""


@dataclass(frozen=True, kw_only=True)
class Problem(Record):
    """−div(A∇u) = f, or −νΔu + ∇p = f with div u = 0.

    Conditions and materials whose names a mesh lacks have no effect, so they outlast edits.
    """

    pde: Pde = "poisson"
    f: FormulaText = ""
    """Empty: f follows from `exact`. Without it, f is 0 where boundary data drive the solution,
    and else `default_load`."""
    dirichlet: FormulaText = ""
    """u on the parts that have no condition. Empty: `exact`, or 0."""
    exact: FormulaText = ""
    exact_pressure: FormulaText = ""
    definitions: str = ""
    """Lines such as `a = 2` or `m(t) = cos(a t)`, for use in all other formulas."""
    conditions: tuple[Condition, ...] = ()
    materials: tuple[Material, ...] = ()
    gamma: float | None = None
    """The weight γ of the generalised energy; None for one that makes it monotone."""
    viscosity: float = 1.0
    """ν, for Stokes"""
    indicator: Literal["weighted", "unweighted"] = "weighted"
    """Whether the indicator and the data term of the energy weigh by A. They always weigh by ν."""
    method: MethodName = "crouzeix-raviart"
    """The default is the paper's."""

    def for_pde(self, pde: Pde) -> "Problem":
        """Return this problem if it is of `pde`, else one without the data that do not fit."""
        return self if pde == self.pde else Problem(pde=pde, definitions=self.definitions)

    def unknown_names(self, parts: Sequence[str], regions: Sequence[str]) -> list[str]:
        """Warn of conditions for parts that are not among `parts`, and likewise of materials."""
        warnings = []
        for data, place, named, known in (
            ("condition", "boundary part", [item.part for item in self.conditions], parts),
            ("material", "region", [item.region for item in self.materials], regions),
        ):
            if unknown := sorted(set(named).difference(known)):
                warnings.append(
                    f"The mesh has no {place} {_listed(unknown)}, so its {data} has no effect. "
                    f"It has {_listed(known)}."
                )
        return warnings

    def condition_of_part(self) -> dict[str, Condition]:
        return {item.part: item for item in self.conditions}

    def with_condition(
        self,
        parts: Collection[str],
        kind: ConditionKind | None,
        value: str = "",
        coefficient: float | None = None,
    ) -> "Problem":
        """Return the problem with one condition on all `parts`; the kind None takes theirs away."""
        others = tuple(item for item in self.conditions if item.part not in parts)
        added = tuple(Condition(part, kind, value, coefficient) for part in parts) if kind else ()
        return replace(self, conditions=others + added)

    def with_diffusion(self, regions: Collection[str], diffusion: str) -> "Problem":
        """Return the problem with one coefficient in all `regions`.

        An empty text takes theirs away.
        """
        return self._with_materials(regions, diffusion=diffusion)

    def with_source(self, regions: Collection[str], source: str) -> "Problem":
        """Return the problem with one source in all `regions`; an empty text gives them f again."""
        return self._with_materials(regions, source=source)

    def _with_materials(self, regions: Collection[str], **texts: str) -> "Problem":
        others = tuple(item for item in self.materials if item.region not in regions)
        old = {item.region: item for item in self.materials}
        new = (replace(old.get(name, Material(name)), **texts) for name in regions)
        added = tuple(item for item in new if (item.diffusion + item.source).strip())
        return replace(self, materials=others + added)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f"“{name}”" for name in names[:8]) + (", …" if len(names) > 8 else "")
