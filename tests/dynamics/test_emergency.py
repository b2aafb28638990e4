from pytest import approx

from stellwerk.dynamics.plan import plan
from stellwerk.model.units import to_kmh
from tests.support.profiles import TRAIN, line


def test_service_braking_that_just_suffices_is_no_emergency():
    assert plan(line((250, 100), speed=72)).emergency is None
    assert plan(line((249.9, 100), speed=72)).emergency is not None


def test_from_100_kmh_it_stands_after_192_90_m():
    planned = plan(line((200, 100), speed=100))
    assert planned.emergency.stops_before
    assert (planned.profile.distance, planned.profile.phases[-1].v1) == (approx(192.90, abs=0.005), 0)


def test_after_150_m_it_does_47_16_kmh_and_is_cut_off_at_10():
    planned = plan(line((150, 100), speed=100))
    braking, cut = planned.profile.phases
    assert not planned.emergency.stops_before
    assert to_kmh(planned.emergency.speed_at_danger) == approx(47.16, abs=0.005)
    assert (braking.s1, to_kmh(braking.v1)) == approx((190.97, 10), abs=0.005)
    assert cut[1:] == approx((braking.s1, braking.s1, braking.v1, 0, braking.t1, braking.t1))
    assert cut.speed_at(cut.s0) == 0


def test_below_10_kmh_it_is_cut_off_at_the_danger_point():
    planned = plan(line((192, 100), speed=100))
    assert 0 < to_kmh(planned.emergency.speed_at_danger) < 10
    assert planned.profile.distance == approx(192)


def test_the_danger_point_is_the_first_limit_that_would_be_missed():
    planned = plan(line((100, 100), (50, 90), (2000, 40), speed=100))
    assert (planned.emergency.danger, to_kmh(planned.emergency.speed_at_danger)) == approx((150, 47.16), 1e-4)


def test_a_train_above_the_limit_under_its_tail_is_at_the_danger_point():
    emergency = plan(line((100, 40), (2000, 100), start=120, speed=60)).emergency
    assert (emergency.danger, to_kmh(emergency.speed_at_danger)) == approx((120, 60))


def test_the_rate_can_be_set_and_is_never_below_the_service_rate():
    assert plan(line((60, 100), speed=72, emergency_rate=4)).profile.distance == approx(50)
    strong = TRAIN._replace(deceleration=2.5)
    assert plan(line((79.9, 100), speed=72, train=strong)).profile.distance == approx(79.9)
