from functools import cache

import pytest
from filelock import FileLock

from tests.platforms import pythons


@pytest.fixture
def folder_for(request):
    """Give folders in pytest's cache, so that each Python is downloaded only once.

    Test processes take turns, since they share these folders and build CRAFEM in one checkout.
    """
    with FileLock(request.config.cache.mkdir("platforms") / "lock"):
        yield request.config.cache.mkdir


@pytest.fixture
def windows(folder_for):
    return _warm_windows(folder_for("windows"))


@cache
def _warm_windows(folder):
    python = pythons.windows(folder)
    python.run("-m", "crafem_gui.model.warming")
    return python
