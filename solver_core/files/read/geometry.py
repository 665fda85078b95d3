"""Reading a file in whatever format it has."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from solver_core.domain.edit import named
from solver_core.domain.meshing import mesh_domain
from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.formats import format_of
from solver_core.files.read.meshes.numbers import Damage
from solver_core.files.read.outlines.curves import polygon_notice
from solver_core.files.read.source import load
from solver_core.mesh.triangulation import Mesh
from solver_core.runtime.cancel import Cancelled
from solver_core.values.limits import MAX_OUTLINE_BYTES


@dataclass(frozen=True)
class Loaded:
    domain: Domain | None
    """The shapes of an outline, with all sides named; None for a mesh file."""
    mesh: Mesh
    format: str
    notices: tuple[str, ...]
    """A sentence for each thing that was changed or left out."""
    files: tuple[Path, ...]
    """All that were read."""


def read_geometry(path: str | Path) -> Loaded:
    """Read the outline or mesh in a file, or raise an InputError that names file and cause."""
    path = Path(path)
    name = "any format"
    notices: list[str] = []
    files: list[Path] = []
    try:
        try:
            source = load(path, files)
            name = (known := format_of(source)).name
            if known.is_outline:
                source.check_size(MAX_OUTLINE_BYTES, "an outline")
            with np.errstate(all="ignore"):
                found = known.read(source, notices)
        except (InputError, Cancelled):
            raise
        except Damage as damage:
            raise InputError(f"It is damaged: {damage}.") from None
        except Exception as error:  # Parsers fail in every conceivable way.
            detail = " ".join(str(error).split()).rstrip(".")[:150] or type(error).__name__
            raise InputError(f"CRAFEM cannot follow it as {name} ({detail}).") from error
        domain, mesh = (None, found) if isinstance(found, Mesh) else _meshed(named(found), notices)
    except InputError as error:
        missing = "".join(f" {notice}" for notice in notices if notice.endswith("is missing."))
        message = f"{path.name or path} cannot be opened. {error}{missing}"
        raise InputError(message, place=error.place) from error
    return Loaded(domain, mesh, name, tuple(dict.fromkeys(notices)), tuple(dict.fromkeys(files)))


def _meshed(domain: Domain, notices: list[str]) -> tuple[Domain, Mesh]:
    """Mesh `domain`, or else its polygon, and return the domain that was meshed with its mesh.

    Curves that cannot be followed, as when they cross, may still have a usable polygon.
    """
    try:
        return domain, mesh_domain(domain)
    except InputError as fault:
        if not domain.follows_curves:
            raise
        notices.append(polygon_notice(fault))
    polygon = replace(domain, curves="polygon")
    return polygon, mesh_domain(polygon)
