import errno
import os

import pytest

from solver_core.errors import OutputError
from solver_core.files.atomic import atomic_path, require_writable, write_text
from tests.exported_runs import files_limited_to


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
