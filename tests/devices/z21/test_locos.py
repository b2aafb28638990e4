import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stellwerk.model.commands import Drive, PowerOn, SetFunction, SetPoints, StopAll
from stellwerk.model.events import HandsetRead, Power, PowerRead, StopConfirmed
from stellwerk.model.track import Lie
from tests.support.z21_station import DRIVE, Bench, Station, split, untimed, x_bus, yard

LAYOUT = yard()


def drive(step, forward=True, address=3, emergency=False):
    return Drive(address, 128, step, forward, emergency=emergency)


def running(station=None, layout=LAYOUT):
    bench = Bench(station, layout).started()
    bench.command(drive(40))
    assert bench.run(2) == []
    return bench


def fleet(size):
    locos = "".join(f"  L{n}: {{address: {n}, max_speed: 100}}\n" for n in range(200, 200 + size))
    return yard(("locos:\n", "locos:\n" + locos))


def test_a_drive_goes_out_at_once_and_only_once_when_it_is_echoed():
    bench = running()
    bench.sent.clear()
    bench.command(drive(41))
    assert bench.sent == [(bench.now, x_bus(0xE4, 0x13, 0, 3, 0x80 + 42))]
    assert bench.run(2) == []
    assert len(bench.requests(DRIVE)) == 1


def test_only_the_latest_drive_is_repeated_and_it_backs_off():
    bench = Bench(Station(ignores=[DRIVE])).started()
    bench.command(drive(10), drive(20))
    bench.run(0.8)
    bench.station.ignores = set()
    assert bench.run(2) == []
    repeats = bench.requests(DRIVE)[2:]
    assert [time - 2.01 for time, _ in repeats] == pytest.approx([0.1, 0.25, 0.45, 0.7, 0.95])
    assert {message[-1] for _, message in repeats} == {0x80 + 21}


@pytest.mark.parametrize("broadcasts", [True, False])
def test_each_stop_is_confirmed_once_even_at_a_stand(broadcasts):
    bench = running(Station(broadcasts=broadcasts))
    for stop in (drive(0), drive(0), drive(0, emergency=True), drive(0, False), drive(0, address=77)):
        bench.command(stop)
        assert not bench.session.settled
        assert untimed(bench.run(0.15)) == [StopConfirmed(stop.address)]
        assert bench.session.settled


def test_a_stop_that_does_not_land_is_not_confirmed():
    bench = running()
    bench.station.ignores = {DRIVE}
    bench.command(drive(0))
    assert bench.run(5) == []


@pytest.mark.parametrize("broadcasts", [True, False])
@pytest.mark.parametrize(
    ("byte", "mode", "read"),
    [(0x80 + 91, 4, (90, True)), (41, 4, (40, False)), (0x9F, 2, (126, True))],
)
def test_a_handset_is_noticed_once_within_half_a_second(broadcasts, byte, mode, read):
    bench = running(Station(broadcasts=broadcasts))
    bench.station.drive(3, byte, mode)
    assert untimed(bench.run(0.5)) == [HandsetRead(3, *read)]
    assert bench.run(3) == []
    bench.command(drive(0))
    assert untimed(bench.run(3)) == [StopConfirmed(3)]


def test_a_stop_by_handset_is_noticed_although_we_drive_on():
    bench = running()
    bench.station.drive(3, 0x80)
    bench.run(0.02)
    bench.command(drive(41))
    assert untimed(bench.run(0.2)) == [HandsetRead(3, 0, True)]


def test_a_handset_that_picks_our_last_speed_is_noticed():
    bench = running()
    bench.command(drive(0))
    bench.run(0.05)
    bench.station.drive(3, 0x80 + 41)
    assert untimed(bench.run(0.3)) == [HandsetRead(3, 40, True)]


def test_no_handset_is_reported_before_our_first_command_nor_for_a_flip_at_a_stand():
    bench = Bench().started()
    bench.station.drive(3, 0x80 + 60)
    assert bench.run(1) == []
    bench.command(drive(0))
    assert untimed(bench.run(2)) == [StopConfirmed(3)]
    bench.station.drive(3, 0)
    assert bench.run(2) == []


def test_what_happened_while_the_link_was_down_is_no_handset():
    bench = running()
    bench.cut()
    bench.run(2)
    bench.station.drive(3, 0x80 + 90)
    bench.mend()
    assert not [event for event in bench.run(3) if isinstance(event, HandsetRead)]


def test_the_same_speed_in_another_step_mode_is_no_handset():
    bench = running()
    bench.station.drive(3, 0x86, mode=2)  # step 9 of 28
    assert bench.run(2) == []


@pytest.mark.parametrize("stop_zeroes", [True, False])
@pytest.mark.parametrize("ours", [True, False])
def test_a_stop_all_is_no_handset(stop_zeroes, ours):
    bench = running(Station(stop_zeroes=stop_zeroes))
    if ours:
        bench.command(StopAll())
    else:
        bench.station.stop_all()
    assert untimed(bench.run(2)) == [PowerRead(Power.STOPPED)]
    bench.command(PowerOn())
    assert untimed(bench.run(2)) == [PowerRead(Power.ON)]
    bench.station.ignores = {DRIVE}
    bench.command(drive(20))
    assert bench.run(1) == []


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.integers(), st.lists(st.tuples(st.integers(0, 5), st.floats(0.03, 0.8)), min_size=1, max_size=25))
def test_loss_duplicates_and_late_echoes_are_no_handset_and_the_last_command_lands(seed, moves):
    chance = random.Random(seed)
    bench = running()
    bench.up = lambda datagram: [0.002] * (chance.random() > 0.1)
    bench.down = lambda datagram: [0.002, chance.uniform(0, 0.3)][: chance.choice([0, 1, 1, 1, 1, 1, 2, 2])]
    events = []
    for step, pause in moves:
        bench.command(drive(step * 20 + 1))
        events += bench.run(pause)
    bench.mend()
    assert events + bench.run(2) == []
    assert bench.station.speeds[3] == (4, 0x80 + moves[-1][0] * 20 + 2)


def test_more_locos_than_subscriptions():
    bench = running(layout=fleet(40))
    bench.command(*(drive(0, address=address) for address in range(200, 240)))
    assert untimed(bench.run(0.01)) == [StopConfirmed(address) for address in range(200, 240)]
    bench.run(0.41)
    assert 3 in bench.station.subscribed
    bench.station.drive(201, 0x80 + 11)
    assert untimed(bench.run(22)) == [HandsetRead(201, 10, True)]


def test_a_loco_on_another_station_is_left_alone():
    layout = yard(("steps: 28", "station: dccex"), ("hardware: {", "hardware: {dccex: {port: COM3}, "))
    bench = Bench(layout=layout).started()
    bench.command(drive(9, address=1234), SetFunction(1234, 0, True), drive(0, address=1234))
    assert bench.run(2) == bench.requests(b"\xe4") == []
    assert bench.station.subscribed == [3]


@pytest.mark.parametrize("function", [0, 4, 5, 28, 31])
def test_a_function_is_repeated_until_it_shows(function):
    bench = Bench(Station(ignores=[b"\xe4\xf8"])).started()
    bench.command(SetFunction(3, function, True))
    bench.run(0.05)
    bench.station.ignores = set()
    bench.run(2)
    assert bench.station.functions == {3: 1 << function}
    assert len(bench.requests(b"\xe4\xf8")) == 2


def test_a_function_that_never_shows_is_given_up_and_none_is_toggled():
    bench = Bench(Station(ignores=[b"\xe4\xf8"])).started()
    bench.command(SetFunction(3, 30, True), SetFunction(3, 128, False))
    bench.run(5)
    assert [message[-1] for _, message in bench.requests(b"\xe4\xf8")] == [0x40 + 30] * 4


def test_the_panic_datagram_stops_all_that_may_move_and_frees_the_coil():
    bench = running()
    assert len(list(split(bench.session.panic()))) == 2
    bench.command(Drive(1234, 28, 9, False), SetPoints("W1", Lie.STRAIGHT))
    bench.run(0.05)
    bench.station.handle(bench.session.panic())
    assert bench.station.state == 1
    assert bench.station.speeds == {3: (4, 0x81), 1234: (2, 0x01)}
    assert bench.station.coils_on == set()


def test_a_loco_leaves_the_panic_datagram_only_when_its_stop_is_confirmed():
    bench = running()
    bench.command(drive(0))
    assert bench.session.panic() == x_bus(0x80) + x_bus(0xE4, 0x13, 0, 3, 0x81)
    bench.run(0.01)
    assert bench.session.panic() == x_bus(0x80)


def test_the_panic_datagram_never_outgrows_one_datagram():
    bench = running(layout=fleet(160))
    bench.command(*(drive(9, address=address) for address in range(200, 360)), SetPoints("W1", Lie.STRAIGHT))
    panic = bench.session.panic()
    assert 1462 < len(panic) <= 1472
    assert panic.endswith(x_bus(0x53, 0, 4, 0x81))
