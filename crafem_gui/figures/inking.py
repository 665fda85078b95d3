"""How wide and how dark many lines are, and whether they are vectors or go into a bitmap.

Cells are rows of indices into points of the plane, and may lie far outside the picture.
"""

from dataclasses import replace

import numpy as np

from crafem_gui.figures.clipping import cells_near, clip_segments, clip_triangles
from crafem_gui.figures.colour_maps import colour_scale, colour_table, hex_colours, map_of
from crafem_gui.figures.polygons import colour_bands
from crafem_gui.figures.primitives import Fill, Lines, Medium, Pen, Primitive, Sight
from crafem_gui.figures.raster import THINNEST, Bitmap, Widths, colour_row
from crafem_gui.figures.scene import ColourField
from crafem_gui.figures.theme import LINE_ON_COLOURS, Colour
from solver_core.values.arrays import Floats, Ints

_GUARD = 24.0
"""What lies this many pixels outside the picture may still reach into it."""
_MOST_LINES: dict[Medium, int] = {"screen": 30_000, "image": 6_000, "vectors": 40_000, "tex": 6_000}
"""as vectors; and half as many triangles"""
_FRAME_MICROSECONDS = 3_000
"""what one layer of lines may cost to paint on screen"""
_SMALL_MESH = 2_000
"""Up to so many points a layer may cost five times that, which spares the wait for a compiler."""
_HAIRLINE = 0.25
"""PDF viewers draw a thinner line a whole pixel wide."""
_LENGTH_PER_AREA = 3.0
"""of the edges of a mesh, times their length"""
_MOST_WITH_RIMS = 400
_SHADES = 15


class Inker:
    """Collects `primitives`, from bottom to top."""

    def __init__(self, sight: Sight, *, may_rasterise: bool = True) -> None:
        self.primitives: list[Primitive] = []
        self.guard = sight.box.grown(_GUARD * sight.pixel)
        self.most_triangles = _MOST_LINES[sight.medium] // 2
        self._sight, self._may_rasterise = sight, may_rasterise
        self._scale, self._theme = sight.style.line_scale, sight.style.theme
        self._last_bitmap: Bitmap | None = None

    def add(self, *primitives: Primitive) -> None:
        self.primitives += primitives

    def tint(self, points: Floats, triangles: Ints, colour: Colour, opacity: float) -> None:
        """Tint triangles in the bitmap, for those whose outline is too ragged for a `Fill`."""
        table = colour_row(self._theme.resolve(colour))
        self._bitmap().fill(points, triangles, np.zeros((len(triangles), 1)), table, opacity)

    def triangle_field(self, points: Floats, triangles: Ints, field: ColourField) -> None:
        values, colour_map = field.values.reshape(len(triangles), -1), map_of(field, self._theme)
        near = cells_near(points, triangles, self.guard)
        if len(near) < len(triangles):
            triangles, values = triangles.take(near, axis=0), values.take(near, axis=0)
        positions = colour_scale(field).positions(values)
        if self._sight.is_vector and len(near) <= self.most_triangles:
            corners = np.dstack([points[triangles], np.broadcast_to(positions, triangles.shape)])
            corners = clip_triangles(corners[np.isfinite(positions).all(axis=1)], self.guard)
            count = 64 if self._sight.medium == "tex" else 128
            for colour, rings in colour_bands(corners[..., :2], corners[..., 2], colour_map, count):
                self.add(Fill(rings, colour, pen=Pen(colour, 0.45)))  # The pen closes the seams.
        else:
            self._bitmap().fill(points, triangles, positions, colour_table(colour_map), 1.0)

    def edge_field(self, points: Floats, pairs: Ints, field: ColourField) -> None:
        """Draw edges in the colours of `field`.

        The larger its value, the wider a line, and the further on top.
        """
        near, colour_map = cells_near(points, pairs, self.guard), map_of(field, self._theme)
        positions = np.clip(colour_scale(field).positions(field.values.take(near)), 0, 1)
        pairs, widths = pairs.take(near, axis=0), (1.2 * self._scale, 5.0 * self._scale, 0.2)
        is_large = self._sight.medium == "screen" and len(points) > _SMALL_MESH
        if is_large or self._are_too_many(points, pairs, widths):
            self._bitmap().hatch(points, pairs, positions, colour_table(colour_map), widths, 1, 1)
            return
        is_known = np.isfinite(positions)
        ends, lengths, kept = self._clipped(points, pairs[is_known])
        shades = np.rint(_SHADES * positions[is_known][kept]) / _SHADES
        line_widths = _widths(lengths, widths) * (THINNEST + (1 - THINNEST) * shades)
        used = np.unique(shades)
        for shade, colour in zip(used, hex_colours(colour_map, used), strict=True):
            is_of_shade = shades == shade
            self._in_classes(ends[is_of_shade], line_widths[is_of_shade], Pen(colour, 0), 1)

    def mesh_lines(self, points: Floats, pairs: Ints, cover: float) -> None:
        """Draw the mesh's edges with one width for all, so that denser is darker.

        At most `cover` of a usual part is ink.
        """
        pairs = self._near(points, pairs)
        usual = _usual(self._sampled_lengths(points, pairs))
        width = min(0.8 * self._scale, cover * usual / _LENGTH_PER_AREA)
        self._even_lines(points, pairs, Pen("mesh_line", width))

    def lines_over_colours(self, points: Floats, pairs: Ints, most_opacity: float) -> None:
        """Draw the mesh's edges as an even veil over a colour field.

        It fades as a whole once most triangles are too small to tell apart.
        """
        pairs = self._near(points, pairs)
        lengths = self._sampled_lengths(points, pairs) / self._scale
        opacity = most_opacity * min(1.0, (_usual(lengths) - 5) / 8)
        if opacity > 0.04:
            # Only the bitmap keeps overlapping lines from adding up to black.
            blots = not self._sight.is_vector and np.count_nonzero(lengths < 3) > 100
            pen = Pen(LINE_ON_COLOURS, 0.7 * self._scale, opacity=opacity)
            self._even_lines(points, pairs, pen, is_bitmap=bool(blots))

    def lines(self, points: Floats, pairs: Ints, pen: Pen) -> None:
        self._lines(points, self._near(points, pairs), pen, (pen.width, pen.width, 0.0))

    def marks(self, points: Floats, pairs: Ints, pen: Pen, share: float) -> None:
        """Draw edges that stand out, and are `share` of all.

        Unless they are few, widths follow lengths.
        """
        pairs = self._near(points, pairs)
        least = max(0.4, min(1.0, (80 / max(1, len(pairs))) ** 0.5)) * (1 - share) ** 4
        per_length = 0.062 * (1 - 0.55 * share) * pen.width / self._scale
        widths = least * pen.width, pen.width, per_length
        thin = 1 / self._sight.resolution
        if self._sight.medium == "screen" and self._are_too_many(points, pairs, widths):
            # At a pixel's width, far more of them fit into a frame.
            is_fine = per_length * _usual(self._sampled_lengths(points, pairs)) < 2 * thin
            widths = (min(widths[0], thin), thin, per_length) if is_fine else widths
        self._lines(points, pairs, pen, widths, has_rims=True)

    def _lines(
        self, points: Floats, pairs: Ints, pen: Pen, widths: Widths, *, has_rims: bool = False
    ) -> None:
        if self._are_too_many(points, pairs, widths):
            self._hatch(points, pairs, pen, widths, 1.0)
            return
        ends, lengths, _ = self._clipped(points, pairs)
        line_widths = _widths(lengths, widths)
        is_long = lengths > np.maximum(4 * line_widths, 12 * self._scale * has_rims)
        if has_rims and is_long.sum() <= _MOST_WITH_RIMS:
            # The rim also hides the mesh line below, which would fill the gaps between dashes.
            rims = line_widths[is_long] + 1.2 * self._scale
            shortened = _shortened(ends[is_long], rims * self._sight.pixel)
            self._in_classes(shortened, rims, Pen("background", 0))
        if pen.dash != "solid":
            self._in_classes(ends[is_long], line_widths[is_long], pen)
            ends, lengths, line_widths = ends[~is_long], lengths[~is_long], line_widths[~is_long]
        # A line without length might be skipped.
        dots = ends[:, :1] + self._sight.pixel * np.array([(-0.05, 0), (0.05, 0)])
        ends = np.where(lengths[:, None, None] < 0.1, dots, ends)
        self._in_classes(ends, line_widths, replace(pen, dash="solid"))

    def _even_lines(self, points: Floats, pairs: Ints, pen: Pen, is_bitmap: bool = False) -> None:
        widths = pen.width, pen.width, 0.0
        if is_bitmap or self._are_too_many(points, pairs, widths):
            self._hatch(points, pairs, pen, widths, 0.6)
        else:
            ends = self._clipped(points, pairs)[0]
            self._in_classes(ends, np.full(len(ends), pen.width), pen)

    def _hatch(self, points: Floats, pairs: Ints, pen: Pen, widths: Widths, knee: float) -> None:
        table = colour_row(self._theme.resolve(pen.colour))
        self._bitmap().hatch(points, pairs, np.ones(len(pairs)), table, widths, pen.opacity, knee)

    def _are_too_many(self, points: Floats, pairs: Ints, widths: Widths) -> bool:
        if not self._may_rasterise or len(pairs) > _MOST_LINES[self._sight.medium]:
            return self._may_rasterise
        if self._sight.medium != "screen" or not len(pairs):
            return False
        # Qt paints a line of up to a pixel's width some twenty times faster than a wider one.
        lengths, resolution = self._sampled_lengths(points, pairs), self._sight.resolution
        is_wide = resolution * _widths(lengths, widths) > 1
        pixels = resolution * np.minimum(lengths, 1_000)
        costs = np.where(is_wide, 3 + 0.15 * pixels, 0.15 + 0.015 * pixels)
        budget = _FRAME_MICROSECONDS * (5 if len(points) <= _SMALL_MESH else 1)
        return bool(len(pairs) * costs.mean() > budget)

    def _bitmap(self) -> Bitmap:
        """Return the bitmap on top of the primitives, or else add a new one."""
        if self._last_bitmap is None or self.primitives[-1] is not self._last_bitmap.raster:
            self._last_bitmap = Bitmap(self._sight)
            self.add(self._last_bitmap.raster)
        return self._last_bitmap

    def _near(self, points: Floats, pairs: Ints) -> Ints:
        near = cells_near(points, pairs, self.guard)
        return pairs if len(near) == len(pairs) else pairs.take(near, axis=0)

    def _sampled_lengths(self, points: Floats, pairs: Ints) -> Floats:
        """Return the lengths of a sample of the edges, in pixels.

        The stride is odd, since the edges of a mesh come in regular patterns.
        """
        ends = points[pairs[:: len(pairs) // 20_000 * 2 + 1]]
        return np.asarray(np.hypot(*(ends[:, 1] - ends[:, 0]).T) / self._sight.pixel)

    def _clipped(self, points: Floats, pairs: Ints) -> tuple[Floats, Floats, Ints]:
        """Return the segments' visible parts, their whole lengths in pixels, and their indices."""
        ends = points[pairs]
        parts, kept = clip_segments(ends, self.guard)
        return parts, np.hypot(*(ends[kept, 1] - ends[kept, 0]).T) / self._sight.pixel, kept

    def _in_classes(self, ends: Floats, widths: Floats, pen: Pen, per_doubling: int = 3) -> None:
        """Draw lines in classes of nearly equal width, which takes the place of the pen's."""
        widths = np.maximum(widths, _HAIRLINE if self._sight.is_vector else 0.02)
        classes = np.ceil(per_doubling * np.log2(widths * self._sight.resolution))
        for member in np.unique(classes):
            chosen = classes == member
            width = float(widths[chosen].mean())
            self.add(Lines(ends[chosen].reshape(-1, 2), replace(pen, width=width)))


def _widths(lengths: Floats, widths: Widths) -> Floats:
    return np.asarray(np.clip(widths[2] * lengths, widths[0], widths[1]))


def _usual(lengths: Floats) -> float:
    """Return the length of edges such that a third of the picture has shorter ones."""
    if not len(lengths):
        return np.inf
    weights = np.clip(lengths, 1e-9, 100) ** 2
    return float(np.quantile(lengths, 1 / 3, weights=weights, method="inverted_cdf"))


def _shortened(ends: Floats, by: Floats) -> Floats:
    """Shorten segments so that their round caps stay clear of the vertices.

    Other layers' lines meet there.
    """
    along = ends[:, 1] - ends[:, 0]
    share = (by / np.maximum(np.hypot(*along.T), 2 * by))[:, None]
    return np.stack([ends[:, 0] + share * along, ends[:, 1] - share * along], axis=1)
