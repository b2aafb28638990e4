"""What a departure board shows, worked out from one view."""

from collections.abc import Iterator, Sequence
from itertools import islice
from math import inf
from typing import NamedTuple

from stellwerk.box.view import DutyView, Lock, View
from stellwerk.desk.traffic.wording import on_duty
from stellwerk.language import tr
from stellwerk.model.layout import Layout
from stellwerk.model.refusals import PAUSED
from stellwerk.model.timetable import Call
from stellwerk.model.units import Seconds

MOST = 60  # rows


class Departure(NamedTuple):
    time: Seconds | None  # as planned; on a circuit, the end of the dwell once it has begun
    number: str
    train: str
    place: str
    destination: str | None  # None where the train ends
    track: str  # empty until one is chosen
    delay: Seconds | None  # as expected
    state: str


class Departures:
    def __init__(self, layout: Layout) -> None:
        self._track, self._settings = layout.track, layout.settings

    def at(self, view: View, place: str | None) -> list[Departure]:
        """From one place or from all, the earliest first. A train that has left is no longer listed."""
        calls = view.traffic.timetable.by_train() if view.traffic.timetable else {}
        wanted, found = set(self._track.place(place or "")), list[Departure]()
        for name in view.traffic.duties:
            if duty := on_duty(view, name):
                own = calls.get(name, [])
                rows = (
                    self._timed(view, name, duty, own)
                    if duty.timetabled
                    else self._circling(view, name, duty)
                )
                here = (row for row in rows if not place or wanted.intersection(self._track.place(row.place)))
                found += islice(here, MOST)
        return sorted(found, key=lambda row: (inf if row.time is None else row.time, row.train))[:MOST]

    def _timed(self, view: View, name: str, duty: DutyView, calls: Sequence[Call]) -> Iterator[Departure]:
        last = calls[duty.next_call - 1] if 0 < duty.next_call <= len(calls) else None
        there = last is not None and last.action != "pass" and self._stands_at(view, name, last.place)
        number, delay, goal = duty.number, max(0.0, duty.delay or 0.0), -1
        for index in range(duty.next_call - there, len(calls)):
            call, ends = calls[index], index == len(calls) - 1
            number = call.number or number
            if goal <= index:
                changes = (n for n in range(index + 1, len(calls)) if calls[n].number not in ("", number))
                goal = next(changes, len(calls) - 1)
            time = next(iter(call.times if ends else call.times[::-1]), None)
            if index < duty.next_call:
                leaves = max(view.traffic.clock, duty.leaves_at or -inf)
                delay, state = delay if time is None else max(0.0, leaves - time), _standing(duty)
            else:
                delay, state = self._carried(delay, call, ends), "passes" if call.action == "pass" else ""
                if index == duty.next_call and not there:
                    state = _coming(view, name, duty, call.action == "pass")
            track = self._track_of(view, name, call.place, index < duty.next_call, index == duty.next_call)
            destination = None if ends else calls[goal].place
            if destination == call.place and goal > index + 1:
                destination = tr("via {place}", place=calls[index + 1].place)
            yield Departure(time, number, name, call.place, destination, track, delay, state)

    def _carried(self, delay: Seconds, call: Call, ends: bool) -> Seconds:
        """What is left of a delay after the time to spare in a stop."""
        if ends or call.action == "pass" or call.arrival is None or call.departure is None:
            return delay
        least = self._settings.reversal_dwell if call.action == "reverse" else self._settings.dwell
        return max(0.0, delay - (call.departure - call.arrival - least))

    def _circling(self, view: View, name: str, duty: DutyView) -> Iterator[Departure]:
        train, coming = view.trains[name], duty.next_place
        circuit = train.train.circuit
        if coming is None or duty.circuit_index is None:
            return
        after = circuit[(duty.circuit_index + 1) % len(circuit)]
        if here := next((place for place in circuit if self._stands_at(view, name, place)), None):
            to = after if here == coming else coming  # it has stopped, and its call is about to count
            yield Departure(duty.leaves_at, duty.number, name, here, to, train.block, None, _standing(duty))
        if here != coming:
            track = self._track_of(view, name, coming, False, True)
            state = "" if here else _coming(view, name, duty, view.traffic.pass_through)
            yield Departure(None, duty.number, name, coming, after, track, None, state)

    def _stands_at(self, view: View, name: str, place: str) -> bool:
        train = view.trains[name]
        return not train.speed and train.block in self._track.place(place)

    def _track_of(self, view: View, name: str, place: str, there: bool, is_next: bool) -> str:
        blocks = self._track.place(place)
        if there:
            return view.trains[name].block
        for block in blocks if is_next else ():
            state = view.elements.get(block)
            if state and state.holder == name and state.lock is Lock.ROUTE:
                return block
        return blocks[0] if len(blocks) == 1 else ""


def _hindrance(duty: DutyView) -> str:
    return "held" if duty.held else "waits" if duty.waits_for and duty.waits_for.code is not PAUSED else ""


def _standing(duty: DutyView) -> str:
    return _hindrance(duty) or "standing"


def _coming(view: View, name: str, duty: DutyView, passes: bool) -> str:
    if not view.trains[name].speed and (hindrance := _hindrance(duty)):
        return hindrance
    return "passes" if passes else "arriving"
