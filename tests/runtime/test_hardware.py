import signal
import socket

from click.testing import CliRunner

from stellwerk.cli import main
from tests.runtime.loopback import LINE, scenario_in, undisturbed
from tests.support.twin_rig import POWER_OFF, POWER_ON, x_bus


def test_stored_speeds_are_zeroed_before_the_power_comes_on_and_the_move_arrives(tmp_path):
    def attempt(bench):
        for datagram in (POWER_OFF, x_bus(0xE4, 0x13, 0, 1, 0x7F), x_bus(0xE4, 0x13, 0, 2, 0xFF)):
            bench.twin.receive(0, datagram, ("127.0.0.1", 0))
        bench.twin.receive(0, bytes.fromhex("04003000"), ("127.0.0.1", 0))
        bench.twin.take_outgoing()
        box = bench.run("move: Goods, to: Near")
        return bench.report(box) | {"status": box.returncode}

    report, bench = undisturbed(tmp_path, attempt)
    assert (report["status"], report["alarms"], report["moves"][0]["result"]) == (0, [], "arrived")
    assert [report[key] for key in ("collisions", "derailments", "overruns")] == [None] * 3
    assert report["moves"][0]["stop_error_mm"] is None and report["moves"][0]["departed"] >= 0.2
    assert [span.passage.element for span in bench.twin.spans("Goods")] == ["Near"]
    assert bench.twin.standing and not bench.twin.findings
    before_power = b"".join(bench.received).partition(POWER_ON)[0]
    assert all(x_bus(0xE4, 0x13, 0, address, 0x80) in before_power for address in (1, 2))


def test_sigterm_stops_the_train_and_still_reports(bench):
    box = bench.under_way()
    box.send_signal(signal.SIGTERM)
    report = bench.report(box)
    assert (box.returncode, report["moves"][0]["result"]) == (1, "unfinished")
    bench.twin.receive(bench.now(), POWER_ON, "someone")
    assert bench.twin.standing


def test_a_silent_z21_is_named_with_status_2(tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as silent:
        silent.bind(("127.0.0.1", 0))
        port = silent.getsockname()[1]
        scenario = scenario_in(tmp_path, f"{LINE}hardware:\n  z21: {{host: 127.0.0.1, port: {port}}}\n")
        result = CliRunner().invoke(main, ["run", str(scenario), "--hardware", "--json"])
    assert (result.exit_code, result.stdout) == (2, "")
    assert f"No z21 answers at 127.0.0.1:{port}" in result.stderr
