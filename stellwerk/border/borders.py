"""The borders' face: events and requests in, and the guests' commands translated on their way out."""

from dataclasses import replace
from functools import partial

from stellwerk.border.abroad import Abroad
from stellwerk.border.asking import LIST_WITHIN, tracks_in
from stellwerk.border.departure import Stage
from stellwerk.border.guests import Guests
from stellwerk.border.handover import Handovers
from stellwerk.border.parts import Parts
from stellwerk.border.takeover import Takeovers
from stellwerk.border.view import BorderView
from stellwerk.border.wire import REFUSED, Wire, parts
from stellwerk.dispatch.state import Never, Plan, Ticket, TrainState, Wait
from stellwerk.model import border as net
from stellwerk.model import border_notes as notes
from stellwerk.model.commands import Command, Drive, SetFunction
from stellwerk.model.events import Started
from stellwerk.model.notes import Note
from stellwerk.model.requests import Move


class Borders:
    def __init__(self, core: Parts) -> None:
        self._core = core
        self._plant = plant = core.plant
        self._wire = wire = Wire(plant)
        self._abroad = abroad = Abroad(plant, wire)
        self._guests = guests = Guests(plant, core.tracker, core.fleet)
        self._out = Handovers(core, wire, guests, abroad, lambda border: border in self._in.arrivals)
        self._in: Takeovers = Takeovers(core, wire, guests, abroad, self._out.in_use)
        self._listed = {name: BorderView(wire.neighbour(name)) for name in plant.layout.borders}
        plant.locks.borders.update(dict.fromkeys(plant.layout.borders))
        plant.frontier = self

    @property
    def at_work(self) -> bool:
        """One of the box's locos is running beyond a border."""
        return any(away.step for away in self._abroad.locos.values())

    def plan(self, train: TrainState, ticket: Ticket, move: Move) -> Plan | Wait | Never:
        if move.to in self._listed:
            return self._out.plan(train, ticket, move)
        if move.track:
            return Never(notes.NOT_A_BORDER(train.name, move.to))
        plan = self._core.planner.plan(train, ticket, move)
        flaw = self._guests.flaw(train, plan) if isinstance(plan, Plan) else None
        return Never(flaw) if flaw else plan

    def take(self, event: net.BorderEvent | net.BorderRequest) -> Note | None:
        """Gives the refusal, if there is one."""
        match event:
            case net.Listening():
                self._wire.listening = True
            case net.Asked():
                self._asked(event.call, event.fields)
            case net.Answered():
                self._wire.answered(event)
            case net.UnitTold():
                return self._told(event)
            case net.UnitFailed():
                self._guests.failed(event)
            case net.BorderRequest():
                return self._request(event)
        return None

    def review(self) -> None:
        """After each event, and before the guard."""
        self._out.review()
        self._guests.review()
        self._in.review()
        self._abroad.review()

    def translate(self, passed: list[Command]) -> list[Command]:
        """After the guard. No device gets to see the address of a guest."""
        commands: list[Command] = []
        for command in passed:
            if type(command) is Drive and command.address >= net.FIRST_GUEST:
                guest = self._guests.by_address.get(command.address)
                commands += self._guests.translated(guest, command) if guest else ()
            elif not (isinstance(command, SetFunction) and command.address >= net.FIRST_GUEST):
                commands.append(command)
        for command in commands:
            if type(command) is Drive:
                self._abroad.sent(command)
        return [*commands, *self._in.follow_up()]

    def storable(self, state: Started) -> Started:
        """No unit outlasts a restart, so a guest is kept as vehicles with no loco, and may have run on."""
        plant, guests = self._plant, self._guests.by_address.values()
        locos = {guest.loco.name for guest in guests}
        running = [train for train in map(self._guests.train_of, guests) if train and train.journey]
        ahead = {passage.element for train in running for passage in plant.hold(train).ahead}
        trains = (
            replace(p, train=replace(p.train, loco=None)) if p.train.loco in locos else p
            for p in state.trains
        )
        return replace(
            state,
            trains=tuple(trains),
            in_doubt=tuple(dict.fromkeys((*state.in_doubt, *(train.name for train in running)))),
            suspect=tuple(sorted({*state.suspect, *ahead & plant.vacancy.counted.sections.keys()})),
            learned=tuple(record for record in state.learned if record.loco not in locos),
        )

    def views(self) -> dict[str, BorderView]:
        return {
            name: replace(
                listed,
                reservation=self._reservation(name),
                halted=name in self._in.arrivals and self._in.arrivals[name].stopped,
                abroad=tuple(
                    a.train.name for a in self._abroad.locos.values() if a.border == name and not a.home
                ),
            )
            for name, listed in self._listed.items()
        }

    def _reservation(self, border: str) -> str:
        if (arrival := self._in.arrivals.get(border)) and arrival.guest and arrival.number:
            train = self._guests.train_of(arrival.guest)
            return f"{train.name if train else 'A train'} is expected for {arrival.track}"
        departure = self._out.departures.get(border)
        if departure is None or departure.stage is Stage.LISTING:
            return ""
        state = {Stage.ASKING: "is being asked for", Stage.AGREED: "is reserved for"}
        return f"{departure.track} {state.get(departure.stage, 'may be reserved for')} {departure.train.name}"

    def _asked(self, call: int, fields: tuple[str, ...]) -> None:
        reply = REFUSED
        match fields:
            case ("list",):
                reply = ";".join(self._in.free_tracks())
            case ("reserve", source, track, unit, vehicles):
                self._reserve(call, source, track, unit, vehicles, None)
                return
            case ("offer", source, track, unit, vehicles, particulars):
                self._reserve(call, source, track, unit, vehicles, particulars)
                return
            case ("holds", unit):
                guests = (g for g in self._guests.by_address.values() if parts(g.unit) == parts(unit))
                reply = "1" if any(t and t.journey for t in map(self._guests.train_of, guests)) else "0"
            case ("cancel" | "left" as verb, source, unit):
                arrival = self._in.find(unit)
                if arrival is None:
                    here = any(parts(g.unit) == parts(unit) for g in self._guests.by_address.values())
                    reply = REFUSED if here and verb == "cancel" else "0"
                elif parts(source) == parts(arrival.source) and verb == "left":
                    reply = "0"
                    self._plant.commands += self._in.appear(arrival)
                elif parts(source) == parts(arrival.source) and not (arrival.offered and arrival.under_way):
                    reply = "0"
                    self._in.release(arrival, stop=False)
        self._plant.send(net.Reply(call, reply))

    def _reserve(self, call: int, source: str, track: str, unit: str, count: str, told: str | None) -> None:
        self._in.reserve(call, source, track, unit, count, told)
        if self._in.find(unit):
            self._out.passed_on.end(unit)

    def _told(self, order: net.UnitTold) -> Note | None:
        for departure in self._out.departures.values():
            if departure.own_unit and departure.particulars.loco.name == order.loco:
                return self._out.told(departure, order)
        away = self._abroad.locos.get(order.loco)
        if away is None:
            return notes.UNIT_REFUSES(loco=order.loco, cause="it has not been handed over")
        if not away.home:
            return self._abroad.told(away, order)
        guests = (guest for guest in self._guests.by_address.values() if guest.away is away)
        for train in map(self._guests.train_of, guests):
            if train and train.step and order.step == 0:
                self._plant.alarm(notes.UNIT_STOP(train.name), train)
        return None  # the neighbour's last steps may come late

    def _request(self, request: net.BorderRequest) -> Note | None:
        border = request.border
        if border not in self._listed:
            return notes.NOT_A_BORDER(None, border)
        arrival, departure = self._in.arrivals.get(border), self._out.departures.get(border)
        match request:
            case net.AskTracks() if not self._wire.listening:
                cause = "this box is not listening" if self._wire.source else 'there is no "box" number'
                self._tracks(border, net.Answered(0, None, cause))
            case net.AskTracks() if not (listed := self._listed[border]).asking:
                self._listed[border], then = replace(listed, asking=True), partial(self._tracks, border)
                self._wire.ask(listed.neighbour, "list", timeout=LIST_WITHIN, then=then)
            case net.AskTracks():
                pass  # the answer that is awaited will do
            case net.CallOn():
                return self._in.call_on(arrival) if arrival else notes.NOT_HALTED(None, border)
            case _ if arrival:
                self._in.release(arrival, stop=True)
            case _ if departure:
                if departure.wanted and not departure.journey:
                    self._core.dispatcher.cancel(departure.train, departure.ticket.number)
                return self._out.release(departure)
            case _:
                return notes.NOTHING_RESERVED(None, border)
        return None

    def _tracks(self, border: str, answer: net.Answered) -> None:
        tracks = None if answer.reply is None else tuple(tracks_in(answer.reply))
        self._listed[border] = BorderView(self._wire.neighbour(border), tracks, answer.cause)
