"""Build the wheel, install it outside the checkout, and use it from there."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
OPEN_THE_WINDOW = """
import sys, time
from pathlib import Path
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication, QTextBrowser
import crafem_gui, crafem_resources, solver_core
from crafem_gui.window import MainWindow

for package in (crafem_gui, crafem_resources, solver_core):
    assert Path(sys.argv[1]) in Path(package.__file__).parents, package
application = QApplication([])
window = MainWindow(QSettings("settings.ini", QSettings.Format.IniFormat), Path("state"))
window.bench.files.start(None)
window.show()
deadline = time.monotonic() + 120
while window.bench.runner.level is None or not window.is_settled:
    assert time.monotonic() < deadline, "the example does not open"
    application.processEvents()
    time.sleep(0.01)
assert not window.windowIcon().isNull()
window.bench.commands.run("help.manual")
browser = window.findChild(QTextBrowser)
browser.setSource("window.md")
assert "Space" in browser.toPlainText()
window.close()
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        site = folder / "site"
        environment = os.environ | {"PYTHONPATH": str(site), "QT_QPA_PLATFORM": "offscreen"}

        def python(*arguments: str | Path) -> None:
            subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, check=True)

        python("-m", "build", "--quiet", "--outdir", folder, ROOT)
        wheel = next(folder.glob("*.whl"))
        python("-m", "pip", "install", "--quiet", "--no-deps", "--target", site, wheel)
        names = {path.name for path in site.iterdir() if path.suffix != ".dist-info"}
        assert names == {"bin", "crafem_gui", "crafem_resources", "solver_core"}, names
        for source, installed in (
            ("solver_core", "solver_core"),
            ("crafem_gui", "crafem_gui"),
            ("resources", "crafem_resources"),
            ("docs", "crafem_resources/manual"),
        ):
            for path in (ROOT / source).rglob("*.*"):
                copy = site / installed / path.relative_to(ROOT / source)
                assert copy.exists() or "__pycache__" in path.parts, f"The wheel lacks {path}."
        run = "run", "--example", "l-shape", "--max-levels", "3", "--export-plot", "plot.pdf"
        python(site / "bin" / "crafem", *run)
        assert (folder / "plot.pdf").read_bytes().startswith(b"%PDF")
        python("-c", OPEN_THE_WINDOW, site)
    print("The wheel works.")


if __name__ == "__main__":
    main()
