"""Barriers, axle contacts and totals. Red has 3 vehicles, is 60 m long, and runs at 10 m/s on step 36."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stellwerk.guard import Position
from stellwerk.model.commands import DeclareEmpty, DeclareTrain, PowerOn, SetPoints, StopAll, WithdrawTrain
from stellwerk.model.events import (
    EdgesLost,
    LinkDown,
    LinkUp,
    Power,
    PowerRead,
    SensorsLost,
    SensorsRead,
    Started,
    TotalRead,
)
from stellwerk.model.stock import Placed, Span
from stellwerk.model.track import Lie
from tests.support.guarded import Guarded, station, with_counters, with_sensors

KINDS = ("vehicles", "axles", "totals")
THROW = SetPoints("W1", Lie.DIVERGING)
every_kind = pytest.mark.parametrize("kind", KINDS)


def counted(kind, *joints):
    return station(text=with_counters(kind, *joints))


def into_main(kind, vehicles, joints=("West.b", "Main.a")):
    """Red runs into Main and stops there. Its entry counts so many vehicles."""
    rig = counted(kind, *joints)
    rig.drive("Red", 36, "Main.b")
    rig.wait(11)
    if "West.b" in joints:
        rig.count("West.b", 3)
    rig.wait(3)
    if vehicles:
        rig.count("Main.a", vehicles)
    rig.wait(15)
    rig.drive("Red", 0)
    rig.wait(5)
    return rig


def astride(kind):
    """Red stands with one vehicle past the entry to Main."""
    rig = counted(kind, "Main.a")
    rig.drive("Red", 36, "Main.b")
    rig.wait(13.5)
    if kind != "totals":
        rig.count("Main.a", 1)
    rig.wait(2)
    rig.drive("Red", 0)
    rig.wait(0.5)
    if kind == "totals":
        rig.count("Main.a", 1)
    rig.wait(60)
    return rig


@every_kind
def test_a_full_count_frees_the_track_behind(kind):
    rig = into_main(kind, 3)
    assert rig.send(THROW) == [THROW]
    assert rig.codes == []


@every_kind
@pytest.mark.parametrize("vehicles", [0, 2, 4])
def test_any_other_count_keeps_it_occupied_until_it_is_declared_empty(kind, vehicles):
    rig = into_main(kind, vehicles)
    rig.send(DeclareEmpty(("East",)))
    assert rig.send(THROW) == []
    assert rig.codes[-1] == 19
    assert rig.stopped_at is None or vehicles == 4
    assert THROW in rig.send(DeclareEmpty(("W1",)))


@every_kind
def test_a_lost_wagon_may_be_anywhere_since_the_last_sensor_even_when_the_train_is_gone(kind):
    rig = into_main(kind, 2, joints=("Main.a",))
    rig.send(StopAll(), WithdrawTrain("Red", by_hand=True), PowerOn())
    rig.place("Blue", "Loop.a", 200)
    rig.send(SetPoints("W1", Lie.DIVERGING, forced=True))
    rig.throw(W1="diverging")
    assert not rig.drive("Blue", 36, "West.a")
    assert rig.codes == [22]
    rig.send(DeclareEmpty(("W1", "West")))
    assert rig.drive("Blue", 36, "West.a")


@every_kind
def test_a_short_count_that_stopped_nothing_ends_when_the_operator_lifts_the_stalled_train(kind):
    rig = into_main(kind, 1)
    assert rig.send(THROW) == []
    assert THROW in rig.send(WithdrawTrain("Red", by_hand=True))


def test_only_the_first_of_several_short_counts_outlasts_the_train():
    rig = counted("vehicles")
    rig.drive("Red", 36, "Main.b")
    for sensor, seconds in (("West.b", 11), ("Main.a", 2.5)):
        rig.wait(seconds)
        rig.count(sensor, 2)
    rig.wait(12)
    rig.send(StopAll(), WithdrawTrain("Red", by_hand=True), PowerOn())
    assert rig.send(THROW) == [THROW]
    rig.place("Blue", "Loop.a", 200)
    rig.throw(W1="diverging")
    assert not rig.drive("Blue", 36, "West.a")
    assert rig.codes == [21]


def test_an_early_edge_that_is_answered_by_a_stop_does_not_move_the_train():
    rig = counted("vehicles", "Main.a")
    rig.drive("Red", 36, "Main.b")
    rig.wait(10)
    rig.read(rig.order("Red", 0), StopAll(), **{"Main.a": True})
    rig.read(PowerOn(), **{"Main.a": False})
    assert rig.send(THROW) == [THROW]


@every_kind
def test_a_later_full_count_vouches_for_a_silent_sensor(kind):
    rig = counted(kind)
    rig.drive("Red", 36, "East.b")
    rig.wait(44)
    rig.count("Main.b", 3)
    assert rig.send(THROW) == [THROW]


@every_kind
def test_a_train_that_stops_astride_is_counted_on(kind):
    rig = astride(kind)
    assert rig.send(THROW) == []
    assert rig.drive("Red", 36, "Main.b")
    rig.wait(4)
    rig.count("Main.a", 2)
    rig.wait(1)
    assert THROW in (command for _, command in rig.sent)
    assert rig.codes == [19]


@pytest.mark.parametrize(("kind", "back", "codes"), [*((kind, 1, []) for kind in KINDS), ("axles", 0, [19])])
def test_a_train_that_reverses_astride_must_bring_back_what_has_passed(kind, back, codes):
    rig = astride(kind)
    assert rig.drive("Red", 36, "West.a", forward=False)
    rig.wait(2)
    if back:
        rig.count("Main.a", back)
    rig.wait(5)
    rig.send(THROW)
    assert rig.codes == codes


@every_kind
def test_a_train_declared_astride_is_reckoned_instead(kind):
    rig = counted(kind, "Main.a")
    red, track = rig.placed("Red", "West.b", 400, length=45), rig.layout.track
    over = (track.passage("W1", "toe", "straight"), track.blocks["Main"].towards("b"))
    spans = (Span(red.spans[0].passage, 390, 400), Span(over[0], 0, 25), Span(over[1], 0, 10))
    rig.send(DeclareTrain(Placed(red.train, spans)))
    rig.drive("Red", 36, "Main.b")
    rig.wait(3)
    rig.count("Main.a", 2)
    rig.wait(1)
    assert rig.send(THROW) == [THROW]
    assert rig.codes == []


@every_kind
def test_a_count_with_no_train_next_to_it_is_code_9_once(kind):
    rig = counted(kind)
    rig.count("Main.b", 3)
    assert [finding.audit()[:3] for finding in rig.guard.findings] == [bytes([4, 9, 2])]
    rig.send(PowerOn())
    assert not rig.drive("Red", 36, "Main.b")
    rig.send(DeclareEmpty(("Main", "W2")))
    assert rig.drive("Red", 36, "Main.b")


@every_kind
def test_a_count_next_to_a_standing_train_raises_no_alarm_but_bars_the_way(kind):
    rig = counted(kind)
    rig.count("West.b", 3)
    assert rig.codes == []
    assert not rig.drive("Red", 36, "Main.b")


def test_an_edge_at_the_end_of_the_authority_does_not_move_the_train():
    rig = counted("vehicles")
    rig.drive("Red", 36, "West.b")
    rig.wait(7.5)
    due = rig.guard.next_wake
    rig.pulse("West.b")
    assert (rig.guard.next_wake, rig.codes) == (due, [])


@pytest.mark.parametrize(
    ("kind", "seconds", "ago", "beyond"),
    [
        ("vehicles", 9, 0, 0),
        ("vehicles", 13, 0, 0),
        ("vehicles", 11, 0.2, 2),
        ("axles", 11.1, 0, 1),
        ("axles", 13, 0, 2),
    ],
)
def test_the_first_edge_puts_the_head_at_the_sensor(kind, seconds, ago, beyond):
    rig = counted(kind)
    rig.drive("Red", 36, "Main.b")
    left = rig.guard.next_wake - rig.now - 11
    rig.wait(seconds)
    rig.tell(SensorsRead((("West.b", True),), ago=ago))
    assert rig.guard.next_wake - rig.now == pytest.approx(left - beyond / 10, abs=0.01)


def test_points_are_occupied_until_the_body_has_followed_the_last_axle():
    rig = counted("axles", "Main.a")
    rig.drive("Red", 36, "Main.b")
    rig.wait(13.7)
    rig.count("Main.a", 3)
    assert rig.send(THROW) == []
    rig.wait(1)
    assert rig.sent[-1][1] == THROW


@pytest.mark.parametrize("seconds", [0.1, 17, 35])
def test_a_matching_total_is_believed_whenever_it_comes(seconds):
    rig = counted("totals", "Main.a")
    rig.drive("Red", 36, "Main.b")
    rig.wait(seconds)
    rig.count("Main.a", 3)
    assert rig.guard.next_wake - rig.now == pytest.approx(20.8, abs=0.6)
    assert rig.send(THROW) == [THROW]


@pytest.mark.parametrize(
    ("event", "code"),
    [
        (TotalRead("West.b", 0), 1),
        (TotalRead("West.b", "12"), 1),
        (TotalRead("East", 12), 1),
        (TotalRead("Elsewhere", 12), 11),
    ],
)
def test_a_total_that_makes_no_sense(event, code):
    rig = station(text=with_counters("totals", "West.b", text=with_sensors("East")))
    assert rig.tell(event) == [StopAll()]
    assert rig.codes == [code]


def test_a_total_that_is_not_worked_off():
    rig = counted("totals")
    rig.guard.observe(TotalRead("West.b", 12, time=rig.now))
    assert rig.guard.review(rig.now, []) == [StopAll()]
    assert rig.codes == [10]


@pytest.mark.parametrize("outage", [SensorsLost(("Main.b",)), LinkDown("silent", ("Main.b",))])
def test_the_first_reading_after_an_outage_is_a_level(outage):
    rig = counted("vehicles")
    rig.tell(outage)
    rig.read(**{"Main.b": True})
    assert rig.codes == []
    assert not rig.drive("Red", 36, "Main.b")
    assert "something stands at" in rig.guard.findings[0].message
    rig.read(**{"Main.b": False})
    assert rig.drive("Red", 36, "Main.b")


def test_lost_edges_with_no_train_about_put_both_sides_in_doubt():
    rig = counted("vehicles")
    rig.tell(EdgesLost("Main.b"))
    rig.read(**{"Main.b": False})
    assert not rig.drive("Red", 36, "Main.b")
    assert not rig.send(SetPoints("W2", Lie.DIVERGING))
    assert rig.codes == [21, 19]


def test_lost_edges_under_a_train_end_its_count():
    rig = astride("vehicles")
    rig.tell(EdgesLost("Main.a"))
    rig.read(**{"Main.a": True})
    rig.drive("Red", 36, "Main.b")
    rig.wait(4.5)
    rig.read(**{"Main.a": False})
    assert rig.send(THROW) == [THROW]
    assert rig.codes == []


@every_kind
def test_counting_goes_on_while_the_station_is_silent(kind):
    rig = counted(kind)
    rig.drive("Red", 36, "Main.b")
    rig.tell(LinkDown("silent"))
    rig.wait(20)
    rig.count("West.b", 3)
    rig.count("Main.a", 3)
    rig.tell(LinkUp())
    rig.tell(PowerRead(Power.CUT))
    rig.send(SetPoints("W9", Lie.STRAIGHT))
    assert [finding.positions for finding in rig.guard.findings] == [(Position("Red", "Main", 2),)]


def test_track_that_was_in_doubt_before_a_restart_still_is():
    rig = Guarded(with_counters("vehicles"))
    rig.tell(Started((), suspect=("W1", "Gone")))
    assert rig.send(THROW) == []
    assert rig.send(DeclareEmpty(("W1",))) == [DeclareEmpty(("W1",)), THROW]


def test_wagons_that_are_pushed_over_a_barrier_are_not_taken_for_the_head():
    rig = counted("vehicles", "Main.b")
    rig.place("Red", "Main.b", 285)
    rig.place("Wagons", "Main.b", 299, length=10, vehicles=1)
    assert rig.drive("Red", 4, "East.b")
    rig.wait(4)
    rig.read(**{"Main.b": True})
    assert rig.codes == []


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.integers(1, 8), min_size=1, max_size=4))
def test_the_points_are_freed_just_when_part_totals_add_up(parts):
    rig = counted("totals", "Main.a")
    for part in parts:
        rig.drive("Red", 36, "Main.b")
        rig.wait(1 if rig.now > 15 else 14)
        rig.drive("Red", 0)
        rig.tell(TotalRead("Main.a", part))
    rig.drive("Red", 36, "Main.b")
    rig.wait(12)
    assert (THROW in rig.send(THROW)) == (sum(parts) == 12)
