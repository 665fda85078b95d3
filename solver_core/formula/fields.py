"""The fields of a problem in which formulas are typed, and the errors that name them."""

from solver_core.errors import InputError
from solver_core.formula.expression import Node
from solver_core.values.arrays import Point

Vector = tuple[Node, ...]
"""One expression for each component of u."""

_LABELS = {
    "f": "f",
    "dirichlet": "Boundary values",
    "exact": "Exact u",
    "exact_pressure": "Exact p",
    "definitions": "Definitions",
    "condition": "Condition on",
    "coefficient": "Coefficient h on",
    "material": "Diffusion in",
    "source": "Source in",
}


def field_label(field: str) -> str:
    """Return how messages name a field: "f", "exact", "condition:PART", "material:REGION" etc."""
    kind, _, name = field.partition(":")
    return f"{_LABELS[kind]} “{name}”" if name else _LABELS[kind]


def field_error(field: str, message: str, place: Point | None = None) -> InputError:
    return InputError(f"{field_label(field)}: {message}", field=field, place=place)
