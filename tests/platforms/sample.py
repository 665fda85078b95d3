"""A plugin for pytest that keeps a sample of the tests, spread over all their files.

It keeps one test in `CRAFEM_ONE_IN`, and at least one of each file. With 1 it keeps them all.
"""

import os
from itertools import groupby

import pytest


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    step = int(os.environ.get("CRAFEM_ONE_IN", 20))
    files = [list(tests) for _, tests in groupby(items, lambda item: item.path)]
    kept = [test for tests in files for test in tests[min(step, len(tests)) // 2 :: step]]
    config.hook.pytest_deselected(items=list(set(items) - set(kept)))
    items[:] = kept
