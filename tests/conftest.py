import logging
import os
import shutil
from pathlib import Path

from hypothesis import settings

from solver_core.linalg import factorisation

os.environ["QT_QPA_PLATFORM"] = "offscreen"
# Also with an empty cache, the tests are of the solver that users get.
factorisation.is_cholesky_compiled = lambda: True
# Whether a test happens to compile a kernel must not change what it prints.
logging.getLogger("solver_core.runtime").setLevel(logging.ERROR)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=30)
settings.load_profile("seeded")


def pytest_configure(config):
    """Off screen, Qt finds no font on Windows. Lend it the one that matplotlib brings."""
    if os.name == "nt":
        import matplotlib

        folder = config.cache.mkdir("fonts")
        for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"):
            if not (folder / name).exists():
                shutil.copy(Path(matplotlib.get_data_path(), "fonts", "ttf", name), folder)
        os.environ["QT_QPA_FONTDIR"] = str(folder)
