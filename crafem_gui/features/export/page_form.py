"""The controls for a `Page`."""

from typing import cast

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFormLayout

from crafem_gui.printing.page import FONT_SIZES, Page
from crafem_gui.shell import controls as ui
from solver_core import InputError
from solver_core.runs.figure_settings import Font

_PER_INCH = {"cm": 2.54, "inches": 1.0}
_FONTS = {"sans": "Sans serif", "serif": "Serif, for LaTeX"}
_CUSTOM = "custom"
_PRESETS = {
    "text": ("Paper, full width", ("14", "10.5", "cm", "10", "300")),
    "column": ("Paper, one column", ("8.5", "7", "cm", "8", "300")),
    "slide": ("Slide", ("1920", "1080", "pixels", "16", "192")),
    "beamer": ("Beamer, 16:9", ("16", "9", "cm", "8", "300")),
    "beamer-4-3": ("Beamer, 4:3", ("12.8", "9.6", "cm", "8", "300")),
    "screen": ("Screen", ("800", "600", "pixels", "11", "96")),
}
"""Title, and width, height, unit, font size and dots per inch."""
_DOTS_PER_INCH = (30.0, 2400.0)


class PageForm(QObject):
    """Adds its rows to a form. `texts` are all its values, to be given to the next one."""

    changed = Signal()

    def __init__(self, form: QFormLayout, texts: object, preset: str, font: Font | None) -> None:
        super().__init__(form)
        titles = {key: title for key, (title, _) in _PRESETS.items()} | {_CUSTOM: "Custom"}
        self._preset = ui.Choice("Size", "A usual size, with a font that suits it", titles)
        self._width = ui.Field("Width", "The width of the figure")
        self._height = ui.Field("Height", "The height of the figure")
        units = {unit: unit for unit in (*_PER_INCH, "pixels")}
        self._unit = ui.Choice("Unit", "The unit of width and height", units)
        self._font = ui.Field("Font size", "The size of the lettering; lines grow with it")
        tip = "Of a PNG or GIF, and of an image inside a vector figure"
        self._dots = ui.Field("Resolution", tip)
        self._fields = self._width, self._height, self._font, self._dots
        for field in self._fields:
            field.setFixedWidth(field.fontMetrics().horizontalAdvance("0" * 8))
            field.textEdited.connect(self._on_edited)
        form.addRow("Size", self._preset)
        form.addRow("", ui.row(self._width, ui.label("×"), self._height, self._unit, None))
        tip = "Cut the page down to the mesh and its lettering, on all sides"
        self._trim = ui.check_box("Trim blank space", tip, is_checked=True, name="Trim")
        self._form = form
        self._trim.toggled.connect(self.changed)
        form.addRow("", self._trim)
        form.addRow("Resolution", ui.row(self._dots, ui.label("dpi"), None))
        self._family = ui.Choice("Font", "Serif suits a paper in LaTeX", _FONTS)
        self._family.chosen.connect(self._on_font)
        self.font = font
        """None until the user has chosen one"""
        form.addRow("Font", ui.row(self._family, self._font, ui.label("pt"), grows=self._family))
        is_whole = isinstance(texts, list) and len(texts) == 5 and texts[2] in units
        self._show(tuple(map(str, texts)) if is_whole else _PRESETS[preset][1])  # type: ignore[call-overload]
        self._preset.chosen.connect(self._on_preset)
        self._unit.chosen.connect(self._on_unit)

    @property
    def texts(self) -> list[str]:
        width, height, font, dots = (field.text() for field in self._fields)
        return [width, height, self._unit.key, font, dots]

    def page(self) -> Page:
        """Return the page that the fields describe.

        If one is at fault, mark it and raise `InputError`.
        """
        for field in self._fields:
            field.set_invalid(False)
        font, dots = _within(self._font, *FONT_SIZES), _within(self._dots, *_DOTS_PER_INCH)
        per_inch = _PER_INCH.get(self._shown_unit, dots)
        sides = (_within(field, 0.1, 1e5) / per_inch for field in (self._width, self._height))
        width, height = (96 * round(inches * dots) / dots for inches in sides)
        try:
            return Page(
                (width, height), font, dots / 96, trim=self._trim.isChecked(), font=self.font
            )
        except InputError:
            self._width.set_invalid(True)
            self._height.set_invalid(True)
            raise

    def offer_trim(self, is_offered: bool) -> None:
        self._form.setRowVisible(self._trim, is_offered)

    def show_font_of(self, page: Page) -> None:
        """Show the font that `page` uses. Until a font is chosen, it depends on the format."""
        self._family.set_key("serif" if page.is_serif else "sans")

    def _on_font(self, key: str) -> None:
        self.font = cast(Font, key)
        self.changed.emit()

    def _show(self, texts: tuple[str, ...]) -> None:
        width, height, self._shown_unit, font, dots = texts
        self._unit.set_key(self._shown_unit)
        for field, text in zip(self._fields, (width, height, font, dots), strict=True):
            field.setText(text)
        self._on_edited()

    def _on_edited(self) -> None:
        fitting = (key for key, (_, texts) in _PRESETS.items() if list(texts) == self.texts)
        self._preset.set_key(next(fitting, _CUSTOM))
        self.changed.emit()

    def _on_preset(self, key: str) -> None:
        if key != _CUSTOM:
            self._show(_PRESETS[key][1])

    def _on_unit(self, unit: str) -> None:
        """Convert the width and the height to `unit`.

        The figure keeps its size. Numbers that make no figure stay as they are.
        """
        try:
            page = self.page()
        except InputError:
            self._show(tuple(self.texts))
            return
        sides = [str(side) for side in page.pixels]
        if unit in _PER_INCH:
            sides = [f"{side / 96 * _PER_INCH[unit]:.4g}" for side in page.size]
        self._show((*sides, *self.texts[2:]))


def _within(field: ui.Field, least: float, most: float) -> float:
    try:
        value = ui.parse_number(field.text())
    except InputError:
        value = None
    if value is None or not least <= value <= most:
        field.set_invalid(True)
        name = field.accessibleName().lower()
        raise InputError(f"The {name} must be a number from {least:g} to {most:,g}.")
    return value
