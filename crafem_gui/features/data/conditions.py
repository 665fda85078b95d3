"""The canvas mode that gives boundary parts their conditions."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from crafem_gui.features.data import data_layers
from crafem_gui.features.data.data_layers import SELECTED, condition_layers, part_names
from crafem_gui.features.data.formula_edit import FormulaLine
from crafem_gui.features.data.picking_mode import PickingMode
from crafem_gui.figures.picking import edges_of_parts, part_near
from crafem_gui.figures.scene import Edges, Layer, Segments
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Pointer, Workbench
from solver_core import InputError, Mesh
from solver_core.problem.conditions import CONDITIONS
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
        self._name = ui.Field("Name of the side", "Sides of one name are one side", "name")
        self._name.setMaximumWidth(120)
        self._name.check(self._rename, self._entry.mistake)
        choices = ui.row(self.list, self._kind)
        values = ui.row(self._caption, editor, ui.label("name"), self._name)
        remarks = self._entry.mistake, self._entry.reading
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
        self._name.show_text(self.selected[0] if len(self.selected) == 1 else "")
        text = "Click a side to give it a condition or a name. Shift-click selects several"
        self.say(text + ("; a double click cuts a curve in two." if self.document.domain else "."))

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
        """A name that is still being typed goes to the side that it was typed for."""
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
        selected = set(self.selected)
        values = {item.value for item in problem.conditions if item.part in selected}
        return values.pop() if len(values) == 1 and self._common_kind(problem) else ""

    def _with_value(self, problem: Problem, text: str) -> Problem:
        kind = self._common_kind(problem)
        return problem.with_condition(self.selected, kind, text) if kind else problem

    def _set_kind(self, key: str) -> None:
        kind = None if key == _DEFAULT else cast(ConditionKind, key)
        problem = self.document.problem
        if key != _MIXED and self._kinds(problem) != {kind}:
            self.form.discard()
            self.document.set_problem(problem.with_condition(self.selected, kind), _ACTION)
        if self._entry.editor.isEnabled():
            self._entry.editor.setFocus()


def _when_empty(problem: Problem, kind: ConditionKind) -> str:
    if CONDITIONS[problem.pde][kind].value == "speed":
        return "1"
    if problem.exact.strip():
        return "follows from exact u"
    return "(0, 0)" if problem.pde == "stokes" else "0"
