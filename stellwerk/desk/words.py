"""Wording that several widgets share."""

from collections.abc import Iterable

from stellwerk.language import later, numeral, tr
from stellwerk.model.requests import BeginShunting, Couple, Move, Operation, Order, Uncouple
from stellwerk.model.track import Lie
from stellwerk.model.units import Metres, MetresPerSecond, Seconds, to_kmh

STOP_KEY = "F12"
RESUME_KEY = "Ctrl+R"
STUDY_KEY = "F2"
GRAPH_KEY = "F3"
EDITOR_KEY = "F4"

# What the counter is called, and what the operator is asked to confirm.
OPERATIONS = {
    Operation.RELEASE_ROUTE: (later("Route releases"), later("Release the route of {target} by force?")),
    Operation.FORCE_POINTS: (
        later("Forced throws"),
        later("Throw {target} although they are shown occupied?"),
    ),
    Operation.RESET_SECTION: (
        later("Section resets"),
        later("Count {target} as free, whatever its sensors say?"),
    ),
    Operation.SUBSTITUTE_SIGNAL: ("Zs 1", later("Show Zs 1 at signal {target}?")),
}
LIE_NAMES = {Lie.STRAIGHT: later("straight"), Lie.DIVERGING: later("diverging")}
STYLE_NAMES = {"fastest": later("fastest"), "stepped": later("stepped"), "economic": later("economic")}


def clock(time: Seconds) -> str:
    """3725.4 is 1:02:05, and 65 is 1:05."""
    minutes, seconds = divmod(int(time), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"


def kmh(speed: MetresPerSecond) -> str:
    return f"{to_kmh(abs(speed)):.0f} km/h"


def metres(distance: Metres) -> str:
    return f"{numeral(distance, ',.0f')} m"


def listed(names: Iterable[str]) -> str:
    return ", ".join(names)


def order_text(order: Order) -> str:
    match order:
        case Move(to=to, via=via, avoid=avoid, style=style, running_time=time, track=track):
            return (
                (tr("to {place} for {track}", place=to, track=track) if track else tr("to {place}", place=to))
                + (tr(" via {blocks}", blocks=listed(via)) if via else "")
                + (tr(", avoiding {elements}", elements=listed(avoid)) if avoid else "")
                + (tr(" in {time} min", time=clock(time)) if time else "")
                + (f", {tr(STYLE_NAMES[style])}" if style else "")
            )
        case BeginShunting(area=area):
            return tr("shunt in {area}", area=listed(area)) if area else tr("shunt in its own block")
        case Couple(to=to):
            return tr("couple to {other}", other=to)
        case Uncouple(uncoupler=uncoupler, behind=behind):
            return tr("uncouple at {uncoupler} behind vehicle {number}", uncoupler=uncoupler, number=behind)
    return tr("end shunting")
