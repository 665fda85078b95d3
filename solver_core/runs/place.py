"""Where in a run the window stands: the level, the phase, and what has been turned to there."""

from dataclasses import dataclass
from typing import Literal, get_args

from solver_core.errors import InputError
from solver_core.level import Phase
from solver_core.mark.strategies import STRATEGIES, Strategy
from solver_core.values.records import Record

PhaseName = Literal["start", "solve", "estimate", "mark", "refine"]
LineName = Literal["start", "select", "test", "update", "end"]
_STAGES_OF_CUTS = 4


def phase_name(phase: Phase) -> PhaseName:
    name: PhaseName = get_args(PhaseName)[phase]
    return name


@dataclass(frozen=True, kw_only=True)
class WalkStep(Record):
    """A stop of the walk through the while loop of Algorithm 2.1."""

    line: LineName = "start"
    """What has just been done"""
    candidate: int = 0
    """The pass of the loop, from 0"""
    asks: bool = False
    """Whether each verdict is held back until the next step"""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.candidate < 0:
            raise InputError("“candidate” must not be negative.")


@dataclass(frozen=True)
class StrategyOverlay(Record):
    """The strategies whose marks are laid over one mesh."""

    names: tuple[str, ...]
    with_forced: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not set(self.names) <= set(STRATEGIES):
            raise InputError(f"“names” must be among {', '.join(STRATEGIES)}.")


@dataclass(frozen=True)
class ColourLimits(Record):
    """The ends that a user has given to the colour bar with this `label`."""

    label: str
    low: float
    high: float
    is_held: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.low < self.high:
            raise InputError("The ends of a colour bar must have “low” below “high”.")


@dataclass(frozen=True, kw_only=True)
class Place(Record):
    """With a `View` and a run, it determines what the window shows."""

    level: int = 0
    phase: PhaseName = "start"
    marked_by: Strategy | None = None
    """The strategy whose marks are on show after MARK; None for the marks that the run has"""
    shows_solution: bool = False
    """Whether the solution stands in place of the marks, as it does at the end of a run"""
    walk: WalkStep | None = None
    cuts: int | None = None
    """The stage at which REFINE is being watched, from 0 to 3"""
    strategies: StrategyOverlay | None = None
    edge: int | None = None
    """The edge that is pinned"""
    camera: tuple[float, float, float] | None = None
    """The azimuth, elevation and magnification of a surface"""
    colour_limits: tuple[ColourLimits, ...] = ()
    axes: bool = False
    tab: str = ""
    plot: str = ""
    """The keys of the tab and of the plot in front; empty ones leave the window's as they are."""
    large_plot: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if min(self.level, self.edge or 0) < 0:
            raise InputError("“level” and “edge” must not be negative.")
        if (self.walk or self.marked_by or self.cuts is not None) and self.phase != "mark":
            raise InputError("“walk”, “cuts” and “marked_by” need the phase “mark”.")
        if self.strategies and self.phase not in ("estimate", "mark"):
            raise InputError("“strategies” needs the phase “estimate” or “mark”.")
        if self.cuts not in (None, *range(_STAGES_OF_CUTS)):
            raise InputError(f"“cuts” must be from 0 to {_STAGES_OF_CUTS - 1}.")
        if self.camera and not (max(map(abs, self.camera)) < 1e9 and 0.1 <= self.camera[2] <= 100):
            raise InputError("“camera” must be two angles, and a magnification from 0.1 to 100.")

    @property
    def has_task(self) -> bool:
        """Whether the canvas is in one of the modes of the marking."""
        return bool(self.walk or self.strategies) or self.cuts is not None

    @property
    def position(self) -> tuple[int, Phase]:
        """The index of the level, and the last phase done on it."""
        return self.level, Phase[self.phase.upper()]
