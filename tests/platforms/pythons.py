"""Other Pythons than the one that runs the tests, each with the packages that CRAFEM needs."""

import os
import shutil
import subprocess
import sys
import tomllib
from dataclasses import dataclass, field
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
TEST_TOOLS = ["filelock", "hypothesis", "pytest", "pytest-qt", "scikit-fem", "sympy"]


@dataclass(frozen=True)
class Python:
    """An interpreter that takes the code from this checkout, and the resources from its wheel."""

    command: tuple
    variables: dict = field(default_factory=dict)

    def run(self, *arguments, folder=ROOT):
        """Return what it prints. Any exit code but 0 fails the test."""
        variables = os.environ | {"PYTHONPATH": str(ROOT)} | self.variables
        return _call(*self.command, *arguments, cwd=folder, env=variables)

    def run_sample_of_tests(self):
        """Return the report on those tests that `sample.py` picks."""
        return self.run("-m", "pytest", "-q", "--tb=short", "-p", "tests.platforms.sample")


def requirements(extras=(), **markers):
    """List what `pyproject.toml` asks for where `markers` hold. pip would go by this computer."""
    lines = PROJECT["dependencies"].copy()
    for extra in extras:
        lines += PROJECT["optional-dependencies"][extra]
    return [
        f"{item.name}{item.specifier}"
        for item in map(Requirement, lines)
        if item.marker is None or item.marker.evaluate(markers)
    ]


def lowest_versions(folder):
    """Set up the oldest Python that CRAFEM claims, with the oldest version of each dependency."""
    version = PROJECT["requires-python"].removeprefix(">=")
    is_this = sys.version.startswith(f"{version}.")
    base = sys.executable if is_this else _program(f"python{version}")
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    pins = [line.replace(">=", "==") for line in requirements(["exodus", "hdf5"])]
    if _is_outdated(folder, wanted := pins + TEST_TOOLS):
        _call(base, "-m", "venv", folder)
        _call(python, *_PIP_INSTALL, *wanted)
        _note(folder, wanted)
    _call(python, *_PIP_INSTALL, "--no-deps", ROOT)
    return Python((python,))


def windows(folder):
    """Set up Windows' Python 3.13 under wine."""
    wine, home = _program("wine"), folder / "python"
    variables = {
        "WINEPREFIX": str(folder / "wine"),
        "PYTHONPATH": f"Z:{ROOT}",
        "WINEDEBUG": "-all",
        # Python's own C library, since wine's lacks functions; and no offer to download .NET.
        "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml=",
    }
    wanted = requirements(["hdf5"], sys_platform="win32", platform_machine="AMD64")
    # A later Qt needs icuuc.dll, which Windows has and wine 8 has not.
    wanted += ["PySide6-Essentials<6.9", "colorama", *TEST_TOOLS]
    if _is_outdated(folder, wanted):
        _conda_python(home, "win-64", "3.13")
        (home / "DLLs/_wmi.pyd").unlink()  # Python does without it, and wine 8 cannot load it.
        _install_foreign(home / "Lib/site-packages", ["win_amd64"], "3.13", wanted)
        _call(wine, "winecfg", "-v", "win10", env=os.environ | variables)
        _note(folder, wanted)
    _install_crafem(home / "Lib/site-packages")
    # Root must not write to read-only folders either.
    limits = (_program("setpriv"), "--bounding-set=-dac_override") if os.geteuid() == 0 else ()
    return Python((*limits, wine, home / "python.exe"), variables)


def arm(folder):
    """Set up Python 3.13 for Linux on 64-bit Arm under QEMU."""
    qemu, home, libraries = _program("qemu-aarch64-static"), folder / "python", _ARM_LIBRARIES
    if not libraries.exists():
        pytest.skip("needs Debian's libc6-arm64-cross")
    wanted = requirements(sys_platform="linux", platform_machine="aarch64")
    wanted = [line for line in wanted if "qt" not in line and "PySide" not in line]
    if _is_outdated(folder, wanted):
        _conda_python(home, "linux-aarch64", "3.13")
        tags = ["manylinux2014_aarch64", *(f"manylinux_2_{n}_aarch64" for n in range(17, 35))]
        _install_foreign(home / "lib/python3.13/site-packages", tags, "3.13", wanted)
        _note(folder, wanted)
    _install_crafem(home / "lib/python3.13/site-packages")
    return Python((qemu, "-cpu", "neoverse-n1", "-L", libraries, home / "bin/python3.13"))


_ARM_LIBRARIES = Path("/usr/aarch64-linux-gnu")
_PIP_INSTALL = "-m", "pip", "install", "--quiet", "--no-compile", "--only-binary=:all:"


def _conda_python(home, platform, version):
    options = "--yes", f"--prefix={home}", f"--platform={platform}", "--override-channels"
    _call(_program("micromamba"), "create", *options, "-c", "conda-forge", f"python={version}")


def _install_foreign(site, tags, version, wanted):
    options = f"--target={site}", f"--python-version={version}", *(f"--platform={t}" for t in tags)
    _call(sys.executable, *_PIP_INSTALL, *options, *wanted)


def _install_crafem(site):
    _call(sys.executable, *_PIP_INSTALL, "--no-deps", "--upgrade", f"--target={site}", ROOT)


def _is_outdated(folder, wanted):
    """Tell whether `folder` must be set up anew, and if so empty it."""
    stamp = folder / "installed.txt"
    if stamp.exists() and stamp.read_text().splitlines() == wanted:
        return False
    shutil.rmtree(folder)
    folder.mkdir()
    return True


def _note(folder, wanted):
    (folder / "installed.txt").write_text("\n".join(wanted))


def _program(name):
    return shutil.which(name) or pytest.skip(f"needs {name}")


def _call(*command, **options):
    done = subprocess.run(
        command, input="", capture_output=True, encoding="utf-8", errors="replace", **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
