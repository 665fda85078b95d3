import logging
from importlib.metadata import version

import pytest
from PySide6.QtCore import QUrl
from PySide6.QtGui import QTextDocument
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QListWidget, QTextBrowser

from crafem_gui.features.help.manual import Manual
from tests.user import LEFT, PLAIN, User


class Reader(User):
    """At the manual, which is a window of its own."""

    @property
    def dialog(self):
        return self.window.findChild(Manual)

    @property
    def page(self):
        return self.find("Page", QTextBrowser)

    @property
    def title(self):
        return self.find("Pages", QListWidget).currentItem().text()

    def turn_to(self, index):
        pages = self.find("Pages", QListWidget)
        place = pages.visualItemRect(pages.item(index)).center()
        QTest.mouseClick(pages.viewport(), LEFT, PLAIN, place)
        return self.page.document()


@pytest.fixture
def reader(user):
    return Reader(user.press("F1").window)


def test_every_page_opens_with_its_pictures(reader):
    assert "Press Space" in reader.page.toPlainText()
    headings, pictures = set(), []
    for index in range(reader.find("Pages").count()):
        document = reader.turn_to(index)
        assert document.begin().blockFormat().headingLevel() == 1, reader.title
        assert "| --- |" not in document.toPlainText()
        headings.add(document.begin().text())
        names = [item.toImageFormat().name() for item in document.allFormats()]
        kind = QTextDocument.ResourceType.ImageResource
        pictures += [document.resource(kind, QUrl(name)) for name in names if name]
    assert len(headings) == reader.find("Pages").count() > 10
    assert pictures and all(0 < item.width() < reader.page.width() for item in pictures)


def test_a_link_leads_to_its_heading(reader):
    page = reader.page
    page.setSource(QUrl("exports.md"))
    assert page.find("columns of history.csv")
    inside = page.textCursor()
    inside.setPosition(inside.selectionStart() + 3)
    QTest.mouseClick(page.viewport(), LEFT, PLAIN, page.cursorRect(inside).center())
    assert reader.settle().title == "Command line"
    heading = page.document().find("What --out DIR holds")
    assert page.verticalScrollBar().value() > 0
    assert page.viewport().rect().contains(page.cursorRect(heading))


def test_find_goes_through_all_pages(reader):
    reader.press("Ctrl+F")
    assert reader.find("Find").hasFocus()
    reader.type("Find", "leave ANY field")
    assert reader.title == "Formulas and data"
    assert reader.page.textCursor().selectedText() == "leave any field"
    assert reader.type("Find", "no such words").find("Find").property("invalid")


def test_the_list_of_commands_has_every_shortcut(user):
    lines = Reader(user.menu("help.commands").window).page.toPlainText().splitlines()
    listed = {keys for line in lines for keys in line.split(", ")}
    for action in user.window.actions():
        native = (keys.toString(keys.SequenceFormat.NativeText) for keys in action.shortcuts())
        assert set(native) <= listed, action.text()
    assert lines[lines.index("Export ▸ Mesh view") + 2].startswith("The mesh view as shown")


def test_about_gives_the_version_and_the_citation(user):
    text = user.menu("help.about").texts()
    assert f"CRAFEM {version('crafem')}" in text
    assert "Kreuzer and Mira Schedensack" in text and "(2016), 593–617" in text
    assert user.click("Close").dialog is None


def test_an_unexpected_error_is_shown_and_logged_and_the_work_stays(user, tmp_path, monkeypatch):
    assert user.menu("help.log").find("Error log").toPlainText() == "No error has been logged."
    level = user.click("Close").press("Space").level

    handler, logger = logging.FileHandler(tmp_path / "errors.log"), logging.getLogger("crafem")
    monkeypatch.setattr(logger, "handlers", [handler])
    monkeypatch.setattr(logger, "propagate", False)
    monkeypatch.setattr("crafem_gui.model.runner.advance", lambda *_: 1 / 0)
    assert "An unexpected error occurred: ZeroDivisionError" in user.press("Space").texts()
    handler.close()
    assert user.level is level
    log = user.menu("help.log").find("Error log").toPlainText()
    assert "Traceback" in log and "ZeroDivisionError" in log
    user.click("Close")


def test_the_list_of_pages_shows_each_title_whole(reader):
    pages = reader.find("Pages", QListWidget)
    assert pages.sizeHintForColumn(0) <= pages.viewport().width()
