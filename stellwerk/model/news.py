"""What the box reports in normal running."""

from stellwerk.model.notes import Code
from stellwerk.model.records import Kind


def _news(name: str, template: str) -> Code:
    return Code(name, Kind.NOTE, template)


RUNNING = _news("box.running", "The railway is running.")
STOPPED = _news("box.stopped", "Emergency stop: all trains are ordered to stand.")
ALARM_ENDED = _news("box.alarm_ended", "Dealt with: {alarm}")

ROUTE_LOCKED = _news("route.locked", "Route locked for {train}: {elements}.")
ROUTE_CUT = _news("route.cut", "The route of {train} now ends in {element}, behind {other}.")
SLOW_APPROACH = _news(
    "route.slow_approach", "{train} enters {element} at {speed:.0f} km/h: the overlap is short."
)
RELEASED = _news("route.released", "{element} is released behind {train}.")
POINTS_LIE = _news("points.lie", "{element} lies {lie}.")
POINTS_CLAMPED = _news("points.clamped", "{element} is locked {lie}.")
POINTS_UNCLAMPED = _news("points.unclamped", "{element} is unlocked.")
ASPECT = _news("signal.aspect", "Signal {signal} shows {aspect}.")
CLOSED = _news("track.closed", "{element} is closed.")
OPENED = _news("track.opened", "{element} is open again.")
VACATED = _news("track.vacated", "The unidentified vehicle has gone from {element}.")

DEPARTED = _news("move.departed", "{train} leaves {element} for {to}.")
ENTERED = _news(
    "move.entered", "{train} enters {element}; its position is corrected by {correction:+z.1f} m."
)
REVERSES = _news("move.reverses", "{train} reverses in {element}.")
ARRIVED = _news("move.arrived", "{train} has arrived in {element}.")
DRIVEN = _news("move.driven", "{train} has run {distance:.0f} m on its way to {to}.")
CANCELLED = _news("move.cancelled", "The order for {train} is cancelled.")

PLACED = _news("train.placed", "{train} is placed in {element}.")
IDENTIFIED = _news("train.identified", "RailCom shows {loco} in {element}: this is {train}.")
CALIBRATION_RESET = _news("loco.reset", "The learned speeds of {loco} are forgotten.")
REMOVED = _news("train.removed", "{train} is taken off the layout.")

AREA_LOCKED = _news("shunting.begun", "Shunting area locked for {train}: {elements}.")
AREA_RELEASED = _news("shunting.ended", "{train} has finished shunting.")
COUPLED = _news("shunting.coupled", "{train} has coupled to {other}.")
UNCOUPLED = _news("shunting.uncoupled", "{train} has left {other} in {element}.")

AUXILIARY_ASKED = _news("auxiliary.asked", "{title} {target} waits for its confirmation.")
AUXILIARY_DROPPED = _news("auxiliary.dropped", "{title} {target} was not confirmed.")
AUXILIARY_DONE = _news("auxiliary.done", "{title} {target} is counted as number {count}. Reason: {reason}")
