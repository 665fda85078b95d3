"""The pages of the lesson, in order."""

from crafem_gui.features.lecture import edge_slides as edges
from crafem_gui.features.lecture import run_slides as runs
from crafem_gui.features.lecture.bisection_slide import GENERATIONS, bisection
from crafem_gui.features.lecture.slide import Page

CHAPTERS = ADAPT, ESTIMATE, FORCE, RULE, PROMISE = "Adapt", "Estimate", "Force", "Mark", "Promise"
_SIZE, _CLICK = "Drag for finer meshes", "Click another edge, or press J."

PAGES = (
    Page(ADAPT, "Why adapt?", _SIZE, runs.why_adapt, 3, positions=len(runs.SIZES)),
    Page(ESTIMATE, "A solution with gaps", "Drag the surface to turn it.", edges.solution),
    Page(
        ESTIMATE, "The number on an edge", _CLICK, edges.indicator, edges.WITH_GAP, picks_edge=True
    ),
    Page(FORCE, "How a triangle is cut", "Drag to cut", bisection, 1, positions=GENERATIONS),
    Page(FORCE, "Why one edge forces others", "Press → to cut.", edges.cuts, 0),
    Page(FORCE, "A node hangs", "Press → to mend it.", edges.cuts, 1),
    Page(FORCE, "The cuts spread", "Press ← to see it again.", edges.cuts, 2),
    Page(RULE, "The plain rule", "Drag μ", edges.plain_maximum, 4, positions=10),
    Page(RULE, "What a mark is worth", _CLICK, edges.worth, edges.FIRST_MARKED, picks_edge=True),
    Page(RULE, "The marking rule", _CLICK, edges.rule, edges.LARGEST, picks_edge=True),
    Page(
        PROMISE,
        "Why this strategy exists",
        "Drag θ",
        runs.promise,
        runs.THETAS.index(0.5),
        positions=len(runs.THETAS),
    ),
    Page(PROMISE, "The price of the guarantee", _SIZE, runs.price, 3, positions=len(runs.SIZES)),
)
