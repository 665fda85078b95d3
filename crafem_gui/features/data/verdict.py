"""What is known of the data before a run: their faults, and whether the theorem covers them."""

from PySide6.QtWidgets import QFrame, QLabel

from crafem_gui.features.data.form import Form
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Document, Runner, connect
from solver_core.problem.texts import unused_definitions

_COVERED = "modified-maximum"
_PROMISE = "Proved optimal: up to constants, each mesh is as good as the best of its size."
_THEOREM = (
    "Kreuzer and Schedensack prove that the modified maximum strategy is instance optimal, for "
    "zero boundary values and piecewise constant diffusion. Other problems run all the same, "
    "without that guarantee."
)


def remarks_box(document: Document) -> QFrame:
    text = ui.label(wrap=True)
    box = ui.framed("", ui.column(text, margin=5))

    def update() -> None:
        # Without a mesh the fault is the domain's, and is shown there.
        fault = document.fault if document.mesh else None
        remarks = [str(fault)] if fault else []
        if equation := document.equation:
            remarks += [*unused_definitions(equation.problem), *equation.warnings]
        text.setText("\n".join(remarks))
        ui.set_role(box, "error-box" if fault else "warning-box").setVisible(bool(remarks))

    document.prepared.connect(update)
    update()
    return box


def theorem_badge(document: Document, runner: Runner, form: Form) -> QLabel:
    """Build the label that says in one quiet sentence whether the theorem covers the data.

    It names the first reason against the theorem, and its tooltip all.
    """
    badge = ui.label(role="muted", wrap=True)

    def update() -> None:
        if not document.setup.is_prepared:
            return
        badge.setHidden(document.equation is None)
        refused, reasons = form.refused, _outside_theorem(document, runner)
        if refused:
            badge.setText(f"Not ready to run: “{refused[0]}” has a mistake.")
        else:
            badge.setText(f"Not proved optimal. {reasons[0]}" if reasons else _PROMISE)
        ui.set_role(badge, "warning" if refused else "muted")
        ui.described(badge, "Theorem", "\n".join([_THEOREM, *reasons]))

    connect(update, document.prepared, document.settings_changed, runner.changed, form.checked)
    update()
    return badge


def _outside_theorem(document: Document, runner: Runner) -> list[str]:
    reasons = [*document.equation.outside_theorem] if document.equation else []
    used = runner.run.strategies if runner.run else ()
    if document.strategy.name != _COVERED:
        reasons.append("The strategy is not the modified maximum.")
    elif any(strategy is None or strategy.name != _COVERED for strategy in used):
        reasons.append("Some levels were not marked by the modified maximum strategy.")
    return reasons
