import gc
import threading

import pytest
from PySide6.QtCore import QEvent, QSettings
from PySide6.QtWidgets import QApplication

from tests.user import User


@pytest.fixture
def launch(qtbot, tmp_path, caplog):
    """Opens windows that share their settings, as launches of the program do."""
    from crafem_gui.window import MainWindow

    users, threads = [], set(threading.enumerate())
    QApplication.setStyle("Fusion")
    gc.disable()  # As in the program: a worker must not collect Qt objects.

    def open_window(path=None, example="l-shape"):
        """With neither a path nor an example, the window opens on what a user gets."""
        settings = QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat)
        settings.setValue("folder", str(tmp_path))
        settings.setValue("tour-seen", settings.value("tour-seen", True))
        window = MainWindow(settings, tmp_path / "state")
        users.append(User(window))
        window.bench.files.start(path)
        if example and path is None:
            window.bench.files.open_example(example)
        window.showNormal()
        window.resize(1280, 720)
        return users[-1].settle()

    yield open_window
    for user in users:
        user.bench.document.set_modified(False)
        user.window.close()
        user.window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    for thread in set(threading.enumerate()) - threads:
        if thread.name.startswith("crafem-"):
            thread.join(30)
            assert not thread.is_alive(), f"{thread.name} outlives the window"
    gc.collect(1)
    gc.enable()
    assert [
        r.exc_text or r.message for r in caplog.get_records("call") if r.levelname == "ERROR"
    ] == []


@pytest.fixture
def user(launch):
    """At the window that has just opened on the L-shape."""
    return launch()
