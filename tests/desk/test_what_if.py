import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stellwerk.desk.plot.figure import Figure, Series
from stellwerk.desk.plot.series import planned_lines, reversals, sections
from stellwerk.desk.plot.what_if import WhatIf, compared, duration, energy, first_guess
from stellwerk.dynamics.curve import Curve, Leg
from stellwerk.dynamics.limits import Performance, Section
from stellwerk.dynamics.plan import ProfileRequest, plan
from stellwerk.model.traction import Physics

TRAIN = Performance(50, 120 / 3.6, 0.8, 0.8)


def leg(start, stop, along, train=TRAIN):
    planned = plan(ProfileRequest(tuple(along), train, start, 0.0, stop))
    return Leg(start, stop, tuple(along), planned.limits, planned.profile)


LINE = Curve(TRAIN, (leg(0, 672, [Section(-50, 672, 60 / 3.6, "Line")]),))
THERE_AND_BACK = Curve(TRAIN, (*LINE.legs, leg(672, 1000, [Section(622, 1010, 40 / 3.6, "Back")])))


def points(figure, series):
    return [point for line in planned_lines(figure) if line.series is series for point in line.points]


def test_the_styles_give_the_worked_values():
    outcomes = compared(LINE, WhatIf(115, 50, 0.8, 20))
    found = [figure for curve, _ in outcomes.values() for figure in (duration(curve), energy(curve))]
    assert found == pytest.approx([61.15, 138.9, 115, 34.7, 115, 19.7], abs=0.05)
    assert not any(remarks for _, remarks in outcomes.values())


def test_a_time_that_cannot_be_met_is_said_once_for_all_styles():
    remarks = {outcome.remarks for outcome in compared(LINE, WhatIf(50, 50, 0.8, 0)).values()}
    assert remarks == {("The time cannot be met: the fastest run is 11.2 s late.",)}


def test_a_longer_train_loses_its_run_up_and_stalls():
    train = TRAIN._replace(physics=Physics(100e3, 1.0, ((0.0, 40e3),), (0.0, 0.0, 0.0)))
    along = [Section(-50, 50, 3, "Slow"), Section(50, 500, 30), Section(500, 800, 30, "Bank", 60)]
    curve = Curve(train, (leg(0, 1200, [*along, Section(800, 1200, 30)], train),))
    what_if = first_guess(curve, 0)
    assert compared(curve, what_if)["economic"].curve
    for stalled, (remark,) in compared(curve, what_if._replace(length=450)).values():
        assert stalled is None and "stalls" in remark and '"Bank"' in remark


def test_the_braking_curves_end_at_the_stop_and_begin_a_braking_distance_before():
    figure = Figure(LINE, emergency_rate=2.0)
    for series, start in ((Series.BRAKING, 672 - 173.61), (Series.EMERGENCY, 672 - 69.44)):
        first, *_, last = points(figure, series)
        assert (*first, *last) == pytest.approx((start, 60, 672, 0), abs=0.01)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(1.01, 4), st.floats(1, 400), st.floats(0.1, 3))
def test_with_a_reversal_the_time_axis_ends_at_the_allowed_time(slack, length, rate):
    time = slack * duration(compared(THERE_AND_BACK, WhatIf(1, length, rate, 0))["fastest"].curve)
    for style in ("stepped", "economic"):
        figure = Figure(compared(THERE_AND_BACK, WhatIf(time, length, rate, 0))[style].curve, over_time=True)
        there, back = sections(figure)
        assert (there.start, back.start - there.end, back.end) == pytest.approx((0, 2, time), abs=0.01)
        assert reversals(figure) == pytest.approx([there.end + 1])
        assert points(figure, Series.BRAKE)[-1] == pytest.approx((time, 0), abs=0.01)
