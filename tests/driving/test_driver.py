from itertools import pairwise
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stellwerk.driving.driver import Driver
from stellwerk.driving.odometer import Odometer
from stellwerk.dynamics.fastest import fastest
from stellwerk.dynamics.limits import Performance, Section, held_limits
from stellwerk.model.stock import TOP_STEP, Loco
from stellwerk.model.units import from_kmh


def loco_with(steps, rate):
    top = TOP_STEP[steps]
    speeds = tuple(from_kmh(100) * step / top for step in range(top + 1))
    return Loco("L", 3, speeds[-1], steps, speeds, top, rate, rate)


def drive(loco, limits, stop):
    """Each change as (time, position, speed from then on)."""
    driver, odometer, now, changes = Driver(loco), Odometer(loco.speeds), 0.0, []
    driver.aim(limits, stop)
    while now < inf:
        step, again = driver.decide(now, odometer.position(now), odometer.speed)
        odometer.set_step(now, step)
        changes.append((now, odometer.position(now), odometer.speed))
        now = again
    return changes


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.integers(20, 400), st.sampled_from((20, 40, 60, 120))), min_size=1, max_size=5),
    st.sampled_from((14, 28, 128)),
    st.floats(0.4, 1.5),
    st.integers(10, 150),
)
def test_the_steps_keep_every_limit_and_end_at_the_stop_about_when_the_curve_does(parts, steps, rate, length):
    sections, end = [], 0.0
    for metres, kmh in parts:
        sections.append(Section(end, end := end + metres, from_kmh(kmh), ""))
    loco = loco_with(steps, rate)
    train = Performance(length, loco.max_speed, rate, rate)
    limits = held_limits(sections, train)
    changes = drive(loco, limits, end - 5)
    assert changes[-1][1:] == (pytest.approx(end - 5, abs=0.021), 0)
    for (_, start, speed), (_, until, _) in pairwise(changes):
        touched = (s for s in sections if s.start < until - 1e-6 and s.end > start - length + 1e-6)
        assert all(speed <= section.speed + 1e-6 for section in touched)
    if steps == 128:
        assert changes[-1][0] == pytest.approx(
            fastest(limits, train, 0.0, 0.0, end - 5).time, rel=0.05, abs=1.0
        )


def test_a_late_edge_leaves_doubt_until_the_tail_confirms_it():
    odometer = Odometer((0.0, 10.0))
    odometer.set_step(0.0, 1)
    assert odometer.fix(10.8, 100.0, 0.0) == pytest.approx(-8.0)
    assert odometer.doubt == pytest.approx(8.0)
    odometer.confirm(10.8, odometer.reading(10.8, 0.0), 105.0, by_detector=True)
    assert (odometer.position(10.8), odometer.doubt) == (pytest.approx(105.0), 0)


def test_a_polled_edge_corrects_only_what_lies_outside_its_spread():
    odometer = Odometer((0.0, 10.0))
    odometer.move_to(0.0, 103.0)
    assert odometer.fix(0.0, 100.0, 5.0) == 0
    assert odometer.fix(0.0, 100.0, 2.0) == -1


@pytest.mark.parametrize(("ratio", "on_the_way"), [(1.01, 14), (1.04, 13)])
def test_a_top_step_that_proves_a_little_too_fast_is_kept_until_the_train_stands(ratio, on_the_way):
    loco = loco_with(14, 1.0)
    driver = Driver(loco)
    driver.aim([Section(0, 5000, 50.0)], 4000)
    assert driver.decide(0.0, 1000.0, loco.max_speed)[0] == 14
    driver.retune(tuple(speed * ratio for speed in loco.speeds))
    assert driver.decide(1.0, 1030.0, loco.max_speed * ratio)[0] == on_the_way
    assert driver.decide(200.0, 4000.0, driver.slowest)[0] == 0
    assert driver.top_speed <= loco.max_speed
