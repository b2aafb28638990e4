"""Hands trains over. One runs only while the neighbour holds a route for it and answers its polls."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf

from stellwerk.border.abroad import Abroad
from stellwerk.border.asking import LIST_WITHIN, Asking, tracks_in
from stellwerk.border.departure import Departure, Stage, particulars_of
from stellwerk.border.guests import Guests
from stellwerk.border.particulars import Particulars
from stellwerk.border.parts import Parts
from stellwerk.border.passed_on import PassedOn
from stellwerk.border.wire import Vigil, Wire
from stellwerk.dispatch.checkpoints import outposts
from stellwerk.dispatch.state import Cap, Journey, Never, Plan, Ticket, TrainState, Wait
from stellwerk.model import border_notes as notes
from stellwerk.model import news
from stellwerk.model.border import Answered, CloseUnit, DeclareExit, DeclareLeft, UnitTold
from stellwerk.model.notes import Note
from stellwerk.model.requests import Move
from stellwerk.model.units import Seconds

_AGAIN_AFTER: tuple[Seconds, Seconds] = (1.0, 1.7)  # two boxes differ, so their offers do not cross for ever


class Handovers:
    def __init__(
        self, core: Parts, wire: Wire, guests: Guests, abroad: Abroad, expected: Callable[[str], bool]
    ) -> None:
        self.departures: dict[str, Departure] = {}  # by border
        self.passed_on = PassedOn(core.plant, wire)
        self._core = core
        self._plant = core.plant
        self._wire = wire
        self._guests = guests
        self._abroad = abroad
        self._expected = expected
        self._asking = Asking(wire, lambda d: self.departures.get(d.border) is d, self._asked)
        self._put_off: dict[str, tuple[Seconds, Ticket, Note]] = {}  # by border

    def plan(self, train: TrainState, ticket: Ticket, move: Move) -> Plan | Wait | Never:
        plant, border = self._plant, move.to
        if not (self._wire.source and self._wire.listening):
            return Never((notes.NO_NETWORK if self._wire.source else notes.NO_NUMBER)(train.name, border))
        departure = self.departures.get(border)
        if departure and not self._serves(departure, train, move):
            return Wait(notes.TAKEN(train.name, border, other=departure.train.name))
        plant.locks.borders[border] = train.name
        plan = self._core.planner.plan(train, ticket, move)
        plant.locks.borders[border] = train.name if departure and departure.stage is Stage.AGREED else None
        if not isinstance(plan, Plan):
            return plan
        inward = not plan.ahead and plant.hold(train).body[-1] != plant.layout.borders[border]
        plan = plan._replace(leaves=True, turn=inward if not plan.ahead else plan.turn)
        if flaw := self._guests.flaw(train, plan):
            return Never(flaw)
        if departure is None:
            return self._ask(train, ticket, move, plan)
        departure.ticket = ticket
        if departure.stage is not Stage.AGREED:
            return Wait(departure.waits_for)
        if self._particulars(train, plan).forward != departure.particulars.forward:
            self.release(departure)  # its way has changed, and with it what the neighbour was told
            return self._ask(train, ticket, move, plan)
        departure.heard = False
        plant.send(DeclareExit(train.name, plant.layout.borders[border].exit))
        return plan

    def in_use(self, border: str) -> Note | None:
        """Why no train may come in here. Each box asks this before it says yes, so both never send."""
        departure = self.departures.get(border)
        if departure is None:
            return None
        if departure.stage is Stage.LISTING:
            self._drop(departure)
            return None
        departure.crossed = True
        return notes.TAKEN(None, border, other=departure.train.name)

    def told(self, departure: Departure, order: UnitTold) -> Note | None:
        """The neighbour can stop a train that is still here, slow it, and let it go on."""
        train, agreed = departure.train, departure.stage is Stage.AGREED
        if order.step != 0 and not (agreed and order.forward == departure.particulars.forward):
            cause = "its train has not left yet"
            return notes.UNIT_REFUSES(train.name, departure.border, loco=order.loco, cause=cause)
        if order.step == 0 and departure.told != 0 and departure.journey:
            self._plant.tell(notes.TOLD_TO_STOP(train.name, departure.border))
        departure.told = order.step and min(order.step, departure.particulars.loco.max_step)
        return None

    def release(self, departure: Departure) -> Note | None:
        plant, train = self._plant, departure.train
        if departure.journey and train.step:
            return notes.UNDER_WAY(train.name, departure.border)
        if departure.journey:
            self._core.dispatcher.cancel(train, departure.ticket.number)
        if departure.stage is not Stage.LISTING:
            plant.tell(notes.RELEASED(train.name, departure.border))
            address, then = self._wire.neighbour(departure.border), partial(self._cancelled, departure)
            self._wire.ask(
                address, "cancel", self._wire.source, departure.unit, timeout=LIST_WITHIN, then=then
            )
        if plant.trains.get(train.name) is train:
            plant.send(DeclareExit(train.name, None))
        self._drop(departure)
        return None

    def review(self) -> None:
        plant = self._plant
        for departure in list(self.departures.values()):
            train, journey = departure.train, departure.journey
            here = plant.trains.get(train.name) is train
            if here and journey and departure.stage is Stage.AGREED:
                outward = plant.layout.borders[departure.border]
                seen = plant.hold(train).path == (outward,) and not any(
                    p.open for p in outposts(plant, train)
                )
                if seen and departure.ticket.departed is not None:
                    self._leave(departure, journey)
                else:
                    self._govern(departure, journey)
                continue
            if departure.vigil:
                departure.vigil.keep(False)
            on_border = here and plant.locks.stands_on(train.name, departure.border)
            free = departure.stage is Stage.LISTING or (departure.stellwerk and not on_border)
            if free and not (here and departure.wanted):
                self.release(departure)

    def _serves(self, departure: Departure, train: TrainState, move: Move) -> bool:
        """What was agreed for an order that has been cancelled also does for the next."""
        same = departure.train is train and train.train == departure.particulars.train
        return same and departure.stage is not Stage.UNANSWERED and move.track in ("", departure.track)

    def _particulars(self, train: TrainState, plan: Plan) -> Particulars:
        return particulars_of(train, self._plant.frame(train), self._guests.of(train), plan)

    def _ask(self, train: TrainState, ticket: Ticket, move: Move, plan: Plan) -> Wait:
        border, guest = move.to, self._guests.of(train)
        if self._expected(border):
            return Wait(notes.TAKEN(train.name, border, other="a train of the neighbour"))
        waits_for = notes.ASKING(train.name, border, neighbour=self._wire.neighbour(border))
        if put_off := self._put_off.get(border):
            waits_for = put_off[2] if put_off[1] is ticket else waits_for
            if self._plant.now < put_off[0] - 1e-9:
                return Wait(waits_for)
        particulars = self._particulars(train, plan)
        departure = self.departures[border] = Departure(
            border, train, ticket, move.track, particulars, waits_for
        )
        departure.unit = guest.unit if guest else ""
        self._asking.begin(departure)
        return Wait(waits_for)

    def _asked(self, departure: Departure, verdict: Wait | Never | None) -> None:
        plant, border = self._plant, departure.border
        if verdict is None:
            departure.stage = Stage.AGREED
            fields = ("holds", departure.unit) if departure.stellwerk else ("list",)
            heard, silent = partial(self._heard, departure), partial(self._silent, departure)
            departure.vigil = Vigil(plant, self._wire, self._wire.neighbour(border), fields, heard, silent)
            plant.tell(self._asking.say(departure, notes.AGREED))
        elif isinstance(verdict, Wait):
            again = plant.now + _AGAIN_AFTER[self._asking.rank(border)]
            self._put_off[border] = again, departure.ticket, verdict.obstacle
            plant.agenda.set(again, self._try_again, border)
        else:
            self._refuse(departure, verdict.obstacle)
        if verdict and departure.stage is not Stage.UNANSWERED:
            self._drop(departure)
        plant.track_freed()

    def _try_again(self, _: str) -> None:
        self._plant.track_freed()

    def _refuse(self, departure: Departure, why: Note) -> None:
        train, ticket = departure.train, departure.ticket
        if not departure.wanted:
            self._plant.tell(why)
            return
        if departure.journey:
            self._core.dispatcher.cancel(train, ticket.number)
        else:
            train.orders.remove(ticket)
            self._plant.wake(train)
        self._plant.tell(why.with_details(order=ticket.number, waits=False))

    def _govern(self, departure: Departure, journey: Journey) -> None:
        """Holds the train while it may not run, and brings it to the border at the agreed speed."""
        plant, train, speeds = self._plant, departure.train, departure.particulars.loco.speeds
        assert departure.vigil
        departure.vigil.keep(True)
        go = departure.heard and departure.told != 0
        if go != (journey.starts_at < inf):
            journey.starts_at = -inf if go else inf
            (plant.wake if go or not train.step else plant.halt)(train)
        if not train.start_stop and not journey.ahead:
            start = -inf if departure.told else plant.boundary(train, len(plant.hold(train).path) - 1)
            speed = speeds[departure.told or departure.step]
            if journey.throttle_cap is None or journey.throttle_cap.speed != speed:
                journey.throttle_cap = Cap(start, inf, speed)
                journey.aimed_with = journey.curve = None
                plant.wake(train)

    def _heard(self, departure: Departure, reply: str) -> None:
        """An old box that lists the track again after a silence has been restarted."""
        train = departure.train
        lost = (
            reply != "1" if departure.stellwerk else departure.lapsed and departure.track in tracks_in(reply)
        )
        departure.heard = not lost
        if lost and departure.ticket.departed is None:
            self._refuse(departure, self._asking.say(departure, notes.WITHDRAWN))
        elif lost and not (departure.told == 0 and self._plant.hold(train).head):
            self._plant.alarm(self._asking.say(departure, notes.RESERVATION_LOST), train)

    def _silent(self, departure: Departure, cause: str) -> None:
        departure.heard, departure.lapsed = False, True
        if departure.ticket.departed is None:
            departure.stage, departure.stellwerk = Stage.UNANSWERED, False
            self._refuse(departure, self._asking.say(departure, notes.UNANSWERED, cause=cause))
        else:
            note = self._asking.say(departure, notes.SILENT, name=departure.train.name)
            self._plant.alarm(note, departure.train)

    def _leave(self, departure: Departure, journey: Journey) -> None:
        """The last sensor has seen all of it."""
        plant, train, border = self._plant, departure.train, departure.border
        assert train.loco and departure.vigil
        guest, address = self._guests.of(train), self._wire.neighbour(border)
        step = train.step and (departure.told or departure.step)
        plant.tell(news.ARRIVED(train.name, border, order=departure.ticket.number, at=plant.now))
        plant.tell(self._asking.say(departure, notes.HANDED_OVER))
        if departure.wanted:
            train.orders.remove(departure.ticket)
        self._core.journeys.end(train, journey)
        train.odometer.set_step(plant.now, 0)  # so what it has learned is kept
        plant.send(DeclareLeft(train.name))
        self._core.take_off(train)
        if guest:
            self.passed_on.watch(guest, train.name, border, departure.stellwerk, departure.vigil)
        else:
            particulars = replace(departure.particulars, forward=train.forward)
            self._abroad.send_off(train.loco, particulars, departure.unit, border, step, departure.vigil)
        if departure.stellwerk:
            self._wire.ask(address, "left", self._wire.source, departure.unit, timeout=LIST_WITHIN)
        departure.own_unit = False  # it stays open
        self._drop(departure)

    def _cancelled(self, departure: Departure, answer: Answered) -> None:
        if answer.reply != "0":
            self._plant.tell(self._asking.say(departure, notes.RELEASE_THERE))

    def _drop(self, departure: Departure) -> None:
        plant = self._plant
        del self.departures[departure.border]
        plant.locks.borders[departure.border] = None
        if departure.vigil:
            departure.vigil.keep(False)
        if departure.own_unit:
            plant.send(CloseUnit(departure.particulars.loco.name))
        plant.track_freed()
