"""`python -m crafem_gui` is `crafem`."""

from crafem_gui.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
