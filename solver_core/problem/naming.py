"""Giving boundary parts another name, in the drawing, the mesh and the conditions alike."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from solver_core.domain.edit import named
from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.problem.editing import total_of
from solver_core.problem.statement import Condition, Problem

_LONGEST_NAME = 80


def renamed(
    domain: Domain | None, mesh: Mesh, problem: Problem, parts: Collection[str], text: str
) -> tuple[Domain | None, Mesh, Problem]:
    """Give all `parts` the name `text`. Parts of one name are one part, with one condition."""
    name = " ".join(text.split())
    if not 0 < len(name) <= _LONGEST_NAME:
        raise InputError(f"A name has 1 to {_LONGEST_NAME} characters, not {len(name):,}.")
    joined = {*parts, name} & set(mesh.part_names)
    conditions = problem.condition_of_part()
    held = {replace(conditions[part], part=name) if part in conditions else None for part in joined}
    if len(held) > 1 and all(item and item.kind == "floating" for item in held):
        total = total_of([conditions[part].value for part in sorted(joined)])
        held = {Condition(name, "floating", total)}
    if len(held) > 1:
        raise InputError(f"Sides that share the name “{name}” need the same condition first.")

    def new(old: str) -> str:
        return name if old in joined else old

    if len(joined) > 1 or name in conditions:
        others = problem.with_condition({*joined, name}, None).conditions
        problem = replace(problem, conditions=(*others, *filter(None, held)))
    else:
        moved = tuple(replace(item, part=new(item.part)) for item in problem.conditions)
        problem = replace(problem, conditions=moved)
    if domain is not None:
        shapes = (replace(s, sides=tuple(map(new, s.sides))) for s in named(domain).shapes)
        domain = replace(domain, shapes=tuple(shapes))
    names = {name: i for i, name in enumerate(dict.fromkeys(map(new, mesh.part_names)))}
    numbers = np.array([*(names[new(old)] for old in mesh.part_names), NONE], dtype=np.int32)
    mesh = replace(mesh, part_names=tuple(names), part_of_edge=numbers[mesh.part_of_edge])
    return domain, mesh, problem
