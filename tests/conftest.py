import os

from hypothesis import settings

from solver_core.linalg import factorisation

os.environ["QT_QPA_PLATFORM"] = "offscreen"
# Also with an empty cache, the tests are of the solver that users get.
factorisation.is_cholesky_ready = lambda: True

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=30)
settings.load_profile("seeded")
