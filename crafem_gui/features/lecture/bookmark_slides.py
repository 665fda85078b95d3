"""The scenes of a lecture as slides."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from crafem_gui.figures.convergence import ABSCISSAS
from crafem_gui.figures.frames import Frame, GrowingPlot, look_at
from crafem_gui.figures.sentences import phase_sentence
from crafem_gui.model.films import Film
from crafem_gui.shell.workbench import Workbench
from solver_core import Phase
from solver_core.files.write.pieces import Progress
from solver_core.level import rewound
from solver_core.runs.bookmarks import Bookmark, carried_over, level_at_place

_ABSCISSA_OF_PLOT = {"convergence": "dofs"} | {f"convergence-{name}": name for name in ABSCISSAS}


def bookmark_deck(bench: Workbench, shown: int) -> Film | None:
    """Return the lecture's scenes as slides, if there are any.

    The scene with the index `shown` is the one for the preview.
    """
    bookmarks = carried_over(bench.document.bookmarks, bench.runner.run)
    if not bookmarks:
        return None
    is_split = any(item.run.equation.is_stokes for item in bookmarks)
    others = [
        str(number)
        for number, item in enumerate(bookmarks, 1)
        if item.place.large_plot and item.place.plot not in _ABSCISSA_OF_PLOT
    ]
    remark = (
        f"Slides can show only the error as a large plot. These show the mesh: {', '.join(others)}."
    )

    def deck(has_plot: bool) -> Film:
        makers = [_slide_maker(bench, item, has_plot, is_split) for item in bookmarks]

        def slides(progress: Progress) -> Iterator[Frame]:
            for done, make in enumerate(makers, 1):
                yield make()
                progress(done / len(makers))

        still = makers[max(shown, 0)]
        return Film("The scenes", "scenes", still, slides, None, remark * bool(others), True)

    return replace(deck(False), beside_plot=deck(True))


def _slide_maker(
    bench: Workbench, bookmark: Bookmark, has_plot: bool, is_split: bool
) -> Callable[[], Frame]:
    """Return a function that draws the slide of `bookmark`, and that may run on a worker."""
    place, document, keepers = bookmark.place, bench.document, tuple(bench.places.keepers)
    paint = bench.stage.painter_of(bookmark.view, shows_answer=place.shows_solution)
    kept = [item for item in document.kept if item.colour in bookmark.kept]
    key = place.plot if place.plot in _ABSCISSA_OF_PLOT else "convergence"
    plot = partial(
        GrowingPlot.of, bookmark.run, kept, document.figures.of(key), _ABSCISSA_OF_PLOT[key]
    )

    def make() -> Frame:
        if place.large_plot and place.plot == key:
            return Frame((), bookmark.text, "", chart=plot().chart)
        level = level_at_place(bookmark.run, place)
        said = rewound(level, Phase.SOLVE) if place.shows_solution else level
        follows_phase = bookmark.view.show == "phase" and level.phase > Phase.START
        caption = (
            phase_sentence(said)
            if follows_phase
            else f"Level {level.index}, with {level.dofs:,} DOFs."
        )
        frame = Frame(paint(level), bookmark.text, caption, is_split=is_split)
        frame = plot().beside(frame, level.index + 1) if has_plot else frame
        for keeper in keepers:
            frame = keeper.drawn(place, level, bookmark.strategy, frame)
        return replace(
            frame, scenes=tuple(map(look_at(place, bookmark.view).applied, frame.scenes))
        )

    return make
