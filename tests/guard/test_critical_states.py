"""The five-look rule, and the states that it watches."""

import pytest

from stellwerk.model.commands import DeclareTrain, PowerOn, StopAll, WithdrawTrain
from stellwerk.model.events import HandsetRead, PointsRead
from stellwerk.model.stock import Placed, Span, Train
from stellwerk.model.track import Lie
from tests.support.guarded import station


def run_until_stopped(rig, step, authority, **direction):
    """How far Red gets."""
    assert rig.drive("Red", step, authority, **direction)
    started = rig.now
    rig.wait(600)
    return (rig.stopped_at - started) * step / 3.6


def test_the_fifth_look_stops_everything():
    rig = station()
    rig.drive("Red", 60, "Main.b")
    rig.tell(PointsRead("W1", Lie.DIVERGING))
    first = rig.now
    rig.wait(1)
    assert [(f.code, f.critical_count, f.stops_everything) for f in rig.guard.findings] == [
        (34, 1, False),
        (2, 5, True),
    ]
    assert [list(f.audit()) for f in rig.guard.findings] == [[5, 34, 0, 1, 1, 0], [5, 2, 0, 5, 1, 0]]
    assert rig.stopped_at == pytest.approx(first + 0.2)
    assert rig.guard.next_wake is None


def test_other_events_are_no_looks_and_the_count_starts_again_when_the_state_is_gone():
    rig = station()
    rig.drive("Red", 60, "East.b")
    rig.place("Wagons", "East.b", 200)
    for _ in range(16):
        rig.wait(0.01)
        rig.send()
    rig.drive("Red", 25, "East.b")
    rig.tell(HandsetRead(1, 60, True))
    rig.wait(0.19)
    assert rig.codes == [32, 32]
    rig.wait(0.02)
    assert rig.codes == [32, 32, 2]


def test_the_guard_sleeps_until_a_train_can_become_critical():
    rig = station()
    assert rig.guard.next_wake is None
    rig.drive("Red", 36, "West.b")
    rig.wait(7.5)
    assert rig.wakes == 0
    rig.drive("Red", 0)
    assert rig.guard.next_wake is None


@pytest.mark.parametrize(
    ("authority", "forward", "room", "code"),
    [("West.b", True, 110, 34), ("West.a", False, 230, 32), ("W1.straight", True, 135, 33)],
)
def test_a_train_that_does_not_brake_is_stopped_inside_its_authority(authority, forward, room, code):
    rig = station()
    rig.place("Blue", "Main.b", 60)
    assert 0.75 * room - 10 < run_until_stopped(rig, 80, authority, forward=forward) < 0.75 * room - 5
    assert rig.codes == [code, 2]


@pytest.mark.parametrize(
    ("other", "step", "least", "most", "code"),
    [
        ("Wagons", 25, -25, -20, 32),
        ("Wagons", 10, 1, 4, 32),
        ("Blue", 25, -25, -20, 33),
        ("Blue", 3, -4, -3, 33),
    ],
)
def test_how_near_a_shunting_train_gets_to_vehicles(other, step, least, most, code):
    rig = station()
    rig.place(other, "West.a", 70)  # its nearer end is 40 m ahead of Red
    assert least < run_until_stopped(rig, step, "West.b") - 40 < most
    assert rig.codes == [code, 2]


def test_coupling_and_leaving_wagons_raise_no_objection():
    rig = station()
    rig.place("Wagons", "West.b", 390)
    for step, metres in ((25, 15), (10, 26)):
        assert rig.drive("Red", step, "West.b")
        rig.wait(metres * 3.6 / step)
    rig.drive("Red", 0)
    rig.send(WithdrawTrain("Wagons"), DeclareTrain(rig.placed("Red", "West.b", 390, length=120)))
    rig.send(DeclareTrain(rig.placed("Red", "West.b", 390)), DeclareTrain(rig.placed("Vans", "West.b", 330)))
    assert rig.drive("Red", 25, "Main.b")
    rig.wait(0.5)
    assert rig.drive("Red", 60, "Main.b")
    assert rig.codes == []


def test_a_shunting_movement_may_end_two_metres_short_of_its_authority():
    rig = station()
    for step, metres in ((25, 90), (10, 16), (2, 2)):
        assert rig.drive("Red", step, "West.b")
        rig.wait(metres * 3.6 / step)
    assert rig.codes == []


def test_wagons_that_reach_only_just_into_the_authority_can_be_coupled():
    rig = station()
    track = rig.layout.track
    spans = (
        Span(track.blocks["West"].towards("b"), 399.5, 400),
        Span(track.passage("W1", "toe", "straight"), 0, 20),
    )
    rig.send(DeclareTrain(Placed(Train("Van", (20.5,)), spans)))
    assert rig.drive("Red", 5, "West.b")
    rig.wait(109.75 * 3.6 / 5)
    assert rig.codes == []


def test_an_unidentified_vehicle_is_approached_at_coupling_speed_and_left_at_any():
    rig = station("West W1", "Main")
    rig.read(Main=True)
    assert rig.drive("Red", 10, "Main.b")
    rig.wait(250 * 0.36)
    assert rig.codes == []
    assert not rig.drive("Red", 11, "Main.b")
    rig.drive("Red", 0)
    rig.read(West=False)
    rig.wait(2)
    assert rig.drive("Red", 25, "West.a", forward=False)
    rig.drive("Red", 0)
    assert not rig.drive("Red", 25, "Main.b")


def test_a_lost_wagon_is_an_obstacle_to_the_next_train():
    rig = station("West", "Main", "East")
    rig.place("Blue", "Main.b", 290)
    rig.drive("Blue", 36, "East.b")
    rig.wait(3.5)
    rig.read(East=True)
    rig.wait(7)
    assert not rig.drive("Red", 40, "Main.b")
    assert rig.codes == [21]


def test_a_train_that_has_just_reached_a_detector_still_stands_on_the_track_behind():
    rig = station()
    rig.drive("Red", 36, "Main.b")
    rig.wait(11)
    rig.read(W1=True)
    rig.drive("Red", 0)
    assert rig.drive("Red", 1, "Main.b")
    rig.send(DeclareTrain(rig.placed("Blue", "West.b", 300)))
    assert not rig.drive("Blue", 40, "West.b")
    assert '"Red" is there' in rig.guard.findings[0].message


def test_a_handset_has_no_authority_beyond_the_block():
    rig = station()
    rig.tell(HandsetRead(1, 72, True))
    started = rig.now
    rig.wait(60)
    assert 73 < (rig.stopped_at - started) * 20 < 83


def test_speeds_that_the_station_resumes_are_watched():
    rig = station()
    rig.send(rig.order("Red", 72, "West.b"), StopAll())
    rig.wait(60)
    rig.send(PowerOn())
    rig.wait(3)
    assert rig.codes == []
    rig.wait(2)
    assert rig.codes == [34, 2]


def test_too_many_vehicles_stop_everything_once_until_the_block_is_within_its_limit():
    rig = station()
    for name, front in (("A", 100), ("B", 200), ("C", 290)):
        rig.place(name, "Loop.b", front)
    rig.wait(1)
    assert rig.codes == [35, 2]
    rig.send(PowerOn())
    rig.place("C", "Loop.b", 280)
    rig.wait(1)
    assert rig.codes == [35, 2]
    rig.send(WithdrawTrain("C"))
    rig.place("C", "Loop.b", 280)
    rig.wait(1)
    assert rig.codes == [35, 2, 35, 2]


def test_vehicles_count_as_they_enter():
    rig = station("West", "Main")
    rig.place("Wagons", "Loop.b", 290, vehicles=4)
    rig.throw(W1="diverging")
    assert run_until_stopped(rig, 18, "Loop.b") == pytest.approx(135 + 2 * 20 + 1, abs=0.1)
    assert rig.codes == [35, 2]
