"""Plain dataclasses to and from JSON, checked against their annotations."""

import json
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from solver_core.errors import InputError

_Record = TypeVar("_Record")
_NOUNS = {str: "a text", int: "a whole number", float: "a number"}
_LINE_WIDTH = 100


def decode_record(kind: type[_Record], value: object, where: str) -> _Record:
    """An instance of the dataclass `kind`. An `InputError` names the entry at fault."""
    record: _Record = _decode(kind, value, where)
    return record


def _decode(kind: Any, value: object, where: str) -> Any:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (UnionType, Union):
        return (
            None if value is None and NoneType in arguments else _decode(arguments[0], value, where)
        )
    if origin is Literal:
        if isinstance(value, str) and value in arguments:
            return value
        raise InputError(f"“{where}” must be one of {', '.join(arguments)}.")
    if origin is tuple:
        is_open = arguments[-1] is ...
        if not isinstance(value, list) or not (is_open or len(value) == len(arguments)):
            raise InputError(
                f"“{where}” must be a list{'' if is_open else f' of {len(arguments)}'}."
            )
        if arguments[0] is int and set(map(type, value)) <= {int}:
            return tuple(value)
        return tuple(_decode(arguments[0], item, f"{where}[{i}]") for i, item in enumerate(value))
    if is_dataclass(kind) and isinstance(kind, type):
        return _decode_fields(kind, value, where)
    if kind is float and isinstance(value, int | float) and abs(value) < 1e300:
        return float(value)
    if kind is not float and type(value) is kind:
        return value
    raise InputError(f"“{where}” must be {_NOUNS[kind]}.")


def _decode_fields(kind: type, value: object, where: str) -> Any:
    if not isinstance(value, dict):
        raise InputError(f"“{where}” must be a group of entries in braces.")
    hints = _hints(kind)
    prefix = f"{where}." if where else ""
    for name in value.keys() - hints.keys():
        raise InputError(f"“{prefix}{name[:40]}” is not a known entry.")
    for field in fields(kind):
        if field.name not in value and field.default is field.default_factory is MISSING:
            raise InputError(f"“{prefix}{field.name}” is missing.")
    return kind(**{name: _decode(hints[name], item, prefix + name) for name, item in value.items()})


_hints = cache(get_type_hints)


def encode_record(value: Any, indent: int = 0) -> str:
    """JSON for people to read: what fits on a line stays on it, and defaults stand explicitly."""
    if is_dataclass(value):
        parts = [
            f'"{field.name}": {encode_record(getattr(value, field.name), indent + 1)}'
            for field in fields(value)
        ]
        return _joined("{", parts, "}", indent, one_per_line=True)
    if isinstance(value, tuple | list):
        parts = [encode_record(item, indent + 1) for item in value]
        return _joined("[", parts, "]", indent, one_per_line=bool(value) and is_dataclass(value[0]))
    if type(value) is int:
        return str(value)
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _joined(opening: str, parts: list[str], closing: str, indent: int, one_per_line: bool) -> str:
    if sum(map(len, parts)) + 2 * len(parts) + indent < _LINE_WIDTH:
        return opening + ", ".join(parts) + closing
    count = 1 if one_per_line else max(1, _LINE_WIDTH // (max(map(len, parts)) + 2))
    lines = (
        " " * (indent + 1) + ", ".join(parts[i : i + count]) for i in range(0, len(parts), count)
    )
    return opening + "\n" + ",\n".join(lines) + "\n" + " " * indent + closing
