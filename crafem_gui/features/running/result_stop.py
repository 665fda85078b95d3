"""The controls that stop a run at the accuracy of a result."""

from dataclasses import replace

from PySide6.QtCore import QObject

from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Document, connect
from solver_core import InputError
from solver_core.results.names import quantities_of, quantity_named
from solver_core.results.titles import title_of, titles_of


class ResultStop(QObject):
    """The rule holds once it has both a quantity and an accuracy."""

    def __init__(self, document: Document, mistake: ui.Message) -> None:
        super().__init__(mistake)
        self._document, self._mistake = document, mistake
        self.choice = ui.Choice("Result to stop at", "The result whose ± ends the run", room=6)
        tip = "Run stops once the ± of this result is at most this, such as 1e-4 or 0.01 %"
        self.accuracy = ui.Field("Accuracy", tip, "± or ± %")
        self.accuracy.check(self._on_accuracy, mistake)
        self.choice.chosen.connect(self._on_quantity)
        self.warning = ui.Message("warning")
        self._is_open = False
        connect(self._update, document.settings_changed, document.prepared, document.view_changed)

    def set_open(self, is_open: bool) -> None:
        """Note whether the fold is open.

        A domain may have thousands of results, so they are listed only for the open fold.
        """
        self._is_open = is_open
        self._update()

    def _on_quantity(self, name: str) -> None:
        if (stop := self._document.stop).quantity is not None:
            self._document.set_stop(replace(stop, quantity=name))

    def _on_accuracy(self, text: str) -> None:
        stop, number = self._document.stop, text.strip().removeprefix("±")
        value = ui.parse_number(number.removesuffix("%"))
        if value is None:
            stop = replace(stop, quantity=None, accuracy=None, accuracy_is="absolute")
        elif value <= 0:
            raise InputError(f"The accuracy to stop at must be positive, not {number.strip()}.")
        elif not self.choice.count():
            raise InputError("There is no result to stop at until there is a problem to solve.")
        elif number.endswith("%"):
            stop = replace(
                stop, quantity=self.choice.key, accuracy=value / 100, accuracy_is="relative"
            )
        else:
            stop = replace(stop, quantity=self.choice.key, accuracy=value, accuracy_is="absolute")
        self._document.set_stop(stop)
        self._mistake.hide()
        self._update()

    def _update(self) -> None:
        document, stop = self._document, self._document.stop
        equation, mesh, name = document.equation, document.mesh, stop.quantity
        titles, warning = {}, ""
        if equation and mesh and self._is_open:
            quantities = quantities_of(equation, mesh, document.probes)
            titles = {key: str(it) for key, it in titles_of(quantities, equation, mesh).items()}
        if name is not None:
            titles.setdefault(name, name)
            try:
                if equation and mesh:
                    titles[name] = str(
                        title_of(quantity_named(name, equation, mesh), equation, mesh)
                    )
            except InputError:
                warning = f"This problem has no “{name}” to stop at. Choose another result."
        if titles or self._is_open:
            self.choice.set_titles(titles, name)
        self.warning.say(warning)
        if stop.accuracy is None:
            self.accuracy.show_text("")
        elif stop.accuracy_is == "relative":
            self.accuracy.show_text(f"{100 * stop.accuracy:g} %")
        else:
            self.accuracy.show_text(f"{stop.accuracy:g}")
