# For PyInstaller. A folder and not one file, which would unpack itself at every start.
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, copy_metadata

ROOT = Path(SPECPATH).parents[1]
# Commands and devices are imported by name, which no analysis finds.
files = sorted(path.relative_to(ROOT).with_suffix("") for path in (ROOT / "stellwerk").rglob("*.py"))
modules = [".".join(path.parts).removesuffix(".__init__") for path in files]

analysis = Analysis(
    ["launcher.py"],
    pathex=[str(ROOT)],
    hiddenimports=modules,
    datas=[
        *((ROOT / name, f"stellwerk/{name}") for name in ("layouts", "resources")),
        *copy_metadata("stellwerk"),
        *collect_data_files("reportlab", includes=["fonts/Vera.ttf", "fonts/VeraBd.ttf", "fonts/*vera-license*"]),
    ],
    excludes=["hypothesis", "mypy", "pytest", "setuptools", "tkinter", "PySide6.QtQml", "PySide6.QtQuick"],
)
program = EXE(PYZ(analysis.pure), analysis.scripts, name="stellwerk", exclude_binaries=True, upx=False)
COLLECT(program, analysis.binaries, analysis.datas, name="stellwerk", upx=False)
