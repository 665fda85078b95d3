"""The canvas mode that gives regions their diffusion coefficients and their sources."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal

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
        tip = "A formula that takes the place of f in this region, such as the power of a heater"
        source = FormulaLine("Source", tip, bench.appearance)
        source.setPlaceholderText("as in Problem")
        entries = (
            self.form.add(
                "material", self._editor, partial(self._text, "diffusion"), self._with_diffusion
            ),
            self.form.add("source", source, partial(self._text, "source"), self._with_source),
        )
        tip = "Weighted, the meshes do not depend on the units of A. Unweighted is the paper's η."
        self._indicator = ui.Choice("Indicator", tip, _INDICATORS)
        self._indicator.chosen.connect(self._set_indicator)
        values = ui.row(ui.label("A ="), self._editor, ui.label("f ="), source)
        remarks = [text for entry in entries for text in (entry.mistake, entry.reading)]
        self.bar.setLayout(
            ui.column(ui.row(self.list, self._indicator), values, *remarks, spacing=3)
        )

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
        self.say(f"{how} its conductivity A, a number or a matrix, and any source f of its own.")

    def click(self, pointer: Pointer) -> None:
        super().click(pointer)
        if self.pointed_at(pointer) is not None:
            self._editor.setFocus()
            self._editor.selectAll()

    def _set_indicator(self, key: Any) -> None:
        problem = replace(self.document.problem, indicator=key)
        self.document.set_problem(problem, "change of indicator")

    def _with_diffusion(self, problem: Problem, text: str) -> Problem:
        return problem.with_diffusion(self.selected, text)

    def _with_source(self, problem: Problem, text: str) -> Problem:
        return problem.with_source(self.selected, text)

    def _text(self, field: Literal["diffusion", "source"], problem: Problem) -> str:
        """Return what all selected regions have in this field, if they agree."""
        texts: dict[str, str] = {item.region: getattr(item, field) for item in problem.materials}
        values = {texts.get(name, "") for name in self.selected}
        return values.pop() if len(values) == 1 else ""


def _rim(mesh: Mesh, regions: Sequence[str]) -> Floats:
    """Return the edges that have exactly one triangle in `regions`, as (n, 2, 2)."""
    sides = mesh.edges_of_triangle[triangles_of_regions(mesh, regions)]
    return mesh.points[mesh.edges[np.flatnonzero(np.bincount(sides.ravel()) == 1)]]
