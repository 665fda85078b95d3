"""Packages that only some formats need. A new Python may have no wheel of them for a while."""

from importlib.util import find_spec

from solver_core.errors import InputError

_EXTRA_OF_PACKAGE = {"h5py": "hdf5", "netCDF4": "exodus"}


def require_package(package: str, what: str) -> None:
    """Refuse `what`, a plural noun, unless `package` is installed."""
    if not find_spec(package):
        extra = _EXTRA_OF_PACKAGE[package]
        raise InputError(
            f"{what} need the package {package}. Install CRAFEM with the extra {extra}, as in: "
            f'pip install "crafem[{extra}]".'
        )
