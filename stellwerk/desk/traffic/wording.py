"""How the desk speaks of trains that run by themselves."""

from typing import NamedTuple

from stellwerk.box.view import Activity, DutyView, TrafficView, View
from stellwerk.desk import colours
from stellwerk.desk.words import clock, counted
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
    return "" if delay is None else "on time" if delay < LATE else f"+{clock(delay)}"


def delay_colour(delay: Seconds | None) -> str:
    return colours.GREEN if (delay or 0) < LATE else colours.AMBER if (delay or 0) < _VERY_LATE else "#ff7772"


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
    delay_colour: str = colours.MUTED
    times: str = ""
    instead: str = ""  # of its activity
    remark: tuple[str, str] | None = None  # a sentence, and its colour


def doings(view: View, name: str) -> Doings:
    if (duty := on_duty(view, name)) is None:
        return Doings()
    train, reason = view.trains[name], duty.waits_for
    instead, remark = "", ("Its routes are set by hand.", colours.MUTED) if duty.by_hand else None
    if reason and (duty.held or not train.speed):  # most obstacles are gone before a train has to stop
        word = "held" if duty.held else "paused" if reason.code is PAUSED else "waiting"
        instead = word if train.activity not in _TROUBLE and not train.speed else ""
        remark = remark if reason.code is PAUSED else (reason.message, colours.AMBER)
    delay = duty.delay if duty.timetabled else None
    times = "" if duty.leaves_at is None else f"It may leave at {time_of_day(duty.leaves_at)}."
    return Doings(
        duty.number, duty.next_place or "", delay_text(delay), delay_colour(delay), times, instead, remark
    )


def timetable_state(traffic: TrafficView) -> str:
    if traffic.timetable is None:
        return ""
    running = [duty for duty in traffic.duties.values() if duty.timetabled]
    late = sum((duty.delay or 0) >= LATE for duty in running)
    state = f"{counted(len(running), 'train')}, {f'{late} late' if late else 'on time'}"
    return f"{traffic.timetable.name}: {state if running else 'finished'}"


def direction_names(track: Track) -> dict[Direction, str]:
    """Each by two stations that follow one another. Where trains run only one way, there is only that."""
    compass = Compass(track)
    ways = {
        compass.of(block.towards(end)) for block in track.blocks.values() for end in block.one_way or "ab"
    }
    names: dict[Direction, str] = {"up": "Up", "down": "Down"}
    for station, blocks in track.stations.items():
        start = next(way for way in track.blocks[blocks[0]].passages() if compass.of(way) == "up")
        if after := _next_station(track, start, station):
            names = {"up": f"Up ({station} → {after})", "down": f"Down ({after} → {station})"}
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
