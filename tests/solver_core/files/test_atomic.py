import errno
import os
import subprocess
import sys
from pathlib import Path
from stat import S_ISDIR

import pytest

from solver_core.errors import OutputError
from solver_core.files.atomic import atomic_path, require_writable, write_text
from tests.exported_runs import files_limited_to, hold


@pytest.fixture
def old(tmp_path):
    (tmp_path / "a.txt").write_text("old")
    return tmp_path / "a.txt"


def assert_untouched(path):
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]


def test_a_disk_that_fills_up_midway_leaves_the_old_file(old):
    message = r"Cannot write .*a\.txt: File too large\."
    with pytest.raises(OutputError, match=message), files_limited_to(1000):
        write_text(old, "x" * 100_000)
    assert_untouched(old)


@pytest.mark.parametrize(("call", "code"), [("fsync", errno.ENOSPC), ("mkdir", errno.EROFS)])
def test_a_full_disk_and_a_read_only_folder_are_named(old, monkeypatch, call, code):
    def fail(*arguments):
        raise OSError(code, os.strerror(code))

    with monkeypatch.context() as patch, pytest.raises(OutputError, match=os.strerror(code)):
        patch.setattr(os, call, fail)
        write_text(old, "new")
    assert_untouched(old)


def test_files_that_belong_together_arrive_together_or_not_at_all(tmp_path):
    (tmp_path / "b.h5").mkdir()
    with pytest.raises(OutputError, match="it is a folder"), atomic_path(tmp_path / "a") as scratch:
        for name in ("a", "a.h5", "b.h5"):
            scratch.with_name(name).touch()
    assert [file.name for file in tmp_path.iterdir()] == ["b.h5"]


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_link_is_written_through_and_the_mode_is_kept(old):
    old.chmod(0o640)
    (link := old.with_name("link")).symlink_to(old)
    write_text(link, "new")
    assert link.is_symlink()
    assert (old.read_text(), old.stat().st_mode & 0o777) == ("new", 0o640)


def test_the_early_check_changes_nothing_and_names_a_missing_folder(old):
    require_writable(old)
    require_writable(old.with_name("b.txt"))
    assert_untouched(old)
    with pytest.raises(OutputError, match="there is no folder"):
        require_writable(old.parent / "missing" / "a.txt")


def test_a_file_that_appears_beside_the_named_one_meanwhile_is_not_replaced(tmp_path):
    with pytest.raises(OutputError, match="in the way"), atomic_path(tmp_path / "b") as scratch:
        scratch.touch()
        scratch.with_name("a.txt").write_text("new")
        (tmp_path / "a.txt").write_text("old")
    assert_untouched(tmp_path / "a.txt")


def test_a_file_and_its_folder_may_report_different_devices(old, monkeypatch):
    def as_on_overlayfs(path, **options):
        found = stat(path, **options)
        return os.stat_result((*found[:2], S_ISDIR(found.st_mode), *found[3:]))

    stat = os.stat
    monkeypatch.setattr(os, "stat", as_on_overlayfs)
    write_text(old, "new")
    assert old.read_text() == "new"


@pytest.mark.skipif(os.name != "posix", reason="needs links")
def test_a_link_may_lead_to_another_disk(old, tmp_path_factory, monkeypatch):
    def within_one_disk(source, target):
        if old.parent not in source.parents:
            raise OSError(errno.EXDEV, "another disk")
        return replace(source, target)

    replace = Path.replace
    monkeypatch.setattr(Path, "replace", within_one_disk)
    (link := tmp_path_factory.mktemp("other") / "link").symlink_to(old)
    write_text(link, "new")
    assert (old.read_text(), list(old.parent.iterdir())) == ("new", [old])


def test_windows_gets_one_try_at_a_folder_that_inherits_its_rights(old, monkeypatch):
    def denied(path, mode):
        modes.append(mode)
        raise PermissionError(errno.EACCES, "Access is denied")

    modes = []
    with monkeypatch.context() as patch, pytest.raises(OutputError, match="Access is denied"):
        patch.setattr(os, "mkdir", denied)
        patch.setattr(sys, "platform", "win32")
        write_text(old, "new")
    assert modes == [0o777]


def test_a_file_that_is_held_for_a_moment_is_waited_for(old, monkeypatch):
    with atomic_path(old) as scratch:
        scratch.write_text("new")
        hold(monkeypatch, old.name, tries=4)
    assert old.read_text() == "new"


def test_the_early_check_finds_a_file_that_is_open_in_another_program(old, monkeypatch):
    hold(monkeypatch, old.name)
    with pytest.raises(OutputError, match="close it in the other program"):
        require_writable(old)
    assert_untouched(old)


def test_what_a_killed_save_left_is_cleared_and_nothing_else(old):
    script = """import os, pathlib, sys
from solver_core.files.atomic import atomic_path
with atomic_path(pathlib.Path(sys.argv[1])) as scratch:
    scratch.touch()
    os._exit(1)"""
    subprocess.run([sys.executable, "-c", script, old])
    assert len(list(old.parent.glob(".crafem-*/a.txt"))) == 1
    others = [".crafem-notes", ".crafem-0123456789ab-00000000-1", ".crafem-0123456789ab"]
    for name in others:
        (old.parent / name).mkdir()
    for name in others[::2]:
        os.utime(old.parent / name, (1e9, 1e9))
    with atomic_path(old) as scratch:
        scratch.write_text("new")
        write_text(old.with_name("b.txt"), "meanwhile")
    assert {file.name for file in old.parent.iterdir()} == {"a.txt", "b.txt", *others[:2]}
