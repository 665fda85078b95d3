"""The canvas mode that gives regions their diffusion coefficients."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from crafem_gui.features.data.data_layers import SELECTED, material_layers, region_names
from crafem_gui.features.data.formula_edit import FormulaLine
from crafem_gui.features.data.picking_mode import PickingMode
from crafem_gui.figures.picking import triangle_at, triangles_of_regions
from crafem_gui.figures.scene import Layer, Segments
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Pointer, Workbench
from solver_core import Mesh, Problem
from solver_core.values.arrays import Floats

_INDICATORS = {"weighted": "η weighs by A", "unweighted": "η unweighted"}


class MaterialsMode(PickingMode):
    mode_key, title, noun = "materials", "Materials", "region"

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, "change of material")
        tip = "A positive number, or a symmetric positive definite matrix such as ((2, 1), (1, 3))"
        self._editor = FormulaLine("Diffusion", tip, bench.appearance)
        self._editor.setPlaceholderText("1")
        entry = self.form.add("material", self._editor, self._value, self._with_value)
        tip = "Weighted, the meshes do not depend on the units of A. Unweighted is the paper's η."
        self._indicator = ui.Choice("Indicator", tip, _INDICATORS)
        self._indicator.chosen.connect(self._set_indicator)
        controls = ui.row(self.list, ui.label("A ="), self._editor, self._indicator)
        self.bar.setLayout(ui.column(controls, entry.mistake, entry.reading, spacing=3))

    def names(self, mesh: Mesh) -> list[str]:
        return [mesh.region_names[i] for i in np.flatnonzero(np.bincount(mesh.region_of_triangle))]

    def name_at(self, mesh: Mesh, pointer: Pointer) -> str | None:
        triangle = triangle_at(mesh, pointer.point)
        return None if triangle is None else mesh.region_names[mesh.region_of_triangle[triangle]]

    @staticmethod
    def outline(mesh: Mesh, names: Sequence[str]) -> Layer:
        return Segments(_rim(mesh, names), colour="highlight")

    @staticmethod
    def layers(mesh: Mesh, problem: Problem, selected: Sequence[str]) -> list[Layer]:
        rim = Segments(_rim(mesh, selected), colour=SELECTED, width=5)
        return [*material_layers(mesh, problem), rim, *region_names(mesh)]

    def show_selection(self, mesh: Mesh) -> None:
        self._indicator.set_key(self.document.problem.indicator)
        is_single = self.list.count() == 1
        how = "The domain is one region. Type" if is_single else "Click a region and type"
        self.say(f"{how} its diffusion A: a number, or a matrix such as ((2, 1), (1, 3)).")

    def click(self, pointer: Pointer) -> None:
        super().click(pointer)
        if self.pointed_at(pointer) is not None:
            self._editor.setFocus()
            self._editor.selectAll()

    def _set_indicator(self, key: Any) -> None:
        problem = replace(self.document.problem, indicator=key)
        self.document.set_problem(problem, "change of indicator")

    def _with_value(self, problem: Problem, text: str) -> Problem:
        return problem.with_diffusion(self.selected, text)

    def _value(self, problem: Problem) -> str:
        texts = {item.region: item.diffusion for item in problem.materials}
        values = {texts.get(name, "") for name in self.selected}
        return values.pop() if len(values) == 1 else ""


def _rim(mesh: Mesh, regions: Sequence[str]) -> Floats:
    """(n, 2, 2) the edges that have exactly one triangle in `regions`."""
    sides = mesh.edges_of_triangle[triangles_of_regions(mesh, regions)]
    return mesh.points[mesh.edges[np.flatnonzero(np.bincount(sides.ravel()) == 1)]]
