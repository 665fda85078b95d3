"""Instance optimality, measured: the best of all meshes against the algorithm and the user."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QLabel, QWidget

from crafem_gui.features.theory.frontier import Contender, best_beside, frontier_chart, size_text
from crafem_gui.features.theory.instrument import CanvasInstrument, outside_theorem
from crafem_gui.features.theory.typesetting import ENERGY, PAPER
from crafem_gui.features.theory.worker import Worker
from crafem_gui.figures.chart import Chart
from crafem_gui.figures.scene import Shape
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench
from solver_core import CrafemError, Level, Run
from solver_core.problem.equation import Equation
from solver_core.runs.project import KeptRun
from solver_core.theory import optimality
from solver_core.theory.best_meshes import MAX_NEW_VERTICES, mesh_cap
from solver_core.theory.optimality import MUS, Constants, Study, study

_MOST_GREEDY_VERTICES = 999
_FIRST_EXACT_VERTICES = 12
_FIRST_GREEDY_VERTICES = 40
_ROWS = {
    "by_triangles": (
        "observed C",
        "Against all enumerated meshes, counting new triangles as the theorem does",
    ),
    "by_vertices": ("by vertices", "Against all enumerated meshes, counting new vertices"),
    "with_greedy": ("with greedy", "Counting new vertices, and against the greedy meshes too"),
}


@dataclass(frozen=True)
class _Found:
    equation: Equation
    study: Study
    constants: dict[float, Constants]


class OptimalityInstrument(CanvasInstrument):
    key, title = "optimality", "Instance optimality"
    question = "Could a much smaller mesh beat the algorithm’s?"
    statement = (
        "`C #(T \\ T_{⊥}) ≤ #(T_{k} \\ T_{⊥})\u2002⇒\u2002G(T_{k}) ≤ G(T)`\n"
        "No mesh with `C` times fewer new triangles than level `k` has less of "
        f"{ENERGY} ({PAPER}, Theorem 2.6)."
    )
    why_not = staticmethod(outside_theorem)
    chart: Chart = Chart()

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._searcher: Worker[_Found] = self.worker("search")
        self._replayer: Worker[dict[str, Contender]] = self.worker("runs")
        self._shown: tuple[object, ...] = ()
        tip = "Solve on every conforming mesh with up to this many new vertices"
        limits = 1, MAX_NEW_VERTICES
        self._exact = ui.counter("Exact up to", tip, limits, _FIRST_EXACT_VERTICES, self.refresh)
        tip = "Go on to this many new vertices with a greedy search, which may miss the best mesh"
        limits = 0, _MOST_GREEDY_VERTICES
        self._greedy = ui.counter("Greedy up to", tip, limits, _FIRST_GREEDY_VERTICES, self.refresh)
        tip = "Stop the search, or start it again"
        self._button = ui.push_button("Start", tip, self._toggle_search)
        self._button.setAccessibleName("Stop or start the search")
        tip = "Show the best mesh with this many new vertices"
        self._size = ui.counter("Best mesh", tip, limits, _FIRST_EXACT_VERTICES, self.on_control)
        self._rival = ui.Choice("Beside the best mesh", "Whose mesh to show beside the best one")
        self._rival.chosen.connect(self._on_rival)
        self._mu = self._users_mu = bench.document.strategy.mu
        """The μ on show, which is the user's until another is chosen here"""
        self._offer_rivals({})
        self._table = ConstantsTable()
        sizes = ui.label("Exact to"), self._exact, ui.label("greedy to"), self._greedy
        search = ui.row(*sizes, None, self._button)
        pair = ui.label("Best with"), self._size, ui.label("beside"), self._rival
        meshes = ui.row(*pair, self.show_button, grows=self._rival)
        self.arrange(None, [meshes], [self._table, search])
        # The status bar can stop the search too.
        bench.jobs.changed.connect(self._on_jobs)

    def on_chart_click(self, series: int, index: int) -> None:
        self._size.setValue(int(self.chart.series[series].x[index]))
        self.on_control()

    def measure(self, run: Run, level: Level) -> None:
        searcher, limits = self._searcher, (self._exact.value(), self._greedy.value())
        if searcher.answer and searcher.answer.equation is not run.equation:
            self.forget()
        if self._users_mu != (mu := self.bench.document.strategy.mu):
            self._mu = self._users_mu = mu
            self._offer_rivals({})
        search = partial(_search, run, *limits, mus := _mus_with(mu))
        searcher.follow((run.equation, limits, mus), search, "Searching for the best meshes")
        self._button.setText("Stop" if searcher.is_busy else "Start")
        if (found := searcher.answer) is None or self._mu not in found.constants:
            self.say(self._state() or self._status(run), self._status(run))
            self.present(None)
            self._shown = ()
            self.chart = frontier_chart(None, (), None)
            return
        verdict = _verdict(self._mu, found.constants[self._mu].by_triangles, found.study)
        self.say(f"{self._state()} {verdict}".strip(), self._status(run))
        # Not interrupting lets a result arrive during a run or a search.
        if not self._replayer.is_busy:
            kept = [item for item in self.bench.document.kept if item.run is not run]
            question = found.study, run, kept
            self._replayer.ask(question, partial(_contenders, *question))
        runs = self._replayer.answer or {}
        self._offer_rivals(runs)
        self._table.show_constants(found.constants, has_greedy=bool(found.study.greedy))

        frontier = found.study.frontier
        place = sum(item.new_vertices <= self._size.value() for item in frontier) - 1
        name, levels = f"algorithm (μ = {self._mu:g})", found.study.algorithm[self._mu]
        algorithm = Contender(name, "highlight", "diamond", "solid", levels)
        others = [item for item in runs.values() if not item.follows(algorithm)]
        self.chart = frontier_chart(found.study, [algorithm, *others], place)
        rival = runs.get(self._rival.key, algorithm)
        if self._shown != (shown := (frontier[place], place < len(found.study.layers), rival)):
            self._shown = shown
            self.present(*best_beside(*shown))

    def forget(self) -> None:
        super().forget()
        self._shown = ()
        self._button.setText("Start")
        self._table.show_constants({}, has_greedy=False)
        self._offer_rivals({})

    def fail(self, error: CrafemError) -> None:
        """Show the error of a job that has failed. What was found so far stays on show."""
        self.complain(str(error))

    def _state(self) -> str:
        searcher = self._searcher
        return "Searching…" if searcher.is_busy else "" if searcher.is_finished else "Stopped."

    def _status(self, run: Run) -> str:
        cap = f"{mesh_cap(run.equation, run.initial_mesh):,}"
        searcher, state = self._searcher, self._state()
        if searcher.answer is None:
            return f"{state} The cap is {cap} meshes."
        result = searcher.answer.study
        count = sum(layer.count for layer in result.layers)
        tried = f"all {count:,} meshes with up to {size_text(result.layers[-1].best)}"
        text = f"{state} Tried {tried if count > 1 else 'the initial mesh alone'}"
        text += f"; more would pass the cap of {cap}." if result.is_capped else f" (cap {cap})."
        if result.greedy:
            end = result.greedy[-1].new_vertices
            text += f" From there to {end} it is greedy, no longer exact."
        return text.strip()

    def _offer_rivals(self, runs: dict[str, Contender]) -> None:
        titles = {str(mu): f"μ = {mu:g}" for mu in _mus_with(self._users_mu)}
        titles |= {key: contender.name for key, contender in runs.items()}
        key = self._rival.key
        self._rival.set_titles(titles, key if key in runs else str(self._mu))

    def _on_rival(self, key: str) -> None:
        self._mu = self._mu if key in (self._replayer.answer or ()) else float(key)
        self.on_control()

    def _on_jobs(self) -> None:
        if self._button.text() == "Stop" and not self._searcher.is_busy:
            self.refresh()

    def _toggle_search(self) -> None:
        if self._searcher.is_busy:
            self._searcher.stop()
        else:
            self._searcher.question = None
        self.refresh()
        self.show_chart()


def _mus_with(own: float) -> tuple[float, ...]:
    """Return the usual values of μ, with `own` in place of the nearest."""
    nearest = min(MUS, key=lambda mu: abs(mu - own))
    return tuple(own if mu == nearest else mu for mu in MUS)


def _verdict(mu: float, constant: float, found: Study) -> str:
    count = sum(layer.count for layer in found.layers)
    if count == 1:
        return "No refined mesh has been tried in full, so there is no verdict."
    among = f"Among the {count:,} meshes tried"
    if constant == 1:
        return f"{among}, no smaller one beats it at μ = {mu:g}."
    return (
        f"{among}, those that beat it at μ = {mu:g} are smaller by a factor of at most "
        f"`C = {constant:.2f}`."
    )


def _search(
    run: Run, exact_vertices: int, greedy_vertices: int, mus: tuple[float, ...]
) -> Iterator[_Found]:
    for state in study(run.equation, run.initial_mesh, exact_vertices, greedy_vertices, mus):
        yield _Found(run.equation, state, {mu: state.constants(state.algorithm[mu]) for mu in mus})


def _contenders(state: Study, run: Run, kept: list[KeptRun]) -> dict[str, Contender]:
    """Return the user's runs as contenders, up to the end of the frontier."""
    result = {}
    for item in (KeptRun("this run", 0, run), *kept):
        if item.run.rows and optimality.is_same_instance(run, item.run):
            levels = optimality.instances_of(item.run, state.frontier[-1])
            marker: Shape = "ring" if item.run is run else "triangle"
            constant = state.constants(levels).by_triangles
            key = "run" if item.run is run else f"kept:{item.name}"
            result[key] = Contender(item.name, item.colour, marker, "dotted", levels, constant)
    return result


class ConstantsTable(QWidget):
    """The observed C for each μ."""

    def __init__(self) -> None:
        super().__init__()
        self._heads = [ui.label(role="muted") for _ in MUS]
        self._cells: dict[str, list[QLabel]] = {}
        rows = [[ui.label("μ", "muted"), *self._heads]]
        for name, (title, tip) in _ROWS.items():
            role: ui.Role = "title" if name == "by_triangles" else ""
            self._cells[name] = [ui.label(role=role) for _ in MUS]
            rows.append(
                [ui.described(ui.label(title, role or "muted"), title, tip), *self._cells[name]]
            )
        self.setLayout(table := ui.grid(*rows, numbers=True))
        table.setVerticalSpacing(0)
        self.show_constants({}, has_greedy=False)

    def show_constants(self, constants: dict[float, Constants], has_greedy: bool) -> None:
        for column, mu in enumerate(constants or MUS):
            self._heads[column].setText(f"{mu:g}")
            for name, cells in self._cells.items():
                is_known = mu in constants and (has_greedy or name != "with_greedy")
                cells[column].setText(f"{getattr(constants[mu], name):.2f}" if is_known else "–")
                cells[column].setObjectName(f"theory.constant.{name}.{mu:g}")
