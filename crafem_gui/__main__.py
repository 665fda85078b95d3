"""The entry point: `crafem` and `python -m crafem_gui`."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence

from crafem_gui.cli.terminal import tell

_INTERRUPTED = 130


def main(words: Sequence[str] | None = None) -> int:
    if words is None:
        tune_process()
    try:
        # Imported here, so that Ctrl-C gives no traceback while the libraries load.
        from crafem_gui.app import complain, launch
        from crafem_gui.cli.commands import carry_out

        return carry_out(sys.argv[1:] if words is None else words, launch, complain)
    except KeyboardInterrupt:
        tell("crafem: Interrupted.")
        return _INTERRUPTED


def tune_process() -> None:
    """Choose settings that suit the program, and that a library must not impose on its caller."""
    # Our own threads fill the cores. Those of OpenBLAS would spin beside them, and on a busy
    # computer they make a tiny LU factorisation ten times slower.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Python would search the libraries for cycles hundreds of times while they load, and again
    # before it exits.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


if __name__ == "__main__":
    raise SystemExit(main())
