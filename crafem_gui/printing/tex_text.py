"""The text of a figure as LaTeX: that of the tables, and the symbols of the paper."""

import re

from crafem_gui.printing.lettering import printable
from solver_core.files.write.latex import latex_text

_COMMANDS = (
    "∧wedge ∨vee ⊥bot ∘circ √surd ∈in ∉notin ⊂subset ⊆subseteq ∪cup ∩cap ∖setminus ∅emptyset "
    "∑Sigma ∆Delta ∫int ∼sim ∝propto ⋅cdot •bullet ⟨langle ⟩rangle ∥Vert ←leftarrow "
    "↔leftrightarrow ⇒Rightarrow ↓downarrow ↑uparrow"
)
_SYMBOLS = {entry[0]: f"$\\{entry[1:]}$" for entry in _COMMANDS.split()} | {"′": "$'$"}
_SYMBOL = re.compile(f"([{''.join(_SYMBOLS)}])")
_CODE_POINT = re.compile(r"\{\[\}U\+([0-9A-F]+)\]")


def tex_text(text: str) -> str:
    pieces = _SYMBOL.split(printable(text))
    return "".join(_SYMBOLS.get(piece) or latex_text(piece) for piece in pieces)


def unset_characters(source: str) -> list[str]:
    """Those that `tex_text` wrote into `source` as code points, for want of a glyph."""
    return [chr(int(code, 16)) for code in dict.fromkeys(_CODE_POINT.findall(source))]
