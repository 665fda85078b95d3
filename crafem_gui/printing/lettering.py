"""Text in matplotlib. It is always plain: no name is read as mathtext or as TeX."""

import math
import re
from collections.abc import Sequence
from functools import cache
from typing import Any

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
_FONT = "DejaVu Sans"
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_LONGEST = 300


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text)


def plain(style: Style, colour: Colour = "text", size: float = 1.0) -> dict[str, Any]:
    """The properties of a `Text`."""
    look = {"color": style.theme.resolve(colour), "fontsize": size * style.font_size}
    return look | {"parse_math": False, "usetex": False}


def text_width(text: str, font_size: float) -> float:
    """In logical pixels."""
    font = font_manager.FontProperties(family=[_FONT], size=font_size)
    width = text_to_path.get_text_width_height_descent(printable(text[:_LONGEST]), font, False)[0]
    return float(width) / POINTS_PER_PIXEL


def elided(text: str, font_size: float, room: float) -> str:
    """Names of runs differ at their ends, so a text that is wider than `room` loses its middle."""
    text, width = printable(text), text_width(text, font_size)
    if width <= room + 1 and len(text) <= _LONGEST:
        return text
    kept = max(2, int(min(len(text), _LONGEST) * min(1.0, room / width)) - 2)
    return f"{text[: kept // 3].rstrip()}…{text[kept // 3 - kept :].lstrip()}"


def choose_fonts(figure: Figure) -> list[str]:
    """Let the machine's fonts supply what matplotlib's lacks. Returns what none of them has."""
    texts = figure.findobj(Text)
    wanted = {character for text in texts for character in text.get_text() if character != "\n"}
    others = {character: _family_with(character) for character in sorted(wanted)}
    families = list(dict.fromkeys([_FONT, *filter(None, others.values()), "sans-serif"]))
    for text in texts:
        text.set_fontfamily(families)
    return [character for character, family in others.items() if not family]


@cache
def _family_with(character: str) -> str:
    names = dict.fromkeys([_FONT, *sorted(font.name for font in font_manager.fontManager.ttflist)])
    for name in names:
        try:
            path = font_manager.findfont(font_manager.FontProperties(family=[name]))
            font = font_manager.get_font(path)
        except (OSError, RuntimeError, ValueError):  # A font that is gone or damaged
            continue
        if font.get_char_index(ord(character)) and not name.startswith("Last Resort"):
            return name
    return ""


def number_axis(axis: Axis, style: Style, *, log: bool = False, integer: bool = False) -> None:
    """Ticks as on screen."""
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
