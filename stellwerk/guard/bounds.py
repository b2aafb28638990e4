"""How near a train may come to a place before the guard counts it as running towards it."""

from bisect import bisect_left

from stellwerk.model.stock import COUPLING_SPEED, SHUNTING_SPEED, Loco
from stellwerk.model.units import Metres, Seconds

LOOKS = 5
LOOK_INTERVAL: Seconds = 0.05
LATENCY: Seconds = 0.1  # a sensor's report and a stop command, together
OVERSPEED = 1.25  # the worst plausible speed over the declared one
REACTION: Seconds = OVERSPEED * (LOOKS * LOOK_INTERVAL + LATENCY)  # times the speed: the run to a stop
LATE_NEWS: Seconds = 2.0  # how long after a stop a report may still be due to the run before it

SPREAD: Metres = 5.0  # how far a train's true ends may be from where a counting sensor puts them
TOUCH: Metres = 0.01  # places closer than this are the same place
CREEPING = COUPLING_SPEED + 1e-6
SHUNTING = SHUNTING_SPEED + 1e-6

SHORT_OF_WAGONS: Metres = 10.0  # above coupling speed
SHORT_OF_LOCO: Metres = 2.0
INTO_WAGONS: Metres = 4.0  # at coupling speed
_SHUNTING_MARGIN: Metres = 4.0  # a shunting movement may end at half of this, whatever the stop margin


def stopping_room(loco: Loco, stop_margin: Metres) -> tuple[Metres, ...]:
    """For each step, how far short of the end of its authority the train becomes critical.

    That is the run to an emergency stop plus a quarter of the stop margin: 12.2 m at 80 km/h with a margin
    of 10 m. A small margin leaves no room for so much at the lowest steps. There the bound stays just beyond
    the last place where a driver, braking in whole steps to half the margin, can still be at that step.
    A start/stop loco has no curve, and may keep its speed up to the margin.
    """
    if loco.start_stop:
        return tuple(min(speed * REACTION, stop_margin - speed * LOOK_INTERVAL) for speed in loco.speeds)
    room = []
    for speed in loco.speeds:
        margin = stop_margin if speed > SHUNTING else min(stop_margin, _SHUNTING_MARGIN)
        step_below = loco.speeds[max(0, bisect_left(loco.speeds, speed) - 1)]
        next_speed = max(0.0, step_below - loco.deceleration * LATENCY)
        driven_well = next_speed**2 / (2 * loco.deceleration) + 0.45 * margin - speed * LOOK_INTERVAL
        room.append(min(speed * REACTION + margin / 4, driven_well - 2 * TOUCH))
    return tuple(room)
