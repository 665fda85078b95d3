import pytest

from tests.platforms import pythons


@pytest.fixture(scope="session")
def folder_for(request):
    """Gives a folder in pytest's cache, so that each Python is downloaded only once."""
    return request.config.cache.mkdir


@pytest.fixture(scope="session")
def windows(folder_for):
    python = pythons.windows(folder_for("windows"))
    python.run("-m", "crafem_gui.model.warming")
    return python
