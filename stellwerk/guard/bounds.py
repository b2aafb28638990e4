"""How near a train may come to a place before the guard counts it as running towards it."""

from bisect import bisect_left

from stellwerk.model.stock import COUPLING_SPEED, SHUNTING_SPEED, Loco
from stellwerk.model.units import Metres, MetresPerSecond, Seconds

LOOKS = 5
LOOK_INTERVAL: Seconds = 0.05
LATENCY: Seconds = 0.1  # a sensor's report and a stop command, together
OVERSPEED = 1.25  # the worst plausible speed over the one in the table
REACTION: Seconds = OVERSPEED * (LOOKS * LOOK_INTERVAL + LATENCY)  # times the speed: the run to a stop
LATE_NEWS: Seconds = 2.0  # how long after a stop a report may still be due to the run before it

ERROR_SHARE = 0.25  # of the run since the last fix: how far the reckoning may be out
SPREAD: Metres = 5.0  # how far a train's true ends may be from where a counting sensor puts them
TOUCH: Metres = 0.01  # places closer than this are the same place
CREEPING = COUPLING_SPEED + 1e-6
SHUNTING = SHUNTING_SPEED + 1e-6

SHORT_OF_VEHICLES: Metres = 10.0  # above coupling speed
SHORT_OF_LOCO: Metres = 3.0  # at coupling speed
INTO_WAGONS: Metres = 4.0
_SHUNTING_MARGIN: Metres = 4.0  # a shunting movement may end at half of this, whatever the stop margin


def slowing_room(loco: Loco, speeds: tuple[MetresPerSecond, ...], step: int, unseen: Metres) -> Metres:
    """What an ``unseen`` way adds to the room before vehicles: at most half the braking to coupling speed."""
    if loco.start_stop:
        return 0.0
    below = speeds[bisect_left(speeds, speeds[step], 1) - 1]
    return max(0.0, min(ERROR_SHARE * unseen, (below**2 - CREEPING**2) / (4 * loco.deceleration)))


def stopping_room(
    loco: Loco, speeds: tuple[MetresPerSecond, ...], step: int, stop_margin: Metres, unseen: Metres
) -> Metres:
    """How far short of the end of its authority a train at this step becomes critical.

    That is the run to an emergency stop plus a quarter of the stop margin: 12.2 m at 80 km/h with a margin
    of 10 m. A share of the ``unseen`` way, from its last sensor to that end, comes on top for a loco that is
    faster than believed, as long as the sum stays within half of its braking distance.
    A small margin leaves no room for so much at the lowest steps. There the bound stays just beyond
    the last place where a driver, braking in whole steps to half the margin, can still be at that step.
    A start/stop loco has no curve, and may keep its speed up to the margin.
    """
    speed = speeds[step]
    if loco.start_stop:
        return min(speed * REACTION, stop_margin - speed * LOOK_INTERVAL)
    margin = stop_margin if speed > SHUNTING or stop_margin < _SHUNTING_MARGIN else _SHUNTING_MARGIN
    below, rate = speeds[step - 1], loco.deceleration
    if not below < speed:
        below = speeds[bisect_left(speeds, speed, 1) - 1]
    below -= rate * LATENCY
    half_braking = below * below / (4.0 * rate) if below > 0.0 else 0.0
    room = speed * REACTION + margin * 0.25
    if room < half_braking:
        wary = room + ERROR_SHARE * unseen if unseen > 0.0 else room
        return wary if wary < half_braking else half_braking
    return min(room, 2.0 * half_braking + 0.45 * margin - speed * LOOK_INTERVAL - 2 * TOUCH)
