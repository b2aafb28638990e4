"""What the box has to say about its neighbours. The element is the border block, unless a track is meant."""

from functools import partial

from stellwerk.model.notes import Code
from stellwerk.model.records import Kind


def _code(kind: Kind, prefix: str, name: str, template: str) -> Code:
    return Code(f"{prefix}{name}", kind, template)


_news = partial(_code, Kind.NOTE, "border.")
_refusal = partial(_code, Kind.REFUSAL, "refused.border_")
_alarm = partial(_code, Kind.ALARM, "alarm.")

AGREED = _news("agreed", "{neighbour} has reserved {track} for {train}.")
HANDED_OVER = _news("handed_over", "{train} has left through {element} for {track} of {neighbour}.")
ACCEPTED = _news("accepted", "{train} is accepted from {neighbour} for {track}, as number {number}.")
DECLINED = _news("declined", "A train from {neighbour} is declined. {why}")
HOME = _news("home", "{train} is back, and no longer driven through its unit.")
TAIL_UNSEEN = _news(
    "tail_unseen",
    "No sensor shows all of {train} in {element}. It keeps {behind} until it leaves or is placed again.",
)
RELEASED = _news("released", "The reservation for {train} at {element} is released.")
RELEASE_THERE = _news(
    "release_there", "{neighbour} did not confirm the release of {track}. Have it released at that desk."
)
TOLD_TO_STOP = _news("told_to_stop", "{train} is stopped through its unit.")

# For now.
BARRED = _refusal("barred", "Only a train that the neighbour has accepted may enter {element}.")
ASKING = _refusal("asking", "{neighbour} is being asked to take {train}.")
UNREACHABLE = _refusal("unreachable", "{neighbour} cannot be asked for its tracks: {cause}.")
NO_TRACK = _refusal("no_track", "{neighbour} has no free track.")
NOT_THAT_TRACK = _refusal("not_that_track", "{neighbour} does not list {track} as free, only {free}.")
NOT_NOW = _refusal("not_now", "{neighbour} cannot take {train} yet. {why}")
CROSSED = _refusal("crossed", "Both boxes want to send a train through {element}.")
TAKEN = _refusal("taken", "{element} is reserved for {other}.")

# For good.
NO_NUMBER = _refusal("no_number", 'No train can leave through {element}: the layout has no "box" number.')
NO_NETWORK = _refusal(
    "no_network",
    "No neighbour can be reached on a virtual clock, so {train} cannot leave through {element}. "
    "Run with --realtime or --hardware.",
)
NO_UNIT = _refusal("no_unit", "No unit can be offered for {train}. {cause}")
REFUSED = _refusal("refused", "{neighbour} refuses {train} for {track}. {why}")
UNANSWERED = _refusal(
    "unanswered",
    "{neighbour} has stopped answering ({cause}), so {train} stays. Release the reservation at {element}.",
)
WITHDRAWN = _refusal("withdrawn", "{neighbour} no longer holds {track} for {train}.")
GONE = _refusal("gone", "{train} has been handed over.")
UNWATCHED = _refusal("unwatched", "No sensor on the way to {element} would show {train} coming.")
NO_AXLES = _refusal("no_axles", "Sensor {sensor} counts axles, and those of {train} are not known.")
NOT_DIRECT = _refusal("not_direct", "{element} cannot be reached from the border in one route.")
NO_NEIGHBOURS = _refusal("none", "The layout has no neighbours.")
NOT_A_BORDER = _refusal("not_a_border", "{element} is no border to a neighbour.")
NOTHING_RESERVED = _refusal("nothing_reserved", "Nothing is reserved at {element}.")
UNDER_WAY = _refusal("under_way", "{train} is already crossing {element}.")
NOT_HALTED = _refusal("not_halted", "No train waits before {element} to be called on.")
BAD_OFFER = _refusal("bad_offer", "The request cannot be met: {cause}.")
TOO_SLOW = _refusal("too_slow", "The route to {element} could not be set in time.")
UNIT_REFUSES = _refusal("unit_refuses", "The unit of {loco} refuses an order: {cause}.")

SILENT = _alarm("neighbour_silent", "{neighbour} has fallen silent, so {name} has been stopped.")
RESERVATION_LOST = _alarm(
    "reservation_lost", "{neighbour} no longer holds {track}, so {train} has been stopped."
)
UNIT_FAILED = _alarm("unit_failed", "The unit of {name} at {unit} does not obey: {cause}.")
UNIT_STOP = _alarm("unit_stop", "Someone else stopped {train} through its unit.")
NOT_IN = _alarm("not_in", "{train} had to be stopped before the sensors showed all of it in {element}.")
WRONG_WAY = _alarm("wrong_way", "{train} has not reached its first sensor. Its loco may face the other way.")
