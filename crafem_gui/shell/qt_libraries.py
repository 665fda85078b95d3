"""The system libraries that Qt needs on Linux, and does not bring along.

`run.py` loads this file before anything is installed, so it imports the standard library only.
"""

import ctypes
import os
import re
import shutil
import sys
from pathlib import Path

_ALWAYS = {
    "libEGL.so.1": ("libegl1", "mesa-libEGL"),
    "libGL.so.1": ("libgl1", "mesa-libGL"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
}
_FOR_X11 = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
}
"""Each library with its package on Debian and on Fedora."""
_FOR_WAYLAND = {
    "libwayland-client.so.0": ("libwayland-client0", "libwayland-client"),
    "libwayland-cursor.so.0": ("libwayland-cursor0", "libwayland-cursor"),
}
_FONTS = {"fonts": ("fonts-dejavu-core", "dejavu-sans-fonts")}


def missing_libraries(*, for_window: bool) -> list[str]:
    if not sys.platform.startswith("linux"):
        return []
    of_platform = {"xcb": _FOR_X11, "wayland": _FOR_WAYLAND}.get(_platform(), {})
    wanted = [*_ALWAYS, *(of_platform if for_window else ())]
    return [name for name in wanted if not _loads(name)] + ([] if _has_fonts() else ["fonts"])


def install_command(libraries: list[str]) -> list[str] | None:
    """Return the command that root runs to install `libraries`.

    It is None if there are none, or if the package manager is unknown.
    """
    packages = [(_ALWAYS | _FOR_X11 | _FOR_WAYLAND | _FONTS)[name] for name in libraries]
    for index, manager in enumerate(("apt-get", "dnf")):
        if packages and shutil.which(manager):
            return [manager, "install", "-y", *dict.fromkeys(pair[index] for pair in packages)]
    return None


def why_qt_cannot_start(*, for_window: bool) -> str | None:
    """Say what Qt lacks, if anything, and how to get it. Qt itself would abort the process."""
    missing = missing_libraries(for_window=for_window)
    if set(missing) - {"fonts"}:  # Those may lie elsewhere, and Qt starts without them.
        command = install_command(missing)
        remedy = f"with:\n  sudo {' '.join(command)}" if command else "with your package manager."
        return f"Qt lacks the system libraries {', '.join(missing)}. Install them {remedy}"
    needs_x11 = for_window and sys.platform.startswith("linux") and _platform() == "xcb"
    if needs_x11 and not os.environ.get("DISPLAY"):
        return "There is no display for the window. `crafem run` works without one."
    return None


def _platform() -> str:
    default = "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    # The variable may list several, with variants and options: "wayland-egl;xcb" or "xcb:nograb".
    return re.split("[-;:]", os.environ.get("QT_QPA_PLATFORM") or default)[0]


def _has_fonts() -> bool:
    return any(Path("/usr/share/fonts").rglob("*.[ot]tf"))


def _loads(name: str) -> bool:
    try:
        ctypes.CDLL(name)
    except OSError:
        return False
    return True
