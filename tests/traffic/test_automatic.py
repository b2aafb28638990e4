"""Circuits, block working, track choice, priorities and the switches."""

import pytest

from stellwerk.box.view import Activity
from stellwerk.model import traffic_notes
from stellwerk.model.requests import (
    Cancel,
    EmergencyStop,
    HoldSignal,
    HoldTrain,
    LimitSpeed,
    PassThrough,
    Resume,
    StopDirection,
    SwitchAutomatic,
)
from stellwerk.model.units import from_kmh, to_kmh
from tests.support.circuits import Day, random_circuits
from tests.support.lines import Line, line

LONG = line("A:1 u v w x y z B:1", {"Up": ("A1", "b", "B A")})
BOTH_WAYS = line(
    "A:3 u v B:2 w x C:3 y z",
    {"Up": ("A1", "b", "B C A"), "Up 2": ("C1", "b", "A B C"), "Down": ("A2", "a", "C B A")},
    ring=True,
)


def speeds_until(lab, train, done):
    speeds = []
    lab.run_to(lambda: speeds.append(lab.train(train).speed) or done(), every=0.5)
    return speeds


def test_nothing_moves_until_the_master_switch_is_on():
    lab = Line(LONG)
    lab.wait(60)
    assert lab.train("Up").activity is Activity.STANDING and lab.duty("Up").next_place == "B"


def test_a_train_is_said_to_be_held_by_an_alarm_only_while_there_is_one():
    lab = Line(LONG, wait=False).automatic()
    assert lab.duty("Up").waits_for is None
    lab.run_to(lambda: lab.train("Up").speed)
    lab.fault("stall", train="Up")
    lab.run_to(lambda: lab.view().alarms)
    assert lab.waits_for("Up") == "Up is held by an alarm."


def test_a_train_reserves_just_far_enough_not_to_brake():
    lab, ahead = Line(LONG).automatic(), []
    hold = lambda: lab.box.core.plant.locks.holds["Up"]  # noqa: E731
    speeds = speeds_until(lab, "Up", lambda: ahead.append(len(hold().ahead)) or lab.head("Up") == "y")
    assert speeds == sorted(speeds) and to_kmh(speeds[-1]) == pytest.approx(80)
    assert max(ahead) == 2  # braking from 80 km/h takes 309 m


def test_it_dwells_for_its_time_and_reverses():
    lab = Line(LONG.replace('"dwell": 5', '"dwell": 42')).automatic(300)
    arrived, left = lab.told(traffic_notes.CALLS)[0], lab.told(traffic_notes.LEAVES)[1]
    assert left.details["at"] - arrived.details["at"] == pytest.approx(42, abs=0.01)
    assert lab.calls("Up") == ["B1", "A1"]


def test_it_waits_at_a_signal_and_starts_after_the_reaction_time():
    lab = Line(LONG + "signals: {S: {at: v.b}}\nsettings: {reaction_time: 4}\n")
    lab.request(HoldSignal("S", True))
    lab.automatic(120)
    assert lab.head("Up") == "v" and lab.waits_for("Up") == "Signal S is held at stop."
    lab.request(HoldSignal("S", False))
    lab.wait(3.9)
    assert "S" in lab.view().aspects and not lab.train("Up").speed
    lab.wait(0.3)
    assert lab.train("Up").speed


def test_it_picks_up_speed_when_a_signal_clears_in_front_of_it():
    lab = Line(LONG + "signals: {S: {at: w.b}}\n")
    lab.request(HoldSignal("S", True))
    lab.automatic().run_to(lambda: lab.head("Up") == "w" and lab.train("Up").speed < from_kmh(40))
    lab.request(HoldSignal("S", False))
    speeds = speeds_until(lab, "Up", lambda: lab.head("Up") == "y")
    assert min(speeds) > from_kmh(30) and speeds[-1] > from_kmh(60)


def test_a_speed_limit_holds_until_it_is_lifted():
    lab = Line(LONG)
    lab.request(LimitSpeed("Up", from_kmh(30)))
    assert max(speeds_until(lab.automatic(), "Up", lambda: lab.head("Up") == "v")) <= from_kmh(30)
    lab.request(LimitSpeed("Up", None))
    assert max(speeds_until(lab, "Up", lambda: lab.head("Up") == "y")) > from_kmh(70)


@pytest.mark.parametrize(
    ("keys", "track"),
    [
        ({"kind": "passenger"}, "B4"),
        ({"kind": "passenger", "length": 30}, "B2"),
        ({"kind": "passenger", "length": 30, "vehicles": 3}, "B4"),
    ],
)
def test_the_track_is_free_long_enough_allowed_and_has_a_platform(keys, track):
    platform = {"platform": [5, 45]}
    blocks = {"B2": {"length": 50, "max_vehicles": 2} | platform, "B3": platform, "B4": platform}
    trains = {"Up": ("A1", "b", "B A", keys), "Parked": ("B3", "b", "")}
    lab = Line(line("A:1 x B:4", trains, blocks=blocks)).automatic(90)
    assert lab.calls("Up") == [track]


@pytest.mark.parametrize("first", ["One", "Two"])
def test_the_higher_priority_gets_track_that_comes_free(first):
    trains = {
        name: (at, "b", "B A", {"priority": int(name == first)})
        for name, at in (("One", "A1"), ("Two", "A2"))
    }
    lab = Line(line("A:3 x B:3", trains | {"Slow": ("x", "b", "")})).automatic(10)
    lab.move("Slow", "B3")
    lab.wait(100)
    assert [note.train for note in lab.told(traffic_notes.LEAVES)][:1] == [first]


def test_a_train_of_low_priority_is_not_starved_by_a_stream_of_others():
    fast = {f"T{at}": (at, "b", "A B", {"priority": 100, "dwell": 0}) for at in ("A1", "A2", "B1", "y", "z")}
    plan = line(
        "A:3 u v w B:3 y z", fast | {"Slow": ("B2", "a", "A B")}, ring=True, blocks={"z": {"one_way": "b"}}
    )
    lab = Line(plan).automatic()
    lab.run_to(lambda: lab.calls("Slow"), limit=600, every=10)
    assert not lab.alarms


def test_a_single_line_is_entered_only_with_a_place_to_go():
    trains = {"Up": ("A1", "b", "B A"), "Down": ("B1", "a", ""), "Other": ("B2", "b", "")}
    lab = Line(line("A:3 x B:2 y C:1", trains))
    lab.timetable(
        ("Down", "B", None, 200), ("Down", "A", 300, None), ("Other", "B", None, 30), ("Other", "C", 99, None)
    )
    lab.automatic(20)
    assert lab.waits_for("Up") == "There is no track for Up beyond x: Down, Other need them."
    lab.wait(15)
    assert lab.train("Up").speed


def test_the_master_switch_lets_trains_run_to_a_station():
    lab = Line(BOTH_WAYS).automatic()
    lab.run_to(lambda: lab.head("Up") == "u")
    lab.request(SwitchAutomatic(False))
    lab.run()
    assert all(lab.head(name)[0] in "ABC" for name in ("Up", "Up 2", "Down")) and lab.head("Up")[0] == "B"
    assert not lab.box.at_work and not lab.view().traffic.automatic
    assert lab.automatic().all_get_on(500)


def test_one_direction_can_be_stopped_alone():
    lab = Line(BOTH_WAYS).automatic(40)
    lab.request(StopDirection("up", True))
    lab.wait(200)
    since = lab.now()
    assert lab.all_get_on(400, but=["Up", "Up 2"]) and not lab.calls("Up", since) + lab.calls("Up 2", since)
    assert lab.waits_for("Up") == "The up trains are stopped."
    lab.request(StopDirection("up", False))
    assert lab.all_get_on(500)


def test_pass_through_cancels_the_stops_and_keeps_journeys_short():
    lab = Line(line("A:1 x B:1 y", {"Up": ("A1", "b", "B A")}, ring=True))
    lab.request(PassThrough(True))
    lab.automatic(300)
    assert not lab.calls("Up") and len(lab.told(traffic_notes.PASSES)) > 10
    assert lab.train("Up").journey.distance < 500 and lab.train("Up").speed
    lab.request(PassThrough(False))
    assert lab.all_get_on(200) and not lab.alarms


def test_the_operator_takes_a_train_over_and_it_then_goes_on_by_itself():
    lab = Line(line("A:1 u v L:2 w x B:1", {"Up": ("A1", "b", "B A")})).automatic(5)
    lab.move("Up", "L2")
    lab.run_to(lambda: lab.arrivals)
    assert lab.arrivals == [("Up", "L2")] and not lab.calls("Up")
    assert lab.all_get_on(300) and lab.calls("Up")[0] == "B1"


def test_cancelling_stops_and_holds_a_train():
    lab = Line(LONG).automatic(20)
    lab.request(Cancel("Up"))
    lab.run()
    assert lab.duty("Up").held and not lab.calls("Up")
    lab.request(HoldTrain("Up", False))
    assert lab.all_get_on(300) and not lab.alarms


def test_no_train_starts_after_an_emergency_stop_until_the_operator_resumes():
    lab = Line(BOTH_WAYS).automatic(30)
    lab.request(EmergencyStop())
    lab.wait(100)
    assert lab.twin.standing
    lab.request(Resume())
    assert lab.all_get_on(500) and not lab.alarms


@pytest.mark.parametrize("seed", range(4))
def test_every_train_calls_on_a_random_network(seed):
    day = Day(random_circuits(seed, sizes=((8, 3),)), seed=seed, disturbance="reference")
    day.run_until(900)
    assert not day.trouble and day.longest_gap < 800
