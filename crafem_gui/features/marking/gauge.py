"""The bar of what a candidate adds, against μĒ²."""

import numpy as np

from crafem_gui.features.marking.wording import compared
from crafem_gui.figures.canvas import Box, Canvas, Pen
from crafem_gui.figures.lettering import text_width
from crafem_gui.figures.sentences import number_text
from solver_core.arrays import Bools
from solver_core.mark.passes import Chain

GAUGE_HEIGHT = 3.9
"""in multiples of the font size"""


def paint_gauge(
    canvas: Canvas, box: Box, chain: Chain | None, threshold: float, largest: float, is_split: bool
) -> None:
    """A piece for each edge, on a scale up to Ē². If `is_split`, the covered ones go last."""
    em, scale = canvas.style.em, canvas.style.line_scale
    bar = Box(box.left + 0.5 * em, box.top + 1.35 * em, box.right - 0.4 * em, box.top + 2.55 * em)
    per_unit, limit = bar.width / largest if largest else 0.0, number_text(threshold)
    canvas.fill([bar.corners], "background")
    if chain:
        value = chain.remaining_squared if is_split else chain.accumulated_squared
        adds, limit = compared(value, threshold)
        caption = f"S adds {adds}" if is_split else f"η²(ref’d(S)) = {adds}"
        _paint_chain(canvas, bar, per_unit, chain, chain.is_covered & is_split, caption)
    canvas.polyline(bar.corners, Pen("muted", 0.8), closed=True)
    x, above = bar.left + per_unit * threshold, bar.top - 0.8 * em
    line = np.array([[(x, bar.top - 0.2 * em), (x, bar.bottom + 0.15 * em)]])
    canvas.lines(line, Pen("background", 4.5 * scale))
    canvas.lines(line, Pen("marked", 2.2 * scale))
    text, end = f"μĒ² = {limit}", f"Ē² = {number_text(largest)}"
    half = text_width(text, em) / 2
    x = min(max(x, bar.left + half), bar.right - half)
    canvas.text((x, above), text, "marked")
    if x + half + em < bar.right - text_width(end, em):
        canvas.text((bar.right, above), end, "muted", "right")


def _paint_chain(
    canvas: Canvas, bar: Box, per_unit: float, chain: Chain, is_covered: Bools, caption: str
) -> None:
    order = np.argsort(is_covered, kind="stable")
    rights = bar.left + per_unit * np.cumsum(chain.indicator_squared[order])
    for left, right, covered in zip([bar.left, *rights], rights, is_covered[order], strict=False):
        piece = Box(left, bar.top, right - min(1.0, 0.2 * (right - left)), bar.bottom).corners
        canvas.fill([piece], "closure" if covered else "highlight", 0.3 if covered else 1.0)
    em = canvas.style.em
    below, start = bar.bottom + 0.8 * em, bar.left + text_width(caption, em) + em
    canvas.text((bar.left, below), caption, "highlight", "left")
    if is_covered.any():
        text = f"covered {number_text(chain.covered_squared)}"
        if start + text_width(f"already {text}", em) <= bar.right:
            text = f"already {text}"
        end = min(bar.right, max(start + text_width(text, em), rights[-1]))
        canvas.text((end, below), text, "closure", "right")
