"""Packages that only some formats need. A new Python may have no wheel of them for a while."""

from importlib.util import find_spec

from solver_core.errors import InputError


def require_package(package: str, what: str) -> None:
    """Refuse `what`, a plural noun, unless `package` is installed."""
    if not find_spec(package):
        raise InputError(
            f"{what} need the package {package}. Add it with “pip install {package}”, or if pipx "
            f"installed CRAFEM, with “pipx inject crafem {package}”."
        )
