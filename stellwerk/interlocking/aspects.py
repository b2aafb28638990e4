"""Aspects, as a pure function of the route and the next signal."""

from stellwerk.interlocking.locks import Hold
from stellwerk.interlocking.routes import split_into_routes
from stellwerk.model.aspects import Aspect, Distant, Main
from stellwerk.model.layout import Layout, Signalling
from stellwerk.model.track import Port
from stellwerk.model.units import MetresPerSecond, to_kmh

_SLOW = 60  # km/h: the most that Hp 2 stands for


def aspect(system: Signalling, speed: int, line_speed: int, next_speed: int | None) -> Aspect:
    """For a route at ``speed`` km/h from track of ``line_speed``. ``next_speed`` is None before a stop.

    A Ks signal shows a speed where the route is slower than the track before it, and announces the same.
    """
    if system == "hv":
        distant = Distant.VR0 if next_speed is None else Distant.VR2 if next_speed <= _SLOW else Distant.VR1
        return Aspect(Main.HP2 if speed <= _SLOW else Main.HP1, distant)
    return Aspect(
        Main.KS2 if next_speed is None else Main.KS1,
        zs3=max(1, speed // 10) if speed < line_speed else None,
        zs3v=max(1, next_speed // 10) if next_speed is not None and next_speed < speed else None,
    )


def proceed_aspects(
    layout: Layout, hold: Hold, approach: MetresPerSecond, shunting: bool
) -> dict[Port, Aspect]:
    """What each block end from the head to the end of the cleared track shows, with a signal or not."""
    way = hold.path[hold.head : hold.cleared + 1]
    if shunting:
        return {passage.exit: Aspect(Main.SH1) for passage in way[:-1]}
    shown: dict[Port, Aspect] = {}
    next_speed = None
    for route in reversed(list(split_into_routes(layout.track, way))):
        speed = _kmh(min(approach, *(passage.speed for passage in route.passages)))
        here = aspect(layout.settings.signalling, speed, _kmh(route.start.speed), next_speed)
        shown |= {passage.exit: here for passage in (route.start, *route.passages[:-1])}
        next_speed, approach = speed, float("inf")
    return shown


def _kmh(speed: MetresPerSecond) -> int:
    return round(to_kmh(speed))
