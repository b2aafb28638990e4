"""The table of faults on occupancy detectors: what the box does, and that the desk's steps clear it."""

import pytest

from stellwerk.box.view import Activity, Lock, Mode, Occupancy
from stellwerk.model import news
from stellwerk.model.requests import Acknowledge, Resume, Throw
from stellwerk.model.track import Lie
from tests.support.benches import is_quiet, lab_on, refusal_in, waits_for
from tests.support.plans import STATION


@pytest.fixture
def lab():
    """T is under way from West to Far, and B stands in Side."""
    lab = lab_on(STATION, T="West.b", B="Side.a")
    lab.move("T", "Far")
    lab.run_to(lambda: lab.head("T") == "Main" and lab.under("T") == ["Main"])
    return lab


def recovers(lab):
    lab.recover()
    lab.run()
    assert lab.under("T") == ["Far"] and not lab.view().alarms and not lab.accidents
    lab.move("B", "West")
    lab.run()
    assert lab.under("B") == ["West"] and not lab.view().alarms


def test_a_lost_wagon_keeps_the_track_behind_occupied(lab):
    lab.fault("lose_wagon", train="T")
    lab.run()
    assert lab.alarms == ["alarm.lost_wagon"]
    assert lab.element("Main").occupancy is Occupancy.OCCUPIED and lab.element("Main").unidentified
    assert refusal_in(lab.move("T", "Main")) == ("unidentified", "Main")
    assert [step.done for step in lab.view().alarms[0].remedies] == [False, False, False]


def test_the_steps_after_a_lost_wagon_are_ticked_off(lab):
    lab.fault("lose_wagon", train="T")
    lab.run()
    recovers(lab)


def test_a_ghost_stops_all_trains_and_shows_an_unidentified_vehicle(lab):
    lab.run_to(lambda: lab.element("West").occupancy is Occupancy.FREE)
    lab.fault("ghost", element="West")
    assert lab.twin.standing and lab.box.mode is Mode.STOPPED
    assert "alarm.ghost" in lab.alarms and lab.element("West").unidentified
    recovers(lab)


def test_a_ghost_at_the_destination_is_not_taken_for_the_arrival(lab):
    lab.fault("ghost", element="Far")
    lab.run()
    assert not lab.arrivals and lab.train("T").block == lab.head("T") == "Main"
    lab.request(Resume())
    lab.run()
    assert waits_for(lab, "T") == "Far is occupied by an unidentified vehicle."
    recovers(lab)


def test_a_flickering_detector_gives_one_entry_and_one_exit(lab):
    lab.fault("flicker", element="East")
    while not lab.arrivals:
        lab.wait(0.05)
        assert "East" not in lab.under("T") or lab.element("East").lock is Lock.ROUTE
    for code in (news.ENTERED, news.RELEASED):
        assert [note.element for note in lab.told(code)].count("East") == 1
    assert is_quiet(lab)


@pytest.mark.parametrize(
    ("kind", "subject", "sensor"),
    [
        ("dead_sensor", {"element": "East"}, "East"),
        ("dead_sensor", {"element": "Far"}, "Far"),
        ("stall", {"train": "T"}, "W2"),
    ],
)
def test_a_train_that_misses_a_sensor_is_stopped_and_the_sensor_named(lab, kind, subject, sensor):
    lab.fault(kind, **subject)
    lab.run()
    alarm = lab.view().alarms[0]
    assert alarm.note.code.name == "alarm.overdue" and f"sensor {sensor} " in alarm.note.message
    assert lab.train("T").activity is Activity.HALTED and not lab.arrivals
    assert refusal_in(lab.request(Acknowledge(alarm.number)))[0] == "place_first"
    recovers(lab)


def test_stuck_points_stop_the_train_at_the_first_sensor_off_its_route():
    lab = lab_on(STATION, T="West.b")
    lab.request(Throw("W1", Lie.DIVERGING))
    lab.run()
    lab.fault("stuck_points", element="W1")
    lab.move("T", "Main")
    lab.run()
    assert lab.head("T") == "Side" and lab.twin.spans("T")[-1].end < 0.1
    assert lab.view().alarms[0].note.message.startswith("T has left its route at W1 and reached Side")
    assert "W1" not in lab.view().lies
    lab.recover()
    lab.run()
    assert lab.under("T") == ["Main"] and not lab.accidents


@pytest.mark.parametrize("kind", ["short_circuit", "power_off"])
def test_trains_and_locks_are_kept_while_every_detector_reads_free(lab, kind):
    lab.fault(kind)
    lab.wait(60)
    assert lab.alarms == [f"alarm.{kind}"]
    assert (lab.train("T").block, lab.train("B").block) == ("Main", "Side")
    assert lab.element("Far").lock is Lock.ROUTE and lab.element("West").occupancy is Occupancy.UNKNOWN
    recovers(lab)


@pytest.mark.parametrize("kind", ["power_off", "link_loss", "station_reboot"])
def test_no_train_starts_by_itself_when_the_fault_ends(lab, kind):
    lab.fault(kind, duration=3.0)
    lab.wait(6)
    for _ in range(30):
        lab.wait(1)
        assert lab.twin.standing
    assert lab.box.mode is Mode.STOPPED
    assert lab.alarms == ["alarm.power_off" if kind == "power_off" else "alarm.link_lost"]
    recovers(lab)


@pytest.mark.parametrize("train", ["T", "B"])
def test_a_loco_that_a_handset_drives_is_stopped_within_half_a_second(lab, train):
    lab.fault("handset", train=train)
    lab.wait(0.5)
    assert lab.twin.speed(train) == 0 and lab.alarms == ["alarm.handset"]
    recovers(lab)


def test_an_error_inside_the_core_stops_all_trains_and_leaves_the_box_usable(lab, monkeypatch):
    records = []
    lab.subscribe(records.extend)
    with monkeypatch.context() as patch:
        patch.setattr(lab.box.core.tracker, "seen_at", lambda *_: 1 / 0)
        lab.run()
    assert lab.head("T") == "W2" and lab.box.mode is Mode.STOPPED
    (record,) = (record for record in records if record.code == "alarm.core_error")
    assert "ZeroDivisionError" in record.message and record.data["trace"]
    recovers(lab)


@pytest.mark.parametrize("after", [0.3, 1.0, 2.0])
def test_a_ghost_just_ahead_of_a_train_that_sets_off_is_not_taken_for_it(after):
    lab = lab_on(STATION, T="East.b")
    lab.move("T", "Far")
    lab.wait(after)
    lab.fault("ghost", element="Far")
    lab.run()
    assert "alarm.ghost" in lab.alarms and lab.under("T") == ["East"] and not lab.arrivals


@pytest.mark.parametrize("short", [4.5, 8, 15, 40])
def test_a_ghost_just_ahead_at_speed_is_found_out_by_the_tail_at_the_latest(lab, short):
    lab.run_to(lambda: lab.head("T") == "East" and lab.twin.spans("T")[-1].end > 120 - short, every=0.01)
    lab.fault("ghost", element="Far")
    lab.run()
    assert lab.view().alarms[0].note.message.startswith("Far is occupied, and no train explains it")
    assert lab.box.mode is Mode.STOPPED and not lab.arrivals


def test_a_ghost_on_the_other_leg_is_not_blamed_on_points_that_the_train_has_not_reached():
    lab = lab_on(STATION, T="West.b")
    lab.move("T", "Main")
    lab.wait(3)
    lab.fault("ghost", element="Side")
    assert lab.alarms[0] == "alarm.ghost"


@pytest.mark.parametrize("kmh", [10, 30, 40, 42, 55, 79])
def test_a_handset_is_noticed_at_any_speed(kmh):
    lab = lab_on(STATION, T="West.b")
    lab.move("T", "Far")
    lab.run_to(lambda: lab.twin.speed("T") * 3.6 >= kmh)
    lab.fault("handset", train="T")
    lab.wait(0.5)
    assert lab.twin.standing and lab.alarms == ["alarm.handset"]


@pytest.mark.parametrize(
    ("kind", "alarms"), [("ghost", ["alarm.ghost"]), ("dead_sensor", ["alarm.overdue"]), ("flicker", [])]
)
def test_a_sensors_fault_may_name_only_a_train(lab, kind, alarms):
    lab.fault(kind, train="T")
    lab.run()
    assert lab.alarms[:1] == alarms and not lab.accidents
    assert [alarm.note.element for alarm in lab.view().alarms[:1]] == ["W2"] * len(alarms)


def test_an_error_in_the_reckoning_itself_still_stops_all_trains(lab, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(lab.box.core.plant.trains["T"].odometer, "set_step", lambda *_: 1 / 0)
        lab.run()
    assert "alarm.core_error" in lab.alarms and lab.head("T") == "Main"
    assert lab.train("T").activity is Activity.HALTED
