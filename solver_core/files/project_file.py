"""Saving a project, and opening any file as one."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from solver_core.errors import CrafemError, InputError
from solver_core.files.atomic import atomic_path
from solver_core.files.json_text import json_text, parse_json
from solver_core.files.project_format.projects import from_record, to_record
from solver_core.files.project_format.records import FORMAT, VERSION, ProjectRecord
from solver_core.runs.project import Project
from solver_core.values.records import conformed

PROJECT_SUFFIX = ".crafem"
_FORMAT_NAME = "CRAFEM project"
_MAX_BYTES = 500_000_000


@dataclass(frozen=True)
class Opened:
    project: Project
    format: str
    notices: tuple[str, ...] = ()
    """A sentence for each thing that was changed or left out"""
    files: tuple[Path, ...] = ()
    """All that were read"""

    @property
    def is_project_file(self) -> bool:
        return self.format == _FORMAT_NAME


def open_file(path: str | os.PathLike[str]) -> Opened:
    """A project, an outline or a mesh, told apart by content. A bare geometry gets f = 1."""
    path = Path(path)
    if (content := _project_content(path)) is not None:
        return replace(decode_project(content, path.name), files=(path,))
    from solver_core.files.read import read_geometry

    loaded = read_geometry(path)
    project = Project(mesh=loaded.mesh, domain=loaded.domain)
    return Opened(project, loaded.format, loaded.notices, loaded.files)


def save_project(project: Project, path: str | os.PathLike[str]) -> None:
    """Save `project` atomically. Its run, if it has one, must be on its mesh and its problem."""
    if not isinstance(project, Project):
        raise InputError(f"“project” must be a Project, not a {type(project).__name__}.")
    text = json_text(to_record(project)) + "\n"
    with atomic_path(Path(path)) as scratch:
        # Half of a surrogate pair has no UTF-8 form, but this spelling of it is valid JSON.
        scratch.write_bytes(text.encode("utf-8", "backslashreplace"))


def decode_project(content: bytes, name: str) -> Opened:
    """Read the project in the JSON `content` of the file called `name`."""
    data = parse_json(content, name)
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(f"{name} is not a CRAFEM project.")
    version = data.get("version")
    if type(version) is float and version.is_integer():  # JSON has one kind of number.
        version = int(version)
    if type(version) is not int or version < 1:
        raise InputError(f"{name} is damaged: it has no valid format version.")
    if version > VERSION:
        raise InputError(
            f"{name} was saved by a newer CRAFEM (format version {version}; this one reads up to "
            f"{VERSION}). Update CRAFEM to open it."
        )
    try:
        project, notices = from_record(conformed(ProjectRecord, data, ""))
    except CrafemError as error:
        raise InputError(f"{name} is damaged. {error}") from None
    return Opened(project, _FORMAT_NAME, notices)


def _project_content(path: Path) -> bytes | None:
    """Read a project file. Other files, and their faults, are left to `read_geometry`."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as stream:
            head = stream.read(4096)
            is_declared = FORMAT.encode() in head.replace(b"\0", b"")
            if not is_declared and path.suffix.lower() != PROJECT_SUFFIX:
                return None
            if path.stat().st_size > _MAX_BYTES:
                raise InputError(f"{path.name} is larger than {_MAX_BYTES // 10**6} MB.")
            return head + stream.read()
    except OSError:
        return None
