"""pyqtgraph's axis, with our numerals."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QFontMetricsF

from crafem_gui.figures.chart import Axis
from crafem_gui.figures.numerals import tick_labels
from crafem_gui.figures.theme import Style
from crafem_gui.views.pens import SMALL, fitted, font, markup, q_colour

_Levels = list[tuple[float | None, list[float]]]


class NumberAxis(pg.AxisItem):
    """Only the first level of ticks has numbers, and they never touch."""

    def __init__(self, side: str) -> None:
        super().__init__(side)
        self._axis, self._style = Axis(), Style()
        self._look: object = None
        self._label_room: float | None = None
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTextLevel=0, maxTickLevel=1, hideOverlappingLabels=40)

    def describe(self, axis: Axis, style: Style) -> None:
        if (look := (axis.label, axis.log, axis.integer, style)) != self._look:
            self._axis, self._style, self._look, self._label_room = axis, style, look, None
            self.setLogMode(axis.log)
            self.setPen(None)  # The view box has a border.
            self.setTickPen(q_colour("muted", style))
            self.setTextPen(q_colour("text", style))
            self.setTickFont(font(style, SMALL))
            self.setLabel(markup(axis.label, style) if axis.label else None)
            if self.orientation == "bottom":
                self.setHeight(style.em * (2.55 if axis.label else 1.5))

    def fit_label(self, room: float) -> None:
        """Let the label take no more than `room` pixels along the axis."""
        if self._axis.label and room != self._label_room:
            self._label_room, (text, size) = room, fitted(self._axis.label, self._style, room)
            self.setLabel(markup(text, self._style, size=size))

    def fit_width(self, length: float, least: float) -> None:
        """Take the room that the numbers need now, or the plot would jump as it is drawn."""
        values = self.tickValues(self.range[0], self.range[1], max(length, 1.0))[0][1]
        width = self.text_width(values) + self._style.em * (2.0 if self._axis.label else 0.7)
        self.setWidth(max(width, least))

    def text_width(self, values: Sequence[float]) -> float:
        metrics = QFontMetricsF(font(self._style, SMALL))
        return max(map(metrics.horizontalAdvance, self.tickStrings(values)), default=0.0)

    def tickValues(self, minVal: float, maxVal: float, size: float) -> _Levels:
        low, high = sorted((minVal, maxVal))
        density = 2.0
        while True:
            levels = self._levels(low, high, size, density)
            values = levels[0][1]
            extent = self.text_width(values) if self.orientation == "bottom" else self._style.em
            room = 0.9 * self._style.em + extent
            gaps = np.diff(values) * size / (high - low or 1)
            if gaps.min(initial=np.inf) >= room:
                return levels
            if (density := density / 1.5) < 0.5:
                return [(None, values[:: int(np.ceil(room / gaps.min()))]), (None, values)]

    def tickStrings(self, values: Sequence[float], *_: object) -> list[str]:
        return tick_labels(self._axis.values(values).tolist(), log=self._axis.log)

    def _levels(self, low: float, high: float, size: float, density: float) -> _Levels:
        """Return the major and minor ticks.

        They are pyqtgraph's, except on a log axis, where pyqtgraph has none within a decade and too
        many across many.
        """

        def linear(low: float, high: float, least: float) -> list[list[float]]:
            levels = self.tickSpacing(low, high, size * density**2)
            steps = dict.fromkeys(max(step, least) for step, _ in levels)
            multiples = (s * np.arange(np.ceil(low / s), np.floor(high / s) + 1) for s in steps)
            return [values.tolist() for values in multiples]

        def counts(low: float, high: float) -> list[list[float]]:
            """Return linear ticks.

            They are whole numbers if the axis asks for them, unless a zoom has left fewer than two.
            """
            has_two = np.floor(high) - np.ceil(low) >= 1
            levels = linear(low, high, self._axis.integer and has_two)
            return [values for values in levels if len(values) >= 2] or levels or [[]]

        if not self._axis.log:
            return [(None, values) for values in counts(low, high)]
        powers = linear(low, high, 1)
        if high - low > 8:
            return [(None, values) for values in powers]
        fine = self.logTickValues(low, high, size, [])[-1][1]
        margin = 0.7 * self._style.em / max(size, 1) * (high - low)  # A number there is cut off.
        if sum(low + margin <= power <= high - margin for power in powers[0]) >= 2:
            return [(None, powers[0]), (None, fine)]
        values = [v for v in fine if round(10 ** (v % 1)) in (1, 2, 5)]
        if len(values) < 3:
            values = np.log10(counts(10**low, 10**high)[0]).tolist()
        return [(None, values), (None, fine)]
