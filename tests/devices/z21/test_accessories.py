import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stellwerk.model.commands import PulseUncoupler, SetPoints, SetSignal
from stellwerk.model.events import LinkDown, PointsFailed, PointsRead
from stellwerk.model.track import Lie
from tests.support.z21_station import SWITCH, Bench, Station, dataset, untimed, x_bus, yard

STRAIGHT, DIVERGING = Lie
LAYOUT = yard()
W1_STRAIGHT_ON = x_bus(0x53, 0, 4, 0x89)


def switched(bench):
    """(ms since the first, wire address, code) of each accessory command."""
    requests = bench.requests(SWITCH)
    return [(round((time - requests[0][0]) * 1000), message[2], message[3]) for time, message in requests]


def activated(bench):
    return [(address, code & 1) for _, address, code in switched(bench) if code & 8]


@pytest.mark.parametrize("broadcasts", [True, False])
def test_points_are_pulsed_one_after_the_other(broadcasts):
    bench = Bench(Station(broadcasts=broadcasts)).started()
    bench.command(SetPoints("W1", STRAIGHT), SetPoints("W2", STRAIGHT))
    assert untimed(bench.run(0.01)) == [PointsRead("W1", STRAIGHT)]
    assert not bench.session.settled
    assert untimed(bench.run(3)) == [PointsRead("W2", STRAIGHT)]
    assert switched(bench) == [
        *[(0, 4, 0x89), (100, 4, 0x81), (120, 4, 0x81), (140, 4, 0x81)],
        *[(160, 5, 0x88), (260, 5, 0x80), (280, 5, 0x80), (300, 5, 0x80)],
    ]
    assert bench.session.settled


def test_a_newer_command_replaces_a_queued_one_and_a_signal_to_stop_goes_first():
    bench = Bench().started()
    bench.command(SetPoints("W2", DIVERGING), SetPoints("W1", STRAIGHT), SetSignal("N1", True))
    bench.command(SetPoints("W1", DIVERGING), SetSignal("N1", False))
    assert untimed(bench.run(3)) == [PointsRead("W2", DIVERGING), PointsRead("W1", DIVERGING)]
    assert activated(bench) == [(5, 1), (8, 0), (4, 0)]


def test_an_uncoupler_is_on_for_half_a_second_and_is_never_tried_again():
    bench = Bench(Station(ignores=[SWITCH])).started()
    bench.command(PulseUncoupler("U1"))
    assert bench.run(3) == []
    assert switched(bench) == [(0, 11, 0x89), (500, 11, 0x81), (520, 11, 0x81), (540, 11, 0x81)]


def test_the_stations_memory_does_not_confirm_a_lost_activate():
    bench = Bench().started()
    bench.station.memory[4] = 2
    bench.up = lambda datagram: [] if W1_STRAIGHT_ON in datagram else [0.002]
    bench.command(SetPoints("W1", STRAIGHT))
    assert untimed(bench.run(5)) == [PointsFailed("W1")]
    assert activated(bench) == [(4, 1)] * 10


def test_an_answer_that_comes_after_the_pulse_still_confirms():
    bench = Bench().started()
    bench.mend(delay=0.15)
    bench.command(SetPoints("W1", STRAIGHT))
    assert untimed(bench.run(3)) == [PointsRead("W1", STRAIGHT)]
    assert activated(bench) == [(4, 1)]


def test_a_station_that_says_nothing_of_accessories_fails_the_points_and_settles():
    bench = Bench(Station(broadcasts=False, ignores=[b"\x43"])).started()
    bench.command(SetPoints("W1", STRAIGHT))
    assert untimed(bench.run(6)) == [PointsFailed("W1")]
    assert bench.session.settled


def test_our_late_echoes_are_no_news():
    bench = Bench().started()
    bench.down = lambda datagram: [0.002, 0.7]
    bench.command(SetPoints("W1", STRAIGHT))
    events = bench.run(0.05)
    bench.command(SetPoints("W1", DIVERGING))
    assert untimed(events + bench.run(4)) == [PointsRead("W1", STRAIGHT), PointsRead("W1", DIVERGING)]


def test_somebody_elses_command_is_reported_once():
    bench = Bench().started()
    for address in (5, 8, 99):
        bench.station.switch(address, 1)
        bench.station.switch(address, 1, active=False)
    assert untimed(bench.run(2)) == [PointsRead("W2", DIVERGING)]


def test_somebody_who_restores_our_previous_lie_is_noticed():
    bench = Bench().started()
    for lie in Lie:
        bench.command(SetPoints("W1", lie))
        bench.run(0.2)
    bench.station.switch(4, 1)
    assert untimed(bench.run(1)) == [PointsRead("W1", STRAIGHT)]


@pytest.mark.parametrize("outage", [0.4, 30])
def test_a_coil_left_on_by_a_lost_link_goes_off_when_it_is_back(outage):
    bench = Bench().started()
    bench.command(SetPoints("W1", STRAIGHT))
    bench.run(0.05)
    bench.cut()
    bench.run(outage)
    assert bench.station.coils_on == {(4, 1)}
    assert not bench.session.settled
    bench.mend()
    bench.run(0.26)
    assert bench.station.coils_on == set()
    assert bench.session.settled


def test_a_command_dropped_with_the_link_leaves_no_event_behind():
    bench = Bench().started()
    bench.command(SetPoints("W1", DIVERGING))
    bench.run(2)
    bench.cut()
    bench.command(SetPoints("W1", STRAIGHT))
    assert [type(event) for event in bench.run(3)] == [LinkDown]
    bench.mend()
    assert not [event for event in bench.run(3) if isinstance(event, PointsRead | PointsFailed)]


def test_closing_frees_the_coil_and_logs_off():
    bench = Bench().started()
    bench.command(SetPoints("W1", STRAIGHT))
    bench.session.close(bench.now)
    bench.command(SetPoints("W2", STRAIGHT))
    assert bench.run(5) == []
    assert bench.sent[-1][1] == x_bus(0x53, 0, 4, 0x81) + dataset(0x30)
    assert bench.session.next_wake() is None


def test_an_answer_about_one_output_does_not_vouch_for_the_others_deactivate():
    bench = Bench().started()
    bench.command(SetPoints("W1", STRAIGHT))
    bench.run(0.05)
    bench.command(SetPoints("W1", DIVERGING))
    bench.up = lambda datagram: []
    bench.run(0.15)
    bench.mend()
    bench.run(3)
    assert bench.station.coils_on == set()


def test_the_offset_is_added_to_every_number():
    bench = Bench(layout=yard(("127.0.0.1", "127.0.0.1, offset: 4"))).started()
    bench.command(SetPoints("W1", STRAIGHT), SetSignal("N1", True), PulseUncoupler("U1"))
    assert untimed(bench.run(3)) == [PointsRead("W1", STRAIGHT)]
    assert activated(bench) == [(8, 1), (12, 1), (15, 1)]


def test_drives_on_other_devices_are_left_alone():
    bench = Bench(layout=yard(("dcc: 5", "relay: 1"), ("hardware: {", "hardware: {relays: {}, "))).started()
    bench.command(SetPoints("W1", STRAIGHT))
    assert bench.run(6) == switched(bench) == []


COMMANDS = st.builds(SetPoints, st.sampled_from(["W1", "W2"]), st.sampled_from(Lie))


@settings(derandomize=True, deadline=None, max_examples=80)
@given(st.integers(), st.lists(st.tuples(COMMANDS, st.integers(0, 60)), min_size=1, max_size=10))
def test_on_a_lossy_link_one_coil_is_on_at_most_and_every_confirmation_is_true(seed, commands):
    chance = random.Random(seed)
    bench = Bench(layout=LAYOUT).started()
    bench.up = bench.down = lambda datagram: [0.002] * (chance.random() > 0.25)
    for command, ticks in commands:
        bench.command(command)
        for _ in range(ticks):
            for event in bench.run(0.01):
                if isinstance(event, PointsRead):
                    address, straight = {"W1": (4, 1), "W2": (5, 0)}[event.points]
                    assert (bench.station.thrown[address] == straight) == (event.lie is STRAIGHT)
            assert len(bench.station.coils_on) <= 1
    bench.mend()
    bench.run(3)
    assert bench.station.coils_on == set()
    assert bench.session.settled
