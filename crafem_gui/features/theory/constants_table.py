"""The table of the observed constants of instance optimality."""

from PySide6.QtWidgets import QLabel, QWidget

from crafem_gui.shell.controls.boxes import grid
from crafem_gui.shell.controls.roles import Role, described, label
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
        self._cells: dict[tuple[str, float], QLabel] = {}
        rows = [[label(text, "muted") for text in ("μ", *(f"{mu:g}" for mu in MUS))]]
        for name, (title, tip) in _ROWS.items():
            role: Role = "title" if name == "by_triangles" else ""
            cells = {
                (name, mu): label("–", role, key=f"theory.constant.{name}.{mu:g}") for mu in MUS
            }
            rows.append([described(label(title, role or "muted"), title, tip), *cells.values()])
            self._cells |= cells
        self.setLayout(table := grid(*rows, numbers=True))
        table.setVerticalSpacing(0)

    def show_constants(self, constants: dict[float, Constants], has_greedy: bool) -> None:
        for (name, mu), cell in self._cells.items():
            is_known = mu in constants and (has_greedy or name != "with_greedy")
            cell.setText(f"{getattr(constants[mu], name):.2f}" if is_known else "–")
