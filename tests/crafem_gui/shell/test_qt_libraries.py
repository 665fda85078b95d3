import pytest
from PySide6.QtCore import QTimer

from crafem_gui.__main__ import main
from crafem_gui.shell import qt_libraries


@pytest.fixture
def linux(monkeypatch):
    """Describes a Linux desktop by its package manager and the libraries that it lacks."""

    def describe(manager, *lacking):
        monkeypatch.setattr(qt_libraries.sys, "platform", "linux")
        monkeypatch.setattr(qt_libraries.shutil, "which", lambda name: name == manager)
        monkeypatch.setattr(qt_libraries, "_loads", lambda name: name not in lacking)
        monkeypatch.setattr(qt_libraries, "_has_fonts", lambda: True)
        monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
        monkeypatch.setenv("DISPLAY", ":0")

    return describe


@pytest.mark.parametrize(
    ("manager", "advice"),
    [
        ("apt-get", "sudo apt-get install -y libxcb-icccm4 libxcb-keysyms1"),
        ("dnf", "sudo dnf install -y xcb-util-wm xcb-util-keysyms"),
        ("pacman", "libxcb-icccm.so.4, libxcb-keysyms.so.1. Install them with your package"),
    ],
)
def test_the_command_says_how_to_install_what_qt_lacks(linux, capsys, manager, advice):
    linux(manager, "libxcb-icccm.so.4", "libxcb-keysyms.so.1")
    assert main([]) == 2
    assert advice in capsys.readouterr().err


def test_figures_need_no_library_of_x11(linux):
    linux("apt-get", "libxcb-icccm.so.4")
    assert qt_libraries.why_qt_cannot_start(for_window=False) is None


def test_the_command_says_that_there_is_no_display(linux, monkeypatch, capsys):
    linux("apt-get")
    monkeypatch.delenv("DISPLAY")
    assert main([]) == 2
    assert "no display" in capsys.readouterr().err


@pytest.mark.parametrize("platform", ["", "wayland", "wayland-egl;xcb"])
def test_wayland_needs_its_own_libraries(linux, monkeypatch, capsys, platform):
    linux("apt-get", "libwayland-cursor.so.0", "libxcb-icccm.so.4")
    monkeypatch.setenv("WAYLAND_DISPLAY", "wayland-0")
    monkeypatch.setenv("QT_QPA_PLATFORM", platform)
    assert main([]) == 2
    assert capsys.readouterr().err.endswith("install -y libwayland-cursor0\n")


def test_without_a_console_an_error_is_shown_in_a_box(qapp, monkeypatch):
    seen = []

    def dismiss():
        seen.append(qapp.activeModalWidget().text())
        qapp.activeModalWidget().accept()

    monkeypatch.setattr("sys.stderr", None)
    QTimer.singleShot(0, dismiss)
    assert main(["missing.dxf"]) == 2
    assert seen == ["There is no file or command missing.dxf. See crafem --help."]
