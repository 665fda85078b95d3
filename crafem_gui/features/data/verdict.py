"""What is known of the data before a run: their faults, and whether the theorem covers them."""

from PySide6.QtWidgets import QFrame

from crafem_gui.features.data.form import Form
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Document, Runner, connect
from solver_core.problem.texts import unused_definitions

_COVERED = "modified-maximum"
_PROMISE = "Up to constants, each mesh is as good as the best of its size."
_THEOREM = (
    "Kreuzer and Schedensack prove that the modified maximum strategy is instance optimal, for "
    "zero boundary values and piecewise constant diffusion. Outside the theorem the loop runs all "
    "the same, without that guarantee."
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


def theorem_badge(document: Document, runner: Runner, form: Form) -> QFrame:
    title, text = ui.label(role="title", wrap=True), ui.label(wrap=True)
    badge = ui.framed("", ui.column(title, text, spacing=1, margin=5))

    def say(verdict: str, reasons: str, role: ui.Role) -> None:
        title.setText(verdict)
        text.setText(reasons)
        ui.set_role(badge, role)

    def update() -> None:
        if not document.setup.is_prepared:
            return
        badge.setHidden(document.equation is None)
        if refused := form.refused:
            say("Not ready to run", f"“{refused[0]}” has a mistake.", "warning-box")
        elif reasons := _outside_theorem(document, runner):
            say("Outside the theorem of optimality", " ".join(reasons), "info-box")
        else:
            say("✓ Within the theorem", _PROMISE, "success-box")

    connect(update, document.prepared, document.settings_changed, runner.changed, form.checked)
    update()
    return ui.described(badge, "Theorem", _THEOREM)


def _outside_theorem(document: Document, runner: Runner) -> list[str]:
    reasons = [*document.equation.outside_theorem] if document.equation else []
    choices = runner.run.choices if runner.run and not runner.starts_anew else ()
    if document.strategy.name != _COVERED:
        reasons.append("The strategy is not the modified maximum.")
    elif any(item.strategy is None or item.strategy.name != _COVERED for item in choices):
        reasons.append("Some levels were not marked by the modified maximum strategy.")
    return reasons
