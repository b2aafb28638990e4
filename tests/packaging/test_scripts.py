"""The desktop entry, and the Raspberry Pi's set-up against stand-ins for the system's commands."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

PACKAGING = Path(__file__).parents[2] / "packaging"
STAND_INS = {
    "id": '[ "$1" = -u ] && echo "${WHO:-0}" || echo pi $(cat "$ROOT/groups")',
    "getent": '[ "$1" = group ] || { [ "$2" = pi ] && echo pi:x:1000:1000::/home/pi:/bin/sh; }',
    "usermod": 'echo usermod "$@" >>"$ROOT/calls"; echo "$2" >>"$ROOT/groups"',
    "raspi-config": '[ "$2" = get_i2c ] || { echo raspi-config "$@" >>"$ROOT/calls"; exit; }\n'
    'grep -q do_i2c "$ROOT/calls"; echo $?',
    "runuser": '[ "$1 $2 $3" = "-u pi --" ] && shift 3 && exec "$@"',
    "stellwerk": '[ "$3" != broken ] || { echo "broken, line 1: no." >&2; exit 2; }',
}


def program(path, script=":"):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return path


def run(script, *arguments, **environment):
    command = ["sh", PACKAGING / script, *arguments]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)


def command_of(entry):
    if shutil.which("desktop-file-validate") or os.environ.get("CI"):
        verdict = subprocess.run(["desktop-file-validate", entry], capture_output=True, text=True)
        assert (verdict.returncode, verdict.stdout) == (0, "")
    return next(line[5:] for line in entry.read_text("utf-8").splitlines() if line.startswith("Exec="))


def test_the_entry_is_installed_with_its_icon_and_removed(tmp_path):
    assert command_of(PACKAGING / "stellwerk.desktop") == "stellwerk desk %f"
    data = tmp_path / "data"
    run("install-desktop.sh", program(tmp_path / 'my "$lab" 5%' / "stellwerk"), XDG_DATA_HOME=data)
    expected = rf'"{tmp_path}/my \\"\\$lab\\" 5%%/stellwerk" desk %f'
    assert command_of(data / "applications/stellwerk.desktop") == expected
    assert (data / "icons/hicolor/scalable/apps/stellwerk.svg").read_text().startswith("<svg")
    run("install-desktop.sh", "--remove", XDG_DATA_HOME=data)
    assert not [path for path in data.rglob("*") if path.is_file()]
    assert run("install-desktop.sh", tmp_path / "none", XDG_DATA_HOME=data).returncode == 2


@pytest.fixture
def pi(tmp_path):
    for name, script in STAND_INS.items():
        program(tmp_path / "bin" / name, script)
    (tmp_path / "groups").write_text("gpio\n")
    (tmp_path / "calls").touch()
    system = {"PATH": f"{tmp_path}/bin:{os.environ['PATH']}", "ROOT": tmp_path, "SUDO_USER": "pi"}
    named = "--program", tmp_path / "bin/stellwerk"
    return lambda *arguments, **more: run("raspberry-pi.sh", *named, *arguments, **system | more)


def test_the_pi_is_set_up_once(pi, tmp_path):
    entry = tmp_path / "home/pi/.config/autostart/stellwerk.desktop"
    (layout := tmp_path / "Labor Süd.yaml").touch()
    options = "--autostart", os.path.relpath(layout), "--hardware"
    assert "Restart the Pi" in pi(*options).stdout
    assert command_of(entry) == f'"{tmp_path}/bin/stellwerk" "desk" "--hardware" "--" "{layout}"'
    assert pi(*options).stdout == pi().stdout == "All is already in place.\n" and entry.exists()
    calls = ["usermod -aG i2c pi", "usermod -aG dialout pi", "raspi-config nonint do_i2c 0"]
    assert (tmp_path / "calls").read_text().splitlines() == calls

    pi("--autostart", "oval")
    assert command_of(entry).endswith('"desk" "--" "oval"')
    pi("--no-autostart")
    assert not entry.exists()


@pytest.mark.parametrize(
    ("arguments", "environment", "cause"),
    [
        ([], {"WHO": "1000"}, "This needs root."),
        ([], {"SUDO_USER": ""}, "Name the account"),
        (["--user", "nobody"], {}, "There is no account nobody."),
        (["--autostart"], {}, "--autostart needs a value."),
        (["--autostart", "broken"], {}, "broken, line 1: no."),
        (["--hardware"], {}, "--hardware goes with --autostart."),
    ],
)
def test_a_mistake_changes_nothing_on_the_pi(pi, tmp_path, arguments, environment, cause):
    done = pi(*arguments, **environment)
    assert done.returncode == 2 and cause in done.stderr
    assert not (tmp_path / "calls").read_text() and not (tmp_path / "home").exists()
