"""The Domain section of the Setup column: what is loaded, and how it is meshed."""

import math

from PySide6.QtWidgets import QWidget

from crafem_gui.features.drawing.outlines import Outlines
from crafem_gui.figures.sentences import counted
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench
from solver_core import InputError, Mesh
from solver_core.domain.meshing import largest_triangle
from solver_core.mesh.summary import Summary, summarise

_STEPS = 12
"""Of the slider. Each doubles the number of triangles."""
_SIZE_TIP = (
    "The size h of the initial triangles: none is larger than h²/2. "
    "Leave it empty for a mesh that is as coarse as good angles allow."
)
_FOLLOW_TIP = (
    "Put the new vertices of a curved side on the curve, so that the meshes approach it. "
    "Otherwise each curve stays the polygon that it is first cut into, as the theorem requires."
)


class DomainSection(QWidget):
    def __init__(self, bench: Workbench, outlines: Outlines) -> None:
        super().__init__()
        document, commands = bench.document, bench.commands
        self._document, self._outlines, self._jobs = document, outlines, bench.jobs
        self._summarised: Mesh | None = None
        self._area: float | None = None
        self._summary = ui.label(wrap=True, key="domain.summary")
        name, tip = "Mesh size slider", "From the coarsest initial mesh to a fine one"
        self._slider = ui.Slider(name, tip, lambda step: outlines.remesh(self._size_at(step)))
        self._slider.setTracking(False)
        self._slider.sliderMoved.connect(lambda step: self._show_size(self._size_at(step)))
        self._size = ui.Field("Mesh size", _SIZE_TIP)
        self._size.setMaximumWidth(72)
        self._message = ui.Message()
        self._size.check(self._enter, self._message)
        self._size.cancelled.connect(self._show_controls)
        tip = commands.by_key["domain.remesh"].tip
        self._remesh = ui.push_button("Remesh coarsely", tip, lambda: commands.run("domain.remesh"))
        controls = ui.row(ui.label("Size"), self._size, self._slider, self._remesh)
        self._follow = ui.check_box("Follow the curves", _FOLLOW_TIP)
        self._follow.clicked.connect(outlines.follow_curves)
        self._follow.hide()
        self.setLayout(ui.column(self._summary, controls, self._follow, self._message, spacing=4))
        document.edited.connect(self._show_controls)
        document.prepared.connect(self._on_prepared)

    def _size_at(self, step: int) -> float | None:
        return float(f"{math.sqrt(self._area / 2**step):.2g}") if step and self._area else None

    def _show_size(self, size: float | None) -> None:
        self._size.show_text("" if size is None else f"{size:g}")

    def _show_controls(self) -> None:
        domain, fault = self._document.domain, self._document.fault
        size = domain.mesh_size if domain else None
        self._show_size(size)
        self._size.setPlaceholderText("coarsest" if domain else "as given")
        self._slider.setVisible(domain is not None)
        self._remesh.setVisible(domain is None)
        self._follow.setVisible(domain is not None and domain.has_curves)
        self._follow.setChecked(domain is not None and domain.follows_curves)
        self._slider.setEnabled(self._area is not None)
        if self._area and not self._slider.isSliderDown():
            step = round(math.log2(self._area) - 2 * math.log2(size)) if size else 0
            self._slider.show_value(min(max(step, 0), _STEPS), 0, _STEPS)
        is_size = isinstance(fault, InputError) and fault.field == "mesh_size"
        self._say(str(fault) if is_size else "")

    def _on_prepared(self) -> None:
        mesh = self._document.mesh
        if mesh is None:
            self._jobs.cancel("summary")
            self._summarised = self._area = None
            is_faulty = self._document.fault is not None
            self._summary.setText("It cannot be meshed." if is_faulty else "Nothing is drawn yet.")
        elif mesh is not self._summarised:
            self._summarised = mesh
            self._jobs.start("summary", lambda _: summarise(mesh), self._on_summary)
        self._show_controls()

    def _on_summary(self, summary: Summary) -> None:
        self._area = summary.area
        facts = [counted(summary.triangles, "triangle"), f"area {summary.area:.6g}"]
        if summary.holes:
            facts.append(counted(summary.holes, "hole"))
        if summary.pieces > 1:
            facts.append(counted(summary.pieces, "piece"))
        self._summary.setText(" · ".join(fact.replace(" ", "\N{NO-BREAK SPACE}") for fact in facts))
        self._show_controls()

    def _enter(self, text: str) -> None:
        size = ui.parse_number(text)
        if size is not None and size <= 0:
            raise InputError("The mesh size must be a positive number.")
        largest_triangle(size, self._area or 0.0)
        self._say("")
        if size is not None or self._document.domain is not None:
            self._outlines.remesh(size)

    def _say(self, message: str) -> None:
        self._message.say(message)
        self._size.set_invalid(bool(message))
