import re
import signal
import socket
import subprocess
import sys

import pytest
from click.testing import CliRunner

from stellwerk.cli import main
from tests.support.twin_rig import FORK, x_bus


@pytest.fixture
def layout(tmp_path):
    path = tmp_path / "fork.yaml"
    path.write_text(FORK + "trains:\n  A: {loco: V1, length: 60, at: West, facing: a}\n")
    return str(path)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_it_serves_a_client_prints_findings_and_ends_cleanly(layout, ending):
    command = [sys.executable, "-m", "stellwerk", "twin", layout, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as twin:
        try:
            port = int(re.search(r"127\.0\.0\.1:(\d+)", twin.stdout.readline())[1])
            wiring = twin.stdout.readline()
            assert 'points "W" dcc 1' in wiring and 'sensor "West" rbus [1, 1]' in wiring
            with socket.socket(type=socket.SOCK_DGRAM) as client:
                client.sendto(x_bus(0xE4, 0x13, 0, 1, 0xFF), ("127.0.0.1", port))
            assert 'overrun: "A" ran into the buffer stop at West.a' in twin.stdout.readline()
            twin.send_signal(ending)
            assert twin.communicate(timeout=30) == ("", "") and twin.returncode == 0
        finally:
            twin.kill()


def test_a_harsh_twin_leaves_some_questions_unanswered(layout):
    command = [sys.executable, "-m", "stellwerk", "twin", layout, "--port", "0", "--disturbance", "harsh"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as twin:
        try:
            port = int(re.search(r"127\.0\.0\.1:(\d+)", twin.stdout.readline())[1])
            with socket.socket(type=socket.SOCK_DGRAM) as client:
                client.settimeout(30)
                for turnout in range(100):
                    client.sendto(x_bus(0x43, 0, turnout), ("127.0.0.1", port))
                answered = [client.recv(99)[6] for _ in range(70)]
            assert answered == sorted(answered) != list(range(70))
        finally:
            twin.kill()


def test_an_unknown_disturbance_is_bad_input(layout):
    result = CliRunner().invoke(main, ["twin", layout, "--port", "0", "--disturbance", "wild"])
    assert result.exit_code == 2 and "harsh" in result.output


def test_a_port_in_use_is_bad_input(layout):
    with socket.socket(type=socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", 0))
        result = CliRunner().invoke(main, ["twin", layout, "--port", str(taken.getsockname()[1])])
    assert result.exit_code == 2 and "Choose another port" in result.output
