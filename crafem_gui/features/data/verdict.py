"""What is known of the data before a run: their faults, and whether the theorem covers them."""

from PySide6.QtWidgets import QFrame

from crafem_gui.features.data.form import Form
from crafem_gui.model.runner import Runner
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Document
from solver_core.problem.texts import unused_definitions

_COVERED = "modified-maximum"
_PROMISE = "Up to constants, each mesh is as good as the best of its size."
_THEOREM = (
    "Kreuzer and Schedensack prove that the modified maximum strategy is instance optimal, for "
    "zero boundary values and piecewise constant diffusion. Outside the theorem the loop runs all "
    "the same, without that guarantee."
)


class Remarks(QFrame):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._text = document, ui.label(wrap=True)
        self.setLayout(ui.column(self._text, margin=5))
        document.prepared.connect(self._update)
        self._update()

    def _update(self) -> None:
        document, equation = self._document, self._document.equation
        # Without a mesh the fault is the domain's, and is shown there.
        fault = document.fault if document.mesh else None
        remarks = [str(fault)] if fault else []
        if equation:
            remarks += [*unused_definitions(equation.problem), *equation.warnings]
        self._text.setText("\n".join(remarks))
        ui.set_role(self, "error-box" if fault else "warning-box")
        self.setVisible(bool(remarks))


class Badge(QFrame):
    def __init__(self, document: Document, runner: Runner, form: Form) -> None:
        super().__init__()
        self._document, self._runner, self._form = document, runner, form
        ui.described(self, "Theorem", _THEOREM)
        self._title, self._reasons = ui.label(role="title", wrap=True), ui.label(wrap=True)
        self.setLayout(ui.column(self._title, self._reasons, spacing=1, margin=5))
        for signal in (document.prepared, document.settings_changed, runner.changed, form.checked):
            signal.connect(self._update)
        self._update()

    def _update(self) -> None:
        equation = self._document.equation
        if not self._document.setup.is_prepared:
            return
        self.setHidden(equation is None)
        if refused := self._form.refused:
            self._say("Not ready to run", f"“{refused[0]}” has a mistake.", "warning-box")
        elif equation and (reasons := [*equation.outside_theorem, *self._marking_reasons()]):
            self._say("Outside the theorem of optimality", " ".join(reasons), "info-box")
        else:
            self._say("✓ Within the theorem", _PROMISE, "success-box")

    def _say(self, title: str, reasons: str, role: ui.Role) -> None:
        self._title.setText(title)
        self._reasons.setText(reasons)
        ui.set_role(self, role)

    def _marking_reasons(self) -> list[str]:
        run = self._runner.run
        if self._document.strategy.name != _COVERED:
            return ["The strategy is not the modified maximum."]
        choices = run.choices if run and not self._runner.starts_anew else ()
        used = [choice.strategy for choice in choices]
        if any(strategy is None or strategy.name != _COVERED for strategy in used):
            return ["Some levels were not marked by the modified maximum strategy."]
        return []
