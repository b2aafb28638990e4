"""Takes trains over, unattended. The answer is yes only once the guard has let the train onto its route."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from math import inf, sqrt

from stellwerk.border import particulars as described
from stellwerk.border.abroad import Abroad
from stellwerk.border.escort import SHORTEST_VEHICLE, Escort
from stellwerk.border.guests import Guest, Guests
from stellwerk.border.particulars import MOST_VEHICLES, Particulars, step_for, stepless_loco, tidy
from stellwerk.border.parts import Parts
from stellwerk.border.wire import REFUSED, Wire, host_key, parts
from stellwerk.dispatch.state import Journey, Never, Pace, Plan, Ticket, TrainState, Wait
from stellwerk.driving.course import capped, lay_out, stop_place
from stellwerk.interlocking.search import may_run
from stellwerk.model import border_notes as notes
from stellwerk.model import refusals
from stellwerk.model.border import Answered, DeclareArrival, Reply
from stellwerk.model.commands import Command
from stellwerk.model.notes import Note
from stellwerk.model.requests import Move
from stellwerk.model.stock import Train
from stellwerk.model.units import Metres, MetresPerSecond, Seconds
from stellwerk.model.value import entity

_ANSWER_WITHIN: Seconds = 2.7
_NAME_WITHIN: Seconds = 0.4
_ASSUMED_VEHICLE: Metres = 12.0
_SPARE: Metres = 5.0
_BRAKING_SHARE = 0.8  # of the loco's rate, for a speed that the first sensor cannot yet check


@entity
class Arrival:
    """A reservation, until its train reaches the first sensor."""

    call: int
    source: str
    track: str
    unit: str
    offered: bool  # by a Stellwerk
    border: str = ""
    guest: Guest | None = None
    number: int = 0  # once it is accepted
    step: int = 0
    under_way: bool = False
    stopped: bool = False  # by this box, which does not start it again unasked


class Takeovers:
    def __init__(
        self, core: Parts, wire: Wire, guests: Guests, abroad: Abroad, in_use: Callable[[str], Note | None]
    ) -> None:
        self.arrivals: dict[str, Arrival] = {}  # by border
        self._core = core
        self._plant = plant = core.plant
        self._wire = wire
        self._guests = guests
        self._abroad = abroad
        self._in_use = in_use
        self._accepted = 0
        blocks = plant.layout.track.blocks.values()
        self._tracks = [b.name for b in blocks if b.station and not b.neighbour and ";" not in b.name]
        self._hosts = {"localhost", *map(host_key, plant.layout.network.units)}

    def free_tracks(self) -> Iterator[str]:
        checks = self._plant.checks
        tests = checks.closed, checks.held, checks.in_area, checks.in_overlap, checks.occupied
        return (name for name in self._tracks if not any(test(None, name) for test in tests))

    def reserve(self, call: int, source: str, track: str, unit: str, vehicles: str, told: str | None) -> None:
        arrival, away = Arrival(call, source, track, unit, told is not None), self._abroad.at(unit)
        try:
            count = self._checked(arrival, vehicles, own=away is not None)
            known = None if told is None else described.read(told)
            if known and len(known.train.vehicles) != count:
                raise ValueError("its particulars give another number of vehicles")
        except ValueError as error:
            self._decline(arrival, Never(notes.BAD_OFFER(cause=str(error))))
            return
        if obstacle := self._obstacle(arrival):
            self._decline(arrival, Wait(obstacle))
            return
        self.arrivals[arrival.border] = arrival
        self._plant.agenda.set(self._plant.now + _ANSWER_WITHIN, self._too_late, arrival.border)
        if away:
            own = replace(self._abroad.particulars(away), speed=known.speed if known else 0.0)
            if len(own.train.vehicles) != count:  # it has been shunted there
                own = replace(own, train=known.train if known else self._assumed(arrival, own.train, count))
                away.train = replace(own.train, loco=away.loco.name)
            self._lock(arrival, own)
        elif known:
            self._lock(arrival, known)
        else:
            self._wire.ask(unit, "name", timeout=_NAME_WITHIN, then=partial(self._named, arrival, count))

    def find(self, unit: str) -> Arrival | None:
        return next((a for a in self.arrivals.values() if parts(a.unit) == parts(unit)), None)

    def release(self, arrival: Arrival, *, stop: bool) -> None:
        guest = arrival.guest
        train = guest and self._guests.train_of(guest)
        if not arrival.number:
            self._decline(arrival, Wait(notes.TOO_SLOW(None, arrival.track)))
        elif guest and train:
            if stop and guest.step:
                self._plant.send(self._guests.order(guest, 0, train.forward))
            self._plant.tell(notes.RELEASED(train.name, arrival.border))
        self._end(arrival)

    def call_on(self, arrival: Arrival) -> Note | None:
        guest = arrival.guest
        train = guest and self._guests.train_of(guest)
        if not (guest and train and arrival.stopped):
            return notes.NOT_HALTED(None, arrival.border)
        if not train.step:
            return refusals.HALTED(train.name) if self._plant.running else refusals.NOT_RUNNING()
        arrival.stopped = False
        self._plant.send(self._guests.order(guest, train.step, train.forward))
        return None

    def review(self) -> None:
        for arrival in list(self.arrivals.values()):
            if guest := arrival.guest:
                train = self._guests.train_of(guest)
                if train and not guest.coming:
                    self._end(arrival)
                elif train is None or train.journey is None:  # it was removed, or its order cancelled
                    self.release(arrival, stop=True)

    def follow_up(self) -> Iterator[Command]:
        """What is due now that the guard has passed the box's commands."""
        for arrival in self.arrivals.values():
            guest = arrival.guest
            if guest is None or (train := self._guests.train_of(guest)) is None:
                continue
            arrival.stopped |= bool(arrival.number and not guest.step)
            if guest.step and not arrival.number:
                yield self._accept(arrival, train)
            if arrival.number and not (arrival.offered or arrival.under_way) and (guest.away or guest).step:
                yield from self.appear(arrival)

    def appear(self, arrival: Arrival) -> Iterator[Command]:
        guest = arrival.guest
        if guest and not arrival.under_way and (train := self._guests.train_of(guest)):
            arrival.under_way, away = True, guest.away
            loco, forward = (away.loco, away.forward) if away else (guest.loco, train.forward)
            if loco.stepless and guest.known.speed:
                loco = replace(loco, max_speed=guest.known.speed)
            stock = replace(train.train, loco=loco.name)
            step = 0 if arrival.stopped else arrival.step
            yield DeclareArrival(arrival.border, stock, loco, step, forward, not guest.known.length)

    def _checked(self, arrival: Arrival, vehicles: str, *, own: bool) -> int:
        layout, address = self._plant.layout, parts(arrival.unit)
        borders = [
            name
            for name, outward in layout.borders.items()
            if parts(self._wire.neighbour(name)) == parts(arrival.source)
            and may_run(layout.track, outward.reversed())
        ]
        if not borders:
            raise ValueError("no border block has that neighbour")
        arrival.border = borders[0]
        if arrival.track not in self._tracks:
            raise ValueError(f'there is no station track "{tidy(arrival.track)}"')
        if address is None or not (own or address[0] in self._hosts):
            raise ValueError(f'the layout does not allow a unit at "{tidy(arrival.unit)}"')
        if not (vehicles.isascii() and vehicles.isdigit() and 0 < int(vehicles[:9]) <= MOST_VEHICLES):
            raise ValueError(f"a train has 1 to {MOST_VEHICLES} vehicles")
        return int(vehicles[:9])

    def _obstacle(self, arrival: Arrival) -> Note | None:
        plant, border, checks = self._plant, arrival.border, self._plant.checks
        if not plant.running or plant.clock.paused:
            return refusals.PAUSED() if plant.running else refusals.NOT_RUNNING()
        if border in self.arrivals:
            return notes.TAKEN(None, border, other="another train")
        if any(parts(guest.unit) == parts(arrival.unit) for guest in self._guests.by_address.values()):
            return notes.BAD_OFFER(cause="the train of that unit is here already")
        tests = checks.closed, checks.held, checks.in_area, checks.in_overlap, checks.occupied
        return self._in_use(border) or next(filter(None, (test(None, border) for test in tests)), None)

    def _assumed(self, arrival: Arrival, train: Train, count: int) -> Train:
        """So long that it just fits, unless it cannot possibly."""
        layout = self._plant.layout
        room = layout.track.blocks[arrival.track].length - layout.settings.stop_margin - _SPARE
        each = max(SHORTEST_VEHICLE, min(_ASSUMED_VEHICLE, room / count))
        return replace(train, vehicles=(each,) * count, loco_index=0, axles=None)

    def _named(self, arrival: Arrival, count: int, answer: Answered) -> None:
        """A unit that does not answer is no reason to refuse: the neighbour cannot start its train either."""
        if self.arrivals.get(arrival.border) is arrival:
            name = tidy("" if answer.reply == REFUSED else answer.reply or "") or "Guest"
            train = self._assumed(arrival, Train(name, ()), count)
            self._lock(arrival, Particulars(train, stepless_loco(name), True, 0.0, False, False))

    def _lock(self, arrival: Arrival, particulars: Particulars) -> None:
        plant, away = self._plant, self._abroad.at(arrival.unit)
        if obstacle := plant.checks.held(None, arrival.border):
            self._decline(arrival, Wait(obstacle))
            self._end(arrival)
            return
        particulars = replace(
            particulars, train=replace(particulars.train, name=particulars.train.name or "Guest")
        )
        train = self._guests.expect(arrival.border, arrival.unit, particulars, away)
        arrival.guest, ticket = self._guests.of(train), Ticket(None, Move(train.name, arrival.track))
        if verdict := self._begin(train, ticket, arrival.track):
            self._decline(arrival, verdict)
            self._end(arrival)
            return
        assert train.journey and train.loco and isinstance(train.escort, Escort)
        speed = min(particulars.speed or inf, self._entry_speed(train, train.journey))
        arrival.step = train.escort.step = step_for(train.loco, speed)
        if away:
            self._abroad.limit(away, arrival.step)
        train.orders.append(ticket)
        plant.wake(train)

    def _begin(self, train: TrainState, ticket: Ticket, track: str) -> Wait | Never | None:
        plan = self._core.planner.plan(train, ticket, Move(train.name, track))
        if not isinstance(plan, Plan):
            return plan
        if len({passage.element for passage in plan.ahead}) < len(plan.ahead):
            return Never(notes.NOT_DIRECT(None, track))
        if flaw := self._guests.flaw(train, plan):
            return Never(flaw)
        obstacle = self._core.journeys.begin(train, ticket, plan, Pace())
        if obstacle or (train.journey and train.journey.ahead):
            return Wait(obstacle or notes.NOT_DIRECT(None, track))
        return None

    def _entry_speed(self, train: TrainState, journey: Journey) -> MetresPerSecond:
        """From which it keeps every limit and its stop, though it only brakes after the first sensor."""
        plant, path = self._plant, self._plant.hold(train).path
        first = next((n for n in range(1, len(path)) if self._core.tracker.gives_edge(train, n)), 0)
        seen, rate = plant.boundary(train, first), _BRAKING_SHARE * train.rates.deceleration
        sections = list(lay_out(path, train.origin))
        stop = sections[-1].start + stop_place(plant.layout, train.train, path[-1])
        for cap in journey.all_caps:
            sections = capped(sections, *cap)
        limits = [(section.start, section.speed) for section in sections]
        return min(sqrt(speed**2 + 2 * rate * max(0.0, at - seen)) for at, speed in (*limits, (stop, 0.0)))

    def _accept(self, arrival: Arrival, train: TrainState) -> Reply:
        self._accepted += 1
        arrival.number = number = self._accepted
        self._plant.agenda.set(inf, self._too_late, arrival.border)
        neighbour = self._wire.neighbour(arrival.border)
        self._plant.tell(
            notes.ACCEPTED(
                train.name, arrival.border, neighbour=neighbour, track=arrival.track, number=number
            )
        )
        return Reply(arrival.call, f"yes;{number};{arrival.step}" if arrival.offered else str(number))

    def _decline(self, arrival: Arrival, verdict: Wait | Never) -> None:
        why, word = verdict.obstacle.message, "wait" if isinstance(verdict, Wait) else "no"
        self._plant.tell(
            notes.DECLINED(None, arrival.border or None, neighbour=tidy(arrival.source), why=why)
        )
        self._plant.send(Reply(arrival.call, f"{word};{why}" if arrival.offered else REFUSED))

    def _too_late(self, border: str) -> None:
        self.release(self.arrivals[border], stop=False)

    def _end(self, arrival: Arrival) -> None:
        plant, guest = self._plant, arrival.guest
        del self.arrivals[arrival.border]
        plant.agenda.set(inf, self._too_late, arrival.border)
        plant.track_freed()
        if guest and guest.coming:
            if guest.away:
                self._abroad.limit(guest.away, None)
            if train := self._guests.train_of(guest):
                self._core.take_off(train)
