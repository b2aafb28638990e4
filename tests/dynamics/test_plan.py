from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from stellwerk.dynamics.plan import plan
from stellwerk.dynamics.profile import Profile
from tests.support.profiles import TRAIN, assert_drivable, line, quickest, requests

seeded = settings(max_examples=150, derandomize=True, deadline=None)


@seeded
@given(requests())
def test_every_style_is_drivable_the_paced_ones_are_exact_and_economic_is_cheapest(request):
    fastest, stepped, economic = (
        plan(replace(request, style=style)) for style in ("fastest", "stepped", "economic")
    )
    for planned in fastest, stepped, economic:
        assert_drivable(request, planned.profile)
        assert (planned.late, planned.early, planned.emergency) == (0, 0, None)
    assert (stepped.profile.time, economic.profile.time) == approx((request.time,) * 2, abs=1e-3)
    assert economic.profile.energy <= stepped.profile.energy + 1e-3
    assert stepped.profile.energy <= fastest.profile.energy + 1e-3


@pytest.mark.parametrize("style", ["fastest", "stepped", "economic"])
def test_a_time_that_cannot_be_met_gives_the_fastest_run_and_the_lateness(style):
    request = line((672, 60), style=style, time=50, min_hold=20)
    planned = plan(request)
    assert planned.profile == quickest(request)
    assert planned.late == approx(672 / (60 / 3.6) + 60 / 3.6 / 0.8 - 50)


@pytest.mark.parametrize("style", ["stepped", "economic"])
def test_a_train_on_its_braking_curve_cannot_lose_time(style):
    planned = plan(line((250, 80), speed=72, style=style, time=60))
    assert [phase.kind for phase in planned.profile.phases] == ["brake"]
    assert (planned.emergency, planned.early) == (None, approx(35))


@pytest.mark.parametrize("style", ["fastest", "stepped", "economic"])
def test_a_train_that_stands_at_its_stop_has_no_phases(style):
    profile = plan(line((250, 80), start=250, style=style, time=60, min_hold=5)).profile
    assert (profile.phases, profile.time, profile.distance, profile.energy) == ((), 0, 0, 0)


@pytest.mark.parametrize("style", ["stepped", "economic"])
def test_braking_too_short_to_be_a_phase_does_no_harm(style):
    request = line((0.001, 50), train=TRAIN._replace(deceleration=1e9), style=style, time=50)
    assert plan(request).profile.time == approx(50, abs=0.01)


@seeded
@given(requests(), st.sampled_from(["fastest", "economic"]), st.integers(1, 99))
def test_planned_again_from_any_point_of_a_run_the_rest_is_no_emergency_and_no_dearer(
    request, style, percent
):
    whole = plan(replace(request, style=style)).profile
    position = request.start + whole.distance * percent / 100
    phase = next(phase for phase in whole.phases if phase.s1 >= position)
    speed = phase.speed_at(position)
    left = whole.time - phase.t0 - 2 * (position - phase.s0) / (phase.v0 + speed)
    again = replace(request, style=style, start=position, speed=speed, time=left)
    rest = plan(again)
    assert_drivable(again, rest.profile)
    assert (rest.emergency, rest.profile.time) == (None, approx(left, abs=1e-3))
    ahead = (phase._replace(v0=speed), *(later for later in whole.phases if later.s0 > phase.s0))
    assert rest.profile.energy <= Profile(ahead).energy + 1e-3
