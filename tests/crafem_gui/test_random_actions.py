"""A restless user, who does anything that the window offers and often does not wait for it."""

import random
import time

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QLineEdit,
    QSlider,
    QTabBar,
    QWidgetItem,
)
from shiboken6.Shiboken import getAllValidWrappers

from crafem_gui.features.reading.table_view import ResultsTable
from solver_core import Phase, Stop, load_example, save_project
from tests.user import LEFT, PLAIN

TEXTS = "", "1", "0.3", "2", "x y", "sin(x", "(y, -x)", "1/x", "0", "-1", "1e999", "<b>&", "r^0.5"
TEXTS += "-750 u", "5 (20 - T)", "1, 2, ..., 9", "0.1 %", "0.3, 0.4"
KEYS = "Space", "Space", "Space", "PgUp", "Ctrl+L", "Ctrl+R", "Ctrl+Z", "Ctrl+Y", "Esc", "Del"
SMALL = 600


class Restless:
    def __init__(self, user, seed, folder):
        self.user, self.bench, self.folder = user, user.bench, folder
        self.random = random.Random(seed)
        self.files = [folder / name for name in ("slit.crafem", "plate.txt", "crossed.txt")]
        save_project(load_example("slit"), self.files[0])
        self.files[1].write_text("0 0\n3 0\n3 1\n1 1\n1 2\n0 2\n")
        self.files[2].write_text("0 0\n1 1\n1 0\n0 1\n")
        self.bench.document.settings_changed.connect(self.keep_runs_short)
        self.keep_runs_short()

    def keep_runs_short(self):
        stop = self.bench.document.stop
        if not (stop.max_dofs and stop.max_dofs <= SMALL and stop.max_levels):
            self.bench.document.set_stop(Stop(max_dofs=SMALL, max_levels=25))

    def act(self):
        if popup := QApplication.activePopupWidget():
            return self.leave(popup)
        if isinstance(self.user.dialog, QFileDialog):
            return self.answer(self.user.dialog)
        actions = [self.button, self.button, self.choice, self.field, self.slider, self.item]
        if self.user.dialog:
            actions += [self.user.dialog.reject]
        else:
            actions += [self.key] * 5 + [self.command] * 4 + [self.canvas] * 4 + [self.tab]
            actions += [self.condition, self.result, self.stop_at_result]
        action = self.random.choice(actions)
        return action.__name__, action()

    def some(self, kind, suits=lambda _: True):
        front = self.user.dialog or self.user.window
        widgets = [w for w in front.findChildren(kind) if w.isVisible() and w.isEnabled()]
        widgets = [w for w in widgets if w.window() is front and suits(w)]
        return self.random.choice(widgets) if widgets else None

    def spot(self, widget):
        return QPoint(*(self.random.randrange(max(1, n)) for n in widget.size().toTuple()))

    def key(self):
        self.user.press(key := self.random.choice(KEYS), wait=False)
        return key

    def command(self):
        keys = [k for k in self.bench.commands.by_key if k != "file.quit"]
        keys = [k for k in keys if not k.startswith("example.") or self.random.random() < 0.3]
        self.bench.commands.refresh()
        self.bench.commands.action(key := self.random.choice(keys)).trigger()
        return key

    def condition(self):
        """Any kind, on any side. Single keys would seldom get so far."""
        if not self.bench.canvas.is_in("conditions"):
            self.bench.commands.action("data.conditions").trigger()
            QApplication.processEvents()
        for name in ("Side", "Condition"):
            if box := self.some(
                QComboBox, lambda w, name=name: w.accessibleName() == name and w.count()
            ):
                box.setCurrentIndex(index := self.random.randrange(box.count()))
                box.activated.emit(index)
        return box and box.currentText()

    def result(self):
        """Select a row of the Results tab, perhaps beside others, and perhaps copy or delete it."""
        self.bench.commands.action("data.totals").trigger()
        QApplication.processEvents()
        if table := self.some(QAbstractItemView, lambda w: w.accessibleName() == "Results"):
            bar = table.verticalScrollBar()
            bar.setValue(self.random.randint(0, bar.maximum()))
            for held in self.random.choices([PLAIN, Qt.KeyboardModifier.ControlModifier], k=2):
                QTest.mouseClick(table.viewport(), LEFT, held, self.spot(table.viewport()))
            self.user.press(self.random.choice(["Ctrl+C", "Ctrl+A", "Del", "Down"]), wait=False)

    def stop_at_result(self):
        if more := self.some(QAbstractButton, lambda w: w.accessibleName() == "More"):
            more.setChecked(True)
            QApplication.processEvents()
        if box := self.some(
            QComboBox, lambda w: w.accessibleName() == "Result to stop at" and w.count()
        ):
            box.setCurrentIndex(index := self.random.randrange(box.count()))
            box.activated.emit(index)
            return box.currentText(), self.field("Accuracy")
        return None

    def button(self):
        if button := self.some(QAbstractButton, lambda w: not getattr(w, "menu", bool)()):
            name = button.accessibleName() or button.text()
            QTest.mouseClick(button, LEFT, pos=QPoint(8, button.height() // 2))
            return name
        return None

    def choice(self):
        if box := self.some(QComboBox, QComboBox.count):
            QTest.keyClick(
                box, self.random.choice([Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_End])
            )
            return box.accessibleName()
        return None

    def field(self, wanted=None):
        if field := self.some(QLineEdit, lambda w: wanted in (None, w.accessibleName())):
            name, text = field.accessibleName(), self.random.choice(TEXTS)
            field.setFocus()
            field.selectAll()
            QTest.keyClick(field, Qt.Key.Key_Delete)
            QTest.keyClicks(field, text)
            if self.random.random() < 0.8:
                QTest.keyClick(field, Qt.Key.Key_Return)
            return name, text
        return None

    def slider(self):
        if slider := self.some(QSlider):
            QTest.mouseClick(slider, LEFT, pos=self.spot(slider))
            return slider.accessibleName()
        return None

    def item(self):
        if view := self.some(QAbstractItemView):
            QTest.mouseClick(view.viewport(), LEFT, pos=self.spot(view.viewport()))
            return view.accessibleName()
        return None

    def tab(self):
        if bar := self.some(QTabBar):
            QTest.mouseClick(
                bar, LEFT, pos=bar.tabRect(self.random.randrange(bar.count())).center()
            )

    def canvas(self):
        plot, mesh = self.bench.workspace.plot.view, self.bench.canvas.view
        view = (plot if self.random.random() < 0.2 else mesh).surface
        start = self.spot(view)
        end = self.spot(view) if self.random.random() < 0.2 else start
        QTest.mouseMove(view, start)
        QTest.mousePress(view, LEFT, PLAIN, start)
        QTest.mouseMove(view, end)
        QTest.mouseRelease(view, LEFT, PLAIN, end)
        return start.toTuple(), end.toTuple()

    def leave(self, popup):
        """An open menu takes all input, until one of its entries is chosen or it is dismissed."""
        for _ in range(steps := self.random.randrange(4)):
            QTest.keyClick(popup, Qt.Key.Key_Down)
        QTest.keyClick(popup, Qt.Key.Key_Return if steps else Qt.Key.Key_Escape)
        return "popup", steps

    def answer(self, dialog):
        if dialog.acceptMode() == QFileDialog.AcceptMode.AcceptOpen:
            path = self.random.choice(self.files)
        else:
            path = self.folder / f"{self.random.getrandbits(40)}.{dialog.defaultSuffix()}"
        self.user.give_path(path, wait=False)
        return "answer", path.name

    def check(self):
        """Once all is done, everything on show belongs to the present work."""
        self.user.settle()
        document, runner = self.bench.document, self.bench.runner
        run, level, picture = runner.run, runner.level, self.bench.stage.picture
        assert document.setup.is_prepared and not runner.is_running
        assert picture.level is level
        assert (level is None) == (run is None) == (document.equation is None)
        if level is not None:
            assert level.equation is run.equation is document.equation
            assert run.initial_mesh is document.mesh and level.equation.problem == document.problem
            assert (level.mesh.triangles == run.mesh_at(level.index).triangles).all()
            if level.phase >= Phase.ESTIMATE:
                assert level.estimate.estimator == pytest.approx(
                    run.rows[level.index].estimator, rel=1e-6, abs=1e-9
                )
        for entry in self.user.window.findChild(ResultsTable).entries:
            assert level.phase >= Phase.SOLVE
            assert (
                entry.result or entry.certainty == "click for ±" or "stopped" in self.user.texts()
            )
        assert "unexpected error" not in self.user.texts()


@pytest.mark.parametrize(
    ("seed", "count"),
    [(0, 200), *(pytest.param(seed, 2000, marks=pytest.mark.slow) for seed in (1, 2, 3))],
)
def test_random_actions_do_no_harm(user, tmp_path, qtlog, seed, count):
    restless, earlier = Restless(user, seed, tmp_path), len(qtlog.records)
    for done in range(count):
        print(done, *restless.act())
        QApplication.processEvents()
        if restless.random.random() < 0.3:
            restless.check()
        else:
            time.sleep(restless.random.random() * 0.004)
    restless.check()
    # Qt deletes such items behind PySide's back, which crashes it much later.
    assert not [item for item in getAllValidWrappers() if type(item) is QWidgetItem]
    complaints = {record.message for record in qtlog.records[earlier:]}
    assert [text for text in complaints if not text.startswith("This plugin does not")] == []
    for dialog in user.window.findChildren(QDialog):
        dialog.reject()
