from pytest import approx

from stellwerk.model.units import to_kmh
from tests.support.profiles import held, line, quickest


def test_a_limit_holds_from_the_head_reaching_it_until_the_tail_has_left():
    profile = quickest(line((1000, 80), (200, 40), (1000, 80)))
    assert held(profile) == [80, 40, 80]
    assert profile.phases[3][:3] == ("hold", approx(1000), approx(1250))


def test_a_limit_behind_the_head_still_binds_the_tail():
    profile = quickest(line((100, 20), (1000, 80), start=110))
    assert (held(profile)[0], profile.phases[1].s1) == (20, approx(150))


def test_a_short_way_has_no_hold():
    up, down = quickest(line((125, 100))).phases
    assert (up.s1, up.v1, down.t1) == approx((62.5, 10, 25))


def test_a_speed_that_cannot_be_braked_is_lowered():
    (phase,) = quickest(line((250, 100), speed=100)).phases
    assert to_kmh(phase.v0) == approx(72)
