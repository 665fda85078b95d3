"""JSON as people read and edit it."""

import json
import math
from collections import Counter
from dataclasses import fields, is_dataclass
from typing import Any

from solver_core.errors import InputError

_LINE_WIDTH = 100


def parse_json(content: bytes, name: str) -> Any:
    """Parse the JSON file called `name`. Unlike `json`, this refuses NaN and repeated entries."""

    def finite(text: str) -> float:
        if not math.isfinite(number := float(text)):
            raise InputError(f"{name} is damaged: {text:.40} is not a finite number.")
        return number

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(entries := dict(pairs)) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(f"{name} is damaged: the entry “{key:.40}” is given twice.")
        return entries

    if not content.strip():
        raise InputError(f"{name} is empty.")
    try:
        return json.loads(
            content, parse_float=finite, parse_constant=finite, object_pairs_hook=unique
        )
    except InputError:
        raise
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        raise InputError(f"{name} is damaged at line {error.lineno}: {cause}.") from None
    except UnicodeDecodeError:
        raise InputError(f"{name} is damaged: it is not Unicode text.") from None
    except (RecursionError, ValueError):
        raise InputError(f"{name} is damaged: an entry is absurdly long or deep.") from None


def json_text(value: Any, indent: int = 0) -> str:
    """Format dataclasses as JSON.

    What fits on a line stays on it, and defaults stand explicitly.
    """
    if is_dataclass(value):
        parts = [
            f'"{field.name}": {json_text(getattr(value, field.name), indent + 1)}'
            for field in fields(value)
        ]
        return _joined("{", parts, "}", indent, one_per_line=True)
    if isinstance(value, tuple | list):
        parts = [json_text(item, indent + 1) for item in value]
        return _joined("[", parts, "]", indent, one_per_line=bool(value) and is_dataclass(value[0]))
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"The number {value} cannot be saved.")
    return repr(value) if type(value) in (int, float) else json.dumps(value, ensure_ascii=False)


def _joined(opening: str, parts: list[str], closing: str, indent: int, one_per_line: bool) -> str:
    if sum(map(len, parts)) + 2 * len(parts) + indent < _LINE_WIDTH:
        return opening + ", ".join(parts) + closing
    count = 1 if one_per_line else max(1, _LINE_WIDTH // (max(map(len, parts)) + 2))
    lines = (
        " " * (indent + 1) + ", ".join(parts[i : i + count]) for i in range(0, len(parts), count)
    )
    return opening + "\n" + ",\n".join(lines) + "\n" + " " * indent + closing
