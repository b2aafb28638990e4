"""Random profile requests, and what must be true of every profile."""

from dataclasses import replace
from itertools import accumulate, pairwise

from hypothesis import strategies as st
from pytest import approx

from stellwerk.dynamics.fastest import fastest
from stellwerk.dynamics.limits import Performance, Section, held_limits
from stellwerk.dynamics.plan import ProfileRequest
from stellwerk.model.traction import Traction, Wagons, train_physics
from stellwerk.model.units import from_kmh, to_kmh

TRAIN = Performance(50, from_kmh(120), 0.8, 0.8)
DIESEL = Traction(80_000, ((0, 200_000), (5, 200_000), (10, 100_000), (20, 50_000), (40, 25_000)))
GOODS = Performance(115, from_kmh(100), 0.8, 0.5, train_physics(DIESEL, Wagons(), 100, coaches=False))


def line(*sections, train=TRAIN, start=0.0, speed=0.0, stop=None, **rest):
    """A request over sections given as (metres, km/h) or (metres, km/h, ‰), by default from end to end."""
    marks = [0, *accumulate(section[0] for section in sections)]
    track = tuple(Section(*ends, from_kmh(s[1]), "", *s[2:]) for ends, s in zip(pairwise(marks), sections, strict=True))
    return ProfileRequest(track, train, start, from_kmh(speed), marks[-1] if stop is None else stop, **rest)


def quickest(request):
    limits = held_limits(request.sections, request.train)
    return fastest(limits, request.train, request.start, request.speed, request.stop)


def held(profile):
    """The held speeds in km/h."""
    return [round(to_kmh(phase.v0), 2) for phase in profile.phases if phase.kind == "hold"]


@st.composite
def requests(draw):
    """From any position and any speed that service braking can hold, with a time that can be met."""
    speeds = st.integers(1, 16).map(lambda n: 10 * n) | st.integers(5, 160)
    sections = draw(st.lists(st.tuples(st.integers(5, 1500), speeds), min_size=1, max_size=10))
    rates = st.integers(10, 150).map(lambda n: n / 100)
    train = Performance(draw(st.integers(0, 400)), from_kmh(draw(speeds)), draw(rates), draw(rates))
    total = sum(length for length, _ in sections)
    start, stop = draw(st.integers(0, total // 2 - 1)), total - draw(st.integers(0, total // 2 - 1))
    request = line(*sections, train=train, start=start, speed=1000, stop=stop)
    most = quickest(request).phases[0].v0
    request = replace(request, speed=most * draw(st.just(0) | st.integers(0, 99)) / 100)
    reserve = draw(st.integers(0, 30) | st.integers(0, 1000)) / 100
    min_hold = draw(st.sampled_from([0, 5, 20, 60]))
    return replace(request, time=quickest(request).time * (1 + reserve), min_hold=min_hold)


def assert_drivable(request, profile):
    """Gapless from the start to a stand at the stop, at the train's rates, under every limit."""
    train = request.train
    rates = {"accelerate": train.acceleration, "hold": 0, "brake": -train.deceleration}
    reached = (request.start, request.speed, 0)
    for phase in profile.phases:
        assert (phase.s0, phase.v0, phase.t0) == approx(reached, abs=1e-3)
        reached = (phase.s1, phase.v1, phase.t1)
        duration = phase.t1 - phase.t0
        assert duration > 0
        assert phase.v1 - phase.v0 == approx(rates[phase.kind] * duration, abs=1e-3)
        assert phase.s1 - phase.s0 == approx((phase.v0 + phase.v1) / 2 * duration, abs=1e-3)
        assert max(phase.v0, phase.v1) <= train.max_speed + 1e-6
        for section in request.sections:
            first, last = max(phase.s0, section.start), min(phase.s1, section.end + train.length)
            if last - first > 1e-6:
                assert max(phase.speed_at(first), phase.speed_at(last)) <= section.speed + 1e-6
    assert reached[:2] == approx((request.stop, 0), abs=1e-3)
