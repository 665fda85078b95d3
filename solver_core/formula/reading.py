"""A piece of a formula as it was understood: its value, and a text that leaves no doubt.

That text shows each product's sign and each bracket that precedence supplies. It is a formula
itself, with the same value.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from solver_core.formula.vocabulary import Value

_RAISED = str.maketrans("−0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SIGNS = {"-": "−", "*": "·", "<=": "≤", ">=": "≥", "!=": "≠"}


@dataclass(frozen=True)
class Reading:
    value: Value
    bare: str
    """The text without brackets around all of it"""
    has_brackets: bool = False

    @property
    def text(self) -> str:
        return f"({self.bare})" if self.has_brackets else self.bare

    @property
    def bracketed(self) -> "Reading":
        return Reading(self.value, self.bare, has_brackets=True)


def sign_text(sign: str) -> str:
    return _SIGNS.get(sign, sign)


def joined(left: Reading, sign: str, right: Reading) -> str:
    gap = "" if sign in ("*", "/") else " "
    return gap.join((left.text, sign_text(sign), right.text))


def raised(base: Reading, exponent: Reading) -> str:
    if re.fullmatch("−?[0-9]+", exponent.bare):
        return base.text + exponent.bare.translate(_RAISED)
    return f"{base.text}^({exponent.bare})"


def listing(items: Sequence[Reading]) -> str:
    return ", ".join(item.text if isinstance(item.value, tuple) else item.bare for item in items)
