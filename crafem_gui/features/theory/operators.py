"""The operators I, K, I* ∘ K and J, applied to the solutions of the run."""

from dataclasses import dataclass
from functools import partial

from crafem_gui.features.theory.instrument import CanvasInstrument
from crafem_gui.features.theory.scenes import function_scene
from crafem_gui.features.theory.typesetting import PAPER
from crafem_gui.features.theory.worker import Worker
from crafem_gui.figures.scene import Scenes
from crafem_gui.figures.sentences import number_text
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench
from solver_core import Level, Run, Strategy
from solver_core.theory import operator_trials as trials
from solver_core.theory.companion import why_no_companion

_ROUNDING = 1e-11


@dataclass(frozen=True)
class _Operator:
    title: str
    symbol: str
    prediction: str
    estimate: str
    """The quotient that the theory bounds"""

    @property
    def question(self) -> str:
        return f"What does the operator {self.symbol} keep of a solution v?"


_OPERATORS = {
    "interpolation": _Operator(
        "Interpolation I",
        "I",
        "`‖(v − I v)/h‖ ≤ Λ ‖∇(v − I v)‖`\n"
        "From `T*` to the coarser `T`. It keeps the means of `∇v`, and unrefined triangles "
        f"({PAPER}, Section 3.1).",
        "‖(v − I v)/h‖ over ‖∇(v − I v)‖",
    ),
    "companion": _Operator(
        "Companion K",
        "K",
        "`distance(v, K v) ≤ C ‖∇v‖`\n"
        "`K v` is continuous, and keeps the mean of `∇v` on each triangle "
        f"({PAPER}, Lemma 3.2).",
        "Distance over ‖∇v‖",
    ),
    "composed": _Operator(
        "Interpolated companion I* ∘ K",
        "I*K",
        "`distance(v, I* K v) ≤ C ‖∇v‖`\n"
        "From `T` to the finer `T*`. It keeps the means of `∇v`, and unrefined triangles "
        f"({PAPER}, Lemma 3.3).",
        "Distance over ‖∇v‖",
    ),
    "transfer": _Operator(
        "Transfer J",
        "J",
        "`distance(v, J v) ≤ C · jumps on bisected edges`\n"
        "From `T` to the finer `T*`. It keeps unrefined triangles, but not the means "
        f"({PAPER}, Theorem 3.1).",
        "Distance over the jumps on bisected edges",
    ),
}
_TRIALS = {
    "interpolation": trials.interpolation_trial,
    "composed": trials.interpolated_companion_trial,
    "transfer": trials.transfer_trial,
}


class OperatorInstrument(CanvasInstrument):
    key, title = "operators", "The operators I, K and J"
    why_not = staticmethod(why_no_companion)

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        titles = {key: item.title for key, item in _OPERATORS.items()}
        self._operator = ui.Choice("Operator", "The operator to apply to the solution", titles)
        self._operator.chosen.connect(self.on_control)
        level = self.level_counter("The level of T*, and the one on which K acts")
        tip = "T lies this many levels before T*"
        self._apart = ui.counter("Levels apart", tip, (1, 99), 1, self.on_control)
        tip = "Show v minus its image, in place of the image"
        self._difference = ui.check_box("Difference", tip)
        self._difference.toggled.connect(self.on_control)
        self._worker: Worker[tuple[str, str, Scenes, str]] = self.worker("apply")
        first = ui.row(self._operator, self.show_button, grows=self._operator)
        apart = ui.label("Levels apart"), self._apart
        second = ui.row(ui.label("Level"), level, *apart, None, self._difference)
        distance = ui.label(
            "The distance of v from w is (‖(v − w)/h‖² + ‖∇(v − w)‖²)^½.", "muted", wrap=True
        )
        self.arrange(first, [second], [distance])
        self._ask_about(_OPERATORS[self._operator.key])

    def _ask_about(self, operator: _Operator) -> None:
        self.ask(operator.question, operator.prediction)

    def measure(self, run: Run, level: Level) -> None:
        key, apart, strategy = self._operator.key, self._apart.value(), self.bench.document.strategy
        is_difference = self._difference.isChecked()
        self._ask_about(_OPERATORS[key])
        self._apart.setEnabled(key in _TRIALS)
        if self.bench.runner.is_running:
            self._worker.forget()
            self.say("The operator is applied when the run pauses.")
            return
        first_marks = run.choices[0].edges.tobytes() if run.choices else strategy
        question = run.equation, level.mesh, first_marks, key, apart, is_difference
        work = partial(_apply, key, run, level, apart, strategy, is_difference)
        self._worker.ask(question, work, "Applying the operator")
        if self._worker.answer:
            verdict, text, scenes, sentence = self._worker.answer
            self.say(verdict, text)
            self.present(scenes, sentence)


def _apply(
    key: str, run: Run, level: Level, apart: int, strategy: Strategy, is_difference: bool
) -> tuple[str, str, Scenes, str]:
    """Apply the operator `key`; return the verdict, its numbers, the scenes and their sentence."""
    operator = _OPERATORS[key]
    if key in _TRIALS:
        coarse, fine = trials.nested_levels(run, level, apart, strategy)
        trial = _TRIALS[key](coarse, fine)
        places = [f"T (level {coarse.index})", f"T* (level {fine.index})"]
        source, target = reversed(places) if key == "interpolation" else places
    else:
        trial = trials.companion_trial(trials.with_solution(level))
        source = target = f"T (level {level.index})"

    lines = [f"Relative change of the means of ∇v: {_defect_text(trial.mean_defect)}"]
    if key in _TRIALS:
        defect = trial.conservation_defect
        change = "there are none" if defect is None else _defect_text(defect)
        lines.append(f"Relative change on unrefined triangles: {change}")
    constant = "both are 0" if trial.constant is None else number_text(trial.constant)
    if key == "interpolation":
        constant += f", Λ = {number_text(run.equation.interpolation_constant)}"
    lines.append(f"{operator.estimate}: {constant}")

    name, both = f"{operator.symbol} v", (trial.argument.scalar, trial.image.scalar)
    limits = min(float(v.min()) for v in both), max(float(v.max()) for v in both)
    if is_difference:
        second = function_scene(trial.difference, f"v − {name}", f"v − {name}", is_difference=True)
    else:
        second = function_scene(trial.image, name, f"{name} on {target}", limits)
    scenes = function_scene(trial.argument, "v", f"v on {source}", limits), second
    sentence = f"{operator.title}, applied to the discrete solution v on {source}."
    return _verdict(trial), "\n".join(lines), scenes, sentence


def _verdict(trial: trials.Trial) -> str:
    defects = {
        "the means of ∇v": trial.mean_defect,
        "unrefined triangles": trial.conservation_defect,
    }
    names: dict[bool, list[str]] = {True: [], False: []}
    for name, defect in defects.items():
        if defect is not None:
            names[defect < _ROUNDING].append(name)
    kept = f"It keeps {' and '.join(names[True])}, up to rounding. " * bool(names[True])
    return (kept + f"It changes {' and '.join(names[False])}." * bool(names[False])).strip()


def _defect_text(defect: float) -> str:
    return number_text(defect, 2) + (" (rounding)" if 0 < defect < _ROUNDING else "")
