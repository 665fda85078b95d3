"""The entries of a project file, as records.

An entry that a file lacks takes its field's default. So a new setting whose default is the former
behaviour needs only its field; any other needs a migration, such as `_from_version_1` in
`projects.py`. All that version 3 adds is of the first kind, so a file of version 2 reads as it is.
"""

from dataclasses import dataclass, field

from solver_core.domain.shapes import Domain
from solver_core.mark.strategies import Strategy
from solver_core.problem.statement import Problem
from solver_core.runs.figure_settings import FigureSettings
from solver_core.runs.history import Row
from solver_core.runs.place import PhaseName, Place
from solver_core.runs.project import DEFAULT_STOP
from solver_core.runs.view import View
from solver_core.stopping import Stop
from solver_core.values.arrays import Point

FORMAT = "crafem-project"
VERSION = 3


@dataclass(frozen=True)
class PartRecord:
    name: str
    edges: tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class CurvesRecord:
    edges: tuple[tuple[int, int], ...]
    bends: tuple[tuple[float, float, float, float, float, float], ...]
    """The curve over each of the edges"""
    unfollowed: tuple[Point, ...] = ()


@dataclass(frozen=True)
class MeshRecord:
    points: tuple[Point, ...]
    triangles: tuple[tuple[int, int, int], ...]
    parts: tuple[PartRecord, ...] = ()
    region_names: tuple[str, ...] = ("domain",)
    region_of_triangle: tuple[int, ...] | None = None
    domain_checksum: str | None = None
    """Of the domain that it was made from, so that an edit of that by hand is noticed"""
    curves: CurvesRecord | None = None
    """None unless refinement follows curves"""


@dataclass(frozen=True)
class MarksRecord:
    strategy: Strategy | None
    edges: tuple[int, ...] | None
    """None for all edges"""


@dataclass(frozen=True)
class ProbeRecord:
    point: Point
    values: tuple[float, ...] | None
    """None outside the domain"""


@dataclass(frozen=True)
class ValueRecord:
    name: str
    value: float


@dataclass(frozen=True)
class QuantitiesRecord:
    totals: tuple[tuple[float, ...], ...] | None = None
    """For each part of the mesh"""
    probes: tuple[ProbeRecord, ...] = ()
    l2_error: float | None = None
    summary: tuple[ValueRecord, ...] = ()


@dataclass(frozen=True)
class RunRecord:
    problem: Problem
    mesh: MeshRecord | None
    """None for the project's own"""
    level: int
    phase: PhaseName
    rows: tuple[Row, ...]
    marks: tuple[MarksRecord, ...]
    quantities: tuple[QuantitiesRecord, ...] = ()
    name: str = ""


@dataclass(frozen=True)
class KeptRecord:
    name: str
    colour: int
    run: RunRecord


@dataclass(frozen=True, kw_only=True)
class SceneRecord:
    text: str = ""
    run: int | None = None
    """Its index in `scene_runs`; None for the project's own run"""
    place: Place = field(default_factory=Place)
    view: View = field(default_factory=View)
    strategy: Strategy | None = None
    """None for the project's own"""
    kept: tuple[int, ...] = ()


@dataclass(frozen=True, kw_only=True)
class SceneRunRecord:
    """A run that only scenes show. It may be on other data, and on another domain."""

    domain: Domain | None = None
    run: RunRecord


@dataclass(frozen=True, kw_only=True)
class ProjectRecord:
    format: str
    version: int
    title: str = ""
    description: str = ""
    problem: Problem = field(default_factory=Problem)
    strategy: Strategy = field(default_factory=Strategy)
    stop: Stop = DEFAULT_STOP
    probes: tuple[Point, ...] = ()
    view: View | None = None
    place: Place | None = None
    scenes: tuple[SceneRecord, ...] = ()
    figures: FigureSettings = field(default_factory=FigureSettings)
    domain: Domain | None = None
    mesh: MeshRecord | None = None
    """Stored beside the domain, because marks refer to it and a mesher may change."""
    run: RunRecord | None = None
    kept: tuple[KeptRecord, ...] = ()
    scene_runs: tuple[SceneRunRecord, ...] = ()
