"""The bound lies between a good driver and the end of the authority, for any loco and margin."""

from bisect import bisect_left, bisect_right
from math import sqrt

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.guarded import Guarded

quick = settings(max_examples=80, derandomize=True, deadline=None)
locos = st.fixed_dictionaries(
    {
        "steps": st.sampled_from([14, 28, 128]),
        "max_speed": st.integers(30, 200),
        "deceleration": st.sampled_from([0.3, 0.8, 2, 10]),
    }
)
ROOM = 900


def siding(loco, margin):
    """Red's head is ROOM short of a buffer stop."""
    entry = ", ".join(f"{key}: {value}" for key, value in loco.items())
    rig = Guarded(
        f"format: 1\nname: Siding\nsettings: {{stop_margin: {margin}}}\n"
        f"blocks: {{A: {{length: {ROOM + 100}}}}}\nlocos: {{Red: {{address: 1, {entry}}}}}"
    )
    rig.place("Red", "A.b", 100)
    return rig


@quick
@given(locos, st.sampled_from([0, 0.5, 2, 10, 30]), st.booleans(), st.sampled_from([0, 0.03]))
def test_a_driver_on_the_braking_curve_meets_no_objection(loco, margin, rounds_up, delay):
    rig = siding(loco, margin)
    speeds, rate = rig.layout.locos["Red"].speeds, loco["deceleration"]
    stop, head = ROOM - margin, 0.0
    curve = sqrt(2 * rate * stop)
    top = min(len(speeds) - 1, bisect_left(speeds, curve) if rounds_up else bisect_right(speeds, curve) - 1)
    for step in range(top, 0, -1):
        assert rig.drive("Red", step, "A.b")
        until = stop + margin / 2 if step == 1 else stop - speeds[step - rounds_up] ** 2 / (2 * rate)
        seconds = max(0.0, (until - head) / speeds[step] + delay)
        rig.wait(seconds)
        head += seconds * speeds[step]
    rig.drive("Red", 0)
    assert head >= stop - 1e-6
    assert rig.codes == []


@quick
@given(locos, st.sampled_from([5, 10, 30]), st.floats(0, 1))
def test_a_driver_who_never_brakes_is_stopped_short_of_the_buffer(loco, margin, share):
    rig = siding(loco, margin)
    speeds = rig.layout.locos["Red"].speeds
    step = max(1, round(share * (len(speeds) - 1)))
    rig.drive("Red", step, "A.b")
    started = rig.now
    rig.wait(2 * ROOM / speeds[step])
    assert rig.codes == [32, 2]
    assert (rig.stopped_at + 0.04 - started) * speeds[step] < ROOM
