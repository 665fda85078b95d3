"""Dataclasses of plain values, checked against their annotations.

Scripts and project files go through the same check, so whatever can be made can be saved.
"""

import math
import reprlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import MISSING, fields, is_dataclass
from functools import cache, partial
from itertools import chain
from numbers import Integral, Real
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from solver_core.errors import InputError

FormulaText = Annotated[str, "formula"]
"""A formula. A number, or a vector or matrix of numbers and formulas, is turned into its text."""

_NOUNS = {str: "a text", int: "a whole number", float: "a number", bool: "true or false"}
_hints: Callable[[type], dict[str, Any]] = cache(partial(get_type_hints, include_extras=True))


class Record:
    """Base of the frozen dataclasses that users fill in. Lists and arrays become tuples."""

    def __post_init__(self) -> None:
        for name, kind in _hints(type(self)).items():
            object.__setattr__(self, name, conformed(kind, getattr(self, name), name))


def conformed(kind: Any, value: Any, where: str) -> Any:
    """Convert `value` to the annotation `kind`, or raise an `InputError` that names `where`."""
    if type(value) is kind:
        return value
    if kind == FormulaText:
        return _formula(value, where)
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (UnionType, Union):
        return None if value is None else conformed(arguments[0], value, where)
    if origin is tuple:
        return _tuple(arguments, value, where)
    if origin is Literal:
        if isinstance(value, str) and value in arguments:
            return str(value)
        raise _fault(where, f"one of {', '.join(arguments)}", value)
    if isinstance(kind, type) and is_dataclass(kind):
        if isinstance(value, dict):
            return _from_entries(kind, value, where)
        raise _fault(where, f"a {kind.__name__.removesuffix('Record')}", value)
    if kind is str and isinstance(value, str):
        return str(value)
    if kind not in (str, bool) and isinstance(value, Real) and not isinstance(value, bool):
        with suppress(OverflowError, ValueError):
            if kind is float or kind(value) == value:
                return kind(value)
    raise _fault(where, _NOUNS[kind], value)


def _formula(value: Any, where: str, depth: int = 0) -> str:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(value, str):
        return str(value)
    if isinstance(value, list | tuple) and len(value) == 2 and depth < 2:
        return f"({', '.join(_formula(item, where, depth + 1) for item in value)})"
    if isinstance(value, Real) and not isinstance(value, bool):
        with suppress(OverflowError):
            if math.isfinite(value):
                return repr(int(value) if isinstance(value, Integral) else float(value))
    raise _fault(where, "a formula as text, a finite number, or a pair of these", value)


def _tuple(arguments: tuple[Any, ...], value: Any, where: str) -> tuple[Any, ...]:
    kind, is_open = arguments[0], arguments[-1] is ...
    items = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(items, list | tuple) or not (is_open or len(items) == len(arguments)):
        raise _fault(where, "a list" if is_open else f"a list of {len(arguments)}", value)
    if _all_are(kind, items):
        return tuple(items)
    if get_origin(kind) is tuple and _is_table(get_args(kind), items):
        return tuple(map(tuple, items))
    return tuple(conformed(kind, item, f"{where}[{i}]") for i, item in enumerate(items))


def _is_table(columns: tuple[Any, ...], rows: Sequence[Any]) -> bool:
    """Tell whether all rows have the right types and length already.

    This spares a call for each of a million numbers.
    """
    return (
        set(map(type, rows)) <= {list, tuple}
        and set(map(len, rows)) <= {len(columns)}
        and _all_are(columns[0], chain.from_iterable(rows))
    )


def _all_are(kind: Any, items: Any) -> bool:
    return set(map(type, items)) <= {kind}


def _from_entries(kind: type, entries: dict[str, Any], where: str) -> Any:
    hints, prefix = _hints(kind), f"{where}." if where else ""
    for name in entries:
        if name not in hints:
            raise InputError(f"“{prefix}{name!s:.40}” is not a known entry.")
    for field in fields(kind):
        if field.name not in entries and field.default is field.default_factory is MISSING:
            raise InputError(f"“{prefix}{field.name}” is missing.")
    return kind(**{key: conformed(hints[key], item, prefix + key) for key, item in entries.items()})


def _fault(where: str, wanted: str, value: object) -> InputError:
    return InputError(f"“{where}” must be {wanted}, not {reprlib.repr(value)}.", field=where)
