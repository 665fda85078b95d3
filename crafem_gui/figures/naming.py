"""A figure with the curves and the names that a user has chosen for a file."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from crafem_gui.figures.chart import Axis, Chart, Series
from crafem_gui.figures.convergence import shape_of
from crafem_gui.figures.legends import chart_entries, scene_entries
from crafem_gui.figures.scene import Scene, Scenes
from solver_core.runs.figure_settings import FigureChoices, Renaming

_CURVE = re.compile(r"(?:Now: )?(.*?)(, slope −?\d+\.\d+\*?|, integral [−+\d.e]+)?", re.DOTALL)
_LAYER = re.compile(r"(.*?)( \([\d,]+\))?", re.DOTALL)


@dataclass(frozen=True)
class Named:
    """Something in a figure that can be renamed."""

    name: str
    """Without its slope, integral or count, which changes as a run goes on"""
    has_number: bool = False
    can_hide: bool = True


def named_parts(figure: Chart | Scenes) -> list[Named]:
    """List the curves of a chart; or the layers, colour bars and titles of scenes."""
    if isinstance(figure, Chart):
        names = zip(_curve_names(figure), figure.traces, strict=True)
        return [
            Named(name, bool(slope))
            for (name, slope), trace in names
            if name and len(trace.indices)
        ]
    labels = (_split(_LAYER, entry.label) for scene in figure for entry in scene_entries(scene))
    layers = [Named(name, bool(count)) for name, count in labels]
    texts = [text for s in figure for text in (s.field.label if s.field else "", s.title) if text]
    return list(dict.fromkeys([*layers, *(Named(text, can_hide=False) for text in texts)]))


def has_legend(figure: Chart | Scenes) -> bool:
    if isinstance(figure, Chart):
        return bool(chart_entries(figure))
    return any(map(scene_entries, figure))


def as_chosen(figure: Chart | Scenes, choices: FigureChoices) -> Chart | Scenes:
    """Return `figure` with the user's `choices` applied.

    It loses what means nothing on paper: “Now:”, and the ring around the level on show.
    """
    if not isinstance(figure, Chart):
        return tuple(_chosen_scene(scene, choices) for scene in figure)
    series: list[Series] = []
    is_shown, has_star = True, False
    for item, (name, numbers) in zip(figure.series, _curve_names(figure), strict=True):
        # A curve with no name is a further piece of the one before it.
        is_shown = name not in choices.hidden if name else is_shown
        if is_shown and series and not name and _is_point_of(item, series[-1]):
            # The point's colour refers to the window's list of runs, which a file lacks.
            series[-1] = replace(series[-1], marker=shape_of(len(series) - 1))
        elif is_shown:
            series.append(replace(item, label=_label(name, numbers, choices)))
            has_star |= numbers.endswith("*") and choices.numbers == "shown"
    return replace(
        figure,
        series=tuple(series),
        x_axis=_chosen_axis(figure.x_axis, choices.x_label),
        y_axis=_chosen_axis(figure.y_axis, choices.y_label),
        note="" if figure.note.startswith("*") and not has_star else figure.note,
        highlights=(),
        hint=figure.hint if figure.is_empty else "No curve is chosen.",
    )


def renamed(text: str, renamings: Iterable[Renaming | None]) -> str:
    return next((item.new for item in renamings if item and item.old == text), text)


def _is_point_of(point: Series, curve: Series) -> bool:
    if len(point.x) != 1 or point.marker is None:
        return False
    return bool(((curve.x == point.x) & (curve.y == point.y)).any())


def _chosen_axis(axis: Axis, renaming: Renaming | None) -> Axis:
    return replace(axis, label=renamed(axis.label, [renaming]))


def _chosen_scene(scene: Scene, choices: FigureChoices) -> Scene:
    layers, field = [], scene.field
    for layer in scene.layers:
        name, count = _split(_LAYER, layer.label)
        if name not in choices.hidden:
            layers.append(replace(layer, label=_label(name, count, choices)))
    field = field and replace(field, label=renamed(field.label, choices.names))
    return replace(scene, layers=layers, field=field, title=renamed(scene.title, choices.names))


def _label(name: str, numbers: str, choices: FigureChoices) -> str:
    return (renamed(name, choices.names) or name) + numbers * (choices.numbers == "shown")


def _curve_names(chart: Chart) -> list[tuple[str, str]]:
    """Return each curve's name and slope.

    Namesakes are numbered, so that they can be told apart.
    """
    seen: Counter[str] = Counter()
    names = []
    for name, slope in (_split(_CURVE, series.label) for series in chart.series):
        seen[name] += 1
        names.append((f"{name} ({seen[name]})" if name and seen[name] > 1 else name, slope))
    return names


def _split(pattern: re.Pattern[str], label: str) -> tuple[str, str]:
    parts = pattern.fullmatch(label)
    assert parts is not None
    return parts[1], parts[2] or ""
