"""Why the box says no, for now or for good. Each names what is in the way."""

from collections.abc import Iterable

from stellwerk.model.errors import did_you_mean
from stellwerk.model.notes import Code, Note
from stellwerk.model.records import Kind


def _refusal(name: str, template: str) -> Code:
    return Code(f"refused.{name}", Kind.REFUSAL, template)


def no_such(what: str, name: str, known: Iterable[str]) -> Note:
    return NO_SUCH(what=what, name=name, hint=did_you_mean(name, known))


# For now: a move waits.
OCCUPIED = _refusal("occupied", "{element} is occupied by {other}.")
UNIDENTIFIED = _refusal("unidentified", "{element} is occupied by an unidentified vehicle.")
UNKNOWN = _refusal("unknown", "A sensor of {element} gives no reading.")
LOCKED = _refusal("locked", "{element} is locked for {other}.")
SHARED_DETECTOR = _refusal("shared_detector", "{element} shares its detector with track that {other} holds.")
OVERLAP = _refusal("overlap", "{element} is in the overlap of {other}.")
FLANK = _refusal("flank", "{element} is locked {lie} to protect the flank of {other}.")
SHUNTING_AREA = _refusal("shunting_area", "{element} is in the shunting area of {other}.")
CLOSED = _refusal("closed", "{element} is closed.")
CLAMPED = _refusal("clamped", "{element} is locked {lie} by the operator.")
MOVING_POINTS = _refusal("moving_points", "{element} is still moving.")
PARTNER_UNKNOWN = _refusal(
    "partner_unknown",
    "{element} moves together with {points}, and may have a vehicle on it. Look how it lies and report that.",
)
PROMISED = _refusal("promised", "{element} is needed by {other} for the rest of its journey.")
OWN_TAIL = _refusal("own_tail", "{train} would run into its own tail at {element}.")
NOT_RUNNING = _refusal("not_running", "The railway is stopped or still starting.")
PAUSED = _refusal("paused", "The lab clock is paused.")
SIGNAL_HELD = _refusal("signal_held", "Signal {signal} is held at stop.")
HALTED = _refusal("halted", "{train} is held by an alarm.")
MISSING = _refusal("missing", "No detector shows {train} in {element}.")

# For good.
NO_SUCH = _refusal("no_such", 'There is no {what} "{name}".{hint}')
NO_LOCO = _refusal("no_loco", "{train} has no loco.")
NO_WAY = _refusal("no_way", "No track leads from {start} to {element}.")
NO_WAY_VIA = _refusal("no_way_via", "No way leads from {start} to {element} through {via}.")
AVOIDED = _refusal("avoided", "The way leads through {element}, which is to be avoided.")
NO_STOP = _refusal("no_stop", "No train may stop in {element}.")
TOO_SHORT = _refusal(
    "too_short",
    "{element} is too short: it has {has:.0f} m, and the train needs {needs:.0f} m with the stop margin.",
)
TOO_SHORT_TO_REVERSE = _refusal(
    "too_short_to_reverse",
    "{element} is too short to reverse in: it has {has:.0f} m, "
    "and the train needs {needs:.0f} m with the stop margin.",
)
NO_REVERSING = _refusal(
    "no_reversing", "The train would have to reverse in {element}, where that is not allowed."
)
NOT_IN_BLOCK = _refusal(
    "not_in_block", "The train would have to reverse, but does not stand wholly in one block."
)
NO_REVERSE_GEAR = _refusal(
    "no_reverse_gear", "{train} would have to reverse, but its loco knows only start and stop."
)
STALLS = _refusal("stalls", "{train} cannot make the run to {element}. {why}")
BAD_TIME = _refusal("bad_time", "A running time must be a number of seconds above 0.")
BAD_SPEED = _refusal("bad_speed", "A speed limit must be above 0.")
ONE_WAY = _refusal("one_way", "{element} is one-way in the other direction.")
LOOP_TOO_SHORT = _refusal("loop_too_short", "The train would meet its own tail at {element}.")
TOO_MANY_VEHICLES = _refusal("too_many_vehicles", "{element} takes at most {most} vehicles, not {count}.")

# Placing trains and single operations.
BUSY = _refusal("busy", "{train} has work to do. Cancel that first.")
NOTHING_TO_CANCEL = _refusal("nothing_to_cancel", "{train} has no such order to cancel.")
NAME_TAKEN = _refusal("name_taken", 'There is already a train "{train}".')
LOCO_TAKEN = _refusal("loco_taken", "{loco} already hauls {other}.")
BAD_TRAIN = _refusal("bad_train", "A train needs a name, a length above 0, and an end a or b to face.")
NO_FUNCTION = _refusal("no_function", "There is no function F{function}; they run from F0 to F31.")
LIE_UNKNOWN = _refusal("lie_unknown", "It is not known how {element} lies. Throw it first.")
LIE_KNOWN = _refusal("lie_known", "It is already known that {element} lies {lie}.")
STILL_ACTIVE = _refusal("still_active", "Something still stands on sensor {sensor} at {element}.")
OFFLINE = _refusal("offline", "The command station does not answer.")
COMMISSIONING = _refusal("commissioning", "No train runs during commissioning. Start without --commission.")
NOT_STOPPED = _refusal("not_stopped", "There is no emergency stop to resume from.")
PLACE_FIRST = _refusal("place_first", "It is not certain where {train} stands. Place it again, or remove it.")
NOTHING_TO_CONFIRM = _refusal("nothing_to_confirm", "No auxiliary operation waits for a confirmation.")
NO_REASON = _refusal("no_reason", "An auxiliary operation needs a reason for the journal.")
NOT_SHOWN_OCCUPIED = _refusal("not_shown_occupied", "{element} shows no unidentified vehicle.")
NO_ROUTE = _refusal("no_route", "{train} holds no route.")
SIGNAL_CLEAR = _refusal("signal_clear", "Signal {signal} does not show stop.")

# Shunting.
NOT_SHUNTING = _refusal("not_shunting", "{train} has no shunting area.")
AREA_APART = _refusal("area_apart", "{element} does not adjoin the rest of the shunting area.")
AREA_UNBOUNDED = _refusal(
    "area_unbounded", "The shunting area cannot end at {element}, where there is no sensor."
)
OUTSIDE_AREA = _refusal("outside_area", "{element} lies outside the shunting area of {train}.")
NO_SHUNTING_WAY = _refusal(
    "no_shunting_way", "{train} cannot reach {element} inside its area in one movement."
)
END_OF_WAY = _refusal("end_of_way", "{train} can go no further that way than the end of {element}{why}.")
TWO_LOCOS = _refusal("two_locos", "{other} has a loco, and two locos are never coupled.")
TOO_FAST_TO_COUPLE = _refusal("too_fast_to_couple", "The loco of {train} cannot run as slowly as 10 km/h.")
TOO_FAST_TO_SHUNT = _refusal("too_fast_to_shunt", "The loco of {train} cannot run as slowly as 25 km/h.")
NO_ROOM_TO_COUPLE = _refusal(
    "no_room_to_couple", "{other} has no room to give way when {train} couples to it."
)
UNSURE_PLACE = _refusal(
    "unsure_place", "It is too uncertain where {train} stands. Run it over a sensor first."
)
NO_COUPLING = _refusal("no_coupling", "{train} has {count} vehicles, so no coupling behind vehicle {behind}.")
