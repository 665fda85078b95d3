"""Cutting the text of a formula into numbers, names and signs."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass
from typing import Literal

from solver_core.errors import InputError

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_PLAIN_DIGITS = str.maketrans(_SUPERSCRIPTS, "0123456789-")
_LETTER = rf"[^\W\d{_SUPERSCRIPTS}]"
# What is pasted from code or LaTeX may carry "np.", a backslash or \left: they read as space.
_TOKEN = re.compile(
    rf"""(?P<space>[^\S\n]+|\#[^\n]*|(?:np|numpy|math|ufl|sp|sympy|dolfin)\.(?=[a-z])|std::
        |^\$+|\$+\s*$|\\(?:left|right|[bB]igg?[lr]?|mathrm|operatorname|quad)(?![a-z])|\\[,;!\ ]
        |\\(?=[{{}}]))
    |(?P<command>\\(?:cdot|times|[lgn]eq?)(?=[0-9])|\\[a-z](?:{_LETTER}|[0-9'′])*)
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
_COMMANDS = {
    **dict.fromkeys(("times", "ast"), "*"),
    **dict.fromkeys(("le", "leq"), "<="),
    **dict.fromkeys(("ge", "geq"), ">="),
    **dict.fromkeys(("ne", "neq"), "!="),
    **dict.fromkeys(("lvert", "rvert", "vert"), "|"),
    "land": "and",
    "lor": "or",
}
_WORDS = ("and", "or", "not", "else", "cdot")
BRACKETS = {"(": ")", "[": "]", "{": "}"}
_CONTINUING = ("+", "-", "*", "/", "^", ",", "=")


@dataclass(frozen=True)
class Token:
    kind: Literal["number", "name", "sign", "end"]
    text: str
    position: int
    is_tight: bool = True
    """No blank stands before it."""


def mistake(message: str, position: int) -> InputError:
    return InputError(f"{message} (at character {position + 1}).", position=position)


def tokenise(text: str, *, is_wary: bool = True) -> list[Token]:
    """Split `text` into tokens, closed by an "end".

    A line break reads as ";", except inside brackets and after an operator.
    """
    tokens: list[Token] = []
    position, depth, is_tight = 0, 0, False
    while position < len(text):
        match = _TOKEN.match(text, position)
        if match is None:
            raise mistake(f"{text[position]!r} cannot stand in a formula", position)
        word = match.group()
        depth += (word in BRACKETS) - (word in BRACKETS.values())
        goes_on = depth > 0 or (bool(tokens) and tokens[-1].text in _CONTINUING)
        kind = match.lastgroup
        if kind == "command":
            word = word[1:]
            if is_wary and len(word) == 1:
                raise mistake("A backslash does not divide; write a/b", position)
            kind, word = ("sign", _COMMANDS[word]) if word in _COMMANDS else ("name", word)
        if kind == "number":
            tokens.append(Token("number", word, position, is_tight))
        elif kind == "power":
            tokens.append(Token("sign", "^", position))
            tokens.append(Token("number", word.translate(_PLAIN_DIGITS), position))
        elif kind == "name" and word not in _WORDS:
            tokens.append(Token("name", word, position, is_tight))
        elif kind != "space" and not (word == "\n" and goes_on):
            sign = ";" if word == "\n" else _SPELLINGS.get(word, word)
            tokens.append(Token("sign", sign, position, is_tight))
        is_tight = not word.isspace() and (is_tight or kind != "space")
        position = match.end()
    return [*tokens, Token("end", "", len(text), is_tight=False)]


def group_at(tokens: Sequence[Token], at: int) -> Sequence[Token]:
    """Return the tokens between the bracket `tokens[at]` and its partner."""
    depth = 0
    for end in range(at, len(tokens)):
        depth += (tokens[end].text in BRACKETS) - (tokens[end].text in BRACKETS.values())
        if depth == 0:
            return tokens[at + 1 : end]
    return tokens[at + 1 :]


def has_several_arguments(tokens: Sequence[Token], at: int) -> bool:
    """Tell whether `tokens[at]` opens a bracket with a comma that is in no further bracket."""
    depth = 0
    for token in group_at(tokens, at) if tokens[at].text in BRACKETS else ():
        depth += (token.text in BRACKETS) - (token.text in BRACKETS.values())
        if depth == 0 and token.text == ",":
            return True
    return False


def split_product(token: Token, names: Container[str]) -> list[Token] | None:
    """Split a name such as "xy" or "2pix" into the known names that it runs together, if any."""
    text = token.text
    if len(text) > 12:
        return None
    tails: dict[int, list[Token]] = {len(text): []}
    for start in reversed(range(len(text))):
        for stop in sorted(tails, reverse=True):
            if text[start:stop] in names:
                is_tight = token.is_tight or start > 0
                head = Token("name", text[start:stop], token.position + start, is_tight)
                tails[start] = [head, *tails[stop]]
                break
    return tails.get(0)
