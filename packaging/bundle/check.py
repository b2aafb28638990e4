"""Starts a copy of a bundle outside the source folder, with an empty environment: check.py ARCHIVE"""

import json
import socket
import sqlite3
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

PATIENCE = 240  # s
COMMANDS = sorted(
    path.stem.replace("_", "-")
    for path in (Path(__file__).parents[2] / "stellwerk" / "cli").glob("*.py")
    if "@click.command(" in path.read_text(encoding="utf-8")
)


def expect(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {what}")
    print(f"ok: {what}", flush=True)


def wait_for(condition: Callable[[], object]) -> bool:
    end = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > end:
            return False
        time.sleep(0.2)
    return True


@contextmanager
def started(*command: object, **options: Any) -> Iterator[subprocess.Popen[str]]:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(list(map(str, command)), **pipes, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


class Bundle:
    def __init__(self, folder: Path) -> None:
        self.folder, self.program = folder, folder / "stellwerk" / "stellwerk"

    def start(self, *arguments: object, errors: Any = None, **environment: str) -> Any:
        """HOME is all that it is given, so that it leaves nothing in the real one."""
        environment["HOME"] = str(self.folder)
        return started(self.program, *arguments, cwd=self.folder, env=environment, stderr=errors)

    def call(self, *arguments: object) -> str:
        with self.start(*arguments) as process:
            output = process.stdout.read()
            expect(process.wait(PATIENCE) == 0, " ".join(map(str, arguments)))
        return output


def check_commands(bundle: Bundle) -> None:
    listed = bundle.call("--help").split()
    expect(COMMANDS and all(name in listed for name in COMMANDS), "every command is listed")
    for name in COMMANDS:
        bundle.call(name, "--help")
    bundle.call("--version")
    moves = json.loads(bundle.call("run", "demo", "--journal", "demo.db", "--json"))["moves"]
    expect({move["result"] for move in moves} == {"arrived"}, "the demo's trains arrive")


def check_children(bundle: Bundle) -> None:
    for command, name, start in (("report", "a.pdf", b"%PDF"), ("export", "a.xlsx", b"PK")):
        bundle.call(
            "-P", "-m", "stellwerk", command, "--job", "--json", "--language=de", "-o", name, "demo.db"
        )
        expect((bundle.folder / name).read_bytes().startswith(start), f"a child process writes {name}")
    with socket.socket(type=socket.SOCK_DGRAM) as station:
        station.bind(("127.0.0.1", 0))
        station.settimeout(PATIENCE)
        config = json.dumps({"z21": {"host": "127.0.0.1", "port": station.getsockname()[1]}})
        with bundle.start("-P", "-m", "stellwerk.runtime.watchdog", config) as watchdog:
            expect(watchdog.stdout.readline() == "ready\n", "the watchdog starts")
            print(json.dumps(["panic", "z21", "070040002180a1"]), file=watchdog.stdin, flush=True)
            expect(station.recv(99), "it stops the trains once the heartbeat fails")


def check_desk(bundle: Bundle) -> None:
    def running() -> bool:
        for journal in (bundle.folder / "state" / "journals").glob("[!.]*.sqlite"):
            with closing(sqlite3.connect(f"{journal.as_uri()}?mode=ro", uri=True)) as database:
                return bool(database.execute("SELECT 1 FROM records WHERE code = 'move.entered'").fetchone())
        return False

    with started("Xvfb", "-displayfd", 1, "-nolisten", "tcp", "-screen", 0, "1366x768x24") as screen:
        assert screen.stdout
        display = f":{screen.stdout.readline().strip()}"
        with bundle.start(
            "desk", "--automatic", "--state=state", errors=subprocess.PIPE, DISPLAY=display
        ) as desk:
            expect(wait_for(lambda: desk.poll() is not None or running()), "the desk answers in time")
            windows = subprocess.run(["xwininfo", "-display", display, "-root", "-tree"], capture_output=True)
            desk.terminate()
            errors = desk.communicate(timeout=PATIENCE)[1]
            print(errors, end="", file=sys.stderr)
            expect(b'"Stellwerk ' in windows.stdout and running(), "its window is open, and its trains run")
            expect(desk.returncode == 0 and "Traceback" not in errors, "it closes cleanly")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        subprocess.run(["tar", "-xf", sys.argv[1], "-C", scratch], check=True)
        for check in (check_commands, check_children, check_desk):
            check(Bundle(Path(scratch)))
