"""The values that are written on contour lines, and their places in one look at them."""

import numpy as np

from crafem_gui.figures.clipping import clip_segments
from crafem_gui.figures.numerals import tick_labels, value_text
from crafem_gui.figures.primitives import Sight
from crafem_gui.figures.sampling import segments_and_levels
from crafem_gui.figures.scene import Contours, Texts
from solver_core import Mesh
from solver_core.values.arrays import Floats

_CANDIDATES = 60
_CHARACTER_WIDTH = 0.6
_REPEAT = 26.0
"""In font sizes, how far apart the labels of one level are at least"""
_MOST_OF_A_LEVEL = 3


def level_texts(levels: Floats, *, are_typed: bool) -> tuple[str, ...]:
    """Format the values of contour lines.

    Typed values keep their digits. Evenly spaced ones get those that tell a tenth of their step.
    """
    if are_typed or len(levels) < 2:
        return tuple(value_text(value, 12 if are_typed else 4) for value in levels.tolist())
    digits = 1 - int(np.floor(np.log10(levels[1] - levels[0])))
    return tuple(tick_labels([round(value, digits) for value in levels.tolist()], log=False))


def contour_labels(mesh: Mesh, layer: Contours, sight: Sight) -> Texts:
    """Label each line near the middle of what is in sight of it, where that covers no other label.

    A long line, or one in several pieces, is labelled again further on.
    """
    segments, level_of_segment = segments_and_levels(mesh, layer)
    em = sight.style.em * sight.pixel
    box = sight.box.grown(-1.5 * em)
    own = [clip_segments(segments[level_of_segment == level], box)[0] for level in layer.levels]
    lines = [(text, _candidates(ends, em)) for text, ends in zip(layer.texts, own, strict=True)]
    places, halves = np.empty((0, 2)), np.empty((0, 2))
    texts: list[str] = []
    for _ in range(_MOST_OF_A_LEVEL):
        for text, points in lines:
            half = em * np.array([_CHARACTER_WIDTH * len(text) / 2 + 0.45, 0.8])
            apart = np.abs(points[:, None] - places)
            is_clear = (apart >= halves + half).any(axis=2)
            is_other = np.array(texts, dtype=str) != text
            is_clear &= is_other | (np.linalg.norm(apart, axis=2) > _REPEAT * em)
            if len(free := points[is_clear.all(axis=1)]):
                places, halves = np.vstack([places, free[0]]), np.vstack([halves, half])
                texts.append(text)
    return Texts(places, tuple(texts), colour="text")


def _candidates(segments: Floats, em: float) -> Floats:
    """Return points that are spread over the segments by length, the most central first."""
    along = segments[:, 1] - segments[:, 0]
    lengths = np.hypot(*along.T)
    running = np.cumsum(lengths)
    if not len(segments) or running[-1] < 3 * em:  # A label would hide so short a line.
        return np.empty((0, 2))
    distances = (np.arange(_CANDIDATES) + 0.5) * running[-1] / _CANDIDATES
    chosen = np.searchsorted(running, distances)
    back = (running[chosen] - distances) / lengths[chosen]
    points: Floats = segments[chosen, 1] - back[:, None] * along[chosen]
    spread = np.linalg.norm(points[:, None] - points, axis=2).sum(axis=1)
    return points[np.argsort(spread, kind="stable")]
