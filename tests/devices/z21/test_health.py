import pytest

from stellwerk.model.events import DeviceFault
from tests.support.z21_station import Bench, Station, dataset, yard

ON_CAN = ("rbus: [1, 1]", "can: [1, 3]")
ASPECTS = ("dcc: 9", "dcc: 9, aspects: {Hp 0: 0}")


def faults(events):
    return [event.cause for event in events if isinstance(event, DeviceFault)]


def test_the_status_describes_the_station():
    bench = Bench()
    assert bench.session.status.state == "connecting"
    status = bench.started().session.status
    assert (status.state, status.last_error) == ("up", None)
    assert dict(status.details) == {
        "Model": "Z21 (black)",
        "Firmware": "1.43",
        "Serial number": "1",
        "Lock": "none",
        "State": "normal",
        "Main track": "480 mA",
        "Programming track": "10 mA",
        "Track voltage": "18.0 V",
        "Supply voltage": "20.0 V",
        "Temperature": "35 °C",
    }
    bench.cut()
    bench.run(2)
    status = bench.session.status
    assert (status.state, status.details, status.inputs) == ("down", (), {})
    assert "no answer" in status.last_error


def test_trouble_is_put_in_words_even_without_a_broadcast():
    bench = Bench().started()
    bench.station.state, bench.station.extended_state = 0x01, 0x03
    bench.run(2.6)
    status = bench.session.status
    assert dict(status.details)["State"] == "emergency stop, too hot, supply voltage too low"
    assert "too hot" in status.last_error


def test_a_railcom_record_shows_how_well_a_loco_is_heard():
    bench = Bench().started()
    bench.hear(dataset(0x88, bytes.fromhex("d204 e8030000 0200 00 05 28 03 00")))
    assert ("RailCom of loco 1234", "1000 received, 2 errors") in bench.session.status.details


def test_a_locked_station_is_reported_once_with_the_cure_even_if_the_first_answer_is_lost():
    bench = Bench(Station(locked=True))
    bench.down = lambda datagram: [] if datagram[2] == 0x18 and bench.now < 0.2 else [0.002, 0.003]
    assert faults(bench.run(0.1)) == []
    assert bench.session.refusals is None
    (cause,) = faults(bench.run(5))
    assert "unlock code" in cause
    assert bench.session.refusals == [cause]


@pytest.mark.parametrize(
    ("wiring", "model", "firmware", "cure"),
    [
        (ON_CAN, 0x203, 0x143, "no CAN bus"),
        (ON_CAN, 0x204, 0x143, "no CAN bus"),
        (ON_CAN, 0x201, 0x129, "need firmware 1.30"),
        (ASPECTS, 0x203, 0x133, "need firmware 1.40"),
        (ON_CAN, 0x211, 0x130, None),
        (ASPECTS, 0x203, 0x140, None),
        (ON_CAN, 0x999, 0x100, None),
    ],
)
def test_a_station_that_lacks_what_the_layout_needs_is_refused(wiring, model, firmware, cure):
    bench = Bench(layout=yard(wiring))
    bench.station.model, bench.station.firmware = model, firmware
    assert [cure in cause for cause in faults(bench.run(5))] == ([True] if cure else [])


def test_a_station_that_does_not_say_what_it_is_passes():
    assert Bench(Station(ignores=[0x18, 0x1A]), yard(ON_CAN)).started().session.refusals == []
