from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from stellwerk.dynamics.plan import plan
from tests.support.profiles import assert_drivable, assert_round, held, line, requests


def stepped(*sections, **rest):
    request = line(*sections, style="stepped", **rest)
    planned = plan(request)
    assert_drivable(request, planned.profile)
    assert request.time is None or planned.profile.time == approx(request.time)
    return planned


def durations(profile):
    return [phase.t1 - phase.t0 for phase in profile.phases if phase.kind == "hold"]


def test_a_peak_is_lowered_until_it_can_be_held():
    assert held(stepped((672, 120)).profile) == [80]
    assert held(stepped((672, 120), min_hold=20).profile) == [50]


def test_a_limit_is_held_although_it_is_not_round():
    planned = stepped((2000, 80), (500, 45), (2000, 80))
    assert (held(planned.profile), planned.in_steps) == ([80, 45, 80], True)


def test_a_short_limit_is_held_for_longer():
    profile = stepped((2000, 80), (20, 40), (2000, 80), min_hold=20).profile
    assert held(profile) == [80, 40, 80]
    assert durations(profile)[1] == approx(20)


def test_the_last_among_equal_peaks_is_lowered_first():
    sections = (2000, 80), (200, 40), (2000, 80)
    time = stepped(*sections).profile.time + 10
    assert held(stepped(*sections, time=time).profile) == [80, 40, 70, 10]


def test_an_earlier_peak_takes_the_time_that_the_last_cannot():
    sections = (4000, 80), (300, 40), (440, 50)
    unpaced = stepped(*sections, min_hold=15).profile
    paced = stepped(*sections, min_hold=15, time=unpaced.time + 5).profile
    assert held(paced) == held(unpaced) == [80, 40, 50]
    assert paced.phases[1].s1 < unpaced.phases[1].s1


def test_a_split_too_short_for_10_kmh_is_made_at_a_higher_speed():
    planned = stepped((3000, 60), min_hold=20, time=200.84 + 12)
    assert (held(planned.profile), planned.min_hold_kept) == ([60, 30], True)


def test_min_hold_gives_way_to_the_time_and_the_plan_says_so():
    planned = stepped((3000, 60), min_hold=20, time=202)
    assert (held(planned.profile), planned.min_hold_kept) == ([60, 10], False)


def test_min_hold_gives_way_to_the_stop():
    planned = stepped((30, 60), min_hold=20)
    assert (held(planned.profile), planned.min_hold_kept) == ([10], False)


def test_round_speeds_give_way_to_the_time_and_the_plan_says_so():
    planned = stepped((125, 100), time=25.1)
    assert 30 < held(planned.profile)[0] < 36
    assert not planned.in_steps


def test_it_holds_less_where_10_kmh_is_too_fast():
    planned = stepped((672, 60), time=600, min_hold=20)
    assert (held(planned.profile), planned.in_steps, planned.min_hold_kept) == ([4.04], True, True)


def test_a_moving_train_brakes_to_a_round_speed_at_once():
    profile = stepped((3000, 100), speed=87, time=260).profile
    assert (profile.phases[0].kind, held(profile)) == ("brake", [50, 10])


@settings(max_examples=150, derandomize=True, deadline=None)
@given(requests())
def test_with_no_time_speeds_are_round_and_held_wherever_there_is_room(request):
    planned = plan(replace(request, style="stepped", time=None))
    assert_drivable(request, planned.profile)
    assert_round(request, planned.profile)
    if planned.min_hold_kept:
        assert all(duration > request.min_hold - 1e-3 for duration in durations(planned.profile))
    elif request.speed == 0:
        assert max(held(planned.profile), default=0) <= 10


@settings(max_examples=100, derandomize=True, deadline=None)
@given(requests(), st.integers(0, 100))
def test_any_time_that_round_speeds_can_meet_is_met_with_round_speeds(request, reserve):
    unpaced = plan(replace(request, style="stepped", time=None)).profile
    planned = plan(replace(request, style="stepped", time=unpaced.time * (1 + reserve / 100)))
    assert_round(request, planned.profile)
    assert (planned.in_steps, planned.late, planned.early) == (True, 0, 0)
