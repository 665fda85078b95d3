"""The tests on the oldest Python and the oldest libraries that `pyproject.toml` allows."""

import pytest

from tests.platforms.pythons import lowest_versions

pytestmark = pytest.mark.slow


def test_a_sample_of_the_tests_passes(folder_for):
    python = lowest_versions(folder_for("lowest_versions"))
    python.run("-m", "crafem_gui.model.warming")
    print(python.run_sample_of_tests())
