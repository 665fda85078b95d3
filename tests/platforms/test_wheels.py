"""Whether every dependency has a wheel on each system and Python that the README names."""

import subprocess
import sys
from itertools import product

import pytest

from tests.platforms.pythons import requirements

SYSTEMS = {
    "Windows": ("win32", "AMD64", ["win_amd64"]),
    "Intel Mac": ("darwin", "x86_64", ["macosx_13_0_x86_64"]),
    "Apple Mac": ("darwin", "arm64", ["macosx_13_0_arm64"]),
    "Linux": ("linux", "x86_64", [f"manylinux_2_{n}_x86_64" for n in range(17, 35)]),
}
CLAIMED = sorted(set(product(SYSTEMS, ["3.11", "3.12", "3.13", "3.14"])) - {("Intel Mac", "3.14")})


@pytest.mark.slow
@pytest.mark.parametrize(("system", "python"), CLAIMED)
def test_wheels_alone_resolve(system, python, tmp_path):
    platform, machine, tags = SYSTEMS[system]
    wanted = requirements(sys_platform=platform, platform_machine=machine, python_version=python)
    options = "--dry-run", "--ignore-installed", "--only-binary=:all:", f"--python-version={python}"
    command = sys.executable, "-m", "pip", "install", f"--target={tmp_path}", *options, *wanted
    platforms = (f"--platform={tag}" for tag in tags)
    result = subprocess.run([*command, *platforms], capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    print(result.stdout.splitlines()[-1])
