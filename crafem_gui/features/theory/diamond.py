"""A lower diamond above the mesh on show, from regions that are picked or random."""

import math
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Qt

from crafem_gui.features.theory.instrument import OWNER, CanvasInstrument, outside_theorem
from crafem_gui.features.theory.scenes import circle, diamond_views
from crafem_gui.features.theory.typesetting import ENERGY, PAPER
from crafem_gui.features.theory.worker import Worker
from crafem_gui.figures.scene import Scenes
from crafem_gui.figures.sentences import number_text
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Pointer, Tool, Workbench
from solver_core import InputError, Level, Mesh, Run
from solver_core.problem.equation import Equation
from solver_core.theory import diamond as theory
from solver_core.theory.diamond import Region, region_at
from solver_core.values.arrays import Point

_MOST_REGIONS = 8
_CLICK_PIXELS = 9
_HOW = "In the first mesh, click or drag a disc to add a region. Click its number to remove it."

_Picks = tuple[Region | Point, ...]
"""A point stands for the region that suits the mesh there."""


@dataclass(frozen=True)
class _Outcome:
    regions: tuple[Region, ...]
    views: dict[str, Scenes]
    """By their titles"""
    text: str
    numbers: str = ""
    is_fault: bool = False


class _RegionTool(Tool):
    cursor = Qt.CursorShape.CrossCursor

    def __init__(self, instrument: "DiamondInstrument") -> None:
        self._instrument = instrument
        self._preview = partial(instrument.bench.canvas.set_overlay, OWNER)
        self._centre: Point | None = None

    def press(self, pointer: Pointer) -> bool:
        self._centre = pointer.point if pointer.button == Qt.MouseButton.LeftButton else None
        return self._centre is not None

    def move(self, pointer: Pointer) -> None:
        if self._centre:
            disc = Region(self._centre, math.dist(self._centre, pointer.point))
            self._preview([circle(disc, "highlight")])

    def release(self, pointer: Pointer) -> None:
        centre, self._centre = self._centre, None
        self._preview([])
        if centre and (radius := math.dist(centre, pointer.point)) > _CLICK_PIXELS * pointer.pixel:
            self._instrument.add(Region(centre, radius))
        elif centre:
            self._instrument.toggle_at(pointer)


class DiamondInstrument(CanvasInstrument):
    key, title = "diamond", "Lower diamond"
    question = "Do the gains of refining in separate regions add up?"
    statement = (
        "`G(T_{∧}) − G(T_{∨}) ≂ Σ_{j} (G(T_{j}) − G(T_{∨}))`\n"
        "Up to constants they do, where `T_{∨}` refines `T_{∧}` in all regions, `T_{j}` leaves "
        f"one out, and a gain is a fall of {ENERGY} ({PAPER}, Theorems 3.9 and 4.6)."
    )
    why_not = staticmethod(outside_theorem)

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.tool = _RegionTool(self)
        self._seed = 0
        self._picks: _Picks | None = None
        """None while the regions are random"""
        self._bottom: Mesh | None = None
        self._worker: Worker[_Outcome] = self.worker("solve")
        tip = "How many random regions to look for"
        self._count = ui.counter("Random regions", tip, (2, _MOST_REGIONS), 3, self._pick)
        tip = "How many times each region is refined"
        self._rounds = ui.counter("Rounds of refinement", tip, (1, 4), 1, self.on_control)
        self._other = ui.Choice("Mesh of the diamond", "The mesh to show beside the bottom")
        self._other.chosen.connect(self.on_control)
        shuffle = ui.push_button("Random", "Take other random regions", self._shuffle)
        clear = ui.push_button(
            "Clear", "Remove all regions, to pick your own", lambda: self._pick(())
        )
        clear.setAccessibleName("Clear regions")
        level = self.level_counter("The level whose mesh is the bottom of the diamond")
        second = ui.row(ui.label("Level"), level, self._other, self.show_button, grows=self._other)
        first = ui.row(shuffle, self._count, clear, None, ui.label("Rounds"), self._rounds)
        self.arrange(None, [first, second])

    def measure(self, run: Run, level: Level) -> None:
        if run.initial_mesh is not self._bottom:
            self._bottom, self._picks = run.initial_mesh, None
            self._worker.forget()
        if outcome := self._worker.answer:
            self._other.set_titles({title: title for title in outcome.views})
            self.complain(outcome.text) if outcome.is_fault else self.say(
                outcome.text, outcome.numbers
            )
            self.present(outcome.views[self._other.key], _HOW)
        if self.bench.runner.is_running:
            self._worker.interrupt()
            self.say("The diamond is built when the run pauses.")
            return
        regions = (self._count.value(), self._seed) if self._picks is None else None
        question = run.equation, level.mesh, self._picks or (), regions, self._rounds.value()
        self._worker.ask(question, partial(_build, *question), "Solving a diamond")

    def _current(self) -> _Picks:
        if self._picks is not None:
            return self._picks
        return self._worker.answer.regions if self._worker.answer else ()

    def toggle_at(self, pointer: Pointer) -> None:
        picks, reach = self._current(), (_CLICK_PIXELS + 3) * pointer.pixel
        centres = [pick.centre if isinstance(pick, Region) else pick for pick in picks]
        distances = [math.dist(centre, pointer.point) for centre in centres]
        if distances and min(distances) <= reach:
            nearest = distances.index(min(distances))
            self._pick(picks[:nearest] + picks[nearest + 1 :])
        else:
            self.add(pointer.point)

    def add(self, pick: Region | Point) -> None:
        if len(self._current()) < _MOST_REGIONS:
            self._pick((*self._current(), pick))
        else:
            self.complain(f"There is room for {_MOST_REGIONS} regions. Remove one first.")

    def _pick(self, picks: _Picks | None = None) -> None:
        self._picks = picks
        self.on_control()

    def _shuffle(self) -> None:
        self._seed += 1
        self._pick(None)


def _build(
    equation: Equation, mesh: Mesh, picks: _Picks, random: tuple[int, int] | None, rounds: int
) -> _Outcome:
    """Build a lower diamond above `mesh`, and compare the two sides of its estimate.

    `random` is the number of regions and a seed, to be used in place of `picks`.
    """
    regions = tuple(pick if isinstance(pick, Region) else region_at(mesh, pick) for pick in picks)
    try:
        regions = theory.random_regions(mesh, *random, rounds) if random else regions
        if len(regions) < 2:
            text = "Pick at least two regions in the canvas, or take random ones."
            return _Outcome(regions, diamond_views(mesh, regions, None), text)
        diamond = theory.lower_diamond(mesh, regions, rounds)
    except InputError as fault:
        return _Outcome(regions, diamond_views(mesh, regions, None), str(fault), is_fault=True)
    estimate = theory.diamond_estimate(equation, diamond)
    ratio = "none, since G does not fall" if estimate.ratio is None else f"{estimate.ratio:.4f}"
    parts = " + ".join(number_text(part) for part in estimate.parts)
    text = (
        f"Left side, G(T∧) − G(T∨): {number_text(estimate.whole, 5)}\n"
        f"Right side: {parts} `= {number_text(sum(estimate.parts), 5)}`\nRatio: {ratio}"
    )
    verdict = "There is no gain to compare: G does not fall."
    if estimate.ratio is not None:
        verdict = f"The whole gain is {estimate.ratio:.3f} times the sum of the regions’ gains."
    return _Outcome(regions, diamond_views(mesh, regions, diamond), verdict, text)
