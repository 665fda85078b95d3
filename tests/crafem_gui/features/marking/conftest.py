import re

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QSlider

from crafem_gui.figures.scene import Texts
from tests.user import LEFT, PLAIN


def _plain(markup):
    return " ".join(re.sub("<.*?>|&nbsp;", " ", markup).split()).replace(" :", ":")


class Screen:
    """What a user sees of the marking."""

    def __init__(self, user):
        self._user = user

    @property
    def sentence(self):
        return self._user.find("sentence").text().replace("\N{NO-BREAK SPACE}", " ")

    @property
    def algorithm(self):
        return _plain(self._user.find("Algorithm").text())

    @property
    def current_lines(self):
        rows = re.findall("<tr bgcolor.*?</td>", self._user.find("Algorithm").text())
        return [_plain(row) for row in rows]

    @property
    def terms(self):
        """What stands below the bar"""
        return _plain(self._user.find("Terms").text())

    @property
    def numbers(self):
        layers = self._user.bench.canvas.shown_scenes()[0].layers
        return {text for layer in layers if isinstance(layer, Texts) for text in layer.texts}

    def finish(self):
        QTest.keyClick(self._user.find("Candidate", QSlider), Qt.Key.Key_End)
        return self._user.settle()

    @property
    def chart(self):
        return self._user.bench.plots.chosen.chart()

    def layer(self, start):
        """The one whose entry in the legend starts so, or None."""
        layers = self._user.bench.canvas.shown_scenes()[0].layers
        return next((item for item in layers if item.label.startswith(start)), None)

    def edges(self, start):
        return set(self.layer(start).indices.tolist())

    def middle(self, edge):
        mesh = self._user.level.mesh
        return np.mean(mesh.points[mesh.edges[edge]], axis=0)

    def drag(self, name, pixels):
        """Drag a slider that stands in the middle."""
        slider = self._user.find(name, QSlider)
        start = slider.rect().center()
        QTest.mousePress(slider, LEFT, PLAIN, start)
        QTest.mouseMove(slider, start + QPoint(pixels, 0))
        QTest.mouseRelease(slider, LEFT, PLAIN, start + QPoint(pixels, 0))
        self._user.settle()


@pytest.fixture
def screen(user):
    return Screen(user)
