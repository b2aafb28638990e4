"""What sets a rule off, and what its conditions see."""

import pytest

from stellwerk.model import requests as ask
from stellwerk.model.track import Lie
from tests.support.ruled import Ruled


def watching(when, **options):
    rules = f"- {{variable: N}}\n- {{rule: R, when: {when}, do: {{add: 1, to: N}}}}"
    return Ruled(rules, **options)


def test_a_journey_is_told_in_its_order_on_track_with_and_without_sensors():
    lab = watching(
        "[{enters: [Gap, Middle, East]}, {leaves: [West, Gap]}, {stops: East}, {arrives: [East, Middle]}]",
        disturbance="reference",
    )
    lab.move("Goods", "South")
    lab.run()
    assert lab.causes == [
        "Goods enters Gap",
        "Goods leaves West",
        "Goods enters Middle",
        "Goods leaves Gap",
        "Goods enters South",
        "Goods stops in South",
        "Goods arrives in South",
    ]


@pytest.mark.parametrize(
    ("when", "count"),
    [
        ("{enters: Middle}", 2),
        ("{enters: Middle, towards: a}", 1),
        ("{enters: W, towards: diverging}", 1),
        ("{enters: Middle, train: Coach}", 0),
        ("[{enters: Middle, train: Goods}, {enters: Middle}]", 2),
        ("{signal: A}", 2),
        ("{signal: B, shows: proceed}", 1),
        ("{signal: B, shows: Hp 2}", 1),
        ("{signal: B, shows: Hp 1}", 0),
        ("{signal: B, shows: stop}", 1),
        ("{points: W, lie: diverging}", 1),
        ("{points: W, lie: straight}", 0),
        ("start", 1),
    ],
)
def test_how_often_it_fires_on_a_run_there_and_back(when, count):
    lab = watching(when)
    lab.move("Goods", "South")
    lab.move("Goods", "West")
    lab.run()
    assert lab.rules.variables == {"N": count}


def test_a_train_at_a_held_signal_stops_but_does_not_arrive():
    lab = watching("[{stops: Middle}, {arrives: Middle}]")
    lab.request(ask.HoldSignal("B", True))
    lab.move("Goods", "North")
    lab.run()
    assert lab.causes == ["Goods stops in Middle"]


def test_an_emergency_stop_is_no_stop_and_no_second_start():
    lab = watching("[{stops: Middle}, start]")
    lab.move("Goods", "North")
    lab.run_to(lambda: lab.head("Goods") == "Middle")
    lab.wait(1)
    lab.request(ask.EmergencyStop())
    lab.wait(2)
    lab.request(ask.Resume())
    lab.run()
    assert lab.causes == ["the railway starts"] and lab.head("Goods") == "North"


def test_a_train_that_is_lifted_off_leaves():
    lab = watching("{leaves: Island}")
    lab.request(ask.RemoveTrain("Coach"))
    lab.wait(1)
    assert lab.causes == ["Coach leaves Island"]


def test_times_of_day_follow_the_lab_clock_across_midnight_and_a_pause():
    lab = watching("{time: [23:59:50, 23:59:55, 0:00, 0:00:20, 12:00]}", wait=False)
    lab.request(ask.SetClock(86390))
    lab.wait(15)
    assert lab.causes == ["it is 23:59:50", "it is 23:59:55", "it is 00:00:00"]
    lab.request(ask.PauseClock(True))
    lab.wait(100)
    lab.request(ask.PauseClock(False))
    lab.wait(14)
    assert len(lab.causes) == 3
    lab.wait(2)
    assert lab.causes[3:] == ["it is 00:00:20"]
    lab.request(ask.SetClock(13 * 3600))
    lab.wait(5)
    assert len(lab.causes) == 4


def test_midnight_does_not_come_because_a_run_begins_at_another_time():
    lab = watching("{time: 0:00}", wait=False)
    lab.request(ask.SetClock(36000))
    lab.wait(5)
    assert not lab.causes


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("{variable: N, is: 3}", True),
        ("{variable: N, above: 3}", False),
        ("{variable: N, at_least: 3, below: Top}", True),
        ("{variable: Top, at_most: N}", False),
        ("{occupied: [West, Middle]}", True),
        ("{occupied: Gap}", True),
        ("{occupied: East}", False),
        ("{free: East}", True),
        ("{free: [North, Island]}", False),
        ("{signal: B, shows: proceed}", True),
        ("{signal: B, shows: [stop, Hp 1]}", False),
        ("{signal: A, shows: stop}", True),
        ("{points: W, lie: diverging}", True),
        ("{switch: S, is: off}", True),
        ("{countdown: C, is: running}", False),
        ("{lock: L, is: free}", True),
        ("{train: [Coach, Goods]}", True),
        ("{train: Coach}", False),
        ("{train: this train, kind: goods, towards: b, running: forward}", True),
        ("{train: this train, towards: a}", False),
        ("{train: Coach, in: Island, kind: passenger}", True),
        ("{train: Coach, in: Middle}", False),
        ("{not: {train: Coach}}", True),
        ("{any: [{train: Coach}, {all: [{free: North}, {free: South}]}]}", True),
        ("[{free: North}, {train: Coach}]", False),
    ],
)
def test_a_condition(condition, holds):
    lab = Ruled(f"""
        - {{variable: N, is: 3}}
        - {{variable: Top, is: 4}}
        - {{variable: Answer}}
        - {{switch: S}}
        - {{countdown: C, seconds: 1}}
        - {{lock: L}}
        - rule: R
          when: {{enters: Middle}}
          if: {condition}
          do: {{set: Answer, to: 1}}
          else: {{set: Answer, to: -1}}
    """)
    lab.move("Goods", "South")
    lab.run_to(lambda: lab.box.rules.fired, every=1)
    assert lab.rules.variables["Answer"] == (1 if holds else -1)


def test_track_that_cannot_be_read_is_neither_free_nor_occupied():
    lab = Ruled("""
        - {switch: S}
        - {rule: R, when: {switch: S}, if: {any: [{free: North}, {occupied: North}]}, do: {switch: S, to: on}}
    """)
    lab.fault("link_loss")
    lab.wait(5)
    lab.switch("S")
    assert lab.alarms and not lab.fired


def test_points_that_an_operator_throws():
    lab = watching("{points: W}")
    lab.request(ask.Throw("W", Lie.DIVERGING))
    lab.wait(2)
    assert lab.causes == ["W lies diverging"]
