from math import exp, inf

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stellwerk.twin.lag import Lag

CONSTANTS = st.floats(0.05, 0.3)
PAUSES = st.one_of(st.floats(0, 0.1), st.floats(0, 3))


def pieces(constant, orders):
    """(start, end, speed, target) for orders of (target, duration)."""
    lag, now = Lag(constant), 0.0
    for target, duration in orders:
        end = now + duration
        lag.aim(now, target)
        while lag.until < end:
            yield now, lag.until, lag.speed, target
            lag.aim(now := lag.until, target)
        yield now, end, lag.speed, target
        now = end


def errors(constant, orders):
    """Against the closed form, all along each piece."""
    error = exact = 0.0
    for start, end, speed, target in pieces(constant, orders):
        for _ in range(20):
            span = (end - start) / 20
            gained = (exact - target) * (1 - exp(-span / constant))
            error += (speed - target) * span - gained * constant
            exact -= gained
            yield error


@given(CONSTANTS, st.lists(st.tuples(st.floats(-60, 60) | st.floats(-1, 1), PAUSES), max_size=8))
def test_the_position_is_within_2_cm_and_the_distance_exact(constant, orders):
    found = list(errors(constant, [*orders, (0, 20)]))
    assert max(map(abs, found)) <= 0.02
    assert found[-1] == pytest.approx(0, abs=1e-6)


@given(CONSTANTS, st.lists(st.tuples(st.just(0.0) | st.floats(0, 1) | st.floats(0, 60), PAUSES), max_size=8))
def test_a_loco_that_is_never_reversed_never_runs_backwards(constant, orders):
    assert all(speed >= 0 for _, _, speed, _ in pieces(constant, [*orders, (0, 20)]))


@pytest.mark.parametrize("constant", [0.05, 0.3])
def test_a_ramp_of_single_steps_costs_at_most_one_event_a_step(constant):
    ramp = [(0.22 * step, 0.275) for step in (*range(1, 101), *range(99, -1, -1))]
    assert len(list(pieces(constant, ramp))) <= 2 * len(ramp)
    assert max(map(abs, errors(constant, ramp))) <= 0.02


def test_a_stop_from_80_km_h_ends_after_a_few_pieces():
    rolling = [piece for piece in pieces(0.3, [(22.2, 10), (0, inf)]) if piece[2] and not piece[3]]
    assert len(rolling) <= 10 and rolling[-1][1] < 12
    assert sum((end - start) * speed for start, end, speed, _ in rolling) == pytest.approx(22.2 * 0.3)
