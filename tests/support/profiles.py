"""Random profile requests, and what must be true of every profile."""

from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np
from hypothesis import strategies as st
from pytest import approx

from stellwerk.dynamics.fastest import fastest
from stellwerk.dynamics.limits import Performance, Section, held_limits
from stellwerk.dynamics.plan import ProfileRequest, plan
from stellwerk.model.traction import Resistance, Traction, Wagons, train_physics
from stellwerk.model.units import from_kmh, to_kmh

TRAIN = Performance(50, from_kmh(120), 0.8, 0.8)
DIESEL = Traction(80_000, ((0, 200_000), (5, 200_000), (10, 100_000), (20, 50_000), (40, 25_000)))
GOODS = Performance(115, from_kmh(100), 0.8, 0.5, train_physics(DIESEL, Wagons(), 100, coaches=False))


def line(*sections, train=TRAIN, start=0.0, speed=0.0, stop=None, **rest):
    """A request over sections given as (metres, km/h) or (metres, km/h, ‰), by default from end to end."""
    marks = [0, *accumulate(section[0] for section in sections)]
    track = tuple(
        Section(*ends, from_kmh(s[1]), "", *s[2:]) for ends, s in zip(pairwise(marks), sections, strict=True)
    )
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


@st.composite
def physical_requests(draw):
    """The same on gradients, for a train that can start on them all, though not hold its speed."""
    request = draw(requests())
    resistance = draw(st.sampled_from([DIESEL.resistance, Resistance(2, 0, 0), Resistance(0, 0, 0)]))
    unit, wagons = replace(DIESEL, resistance=resistance), Wagons(resistance=resistance)
    physics = train_physics(unit, wagons, draw(st.integers(0, 250)), draw(st.booleans()))
    sections = tuple(s._replace(gradient=draw(st.just(0) | st.integers(-25, 25))) for s in request.sections)
    level = replace(request, sections=sections, train=request.train._replace(physics=physics), time=None)
    return replace(level, time=plan(level).profile.time * request.time / quickest(request).time)


def forces(request, position, speed):
    """The most tractive effort, and all resistances, for each kilogram."""
    physics = request.train.physics
    gradient = next(section.gradient for section in request.sections if section.end > position)
    drag = np.polyval(physics.drag[::-1], speed) / physics.mass
    return np.interp(speed, *zip(*physics.effort, strict=True)) / physics.mass, drag + 9.80665e-3 * gradient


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
        if train.physics:
            assert_within_its_forces(request, phase)
        if not train.physics or phase.kind in ("hold", "brake"):
            assert phase.v1 - phase.v0 == approx(rates[phase.kind] * duration, abs=1e-3)
        assert phase.s1 - phase.s0 == approx((phase.v0 + phase.v1) / 2 * duration, abs=1e-3)
        assert max(phase.v0, phase.v1) <= train.max_speed + 1e-6
        for section in request.sections:
            first, last = max(phase.s0, section.start), min(phase.s1, section.end + train.length)
            if last - first > 1e-6:
                assert max(phase.speed_at(first), phase.speed_at(last)) <= section.speed + 1e-6
    assert reached[:2] == approx((request.stop, 0), abs=1e-3)


def assert_within_its_forces(request, phase):
    """Powering uses all the effort that the cap allows, coasting none, and holding no more than there is."""
    train, duration = request.train, phase.t1 - phase.t0
    middle = (phase.s0 + phase.s1) / 2
    effort, resistance = forces(request, middle, (phase.v0 + phase.v1) / 2)
    used = {"accelerate": effort, "coast": 0}.get(phase.kind)
    if used is not None:
        rate = min(train.acceleration, (used - resistance) / train.physics.rotating_mass)
        allowed = 1e-3 + (0.002 + 0.1 * used) * duration  # the effort changes during a step
        assert phase.v1 - phase.v0 == approx(rate * duration, abs=allowed)
        assert phase.v1 - phase.v0 <= train.acceleration * duration + 1e-3
    elif phase.kind == "hold":
        assert resistance <= effort + 1e-6


def assert_round(request, profile):
    limits = {request.train.max_speed, *(section.speed for section in request.sections)}
    for phase in profile.phases:
        if phase.kind == "hold" and (kmh := to_kmh(phase.v0)) > 10.001:
            assert any(phase.v0 == approx(limit) for limit in limits) or kmh == approx(round(kmh, -1))
