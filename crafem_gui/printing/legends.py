"""Legends in files. Each names all its entries in full, inside the axes or below them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

from crafem_gui.figures.chart import MARKER_SIZE
from crafem_gui.figures.clipping import Box
from crafem_gui.figures.legends import Entry
from crafem_gui.figures.theme import Style
from crafem_gui.printing.artists import line_options, marker_options, size_of
from crafem_gui.printing.lettering import SMALL, plain, text_width, wrapped

NO_ROOM_INSIDE = "The legend has no room inside, so it stands below."
# In multiples of the legend's type size:
SAMPLE, SAMPLE_GAP, COLUMN_GAP, ROW_GAP, PADDING, INSET = 1.8, 0.4, 0.8, 0.3, 0.35, 0.6
CORNERS = {
    "upper right": (1.0, 1.0),
    "lower left": (0.0, 0.0),
    "upper left": (0.0, 1.0),
    "lower right": (1.0, 0.0),
    "upper center": (0.5, 1.0),
    "lower center": (0.5, 0.0),
}
_MOST_COLUMNS = 6


@dataclass(frozen=True)
class Table:
    """Entries that run down one column after the other. Blank ones fill up a short column."""

    entries: tuple[Entry, ...]
    texts: tuple[str, ...]
    """Their labels, broken into lines"""
    rows: int


@dataclass(frozen=True)
class Place:
    """A place for a legend inside the axes."""

    table: Table
    corner: str
    box: Box
    """In logical pixels from the lower left corner of the axes"""


def places_inside(ax: Axes, entries: Sequence[Entry], style: Style) -> list[Place]:
    """Return all places at which the legend is within the axes, the best first."""
    (width, height), inset = size_of(ax), INSET * SMALL * style.em
    room, places = width - 2 * inset - 2 * PADDING * style.em, []
    for table in _tables(entries, style, room)[:3]:
        legend = _legend(ax, table, style, loc="center")
        own_width, own_height = (
            96 * side / ax.figure.dpi for side in legend.get_window_extent().size
        )
        legend.remove()
        spare_x, spare_y = width - 2 * inset - own_width, height - 2 * inset - own_height
        for corner, (x, y) in CORNERS.items() if min(spare_x, spare_y) >= 0 else ():
            left, bottom = inset + x * spare_x, inset + y * spare_y
            box = Box(left, bottom, left + own_width, bottom + own_height)
            places.append(Place(table, corner, box))
    return places


def add_inside(ax: Axes, place: Place, style: Style, *, has_frame: bool = True) -> None:
    look = {"edgecolor": style.theme.grid, "framealpha": 1, "fancybox": False, "frameon": has_frame}
    legend = _legend(ax, place.table, style, loc=place.corner, borderaxespad=INSET, **look)
    legend.get_frame().set_linewidth(0.7 * style.line_scale**0.5)
    legend.set_in_layout(False)


def add_below(
    ax: Axes,
    entries: Sequence[Entry],
    style: Style,
    room: float,
    *,
    is_centred: bool = True,
    is_narrow: bool = True,
) -> Table:
    """Add a legend under the axes and their labels, in the fewest rows that fit the width `room`.

    If centred and narrow, only a single column may be wider than the axes. If not centred, it
    reaches out to the left.
    """
    table = _tables(
        entries, style, min(room, size_of(ax)[0]) if is_centred and is_narrow else room
    )[-1]
    if table.rows == len(entries):
        table = _tables(entries, style, room)[0]
    whole = ax.get_tightbbox() or ax.bbox
    drop = max(0.0, ax.bbox.y0 - whole.y0) / ax.figure.dpi + 0.45 * style.em / 96
    below = ax.transAxes + ScaledTranslation(0, -drop, ax.figure.dpi_scale_trans)
    place: dict[str, Any] = {"borderaxespad": 0, "borderpad": 0, "frameon": False}
    legend = _legend(ax, table, style, loc="upper center", **place)
    legend.set_bbox_to_anchor((0.5, 0), below)
    if not is_centred and legend.get_window_extent().width > ax.bbox.width:
        legend.set_loc("upper right")
        legend.set_bbox_to_anchor((1, 0), below)
    return table


def _tables(entries: Sequence[Entry], style: Style, room: float) -> list[Table]:
    """Return the legend's tables that fit the width `room`, by falling height.

    A single column breaks its lines.
    """
    em, size, count = SMALL * style.em, SMALL * style.font_size, len(entries)
    sample = (SAMPLE + SAMPLE_GAP) * em
    tables = [
        Table(tuple(entries), tuple(wrapped(e.label, size, room - sample) for e in entries), count)
    ]
    heights = {math.ceil(count / columns) for columns in range(2, _MOST_COLUMNS + 1)} - {count}
    for rows in sorted(heights, reverse=True):
        blanks = (Entry("", "muted"),) * (-count % rows)
        # The short column is the last one, or the first if only that fits.
        for split in (count, rows - len(blanks)):
            cells = (*entries[:split], *blanks, *entries[split:])
            widths = [text_width(cell.label, size) + sample + COLUMN_GAP * em for cell in cells]
            width = sum(max(widths[k : k + rows]) for k in range(0, len(cells), rows))
            if width - COLUMN_GAP * em <= room:
                tables.append(
                    Table(cells, tuple(wrapped(c.label, size, room) for c in cells), rows)
                )
                break
    return tables


def _legend(ax: Axes, table: Table, style: Style, **options: Any) -> Legend:
    samples = [_sample(entry, style) for entry in table.entries]
    spaces = {"handlelength": SAMPLE, "handletextpad": SAMPLE_GAP, "columnspacing": COLUMN_GAP}
    options = spaces | {"labelspacing": ROW_GAP, "borderpad": PADDING} | options
    options |= {"fontsize": SMALL * style.font_size, "ncols": len(samples) // table.rows}
    # The labels come later, since one that starts with an underscore would be left out.
    legend = ax.legend(samples, ["?"] * len(samples), **options)
    for text, label in zip(legend.get_texts(), table.texts, strict=True):
        text.set(text=label, **plain(style, size=SMALL))
    return legend


def _sample(entry: Entry, style: Style) -> Patch | Line2D:
    rgb = style.theme.resolve(entry.colour)
    if entry.tint:
        return Patch(facecolor=(rgb, entry.tint), edgecolor=rgb if entry.pen else "none")
    marker = marker_options(entry.marker, MARKER_SIZE * style.line_scale, entry.colour, style)
    marker |= {"marker": ">"} if entry.is_arrow else {}
    return Line2D([], [], **line_options(entry.pen, style, style.line_scale), **marker)
