"""How the desk speaks of trains that run by themselves."""

from typing import NamedTuple

from stellwerk.box.view import Activity, DutyView, TrafficView, View
from stellwerk.desk import colours
from stellwerk.desk.words import clock
from stellwerk.language import message_of, tr, trc, trn
from stellwerk.model.refusals import PAUSED
from stellwerk.model.requests import Direction
from stellwerk.model.timetable import time_of_day
from stellwerk.model.track import Passage, Track
from stellwerk.model.units import Seconds
from stellwerk.traffic.directions import Compass

LATE: Seconds = 10.0
_TROUBLE = (Activity.HALTED, Activity.MISSING, Activity.SHUNTING)
_VERY_LATE: Seconds = 60.0


def delay_text(delay: Seconds | None) -> str:
    return "" if delay is None else tr("on time") if delay < LATE else f"+{clock(delay)}"


def delay_colour(delay: Seconds | None) -> str:
    late = delay or 0
    return colours.GREEN if late < LATE else colours.AMBER if late < _VERY_LATE else colours.RED


def on_duty(view: View, train: str) -> DutyView | None:
    """None for a train whose circuit is switched off, and which has nothing else to do."""
    duty = view.traffic.duties.get(train)
    if duty is None or duty.timetabled or duty.held or duty.waits_for:
        return duty
    moving = view.trains[train].speed and not view.trains[train].orders
    return duty if duty.next_place and (view.traffic.automatic or moving) else None


class Doings(NamedTuple):
    """What the train list says of a train's duty."""

    number: str = ""
    next_place: str = ""
    delay: str = ""
    delay_colour: str = ""
    times: str = ""
    instead: str = ""  # of its activity
    remark: tuple[str, str] | None = None  # a sentence, and its colour


def doings(view: View, name: str) -> Doings:
    if (duty := on_duty(view, name)) is None:
        return Doings()
    train, reason = view.trains[name], duty.waits_for
    instead, remark = "", (tr("Its routes are set by hand."), colours.MUTED) if duty.by_hand else None
    if reason and (duty.held or not train.speed):  # most obstacles are gone before a train has to stop
        word = tr("held") if duty.held else tr("paused") if reason.code is PAUSED else tr("waiting")
        instead = word if train.activity not in _TROUBLE and not train.speed else ""
        remark = remark if reason.code is PAUSED else (message_of(reason), colours.AMBER)
    delay = duty.delay if duty.timetabled else None
    times = "" if duty.leaves_at is None else tr("It may leave at {time}.", time=time_of_day(duty.leaves_at))
    return Doings(
        duty.number, duty.next_place or "", delay_text(delay), delay_colour(delay), times, instead, remark
    )


def timetable_state(traffic: TrafficView) -> str:
    if traffic.timetable is None:
        return ""
    running = [duty for duty in traffic.duties.values() if duty.timetabled]
    late = sum((duty.delay or 0) >= LATE for duty in running)
    trains = trn("{n} train", "{n:,} trains", len(running))
    state = f"{trains}, {tr('{n} late', n=late) if late else tr('on time')}"
    return f"{traffic.timetable.name}: {state if running else tr('finished')}"


def direction_names(track: Track) -> dict[Direction, str]:
    """Each by two stations that follow one another. Where trains run only one way, there is only that."""
    compass = Compass(track)
    ways = {
        compass.of(block.towards(end)) for block in track.blocks.values() for end in block.one_way or "ab"
    }
    names: dict[Direction, str] = {"up": trc("direction", "Up"), "down": trc("direction", "Down")}
    for station, blocks in track.stations.items():
        start = next(way for way in track.blocks[blocks[0]].passages() if compass.of(way) == "up")
        if after := _next_station(track, start, station):
            names["up"] += f" ({station} → {after})"
            names["down"] += f" ({after} → {station})"
            break
    return {direction: name for direction, name in names.items() if direction in ways}


def _next_station(track: Track, start: Passage, station: str) -> str | None:
    ways, seen = [start], {start}
    for way in ways:  # grows
        block = track.blocks.get(way.element)
        if block and block.station not in (None, station):
            return block.station
        ways += (fresh := [onward for onward in track.after(way) if onward not in seen])
        seen.update(fresh)
    return None
