"""What macOS would make of the menus and keys. Qt's Ctrl is ⌘ there."""

import re

from PySide6.QtGui import QAction, QKeySequence

from crafem_gui.shell import commands

Role = QAction.MenuRole
TAKEN_BY_THE_SYSTEM = {
    QKeySequence(keys).toString()
    for keys in (
        *("Ctrl+H", "Ctrl+Alt+H", "Ctrl+M", "Ctrl+Alt+M", "Ctrl+,", "Ctrl+`", "Ctrl+Tab"),
        *("Ctrl+Space", "Meta+Space", "Ctrl+Shift+Q", "Ctrl+Alt+D", "Ctrl+Alt+Esc", "Ctrl+?"),
        *("Ctrl+Shift+3", "Ctrl+Shift+4", "Ctrl+Shift+5", "Ctrl+Meta+F", "Ctrl+F5", "F11"),
    )
}


def test_only_quit_and_about_move_to_the_application_menu(user):
    entries = [item for menu in user.window.menuBar().actions() for item in menu.menu().actions()]
    guessed = re.compile("about|config|preference|options|setting|setup|quit|exit", re.IGNORECASE)
    moved = {
        item.menuRole()
        for item in entries
        if item.menuRole() != Role.NoRole
        and (item.menuRole() != Role.TextHeuristicRole or guessed.search(item.text()))
    }
    assert moved == {Role.QuitRole, Role.AboutRole}


def test_no_shortcut_is_the_systems_or_serves_twice(launch, monkeypatch):
    monkeypatch.setattr(commands, "_OTHER_KEYS", commands._ON_A_MAC)
    actions = launch().window.actions()
    keys = [[item.toString() for item in action.shortcuts()] for action in actions]
    chords = [item for of_one in keys for item in of_one if "+" in item]
    assert len(chords) > 20 and len(chords) == len(set(chords))
    assert not TAKEN_BY_THE_SYSTEM & set(chords)
    assert not [of_one for of_one in keys if of_one and all("Del" in item for item in of_one)]
