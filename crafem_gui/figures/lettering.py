"""The font of figures, and the setting and measuring of a line of text."""

import re
from bisect import bisect_right
from functools import lru_cache

from PySide6.QtGui import QFont, QFontInfo, QFontMetricsF

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
RAISED_SIZE = 0.74

_LOWERED = str.maketrans(SUPERSCRIPTS, "0123456789−+")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_MEASURED_SIZE = 100
_LONGEST = 300


def font(pixel_size: int) -> QFont:
    """The application's font. Without hinting, widths are proportional to the size."""
    result = QFont(QFontInfo(QFont()).family())
    result.setPixelSize(pixel_size)
    result.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    return result


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text)


@lru_cache(maxsize=4096)
def runs(text: str) -> tuple[tuple[str, bool, float], ...]:
    """The pieces of `text`: characters, whether raised, and width in multiples of the font size.

    Superscripts are set as small digits, since many fonts have only some of them.
    """
    metrics = QFontMetricsF(font(_MEASURED_SIZE))
    result = []
    for index, piece in enumerate(re.split(f"([{SUPERSCRIPTS}]+)", printable(text))):
        if piece:
            is_raised, plain = index % 2 == 1, piece.translate(_LOWERED)
            width = metrics.horizontalAdvance(plain) / _MEASURED_SIZE
            result.append((plain, is_raised, width * RAISED_SIZE if is_raised else width))
    return tuple(result)


def text_width(text: str, em: float) -> float:
    return em * sum(width for _, _, width in runs(text))


def elided(text: str, em: float, room: float, tail: float = 0.0) -> str:
    """`text`, cut short if it is wider than `room`. The share `tail` follows the ellipsis."""
    if len(text) <= _LONGEST and text_width(text, em) <= room + 0.01:
        return text

    def shortened(length: int) -> str:
        after = int(tail * length)
        return f"{text[: length - after].rstrip()}…{text[len(text) - after :].lstrip()}"

    lengths = range(1, min(len(text), _LONGEST))
    return shortened(bisect_right(lengths, room, key=lambda n: text_width(shortened(n), em)))


def wrapped(text: str, em: float, room: float) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and text_width(f"{lines[-1]} {word}", em) <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines
