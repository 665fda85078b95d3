"""The table of the observed constants of instance optimality."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from crafem_gui.shell.controls.roles import described, label
from solver_core.theory.optimality import MUS, Constants

_ROWS = {
    "by_triangles": (
        "observed C",
        "Against all enumerated meshes, counting new triangles as the theorem does",
    ),
    "by_vertices": ("by vertices", "Against all enumerated meshes, counting new vertices"),
    "with_greedy": ("with greedy", "Counting new vertices, and against the greedy meshes too"),
}


class ConstantsTable(QWidget):
    """The observed C for each μ."""

    def __init__(self) -> None:
        super().__init__()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(0)
        right = Qt.AlignmentFlag.AlignRight
        grid.addWidget(label("μ", "muted"), 0, 0)
        for place, mu in enumerate(MUS, 1):
            grid.addWidget(label(f"{mu:g}", "muted"), 0, place, right)
        self._cells: dict[tuple[str, float], QLabel] = {}
        for line, (name, (title, tip)) in enumerate(_ROWS.items(), 1):
            grid.addWidget(
                described(label(title, "title" if line == 1 else "muted"), title, tip), line, 0
            )
            for place, mu in enumerate(MUS, 1):
                cell = self._cells[name, mu] = label("–", "title" if line == 1 else "")
                cell.setObjectName(f"theory.constant.{name}.{mu:g}")
                grid.addWidget(cell, line, place, right)

    def show_constants(self, constants: dict[float, Constants], has_greedy: bool) -> None:
        for (name, mu), cell in self._cells.items():
            is_known = mu in constants and (has_greedy or name != "with_greedy")
            cell.setText(f"{getattr(constants[mu], name):.2f}" if is_known else "–")
