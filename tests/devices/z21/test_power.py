import pytest

from stellwerk.model.commands import Drive, PowerOn, StopAll
from stellwerk.model.events import Power, PowerRead
from tests.support.z21_station import DRIVE, POWER_ON, STOP_ALL, Bench, Station, x_bus


def powers(events):
    return [event.power for event in events if isinstance(event, PowerRead)]


@pytest.mark.parametrize("broadcasts", [True, False])
def test_each_command_is_answered_once_even_if_nothing_changes(broadcasts):
    bench = Bench(Station(broadcasts=broadcasts)).started()
    for command, power in [(PowerOn(), Power.ON), *[(StopAll(), Power.STOPPED)] * 2, (PowerOn(), Power.ON)]:
        bench.command(command)
        assert powers(bench.run(1)) == [power]


def test_a_stop_all_is_repeated_until_it_lands_and_cancels_all_that_would_move():
    bench = Bench().started()
    bench.station.ignores = {STOP_ALL, POWER_ON, DRIVE}
    bench.command(PowerOn(), Drive(3, 128, 20, True), StopAll())
    assert bench.run(2) == []
    assert not bench.session.settled
    bench.station.ignores = set()
    assert powers(bench.run(0.26)) == [Power.STOPPED]
    assert len(bench.requests(POWER_ON)) == len(bench.requests(DRIVE)) == 1
    assert bench.session.settled


@pytest.mark.parametrize("delay", [0.001, 0.1, 0.4])
@pytest.mark.parametrize(("before", "command", "power"), [(1, PowerOn(), "on"), (0, StopAll(), "stopped")])
def test_the_reply_to_an_earlier_poll_is_no_news(before, command, power, delay):
    bench = Bench()
    bench.station.state = before
    bench.started().command(command)
    events = bench.run(delay)
    bench.hear(x_bus(0x62, 0x22, before))
    assert powers(events + bench.run(2)) == [power]


def test_a_stale_stop_does_not_confirm_a_lost_stop_all():
    bench = Bench().started()
    bench.command(StopAll())
    bench.run(1)
    bench.command(PowerOn())
    bench.up = lambda datagram: []
    bench.command(StopAll())
    bench.mend()
    bench.hear(x_bus(0x62, 0x22, 1))
    assert powers(bench.run(2)) == [Power.STOPPED]
    assert bench.station.state == 1


def test_the_late_echo_of_our_stop_all_is_no_fresh_stop():
    bench = Bench().started()
    bench.down = lambda datagram: [0.002, 0.2]
    bench.command(StopAll())
    events = bench.run(0.05)
    bench.command(PowerOn())
    assert powers(events + bench.run(2)) == [Power.STOPPED, Power.ON]


@pytest.mark.parametrize(("broadcasts", "within"), [(True, 0.01), (False, 1.0)])
def test_power_is_not_forced_into_a_short_circuit(broadcasts, within):
    bench = Bench(Station(broadcasts=broadcasts))
    bench.station.shorted, bench.station.state = True, 4
    bench.started().command(PowerOn())
    assert powers(bench.run(within)) == [Power.SHORT]
    bench.station.shorted = False
    assert bench.run(3) == []
    assert bench.station.state == 4


def test_a_stop_all_does_not_make_a_dead_track_read_as_powered():
    bench = Bench()
    bench.station.state = 2
    bench.started().command(StopAll())
    assert powers(bench.run(2)) == [Power.OFF]


@pytest.mark.parametrize(("broadcasts", "within"), [(True, 0.01), (False, 1.1)])
def test_changes_by_others_are_reported(broadcasts, within):
    bench = Bench(Station(broadcasts=broadcasts)).started()
    for state, power in [(1, "stopped"), (0, "on"), (4, "short"), (2, "off"), (0, "on")]:
        bench.station.set_power(state)
        assert powers(bench.run(within)) == [power]
