import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from solver_core.mesh.summary import summarise


def enter(user, *numbers, key=Qt.Key.Key_Return):
    for number in numbers:
        for character in str(number):
            QTest.keyClicks(QApplication.focusWidget(), character)
        QTest.keyClick(QApplication.focusWidget(), key)
        user.settle()


def paste(user, text):
    QGuiApplication.clipboard().setText(text)
    user.press("Ctrl+V")


def corners(user, index=0):
    return user.bench.document.domain.shapes[index].corners


def test_a_domain_is_typed_corrected_and_pruned_without_the_mouse(user):
    user.press("Ctrl+N", "T")
    enter(user, 0, 0, 4, 0, 4, "2,5")
    enter(user, 0, 3, 0, 0, key=Qt.Key.Key_Tab)
    assert corners(user) == ((0, 0), (4, 0), (4, 2.5), (0, 3))
    view = user.bench.canvas.view
    assert all(view.rect().contains(view.to_screen(point).toPoint()) for point in corners(user))
    user.press("Up")
    enter(user, "1..")
    assert "“1..” is not a number" in user.texts()
    enter(user, -1)
    assert "is not a number" not in user.texts()
    user.press("Ins")
    assert corners(user)[3:] == ((-1, 3), (-0.5, 1.5))
    user.press("Del", "Up", "Del", "Up", "Del")
    assert corners(user) == ((0, 0), (4, 0), (4, 2.5))
    assert "Delete the shape instead" in user.texts()
    user.choose("Shape", "New shape").choose("Role", "Cut-out").press("T")
    enter(user, 2, 0.5, 3, 0.5, 3, 1)
    assert summarise(user.bench.document.mesh).area == pytest.approx(4.75)
    user.press("Esc")
    assert (user.bench.canvas.mode, user.bench.workspace.tab) == (None, "levels")


@pytest.mark.parametrize(("offset", "size"), [(0, 1e-7), (5e6, 1)])
def test_pasted_corners_of_any_size_can_be_drawn_on(user, offset, size):
    def at(x, y):
        return float(f"{offset + x * size:.12g}"), float(f"{offset + y * size:.12g}")

    user.press("Ctrl+N", "T")
    triangle = at(0, 0), at(3, 0), at(0, 2), at(0, 0)
    paste(user, "x\ty\r\n" + "".join(f"{x}\t{y}\r\n".replace(".", ",") for x, y in triangle))
    assert corners(user) == triangle[:3]
    user.press("S").drag(at(1.01, 1.34), at(1.01, 0.41))
    assert corners(user, 1)[1] == at(1, 0.4)
    summary = summarise(user.bench.document.mesh)
    assert (summary.area / size**2, summary.holes) == (pytest.approx(3), 0)
    assert summary.boundary_length / size == pytest.approx(5 + 13**0.5 + 2 * (4 / 3 - 0.4))


def test_many_corners_replace_a_shape_and_are_copied_exactly(user):
    user.press("Ctrl+D", "T", "Ctrl+A")
    paste(user, "1\t2\t3\n4\t5\t6\n")
    assert "Nothing was pasted. Copy two columns" in user.texts()
    angles = np.linspace(0, 2 * np.pi, 500, endpoint=False).tolist()
    circle = tuple((2 * float(np.cos(angle)), float(np.sin(angle))) for angle in angles)
    text = "".join(f"{x}\t{y}\n" for x, y in circle)
    paste(user, text)
    assert corners(user) == circle
    assert len(user.bench.document.mesh.part_names) == 1
    QGuiApplication.clipboard().clear()
    user.press("Ctrl+A", "Ctrl+C")
    assert QGuiApplication.clipboard().text() == text
    QGuiApplication.clipboard().clear()
