"""Light or dark, and ordinary or large."""

from PySide6.QtCore import QObject, QSettings, Qt, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from crafem_gui.figures.theme import DARK, LIGHT, Style

SCHEMES = {"system": "Follow the system", "light": "Light", "dark": "Dark"}
_LARGE_FONT, _LARGE_LINES = 1.5, 1.7


class Appearance(QObject):
    changed = Signal()
    """`style`"""

    def __init__(self, settings: QSettings, window: QWidget) -> None:
        super().__init__(window)
        self._settings, self._window = settings, window
        stored = str(settings.value("scheme", "system"))
        self.scheme = stored if stored in SCHEMES else "system"
        self.is_large = False
        QGuiApplication.styleHints().colorSchemeChanged.connect(self.changed)

    @property
    def style(self) -> Style:
        system = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        theme = DARK if self.scheme == "dark" or (self.scheme == "system" and system) else LIGHT
        # Styles count 96 pixels to the inch; macOS counts 72, and has larger points in return.
        inch = QGuiApplication.primaryScreen().logicalDotsPerInch()
        size = max(10.0, QGuiApplication.font().pointSizeF() * inch / 96)
        if self.is_large:
            # The same picture on any projector, whatever its resolution.
            room = self._window.screen().size()
            growth = min(1.5, max(1.0, min(room.width() / 1280, room.height() / 720)))
            return Style(theme, size * _LARGE_FONT * growth, _LARGE_LINES * growth)
        return Style(theme, size)

    def has_scheme(self, scheme: str) -> bool:
        return scheme == self.scheme

    def set_scheme(self, scheme: str) -> None:
        self.scheme = scheme
        self._settings.setValue("scheme", scheme)
        self.changed.emit()

    def set_large(self, is_large: bool) -> None:
        """Turn large type and thick lines, which are for a lecture room, on or off."""
        self.is_large = is_large
        self.changed.emit()
