"""What is kept of a run: a row of numbers and the marked edges of each level, and no arrays.

The marks determine every mesh, so any level can be had again by bisecting and one solve.
"""

from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver_core.errors import InputError
from solver_core.level import Level, Phase, estimated, marked, refined, solved
from solver_core.loop import resume_loop
from solver_core.mark.strategies import Marks, Strategy, marks_of
from solver_core.mesh.refine import refine
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.results.bound.bound import Bound
from solver_core.results.bound.reasons import why_no_bound
from solver_core.results.quantities import L2_ERROR, Quantities, quantity_columns
from solver_core.runs.rates import fitted_rate, is_too_short
from solver_core.runs.view import require_probes
from solver_core.runtime.cancel import checkpoint
from solver_core.stopping import Stop
from solver_core.values.arrays import Ints, Point
from solver_core.values.html_table import html_table
from solver_core.values.records import conformed


@dataclass(frozen=True)
class Row:
    """The numbers of one level: the columns of `history.csv`. None is what does not apply."""

    level: int
    triangles: int
    dofs: int
    estimator: float
    error: float | None
    pressure_error: float | None
    oscillation: float
    guaranteed_bound: float | None
    gradient_norm_squared: float
    energy: float
    marked: int | None
    bisected: int | None
    seconds: float
    relative_bound: float | None = None
    why_no_bound: str | None = None
    geometric_estimate: float | None = None

    @property
    def bound(self) -> Bound | None:
        """None until it has been computed."""
        if self.guaranteed_bound is None and self.why_no_bound is None:
            return None
        return Bound(
            self.guaranteed_bound, self.relative_bound, self.why_no_bound, self.geometric_estimate
        )

    @property
    def efficiency_index(self) -> float | None:
        """The estimator over the error; None if the error is unknown or mere rounding."""
        if self.error is None or self.error <= 1e-12 * abs(self.gradient_norm_squared) ** 0.5:
            return None
        return self.estimator / self.error


COLUMNS = tuple(column.name for column in fields(Row))
_SHOWN_IN_NOTEBOOKS = (
    "level",
    "dofs",
    "estimator",
    "error",
    "pressure_error",
    "efficiency_index",
    "guaranteed_bound",
    "marked",
    "seconds",
)


@dataclass(eq=False)
class RowSlot:
    """The place of a level's row, shared by all runs that have this level.

    The loop does not wait for the guaranteed bound. When that arrives, perhaps from another thread,
    a row that has it takes the place of the row that lacked it.
    """

    row: Row

    def receive(self, bound: Bound | None) -> None:
        """Put `bound` into the row, unless it is None or the row has one."""
        if bound is not None and self.row.bound is None:
            self.row = replace(
                self.row,
                guaranteed_bound=bound.value,
                relative_bound=bound.relative,
                why_no_bound=bound.reason,
                geometric_estimate=bound.geometry,
            )


@dataclass(frozen=True, eq=False)
class Choice:
    """The edges that were marked on one level, and by which strategy (None: by hand)."""

    edges: Ints
    strategy: Strategy | None


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """The history of a run, up to `phase` of the level `index`."""

    equation: Equation
    initial_mesh: Mesh
    slots: tuple[RowSlot, ...] = ()
    """One for each level that has been estimated"""
    choices: tuple[Choice, ...] = ()
    """One for each level that has been marked"""
    index: int = 0
    phase: Phase = Phase.START
    quantities: tuple[Quantities, ...] = ()
    """One for each row; those that are not given are blank."""
    name: str = ""
    """What `record` was told to call it"""

    def __post_init__(self) -> None:
        blank = (Quantities() for _ in self.slots[len(self.quantities) :])
        object.__setattr__(self, "quantities", (*self.quantities[: len(self.slots)], *blank))

    def _repr_html_(self) -> str:
        values = {name: [getattr(row, name) for row in self.rows] for name in _SHOWN_IN_NOTEBOOKS}
        values = {name: own for name, own in values.items() if any(v is not None for v in own)}
        rates = {
            name: fitted_rate(values["dofs"], values[name])
            for name in ("estimator", "error", "pressure_error")
            if name in values
        }
        slopes = ", ".join(
            f"{name} {rate:.3f}" + " (short run)" * is_too_short(values["dofs"], values[name])
            for name, rate in rates.items()
            if rate is not None
        )
        title = f"Run: {self.label}." + f" Slopes against DOFs: {slopes}." * bool(slopes)
        return html_table(title, tuple(values), list(zip(*values.values(), strict=True)))

    def __repr__(self) -> str:
        return f"Run({self.label}; up to {self.phase.name} of level {self.index})"

    @property
    def rows(self) -> tuple[Row, ...]:
        """The numbers of each level that has been estimated, with the bounds that have arrived."""
        return tuple([slot.row for slot in self.slots])

    @property
    def strategies(self) -> list[Strategy | None]:
        """Those that have made its meshes. The last marks may still follow the slider."""
        count = max(1, self.index + (self.phase == Phase.REFINE))
        return [choice.strategy for choice in self.choices[:count]]

    @property
    def label(self) -> str:
        """Its name in legends. By default its strategy, and its method if not the paper's."""
        return self.name or ", ".join(
            filter(None, (self.equation.other_method, self.strategy_label))
        )

    @property
    def strategy_label(self) -> str:
        labels = [item.label if item else "By hand" for item in self.strategies]
        if len(set(labels)) <= 1:
            return labels[0] if labels else "Not marked yet"
        return "Partly by hand" if "By hand" in labels else f"{labels[-1]} (varied)"

    def columns(self) -> dict[str, NDArray[Any]]:
        """Return an array over the levels for each number of the rows and each quantity."""
        columns = {}
        for name in COLUMNS:
            values = [getattr(row, name) for row in self.rows]
            if name != "why_no_bound":
                columns[name] = np.array(values, dtype=float if None in values else None)
        probes = list({point: None for item in self.quantities for point in item.at_probe})
        columns |= quantity_columns(self.equation, self.initial_mesh, self.quantities, probes)
        if L2_ERROR in columns and np.isnan(columns[L2_ERROR]).all():
            del columns[L2_ERROR]
        columns["efficiency_index"] = np.array([r.efficiency_index for r in self.rows], dtype=float)
        return columns

    def with_level(self, level: Level, probes: Sequence[Point] = ()) -> "Run":
        """Return the run that ends with `level`; whatever came after it is dropped."""
        slots, choices = self.slots[: level.index], self.choices[: level.index]
        if level.phase >= Phase.ESTIMATE:
            slots += (RowSlot(row_of(level)),)
            slots[-1].receive(level.known_bound)
            if level.index < len(self.slots):
                slots[-1].receive(self.slots[level.index].row.bound)
        if level.phase >= Phase.MARK:
            choices += (Choice(level.marks.marked, level.marks.strategy),)
        run = replace(self, slots=slots, choices=choices, index=level.index, phase=level.phase)
        if level.phase >= Phase.ESTIMATE:
            run.quantities[-1].measure(level, probes)
        if self.name and not self._is_followed_by(run):
            return replace(run, name=f"{self.name.removesuffix(' (varied)')} (varied)")
        return run

    def _is_followed_by(self, other: "Run") -> bool:
        """Whether the meshes of `other` come from this run's strategies, or from its very marks."""
        strategies = set(self.strategies)
        return all(
            choice.strategy in strategies
            if choice.strategy
            else index < len(self.choices)
            and np.array_equal(choice.edges, self.choices[index].edges)
            for index, choice in enumerate(other.choices[: len(other.strategies)])
        )

    def mesh_at(self, index: int, known: Level | None = None) -> Mesh:
        """Bisect again up to the mesh of a level. A `known` level before it saves bisections."""
        start, mesh = (known.index, known.mesh) if known else (0, self.initial_mesh)
        for choice in self.choices[start:index]:
            checkpoint()
            mesh = refine(mesh, choice.edges).mesh
        return mesh

    def level_at(self, index: int, known: Level | None = None) -> Level:
        """Compute a level again, as far as it had come. The last one is also −1."""
        index = conformed(int, index, "index")
        if not -self.index - 1 <= index <= self.index:
            raise InputError(f"The run has the levels 0 to {self.index}, not {index}.")
        index %= self.index + 1
        phase = self.phase if index == self.index else Phase.REFINE
        level = Level(self.equation, self.mesh_at(index, known), index)
        if phase >= Phase.SOLVE:
            level = solved(level)
        if phase >= Phase.ESTIMATE:
            level = estimated(level)
        if phase >= Phase.MARK:
            level = marked(level, _marks(level, self.choices[index]))
        return refined(level) if phase == Phase.REFINE else level

    def levels(self) -> Generator[Level, None, None]:
        """Compute each level again in turn, as far as it had come."""
        end = (self.index, self.phase)
        for level in replay(Level(self.equation, self.initial_mesh), self.choices, *end):
            if level.phase == Phase.REFINE or (level.index, level.phase) == end:
                yield level


def row_of(level: Level) -> Row:
    """Collect the numbers of an estimated level, without its bound."""
    estimate, is_marked = level.estimate, level.phase >= Phase.MARK
    return Row(
        level=level.index,
        triangles=level.mesh.n_triangles,
        dofs=level.dofs,
        estimator=estimate.estimator,
        error=estimate.error,
        pressure_error=estimate.pressure_error,
        oscillation=estimate.oscillation,
        guaranteed_bound=None,
        gradient_norm_squared=estimate.gradient_norm_squared,
        energy=estimate.energy,
        marked=len(level.marks.marked) if is_marked else None,
        bisected=int(np.count_nonzero(level.marks.bisected)) if is_marked else None,
        seconds=sum(level.phase_seconds),
    )


def record(
    levels: Iterable[Level],
    *,
    bound: bool = True,
    probes: Sequence[Point] = (),
    l2_error: bool = False,
    name: str = "",
) -> Run:
    """Go through a loop from its first level, and return its history with what is asked for."""
    name = " ".join(conformed(str, name, "name").split())
    probes = conformed(tuple[Point, ...], probes, "probes")
    require_probes(tuple(probes))
    run = None
    for level in levels:
        run = run or Run(level.equation, level.mesh)
        if level.index > len(run.choices) or level.equation is not run.equation:
            raise InputError("A run is recorded from one loop, with each of its levels after MARK.")
        run = run.with_level(level, probes)
        if l2_error and level.phase >= Phase.ESTIMATE:
            run.quantities[-1].measure(level, with_l2=True)
        if bound and level.phase >= Phase.ESTIMATE:
            run.slots[-1].receive(level.bound)
    if run is None:
        raise InputError("There is no level to record.")
    return replace(run, name=name)


def supply_bounds(run: Run) -> Generator[Row, None, None]:
    """Compute each bound that is missing, and yield its row. This solves that level again."""
    known, reason = None, why_no_bound(run.equation)
    for index, slot in enumerate(run.slots):
        if slot.row.bound is not None:
            continue
        if reason:
            slot.receive(Bound(None, None, reason))
        else:
            known = Level(run.equation, run.mesh_at(index, known), index)
            slot.receive(solved(known).bound)
        yield slot.row


def supply_quantities(
    run: Run, probes: Sequence[Point], *, with_l2: bool, with_summary: bool = False
) -> Generator[Row, None, None]:
    """Measure what each level lacks, and yield its row. This solves that level again."""
    known, with_l2 = None, with_l2 and bool(run.equation.exact_fields)
    for row, quantities in zip(run.rows, run.quantities, strict=True):
        if not quantities.has(probes, with_l2=with_l2, with_summary=with_summary):
            known = Level(run.equation, run.mesh_at(row.level, known), row.level)
            quantities.measure(solved(known), probes, with_l2=with_l2)
            yield row


def replay(
    first: Level, choices: Sequence[Choice], index: int, phase: Phase
) -> Generator[Level, None, None]:
    """Run the loop with the given marks, from `first` up to `phase` of the level `index`."""
    if (index, phase) == (first.index, first.phase):
        return
    for level in resume_loop(first, lambda level: _marks(level, choices[level.index]), Stop()):
        yield level
        if (level.index, level.phase) >= (index, phase):
            return


def _marks(level: Level, choice: Choice) -> Marks:
    return marks_of(level.mesh, choice.edges, choice.strategy)
