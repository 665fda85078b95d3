"""The bar of what a candidate adds, against μĒ²."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF

from crafem_gui.features.marking.board import Chalk
from crafem_gui.features.marking.wording import compared
from crafem_gui.figures.sentences import number_text
from solver_core.arrays import Bools
from solver_core.mark.passes import Chain

GAUGE_HEIGHT = 3.9
"""in multiples of the font size"""


def paint_gauge(
    chalk: Chalk, box: QRectF, chain: Chain | None, threshold: float, largest: float, is_split: bool
) -> None:
    """A piece for each edge, on a scale up to Ē². If `is_split`, the covered ones go last."""
    em = chalk.style.em
    bar = QRectF(box.left() + 0.5 * em, box.top() + 1.35 * em, box.width() - 0.9 * em, 1.2 * em)
    per_unit, limit = bar.width() / largest if largest else 0.0, number_text(threshold)
    chalk.fill(bar, "background")
    if chain:
        value = chain.remaining_squared if is_split else chain.accumulated_squared
        adds, limit = compared(value, threshold)
        caption = f"S adds {adds}" if is_split else f"η²(ref’d(S)) = {adds}"
        _paint_chain(chalk, bar, per_unit, chain, chain.is_covered & is_split, caption)
    chalk.use_pen("muted", 0.8)
    chalk.painter.drawRect(bar)
    x, above = bar.left() + per_unit * threshold, bar.top() - 0.8 * em
    line = QLineF(x, bar.top() - 0.15 * em, x, bar.bottom() + 0.1 * em)
    chalk.line(line, "background", 4.5)
    chalk.line(line, "marked", 2.2)
    text, end = f"μĒ² = {limit}", f"Ē² = {number_text(largest)}"
    half = chalk.width(text) / 2
    x = min(max(x, bar.left() + half), bar.right() - half)
    chalk.text((x, above), text, "marked")
    if x + half + em < bar.right() - chalk.width(end):
        chalk.text((bar.right(), above), end, "muted", "right")


def _paint_chain(
    chalk: Chalk, bar: QRectF, per_unit: float, chain: Chain, is_covered: Bools, caption: str
) -> None:
    order = np.argsort(is_covered, kind="stable")
    rights = bar.left() + per_unit * np.cumsum(chain.indicator_squared[order])
    for left, right, covered in zip([bar.left(), *rights], rights, is_covered[order], strict=False):
        piece = QRectF(left, bar.top(), max(right - left - 1, 0.8 * (right - left)), bar.height())
        chalk.fill(piece, "closure" if covered else "highlight", 0.3 if covered else 1.0)
    em = chalk.style.em
    below, start = bar.bottom() + 0.8 * em, bar.left() + chalk.width(caption) + em
    chalk.text((bar.left(), below), caption, "highlight", "left")
    if is_covered.any():
        text = f"covered {number_text(chain.covered_squared)}"
        if start + chalk.width(f"already {text}") <= bar.right():
            text = f"already {text}"
        end = min(bar.right(), max(start + chalk.width(text), rights[-1]))
        chalk.text((end, below), text, "closure", "right")
