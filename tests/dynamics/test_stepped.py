from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from stellwerk.dynamics.limits import Performance
from stellwerk.dynamics.plan import plan
from stellwerk.model.units import from_kmh
from tests.support.profiles import assert_drivable, assert_round, held, line, quickest, requests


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
    assert held(planned.profile) == [80, 45, 80]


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


def test_a_peak_is_only_touched_where_the_next_round_speed_would_be_late():
    planned = stepped((125, 100), time=25.1, min_hold=5)
    assert [phase.kind for phase in planned.profile.phases] == ["accelerate", "brake", "hold", "brake"]
    assert (held(planned.profile), planned.min_hold_kept) == ([10], False)


def test_a_round_peak_with_no_room_to_brake_earlier_is_not_held_at_an_odd_speed():
    rest = {"train": Performance(0, from_kmh(30), 0.61, 0.87)}
    unpaced = stepped((5, 10), (92, 30), **rest).profile
    assert held(unpaced) == [30]
    assert held(stepped((5, 10), (92, 30), time=unpaced.time * 1.01, **rest).profile) == [10]


def test_it_holds_less_where_10_kmh_is_too_fast():
    planned = stepped((672, 60), time=600, min_hold=20)
    assert (held(planned.profile), planned.min_hold_kept) == ([4.04], True)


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
def test_any_longer_time_is_met_with_round_speeds(request, reserve):
    unpaced = plan(replace(request, style="stepped", time=None)).profile
    planned = plan(replace(request, style="stepped", time=unpaced.time * (1 + reserve / 100)))
    assert_round(request, planned.profile)
    assert (planned.late, planned.early) == (0, 0)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(requests(), st.sampled_from([1e-4, 1e-3, 1e-2, 0.05]))
def test_the_least_reserve_is_used_up_with_round_speeds_too(request, reserve):
    request = replace(request, style="stepped", time=quickest(request).time * (1 + reserve))
    planned = plan(request)
    assert_drivable(request, planned.profile)
    assert_round(request, planned.profile)
    assert (planned.late, planned.early) == (0, 0)
