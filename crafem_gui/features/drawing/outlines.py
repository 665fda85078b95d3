"""The shapes behind the document's geometry. Those of a loaded mesh are traced when wanted."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from crafem_gui.shell.workbench import Document, Jobs
from solver_core import Domain, Mesh
from solver_core.domain.edit import named
from solver_core.domain.outline import outline_of
from solver_core.domain.shapes import Curves
from solver_core.problem.inheritance import carried_over

_LANE = "outline"


class Outlines:
    def __init__(self, document: Document, jobs: Jobs) -> None:
        self._document, self._jobs = document, jobs
        self._traced: tuple[Mesh, Domain] | None = None
        document.edited.connect(lambda: jobs.cancel(_LANE))

    @property
    def domain(self) -> Domain | None:
        """The shapes of the geometry, or None for a loaded mesh that has not been traced."""
        if self._traced and self._traced[0] is self._document.mesh:
            return self._traced[1]
        return self._document.domain

    def trace(self, then: Callable[[Domain], object]) -> None:
        """Hand `domain` to `then` as soon as it is known, unless an edit comes first."""
        domain, mesh = self.domain, self._document.mesh
        if domain is not None or mesh is None:
            then(domain or Domain(curves="follow"))
            return

        def finish(outline: Domain) -> None:
            self._traced = mesh, outline
            then(outline)

        self._jobs.start(_LANE, lambda _: outline_of(mesh), finish, title="Tracing the outline")

    def derive(
        self,
        work: Callable[[Domain], Domain | None],
        then: Callable[[Domain | None], None],
        title: str,
    ) -> None:
        """Run `work` on the shapes and hand its result to `then`, unless an edit comes first."""
        self.trace(
            lambda domain: self._jobs.start(_LANE, lambda _: work(domain), then, title=title)
        )

    def apply(self, domain: Domain, action: str, heirs: Mapping[str, str] | None = None) -> None:
        """Make `domain` the document's domain, in one step of undo.

        `heirs` gives, for a new name, the old one whose data it gets.
        """
        before = named(self.domain or Domain())
        problem = carried_over(self._document.problem, before, named(domain), heirs or {})
        self._document.set_domain(domain, action, problem)

    def remesh(self, size: float | None = None) -> None:
        """Mesh the outline with triangles of `size`, or as coarsely as can be."""
        action = "remeshing" if self._document.domain is None else "change of mesh size"
        self.trace(lambda domain: self.apply(replace(domain, mesh_size=size), action))

    def follow_curves(self, follows: bool) -> None:
        """Let refinement follow the curves, or keep their polygons."""
        curves: Curves = "follow" if follows else "polygon"
        self.trace(
            lambda domain: self.apply(replace(domain, curves=curves), "change of the curves")
        )
