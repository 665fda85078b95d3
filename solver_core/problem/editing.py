"""Reading and changing the conditions of several boundary parts at once, as the window does.

A `Problem` holds a total flux for each floating part, and those of a conductor add up. Here the
total belongs to the whole conductor: one of its parts holds it, and the others have 0.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.problem.conditions import CONDITIONS
from solver_core.problem.conductors import joined_parts
from solver_core.problem.statement import ConditionKind, Problem


def values_on(problem: Problem, mesh: Mesh, parts: Collection[str]) -> set[str]:
    """Return the distinct values of `parts`. That of a floating one is its conductor's total."""
    values = {item.part: item.value for item in problem.conditions}
    for conductor in _conductors(problem, mesh):
        values |= dict.fromkeys(conductor, total_of([values[part] for part in conductor]))
    return {values.get(part, "") for part in parts}


def with_value(problem: Problem, mesh: Mesh, parts: Collection[str], text: str) -> Problem:
    """Give `parts` one value. Each conductor among them gets it once, as its total."""
    values = dict.fromkeys(parts, text)
    for conductor in _conductors(problem, mesh):
        if not values.keys().isdisjoint(conductor):
            values |= _shares(conductor, text)
    return _with_values(problem, values)


def with_coefficient(problem: Problem, parts: Collection[str], h: float | None) -> Problem:
    """Give `parts` one coefficient. Each keeps its ambient value."""
    chosen = set(parts)
    changed = (replace(it, coefficient=h) if it.part in chosen else it for it in problem.conditions)
    return replace(problem, conditions=tuple(changed))


def with_kind(
    problem: Problem, mesh: Mesh, parts: Collection[str], kind: ConditionKind | None
) -> Problem:
    """Give this kind, with an empty value and h = 1, to those `parts` that have another.

    A conductor that loses some of its parts keeps its total.
    """
    old = problem.condition_of_part()
    changed = [part for part in parts if (old[part].kind if part in old else None) != kind]
    h = 1.0 if kind and CONDITIONS[problem.pde][kind].has_coefficient else None
    values: dict[str, str] = {}
    gone = set(changed)
    for conductor in _conductors(problem, mesh):
        if 0 < len(rest := [part for part in conductor if part not in gone]) < len(conductor):
            values |= _shares(rest, total_of([old[part].value for part in conductor]))
    return _with_values(problem.with_condition(changed, kind, coefficient=h), values)


def total_of(texts: Collection[str]) -> str:
    """Write the sum of the totals of several floating parts."""
    terms = [text for text in texts if text.strip() not in ("", "0")]
    if len(terms) > 1:
        return " + ".join(f"({text})" for text in terms)
    return terms[0] if terms else min(text.strip() for text in texts)


def _shares(conductor: list[str], total: str) -> dict[str, str]:
    """Give the whole `total` to the first part of a conductor.

    The other parts get 0, since an empty total would follow from an exact solution.
    """
    return dict.fromkeys(conductor, "0" if total.strip() else "") | {conductor[0]: total}


def _conductors(problem: Problem, mesh: Mesh) -> list[list[str]]:
    """Return the names of the parts of each conductor."""
    floating = {item.part for item in problem.conditions if item.kind == "floating"}
    if not floating:
        return []
    numbers = joined_parts(mesh, np.array([name in floating for name in mesh.part_names]))
    parts: dict[int, list[str]] = {}
    for name, number in zip(mesh.part_names, numbers.tolist(), strict=True):
        if number != NONE:
            parts.setdefault(number, []).append(name)
    return list(parts.values())


def _with_values(problem: Problem, values: Mapping[str, str]) -> Problem:
    changed = (replace(it, value=values.get(it.part, it.value)) for it in problem.conditions)
    return replace(problem, conditions=tuple(changed))
