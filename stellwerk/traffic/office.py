"""What people can ask about the trains that run by themselves."""

from collections import deque
from collections.abc import Iterator

from stellwerk.dispatch.dispatcher import Dispatcher
from stellwerk.dispatch.planner import Planner
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import TrainState
from stellwerk.model import refusals
from stellwerk.model import requests as ask
from stellwerk.model import traffic_notes as said
from stellwerk.model.notes import Note
from stellwerk.model.timetable import Timetable
from stellwerk.model.track import Passage
from stellwerk.model.units import Seconds
from stellwerk.traffic.controller import Controller
from stellwerk.traffic.duty import Duty
from stellwerk.traffic.itinerary import Move
from stellwerk.traffic.ordering import finish
from stellwerk.traffic.punctuality import Rehearsal

_CALLS_BY_HAND = 2  # how many calls ahead the operator can set a way


class Office:
    def __init__(
        self, plant: Plant, controller: Controller, dispatcher: Dispatcher, planner: Planner
    ) -> None:
        self._plant = plant
        self._controller = controller
        self._dispatcher = dispatcher
        self._planner = planner
        self._source = Timetable("", ())
        self.timetable: Timetable | None = None  # as it is run

    def handle(self, request: ask.TrafficRequest) -> Note | None:
        plant, controller = self._plant, self._controller
        match request:
            case ask.SetClock():
                self._set_clock(request.time_of_day)
            case ask.PauseClock():
                plant.clock.set(plant.now, plant.clock.read(plant.now), paused=request.on)
                self._dispatcher.running.pause(request.on)
            case ask.LoadTimetable():
                if refusal := self._load(request.timetable):
                    return refusal
            case ask.SwitchAutomatic():
                controller.switches.switch(request.on)
            case ask.StopDirection():
                controller.switches.stop_direction(request.direction, request.on)
            case ask.PassThrough():
                controller.calls.pass_through = request.on
                for duty in controller.duties.values() if request.on else ():
                    duty.ready = duty.ready if duty.timetabled else min(duty.ready, duty.arrived)
            case ask.HoldTrain(train=name) | ask.RouteByHand(train=name) if name not in plant.trains:
                return refusals.no_such("train", name, plant.trains)
            case ask.HoldTrain() | ask.RouteByHand():
                duty = controller.duty_of(plant.trains[request.train])
                if not duty.timetable and not duty.train.train.circuit and request.on:
                    return said.NO_DUTY(duty.name)
                if isinstance(request, ask.HoldTrain):
                    duty.hold = request.reason if request.on else None
                else:
                    duty.by_hand, duty.way_set = request.on, deque()
        for duty in controller.duties.values():
            if (journey := duty.train.journey) and journey.granted is not None:
                controller.calls.keep_times(duty, journey)
        if controller.active or not isinstance(request, ask.SetClock | ask.PauseClock):
            controller.reconsider()
        return None

    def drives_itself(self, train: TrainState) -> bool:
        """Along a way that the operator sets."""
        duty = self._controller.duties.get(train.name)
        return (
            duty is not None and duty.by_hand and self._controller.has_work(duty) and train.throttle is None
        )

    def ends_by_hand(self, train: TrainState) -> list[str]:
        return [way[-1].hop.end.element for way in self._ways_by_hand(train, ask.Move(train.name, ""))]

    def way_by_hand(self, train: TrainState, order: ask.Move) -> list[Move] | Note:
        """It is fixed once it is set, so in a station it prefers a track that no other train holds."""
        goals, holders = self._plant.layout.track.place(order.to), self._plant.locks.paths

        def is_taken(way: list[Move]) -> bool:
            return any(name != train.name for name in holders.get(way[-1].hop.end.element, ()))

        if ways := [way for way in self._ways_by_hand(train, order) if way[-1].hop.end.element in goals]:
            calls = [sum(move.calls for move in way[:-1]) for way in ways]
            return min((way for way, n in zip(ways, calls, strict=True) if n == calls[0]), key=is_taken)
        duty = self._controller.duties[train.name]
        call = duty.call(duty.granted)
        return said.LEADS_AWAY(train.name, goals[0], place=call.place if call else "none")

    def _ways_by_hand(self, train: TrainState, order: ask.Move) -> Iterator[list[Move]]:
        """From the end of what is already set, along the train's own ways, shortest first."""
        duty, foresight = self._controller.duties[train.name], self._controller.foresight
        spot = finish(foresight.runner(duty).spot(foresight.atlas, leeway=1))
        for hop in duty.way_set:
            spot = next((move.to for move in spot.moves if move.hop.passages == hop.passages), spot)
        ways, seen = [[move] for move in spot.moves], set()
        for way in ways:  # grows
            elements = {passage.element for move in way for passage in move.hop.passages}
            via = elements.intersection(order.via)
            if elements.isdisjoint(order.avoid) and (way[-1].to, len(via)) not in seen:
                seen.add((way[-1].to, len(via)))
                if via == set(order.via):
                    yield way
                if sum(move.calls for move in way) < _CALLS_BY_HAND:
                    ways += ([*way, move] for move in way[-1].to.moves)

    def set_way(self, train: TrainState, number: int | None, order: ask.Move) -> Note | None:
        way = self.way_by_hand(train, order)
        if isinstance(way, Note):
            return way.with_details(order=number, waits=False)
        end = way[-1].hop.end
        self._controller.duties[train.name].way_set += (move.hop for move in way)
        self._plant.tell(said.WAY_SET(train.name, end.element, order=number))
        self._plant.wake(train)
        self._controller.track_freed()
        return self.warning(train, end)

    def warning_for(self, train: TrainState, order: ask.Move) -> Note | None:
        """For a move that has just been ordered."""
        if not self._controller.active or not train.orders or train.throttle is not None:
            return None
        if (journey := train.journey) and journey.ticket is train.orders[-1]:
            return self.warning(train, (journey.start.body + journey.plan.ahead)[-1])
        way = self._planner.best_way(train, self._plant.frame(train), order)
        return None if isinstance(way, Note) else self.warning(train, way.passages[-1])

    def warning(self, train: TrainState, end: Passage) -> Note | None:
        """If moving the train there by hand would stop trains that run by themselves."""
        foresight = self._controller.foresight
        known = foresight.outlooks and foresight.roles.keys() == self._plant.trains.keys()
        others = foresight.jammed_by(train.name, end) if known else []
        return said.WOULD_JAM(train.name, end.element, others=", ".join(others)) if others else None

    def _set_clock(self, reading: Seconds) -> None:
        plant = self._plant
        leap = reading - plant.clock.read(plant.now)
        plant.clock.set(plant.now, reading, paused=plant.clock.paused)
        for duty in self._controller.duties.values():
            duty.arrived, duty.ready = duty.arrived + leap, duty.ready + leap
        if self.timetable:
            self._load(self._source)

    def _load(self, timetable: Timetable) -> Note | None:
        plant, controller, rows = self._plant, self._controller, timetable.by_train()
        if flaw := next(self._flaws(timetable), None):
            return flaw
        rehearsal = Rehearsal(plant, self._planner)
        running: list[Duty] = []
        for name, train in plant.trains.items():
            duty = controller.duties.get(name) or Duty(train)
            duty.train = train
            if name in rows:
                running.append(controller.calls.take_up(duty, rows[name], None))
                controller.duties[name] = running[-1]
                plant.notes += rehearsal.warnings(running[-1], timetable.name)
            elif duty.timetable:
                controller.duties[name] = Duty(train, journey=train.journey, joined=False, hold=duty.hold)
        calls = tuple(call for duty in running for call in duty.timetable)
        self._source, self.timetable = timetable, Timetable(timetable.name, calls) if calls else None
        return None

    def _flaws(self, timetable: Timetable) -> Iterator[Note]:
        plant, track = self._plant, self._plant.layout.track
        for call in timetable.calls:
            if call.train not in plant.trains:
                yield refusals.no_such("train", call.train, plant.trains)
            elif plant.trains[call.train].loco is None:
                yield refusals.NO_LOCO(call.train)
            elif not track.place(call.place):
                yield refusals.no_such("block or station", call.place, [*track.blocks, *track.stations])
