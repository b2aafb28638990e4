"""Wording that several widgets share."""

from collections.abc import Iterable

from stellwerk.model.requests import BeginShunting, Couple, Move, Operation, Order, Uncouple
from stellwerk.model.units import MetresPerSecond, Seconds, to_kmh

STOP_KEY = "F12"
STUDY_KEY = "F2"
GRAPH_KEY = "F3"

# What the counter is called, and what the operator is asked to confirm.
OPERATIONS = {
    Operation.RELEASE_ROUTE: ("Route releases", "Release the route of {} by force?"),
    Operation.FORCE_POINTS: ("Forced throws", "Throw {} although they are shown occupied?"),
    Operation.RESET_SECTION: ("Section resets", "Count {} as free, whatever its sensors say?"),
    Operation.SUBSTITUTE_SIGNAL: ("Zs 1", "Show Zs 1 at signal {}?"),
}


def clock(time: Seconds) -> str:
    """3725.4 is 1:02:05, and 65 is 1:05."""
    minutes, seconds = divmod(int(time), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"


def kmh(speed: MetresPerSecond) -> str:
    return f"{to_kmh(abs(speed)):.0f} km/h"


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def listed(names: Iterable[str]) -> str:
    return ", ".join(names)


def order_text(order: Order) -> str:
    match order:
        case Move(to=to, via=via, avoid=avoid, style=style, running_time=time, track=track):
            return (
                f"to {to}"
                + (f" for {track}" if track else "")
                + (f" via {listed(via)}" if via else "")
                + (f", avoiding {listed(avoid)}" if avoid else "")
                + (f" in {clock(time)} min" if time else "")
                + (f", {style}" if style else "")
            )
        case BeginShunting(area=area):
            return f"shunt in {listed(area) or 'its own block'}"
        case Couple(to=to):
            return f"couple to {to}"
        case Uncouple(uncoupler=uncoupler, behind=behind):
            return f"uncouple at {uncoupler} behind vehicle {behind}"
    return "end shunting"
