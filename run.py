"""Set CRAFEM up in .venv and start it.

python3 run.py [ARGUMENTS]        the window, or `crafem ARGUMENTS`
python3 run.py test [ARGUMENTS]   the tests, with further arguments for pytest
"""

import hashlib
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = str(ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
OPTIONAL = {"h5py>=3.11": "XDMF, MED and other HDF5 files", "netCDF4>=1.7": "Exodus files"}


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def succeeds(*command: str) -> bool:
    """Run a step of the set-up. Its output must not mix with what `crafem` prints."""
    return subprocess.call(command, stdout=sys.stderr) == 0


def pip_install(*arguments: str) -> "subprocess.CompletedProcess[str]":
    """Take only wheels. Compiling a package would take long, and mostly fail."""
    command = PYTHON, "-m", "pip", "--disable-pip-version-check", "--quiet", "install"
    options = "--only-binary", ":all:"
    return subprocess.run(
        [*command, *options, *arguments],
        stdout=sys.stderr,
        stderr=subprocess.PIPE,
        errors="replace",
    )


def advice_on_wheels(complaint: str) -> str:
    """Say which Python to use, if pip has reached the index and found no wheel of a package."""
    missing = re.search(r"No matching distribution found for ([\w.-]+)|Impossible", complaint)
    if not missing or re.search(r"Retrying|Could not fetch|SSL|for setuptools", complaint):
        return ""
    version = ".".join(map(str, sys.version_info[:2]))
    better = "3.12" if version == "3.13" else "3.13"
    command = f"py -{better}" if os.name == "nt" else f"python{better}"
    return (
        f"{missing[1] or 'A package'} has no wheel for Python {version} on this computer. Install "
        f"the 64-bit Python {better} from python.org, and start CRAFEM with: {command} run.py"
    )


def install_python_packages(for_tests: bool) -> None:
    source = (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    digest, stamp = hashlib.sha256(source).hexdigest(), ENVIRONMENT / "installed.txt"
    present = stamp.read_text() if stamp.exists() and Path(PYTHON).exists() else ""
    if present == digest + "[dev]" or (present == digest and not for_tests):
        return
    say(f"Installing CRAFEM into {ENVIRONMENT}. This takes a minute or two, once.")
    if not present and not succeeds(sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)):
        sys.exit("No virtual environment could be made. On Debian: sudo apt install python3-venv")
    extra = "[dev]" if for_tests else ""
    if (done := pip_install("--editable", f"{ROOT}{extra}")).returncode:
        say(done.stderr.rstrip())
        if advice := advice_on_wheels(done.stderr):
            stamp.unlink(missing_ok=True)  # So that another Python makes the environment anew.
        sys.exit(advice or "The installation failed; pip's reason stands above.")
    for requirement, formats in OPTIONAL.items():
        if pip_install(requirement).returncode:
            name = requirement.partition(">")[0]
            say(f"{name} has no wheel for this Python and computer. Only {formats} need it.")
    say("Compiling the solver for this computer. This takes half a minute, once.")
    succeeds(PYTHON, "-P", "-m", "crafem_gui.model.warming")
    stamp.write_text(digest + extra)


def install_system_libraries(for_window: bool) -> None:
    qt = runpy.run_path(str(ROOT / "crafem_gui" / "shell" / "qt_libraries.py"))
    command = qt["install_command"](qt["missing_libraries"](for_window=for_window))
    if not command:
        return
    is_root, has_terminal = os.geteuid() == 0, sys.stdin.isatty()
    prefix = [] if is_root else ["sudo"]
    say(f"Qt needs system libraries:\n  {' '.join(prefix + command)}")
    if input("Install them now? [Y/n] ").lower() in ("", "y", "yes") if has_terminal else is_root:
        os.environ["DEBIAN_FRONTEND"] = "noninteractive"
        if command[0] == "apt-get":
            succeeds(*prefix, "apt-get", "update", "--quiet")
        succeeds(*prefix, *command)


def main(arguments: list[str]) -> int:
    if sys.hexversion < 0x030B0000:
        sys.exit(f"CRAFEM needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    first = arguments[0] if arguments else ""
    if first not in ("examples", "info", "run", "-h", "--help", "--version"):
        install_system_libraries(for_window=first != "test")
    install_python_packages(for_tests=first == "test")
    if first == "test":
        os.chdir(ROOT)
        # After an edit, each test process would else compile.
        succeeds(PYTHON, "-m", "crafem_gui.model.warming")
        command = [PYTHON, "-m", "pytest", "-n", "auto", "--maxprocesses=4", *arguments[1:]]
    else:
        command = [PYTHON, "-P", "-m", "crafem_gui", *arguments]
    return subprocess.call(command) if os.name == "nt" else os.execv(PYTHON, command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
