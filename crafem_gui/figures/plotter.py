"""Draws many triangles and lines: as vectors while few show, and else into a bitmap.

Cells are rows of indices into points, which are in logical pixels and may lie far outside.
"""

from dataclasses import replace

import numpy as np

from crafem_gui.figures.canvas import Box, Canvas, Pen
from crafem_gui.figures.colour_maps import (
    brightness,
    colour_scale,
    colour_table,
    hex_colours,
    map_of,
)
from crafem_gui.figures.projection import cells_near, clip_ring, clip_segments, clip_triangles
from crafem_gui.figures.raster import THINNEST, Bitmap, colour_row
from crafem_gui.figures.scene import ColourField
from crafem_gui.figures.theme import Colour
from solver_core.arrays import Floats, Ints

_GUARD = 24.0
"""What lies this many pixels outside the picture may still reach into it."""
_WIDTH_PER_LENGTH = 0.2
"""Short edges among many are drawn thinner, so that they stay apart."""
_FEW = 150
_HAIRLINE = 0.3
"""PDF viewers draw a thinner line a whole pixel wide, so it is made paler instead."""
_SHADES = 63
_DARK = 0.33


class Plotter:
    """`vectors()` must be the last call: it puts the bitmap on the canvas."""

    def __init__(self, canvas: Canvas, box: Box) -> None:
        self.guard = box.grown(_GUARD)
        self._canvas = canvas
        self._box = box
        self._scale = canvas.style.line_scale
        self._theme = canvas.style.theme
        self._most_lines = 2 * canvas.vector_limit
        self._most_over_bitmap = self._most_lines if canvas.is_vector else 2 * _FEW
        self._pending: Bitmap | None = None

    def vectors(self) -> Canvas:
        """The canvas, once all that was rasterised so far is on it."""
        if self._pending is not None:
            self._canvas.image(self._pending.pixels, self._pending.box)
            self._pending = None
        return self._canvas

    def area(self, rings: list[Floats], colour: Colour, opacity: float) -> None:
        parts = (clip_ring(ring, self.guard) for ring in rings)
        self.vectors().fill([part for part in parts if len(part) >= 3], colour, opacity)

    def tint(self, points: Floats, triangles: Ints, colour: Colour, opacity: float) -> None:
        """For triangles whose outline is too ragged for `area`."""
        table = colour_row(self._theme.resolve(colour))
        self._bitmap().fill(points, triangles, np.zeros((len(triangles), 1)), table, opacity)

    def triangle_field(self, points: Floats, triangles: Ints, field: ColourField) -> bool:
        """Returns whether all that shows of it is dark."""
        values, colour_map = field.values.reshape(len(triangles), -1), map_of(field, self._theme)
        near = cells_near(points, triangles, self.guard)
        if len(near) < len(triangles):
            triangles, values = triangles.take(near, axis=0), values.take(near, axis=0)
        positions = colour_scale(field).positions(values)
        sample = positions[:: 1 + len(positions) // 1_000]
        is_dark = bool((brightness(colour_map, sample[np.isfinite(sample)]) < _DARK).all())
        if len(near) > self._canvas.vector_limit:
            self._bitmap().fill(points, triangles, positions, colour_table(colour_map), 1.0)
            return is_dark
        corners = np.dstack([points[triangles], np.broadcast_to(positions, triangles.shape)])
        corners = clip_triangles(corners[np.isfinite(positions).all(axis=1)], self.guard)
        self.vectors().shade(corners[..., :2], corners[..., 2], colour_map)
        return is_dark

    def edge_field(self, points: Floats, pairs: Ints, field: ColourField) -> None:
        """The larger its value, the wider a line, and the further on top."""
        near, colour_map = cells_near(points, pairs, self.guard), map_of(field, self._theme)
        positions = np.clip(colour_scale(field).positions(field.values.take(near)), 0, 1)
        pairs, widths = pairs.take(near, axis=0), (1.2 * self._scale, 5.0 * self._scale)
        if len(near) > self._most_lines:
            table = colour_table(colour_map)
            self._bitmap().stroke(points, pairs, positions, table, (*widths, _WIDTH_PER_LENGTH))
            return
        is_known = np.isfinite(positions)
        ends, lengths, kept = self._clipped(points, pairs[is_known])
        shades = np.rint(_SHADES * positions[is_known][kept]) / _SHADES
        line_widths = np.clip(_WIDTH_PER_LENGTH * lengths, *widths)
        line_widths *= THINNEST + (1 - THINNEST) * shades
        used = np.unique(shades)
        for shade, colour in zip(used, hex_colours(colour_map, used), strict=True):
            self._varying_lines(ends[shades == shade], line_widths[shades == shade], Pen(colour, 0))

    def hatch(self, points: Floats, pairs: Ints, pen: Pen, fade: tuple[float, float]) -> None:
        """Lines that fade as they get short; see `Bitmap.hatch`."""
        full_length, power = fade[0] * self._scale, fade[1]
        near = cells_near(points, pairs, self.guard)
        if len(near) < len(pairs):
            pairs = pairs.take(near, axis=0)
        if len(near) > self._most_lines or self._pending is not None:
            table = colour_row(self._theme.resolve(pen.colour))
            self._bitmap().hatch(points, pairs, table, pen.width, (full_length, power))
        else:
            ends, lengths, _ = self._clipped(points, pairs)
            widths = pen.width * np.minimum(1, lengths / full_length) ** power
            self._varying_lines(ends, np.maximum(widths, 0.004), pen)

    def lines(self, points: Floats, pairs: Ints, pen: Pen, *, stands_out: bool = False) -> None:
        """Lines that stand out have a rim, and get thinner where they are many and short."""
        near = cells_near(points, pairs, self.guard)
        pairs, least = pairs.take(near, axis=0), pen.width
        if stands_out and len(near) > _FEW:
            # Of two layers, the wider one must still show above the other.
            least = min(pen.width, max(self._scale, pen.width - 1.4 * self._scale))
        # Where the mesh is a bitmap already, many vector strokes would cost more than all of it.
        if len(near) > (self._most_lines if self._pending is None else self._most_over_bitmap):
            table = colour_row(self._theme.resolve(pen.colour))
            widths = least, pen.width, _WIDTH_PER_LENGTH
            self._bitmap().stroke(points, pairs, np.ones(len(pairs)), table, widths, pen.dash)
            return
        ends, lengths, _ = self._clipped(points, pairs)
        line_widths = np.clip(_WIDTH_PER_LENGTH * lengths, least, pen.width)
        if stands_out:
            # The rim also hides the mesh line below, which would fill the gaps between dashes.
            has_rim = lengths > 3.5 * line_widths
            rim_widths = line_widths[has_rim] + 1.6 * self._scale
            rims = _shortened(ends[has_rim], rim_widths)
            self._varying_lines(rims, rim_widths, Pen("background", 0))
        is_short = lengths < 3 * line_widths
        self._varying_lines(ends[~is_short], line_widths[~is_short], pen)
        # These have no room for a gap, and a line without length might be skipped.
        dots = ends[is_short, :1] + np.array([(-0.05, 0), (0.05, 0)])
        short = np.where(lengths[is_short, None, None] < 0.1, dots, ends[is_short])
        self._varying_lines(short, line_widths[is_short], replace(pen, dash="solid"))

    def _bitmap(self) -> Bitmap:
        if self._pending is None:
            self._pending = Bitmap(self._box, self._canvas.resolution)
        return self._pending

    def _clipped(self, points: Floats, pairs: Ints) -> tuple[Floats, Floats, Ints]:
        """The visible parts of segments, their whole lengths, and their indices."""
        ends = points[pairs]
        parts, kept = clip_segments(ends, self.guard)
        return parts, np.hypot(*(ends[kept, 1] - ends[kept, 0]).T), kept

    def _varying_lines(self, ends: Floats, widths: Floats, pen: Pen) -> None:
        """Lines in classes of nearly equal width, which take the place of the pen's."""
        classes = np.rint(5 * np.log2(widths))
        for member in np.unique(classes):
            chosen = classes == member
            width = float(widths[chosen].max())
            opacity = round(pen.opacity * min(1.0, width / _HAIRLINE), 3)
            self.vectors().lines(
                ends[chosen], replace(pen, width=max(width, _HAIRLINE), opacity=opacity)
            )


def _shortened(ends: Floats, widths: Floats) -> Floats:
    """Segments whose round caps stay clear of the vertices, where other layers' lines meet."""
    along = ends[:, 1] - ends[:, 0]
    share = np.minimum(0.5, widths / np.maximum(np.hypot(*along.T), 1e-9))[:, None]
    return np.stack([ends[:, 0] + share * along, ends[:, 1] - share * along], axis=1)
