"""The instruments' statements as rich text."""

import html
import re

PAPER = "Kreuzer and Schedensack"
PAPER_IN_FULL = (
    f"{PAPER}, Instance optimal Crouzeix–Raviart adaptive finite element methods for the Poisson "
    "and Stokes problems"
)
ENERGY = "the energy `G = ∫ f u − ½ ‖∇u‖² + γ ‖h f‖²`"


def typeset(text: str, muted: str) -> str:
    """Convert `text` to rich text.

    Formulas stand between backticks, and are displayed where they fill a line. In them, single
    Latin letters are variables, and _{…} and ^{…} are scripts.
    """
    lines = []
    for line in html.escape(text, quote=False).splitlines():
        markup = re.sub("`(.*?)`", lambda found: _formula(found[1]), line)
        if re.fullmatch("`[^`]*`", line):
            lines.append(f'<div align="center" style="margin:3px 0"><big>{markup}</big></div>')
        else:
            lines.append(f'<div style="color:{muted}">{markup}</div>')
    return "".join(lines)


def unbroken(text: str) -> str:
    """Convert `text` to plain text, in which what stands between backticks stays on one line."""
    pieces = text.split("`")
    pieces[1::2] = [
        piece.replace(" ", "\N{NO-BREAK SPACE}").replace("/", "/\N{WORD JOINER}")
        for piece in pieces[1::2]
    ]
    return "".join(pieces)


def _formula(text: str) -> str:
    text = re.sub("(?<![A-Za-z])[A-Za-z](?![A-Za-z])", r"<i>\g<0></i>", text)
    text = re.sub(r"_\{(.*?)}", r"<sub>\1</sub>", text)
    text = re.sub(r"\^\{(.*?)}", r"<sup>\1</sup>", text)
    return f"<nobr>{text}</nobr>"
