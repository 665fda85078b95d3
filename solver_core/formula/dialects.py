"""What FEniCS, FreeFEM, MATLAB, NumPy and Mathematica spell in their own way."""

import re
from collections.abc import Callable

_OF_POINT = r"(?<![^\W\d])(?<![^\W\d]\d)"
_IDIOMS: tuple[tuple[str, Callable[[re.Match[str]], str]], ...] = (
    (r"(?<=[0-9.][eE])[−–](?=[0-9])", lambda _: "-"),
    (
        _OF_POINT + r"([xn]) *\[ *(?:(?::|\.\.\.) *, *)?([01]) *(?:, *: *)?\]",
        lambda found: "n_" * (found[1] == "n") + "xy"[int(found[2])],
    ),
    (_OF_POINT + r"x *\[\[([12])\]\]", lambda found: "xy"[int(found[1]) - 1]),
    (_OF_POINT + r"x *\( *: *, *([12]) *\)", lambda found: "xy"[int(found[1]) - 1]),
    (_OF_POINT + r"N\.([xy])\b", lambda found: "n_" + found[1]),
    (r"^\s*(?:@ *\( *x *(?:, *y *)?\)|lambda +x *(?:, *y *)?:)", lambda _: ""),
    (r"= *@ *(\([\w, ]*\))", lambda found: found[1] + "="),
    (r"= *lambda +([\w, ]*):", lambda found: f"({found[1]})="),
)


def respelled(text: str) -> str:
    """Rewrite `text` in our grammar.

    It keeps its length, so that a mistake is found where it was typed.
    """
    for pattern, spelling in _IDIOMS:
        for found in list(re.finditer(pattern, text)):
            start, end = found.span()
            text = text[:start] + spelling(found).ljust(end - start) + text[end:]
    return text
