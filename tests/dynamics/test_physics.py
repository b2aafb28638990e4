from dataclasses import replace
from math import atanh, sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx

from stellwerk.dynamics.physical.running import ImpossibleRun
from stellwerk.dynamics.plan import plan
from stellwerk.model.traction import Physics
from stellwerk.model.units import to_kmh
from tests.support.profiles import (
    GOODS,
    TRAIN,
    assert_drivable,
    assert_round,
    forces,
    held,
    line,
    physical_requests,
    requests,
)

seeded = settings(max_examples=80, derandomize=True, deadline=None)
STYLES = ("fastest", "stepped", "economic")
HEAVY = GOODS._replace(physics=replace(GOODS.physics, mass=1e6))  # it can start on no more than 19 ‰


def paced(request, style, share=1.1):
    request = replace(request, style=style, time=plan(request).profile.time * share)
    planned = plan(request)
    assert_drivable(request, planned.profile)
    assert planned.profile.time == approx(request.time, abs=1e-3)
    return planned


def kinds(profile):
    return [phase.kind for phase in profile.outline().phases]


def test_constant_effort_against_square_drag_follows_the_closed_form():
    train = TRAIN._replace(max_speed=30, physics=Physics(100_000, 1.25, ((0, 64_000),), (0, 0, 40)))
    powering = plan(line((9000, 160), train=train)).profile.outline().phases[0]
    balance, rate = sqrt(64_000 / 40), 64_000 / 125_000
    assert powering.t1 == approx(balance / rate * atanh(30 / balance), rel=1e-3)
    assert powering.s1 == approx(-(balance**2) / (2 * rate) * np.log(1 - (30 / balance) ** 2), rel=1e-3)


def test_a_train_settles_at_its_balancing_speed_however_steeply_its_effort_falls():
    physics = Physics(100_000, 1, ((0, 1e5), (20, 1e5), (20.001, 0)), (5000, 0, 0))
    profile = plan(line((50_000, 120), train=TRAIN._replace(physics=physics))).profile
    assert max(phase.v1 for phase in profile.phases) == approx(20, abs=0.001)
    assert profile.time == approx(50_000 / 20 + 20 / 0.8, rel=0.01)


@seeded
@given(requests())
def test_with_ample_effort_and_no_resistance_the_fastest_run_is_that_of_constant_rates(request):
    ideal = request.train._replace(physics=Physics(1, 1, ((0, 10),), (0, 0, 0)))
    plain, physical = plan(request).profile, plan(replace(request, train=ideal)).profile
    assert (physical.time, physical.energy) == approx((plain.time, plain.energy), abs=1e-3)


def test_without_physics_a_gradient_changes_nothing():
    assert plan(line((900, 80, 30))).profile == plan(line((900, 80))).profile


@seeded
@given(physical_requests())
def test_every_style_is_drivable_the_paced_ones_are_exact_and_economic_is_cheapest(request):
    fastest, stepped, economic = (plan(replace(request, style=style)) for style in STYLES)
    for planned in fastest, stepped, economic:
        assert_drivable(request, planned.profile)
        assert (planned.late, planned.early, planned.emergency) == (0, 0, None)
    assert economic.profile.energy <= stepped.profile.energy * 1.001 + 1e-3
    assert economic.profile.energy <= fastest.profile.energy * 1.001 + 1e-3
    if stepped.in_steps:
        assert_round(request, stepped.profile)


@seeded
@given(physical_requests())
def test_unpaced_stepped_holds_round_speeds(request):
    profile = plan(replace(request, style="stepped", time=None)).profile
    assert_drivable(request, profile)
    assert_round(request, profile)


@pytest.mark.parametrize("style", STYLES)
def test_the_energy_is_the_work_of_the_traction_force(style):
    request = line((2000, 80, 4), (900, 40, -12), (2500, 100, 9), train=GOODS, speed=30)
    profile = plan(replace(request, style=style, time=420)).profile
    work = 0
    for phase in profile.phases:
        rate = (phase.v1 - phase.v0) / (phase.t1 - phase.t0)
        length = (phase.s1 - phase.s0) / 200
        for position in phase.s0 + (np.arange(200) + 0.5) * length:
            resistance = forces(request, position, phase.speed_at(position))[1]
            work += max(0, GOODS.physics.rotating_mass * rate + resistance) * length
    assert profile.energy == approx(work, rel=0.005)


def test_on_a_long_level_line_economic_powers_holds_coasts_and_brakes_where_the_theory_says():
    profile = paced(line((30_000, 100), train=GOODS), "economic", 1.3).profile
    assert kinds(profile) == ["accelerate", "hold", "coast", "brake"]
    cruise, braking = (phase.v0 for phase in profile.outline().phases[1::2])
    a, b, c = GOODS.physics.drag
    assert braking == approx(
        cruise**2 * (b + 2 * c * cruise) / (a + 2 * b * cruise + 3 * c * cruise**2), 0.01
    )


def test_economic_shuts_off_before_a_falling_gradient_and_rolls_down_it_unbraked():
    profile = paced(line((9000, 100), (1500, 100, -9), (15_000, 100), train=GOODS), "economic", 1.5).profile
    assert kinds(profile) == ["accelerate", "hold", "coast", "hold", "coast", "brake"]
    _, before, rolling, after, *_ = profile.outline().phases
    assert rolling.s0 < 8900 and rolling.s1 > 10_600
    assert after.v0 == approx(before.v0)


@pytest.mark.parametrize("share", [1.02, 1.1, 1.5, 4])
@pytest.mark.parametrize("gradients", [(0, 0, 0), (8, -8, 3), (-10, 12, -6)])
def test_economic_beats_the_speed_cap_that_takes_the_same_time(gradients, share):
    request = line(*zip((1500, 600, 2500), (100, 50, 90), gradients, strict=True), train=GOODS)
    economic = paced(request, "economic", share).profile
    slow, fast = 0.1, GOODS.max_speed
    for _ in range(30):
        cap = (slow + fast) / 2
        capped = plan(replace(request, train=GOODS._replace(max_speed=cap))).profile
        slow, fast = (cap, fast) if capped.time > economic.time else (slow, cap)
    assert economic.energy < capped.energy * 0.99


def test_a_train_that_gravity_brings_early_brakes_to_be_on_time():
    profile = paced(line((3000, 80, -20), train=GOODS, speed=20), "economic", 2).profile
    assert (kinds(profile), profile.energy) == (["coast", "hold", "brake"], 0)


def test_time_is_lost_at_the_top_of_a_descent_so_that_the_train_can_roll_home():
    profile = paced(line((1100, 50, -25), (400, 40), train=GOODS), "economic", 5).profile
    assert held(profile)[0] < 3 and held(profile)[1] == 50
    assert profile.energy < 1


def test_stepped_holds_round_speeds_for_min_hold_and_spends_its_time_late():
    request = line((3000, 80), (20, 40), (3000, 80), train=GOODS, min_hold=20)
    planned = paced(request, "stepped", 1.25)
    assert (held(planned.profile), planned.min_hold_kept, planned.in_steps) == ([60, 40, 60, 10], True, True)
    assert min(p.t1 - p.t0 for p in planned.profile.phases if p.kind == "hold") == approx(20)


def test_stepped_stays_in_steps_over_a_hill_that_takes_speed_away():
    planned = paced(line((4000, 80), (800, 80, 25), (300, 80), train=GOODS), "stepped", 1.15)
    assert (held(planned.profile), planned.in_steps) == ([70, 10], True)


@pytest.mark.parametrize("style", ["stepped", "economic"])
def test_a_slow_run_keeps_the_run_up_that_a_hill_needs(style):
    profile = paced(line((3000, 80), (500, 80, 30), (3000, 80), train=HEAVY), style, 6).profile
    at_the_foot = next(phase for phase in profile.phases if phase.s1 >= 3000).speed_at(3000)
    assert to_kmh(at_the_foot) > 3 * min(held(profile))


@pytest.mark.parametrize("style", STYLES)
def test_a_train_that_stalls_says_where_and_why(style):
    weak = TRAIN._replace(physics=Physics(1e6, 1, ((0, 98_066.5),), (0, 0, 0)))  # enough for 10 ‰
    request = line((1000, 160), (2000, 160, 30), train=weak, style=style, time=900)
    request = replace(request, sections=(request.sections[0], request.sections[1]._replace(name="Ramp")))
    with pytest.raises(ImpossibleRun) as raised:
        plan(request)
    assert raised.value.position == approx(1500)
    assert str(raised.value) == (
        'The train stalls after 1500 m in "Ramp": its tractive effort does not overcome the gradient of 30 ‰.'
    )


def test_a_train_too_weak_to_move_cannot_start():
    weak = TRAIN._replace(physics=Physics(1e6, 1, ((0, 100),), (200, 0, 0)))
    with pytest.raises(ImpossibleRun, match=r"cannot start: .* its own resistance"):
        plan(line((1000, 160), train=weak))


@pytest.mark.parametrize("style", STYLES)
def test_the_edges_late_at_the_stop_on_the_braking_curve_and_in_an_emergency(style):
    def planned(*section, **rest):
        return plan(line(section, train=GOODS, style=style, time=60, min_hold=5, **rest))

    late = planned(2000, 80)
    assert late.profile == plan(line((2000, 80), train=GOODS)).profile
    assert late.late == approx(late.profile.time - 60)
    assert planned(250, 80, start=250).profile.phases == ()
    assert planned(400, 80, speed=72).early == approx(0 if style == "fastest" else 20)
    assert planned(390, 80, speed=72).emergency.stops_before


@pytest.mark.parametrize("style", STYLES)
def test_planned_again_along_its_own_run_a_train_stays_on_time(style):
    request = line((600, 80, 5), (150, 40), (500, 70, -10), (400, 60), train=GOODS, style=style, time=170)
    whole = plan(request).profile
    for phase in whole.phases:
        again = replace(request, start=phase.s0, speed=phase.v0, time=whole.time - phase.t0)
        rest = plan(again)
        assert_drivable(again, rest.profile)
        assert (rest.emergency, rest.profile.time) == (None, approx(again.time, abs=0.01))
