"""Two meshes compared: their order, meet, join and intermediate triangulation."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QSignalBlocker

from crafem_gui.features.theory.instrument import CanvasInstrument
from crafem_gui.features.theory.scenes import added_edges, mesh_scene
from crafem_gui.features.theory.typesetting import PAPER
from crafem_gui.features.theory.worker import Worker
from crafem_gui.figures.scene import Scenes
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench
from solver_core import Level, Mesh, Run
from solver_core.theory import lattice

_SAMPLES = {"a": ("Random A", 1), "b": ("Random B", 2), "uniform": ("Uniform", None)}
_MOST_ROUNDS = 20
_VIEWS = {
    "pair": "T and T*",
    "bounds": "T ∧ T* and T ∨ T*",
    "intermediate": "The intermediate triangulation",
}
_SENTENCES = {
    "pair": "The coloured edges of each mesh cut through triangles that the other leaves whole.",
    "bounds": "T ∧ T* keeps the bisections that both have, and T ∨ T* those that either has.",
    "intermediate": "The intermediate triangulation bisects, once, the edges of T that T* bisects.",
}


@dataclass(frozen=True)
class _Comparison:
    verdict: str
    text: str
    scenes: dict[str, Scenes]


class _Source:
    """The controls that pick one mesh."""

    def __init__(self, name: str, key: str, on_change: Callable[[], None]) -> None:
        self.name = name
        self.choice = ui.Choice(f"Source of {name}", f"The sequence of meshes that {name} is from")
        self.choice.set_titles({key: title for key, (title, _) in _SAMPLES.items()}, key)
        self.choice.chosen.connect(lambda _: on_change())
        tip = f"How many times REFINE was applied to reach {name}"
        self.level = ui.counter(f"Level of {name}", tip, (0, _MOST_ROUNDS), 3, on_change)

    def pick(
        self, runs: dict[str, tuple[str, Run]], bottom: Mesh
    ) -> tuple[object, Callable[[], Mesh]]:
        """Return what the chosen mesh depends on, and a function that makes it."""
        self.choice.set_titles({key: title for key, (title, _) in (runs | _SAMPLES).items()})
        key = self.choice.key
        with QSignalBlocker(self.level):
            self.level.setMaximum(runs[key][1].index if key in runs else _MOST_ROUNDS)
        index = self.level.value()
        if key in runs:
            run = runs[key][1]
            marks = tuple(choice.edges.tobytes() for choice in run.choices[:index])
            return (run.initial_mesh, marks), partial(run.mesh_at, index)
        seed = _SAMPLES[key][1]
        return (bottom, key, index), partial(lattice.sample_refinement, bottom, index, seed)


class LatticeInstrument(CanvasInstrument):
    key, title = "lattice", "The lattice of meshes"
    question = "Is one of two meshes a refinement of the other?"
    statement = (
        "`T ∧ T* ≤ T ≤ T ∨ T*`\n"
        "Even if not, they have a finest common coarsening and a coarsest common refinement "
        f"({PAPER}, Section 2.1)."
    )

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._sources = _Source("T", "a", self.on_control), _Source("T*", "b", self.on_control)
        self._view = ui.Choice("Meshes of the lattice", "Which meshes the canvas shows", _VIEWS)
        self._view.chosen.connect(self.on_control)
        self._worker: Worker[_Comparison] = self.worker("compare")
        rows = [(ui.label(it.name), it.choice, ui.label("level"), it.level) for it in self._sources]
        table = ui.grid(*rows)
        table.setSpacing(5)
        table.setColumnStretch(1, 1)
        table.addWidget(self._view, 2, 1, 1, 2)
        table.addWidget(self.show_button, 2, 3)
        self.arrange(None, [table])

    def measure(self, run: Run, level: Level) -> None:
        runs = {"run": ("This run", run)}
        runs |= {f"kept:{item.name}": (item.name, item.run) for item in self.bench.document.kept}
        picks = (source.pick(runs, run.initial_mesh) for source in self._sources)
        questions, (first, second) = zip(*picks, strict=True)
        self._worker.ask(questions, lambda: _compare(first(), second()), "Comparing meshes")
        if comparison := self._worker.answer:
            self.say(comparison.verdict, comparison.text)
            self.present(comparison.scenes[self._view.key], _SENTENCES[self._view.key])


def _compare(first: Mesh, second: Mesh) -> _Comparison:
    meet = lattice.finest_common_coarsening(first, second)
    join = lattice.coarsest_common_refinement(first, second)
    middle = lattice.intermediate_triangulation(first, join).mesh
    is_coarser, is_finer = (mesh.n_triangles == meet.n_triangles for mesh in (first, second))
    order = {
        (True, True): "Yes, T = T*: they are the same mesh.",
        (True, False): "Yes, T ≤ T*: T* is a refinement of T.",
        (False, True): "Yes, T* ≤ T: T is a refinement of T*.",
        (False, False): "No. Neither mesh is a refinement of the other.",
    }[is_coarser, is_finer]
    text = (
        f"Triangles: {first.n_triangles:,} in T, {second.n_triangles:,} in T*, "
        f"`{meet.n_triangles:,} in T ∧ T*`, `{join.n_triangles:,} in T ∨ T*`, "
        f"{middle.n_triangles:,} in the intermediate one."
    )
    if not is_coarser:
        text += " That needs `T ≤ T*`, so `T ∨ T*` stands in for T*."
    pair = (
        mesh_scene(first, "T", added_edges(meet, first, "only in T", 0)),
        mesh_scene(second, "T*", added_edges(meet, second, "only in T*", 1, "dashed")),
    )
    from_first = added_edges(second, join, "from T", 0)
    from_second = added_edges(first, join, "from T*", 1, "dashed")
    bounds = mesh_scene(meet, "T ∧ T*"), mesh_scene(join, "T ∨ T*", from_first, from_second)
    later = added_edges(middle, join, "added after that", 1, "dashed")
    intermediate = (
        mesh_scene(middle, "Intermediate", added_edges(first, middle, "added to T", 2)),
        mesh_scene(join, "T*" if is_coarser else "T ∨ T*", later),
    )
    return _Comparison(order, text, {"pair": pair, "bounds": bounds, "intermediate": intermediate})
