"""Text in matplotlib. No name is ever read as mathtext or as TeX."""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from crafem_gui.figures.numerals import tick_labels
from crafem_gui.figures.theme import Colour, Style
from crafem_gui.printing.page import POINTS_PER_PIXEL

SMALL = 0.92
"""the size of tick labels and legends, relative to the font"""
SANS, SERIF = ["DejaVu Sans"], ["STIXGeneral", "DejaVu Serif"]
"""matplotlib brings them along. The second supplies what the first lacks."""
_FOR_SVG_READERS = {
    SERIF[0]: ["Times New Roman", "Liberation Serif", "Nimbus Roman", "serif"],
    SANS[0]: ["sans-serif"],
}
_MATHEMATICS = re.compile("([⁻⁺⁰¹²³⁴-⁹]+)|([₋₊₀-₉ₖ]+)|((?<![α-ωά-ώΑ-Ω])[α-ω](?![α-ωά-ώ]))")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_LONGEST = 400


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text)


def plain(style: Style, colour: Colour = "text", size: float = 1.0) -> dict[str, Any]:
    """Return the properties of a `Text` that is read as neither mathtext nor TeX."""
    look = {"color": style.theme.resolve(colour), "fontsize": size * style.font_size}
    return look | {"parse_math": False, "usetex": False}


def text_width(text: str, font_size: float) -> float:
    """Return the width of `text` in logical pixels, in the font that matplotlib is set to."""
    families = tuple(mpl.rcParams["font.family"])
    return _width_in_points(_shortened(text), families) * font_size / POINTS_PER_PIXEL


@lru_cache(4096)
def _width_in_points(text: str, families: tuple[str, ...]) -> float:
    font = font_manager.FontProperties(family=list(families), size=1)
    return float(text_to_path.get_text_width_height_descent(text, font, False)[0])


def _shortened(text: str) -> str:
    """Cut the middle out of an overlong text, since names of runs differ at their ends."""
    half = _LONGEST // 2
    return printable(text if len(text) <= _LONGEST else f"{text[:half]}…{text[1 - half :]}")


def wrapped(text: str, font_size: float, room: float) -> str:
    """Break `text` into lines of at most `room` pixels, within a word only if need be."""
    text, room = _shortened(text), max(room, 4 * font_size)
    if text_width(text, font_size) <= room:
        return text
    lines = [""]
    # A parameter stays with its value, and a slope with its number.
    for word in re.findall(r" *(?:slope \S+|\S+ = \S+|\S+)", text):
        is_long = text_width(word.lstrip(), font_size) > room
        for piece in word if is_long else [word]:
            if text_width(lines[-1] + piece, font_size) <= room:
                lines[-1] += piece
            else:
                lines.append(piece.lstrip())
    return "\n".join(lines)


def choose_fonts(figure: Figure) -> list[str]:
    """Let the machine's fonts supply what matplotlib's lack. Returns what none of them has."""
    texts, own = figure.findobj(Text), tuple(mpl.rcParams["font.family"])
    wanted = {character for text in texts for character in text.get_text() if character != "\n"}
    others = {character: _family_with(character, own) for character in sorted(wanted)}
    families = [own[0], *filter(None, others.values()), *_FOR_SVG_READERS[own[0]]]
    for text in texts:
        text.set_fontfamily(list(dict.fromkeys(families)))
    return [character for character, family in others.items() if not family]


@cache
def _family_with(character: str, preferred: tuple[str, ...]) -> str:
    installed = sorted(font.name for font in font_manager.fontManager.ttflist)
    for name in dict.fromkeys([*preferred, *SANS, *installed]):
        try:
            path = font_manager.findfont(font_manager.FontProperties(family=[name]))
            font = font_manager.get_font(path)
        except (OSError, RuntimeError, ValueError):  # A font that is gone or damaged
            continue
        if font.get_char_index(ord(character)) and not name.startswith("Last Resort"):
            return name
    return ""


def set_mathematics(figure: Figure) -> None:
    """Set exponents, indices and single Greek letters as LaTeX does, in a finished serif figure."""
    for axis in (axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)):
        if isinstance(formatter := axis.get_major_formatter(), _Formatter):
            places = [*axis.get_majorticklocs()]
            axis.set_ticks(places, [*map(_as_mathtext, formatter.format_ticks(places))])
    for text in figure.findobj(Text):
        if (source := _as_mathtext(text.get_text())) != text.get_text():
            text.set(text=source, parse_math=True)
    for ax in figure.axes:
        for text in (*ax.get_xticklabels(), *ax.get_yticklabels()):
            text.set_parse_math(True)


def with_substitute_fonts(svg: bytes) -> bytes:
    """Name fonts of like widths for readers who lack ours. matplotlib omits them in formulas."""
    others = ", ".join(f"'{name}'" if " " in name else name for name in _FOR_SVG_READERS[SERIF[0]])
    return re.sub(f"(<tspan [^>]*'{SERIF[0]}')".encode(), rf"\1, {others}".encode(), svg)


def _as_mathtext(text: str) -> str:
    """Convert the exponents, indices and single Greek letters in `text` to mathtext.

    Only what we put between dollar signs is parsed. A text that has its own stays plain.
    """

    def formula(match: re.Match[str]) -> str:
        signs = re.sub("[−+]", r"{\g<0>}", unicodedata.normalize("NFKC", match[0]))
        return f"$^{{{signs}}}$" if match[1] else f"$_{{{signs}}}$" if match[2] else f"${signs}$"

    rest = set(_MATHEMATICS.sub("", text)) - {"\n"}
    if rest & {"$", "\\"} or any(_family_with(sign, tuple(SERIF)) != SERIF[0] for sign in rest):
        return text
    return _MATHEMATICS.sub(formula, text)


def number_axis(axis: Axis, style: Style, *, log: bool = False, integer: bool = False) -> None:
    """Give `axis` the same ticks as on screen."""
    axis.set_major_locator(_Locator(style, log, integer))
    axis.set_major_formatter(_Formatter(log))
    axis.set_minor_formatter(ticker.NullFormatter())
    muted, width = style.theme.muted, 0.7 * style.line_scale**0.5
    axis.set_tick_params(which="both", color=muted, width=width, labelcolor=style.theme.text)
    axis.set_tick_params(labelsize=SMALL * style.font_size, length=0.3 * style.font_size)


class _Formatter(ticker.Formatter):
    def __init__(self, log: bool) -> None:
        self._log = log

    def __call__(self, x: float, pos: int | None = None) -> str:
        return tick_labels([x], log=self._log)[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        return tick_labels([*map(float, values)], log=self._log and min(values, default=1) > 0)


class _Locator(ticker.Locator):
    """matplotlib's ticks, thinned until their numbers keep apart.

    On a log axis they are powers of ten, or finer round numbers if fewer than two are in range.
    """

    def __init__(self, style: Style, log: bool, integer: bool) -> None:
        self._style, self._log = style, log
        self._choices: list[tuple[int, ticker.Locator]] = [
            *[(2, ticker.LogLocator()), (3, ticker.LogLocator(subs=(1, 2, 5), numticks=9))] * log,
            (0, ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=integer)),
        ]

    def __call__(self) -> Sequence[float]:
        assert isinstance(self.axis, Axis)
        low, high = sorted(self.axis.get_view_interval())
        for least, locator in self._choices:
            locator.set_axis(self.axis)
            values = [float(value) for value in locator() if low <= value <= high]
            if len(values) >= least:
                break
        if len(values) < 2 or not isinstance(self.axis, XAxis):
            return values
        ax, size = self.axis.axes, self._style.font_size
        places = ax.get_xaxis_transform().transform([(value, 0) for value in values])[:, 0]
        widest = max(text_width(label, size) for label in tick_labels(values, log=self._log))
        gap = np.abs(np.diff(places)).min() * 96 / ax.figure.dpi
        return values[:: math.ceil((widest + 0.3 * self._style.em) / gap)]
