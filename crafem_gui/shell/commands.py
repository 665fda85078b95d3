"""Each command is declared once, for menu, toolbar, shortcut and help."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QToolButton, QWidget

from crafem_gui.model.appearance import Appearance
from crafem_gui.model.signals import timer
from crafem_gui.shell import controls as ui
from crafem_gui.shell.look import icon

Text = str | Callable[[], str]
"""A function is asked again at each `Commands.refresh`."""
_MENU_ROLES = {"file.quit": QAction.MenuRole.QuitRole, "help.about": QAction.MenuRole.AboutRole}
# On a Mac, Qt's Ctrl is ⌘ and its Meta is Control. ⌘H hides a program, ⌘M minimises a window,
# and a laptop has no Del.
_ON_A_MAC = {"Ctrl+H": "Meta+H", "Ctrl+M": "Meta+M", "Shift+Del": "Shift+Backspace"}
_OTHER_KEYS = _ON_A_MAC if sys.platform == "darwin" else {}


@dataclass
class Command:
    """Whoever adds it may then say when it is `enabled`, `checked` and `visible`."""

    group: str
    """Where it stands: one of the groups in `menus.MENUS`, or one that a feature shows itself."""
    key: str
    title: Text
    """As the menu shows it; & marks the accelerator."""
    tip: str
    run: Callable[[], object]
    icon: Text
    caption: Text
    """On a button, if not the title"""
    action: QAction
    enabled: Callable[[], bool] = lambda: True
    checked: Callable[[], bool] | None = None
    """Given for a command that toggles something"""
    visible: Callable[[], bool] = lambda: True


class Commands(QObject):
    about_to_run = Signal()
    """Text that is still being typed should take effect now."""

    def __init__(self, window: QWidget, appearance: Appearance) -> None:
        super().__init__(window)
        self._window, self._appearance = window, appearance
        self.by_key: dict[str, Command] = {}
        self._shown: dict[str, tuple[Any, ...]] = {}
        self._timer = timer(self, self.refresh)
        appearance.changed.connect(self.refresh)

    def add(
        self,
        group: str,
        key: str,
        title: Text,
        tip: str,
        run: Callable[[], object],
        *shortcuts: str,
        icon: Text = "",
        caption: Text = "",
    ) -> Command:
        action = QAction(self)
        command = self.by_key[key] = Command(group, key, title, tip, run, icon, caption, action)
        action.setShortcuts([QKeySequence(_OTHER_KEYS.get(keys, keys)) for keys in shortcuts])
        # Or macOS would guess from the title, and take Setup for its Preferences.
        action.setMenuRole(_MENU_ROLES.get(key, QAction.MenuRole.NoRole))
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(ui.plain_tip(f"{tip} ({keys})" if keys else tip))
        action.triggered.connect(lambda: self.run(key))
        # Shortcuts of the window's own actions work while its menu bar is hidden.
        self._window.addAction(action)
        self._update(command, self._appearance.style.theme.text)
        return command

    def action(self, key: str) -> QAction:
        return self.by_key[key].action

    def in_group(self, group: str) -> list[QAction]:
        return [item.action for item in self.by_key.values() if item.group == group]

    def button(self, key: str, *, with_text: bool = True) -> QToolButton:
        """Build a button that follows the command. Its object name is the key."""
        button = ui.tab_only(QToolButton())
        button.setObjectName(key)
        button.setDefaultAction(self.action(key))
        button.setAccessibleName(_text(self.by_key[key].title).replace("&", "").rstrip("…"))
        if with_text:
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        return button

    def run(self, key: str) -> None:
        self.about_to_run.emit()
        command = self.by_key[key]
        if command.visible() and command.enabled():
            command.run()
        self.refresh()

    def refresh(self) -> None:
        """Ask all commands for their state."""
        self._timer.stop()
        colour = self._appearance.style.theme.text
        for command in self.by_key.values():
            self._update(command, colour)

    def refresh_soon(self) -> None:
        """Schedule a refresh.

        One edit makes several models signal, and one refresh serves them all.
        """
        self._timer.start()

    def _update(self, command: Command, colour: str) -> None:
        """Bring the command's action up to date.

        Only what has changed is set, since each call into Qt takes longer than the asking.
        """
        action, texts = command.action, (command.title, command.caption, command.icon)
        state: tuple[Any, ...] = *map(_text, texts), command.visible(), command.enabled(), colour
        if state != self._shown.get(command.key):
            title, caption, name, is_visible, is_enabled, _ = self._shown[command.key] = state
            action.setText(title)
            action.setIconText(caption)
            action.setVisible(is_visible)
            action.setEnabled(is_enabled)
            if name:
                action.setIcon(icon(name, colour))
        if command.checked:  # A click changes this behind our back.
            action.setCheckable(True)
            action.setChecked(command.checked())


def _text(text: Text) -> str:
    return text if isinstance(text, str) else text()
