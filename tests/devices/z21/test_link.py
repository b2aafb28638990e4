import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stellwerk.model.commands import DeclareClear, Drive, PowerOn, SetPoints, SetSignal, StopAll
from stellwerk.model.events import (
    Garbled,
    LinkDown,
    LinkUp,
    Power,
    PowerRead,
    SensorsRead,
    StopConfirmed,
)
from stellwerk.model.track import Lie
from tests.support.z21_station import GET_LOCO, STATUS, Bench, Station, dataset, untimed, x_bus, yard

FRESH = [LinkUp(), PowerRead(Power.ON), SensorsRead((("SA", False), ("SB", False), ("SC", True)))]


@pytest.mark.parametrize("ignores", [(), (0x18, 0x51, 0x85, 0x10), (0x18, 0x51, STATUS)])
def test_start_up_reads_everything_once_and_needs_no_optional_answer(ignores):
    bench = Bench(Station(ignores=ignores))
    assert untimed(bench.run(0.01)) == FRESH
    assert bench.run(10) == []
    assert bench.station.flags == 0x10103
    assert bench.station.subscribed == [3, 1234]


def test_the_order_of_the_first_events_does_not_depend_on_that_of_the_replies():
    bench = Bench()
    bench.down = lambda datagram: [0.001 if datagram[2] == 0x80 else 0.1]
    assert untimed(bench.run(1)) == FRESH


def test_the_log_on_is_repeated_until_it_is_answered():
    bench = Bench()
    bench.cut()
    assert bench.run(1.95) == []
    assert [time for time, _ in bench.sent] == pytest.approx([0.1 * n for n in range(20)])
    bench.mend()
    assert untimed(bench.run(0.2)) == FRESH


def test_an_idle_link_costs_one_poll_every_half_second():
    bench = Bench().started()
    bench.run(30)
    bench.sent.clear()
    bench.command(DeclareClear("SA"), SetSignal("P1", True))
    bench.run(5)
    poll = dataset(0x51) + x_bus(*STATUS) + dataset(0x81, b"\0") + dataset(0x81, b"\1")
    assert [datagram.removesuffix(dataset(0x85)) for _, datagram in bench.sent] == [poll] * 10


def test_silence_ends_the_link_and_everything_is_read_again():
    bench = Bench().started()
    bench.hear(x_bus(0x62, 0x22, 0))
    bench.cut()
    (down,) = bench.run(5)
    assert isinstance(down, LinkDown)
    assert down.time == pytest.approx(2.01 + 1.23, abs=0.031)
    bench.mend()
    assert untimed(bench.run(0.3)) == FRESH


@pytest.mark.parametrize("flag_mask", [-1, 0x3])
def test_a_restart_is_noticed_before_its_blank_readings(flag_mask):
    bench = Bench(Station(flag_mask=flag_mask)).started()
    bench.command(Drive(3, 128, 40, True))
    bench.run(2)
    bench.station.reboot()
    assert untimed(bench.run(5)) == [LinkDown("the station has restarted"), *FRESH]
    assert bench.station.flags == 0x10103


def test_a_station_that_reads_no_flag_back_never_restarts_and_gets_its_flags_again():
    bench = Bench(Station(flag_mask=0)).started()
    bench.station.reboot()
    assert bench.run(5) == []
    assert bench.station.flags == 0x10103


def test_only_stops_wait_for_the_link():
    bench = Bench().started()
    bench.command(Drive(3, 128, 40, True))
    bench.run(0.1)
    bench.cut()
    bench.command(Drive(3, 128, 0, True), Drive(1234, 28, 9, True), SetPoints("W1", Lie.STRAIGHT), PowerOn())
    assert [type(event) for event in bench.run(3)] == [LinkDown]
    bench.command(StopAll(), SetSignal("N1", False))
    bench.command(PowerOn(), Drive(1234, 28, 5, True), SetPoints("W2", Lie.STRAIGHT))
    bench.run(20)
    assert not bench.session.settled
    bench.mend()
    events = untimed(bench.run(0.26))
    assert (bench.station.speeds, bench.station.state) == ({3: (4, 0x80)}, 1)
    events += untimed(bench.run(3))
    assert set(events) == {LinkUp(), PowerRead(Power.STOPPED), FRESH[2], StopConfirmed(3)}
    assert bench.station.thrown == {8: 0}
    assert bench.session.settled


def test_broadcasts_do_not_hide_that_the_station_no_longer_hears_us():
    bench = Bench().started()
    bench.up = lambda datagram: []
    events = []
    for _ in range(20):
        bench.hear(bench.station.rbus_report(0) + dataset(0x84, bytes(16)))
        events += bench.run(0.2)
    assert [type(event) for event in events] == [LinkDown]


def test_a_stall_of_our_own_is_not_taken_for_silence():
    bench = Bench().started()
    bench.now += 5
    assert bench.run(2) == []


def test_subscriptions_are_repeated_until_they_are_answered():
    bench = Bench(Station(ignores=[GET_LOCO]))
    bench.run(3)
    bench.station.ignores = set()
    bench.run(0.51)
    assert bench.station.subscribed == [3, 1234]


def test_polls_come_quickly_only_while_a_train_runs_and_after_a_loss():
    def polls(seconds):
        bench.sent.clear()
        assert [event for event in bench.run(seconds) if not isinstance(event, StopConfirmed)] == []
        return len(bench.requests(STATUS))

    bench = Bench().started()
    bench.command(Drive(3, 128, 40, True))
    assert polls(5) >= 49
    polls(30)
    assert polls(5) == 10
    bench.cut()
    polls(0.6)
    bench.mend()
    assert polls(5) >= 49
    bench.command(Drive(3, 128, 0, True))
    polls(2)
    assert polls(5) == 10


def test_rubbish_is_reported_and_is_no_sign_of_life():
    bench = Bench()
    bench.cut()
    bench.hear(b"hello")
    bench.hear(b"")
    assert [type(event) for event in bench.run(1)] == [Garbled, Garbled]


HEADERS = st.sampled_from([0x10, 0x18, 0x40, 0x51, 0x1A, 0x80, 0x84, 0x88, 0xA4, 0xC4])
X_HEADERS = st.sampled_from([0x43, 0x44, 0x61, 0x62, 0x81, 0xEF])
DATASETS = st.one_of(
    st.binary(max_size=40),
    st.builds(dataset, HEADERS, st.binary(max_size=20)),
    st.builds(lambda head, rest: x_bus(head, *rest), X_HEADERS, st.binary(max_size=12)),
    st.builds(lambda rest: x_bus(0xEF, 0, 3, *rest), st.binary(max_size=12)),
    st.builds(lambda rest: x_bus(0x43, 0, 4, *rest), st.binary(max_size=2)),
    st.builds(lambda rest: dataset(0xC4, [0, 0, 1, 0, 2, *rest]), st.binary(max_size=7)),
    st.builds(
        lambda kind, rest: dataset(0xA4, [kind, 16, 0, *rest]), st.integers(0, 18), st.binary(max_size=4)
    ),
)
LAYOUT = yard(("rbus: [1, 1]", "can: [1, 3]"), ("rbus: [2, 8]", "loconet: 17"))


@settings(derandomize=True, deadline=None, max_examples=80)
@given(st.lists(st.lists(DATASETS, max_size=3).map(b"".join), max_size=8))
def test_no_bytes_keep_a_later_stop_from_working(datagrams):
    bench = Bench(layout=LAYOUT).started()
    bench.command(Drive(3, 128, 40, True), SetPoints("W1", Lie.STRAIGHT))
    for datagram in datagrams:
        bench.hear(datagram)
        bench.run(0.03)
    assert set(bench.session.status.inputs.values()) <= {0, 1}
    bench.command(Drive(3, 128, 0, True))
    assert StopConfirmed(3) in untimed(bench.run(2))
    assert bench.station.speeds[3] == (4, 0x80)
    assert bench.session.settled
