import pytest
from PySide6.QtWidgets import QLabel

from crafem_gui.features.theory import optimality
from crafem_gui.views.chart_view import ChartView
from solver_core import Stop
from solver_core.theory import best_meshes, operator_trials
from tests.user import User


def _plain(text):
    return text.replace("\N{NO-BREAK SPACE}", " ").replace("\N{WORD JOINER}", "")


class Theorist(User):
    """A user who knows the Theory tab."""

    @property
    def chart(self):
        """The plot as it is on screen."""
        return self.chart_view.chart

    @property
    def chart_view(self):
        return next(view for view in self.window.findChildren(ChartView) if view.isVisible())

    @property
    def scenes(self):
        return self.bench.canvas.shown_scenes()

    @property
    def rows(self):
        return self.bench.runner.run.rows

    def series(self, label):
        return next(item for item in self.chart.series if item.label == label)

    def verdict(self, key):
        return _plain(self.find(f"theory.{key}.verdict").text())

    def result(self, key):
        """The numbers behind the verdict, or the verdict where there are none."""
        numbers = self.window.findChild(QLabel, f"theory.{key}.numbers").text()
        return _plain(numbers) or self.verdict(key)

    def instrument(self, title):
        """With its details unfolded."""
        details = self.open_tab("Theory").choose("Instrument", title).find("Details")
        return self.click("Details") if details.isEnabled() and not details.isChecked() else self

    def example(self, name):
        self.bench.document.set_modified(False)
        self.bench.files.open_example(name)
        return self.settle()

    def run_to(self, dofs):
        self.bench.document.set_stop(Stop(max_dofs=dofs))
        self.bench.commands.refresh()
        return self.press("Ctrl+R")


@pytest.fixture
def theorist(user, monkeypatch):
    """The search for the best meshes, which starts by itself, is short, and K is drawn coarsely."""
    monkeypatch.setattr(operator_trials, "_SAMPLED_TRIANGLES", 400)
    monkeypatch.setattr(best_meshes, "MAX_MESHES", 1 + 3 + 11 + 26 + 62 + 135 + 282)
    monkeypatch.setattr(optimality, "_FIRST_GREEDY_VERTICES", 10)
    return Theorist(user.window)
