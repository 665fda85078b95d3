"""The translation between the scenes of a lecture and their records."""

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.project_format.records import ProjectRecord, SceneRecord
from solver_core.files.project_format.runs import run_from
from solver_core.mesh.triangulation import Mesh
from solver_core.runs.bookmarks import MAX_BOOKMARKS, Bookmark
from solver_core.runs.history import Run


def scene_record(bookmark: Bookmark, run: int | None) -> SceneRecord:
    return SceneRecord(
        text=bookmark.text,
        run=run,
        place=bookmark.place,
        view=bookmark.view,
        strategy=bookmark.strategy,
        kept=bookmark.kept,
    )


def bookmarks_from(
    record: ProjectRecord, own_run: Run | None, own_domain: Domain | None, mesh: Mesh | None
) -> tuple[Bookmark, ...]:
    if (count := max(len(record.scenes), len(record.scene_runs))) > MAX_BOOKMARKS:
        raise InputError(f"There can be {MAX_BOOKMARKS} scenes, not {count:,}.")
    runs: dict[int | None, tuple[Run | None, Domain | None]] = {None: (own_run, own_domain)}
    for number, item in enumerate(record.scene_runs):
        runs[number] = run_from(item.run, mesh, record.mesh), item.domain
    bookmarks = []
    for number, scene in enumerate(record.scenes, 1):
        run, domain = runs.get(scene.run, (None, None))
        if run is None:
            raise InputError(f"Scene {number} shows a run that the file does not have.")
        bookmarks.append(
            Bookmark(
                text=" ".join(scene.text.split()),
                run=run,
                place=scene.place,
                view=scene.view,
                strategy=scene.strategy or record.strategy,
                domain=domain,
                kept=scene.kept,
            )
        )
    return tuple(bookmarks)
