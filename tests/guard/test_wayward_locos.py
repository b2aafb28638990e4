"""Locos that do not run as declared, and the tables that the core learns for them."""

from math import nan

import pytest

from stellwerk.model.commands import DeclareSpeeds, SetPoints
from stellwerk.model.events import SensorsRead
from stellwerk.model.track import Lie
from tests.guard.shifts import EVERYTHING, Shift, awkward_layout
from tests.support.guarded import station
from tests.support.trials import Trial

DECLARED = station().layout.locos["Red"].speeds


def learned(ratio, lag=0.0):
    return DeclareSpeeds(1, tuple(speed * ratio for speed in DECLARED), lag)


def into_main(rig, seconds):
    """Red runs at step 36, declared as 10 m/s, and has just entered Main, which is 300 m long."""
    rig.drive("Red", 36, "Main.b")
    for sensor, wait in zip(("W1", "Main"), seconds, strict=True):
        rig.wait(wait)
        rig.read(**{sensor: True})
    return rig.now


@pytest.mark.parametrize("ratio", [0.6, 1.4])
@pytest.mark.parametrize("late", [0, 5, 15])
def test_a_table_holds_from_the_last_sensor_whenever_it_comes(ratio, late):
    rig = station()
    entered = into_main(rig, (11, 2.5))
    rig.wait(late)
    rig.send(learned(ratio))
    rig.wait(100)
    speed = 10 * ratio
    assert (rig.stopped_at - 0.2 - entered) * speed == pytest.approx(300 - speed**2 / 3.2, abs=6)


def test_a_lag_puts_the_place_of_the_stop_further_on():
    stops = []
    for lag in (0.0, 0.3):
        rig = station()
        into_main(rig, (11, 2.5))
        rig.send(learned(1, lag))
        rig.wait(100)
        stops.append(rig.stopped_at)
    assert stops[0] - stops[1] == pytest.approx(0.3)


def test_a_run_before_a_reversal_is_reckoned_again_the_other_way():
    rig = station()
    rig.drive("Red", 9, "West.b")
    rig.wait(40)
    rig.drive("Red", 0)
    rig.drive("Red", 9, "West.a", forward=False)
    turned = rig.now
    rig.wait(1)
    rig.send(learned(0.5))
    rig.wait(600)
    assert (rig.stopped_at - turned) * 1.25 == pytest.approx(230 + 50, abs=2)


def test_a_table_for_a_new_trip_leaves_the_last_one_alone():
    rig = station()
    rig.drive("Red", 9, "West.b")
    rig.wait(20)
    rig.send(rig.order("Red", 0))
    rig.wait(1)
    rig.send(rig.order("Red", 9, "West.b"), learned(0.5))
    started = rig.now
    rig.wait(600)
    assert (rig.stopped_at - started) * 1.25 == pytest.approx(60, abs=2)


@pytest.mark.parametrize(
    "declaration",
    [
        learned(0),
        learned(0.1),
        learned(6),
        learned(nan),
        learned(1, lag=-0.1),
        learned(1, lag=nan),
        learned(1, lag=60),
        DeclareSpeeds(9, DECLARED, 0.0),
        DeclareSpeeds(1, DECLARED[:-1], 0.0),
        DeclareSpeeds(1, DECLARED[::-1], 0.0),
        DeclareSpeeds(1, (0.1, *DECLARED[1:]), 0.0),
        DeclareSpeeds(1, (0.0, 0.0, *DECLARED[2:]), 0.0),
    ],
)
def test_an_impossible_table_is_refused_and_stops_everything(declaration):
    rig = station()
    assert declaration not in rig.send(declaration)
    assert rig.codes == [3]
    assert rig.stopped_at == rig.now


@pytest.mark.parametrize(("tail_seen", "least", "most"), [(False, 295, 300), (True, 650, 750)])
def test_a_train_may_creep_on_while_a_sensor_shows_its_tail_but_not_for_ever(tail_seen, least, most):
    rig = station()
    entered = into_main(rig, (11, 2.5))
    rig.drive("Red", 5, "Main.b")
    rig.tell(SensorsRead((("West", False), ("W1", tail_seen))))
    rig.wait(1000)
    assert least < (rig.stopped_at - entered) * 5 / 3.6 < most


def test_refused_points_wait_until_even_a_slow_train_has_left_them():
    rig = station("West", "Main", "East")
    rig.drive("Red", 36, "Main.b")
    rig.wait(13.5)
    rig.read(Main=True)
    entered, throw = rig.now, SetPoints("W1", Lie.DIVERGING)
    assert rig.send(throw) == []
    rig.wait(20)
    thrown = next(time for time, command in rig.sent if command is throw)
    assert 60 < (thrown - entered) * 6.3 < 65


@pytest.mark.parametrize("disturbance", ["reference", "harsh"])
@pytest.mark.parametrize("barriers", [False, True])
@pytest.mark.parametrize("seed", [0, 3])
def test_it_never_objects_from_the_first_trip_on(seed, barriers, disturbance):
    trial = Trial(seed, disturbance, barriers=barriers)
    assert all(trial.trip().error_mm is not None for _ in range(3))
    assert (trial.lab.objections, trial.lab.accidents) == ([], [])


@pytest.mark.parametrize(
    ("sensing", "seed"), [("detectors", 1), ("barriers", 2), ("axles", 11), ("contacts", 3), ("mixed", 4)]
)
def test_nor_on_awkward_layouts(sensing, seed):
    shift = Shift(awkward_layout(seed, sensing), seed, disturbance="reference")
    shift.work(20, EVERYTHING)
    assert (shift.lab.objections, shift.lab.accidents) == ([], [])
