"""How a project is looked at: what the canvas shows, and where it is cut and probed."""

from dataclasses import dataclass, field
from typing import Literal

from solver_core.errors import InputError
from solver_core.values.arrays import Line, Point
from solver_core.values.limits import require_line, require_point
from solver_core.values.records import Record

LayerName = Literal["mesh", "contours", "labels", "streamlines", "flow-lines", "arrows"]
CutQuantity = Literal["solution", "velocity", "pressure", "gradient", "flux"]
MAX_PROBES = 50
MAX_CONTOURS = 200


@dataclass(frozen=True, kw_only=True)
class ContourLevels(Record):
    """Where contour lines are drawn: at the `values` if there are any, else `count` even ones."""

    count: int = 14
    values: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 1 <= (number := len(self.values) or self.count) <= MAX_CONTOURS:
            raise InputError(f"There can be 1 to {MAX_CONTOURS} contour lines, not {number:,}.")
        if not all(abs(value) < 1e300 for value in self.values):
            raise InputError("The values of contour lines must be finite.")


@dataclass(frozen=True, kw_only=True)
class View(Record):
    show: str = "phase"
    """The key of a display"""
    layers: tuple[LayerName, ...] = ("mesh", "streamlines")
    """What lies over its colours"""
    contours: ContourLevels = field(default_factory=ContourLevels)
    zoom: tuple[float, float, float, float] | None = None
    """The centre, width and height of what is in sight; None for the whole domain"""
    cut_line: Line | None = None
    cut_quantity: CutQuantity = "solution"
    """What is plotted along it"""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.cut_line:
            require_line(self.cut_line)
        if self.zoom and not (min(self.zoom[2:]) > 1e-150 and max(map(abs, self.zoom)) < 1e150):
            raise InputError("“zoom” must be a centre, and a positive width and height.")


def require_probes(probes: tuple[Point, ...]) -> None:
    if len(probes) > MAX_PROBES:
        raise InputError(f"There can be {MAX_PROBES} probes, not {len(probes):,}.")
    for point in probes:
        require_point(point)
