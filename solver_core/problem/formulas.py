"""The texts of a problem as expressions. This needs no mesh and is quick enough for each key."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from solver_core.errors import InputError
from solver_core.formula.expression import (
    NORMAL_X,
    NORMAL_Y,
    ZERO,
    Node,
    in_order,
)
from solver_core.formula.fields import Vector, field_error, field_label
from solver_core.formula.parser import entries, parse, parse_definitions
from solver_core.formula.vocabulary import Names
from solver_core.problem.conditions import kind_of
from solver_core.problem.flux_in_u import refuse_flux_in_u
from solver_core.problem.statement import Condition, Problem
from solver_core.quadrature.data import Law
from solver_core.values.arrays import Floats


@dataclass(frozen=True)
class Formulas:
    """The parsed fields of a `Problem`; None stands for an empty one."""

    components: int
    f: Vector | None
    dirichlet: Vector | None
    exact: Vector | None
    exact_pressure: Node | None
    value_of_part: dict[str, Vector | None]
    diffusion_of_region: dict[str, Floats]
    source_of_region: dict[str, Vector]


def parse_problem(problem: Problem) -> Formulas:
    """Parse every text of `problem`. An `InputError` names the field and the position."""
    if problem.gamma is not None and not 0 < problem.gamma < math.inf:
        raise InputError("γ must be a positive number.", field="gamma")
    is_stokes = problem.pde == "stokes"
    if not 1e-30 < problem.viscosity < 1e30:
        raise InputError("The viscosity ν must lie between 1e-30 and 1e30.", field="viscosity")
    if problem.viscosity != 1 and not is_stokes:
        message = "Only Stokes has a viscosity. For Poisson, give the materials a diffusion A."
        raise InputError(message, field="viscosity")
    components = 2 if is_stokes else 1
    with _in_field("definitions"):
        names = parse_definitions(problem.definitions)
    pressure = _vector("exact_pressure", problem.exact_pressure, names, 1)
    if pressure and not (is_stokes and problem.exact.strip()):
        raise field_error("exact_pressure", "It needs Stokes and an exact velocity.")
    if problem.materials and is_stokes:
        first = problem.materials[0]
        if first.source.strip():
            raise field_error(f"source:{first.region}", "Stokes has one f for all regions.")
        raise field_error(f"material:{first.region}", "Stokes has no diffusion.")
    # Thousands of parts may share one condition.
    distinct = {(item.kind, item.value): item for item in reversed(problem.conditions)}
    values = {
        key: _condition_value(item, problem, names, components) for key, item in distinct.items()
    }
    for item in problem.conditions:
        _check_coefficient(item, problem)
    return Formulas(
        components=components,
        f=_vector("f", problem.f, names, components),
        dirichlet=_vector("dirichlet", problem.dirichlet, names, components, on_boundary=True),
        exact=_vector("exact", problem.exact, names, components),
        exact_pressure=pressure[0] if pressure else None,
        value_of_part={item.part: values[item.kind, item.value] for item in problem.conditions},
        diffusion_of_region={
            item.region: _matrix(f"material:{item.region}", item.diffusion, names)
            for item in problem.materials
            if item.diffusion.strip()
        },
        source_of_region={
            item.region: nodes
            for item in problem.materials
            if (nodes := _vector(f"source:{item.region}", item.source, names, components))
        },
    )


@contextmanager
def _in_field(field: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        message = f"{field_label(field)}: {error}"
        raise InputError(message, field=field, position=error.position) from None


def _vector(
    field: str, text: str, names: Names, components: int, *, on_boundary: bool = False
) -> Vector | None:
    if not text.strip():
        return None
    with _in_field(field):
        value = parse(text, names)
    nodes = (ZERO,) * components if value is ZERO else tuple(entries(value))
    if len(nodes) != components:
        wanted = "one value (a decimal is written 1.5)" if components == 1 else "a vector: (-y, x)"
        raise field_error(field, f"Expected {wanted}.")
    if not on_boundary and {NORMAL_X, NORMAL_Y} & set(in_order(nodes)):
        raise field_error(field, "The normal (nx, ny) exists on the boundary only.")
    return nodes


def _condition_value(
    condition: Condition, problem: Problem, names: Names, components: int
) -> Vector | None:
    field = f"condition:{condition.part}"
    kind = kind_of(condition, problem.pde)
    if kind.value == "none":
        return None
    size = components if kind.value == "datum" else 1
    try:
        nodes = _vector(field, condition.value, names, size, on_boundary=True)
    except InputError:
        if kind.law == Law.NEUMANN and components == 1:
            refuse_flux_in_u(field, condition.value, names)
        raise
    if kind.value == "total" and nodes and nodes[0].value is None:
        raise field_error(field, "The total flux is one number; it cannot depend on x or y.")
    return nodes


def _check_coefficient(condition: Condition, problem: Problem) -> None:
    field, h = f"coefficient:{condition.part}", condition.coefficient
    if not (kind := kind_of(condition, problem.pde)).has_coefficient:
        if h is not None:
            raise field_error(field, f"The condition {kind.title} has no coefficient.")
    elif h is None:
        raise field_error(field, "Convection needs a positive number h.")
    elif not h > 0:
        hint = " For h = 0, choose Insulated." if h == 0 else ""
        raise field_error(field, f"It must be positive, not {h:g}.{hint}")
    elif not 1e-30 < h < 1e30:
        raise field_error(field, "It must lie between 1e-30 and 1e30.")


def _matrix(field: str, text: str, names: Names) -> Floats:
    with _in_field(field):
        values = [node.value for node in entries(parse(text, names))]
    if None in values:
        raise field_error(field, "A must be constant in a region; it cannot depend on x or y.")
    if len(values) not in (1, 4):
        raise field_error(field, "Expected a number, or a matrix such as ((2, 1), (1, 3)).")
    numbers = np.array(values, dtype=float)
    matrix = numbers.reshape(2, 2) if len(values) == 4 else numbers[0] * np.eye(2)
    if abs(matrix[0, 1] - matrix[1, 0]) > 1e-12 * np.abs(matrix).max():
        raise field_error(field, "A must be symmetric.")
    matrix[1, 0] = matrix[0, 1]
    smallest, largest = np.linalg.eigvalsh(matrix)
    if smallest <= 0:
        raise field_error(field, f"A must be positive definite, but has eigenvalue {smallest:.4g}.")
    if not 1e-30 < smallest <= largest < 1e30:
        raise field_error(field, "The eigenvalues of A must lie between 1e-30 and 1e30.")
    return matrix
