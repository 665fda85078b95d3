"""Plain Unicode text as LaTeX that pdflatex sets with no further package, and never executes."""

import unicodedata

from crafem_gui.figures.lettering import printable

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho "
    "varsigma sigma tau upsilon varphi chi psi omega"
)
_CAPITALS = "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P S Sigma T Upsilon Phi X Psi Omega"
_SYMBOLS = (
    "µmu ϵepsilon ϕphi ϑvartheta ∇nabla ∂partial ∆Delta ∞infty ×times ·cdot ⋅cdot ±pm ≤leq ≥geq "
    "≠neq ≈approx ∼sim ∝propto ∈in ∉notin ⊂subset ∪cup ∩cap ∖setminus ∅emptyset ∑Sigma ∫int √surd "
    "→rightarrow ←leftarrow ↔leftrightarrow ⇒Rightarrow ℓell •bullet ⟨langle ⟩rangle ‖Vert ∥Vert "
    "∧wedge ∨vee ⊥bot ∘circ ⊆subseteq ↓downarrow ↑uparrow ▸triangleright"
)
_MATH = {
    **{
        chr(ord(first) + offset): name if len(name) == 1 else f"\\{name}"
        for first, names in (("α", _GREEK), ("Α", _CAPITALS))
        for offset, name in enumerate(names.split())
    },
    **{entry[0]: f"\\{entry[1:]}" for entry in _SYMBOLS.split()},
    "−": "-",
    "<": "<",
    ">": ">",
    "|": "|",
    "′": "'",
    "°": "{}^\\circ",
    "\\": "\\backslash",
    "{": "\\{",
    "}": "\\}",
}
_TEXT = {
    **{character: f"\\{character}" for character in "#$%&_"},
    "~": "\\~{}",
    "^": "\\^{}",
    '"': "''",
    "`": "{`}",
    "[": "{[}",
    "]": "{]}",
    "-": "{-}",
    "…": "\\dots{}",
    "–": "--",
    "—": "---",
    "‘": "{`}",
    "’": "'",
    "“": "``",
    "”": "''",
    "⁄": "/",
    "ß": "\\ss{}",
    "ø": "\\o{}",
    "Ø": "\\O{}",
    "æ": "\\ae{}",
    "ł": "\\l{}",
    "Ł": "\\L{}",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0305\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~==u.\"rHvc",
        strict=True,
    )
)


def tex_text(text: str) -> str:
    """A character that TeX's basic fonts lack becomes a question mark."""
    pieces: list[str] = []
    for character in unicodedata.normalize("NFD", printable(text)):
        if character in _ACCENTS and pieces:
            pieces[-1] = f"\\{_ACCENTS[character]}{{{pieces[-1]}}}"
        elif not unicodedata.combining(character):
            pieces.append(_translated(character))
        elif character == "\u0338" and pieces:
            pieces[-1] = f"\\ensuremath{{\\not}}{pieces[-1]}"
    return "".join(pieces)


def _translated(character: str) -> str:
    if character in _MATH:
        return f"\\ensuremath{{{_MATH[character]}}}"
    if character in _TEXT or character.isascii():
        return _TEXT.get(character, character)
    plain = unicodedata.normalize("NFKC", character)
    if plain == character:
        return "?"
    inner = "".join(map(_translated, plain))
    kind = unicodedata.decomposition(character).split()[0]
    command = {"<super>": "\\textsuperscript", "<sub>": "\\textsubscript"}.get(kind)
    return inner if command is None else f"{command}{{{inner}}}"
