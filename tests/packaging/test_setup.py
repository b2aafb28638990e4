"""packaging/setup.sh, with programs that only record their calls in place of the system's."""

import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
TOOLS = ("sh", "sed", "grep", "tr", "cat", "cksum", "ls")


def calls(folder, target, *, broker_present=False, systemd=True):
    """It ends where it finds that the folder named for the virtual environment is none."""
    log, programs = folder / "calls", folder / "bin"
    programs.mkdir()
    for name in TOOLS:
        (programs / name).symlink_to(shutil.which(name))
    recorded = [
        "apt-get",
        "invoke-rc.d",
        "update-rc.d",
        *["systemctl"] * systemd,
        *["mosquitto"] * broker_present,
    ]
    scripts = {name: f'echo {name} "$@" >>"{log}"' for name in recorded}
    for name, script in (scripts | {"dpkg-query": ":", "python": ":", "id": "echo 0"}).items():
        (programs / name).write_text(f"#!/bin/sh\n{script}\n")
        (programs / name).chmod(0o755)
    environment = {"PATH": programs, "SBIN": programs, "PYTHON": "python", "VENV": programs}
    command = [programs / "sh", "packaging/setup.sh", target]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert "is no virtual environment" in done.stderr and "Going on without" not in done.stderr
    _, install, *rest = log.read_text().splitlines()
    return install.split(), rest


@pytest.mark.parametrize(
    ("systemd", "ending"),
    [
        (True, ["systemctl disable --now mosquitto"]),
        (False, ["invoke-rc.d mosquitto stop", "update-rc.d mosquitto disable"]),
    ],
)
def test_the_tests_get_a_broker_that_is_no_service(tmp_path, systemd, ending):
    packages, afterwards = calls(tmp_path, "dev", systemd=systemd)
    assert {"mosquitto", "openssl"} <= set(packages) and afterwards == ending


@pytest.mark.parametrize(("target", "present"), [("dev", True), ("run", False)])
def test_a_broker_that_is_there_or_not_needed_is_left_alone(tmp_path, target, present):
    packages, afterwards = calls(tmp_path, target, broker_present=present)
    assert "mosquitto" not in packages and afterwards == []
