from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from stellwerk.dynamics.plan import plan
from tests.support.profiles import held, line, quickest, requests


def test_a_long_stretch_is_run_faster_than_a_short_one_and_no_other_pair_of_speeds_is_cheaper():
    def run(first, second):
        return quickest(line((4000, first), (100, 20), (800, second)))

    best = plan(line((4000, 120), (100, 20), (800, 120), style="economic", time=330)).profile
    assert held(best)[0] > held(best)[2] + 10
    others = (run(a, b) for a in np.arange(55, 85, 0.5) for b in np.arange(25, 70, 0.5))
    cheapest = min(other.energy for other in others if other.time <= 330)
    assert best.energy <= cheapest < best.energy * 1.005


def test_speed_that_the_train_has_is_not_braked_away_and_bought_again():
    profile = plan(line((2000, 100), (100, 30), (2000, 100), speed=80, style="economic", time=330)).profile
    assert held(profile)[0] == 80
    assert 30 < held(profile)[-1] < 40


def test_a_moving_train_with_time_to_spare_uses_no_energy():
    profile = plan(line((2000, 100), speed=80, style="economic", time=200)).profile
    assert [phase.kind for phase in profile.phases] == ["brake", "hold", "brake"]
    assert (profile.time, profile.energy) == (approx(200), 0)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(requests(), st.randoms(use_true_random=False))
def test_no_run_under_lower_limits_is_cheaper_in_the_same_time(request, random):
    lowered = tuple(s._replace(speed=s.speed * random.uniform(0.4, 1)) for s in request.sections)
    other = quickest(replace(request, sections=lowered))
    best = plan(replace(request, speed=other.phases[0].v0, style="economic", time=other.time)).profile
    assert best.time == approx(other.time, abs=1e-3)
    assert best.energy <= other.energy + 1e-3
