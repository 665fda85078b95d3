"""The controls for the legend, the axis labels and the curves of one figure."""

from dataclasses import replace
from typing import cast

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from crafem_gui.figures.chart import Chart
from crafem_gui.figures.naming import Named, has_legend, named_parts, renamed
from crafem_gui.figures.scene import Scenes
from crafem_gui.shell import controls as ui
from solver_core.runs.figure_settings import FigureChoices, LegendPlace, Renaming

_PLACES = {
    "auto": "Where it fits",
    "inside": "Inside",
    "below": "Below",
    "none": "None",
}
_MOST_ROWS_IN_SIGHT = 4.5


class ChoicesForm(QObject):
    """Adds its rows to a form, and hides those that do not apply to the figure on show."""

    changed = Signal()

    def __init__(self, form: QFormLayout) -> None:
        super().__init__(form)
        self._form, self.choices = form, FigureChoices("")
        self._place = ui.Choice("Legend", "Where the legend stands", _PLACES)
        self._numbers = ui.check_box("", "Give each curve’s fitted slope, or each count of edges")
        self._numbers.setAccessibleName("Numbers in the legend")
        self._legend_row = ui.row(self._place, self._numbers, grows=self._place)
        self._labels = [ui.Field(f"{name} axis", f"The label of the {name} axis") for name in "xy"]
        self._original_labels = ["", ""]
        self._rows: list[tuple[str, QCheckBox, ui.Field]] = []
        self._list = ui.scrolled(QWidget())
        self._list_title = ui.label()
        form.addRow("Legend", self._legend_row)
        for field in self._labels:
            form.addRow(field.accessibleName(), field)
            field.textEdited.connect(self._on_edited)
        form.addRow(self._list_title, self._list)
        self._place.chosen.connect(self._on_edited)
        self._numbers.clicked.connect(self._on_edited)

    def show_figure(self, figure: Chart | Scenes, choices: FigureChoices) -> None:
        self.choices, is_chart, parts = choices, isinstance(figure, Chart), named_parts(figure)
        self._place.set_key(choices.legend)
        self._numbers.setText("with slopes" if is_chart else "with counts")
        self._numbers.setChecked(choices.numbers == "shown")
        self._numbers.setVisible(any(part.has_number for part in parts))
        self._form.setRowVisible(self._legend_row, has_legend(figure))
        axes = figure.axes if isinstance(figure, Chart) else ()
        self._original_labels = [axis.label for axis in axes] or ["", ""]
        renamings = choices.x_label, choices.y_label
        for field, old, new in zip(self._labels, self._original_labels, renamings, strict=True):
            field.setText(renamed(old, [new]))
            field.setCursorPosition(0)
            self._form.setRowVisible(field, is_chart)
        self._list_title.setText("Curves" if is_chart else "Names")
        self._rows = [self._row(part) for part in parts]
        rows = (ui.row(box, field, grows=field) for _, box, field in self._rows)
        self._list.setWidget(ui.boxed(ui.column(*rows, spacing=2)))
        pitch = max((field.sizeHint().height() + 2 for *_, field in self._rows), default=0)
        self._list.setFixedHeight(round(min(len(parts), _MOST_ROWS_IN_SIGHT) * pitch))
        self._form.setRowVisible(self._list, bool(parts))

    def _row(self, part: Named) -> tuple[str, QCheckBox, ui.Field]:
        box = ui.check_box("", f"Draw “{part.name}”", name=f"Draw {part.name}")
        box.setChecked(not part.can_hide or part.name not in self.choices.hidden)
        box.setEnabled(part.can_hide)
        box.clicked.connect(self._on_edited)
        field = ui.Field(f"Name of {part.name}", f"What the figure calls “{part.name}”")
        field.setPlaceholderText(part.name if part.can_hide else "no label")
        field.setText(renamed(part.name, self.choices.names))
        field.setCursorPosition(0)
        field.textEdited.connect(self._on_edited)
        return part.name, box, field

    def _on_edited(self) -> None:
        """Read the choices from the controls.

        Choices for curves that are absent now stay, for the day that they come back.
        """
        old, listed = self.choices, {name for name, *_ in self._rows}
        hidden = [name for name in old.hidden if name not in listed]
        hidden += [name for name, box, _ in self._rows if not box.isChecked()]
        names = [item for item in old.names if item.old not in listed]
        names += filter(None, (_renaming(name, field) for name, _, field in self._rows))
        x_label, y_label = map(_renaming, self._original_labels, self._labels)
        self.choices = replace(
            old,
            legend=cast(LegendPlace, self._place.key),
            numbers="shown" if self._numbers.isChecked() else "hidden",
            hidden=tuple(hidden),
            names=tuple(names),
            x_label=x_label,
            y_label=y_label,
        )
        self.changed.emit()


def _renaming(old: str, field: ui.Field) -> Renaming | None:
    return None if field.text() == old else Renaming(old, field.text().strip())
