"""Silent sensors, a cut supply, start/stop locos, relay points, and trains placed only roughly."""

import pytest

from stellwerk.model.commands import DeclareLie, DeclareTrain, PowerOn, SetPoints, StopAll
from stellwerk.model.events import LinkDown, PointsFailed, Power, PowerRead, SensorsLost
from stellwerk.model.track import Lie
from tests.support.guarded import RELAYS, STATION, Guarded, station, with_counters, with_sensors

START_STOP = STATION.replace("{address: 1, max_speed: 126}", "{address: 1, max_speed: 36, station: mqtt}")


@pytest.mark.parametrize(("text", "sensor"), [(None, "W2"), (with_counters("totals"), "East.a")])
@pytest.mark.parametrize("outage", [SensorsLost, lambda sensors: LinkDown("silent", sensors)])
def test_only_the_track_of_a_silent_sensor_is_barred_until_it_is_read_again(text, sensor, outage):
    rig = station(text=text)
    rig.tell(outage((sensor,)))
    assert not rig.drive("Red", 36, "East.b")
    assert rig.drive("Red", 36, "Main.b")
    throw = SetPoints("W2", Lie.DIVERGING)
    assert rig.send(throw) == []
    assert rig.codes == [22, 19]
    assert rig.read(**{sensor: False}) == [throw]


def test_a_train_that_runs_on_towards_a_silent_sensor_is_stopped():
    rig = station()
    rig.drive("Red", 36, "Main.b")
    rig.tell(SensorsLost(("Main",)))
    rig.wait(1)
    assert rig.codes == [32, 2]


def test_a_detector_that_comes_back_under_a_running_train_does_not_set_it_back():
    rig = station("West", "Main")
    rig.drive("Red", 36, "Main.b")
    due = rig.guard.next_wake
    rig.wait(20)
    rig.tell(SensorsLost(("Main",)))
    rig.read(Main=True)
    assert (rig.guard.next_wake, rig.codes) == (pytest.approx(due), [])


def test_with_the_supply_cut_trains_stand_and_detectors_free_nothing():
    rig = station()
    rig.read(W1=True)
    rig.drive("Red", 9, "West.b")
    rig.tell(PowerRead(Power.CUT))
    rig.read(West=False, W1=False)
    rig.wait(600)
    assert rig.send(SetPoints("W1", Lie.DIVERGING)) == []
    assert rig.codes == [19]


def test_a_ghost_just_after_a_short_hold_time_is_code_9():
    rig = Guarded(with_sensors("West", "East") + "settings: {hold_time: 0.1}\n", powered=False)
    rig.tell(PowerRead(Power.ON))
    rig.read(West=False, East=False)
    rig.wait(0.15)
    assert rig.read(East=True) == [StopAll()]
    assert rig.codes == [9]


@pytest.mark.parametrize(("seconds", "codes"), [(10, []), (11, [34, 2])])
def test_a_start_stop_loco_keeps_its_speed_up_to_the_margin_and_is_stopped_inside_it(seconds, codes):
    rig = station(text=START_STOP)
    started = rig.now
    assert rig.drive("Red", 1, "West.b")
    rig.wait(seconds)
    assert rig.codes == codes
    assert (rig.stopped_at or started) - started < 10.9


def test_a_start_stop_loco_cannot_be_sent_backwards():
    rig = station(text=START_STOP)
    assert not rig.drive("Red", 1, "West.a", forward=False)
    assert rig.codes == [3]


def test_a_declared_lie_needs_no_throw():
    rig = Guarded()
    rig.place("Red", "West.b", 290)
    order = rig.order("Red", 36, "Main.b")
    assert rig.send(order) == []
    assert order in rig.send(DeclareLie("W1", Lie.STRAIGHT))
    assert rig.send(DeclareLie("West", Lie.STRAIGHT), PowerOn()) == [StopAll()]
    assert rig.codes == [23, 3]


@pytest.mark.parametrize("believed", [None, Lie.DIVERGING, Lie.STRAIGHT])
def test_a_relay_is_pulsed_only_if_the_partner_keeps_its_lie_under_a_train(believed):
    rig = station(text=with_sensors("East", text=RELAYS))
    rig.drive("Red", 36, "Main.b")
    rig.wait(13)
    rig.drive("Red", 0)
    rig.tell(PointsFailed("W1"), *([DeclareLie("W1", believed)] if believed else []))
    assert bool(rig.send(SetPoints("W2", Lie.DIVERGING))) == (believed is Lie.STRAIGHT)


@pytest.mark.parametrize(("seconds", "codes"), [(0.5, []), (33, []), (80, [32, 2])])
def test_a_train_that_may_be_anywhere_in_its_block_waits_for_its_next_detector(seconds, codes):
    rig = station("Main", "W2", "East")
    rig.send(DeclareTrain(rig.placed("Red", "Main.b", 290), adrift=True))
    rig.read(Main=True)
    assert rig.drive("Red", 36, "East.b")
    rig.wait(seconds)
    rig.read(W2=True)
    assert rig.codes == codes
