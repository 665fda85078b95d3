"""What is known of the data before a run: their faults, and whether the theorem covers them."""

from PySide6.QtWidgets import QFrame, QWidget

from crafem_gui.model.document import Document
from crafem_gui.model.runner import Runner
from crafem_gui.shell.controls.boxes import column
from crafem_gui.shell.controls.roles import described, label, set_role

_COVERED = "modified-maximum"
_THEOREM = (
    "Kreuzer and Schedensack prove that the modified maximum strategy is instance optimal, for "
    "zero boundary values and piecewise constant diffusion. Outside the theorem the loop runs all "
    "the same, without that guarantee."
)


class Verdict(QWidget):
    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__()
        self._document, self._runner = document, runner
        self._remark = label(wrap=True)
        self._title, self._reasons = label(role="title", wrap=True), label(wrap=True)
        self._remark_box, self._badge = QFrame(), described(QFrame(), "Theorem", _THEOREM)
        self._remark_box.setLayout(column(self._remark, margin=5))
        self._badge.setLayout(column(self._title, self._reasons, spacing=1, margin=5))
        self.setLayout(column(self._remark_box, self._badge, spacing=4))
        for signal in (document.prepared, document.settings_changed, runner.changed):
            signal.connect(self._update)
        self._update()

    def _update(self) -> None:
        document, equation = self._document, self._document.equation
        if not document.setup.is_prepared:
            return
        # Without a mesh the fault is the domain's, and is shown there.
        fault = document.fault if document.mesh else None
        remarks = [str(fault)] if fault else list(equation.warnings) if equation else []
        self._remark.setText("\n".join(remarks))
        set_role(self._remark_box, "error-box" if fault else "warning-box")
        self._remark_box.setVisible(bool(remarks))
        self._badge.setVisible(equation is not None)
        if equation:
            reasons = [*equation.outside_theorem, *self._marking_reasons()]
            self._title.setText("Outside the theorem" if reasons else "✓ Within the theorem")
            self._reasons.setText(" ".join(reasons))
            self._reasons.setVisible(bool(reasons))
            set_role(self._badge, "info-box" if reasons else "success-box")

    def _marking_reasons(self) -> list[str]:
        run = self._runner.run
        if self._document.strategy.name != _COVERED:
            return ["The strategy is not the modified maximum."]
        used = [choice.strategy for choice in run.choices] if run else []
        if any(strategy is None or strategy.name != _COVERED for strategy in used):
            return ["Some levels were not marked by the modified maximum strategy."]
        return []
