"""Dialogs, which never block the event loop."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QSettings, QSize, Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QWidget


class Dialog(QDialog):
    """It is made for one use."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)


def ask_for_path(
    parent: QWidget,
    settings: QSettings,
    title: str,
    kinds: Sequence[str],
    then: Callable[[Path], object],
    save_as: str = "",
) -> None:
    """Ask for the path of a file to open, or with a name to `save_as`.

    The last folder is remembered. `kinds` are filters such as "PDF (*.pdf)". A new name with no
    ending gets the first one's.
    """

    def accept() -> None:
        path = Path(dialog.selectedFiles()[0])
        settings.setValue("folder", str(path.parent))
        then(path)

    dialog = QFileDialog(parent, title, str(settings.value("folder", "")))
    dialog.resize(QSize(800, 480).boundedTo(dialog.screen().availableSize()))
    dialog.setNameFilters(list(kinds))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.accepted.connect(accept)
    if save_as:
        ending = re.search(r"\*\.(\w+)", kinds[0])
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(ending[1] if ending else "")
        dialog.selectFile(save_as)
    else:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.open()
