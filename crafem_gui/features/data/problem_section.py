"""The Problem section of the Setup column."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from crafem_gui.features.data.form import Editor, Entry, Form, typed_number
from crafem_gui.features.data.formula_edit import FormulaLine, FormulaLines
from crafem_gui.features.data.verdict import remarks_box, theorem_badge
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Document, Notice, Workbench, connect
from solver_core.errors import InputError
from solver_core.methods.table import methods_for
from solver_core.problem.statement import Pde, Problem, default_load
from solver_core.problem.texts import assumed_load

_SYNTAX = (
    ".\nUse x, y, r, theta, pi, 2x, x^2, sin(x), min(x, y) or if(x < 0, 1, 2)."
    "\nA vector is (-y, x)."
)
_LINES = {
    "f": ("f", "Load f", "The right-hand side" + _SYNTAX),
    "dirichlet": ("u on ∂Ω", "Boundary values", "u on all sides without a condition" + _SYNTAX),
    "exact": ("exact u", "Exact u", "f, boundary data and the true error follow from it" + _SYNTAX),
    "exact_pressure": ("exact p", "Exact p", "The pressure that goes with the exact u" + _SYNTAX),
}
_EQUATIONS: dict[Pde, str] = {"poisson": "−div(A∇u) = f", "stokes": "−νΔu + ∇p = f,  div u = 0"}
_Show = Callable[[Any], str]
_Read = Callable[[str], Any]


class ProblemSection(QWidget):
    def __init__(self, bench: Workbench, mode_buttons: QWidget) -> None:
        super().__init__()
        self._document = document = bench.document
        self._notices = bench.notices
        self._form = Form(document, "change of data", self)
        self._last_of_pde: dict[Pde, Problem] = {}
        self._tried: Problem | None = None
        self._fallbacks: list[Problem] = []
        self._switch = {pde: self._pde_button(pde) for pde in _EQUATIONS}

        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(3)
        self._captions = {"viscosity": ui.label("viscosity ν")}
        editor = FormulaLine("Viscosity", "The viscosity ν, a positive number", bench.appearance)
        self._add("viscosity", editor, lambda nu: "" if nu == 1 else f"{nu:.15g}", _viscosity)
        for key, (caption, name, tip) in _LINES.items():
            self._captions[key] = ui.label(caption)
            self._add(key, FormulaLine(name, tip, bench.appearance))
        for index, (key, caption_label) in enumerate(self._captions.items()):
            entry = self._form.entries[key]
            grid.addWidget(caption_label, 3 * index, 0)
            grid.addWidget(entry.editor, 3 * index, 1)
            grid.addWidget(entry.mistake, 3 * index + 1, 0, 1, 2)
            grid.addWidget(entry.reading, 3 * index + 2, 0, 1, 2)
        self._equation = ui.label()
        self._equation.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._fold = self._advanced(bench)
        switch = ui.row(*self._switch.values(), spacing=4)
        parts = switch, self._equation, grid, mode_buttons, self._fold, remarks_box(document)
        self.setLayout(ui.column(*parts, spacing=4))
        self.badge = theorem_badge(document, bench.runner, self._form)
        """It changes its height, so it belongs below all controls."""
        document.loaded.connect(self._last_of_pde.clear)
        connect(self._update, document.edited, document.prepared)
        document.rejected.connect(self._on_rejected)
        self._form.complained.connect(self._unfold)
        self._form.show_problem()
        self._update()

    def _pde_button(self, pde: Pde) -> QPushButton:
        tip = f"Solve {_EQUATIONS[pde]}"
        button = ui.push_button(pde.title(), tip, partial(self._choose, pde))
        button.setCheckable(True)
        return button

    def _add(self, key: str, editor: Editor, show: _Show = str, read: _Read = str) -> Entry:
        """Add a field for the problem's attribute `key`.

        `show` turns the attribute into text, and `read` turns it back.
        """

        def write(problem: Problem, text: str) -> Problem:
            return replace(problem, **{key: read(text)})

        return self._form.add(key, editor, lambda problem: show(getattr(problem, key)), write)

    def _advanced(self, bench: Workbench) -> ui.Fold:
        tip = "Names for use in all formulas, one to a line. They take effect as the focus leaves."
        definitions = self._add("definitions", FormulaLines("Definitions", tip, bench.appearance))
        definitions.editor.setPlaceholderText("Such as a = 2, or m(t) = cos(a t)")
        tip = "The weight of the volume term in the generalised energy; it changes no mesh"
        editor = FormulaLine("γ", tip, bench.appearance)
        gamma = self._add("gamma", editor, _gamma_text, ui.parse_number)
        tip = "Crouzeix-Raviart is the paper’s. When you change it, the last run stays in the plot."
        self._method = ui.Choice("Method", tip)
        self._method.chosen.connect(self._choose_method)
        content = ui.column(
            self._method,
            definitions.editor,
            definitions.mistake,
            definitions.reading,
            ui.row(ui.label("energy weight γ"), gamma.editor),
            gamma.mistake,
            spacing=3,
        )
        tip = "Another finite element method, names for formulas, and γ, a weight in the energy"
        return ui.Fold("Advanced", tip, ui.boxed(content))

    def _choose_method(self, key: Any) -> None:
        self._document.set_problem(replace(self._document.problem, method=key), "change of method")

    def _unfold(self, key: str) -> None:
        if key not in self._captions:
            self._fold.set_open(True)

    def _choose(self, pde: Pde) -> None:
        """Switch to the equation `pde`.

        Each equation keeps its own data, and the definitions go along if they can.
        """
        for entry in self._form.entries.values():
            entry.editor.finished.emit()
        now = self._document.problem
        if pde != now.pde:
            self._last_of_pde[now.pde] = now
            last = self._last_of_pde.get(pde, now.for_pde(pde))
            self._fallbacks = [replace(last, definitions=now.definitions), last, now.for_pde(pde)]
            self._form.discard()
            self._fall_back()
        self._update()

    def _fall_back(self) -> None:
        """Set the next fallback problem that the document accepts.

        The data that were set aside may no longer suit the definitions or the domain.
        """
        while self._fallbacks:
            self._tried = self._fallbacks.pop(0)
            with suppress(InputError):
                self._document.set_problem(self._tried, "change of equation")
                return

    def _on_rejected(self, error: InputError) -> None:
        if self._tried is not None:
            text = f"The earlier data of this equation no longer fit. {error}"
            self._notices.post("error", Notice(text, "warning"))
            self._fall_back()

    def _update(self) -> None:
        problem, entries = self._document.problem, self._form.entries
        if not self._document.setup.is_prepared and problem is not self._tried:
            self._tried = None
        for pde, button in self._switch.items():
            button.setChecked(pde == problem.pde)
        self._equation.setText(_EQUATIONS[problem.pde])
        is_new = problem.method != self._method.key
        self._method.set_titles({key: it.title for key, it in methods_for(problem.pde).items()})
        self._method.set_key(problem.method)
        if is_new and self._method.currentIndex() > 0:
            self._fold.set_open(True)
        for key in ("viscosity", "exact_pressure"):
            for widget in (self._captions[key], entries[key].editor):
                widget.setVisible(problem.pde == "stokes")
        for key, text in _placeholders(self._document).items():
            entries[key].editor.setPlaceholderText(text)


def _gamma_text(gamma: float | None) -> str:
    return "" if gamma is None else f"{gamma:.12g}"


def _viscosity(text: str) -> float:
    return typed_number(text, "viscosity") if text.strip() else 1.0


def _placeholders(document: Document) -> dict[str, str]:
    """Return what each field means while it is empty."""
    problem, equation = document.problem, document.equation
    zero = "(0, 0)" if problem.pde == "stokes" else "0"
    is_exact, derived = bool(problem.exact.strip()), "follows from exact u"
    if equation and document.mesh:
        load = assumed_load(equation, document.mesh)
    elif problem.conditions:  # Those that do not balance yet give no equation, but are not zero.
        load = zero
    else:
        load = default_load(problem.pde, document.mesh.bounds if document.mesh else (-1, -1, 1, 1))
    return {
        "f": derived if is_exact else load,
        "dirichlet": derived if is_exact else zero,
        "viscosity": "1",
        "exact": "unknown",
        "exact_pressure": "0" if is_exact and not problem.f.strip() else "unknown",
        "gamma": "automatic"
        + (f": {equation.gamma:.3g}" if equation and not problem.gamma else ""),
    }
