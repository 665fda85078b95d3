"""What the export dialogs share: a form, a note below it, and Save."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout

from crafem_gui.features.export.saving import Write, save_as
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench, connect

Formats = Mapping[str, tuple[str, str]]
"""For each ending, a title and a note"""
_FORM_CHARACTERS = 46


class ExportDialog(ui.Dialog):
    """It exports the state in which it was opened. A run goes on behind it."""

    def __init__(self, bench: Workbench, key: str, subject: ui.Choice, formats: Formats) -> None:
        """Build the dialog.

        `subject` says what is exported. What was saved last is remembered under `key`.
        """
        super().__init__(bench.window, f"Export {key}")
        self.bench, self.key, self.subject, self.formats = bench, f"export/{key}", subject, formats
        titles = {ending: f"{name} ({ending})" for ending, (name, _) in formats.items()}
        self.format = ui.Choice("Format", "The kind of file", titles)
        self.format.set_key(str(bench.settings.value(f"{self.key}/format")))
        connect(self.refresh, subject.chosen, self.format.chosen)
        self.form = QFormLayout(horizontalSpacing=10, verticalSpacing=8)
        for choice in (subject, self.format):
            self.form.addRow(choice.accessibleName(), choice)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.note = ui.label(wrap=True)
        self.note.setAlignment(Qt.AlignmentFlag.AlignTop)
        metrics = self.fontMetrics()
        self.note.setFixedWidth(metrics.horizontalAdvance("0" * _FORM_CHARACTERS))
        self.note.setMinimumHeight(6 * metrics.lineSpacing())
        self._save = ui.push_button("&Save…", "Choose the file and write it", self.save)
        ui.set_role(self._save, "primary").setDefault(True)
        cancel = ui.push_button("Cancel", "Close without exporting (Esc)", self.reject)
        self.buttons = ui.row(None, cancel, self._save)
        side = ui.column(self.form, self.note, None, self.buttons, spacing=10)
        self.body = ui.row(side, spacing=16, margin=14)
        self.setLayout(self.body)

    def present(self) -> None:
        """Open the dialog, once its form is filled."""
        ui.order_tabbing(self)[0].setFocus()
        self.resize(self.sizeHint().boundedTo(self.screen().availableSize() * 0.9))
        self.open()
        self.refresh()

    def refresh(self) -> None:
        """Follow a change in the form."""
        self.tell(self.formats[self.format.key][1])

    def save(self) -> None:
        raise NotImplementedError

    def tell(self, text: str, *, is_fault: bool = False) -> None:
        ui.set_role(self.note, "error" if is_fault else "muted").setText(text)
        self._save.setEnabled(not is_fault)

    def save_as(self, stem: str, write: Write) -> None:
        """Ask for a file and export to it with `write`.

        The dialog stays until a file has been chosen.
        """
        ending = self.format.key

        def close() -> None:
            self.bench.settings.setValue(f"{self.key}/format", ending)
            self.accept()
            # Two dialogs close at once, and a window manager may give the keys to neither's parent.
            self.bench.window.activateWindow()

        name, title, endings = stem + ending, self.formats[ending][0], tuple(self.formats)
        save_as(self.bench, name, title, write, endings=endings, parent=self, on_chosen=close)
