"""Runs the trains that have a timetable or a circuit. The dispatcher calls it as it attends to each."""

from math import inf

from stellwerk.dispatch.journeys import Journeys
from stellwerk.dispatch.planner import Planner
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Journey, Presence, TrainState
from stellwerk.model import alarms, news, refusals
from stellwerk.model import traffic_notes as said
from stellwerk.model.notes import Note
from stellwerk.model.units import Seconds
from stellwerk.traffic.calls import Calls
from stellwerk.traffic.duty import Duty
from stellwerk.traffic.foresight import Foresight, Kind, Role
from stellwerk.traffic.granting import Granting, Wish
from stellwerk.traffic.ordering import Work
from stellwerk.traffic.routing import SETTING_TIME, Routing
from stellwerk.traffic.switches import Switches

_PAUSE: Seconds = 0.003  # between two slices of work; the operator's waiting moves go first
_RUNNING, _HELD = Role(Kind.RUNNING), Role(Kind.HELD)


class Controller:
    def __init__(self, plant: Plant, journeys: Journeys, planner: Planner) -> None:
        self._plant = plant
        self._journeys = journeys
        self.duties: dict[str, Duty] = {}
        self.places: dict[
            str, int
        ] = {}  # where in its circuit each train is to go on; stored across restarts
        self.calls = Calls(plant)
        self.switches = Switches(plant, self.duties)
        self.foresight = Foresight(plant, self.duties, lambda: self.switches.circling)
        self.routing = Routing(plant, journeys, planner, self.calls)
        self.granting = Granting(
            plant,
            self.duties,
            self.foresight,
            self.routing,
            lambda duty, spot: self.switches.objection(duty, spot, self.foresight),
        )
        self.active = False  # until it is, this costs nothing
        self._work: Work[None] | None = None
        self._due = self._again = False

    def reconsider(self) -> None:
        """After a change that may concern every train."""
        self.active = self.foresight.stale = True
        for train in list(self._plant.trains.values()):
            self.attend(train)
            self._plant.wake(train)

    @property
    def at_work(self) -> bool:
        """Some train may yet start by itself."""
        cuts = self.foresight.concessions[0].cuts if self.foresight.outlooks else {}
        duties = (duty for duty in self.duties.values() if duty.name in self._plant.trains)
        return any(
            self.has_work(duty) and not duty.train.held and not (duty.name in cuts and self._is_stuck(duty))
            for duty in duties
        )

    def next_calls(self) -> tuple[tuple[str, int], ...]:
        places = dict(self.places)
        for name, duty in self.duties.items():
            if duty.joined and not duty.timetabled and duty.train.train.circuit:
                places[name] = duty.circuit_index(duty.reached)
        return tuple(sorted((name, place) for name, place in places.items() if name in self._plant.trains))

    def _is_stuck(self, duty: Duty) -> bool:
        return duty.train.journey is None and not self.foresight.outlooks[0].board.spots[duty.name].moves

    def has_work(self, duty: Duty) -> bool:
        return duty.train.loco is not None and (
            duty.timetabled or (bool(duty.train.train.circuit) and self.switches.circling)
        )

    def duty_of(self, train: TrainState) -> Duty:
        duty = self.duties.get(train.name)
        if duty is None:
            duty = self.duties[train.name] = Duty(train, journey=train.journey, joined=False)
        elif duty.train is not train:
            self._put_back(duty, train)
        if not duty.joined and self.has_work(duty):
            duty = self.duties[train.name] = self.calls.take_up(duty, [], self.places.pop(train.name, None))
            self.foresight.stale = True
        return duty

    def attend(self, train: TrainState) -> Seconds:
        """Gives the time at which it is to be called again."""
        if not self.active:
            return inf
        duty, again = self.duty_of(train), inf
        self._follow(duty)
        if not duty.drawn_in and self._is_idle(train) and self._role(duty).kind is Kind.RUNNING:
            self.routing.draw_in(duty)
            return self._plant.now
        role = self._role(duty)
        self.foresight.cast(train.name, role)
        if role.kind is Kind.RUNNING and self._plant.running:
            again = self._wants_track_at(duty)
        if again > self._plant.now + 1e-9:
            self.granting.wishes.pop(train.name, None)
            duty.waits_for = None
        elif train.name not in self.granting.wishes:
            self.granting.wishes[train.name] = Wish(self._plant.now - duty.waited)
            self.track_freed()
        else:
            self.granting.tell(duty)
        if self.foresight.stale:
            self.track_freed()
        return again if again > self._plant.now + 1e-9 else inf

    def track_freed(self) -> None:
        self._again = True
        if self.active and not self._due:
            self._due = True
            self._plant.agenda.set(self._plant.now + _PAUSE, self._work_on)

    def _work_on(self, _: str) -> None:
        work, self._work, self._due = self._work, None, False
        if work is None or self.foresight.stale:
            work, self._again = self._round(), False
        if next(work, False) is None:
            self._work = work
            self.track_freed()
        elif self._again:
            self.track_freed()

    def _round(self) -> Work[None]:
        plant, foresight = self._plant, self.foresight
        if not plant.running or plant.clock.paused:
            return
        if foresight.outdated:
            for name in self.duties.keys() - plant.trains.keys():
                del self.duties[name]
                self.granting.wishes.pop(name, None)
            for train in plant.trains.values():
                self.attend(train)
            yield from foresight.renew()
            self.granting.forget()
            self._report_jam()
        granted = yield from self.granting.serve()
        if not granted and self.switches.has_wound_down():
            self.reconsider()
        self._again |= granted

    def _is_idle(self, train: TrainState) -> bool:
        return self._plant.running and not (self._plant.clock.paused or train.journey or train.orders)

    def _report_jam(self) -> None:
        """An alarm, while trains stop each other for good. It holds no train, and ends by itself."""
        plant, concessions = self._plant, self.foresight.concessions[0]
        cuts, blame = concessions.cuts, concessions.blame
        mutual = {name for name in cuts if any(other in cuts for other in blame.get(name, ()))}
        names = sorted(mutual.union(*(blame[name] for name in mutual)))
        note = alarms.JAM(names=", ".join(names), trains=names) if names else None
        for alarm in list(plant.alarms.values()):
            if alarm.note.code is alarms.JAM and alarm.note != note:
                del plant.alarms[alarm.number]
                plant.tell(news.ALARM_ENDED(alarm=alarm.note.message))
        if note:
            plant.alarm(note)

    def _put_back(self, duty: Duty, train: TrainState) -> None:
        """The operator has placed it anew."""
        duty.joined &= duty.timetabled or duty.train.train.circuit == train.train.circuit
        duty.train, duty.journey = train, None
        self._off_course(duty)

    def _off_course(self, duty: Duty) -> None:
        """It stands somewhere else than at the end of what it was granted."""
        duty.granted, duty.stopping, self.foresight.stale = duty.reached, False, True
        duty.turning &= duty.calling
        duty.passing.clear()
        duty.way_set.clear()
        last, call = duty.call(duty.reached - 1), duty.call(duty.reached)
        block, place = self._plant.hold(duty.train).body[-1].element, self._plant.layout.track.place
        if duty.calling and last and block in place(last.place):
            return
        duty.calling = duty.turning = False
        inside = duty.drawn_in or len(self._plant.hold(duty.train).path) == 1
        if call and self.has_work(duty) and call.action != "pass" and inside and block in place(call.place):
            self.calls.arrive(duty)

    def _follow(self, duty: Duty) -> None:
        train, journey = duty.train, duty.journey
        if journey and duty.calling and journey.trace:
            self.calls.leave(duty, journey)
        while journey and duty.passing and not self._still_before(train, duty.passing[0]):
            self.calls.pass_by(duty)
            if journey is train.journey and not duty.timetabled:
                journey = duty.journey = self._journeys.renew(train, journey)
            self.calls.keep_times(duty, journey)
            journey.aimed_with = None
        if journey and journey is not train.journey:
            self._ended(duty, journey)
        duty.journey = train.journey
        if train.journey and train.journey is not journey and train.journey.granted is None:
            duty.granted, duty.turning = duty.reached, False  # the operator moves it

    def _still_before(self, train: TrainState, block: str) -> bool:
        hold = self._plant.hold(train)
        way = hold.path[hold.head :] + (train.journey.promised if train.journey else ())
        return any(passage.element == block for passage in way)

    def _ended(self, duty: Duty, journey: Journey) -> None:
        plant, cancelled = self._plant, journey.stop_short is not None
        if journey.granted == 0 and not cancelled and not journey.setting:
            if duty.stopping:
                self.calls.arrive(duty)
            elif not journey.ahead and not duty.passing:  # it set off under an earlier duty
                self._off_course(duty)
            return
        duty.drawn_in = False
        if cancelled and journey.granted is not None:
            duty.hold = "Its route was cancelled."
        self._off_course(duty)
        if journey.granted is None and not duty.calling:
            duty.ready = max(duty.ready, plant.clock.read(plant.now) + self.calls.dwell(duty))

    def _role(self, duty: Duty) -> Role:
        train, journey = duty.train, duty.train.journey
        path = self._plant.hold(train).path
        if self._plant.convoy and self._plant.convoy.is_shut_in(train):
            return Role(Kind.PARKED)  # the train ahead stands for both, until that has been granted more
        if journey is None and train.orders and (best := train.orders[0].best) and not train.held:
            return Role(Kind.ORDERED, path, best[1].passages[1:])
        if not self.has_work(duty) or train.throttle is not None:
            return Role(Kind.PARKED, (path + journey.promised)[-1:] if journey else path)
        held = train.held or duty.hold is not None or duty.stabled
        if (journey.granted is None) if journey else len(path) > 1:
            return Role(Kind.HELD if held else Kind.RUNNING, duty.granted_end(path))
        return _HELD if held else _RUNNING

    def _wants_track_at(self, duty: Duty) -> Seconds:
        plant, train, journey = self._plant, duty.train, duty.train.journey
        if train.orders or plant.clock.paused:
            return inf
        if journey is None:
            leaves = self.calls.leaves_at(duty, reverses=self._reverses(duty))
            early = SETTING_TIME + plant.layout.settings.reaction_time
            return plant.now if duty.way_set else plant.clock.when(leaves) - early
        if journey.granted != 0 or journey.setting or journey.stop_short is not None or duty.stopping:
            return inf
        if not journey.ahead or self._journeys.stopping.reverses_next(train, journey):
            return inf
        if journey.asks_at is None:
            journey.asks_at = self.routing.asks_at(train, journey)
        if duty.way_set or train.odometer.position(plant.now) >= journey.asks_at - 1e-6 or not train.driving:
            return plant.now
        return train.odometer.time_at(journey.asks_at) if train.step else inf

    def _reverses(self, duty: Duty) -> bool:
        outlooks, head = self.foresight.outlooks, self._plant.hold(duty.train).path[-1]
        spot = outlooks[0].board.spots.get(duty.name) if outlooks else None
        return duty.turning or bool(spot and spot.moves and self.routing.turns(head, spot.moves[0].hop))

    def waits_for(self, duty: Duty) -> Note | None:
        name, element = duty.name, self._plant.hold(duty.train).body[-1].element
        if duty.hold is not None:
            return said.HELD(name, element, reason=f" {duty.hold}".rstrip())
        if duty.stabled:
            return said.DIRECTION_STOPPED(name, element, direction=duty.direction)
        if self._plant.clock.paused and self.has_work(duty):
            return refusals.PAUSED(name)
        if not (duty.train.held and self.has_work(duty)):
            return duty.waits_for
        if duty.train.presence is Presence.AWAITED:
            return refusals.MISSING(name, element)
        starting = duty.train.presence is Presence.UNCHECKED and not duty.train.alarms
        return None if starting else refusals.HALTED(name)
