"""The notices below the canvas."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from crafem_gui.model.notices import Notice, Notices, Severity
from crafem_gui.shell import controls as ui

_BOXES: dict[Severity, ui.Role] = {
    "info": "info-box",
    "warning": "warning-box",
    "error": "error-box",
}
_MOST_SHOWN = 2
_LONGEST = 700


class Banner(QWidget):
    def __init__(self, notices: Notices) -> None:
        super().__init__()
        self._notices = notices
        self._boxes: list[QWidget] = []
        self._column = ui.column(spacing=4)
        self.setLayout(self._column)
        self.hide()
        notices.changed.connect(self._update)

    def _update(self) -> None:
        for box in self._boxes:
            box.hide()
            box.deleteLater()
        latest = list(self._notices.by_topic.items())[-_MOST_SHOWN:]
        self._boxes = [self._box(topic, notice) for topic, notice in latest]
        for box in self._boxes:
            self._column.addWidget(box)
        self.setVisible(bool(self._boxes))

    def _box(self, topic: str, notice: Notice) -> QWidget:
        is_long = len(notice.text) > _LONGEST
        text = ui.selectable(ui.label(notice.text[:_LONGEST] + "…" * is_long, wrap=True))
        text.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        close = ui.tool_button("✕", "Dismiss", "Dismiss this notice")
        close.clicked.connect(lambda: self._notices.dismiss(topic))
        layout = ui.row(text, close, margin=(9, 3, 3, 3), grows=text)
        if notice.action:
            caption, act = notice.action

            def accept() -> None:
                self._notices.dismiss(topic)
                act()

            layout.insertWidget(1, ui.push_button(caption, notice.text, accept))
        return ui.framed(_BOXES[notice.severity], layout)
