"""Installs into a folder of its own, with the dependencies that are already there and no network."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("hatchling", reason="`make test` installs the build backend")

ROOT = Path(__file__).parents[2]
SOURCES = ("stellwerk", "layouts", "resources", "pyproject.toml", "README.md", "LICENSE", ".gitignore")
OFFLINE = ("--quiet", "--no-deps", "--no-build-isolation", "--no-index", "--no-cache-dir")

OPEN_THE_DESK = """
import json
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QAbstractButton, QApplication
from stellwerk.cli import main
from stellwerk.files.shipped import RESOURCES

def look():
    for window in app.topLevelWidgets():
        if window.isVisible() and "Stellwerk" in window.windowTitle():
            timer.stop()
            icons = [window.windowIcon(), *(b.icon() for b in window.findChildren(QAbstractButton))]
            drawn = [not icon.pixmap(16).isNull() for icon in icons if not icon.isNull()]
            print(json.dumps({"resources": str(RESOURCES), "drawn": drawn}))
            window.close()

app = QApplication([])
timer = QTimer(interval=50, timeout=look)
timer.start()
main(["desk"])
"""


def call(*command, cwd, **environment):
    done = subprocess.run(
        command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True, timeout=150
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def as_wheel(source):
    call(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--wheel-dir", "dist", ".", cwd=source)
    return next(source.glob("dist/stellwerk-*-py3-none-any.whl"))


def as_git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    author = ("-c", "user.name=test", "-c", "user.email=test@localhost")
    for arguments in (["init"], ["add", "."], [*author, "commit", "--message", "All"]):
        call("git", *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.fixture
def source(tmp_path, monkeypatch):
    for name in ("GIT_DIR", "GIT_INDEX_FILE", "GIT_WORK_TREE"):  # set inside a git hook
        monkeypatch.delenv(name, raising=False)
    folder = tmp_path / "source"
    folder.mkdir()
    for name in SOURCES:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, folder / name)
    return folder


def files_in(folder):
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("packed", [as_wheel, as_git_url])
def test_the_installed_program_runs_the_demo_and_opens_the_desk(packed, source, tmp_path):
    site = tmp_path / "site"
    call(sys.executable, "-m", "pip", "install", *OFFLINE, "--target", site, packed(source), cwd=tmp_path)
    for name in ("layouts", "resources"):
        assert files_in(site / "stellwerk" / name) == files_in(source / name)
    shutil.rmtree(source)
    outside = {"cwd": tmp_path, "PYTHONPATH": str(site)}

    report = json.loads(call(site / "bin" / "stellwerk", "run", "demo", "--json", **outside))
    assert {move["result"] for move in report["moves"]} == {"arrived"}

    desk = json.loads(call(sys.executable, "-c", OPEN_THE_DESK, **outside))
    assert Path(desk["resources"]) == (site / "stellwerk" / "resources").resolve()
    assert len(desk["drawn"]) > 5 and all(desk["drawn"])
