"""What holds for every control, in every panel, tab, mode and dialog."""

import re
from collections import Counter

import pytest
from PySide6.QtCore import QPoint, QRect, QSize, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QScrollArea,
    QScrollBar,
    QSplitter,
    QTabBar,
    QToolButton,
    QWidget,
)

from crafem_gui.shell.controls.numbers import parse_pair
from tests.user import LEFT, PLAIN

SCREEN = QSize(1280, 720)
CONTROLS = (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QComboBox,
    QLineEdit,
    QPlainTextEdit,
)
DIALOGS = (
    "examples.gallery",
    "export.view",
    "export.animation",
    "export.mesh",
    "export.history",
    "help.about",
    "help.log",
    "file.new",  # It asks about the unsaved work.
)


def is_control(widget):
    """Not the parts that Qt builds into one."""
    if isinstance(widget, QHeaderView | QScrollBar) or widget.objectName().startswith("qt_"):
        return False
    parent = widget.parentWidget()
    while parent is not None and not isinstance(parent, (*CONTROLS, QTabBar)):
        parent = parent.parentWidget()
    return isinstance(widget, CONTROLS) and parent is None


def words(markup):
    return re.sub(r"<[^>]*>", "", markup).strip()


def title_of(widget):
    text = widget.text() if isinstance(widget, QLabel | QAbstractButton) else ""
    return f"{type(widget).__name__} {widget.accessibleName() or text or widget.objectName()!r}"


def unexplained(window):
    """Hidden controls count too."""
    controls = filter(is_control, window.findChildren(QWidget))
    return {
        title_of(item) for item in controls if not (item.accessibleName() and words(item.toolTip()))
    }


def clipped(window):
    """The texts on show that have less room than they need, and areas that scroll sideways."""
    found = set()
    for item in filter(QWidget.isVisible, window.findChildren(QWidget)):
        if isinstance(item, QScrollArea):
            fits = item.horizontalScrollBar().maximum() == 0
        elif isinstance(item, QTabBar):
            fits = item.width() >= item.sizeHint().width()
        elif isinstance(item, QLabel) and item.wordWrap():
            fits = not item.text() or item.height() >= item.heightForWidth(item.width())
        elif isinstance(item, QLabel | QAbstractButton) and item.text():
            fits = item.width() >= item.minimumSizeHint().width()
            fits &= item.parentWidget().rect().contains(item.geometry())
        else:
            fits = item.objectName() != "qt_toolbar_ext_button"
        if not fits:
            found.add(title_of(item))
    return found


def repeated(keys):
    return {key for key, count in Counter(keys).items() if count > 1}


def ambiguous(window):
    """Two commands may share a key only if they are never enabled together."""
    actions = [item for item in window.actions() if item.isEnabled()]
    return repeated(keys.toString() for item in actions for keys in item.shortcuts())


def tab_titles(user):
    bar = user.find("Tabs", QTabBar)
    return [bar.tabText(index) for index in range(bar.count()) if bar.isTabVisible(index)]


def places(user):
    """Goes everywhere, and yields the name of each place with the window that is in front."""
    user.type("Load f", "1").press("Ctrl+L", "Ctrl+L", "Ctrl+K")
    for title in tab_titles(user):
        user.open_tab(title)
        for fold in user.window.findChildren(QToolButton):
            if fold.isVisible() and fold.property("role") == "fold" and not fold.isChecked():
                QTest.mouseClick(fold, LEFT)
        yield title, user.settle().window
    user.open_tab("Levels")
    commands = user.bench.commands.by_key.values()
    for key in [c.key for c in commands if c.checked and c.group in ("draw", "data", "marking")]:
        assert user.menu(key).bench.canvas.mode
        yield key, user.window
        user.click("Done")
    for key in DIALOGS:
        user.menu(key, wait=False).wait_until(lambda: user.dialog)
        yield key, user.dialog
        user.press("Esc")
    user.press("F1", wait=False).wait_until(lambda: QApplication.activeWindow() != user.window)
    yield "manual", (manual := QApplication.activeWindow())
    manual.close()
    yield "Stokes", user.click("Stokes").press("Space").window


def test_every_control_is_explained_and_fits_the_smallest_screen(user):
    faults = {}
    for place, window in places(user):
        found = unexplained(window) | {f"clipped: {title}" for title in clipped(window)}
        found |= {f"ambiguous: {keys}" for keys in ambiguous(window)}
        if not QRect(QPoint(), SCREEN).contains(window.rect()):
            found.add(f"too large: {window.size()}")
        faults |= {fault: place for fault in found if fault not in faults}
    assert faults == {}


def test_the_checks_notice_a_bare_and_squeezed_control_and_a_shared_key(user):
    user.bench.commands.action("file.open").setShortcut("Ctrl+S")
    assert ambiguous(user.window) == {"Ctrl+S"}
    button = user.find("Conditions")
    button.setToolTip("")
    button.setFixedWidth(20)
    assert unexplained(user.settle().window) == clipped(user.window) == {title_of(button)}


def test_the_tabs_and_their_tips(user):
    assert tab_titles(user) == ["Levels", "Marking", "Results", "Compare", "Theory"]
    bar = user.find("Tabs", QTabBar)
    assert all(bar.tabToolTip(index) for index in range(bar.count()))


def test_tab_goes_through_the_columns_in_reading_order(user):
    def next_names(count):
        return [user.press("Tab").window.focusWidget().accessibleName() for _ in range(count)]

    user.press("Ctrl+B").find("Mesh size").setFocus()
    assert next_names(28) == [
        *("Mesh size slider", "Poisson", "Stokes", "Load f", "Boundary values", "Exact u"),
        *("Conditions", "Materials", "Advanced", "Strategy", "μ slider", "μ"),
        *("Most DOFs", "Error in per cent", "More", "Show", "Layers and colours"),
        *(
            "Side",
            "Condition",
            "Name of the side",
            "Done",
            "Mesh view",
            "Plot",
            "Large plot",
            "Plot",
        ),
        *("Tabs", "Levels", "Examples"),
    ]


def test_a_notice_of_finished_work_goes_when_the_user_moves_on(user):
    for key in ("run.step", "domain.draw", "example.square"):
        assert "Copied a picture" in user.menu("export.copy-view").texts()
        assert "Copied a picture" not in user.menu(key).texts()


def test_the_toolbar_keeps_still_while_it_runs(user):
    place = user.menu("run.slow").find("Export").pos()
    user.click("run.toggle", wait=False).wait_until(lambda: user.level.phase)
    assert (user.find("run.toggle").text(), user.find("Export").pos()) == ("Pause", place)
    user.click("run.toggle")


def test_no_menu_has_a_letter_twice(user):
    def mnemonics(actions):
        return [m[1].lower() for item in actions if (m := re.search(r"&(\w)", item.text()))]

    for menu in (user.window.menuBar(), *user.window.findChildren(QMenu)):
        assert not repeated(mnemonics(menu.actions())), [item.text() for item in menu.actions()]


def test_every_command_is_in_a_menu_with_a_tip(user):
    commands = user.bench.commands
    for key in commands.by_key:
        action = commands.action(key)
        assert any(isinstance(item, QMenu) for item in action.associatedObjects()), key
        assert words(action.toolTip()), key


@pytest.mark.parametrize("hidden", [(), ("F9",), ("Shift+F9",)])
def test_the_layout_and_the_theme_are_remembered(launch, hidden):
    def layout(user):
        return [splitter.sizes() for splitter in user.window.findChildren(QSplitter)]

    user = launch().menu("theme.dark")
    first = layout(user)
    for splitter in user.window.findChildren(QSplitter):
        handle = splitter.handle(1)
        QTest.mousePress(handle, LEFT, PLAIN, QPoint(1, 1))
        QTest.mouseMove(handle, QPoint(30, 30))
        QTest.mouseRelease(handle, LEFT, PLAIN, QPoint(1, 1))
    dragged = layout(user.settle())
    assert all(a != b for a, b in zip(first, dragged, strict=True))
    columns = user.press(*hidden).bench.workspace.sizes()
    user.press("Ctrl+Q")

    again = launch()
    assert again.bench.workspace.sizes() == columns
    assert again.bench.appearance.style.theme.is_dark
    assert layout(again.press(*hidden)) == dragged


@pytest.mark.parametrize("text", ["1.5, 2", "1.5,2", "(1.5 2)", "1.5 x 2", "1,5; 2", "1,5 2"])
def test_a_pair_is_typed_in_many_ways(text):
    assert parse_pair(text) == (1.5, 2)


def test_typing_after_a_click_replaces_a_number(user):
    field = user.find("Most DOFs")
    QTest.mouseClick(field, Qt.MouseButton.LeftButton)
    user.settle()
    QTest.keyClicks(field, "300")
    assert user.press("Return").bench.document.stop.max_dofs == 300
