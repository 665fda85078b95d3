"""The entries of a legend."""

from collections.abc import Iterable
from dataclasses import dataclass

from crafem_gui.figures import scene as layers
from crafem_gui.figures.chart import FILL_OPACITY, Chart
from crafem_gui.figures.primitives import Pen
from crafem_gui.figures.scene import Layer, Scene, Shape
from crafem_gui.figures.theme import Colour


@dataclass(frozen=True)
class Entry:
    label: str
    colour: Colour
    pen: Pen | None = None
    """with its width before the style scales it"""
    marker: Shape | None = None
    tint: float = 0.0
    """the opacity of a filled patch"""
    is_arrow: bool = False


def chart_entries(chart: Chart) -> tuple[Entry, ...]:
    """Return an entry for each series with a name and something to show, then the chart's note."""
    entries = tuple(
        Entry(series.label, series.colour, series.pen, series.marker, FILL_OPACITY * series.filled)
        for series, trace in zip(chart.series, chart.traces, strict=True)
        if series.label and len(trace.indices)
    )
    return (*entries, Entry(chart.note, "muted")) if chart.note else entries


def scene_entries(scene: Scene, extra: Iterable[Layer] = ()) -> tuple[Entry, ...]:
    stack = () if scene.is_surface else (*scene.layers, *extra)
    return tuple({layer.label: _entry(layer) for layer in stack if layer.label}.values())


def _entry(layer: Layer) -> Entry:
    label, colour = layer.label, layer.colour
    if isinstance(layer, layers.Stroked):
        return Entry(label, colour, Pen(colour, layer.width, layer.dash))
    if isinstance(layer, layers.Arrows | layers.Vectors):
        return Entry(label, colour, Pen(colour, 1.5), is_arrow=True)
    return Entry(label, colour, None, getattr(layer, "shape", None), getattr(layer, "opacity", 0.0))


def fitting_table(widths: list[float], room: float, most_rows: int) -> tuple[int, int]:
    """Return the fewest columns that need the fewest rows, and how many entries then fit."""
    count = len(widths)
    fitting = [
        columns
        for columns in range(2, min(count, 8) + 1)
        if sum(max(widths[column::columns]) for column in range(columns)) <= room
    ]
    columns = min([1, *fitting], key=lambda n: -(-count // n))
    return columns, min(count, columns * max(1, most_rows))


def abridged(entries: tuple[Entry, ...], count: int) -> tuple[Entry, ...]:
    """Cut `entries` down to `count`.

    The last one then says how many more there are, and keeps a chart's note.
    """
    if count >= len(entries):
        return entries
    rest, last = len(entries) - count + 1, entries[-1]
    is_note = last == Entry(last.label, "muted")
    text = f"{rest - 1} more; {last.label}" if is_note else f"{rest} more"
    return (*entries[: count - 1], Entry(text, "muted"))
