"""Follows a train from call to call: when it has arrived, how late, and when it may leave."""

from math import inf

from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Journey, Pace
from stellwerk.model import traffic_notes as said
from stellwerk.model.notes import Code
from stellwerk.model.timetable import Call
from stellwerk.model.units import Seconds
from stellwerk.traffic.duty import Duty
from stellwerk.traffic.schedule import entry_point, prepared

_ON_TIME: Seconds = 3.0


class Calls:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._track = plant.layout.track
        self.pass_through = False

    def take_up(self, duty: Duty, rows: list[Call], place: int | None) -> Duty:
        """A new duty for the same train, from where it is. ``place`` is the next of its circuit, if known."""
        plant, train = self._plant, duty.train
        clock, block = plant.clock.read(plant.now), duty.last_block(self._plant)
        fresh = Duty(train, prepared(self._track, rows, clock), hold=duty.hold, by_hand=duty.by_hand)
        fresh.journey = train.journey
        if rows:
            index, there = entry_point(self._track, fresh.timetable, block, clock)
            _, ends_on_it = self._join_circuit(fresh, self._track.place(rows[-1].place)[0], None)
            fresh.first_place += ends_on_it  # its circuit, if it has one, goes on from the timetable's end
            fresh.number = next((c.number for c in reversed(fresh.timetable[: index + 1]) if c.number), "")
        else:
            index, there = self._join_circuit(fresh, block, place)
        fresh.reached = fresh.granted = index
        inside = train.journey is None and len(plant.hold(train).path) == 1
        if there and inside and (call := fresh.call(index)):
            fresh.reached = fresh.granted = index + 1
            fresh.calling, fresh.turning = True, call.action == "reverse" and self._may_turn(block)
            fresh.ready = call.times[-1] if call.times else -inf
            self._tell(said.BEGINS, fresh, plant.now, None)
            self._end_timetable(fresh)
        return fresh

    def arrive(self, duty: Duty) -> None:
        plant, call = self._plant, duty.call(duty.reached)
        assert call
        stood = duty.train.odometer.stood_since
        duty.reached = duty.granted = duty.reached + 1
        duty.calling, duty.stopping = True, False
        duty.turning = call.action == "reverse" and self._may_turn(duty.last_block(self._plant))
        duty.arrived = plant.clock.read(plant.now) - (plant.now - stood)
        duty.ready = max(duty.arrived + self.dwell(duty), -inf if call.departure is None else call.departure)
        self._tell(said.CALLS, duty, stood, call.arrival)
        self._renumber(duty, call)
        self._end_timetable(duty)

    def pass_by(self, duty: Duty) -> None:
        call = duty.call(duty.reached)
        assert call
        duty.reached += 1
        self._tell(said.PASSES, duty, self._plant.now, next(iter(call.times), None), duty.passing.popleft())
        self._renumber(duty, call)

    def leave(self, duty: Duty, journey: Journey) -> None:
        call = duty.call(duty.reached - 1)
        duty.calling = False
        if call:
            self._tell(said.LEAVES, duty, self._plant.now, call.departure, journey.start.body[-1].element)

    def dwell(self, duty: Duty) -> Seconds:
        """At the call that it has last reached."""
        settings, own = self._plant.layout.settings, duty.train.train.dwell
        if duty.reached <= len(duty.timetable) and duty.timetable:
            return settings.dwell
        return 0.0 if self.pass_through else settings.dwell if own is None else own

    def leaves_at(self, duty: Duty, *, reverses: bool) -> Seconds:
        """By the lab clock."""
        if duty.calling and reverses and 0 < duty.reached <= len(duty.timetable):
            return max(duty.ready, duty.arrived + self._plant.layout.settings.reversal_dwell)
        return duty.ready

    def keep_times(self, duty: Duty, journey: Journey) -> None:
        """Gives a journey the times of the calls on its way, up to the stop that it ends with."""
        clock, gates, due = self._plant.clock, [], None
        for call in duty.timetable[duty.reached :]:
            if call.action != "pass":
                due = call.arrival
                break
            if call.times:
                gates.append((frozenset(self._track.place(call.place)), clock.when(call.times[0])))
        if clock.paused:
            return
        settings = self._plant.layout.settings
        if journey.ticket and journey.ticket.departed is None:
            journey.starts_at = max(journey.starts_at, clock.when(duty.ready))
        times = tuple(gates), None if due is None else clock.when(due)
        if times != (journey.gates, journey.due):
            (journey.gates, journey.due), journey.ceiling = times, None
        if journey.due is not None and journey.pace.time is None:
            style = "economic" if settings.style == "fastest" else settings.style
            time = max(1e-3, journey.due - max(self._plant.now, journey.starts_at))
            journey.pace, journey.curve = Pace(style, time, settings.min_hold), None

    def _join_circuit(self, duty: Duty, block: str, place: int | None) -> tuple[int, bool]:
        circuit = duty.train.train.circuit
        here = [n for n, name in enumerate(circuit) if block in self._track.place(name)]
        if place is not None and circuit and (place - 1) % len(circuit) not in here:
            duty.first_place = place
            return 0, place % len(circuit) in here
        duty.first_place = place - 1 if place is not None else next(iter(here), 0)
        return 0, bool(here)

    def _end_timetable(self, duty: Duty) -> None:
        if duty.timetable and duty.reached == len(duty.timetable):
            self._plant.tell(said.FINISHED(duty.name, duty.last_block(self._plant)))

    def _renumber(self, duty: Duty, call: Call) -> None:
        if call.number and call.number != duty.number:
            duty.number = call.number
            self._plant.tell(said.RENUMBERED(duty.name, duty.last_block(self._plant), number=call.number))

    def _may_turn(self, block: str) -> bool:
        return self._track.blocks[block].reverse and not self._track.blocks[block].one_way

    def _tell(self, code: Code, duty: Duty, at: Seconds, planned: Seconds | None, block: str = "") -> None:
        plant, index = self._plant, duty.reached - 1
        call, clock = duty.call(index), plant.clock.read(plant.now) - (plant.now - at)
        assert call
        delay = None if planned is None else clock - planned
        duty.delay = duty.delay if delay is None else delay
        late = "" if delay is None or abs(delay) < _ON_TIME else f", {abs(delay):.0f} s "
        plant.tell(
            code(
                duty.name,
                block or duty.last_block(self._plant),
                place=call.place,
                at=at,
                clock=clock,
                delay=delay,
                lateness=late and late + ("late" if clock > (planned or 0) else "early"),
                number=duty.number,
                call=index if index < len(duty.timetable) else None,
            )
        )
