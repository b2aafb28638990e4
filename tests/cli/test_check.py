"""``stellwerk check``, and with it what all commands share."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from stellwerk.cli import main
from tests.files.samples import LAYOUT, changed, layout

CHECK = [sys.executable, "-m", "stellwerk", "check"]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's special files")


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plan.yaml").write_text(LAYOUT, encoding="utf-8")
    return lambda *arguments: CliRunner().invoke(main, ["check", *arguments], catch_exceptions=False)


def test_json_is_one_value_with_the_counts_and_the_warnings(check):
    result = check("plan.yaml", "--json")
    counts = {"blocks": 5, "points": 1, "crossings": 1, "sensors": 4, "trains": 3}
    assert json.loads(result.stdout) == {"name": "Every key", **counts, "warnings": list(layout().warnings)}
    assert (result.exit_code, result.stderr) == (0, "")


def test_people_get_sentences(check):
    assert check("plan.yaml").stdout.splitlines() == [
        "Every key is in order. Blocks: 5, Points: 1, Crossings: 1, Sensors: 4, Trains: 3.",
        *(f"Warning: {warning}" for warning in layout().warnings),
    ]


def test_a_file_hides_the_shipped_layout_of_its_name_but_a_folder_does_not(check):
    Path("oval").mkdir()
    Path("plan.yaml").rename("demo")
    assert [json.loads(check(name, "--json").stdout)["name"] for name in ("oval", "demo")] == [
        "Oval",
        "Every key",
    ]


def test_a_broken_layout_gets_file_line_and_cause_and_status_2(check):
    Path("bad.yaml").write_text(changed(LAYOUT, "length: 400", "length: -4"), encoding="utf-8")
    result = check("bad.yaml", "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr == "bad.yaml, line 14: blocks > West > length must be more than 0.\n"


@pytest.mark.parametrize("name", ["missing.yaml", ".", "", "x" * 5000, "plan.yaml/x"], ids=lambda n: n[:12])
def test_what_is_no_file_gets_a_message_and_status_2(check, name):
    result = check(name)
    assert result.exit_code == 2 and "there is no such layout file" in result.stderr


@pytest.mark.parametrize(
    "command", ["", "desk", "check", "route", "routes", "profile", "run", "export", "import", "twin"]
)
def test_every_command_has_help(command):
    result = CliRunner().invoke(main, [*command.split(), "--help"], catch_exceptions=False)
    assert result.exit_code == 0 and result.stdout.startswith(f"Usage: stellwerk {command}")


def test_a_name_that_the_terminal_cannot_show_is_escaped(tmp_path):
    path = tmp_path / "plan.yaml"
    path.write_text(changed(LAYOUT, "Every key", "駅"), encoding="utf-8")
    shown = subprocess.check_output([*CHECK, path], env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert shown.startswith(b"\\u99c5 is in order.")


def test_a_closed_pipe_ends_it_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as pipe:
        assert subprocess.run([*CHECK, "demo"], stdout=pipe, stderr=subprocess.PIPE).stderr == b""


@linux_only
def test_a_full_disk_under_the_output_gets_a_message():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*CHECK, "demo"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "stellwerk: [Errno 28] No space left on device\n")


@linux_only
def test_ctrl_c_ends_it_quietly(tmp_path):
    fifo = tmp_path / "slow.yaml"
    os.mkfifo(fifo)
    with subprocess.Popen(
        [*CHECK, fifo],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as process:
        with fifo.open("w"):  # returns once the command has opened it too
            process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"", 130)
