"""The entry point: `crafem` and `python -m crafem_gui`."""

import sys
from collections.abc import Sequence

from crafem_gui.cli.terminal import tell

_INTERRUPTED = 130


def main(words: Sequence[str] | None = None) -> int:
    try:
        # Imported here, so that Ctrl-C gives no traceback while the libraries load.
        from crafem_gui.app import complain, launch
        from crafem_gui.cli.commands import carry_out

        return carry_out(sys.argv[1:] if words is None else words, launch, complain)
    except KeyboardInterrupt:
        tell("crafem: Interrupted.")
        return _INTERRUPTED


if __name__ == "__main__":
    raise SystemExit(main())
