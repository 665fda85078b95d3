"""Asking for a path without blocking the event loop. The last folder is remembered."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QSettings, QSize, Qt
from PySide6.QtWidgets import QFileDialog, QWidget


def ask_for_file(
    parent: QWidget,
    settings: QSettings,
    title: str,
    kinds: Sequence[str],
    then: Callable[[Path], object],
) -> None:
    dialog = _dialog(parent, settings, title, kinds, then)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.open()


def ask_where_to_save(
    parent: QWidget,
    settings: QSettings,
    title: str,
    name: str,
    kinds: Sequence[str],
    then: Callable[[Path], object],
) -> None:
    """`kinds` are filters such as "PDF (*.pdf)". A name with no ending gets the chosen one's."""
    dialog = _dialog(parent, settings, title, kinds, then)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)

    def follow(kind: str) -> None:
        ending = re.search(r"\*\.(\w+)", kind)
        dialog.setDefaultSuffix(ending[1] if ending else "")

    dialog.filterSelected.connect(follow)
    follow(kinds[0])
    dialog.selectFile(name)
    dialog.open()


def _dialog(
    parent: QWidget,
    settings: QSettings,
    title: str,
    kinds: Sequence[str],
    then: Callable[[Path], object],
) -> QFileDialog:
    dialog = QFileDialog(parent, title, str(settings.value("folder", "")))
    dialog.resize(QSize(800, 480).boundedTo(dialog.screen().availableSize()))
    dialog.setNameFilters(list(kinds))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def accept() -> None:
        path = Path(dialog.selectedFiles()[0])
        settings.setValue("folder", str(path.parent))
        then(path)

    dialog.accepted.connect(accept)
    return dialog
