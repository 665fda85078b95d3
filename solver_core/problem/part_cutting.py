"""Cutting a boundary part in two, so that a stretch of a curve can have its own condition."""

from dataclasses import replace

import numpy as np

from solver_core.domain.edit import named
from solver_core.domain.shapes import RING_ROLES, Domain
from solver_core.errors import InputError
from solver_core.mesh.boundary import unused_names
from solver_core.problem.conditions import handed_on
from solver_core.problem.statement import Problem
from solver_core.values.arrays import Point


def cut_part(domain: Domain, problem: Problem, part: str, near: Point) -> tuple[Domain, Problem]:
    """Give the sides of `part` after its corner nearest to `near` a new name, and its condition."""
    domain = named(domain)
    candidates = [
        (float(np.hypot(*np.subtract(shape.corners[side], near))), index, side)
        for index, shape in enumerate(domain.shapes)
        for side in range(0 if shape.role in RING_ROLES else 1, len(shape.sides))
        if shape.sides[side - 1] == shape.sides[side] == part
    ]
    if not candidates:
        raise InputError(f"“{part}” is a single side. To cut it, draw a corner on it.")
    _, index, start = min(candidates)
    shape, shapes = domain.shapes[index], list(domain.shapes)
    name = next(unused_names("side", {name for item in shapes for name in item.sides}))
    sides = list(shape.sides)
    # A closed curve needs a second cut, which is put opposite the first.
    is_closed = shape.role in RING_ROLES and set(sides) == {part}
    most = len(sides) // 2 if is_closed else len(sides) - start * (shape.role not in RING_ROLES)
    for side in np.arange(start, start + most) % len(sides):
        if sides[side] != part:
            break
        sides[side] = name
    shapes[index] = replace(shape, sides=tuple(sides))
    problem = problem.with_condition([name], None)
    if condition := problem.condition_of_part().get(part):
        conditions = (*problem.conditions, handed_on(condition, name, problem.pde))
        problem = replace(problem, conditions=conditions)
    return replace(domain, shapes=tuple(shapes)), problem
