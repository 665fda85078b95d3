import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QSplitter, QToolBar

from solver_core.level import Phase


def looks(user):
    window = user.window
    return (
        window.geometry(),
        window.windowState(),
        window.menuBar().isVisible(),
        [bar.windowTitle() for bar in window.findChildren(QToolBar) if bar.isVisible()],
        [splitter.sizes() for splitter in window.findChildren(QSplitter)],
        user.bench.appearance.style,
    )


def move_mouse(user):
    for place in (QPoint(200, 300), QPoint(300, 200)):
        QTest.mouseMove(user.window.windowHandle(), place)
    user.settle()


def test_the_bars_come_with_the_mouse_and_go_with_the_clicker(user):
    def bars():
        tool_bars = [bar for bar in user.window.findChildren(QToolBar) if bar.isVisible()]
        return len(tool_bars), user.window.statusBar().isVisible()

    assert user.press("F5") and bars() == (0, False)
    move_mouse(user)
    assert bars() == (1, True)
    QTest.keyClick(user.window.windowHandle(), Qt.Key.Key_PageDown)
    assert user.settle().level.phase == Phase.SOLVE and bars() == (0, False)
    QTest.keyClick(user.window.windowHandle(), Qt.Key.Key_Tab)
    assert bars() == (1, True)
    assert user.press("F5") and bars() == (1, True)


def test_presenting_is_large_and_keeps_mu_and_the_clicker(user):
    size = user.bench.appearance.style.font_size
    user.click("view.present")
    assert user.window.isFullScreen()
    assert user.bench.appearance.style.font_size > size
    assert not user.window.menuBar().isVisible()
    assert not user.bench.workspace.is_shown("setup")
    move_mouse(user)
    bar = user.find("μ").parent().parent().parent()
    height = bar.height()
    assert "at most 1" in user.type("μ", "7").texts()
    assert bar.height() < 3 * height
    user.type("μ", "0.25")
    assert user.bench.document.strategy.mu == 0.25
    user.find("μ slider").setFocus()
    assert user.press("PgDown", "PgDown").level.phase == Phase.ESTIMATE
    assert user.press("PgUp").level.phase == Phase.SOLVE
    assert user.bench.document.strategy.mu == 0.25


@pytest.mark.parametrize("way", ["Esc", "F5", "window manager"])
def test_leaving_restores_everything(user, way):
    user.window.showNormal()
    user.window.setGeometry(30, 40, 1200, 700)
    user.settle()
    if way == "F5":
        user.press("F9")
    before = looks(user)
    user.press("F5").press("Shift+F9")
    assert looks(user) != before
    user.window.showNormal() if way == "window manager" else user.press(way)
    assert looks(user.settle()) == before
    assert user.bench.workspace.is_shown("setup") == (way != "F5")
    assert not user.find("view.present").isChecked()


def test_leaving_and_entering_again_at_once_does_no_harm(user):
    for _ in range(3):
        user.bench.commands.run("view.present")
        QApplication.processEvents()  # This leaves deletions pending.
    user.settle().press("Esc")
    assert not user.window.isFullScreen() and user.window.menuBar().isVisible()


def test_the_arrow_keys_step_and_pan_with_shift(user):
    assert user.press("F5").press("Right").press("Down").level.phase == Phase.ESTIMATE
    assert user.press("Left").level.phase == Phase.SOLVE and user.bench.canvas.view.is_fitted
    assert user.press("Shift+Left").level.phase == Phase.SOLVE
    assert not user.bench.canvas.view.is_fitted


def test_the_largest_type_shows_all_digits_of_mu(user, monkeypatch):
    monkeypatch.setattr("crafem_gui.model.appearance._LARGE_FONT", 2.25)
    user.bench.appearance.set_large(True)
    field = user.settle().find("μ")
    assert field.maximumWidth() >= field.fontMetrics().horizontalAdvance("0.67") + 10
