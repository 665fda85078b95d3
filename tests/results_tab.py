"""What a user reads and clicks in the Results tab."""

import re

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QTableView

from tests.user import LEFT, PLAIN

_PLAIN_SIGNS = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789")


def _cells(user):
    """Return the table, and the three cells of each row by the row's whole title."""
    table = user.find("Results", QTableView)
    model = table.model()
    lines = model.entries.items()
    return table, {str(it.title): [model.index(i, k) for k in range(3)] for i, it in lines}


def rows(user):
    """Return the value of each row and the word beside it."""
    return {title: (own[1].data(), own[2].data()) for title, own in _cells(user)[1].items()}


def look_of(user, title):
    value = _cells(user)[1][title][1]
    return value.data(Qt.ItemDataRole.FontRole), value.data(Qt.ItemDataRole.ForegroundRole)


def click_row(user, title, modifiers=PLAIN):
    table, cells = _cells(user)
    table.scrollTo(cells[title][0])
    QTest.mouseClick(table.viewport(), LEFT, modifiers, table.visualRect(cells[title][0]).center())
    return user.settle()


def holds(text, true, *, within, rounding=0):
    """Whether a printed interval holds the true value, with a ± of at most that share of it.

    The value that is given as true may be off by its `rounding`.
    """
    parts = re.fullmatch(r"\(?(\S+) ± ([\d.]+)(?:\)·10(\S+))?", text.translate(_PLAIN_SIGNS))
    value, radius = (float(f"{number}e{parts[3] or 0}") for number in parts.group(1, 2))
    return abs(value - true) <= radius + rounding and radius <= within * (abs(true) or 1)
