"""Trains from a neighbour. Each has a loco of its own here, whose commands go to its unit."""

from dataclasses import replace
from itertools import count
from typing import cast

from stellwerk.border.abroad import Away
from stellwerk.border.escort import Escort, Knowledge
from stellwerk.border.particulars import Particulars
from stellwerk.dispatch.fleet import Fleet
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Plan, Presence, TrainState
from stellwerk.dispatch.tracking import Tracker
from stellwerk.driving.driver import Driver
from stellwerk.model import border_notes
from stellwerk.model.border import FIRST_GUEST, DeclareApproach, DeclareGuest, DriveUnit, MindUnit, UnitFailed
from stellwerk.model.commands import Command, Drive
from stellwerk.model.notes import Note
from stellwerk.model.stock import Loco, Placed, Span, turned
from stellwerk.model.units import Metres
from stellwerk.model.value import entity

_SHORT_OF_US: Metres = 0.5  # where the head of a train that is coming is taken to wait
_SURE: Metres = 1.0


@entity
class Guest:
    loco: Loco
    unit: str
    known: Knowledge
    away: Away | None  # one of the box's own, on its way back
    coming: bool = True  # the neighbour starts it, and it has yet to reach the first sensor
    step: int = 0  # what its unit was last told, or is taken to be doing
    minded: bool = False


class Guests:
    def __init__(self, plant: Plant, tracker: Tracker, fleet: Fleet) -> None:
        self.by_address: dict[int, Guest] = {}
        self._plant = plant
        self._tracker = tracker
        self._fleet = fleet
        self._locos = cast(dict[str, Loco], plant.layout.locos)  # the core's own copy

    def of(self, train: TrainState) -> Guest | None:
        return self.by_address.get(train.loco.address) if train.loco else None

    def train_of(self, guest: Guest) -> TrainState | None:
        return next((train for train in self._plant.trains.values() if train.loco is guest.loco), None)

    def expect(self, border: str, unit: str, particulars: Particulars, away: Away | None) -> TrainState:
        """Puts it into the border block, facing this box's track."""
        plant, stock, forward = self._plant, particulars.train, particulars.forward
        address = next(n for n in count(FIRST_GUEST) if n not in self.by_address)
        names = (f"{stock.name} {n}" if n > 1 else stock.name for n in count(1))
        name = next(name for name in names if name not in plant.trains)
        loco = replace(particulars.loco, name=f"{name} at {unit}", address=address, traction=None)
        speed = particulars.speed if loco.stepless else 0.0
        known = Knowledge(speed or None, particulars.measured, particulars.directed)
        self.by_address[address] = Guest(loco, unit, known, away)
        self._locos[loco.name] = loco
        plant.send(DeclareGuest(loco, True))
        inward = plant.layout.borders[border].reversed()
        head = max(0.0, inward.length - _SHORT_OF_US)
        spans: tuple[Span, ...] = (Span(inward, max(0.0, head - stock.length), head),)
        stock = replace(stock, name=name, loco=loco.name, circuit=(), wagons=None)
        placed = Placed(stock, spans if forward else turned(spans))
        train = self._fleet.add(placed, Presence.PRESENT, forward=forward)
        train.origin = train.odometer.position(plant.now) - head  # it may be longer than the block
        plant.send(DeclareApproach(name))
        Escort(plant, self._tracker, self._fleet, train, known).coming = True
        return train

    def flaw(self, train: TrainState, plan: Plan) -> Note | None:
        """Why the sensors could not follow an escorted train there."""
        layout, guest = self._plant.layout, self.of(train)
        if guest is None or train.escort is None or not plan.ahead:
            return None
        counters = [sensor for passage in plan.ahead for sensor in layout.counters.get(passage.entry, ())]
        axles = [sensor for sensor in counters if sensor.counts == "axles"]
        if axles and guest.loco.stepless:
            return border_notes.NO_AXLES(train.name, axles[0].element, sensor=axles[0].name)
        own = layout.detector.get(self._plant.hold(train).body[-1].element)
        for passage in plan.ahead:
            at_entry = layout.counters.get(passage.entry, ())
            if layout.detector.get(passage.element, own) != own or any(not s.totals for s in at_entry):
                return None
            if at_entry:  # a total comes too late to brake by
                break
        return None if plan.leaves and own else border_notes.UNWATCHED(train.name, plan.goal)

    def review(self) -> None:
        for guest in list(self.by_address.values()):
            train = self.train_of(guest)
            if train is None:
                self._forget(guest)
                continue
            if guest.coming and not (train.escort and train.escort.coming):
                self._seen(guest, train)
            if guest.loco.stepless and train.escort is None:  # it has been placed again
                Escort(self._plant, self._tracker, self._fleet, train, guest.known)
            if guest.away and not (guest.coming or train.journey or train.step or train.held):
                self._come_home(guest.away, train)
                self._forget(guest)

    def translated(self, guest: Guest, drive: Drive) -> list[Command]:
        """A train that is still coming is the neighbour's to start: its own route may not be set yet."""
        before, guest.step = guest.step, drive.step
        if guest.coming and drive.step:
            return []
        # An old unit keeps the direction that the neighbour gave it, which the box does not know.
        return (
            [self.order(guest, drive.step, drive.forward), *self.mind(guest)] if drive.step != before else []
        )

    def order(self, guest: Guest, step: int, forward: bool) -> Command:
        if guest.away:
            return guest.away.drive(step, guest.away.forward)
        return DriveUnit(guest.unit, guest.loco.address, step, forward, guest.loco.stepless)

    def mind(self, guest: Guest) -> list[Command]:
        wanted = bool(guest.step) and not (guest.coming or guest.away)
        changed, guest.minded = wanted != guest.minded, wanted
        return [MindUnit(guest.unit, wanted)] if changed else []

    def failed(self, event: UnitFailed) -> None:
        """Its loco may be running, and only the command station can still stop it."""
        plant = self._plant
        guest = next((guest for guest in self.by_address.values() if guest.unit == event.unit), None)
        train = self.train_of(guest) if guest else None
        name = train.name if train else "a train"
        note = border_notes.UNIT_FAILED(
            name if train else None, name=name, unit=event.unit, cause=event.cause
        )
        plant.alarm(note, train, Presence.DOUBTED)
        if train:
            plant.stop_everything()

    def _seen(self, guest: Guest, train: TrainState) -> None:
        """From the first sensor on this box drives it; like any other train, if it has speed steps."""
        plant, guest.coming = self._plant, False
        plant.commands += self.mind(guest)
        if guest.away:
            guest.away.home = True
        if train.escort and not guest.loco.stepless:
            position = train.odometer.position(plant.now)
            odometer = self._fleet.odometer((guest.away or guest).loco)  # an own loco goes on learning
            odometer.set_step(plant.now, train.step)
            odometer.slack = _SURE  # so that the edge is not taken for a measurement
            odometer.move_to(plant.now, position)
            odometer.fix(plant.now, position, 0.0)
            train.odometer, train.driver, train.escort = odometer, Driver(guest.loco), None
            plant.retune(train)
            if train.journey:
                train.journey.aimed_with = None
            if train.step:
                plant.send(self.order(guest, train.step, train.forward))
            plant.wake(train)

    def _come_home(self, away: Away, guest: TrainState) -> None:
        plant, odometer = self._plant, guest.odometer
        spans, doubt = plant.spans(guest), odometer.margin(plant.now) + odometer.doubt
        placed = Placed(replace(away.train, name=guest.name), spans if away.forward else turned(spans))
        body = plant.hold(guest).body
        behind = body[: body.index(spans[0].passage)]  # its tail may still be there
        self._fleet.withdraw(guest)
        slack = doubt if doubt > _SURE and odometer.learned else 0.0
        kept = None if guest.escort else odometer
        train = self._fleet.add(placed, Presence.PRESENT, forward=away.forward, slack=slack, odometer=kept)
        if behind:
            train.origin -= sum(passage.length for passage in behind)
            plant.interlocking.place(train.name, (*behind, *plant.hold(train).body))
        train.orders = guest.orders
        plant.tell(border_notes.HOME(train.name, spans[-1].passage.element))
        plant.wake(train)

    def _forget(self, guest: Guest) -> None:
        del self.by_address[guest.loco.address], self._locos[guest.loco.name]
        self._plant.calibrations.pop(guest.loco.name, None)
        guest.step = 0
        self._plant.commands += (*self.mind(guest), DeclareGuest(guest.loco, False))
        if guest.away:
            guest.away.home = False
