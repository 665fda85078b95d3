"""The canvas mode that gives boundary parts their conditions."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from crafem_gui.features.data import data_layers
from crafem_gui.features.data.data_layers import SELECTED, condition_layers, part_names
from crafem_gui.features.data.form import typed_number
from crafem_gui.features.data.formula_edit import FormulaLine
from crafem_gui.features.data.picking_mode import PickingMode
from crafem_gui.figures.picking import edges_of_parts, part_near
from crafem_gui.figures.scene import Edges, Layer, Segments
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Pointer, Workbench
from solver_core import InputError, Mesh
from solver_core.formula.parser import parse_definitions
from solver_core.problem import editing
from solver_core.problem.conditions import CONDITIONS
from solver_core.problem.flux_in_u import as_convection
from solver_core.problem.statement import ConditionKind, Problem

_REACH = 24
_ACTION = "change of condition"
_DEFAULT, _MIXED = "default", "mixed"


class ConditionsMode(PickingMode):
    mode_key, title, noun = "conditions", "Conditions", "side"

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, _ACTION)
        self._kind = ui.Choice("Condition", "What holds on the selected sides")
        self._kind.setMinimumWidth(120)
        self._kind.chosen.connect(self._set_kind)
        self._caption = ui.label()
        tip = "A formula in x, y, r, theta and the outer normal nx, ny"
        editor = FormulaLine("Condition value", tip, bench.appearance)
        self._entry = self.form.add("condition", editor, self._value, self._with_value)
        tip = "The heat transfer coefficient: a positive number, such as 750 or 1/0.11"
        h = FormulaLine("Coefficient h", tip, bench.appearance)
        h.setMaximumWidth(90)
        self._h = self.form.add("coefficient", h, self._coefficient, self._with_coefficient)
        self._h_caption = ui.label("h =")
        tip = "State this flux as the convection that it is"
        self._offer = ui.push_button(
            "Make it convection", tip, lambda: self._set_kind("convection")
        )
        self._offer.hide()
        self.form.checked.connect(lambda: self._offer.setVisible(bool(self._typed_convection())))
        self._name = ui.Field("Name of the side", "Sides of one name are one side", "name")
        self._name.setMaximumWidth(120)
        self._name.check(self._rename, self._entry.mistake)
        choices = ui.row(self.list, self._kind, ui.label("name"), self._name, grows=self._kind)
        values = ui.row(self._h_caption, h, self._caption, editor, self._offer)
        remarks = self._h.mistake, self._entry.mistake, self._entry.reading
        self.bar.setLayout(ui.column(choices, values, *remarks, spacing=3))

    def names(self, mesh: Mesh) -> list[str]:
        return [mesh.part_names[i] for i in np.unique(mesh.part_of_edge[mesh.boundary_edges])]

    def name_at(self, mesh: Mesh, pointer: Pointer) -> str | None:
        return part_near(mesh, pointer.point, _REACH * pointer.pixel)

    @staticmethod
    def outline(mesh: Mesh, names: Sequence[str]) -> Layer:
        return Segments(mesh.points[mesh.edges[edges_of_parts(mesh, names)]], colour="highlight")

    @staticmethod
    def layers(mesh: Mesh, problem: Problem, selected: Sequence[str]) -> list[Layer]:
        halo = Edges(edges_of_parts(mesh, selected), colour=SELECTED, width=13)
        return [halo, *condition_layers(mesh, problem), *part_names(mesh)]

    def show_selection(self, mesh: Mesh) -> None:
        problem = self.document.problem
        looks, kinds = CONDITIONS[problem.pde], self._kinds(problem)
        titles = {_MIXED: "Various"} if len(kinds) > 1 else {}
        titles[_DEFAULT] = f"Default: {data_layers.default_title(problem)}"
        titles |= {kind: look.title for kind, look in looks.items()}
        kind = self._common_kind(problem)
        self._kind.set_titles(titles, _MIXED if len(kinds) > 1 else kind or _DEFAULT)
        caption, editor = looks[kind].caption if kind else "", self._entry.editor
        self._caption.setText(f"{caption or 'value'} =")
        for widget in (self._caption, editor):
            widget.setEnabled(bool(caption))
        editor.setPlaceholderText(_when_empty(problem, kind) if kind and caption else "none needed")
        for widget in (self._h_caption, self._h.editor):
            widget.setVisible(kind is not None and looks[kind].has_coefficient)
        self._name.show_text(self.selected[0] if len(self.selected) == 1 else "")
        text = "Click a side to give it a condition or a name. Shift-click selects several"
        text += "; a double click cuts a curve in two." if self.document.domain else "."
        self.say(f"{looks[kind].meaning} Shift-click selects several sides." if kind else text)

    def double_click(self, pointer: Pointer) -> None:
        from solver_core.problem.part_cutting import cut_part

        name, domain = self.pointed_at(pointer), self.document.domain
        if name is not None and domain is not None:
            try:
                domain, problem = cut_part(domain, self.document.problem, name, pointer.point)
            except InputError as error:
                self.say(str(error))
            else:
                self.leave()
                self.document.set_domain(domain, "cut of a side", problem)

    def select(self, names: Sequence[str]) -> None:
        """Select the boundary parts `names`.

        A name that is still being typed goes to the side that it was typed for.
        """
        old = self.selected
        self._name.editingFinished.emit()
        renamed = set(old) - set(self.selected)
        super().select([self.selected[0] if name in renamed else name for name in names])

    def _rename(self, text: str) -> None:
        old, self.selected = self.selected, (" ".join(text.split()),)
        try:
            self.document.rename_parts(old, text)
        except InputError:
            self.selected = old
            raise
        self.update()

    def _kinds(self, problem: Problem) -> set[ConditionKind | None]:
        conditions = problem.condition_of_part()
        return {conditions[name].kind if name in conditions else None for name in self.selected}

    def _common_kind(self, problem: Problem) -> ConditionKind | None:
        kinds = self._kinds(problem)
        return kinds.pop() if len(kinds) == 1 else None

    def _value(self, problem: Problem) -> str:
        mesh = self.document.mesh
        values = editing.values_on(problem, mesh, self.selected) if mesh else set()
        return values.pop() if len(values) == 1 and self._common_kind(problem) else ""

    def _with_value(self, problem: Problem, text: str) -> Problem:
        mesh = self.document.mesh
        if mesh is None or self._common_kind(problem) is None:
            return problem
        return editing.with_value(problem, mesh, self.selected, text)

    def _coefficient(self, problem: Problem) -> str:
        selected = set(self.selected)
        numbers = {item.coefficient for item in problem.conditions if item.part in selected}
        h = numbers.pop() if len(numbers) == 1 else None
        return "" if h is None else f"{h:.8g}"

    def _with_coefficient(self, problem: Problem, text: str) -> Problem:
        if self._common_kind(problem) != "convection":
            return problem
        h = typed_number(text, "coefficient") if text.strip() else None
        return editing.with_coefficient(problem, self.selected, h)

    def _typed_convection(self) -> tuple[float, float] | None:
        """Find h and the ambient value, if the field holds a refused flux such as -750 u."""
        problem, editor = self.document.problem, self._entry.editor
        is_flux = problem.pde == "poisson" and self._common_kind(problem) == "flux"
        if not (is_flux and editor.property("invalid")):
            return None
        return as_convection(editor.text(), parse_definitions(problem.definitions))

    def _set_kind(self, key: str) -> None:
        kind = None if key == _DEFAULT else cast(ConditionKind, key)
        problem, mesh = self.document.problem, self.document.mesh
        typed = self._typed_convection() if kind == "convection" else None
        if mesh and key != _MIXED and self._kinds(problem) != {kind}:
            self.form.discard()
            if typed:
                problem = problem.with_condition(self.selected, kind, f"{typed[1]:.15g}", typed[0])
            else:
                problem = editing.with_kind(problem, mesh, self.selected, kind)
            self.document.set_problem(problem, _ACTION)
        editor = self._h.editor if kind == "convection" else self._entry.editor
        if editor.isEnabled():
            editor.setFocus()
            editor.selectAll()


def _when_empty(problem: Problem, kind: ConditionKind) -> str:
    if CONDITIONS[problem.pde][kind].value == "speed":
        return "1"
    if problem.exact.strip():
        return "follows from exact u"
    return "(0, 0)" if problem.pde == "stokes" else "0"
