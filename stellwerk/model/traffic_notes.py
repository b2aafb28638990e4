"""What the box says about trains that run by themselves. ``clock`` is the lab clock's time."""

from stellwerk.model.notes import Code
from stellwerk.model.records import Kind


def _news(name: str, template: str) -> Code:
    return Code(f"traffic.{name}", Kind.NOTE, template)


def _warning(name: str, template: str) -> Code:
    return Code(f"traffic.{name}", Kind.REFUSAL, template)


# These four also give ``place``, ``clock``, ``delay`` (None with no planned time), ``number``, and ``call``,
# the position in the train's timetable (None on a circuit). ``at`` is the time of the run.
BEGINS = _news("begins", "{train} begins at {place}.")
CALLS = _news("calls", "{train} calls at {place}{lateness}.")
PASSES = _news("passes", "{train} passes {place}{lateness}.")
LEAVES = _news("leaves", "{train} leaves {place}{lateness}.")
RENUMBERED = _news("renumbered", "{train} now runs as {number}.")
FINISHED = _news("finished", "{train} has finished its timetable.")
WAY_SET = _news("way_set", "The way of {train} is set as far as {element}.")

# What a train waits for, besides the refusals of the interlocking.
HELD = _warning("held", "{train} is held.{reason}")
DIRECTION_STOPPED = _warning("direction_stopped", "The {direction} trains are stopped.")
SWITCHED_OFF = _warning("switched_off", "Automatic operation is switched off.")
DEAD_END = _warning("dead_end", "{train} could not get on from {element}.")
NEEDS_ROUTE = _warning("needs_route", "{train} waits for its way to {place} to be set by hand.")
GIVES_WAY = _warning(
    "gives_way", "{train} gives way to {others}: with it in {element}, not all could get on."
)
NO_PLACE_TO_GO = _warning(
    "no_place_to_go", "There is no track for {train} beyond {element}: {others} need them."
)
LETS_OUT = _warning("lets_out", "{train} leaves {element} to {other}, which has waited long.")
CUT_OFF = _warning("cut_off", "{train} cannot reach {place}. {why}")
NO_ROOM = _warning("no_room", "There is no room for {train} to go on: it would jam with {others}.")

# Warnings.
WOULD_JAM = _warning("would_jam", "With {train} in {element}, {others} could not get on.")
LEADS_AWAY = _warning("leads_away", "{element} is not on the way of {train} to its next call, {place}.")
NO_DUTY = _warning("no_duty", "{train} has neither a timetable nor a circuit.")
TOO_TIGHT = _warning(
    "too_tight", "{file}, row {row}: {train} cannot be at {place} by {planned}. The earliest is {earliest}."
)
SHORT_DWELL = _warning(
    "short_dwell",
    "{file}, row {row}: {train} cannot leave {place} at {planned}. It dwells at least {least:g} s.",
)
NEVER_THERE = _warning("never_there", "{file}, row {row}: {train} cannot reach {place}. {why}")
FAR_OFF = _warning(
    "far_off", "{file}, row {row}: the first time of {train}, {planned}, is {hours:.0f} hours away."
)
BEFORE_THE_START = (TOO_TIGHT, SHORT_DWELL, NEVER_THERE, FAR_OFF)
