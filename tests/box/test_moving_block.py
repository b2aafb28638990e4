"""Trains that follow each other inside one block."""

import pytest

from stellwerk.model import news
from stellwerk.model.aspects import Main
from stellwerk.model.requests import Cancel, EmergencyStop, Resume, Throw
from stellwerk.model.track import Lie
from tests.runtime.crash import Successor, crash
from tests.support.benches import counters, is_quiet, refusal_in, waits_for
from tests.support.circuits import Day
from tests.support.convoys import Convoys, plain_line, ring_with_circuits, two_stations
from tests.support.lab import Lab

LONG = (200, 200, 1200, 200, 200)


def gap(lab, leader="T1", follower="T2"):
    """From the follower's real head to the leader's real tail, in one block."""
    tail, head = lab.twin.spans(leader)[0], lab.twin.spans(follower)[-1]
    assert tail.passage == head.passage
    return tail.start - head.end


def both_in_the_long_block(text=None, **options):
    lab = Lab(text or plain_line(*LONG), **options)
    lab.move("T1", "B5")
    lab.move("T2", "B4")
    lab.run_to(lambda: lab.under("T2") == ["B3"], every=0.5)
    assert lab.under("T1") == ["B3"]
    return lab


def arrivals(text, moves, **options):
    lab = Lab(text, **options)
    for train, to in moves:
        lab.move(train, to)
    lab.run()
    assert is_quiet(lab)
    assert all(lab.under(note.train) == [note.element] for note in lab.told(news.ARRIVED))
    return {note.train: (note.element, note.details["at"]) for note in lab.told(news.ARRIVED)}


@pytest.mark.parametrize(("disturbance", "seed"), [("none", 0), ("reference", 1), ("reference", 3)])
def test_the_headway_down_one_long_block_is_less_than_half(disturbance, seed):
    def headway(moving_block):
        text = plain_line(200, 200, 2000, 200, 200, moving_block=moving_block)
        at = arrivals(text, [("T2", "B4"), ("T1", "B5")], seed=seed, disturbance=disturbance)
        assert (at["T1"][0], at["T2"][0]) == ("B5", "B4")
        return at["T2"][1] - at["T1"][1]

    assert 0 < headway(True) < headway(False) / 2


def test_three_trains_share_the_line_and_get_a_track_each():
    lab = Lab(two_stations(settings={"overlaps": "german"}), disturbance="reference")
    for train in ("T1", "T2", "T3"):
        lab.move(train, "Z")
    lab.run_to(lambda: all(lab.head(train) == "Line" for train in ("T1", "T2", "T3")), every=1)
    assert refusal_in(lab.request(Throw("WZ1", Lie.DIVERGING))) == ("locked", "WZ1")
    lab.run()
    assert lab.arrivals == [("T1", "Z1"), ("T2", "Z2"), ("T3", "Z3")] and is_quiet(lab)


def test_a_fast_train_keeps_its_braking_distance_behind_a_slow_one():
    lab = both_in_the_long_block(plain_line(*LONG).replace('"max_speed": 100', '"max_speed": 40', 1))
    spare = []
    while lab.under("T1") == ["B3"]:
        spare.append(gap(lab) - lab.twin.speed("T2") ** 2 / (2 * 0.8))
        lab.wait(1)
    assert 20 < min(spare) < 80 and is_quiet(lab)


def test_nothing_is_learned_from_a_detector_that_two_trains_share():
    lab = both_in_the_long_block(disturbance="reference", seed=2)
    lab.run()
    assert ("T2", "B3") not in [(note.train, note.element) for note in lab.told(news.ENTERED)]
    for loco in ("L1", "L2"):
        learned, true = lab.calibration(loco).speeds, lab.twin.true_loco(loco).speeds
        assert learned[100] == pytest.approx(true[100], rel=0.03)


def test_no_train_is_sent_into_the_block_where_the_leader_stays_or_turns():
    lab = Lab(two_stations(600, trains=2))
    lab.move("T1", "Z1")
    lab.move("T1", "A1")
    lab.move("T2", "Z1")
    lab.run()
    assert lab.arrivals == [("T1", "Z1"), ("T1", "A1"), ("T2", "Z1")] and is_quiet(lab)


def test_an_opposing_train_waits_for_the_whole_convoy():
    lab = Lab(two_stations(900).replace('"at": "A3"', '"at": "Z3"'))
    for train, to in (("T1", "Z1"), ("T2", "Z2")):
        lab.move(train, to)
    lab.run_to(lambda: lab.head("T2") == "Line", every=1)
    lab.move("T3", "A3")
    lab.run()
    assert lab.arrivals == [("T1", "Z1"), ("T2", "Z2"), ("T3", "A3")] and is_quiet(lab)


def test_the_follower_closes_up_to_a_cancelled_leader_and_goes_on_after_it():
    lab = both_in_the_long_block()
    lab.request(Cancel("T1"))
    lab.run()
    assert 20 <= gap(lab) < 60 and waits_for(lab, "T2") == "B3 is occupied by T1."
    lab.move("T1", "B5")
    lab.run()
    assert lab.arrivals == [("T1", "B5"), ("T2", "B4")] and is_quiet(lab)


def test_a_follower_that_can_still_stop_keeps_out_of_a_cancelled_leader_s_block():
    lab = Lab(plain_line(200, 200, 900, 900, 200, 200))
    lab.move("T1", "B6")
    lab.run_to(lambda: lab.under("T1") == ["B4"], every=1)
    lab.move("T2", "B5")
    lab.wait(5)
    lab.request(Cancel("T1"))
    lab.run()
    assert (lab.under("T1"), lab.under("T2")) == (["B4"], ["B3"]) and is_quiet(lab)


def test_the_leader_reverses_only_after_the_follower_and_then_follows_it():
    lab = both_in_the_long_block()
    lab.request(Cancel("T1"))
    lab.move("T1", "B2")
    lab.run()
    assert waits_for(lab, "T1") == "B3 is occupied by T2."
    lab.request(Cancel("T2"))
    lab.move("T2", "B1")
    lab.run()
    assert lab.arrivals == [("T2", "B1"), ("T1", "B2")] and is_quiet(lab)


@pytest.mark.parametrize("disturbance", ["none", "reference"])
def test_both_go_on_after_an_emergency_stop(disturbance):
    lab = both_in_the_long_block(disturbance=disturbance)
    lab.request(EmergencyStop())
    lab.run()
    lab.request(Resume())
    lab.run()
    assert lab.arrivals == [("T1", "B5"), ("T2", "B4")] and is_quiet(lab)


def test_after_a_restart_the_follower_waits_until_a_sensor_has_seen_the_leader(tmp_path):
    lab = both_in_the_long_block(state=tmp_path)
    lab.request(Cancel("T1"))
    lab.run()
    lab.close()
    lab = Lab(plain_line(*LONG), state=tmp_path)
    before = lab.twin.spans("T2")
    lab.move("T2", "B4")
    lab.run()
    assert waits_for(lab, "T2") == "B3 is occupied by T1."
    lab.move("T1", "B5")
    lab.run_to(lambda: lab.head("T1") == "B4", every=1)
    assert lab.twin.spans("T2") == before
    lab.run()
    assert lab.arrivals == [("T1", "B5"), ("T2", "B4")] and is_quiet(lab)
    lab.close()


def test_a_signal_speaks_to_the_train_that_comes_next():
    lab = both_in_the_long_block(plain_line(*LONG, signals={"S": {"at": "B3.b"}}))
    lab.run_to(lambda: lab.head("T1") == "B4", every=1)
    assert lab.view().aspects["S"].main is Main.HP1
    lab.run_to(lambda: lab.head("T2") == "B4", every=1)
    lab.wait(2)
    assert "S" not in lab.view().aspects


@pytest.mark.parametrize("kind", ["barrier", "total"])
def test_counted_track_takes_one_train_at_a_time(kind):
    lab = Lab(plain_line(*LONG) + counters(kind, [f"B{n}.b" for n in range(1, 5)]))
    lab.move("T1", "B5")
    lab.move("T2", "B4")
    while len(lab.arrivals) < 2:
        assert not set(lab.under("T1")) & set(lab.under("T2")) and lab.now() < 400
        lab.wait(1)
    assert is_quiet(lab)


def test_a_wagon_that_a_detector_shows_in_time_stops_the_follower():
    lab = Lab(plain_line(200, 200, 900, 300, 900, 200, 200))
    lab.fault("lose_wagon", train="T1", element="B5")
    lab.move("T1", "B7")
    lab.run_to(lambda: lab.head("T1") == "B4", every=1)
    lab.move("T2", "B6")
    lab.run()
    assert lab.alarms[0] == "alarm.lost_wagon" and not lab.accidents and lab.head("T2") != "B4"


@pytest.mark.parametrize(("fault", "element"), [("stall", "B3"), ("lose_wagon", "B4")])
def test_a_fault_between_sensors_is_unavoidable(fault, element):
    lab = both_in_the_long_block()
    lab.fault(fault, train="T1", element=element)
    lab.run()
    assert [(finding.kind, finding.avoidable) for finding in lab.twin.findings] == [("collision", False)]


def test_a_core_that_keeps_no_distance_is_stopped_by_the_guard(monkeypatch):
    monkeypatch.setattr("stellwerk.dispatch.spacing.Spacing.authority", lambda *_: float("inf"))
    lab = Lab(plain_line(*LONG).replace('"max_speed": 100', '"max_speed": 30', 1))
    lab.move("T1", "B5")
    lab.move("T2", "B4")
    lab.run()
    assert "guard.2" in lab.alarms and not lab.accidents


def test_without_the_guard_that_collision_is_avoidable(monkeypatch):
    monkeypatch.setattr("stellwerk.dispatch.spacing.Spacing.authority", lambda *_: float("inf"))
    monkeypatch.setattr("stellwerk.guard.survey.obstacles", lambda *_: [])
    lab = Lab(plain_line(*LONG).replace('"max_speed": 100', '"max_speed": 30', 1))
    lab.move("T1", "B5")
    lab.move("T2", "B4")
    lab.run_to(lambda: lab.accidents, every=1)
    assert [(finding.kind, finding.avoidable) for finding in lab.twin.findings] == [("collision", True)]


@pytest.mark.parametrize(
    ("seed", "ring", "disturbance"),
    [
        (2, True, "none"),
        (6, True, "reference"),
        (10, True, "reference"),
        (13, False, "reference"),
        (118, True, "reference"),
    ],
)
def test_random_traffic_follows_with_no_alarm(seed, ring, disturbance):
    traffic = Convoys(seed, ring=ring, disturbance=disturbance, stops=seed >= 10 and ring).run(12)
    assert traffic.moves >= 12 and traffic.followed and is_quiet(traffic.lab)
    assert not traffic.misplaced


def test_a_third_train_does_not_set_off_for_the_block_where_the_second_will_stay():
    lab = Lab(plain_line(200, 200, 200, 900, 200, 200, trains=3))
    for train, to in (("T1", "B6"), ("T2", "B5"), ("T3", "B5")):
        lab.move(train, to)
    lab.run()
    assert lab.arrivals == [("T1", "B6"), ("T2", "B5")] and lab.under("T3") == ["B1"] and is_quiet(lab)


def test_a_train_may_follow_one_that_is_only_about_to_set_off_backwards():
    text = two_stations(trains=2).replace('"at": "A1"', '"at": "Line"')
    lab = Lab(text.replace('"facing": "b"', '"facing": "a"', 1))
    lab.request(Throw("WA1", Lie.DIVERGING))
    lab.request(Throw("WA2", Lie.STRAIGHT))
    lab.wait(2)
    lab.move("T1", "Z2")
    lab.move("T2", "Z1")
    lab.run()
    assert lab.arrivals == [("T1", "Z2"), ("T2", "Z1")] and is_quiet(lab)
    assert lab.told(news.DEPARTED)[0].train == "T2"


@pytest.mark.parametrize(("seed", "disturbance"), [(5, "reference"), (3, "none")])
def test_automatic_trains_follow_too(seed, disturbance):
    day = Day(ring_with_circuits(seed), seed=seed, disturbance=disturbance)
    shared = 0
    while day.now() < 600:
        day.run_until(day.now() + 5)
        shared += any(len(names) > 1 for names in day.box.core.plant.locks.paths.values())
    assert shared and not day.trouble and len(day.calls) == len(day.layout.trains)


def test_after_a_crash_a_head_that_was_only_reckoned_into_the_leader_s_block_is_taken_back(tmp_path):
    text = plain_line(200, 500, 2000, 900, 200)
    lab = Lab(text, state=tmp_path / "a", disturbance="reference", seed=4)
    lab.move("T1", "B5")
    lab.run_to(lambda: lab.under("T1") == ["B3"], every=1)
    lab.move("T2", "B4")
    lab.run_to(lambda: lab.train("T2").block == "B3", every=0.25)
    lab.request(EmergencyStop())
    lab.wait(3)
    assert (lab.head("T2"), lab.head("T1")) == ("B2", "B3")
    crash(lab, tmp_path / "a", tmp_path / "b", 0)
    lab = Successor(lab, text, state=tmp_path / "b")
    lab.move("T1", "B5")
    lab.run()
    assert lab.train("T2").block == "B2"
    lab.move("T2", "B4")
    lab.run()
    assert lab.arrivals == [("T1", "B5"), ("T2", "B4")] and is_quiet(lab)
    lab.close()
