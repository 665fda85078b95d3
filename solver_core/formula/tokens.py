"""Cutting the text of a formula into numbers, names and signs."""

import re
from collections.abc import Container
from dataclasses import dataclass
from typing import Literal

from solver_core.errors import InputError

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_PLAIN_DIGITS = str.maketrans(_SUPERSCRIPTS, "0123456789-")
_LETTER = rf"[^\W\d{_SUPERSCRIPTS}]"
# What is pasted from Python or LaTeX may carry "np.", a backslash or \left: they read as space.
_TOKEN = re.compile(
    rf"""(?P<space>[^\S\n]+|\#[^\n]*|(?:np|numpy|math)\.(?=[a-z])|\\(?:left|right|,|(?=[a-z])))
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<power>⁻?[{_SUPERSCRIPTS[:-1]}]+)
    |(?P<name>√|{_LETTER}(?:{_LETTER}|[0-9'′])*)
    |(?P<sign>\*\*|\.[*/^]|[<>=!~]=|&&|(?<=\s)\|\|(?=\s)|[-+*/^()\[\]{{}},<>=?:;|&\n−–·⋅×÷≤≥≠])""",
    re.VERBOSE,
)
_SPELLINGS = {
    **dict.fromkeys(("**", ".^"), "^"),
    **dict.fromkeys(("·", "⋅", "×", ".*", "cdot"), "*"),
    **dict.fromkeys(("÷", "./"), "/"),
    **dict.fromkeys(("−", "–"), "-"),
    **dict.fromkeys(("&", "&&"), "and"),
    "≤": "<=",
    "≥": ">=",
    **dict.fromkeys(("≠", "~="), "!="),
    "||": "or",
}
_WORDS = ("and", "or", "not", "else", "cdot")
BRACKETS = {"(": ")", "[": "]", "{": "}"}
_CONTINUING = ("+", "-", "*", "/", "^", ",", "=")


@dataclass(frozen=True)
class Token:
    kind: Literal["number", "name", "sign", "end"]
    text: str
    position: int


def mistake(message: str, position: int) -> InputError:
    return InputError(f"{message} (at character {position + 1}).", position=position)


def tokenise(text: str) -> list[Token]:
    """The tokens of `text`, closed by an "end".

    A line break reads as ";", except inside brackets and after an operator.
    """
    tokens: list[Token] = []
    position = depth = 0
    while position < len(text):
        match = _TOKEN.match(text, position)
        if match is None:
            raise mistake(f"{text[position]!r} cannot stand in a formula", position)
        word = match.group()
        depth += (word in BRACKETS) - (word in BRACKETS.values())
        goes_on = depth > 0 or (bool(tokens) and tokens[-1].text in _CONTINUING)
        if match.lastgroup == "number":
            tokens.append(Token("number", word, position))
        elif match.lastgroup == "power":
            tokens.append(Token("sign", "^", position))
            tokens.append(Token("number", word.translate(_PLAIN_DIGITS), position))
        elif match.lastgroup == "name" and word not in _WORDS:
            tokens.append(Token("name", word, position))
        elif match.lastgroup != "space" and not (word == "\n" and goes_on):
            sign = ";" if word == "\n" else _SPELLINGS.get(word, word)
            tokens.append(Token("sign", sign, position))
        position = match.end()
    return [*tokens, Token("end", "", len(text))]


def split_product(token: Token, names: Container[str]) -> list[Token] | None:
    """A name such as "xy" or "2pix" as the known names that it runs together, if it does."""
    text = token.text
    if len(text) > 12:
        return None
    tails: dict[int, list[Token]] = {len(text): []}
    for start in reversed(range(len(text))):
        for stop in sorted(tails, reverse=True):
            if text[start:stop] in names:
                head = Token("name", text[start:stop], token.position + start)
                tails[start] = [head, *tails[stop]]
                break
    return tails.get(0)
