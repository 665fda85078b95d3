"""Nothing is computed while a field shows something other than what is in force."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QWidget

from crafem_gui.shell.workbench import Notice, Workbench

_TOPIC = "field-in-the-way"


class Guard(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window)
        self._bench = bench
        self._unchecked_revision: int | None = None
        """That of the document, if its data were still being checked when it was last asked"""
        for signal in (bench.document.edited, bench.document.settings_changed):
            signal.connect(lambda: bench.notices.dismiss(_TOPIC))
        # Queued, so that the field has turned red by then.
        bench.document.rejected.connect(self._on_rejected, Qt.ConnectionType.QueuedConnection)

    def may_compute(self) -> bool:
        """Tell whether computing may start. If not, say which field is in the way, and go there."""
        self._bench.commands.about_to_run.emit()
        document = self._bench.document
        self._unchecked_revision = None if document.setup.is_prepared else document.revision
        return self._check()

    def _on_rejected(self) -> None:
        if self._unchecked_revision == self._bench.document.revision:
            self._check()

    def _check(self) -> bool:
        bench = self._bench
        fields = [
            *bench.workspace.setup_column.findChildren(QWidget),
            *(field for field in bench.canvas.findChildren(QWidget) if field.isVisible()),
        ]
        refused = next((field for field in fields if field.property("invalid")), None)
        if refused is None:
            bench.notices.dismiss(_TOPIC)
            return True
        name = refused.accessibleName()
        text = f"Nothing was computed: “{name}” has a mistake. Correct it, or press Esc in it."
        bench.notices.post(_TOPIC, Notice(text, "error", is_passing=True))
        bench.workspace.reveal(refused)
        refused.setFocus()
        return False
