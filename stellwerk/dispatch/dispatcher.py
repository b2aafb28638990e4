"""Gives each train its turn: begins its next order, or takes the one under way a step further.

An order that is blocked waits, and is tried again when track comes free.
"""

from math import inf
from typing import Protocol

from stellwerk.dispatch.areas import begin_shunting, end_shunting
from stellwerk.dispatch.coupling import Coupler
from stellwerk.dispatch.curves import running_time
from stellwerk.dispatch.journeys import Journeys
from stellwerk.dispatch.planner import Planner
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.shunting import Shunting
from stellwerk.dispatch.state import Cap, Journey, Never, Pace, Plan, Presence, Ticket, TrainState, Wait
from stellwerk.dispatch.substitute import lending
from stellwerk.dispatch.tracking import Tracker
from stellwerk.model import news, refusals
from stellwerk.model.notes import Note
from stellwerk.model.requests import BeginShunting, Couple, EndShunting, Move, Order, Uncouple
from stellwerk.model.stock import SHUNTING_SPEED
from stellwerk.model.units import MetresPerSecond, Seconds

# Route search grows with the layout, so it gets an event of its own and never delays a stop command.
_QUEUE_DELAY = 0.002


class Pilot(Protocol):
    """Finds track for the trains that run by themselves."""

    def attend(self, train: TrainState) -> Seconds: ...

    def track_freed(self) -> None: ...


class Dispatcher:
    def __init__(
        self,
        plant: Plant,
        tracker: Tracker,
        journeys: Journeys,
        planner: Planner,
        coupler: Coupler,
        pilot: Pilot,
    ) -> None:
        self._pilot = pilot
        self._plant = plant
        self._tracker = tracker
        self._journeys = journeys
        self._planner = planner
        self._coupler = coupler
        self.shunting = Shunting(plant)
        self._waiting: set[str] = set()  # trains whose next step needs track
        self._queue_due = False
        plant.wake = self._wake
        plant.track_freed = self._track_freed

    def order(self, train: TrainState, number: int | None, order: Order) -> None:
        ticket = Ticket(number, order, order.via if isinstance(order, Move) else ())
        train.orders.append(ticket)
        if len(train.orders) == 1 and train.journey is None:
            self._begin(train)
        self._wake(train)

    def cancel(self, train: TrainState, number: int | None) -> Note | None:
        tickets = [ticket for ticket in train.orders if number in (None, ticket.number)]
        journey = train.journey
        if not tickets and not (journey and number is None):
            return refusals.NOTHING_TO_CANCEL(train.name)
        for ticket in tickets:
            train.orders.remove(ticket)
            self._plant.tell(news.CANCELLED(train.name, order=ticket.number))
        self._waiting.discard(train.name)
        if journey and (number is None or journey.ticket in tickets):
            train.throttle = train.throttle and 0.0
            self._journeys.aiming.stop_short(train, journey)
        self._wake(train)
        return None

    def throttle(self, train: TrainState, speed: MetresPerSecond) -> Note | None:
        if train.throttle is None:
            return refusals.NOT_SHUNTING(train.name)
        if train.orders:
            return refusals.BUSY(train.name) if speed else self.cancel(train, None)
        if speed and (obstacle := self._held(train)):
            return obstacle
        train.throttle = max(-SHUNTING_SPEED, min(SHUNTING_SPEED, speed))
        if journey := train.journey:
            if speed and (speed > 0) == train.forward and journey.ticket is None:
                journey.stop_short = None
                self._apply_throttle(train, journey)
            else:
                self._journeys.aiming.stop_short(train, journey)
        else:
            self._begin(train)
        self._wake(train)
        return None

    def limit(self, train: TrainState, speed: MetresPerSecond | None) -> None:
        train.speed_limit = speed
        if journey := train.journey:
            journey.limit_cap, journey.ceiling = self._cap(train, speed) if speed else None, None
            journey.curve = journey.aimed_with = None
            self._wake(train)

    def pause(self, on: bool) -> None:
        """Every train brakes to a stand and keeps its route; or goes on."""
        for train in self._plant.trains.values():
            if (journey := train.journey) and on and journey.pause_at is None:
                journey.pause_at = self._journeys.aiming.braking_point(train)
                train.driving &= bool(train.step)
            elif journey and not on and journey.pause_at is not None:
                journey.pause_at, journey.setting, journey.ceiling = None, True, None
            self._wake(train)
        self._track_freed()

    def _wake(self, train: TrainState) -> None:
        train.mark = -inf
        self._plant.agenda.set(self._plant.now, self._attend, train.name)

    def _track_freed(self) -> None:
        self._pilot.track_freed()
        if self._waiting and not self._queue_due:
            self._queue_due = True
            self._plant.agenda.set(self._plant.now + _QUEUE_DELAY, self._work_queue)

    def _work_queue(self, _: str) -> None:
        self._queue_due = False
        trains = [self._plant.trains[name] for name in self._waiting if name in self._plant.trains]
        self._waiting.clear()
        for train in sorted(trains, key=_rank):
            if train.journey is None:
                self._begin(train)
            else:
                self._lock_next(train, train.journey)
            if train.name not in self._waiting:
                self._wake(train)

    def _enqueue(self, train: TrainState) -> None:
        if train.name not in self._waiting:
            self._waiting.add(train.name)
            self._track_freed()

    def _attend(self, name: str) -> None:
        """Does whatever is due for one train. Most calls only send its next speed step."""
        plant = self._plant
        if (train := plant.trains.get(name)) is None:
            return
        again = inf
        journey = train.journey
        if train.odometer.position(plant.now) >= train.mark - 1e-6:
            self._tracker.review(train)
        if journey:
            may_go = plant.running and not train.held and journey.pause_at is None
            if journey.setting and journey.stop_short is None and may_go:
                again = self._set_route(train, journey)
            if train.driving:
                again = min(again, self._drive(train, journey))
            awaits_route = journey.setting and journey.stop_short is None
            if train.journey and not train.driving and not awaits_route:
                again = self._at_rest(train, journey)
        if train.journey is None and (train.orders or train.throttle):
            self._enqueue(train)
        if train.step and train.mark < inf:
            again = min(again, train.odometer.time_at(train.mark) if train.mark > -inf else plant.now)
        plant.agenda.set(again, self._attend, name)
        if (due := self._pilot.attend(train)) < again:
            plant.agenda.set(due, self._attend, name)

    def _drive(self, train: TrainState, journey: Journey) -> Seconds:
        plant, odometer = self._plant, train.odometer
        if train.driver is None:
            return inf
        if plant.now < journey.starts_at - 1e-9:
            return journey.starts_at
        self._journeys.aiming.aim_again(train, journey)
        if journey.pause_at is not None:
            train.driver.stop = min(train.driver.stop, journey.pause_at)
        step, again = train.driver.decide(plant.now, odometer.position(plant.now), odometer.speed)
        if journey.creep_to is not None and not self._journeys.stopping.fouls(train):
            step, again = 0, inf
        if step and journey.ticket and journey.ticket.departed is None:
            journey.ticket.departed = plant.now
            start = plant.hold(train).body[-1].element
            note = news.DEPARTED(train.name, start, to=journey.plan.goal, order=journey.ticket.number)
            plant.tell(note.with_details(planned=running_time(plant.layout, journey)))
        if step != train.step or step != train.asked:
            plant.drive(train, step)
        train.driving = step > 0
        return again

    def _set_route(self, train: TrainState, journey: Journey) -> Seconds:
        stood = not train.driving
        result = self._journeys.set_route(train, journey)
        if stood and train.driving and journey.granted is not None:
            journey.starts_at = max(
                journey.starts_at, self._plant.now + self._plant.layout.settings.reaction_time
            )
            journey.aimed_with = None
        if isinstance(result, Note):
            if not train.driving:
                self._journeys.end(train, journey)  # its order is planned again from here
            return inf
        if (
            not journey.setting
            and journey.promised
            and not self._journeys.stopping.reverses_next(train, journey)
        ):
            self._enqueue(train)
        return result

    def _at_rest(self, train: TrainState, journey: Journey) -> Seconds:
        plant = self._plant
        cancelled = journey.stop_short is not None
        unsure = train.presence is Presence.DOUBTED or not plant.vacancy.live
        if unsure or (self._held(train) and not cancelled):
            return inf
        if (again := self._journeys.resting.come_to_rest(train, journey)) is not None:
            return again
        if journey.promised and not cancelled:
            if plant.hold(train).overlap:
                plant.interlocking.release_overlap(train.name)
                plant.track_freed()
            if not journey.rests:
                journey.rests = True
                self._waiting.discard(train.name)
            self._enqueue(train)
            return inf
        if not cancelled and (again := self._coupler.pulse(train, journey)) is not None:
            return again
        self._journeys.end(train, journey)
        self._coupler.finish(train, journey)
        if not cancelled:
            train.throttle = train.throttle and 0.0
            if not (journey.ticket or journey.trace or train.odometer.sure_of_speeds):
                plant.tell(refusals.UNSURE_PLACE(train.name, plant.hold(train).body[-1].element))
            if journey.ticket and journey.granted is None:
                train.orders.popleft()
                stood = plant.now if journey.ticket.departed is None else train.odometer.stood_since
                block = plant.hold(train).body[-1].element
                if self._coupler.fell_short(train, journey):
                    plant.tell(
                        refusals.UNSURE_PLACE(train.name, block, order=journey.ticket.number, waits=False)
                    )
                else:
                    plant.tell(news.ARRIVED(train.name, block, order=journey.ticket.number, at=stood))
        return inf

    def _lock_next(self, train: TrainState, journey: Journey) -> None:
        if not journey.promised or journey.setting or journey.stop_short is not None or self._held(train):
            return
        if self._journeys.stopping.reverses_next(train, journey) and not journey.rests:
            return
        obstacle = self._journeys.lock_next(train, journey)
        if obstacle and journey.rests and journey.trace and not self._planner.is_passing(obstacle):
            self._journeys.end(train, journey)  # perhaps there is another way
        elif obstacle:
            self._wait(train, obstacle if journey.rests else None)
        elif journey.ticket:
            journey.ticket.obstacle = None

    def _held(self, train: TrainState) -> Note | None:
        if not self._plant.running:
            return refusals.NOT_RUNNING(train.name)
        if self._plant.clock.paused:
            return refusals.PAUSED(train.name)
        if train.presence is Presence.AWAITED:
            return refusals.MISSING(train.name, self._plant.hold(train).body[-1].element)
        if train.held:
            return refusals.HALTED(train.name)
        under = (passage.element for passage in self._plant.hold(train).body)
        blind = next(filter(self._plant.vacancy.is_blind, under), None)
        return refusals.UNKNOWN(train.name, blind) if blind else None

    def _wait(self, train: TrainState, obstacle: Note | None) -> None:
        self._waiting.add(train.name)
        ticket = train.orders[0] if train.orders else None
        if ticket and obstacle and obstacle != ticket.obstacle:
            ticket.obstacle = obstacle
            if obstacle.code is not refusals.NOT_RUNNING or self._plant.stopped:
                self._plant.tell(obstacle.with_details(order=ticket.number, waits=True))

    def _begin(self, train: TrainState) -> None:
        """Starts the first order that takes time, or the movement that the throttle asks for."""
        self._waiting.discard(train.name)
        while train.orders:
            ticket = train.orders[0]
            obstacle = self._held(train)
            verdict = Wait(obstacle) if obstacle else self._start(train, ticket)
            if isinstance(verdict, Wait):
                self._wait(train, verdict.obstacle)
                return
            ticket.obstacle = None
            if train.journey:
                return
            train.orders.popleft()
            if verdict:
                self._plant.tell(verdict.obstacle.with_details(order=ticket.number, waits=False))
        if train.throttle and not self._held(train):
            plan = self.shunting.throttle(train, train.throttle > 0)
            refusal = (
                plan.obstacle if isinstance(plan, Never) else self._journeys.begin(train, None, plan, Pace())
            )
            if refusal:
                train.throttle = 0.0
                self._plant.tell(refusal)
            elif train.journey:
                self._apply_throttle(train, train.journey)

    def _start(self, train: TrainState, ticket: Ticket) -> Wait | Never | None:
        with lending(self._plant, train):
            plan = self._plan(train, ticket)
            if not isinstance(plan, Plan):
                return plan
            order = ticket.order
            paced = not (plan.shunting or plan.leaves)
            pace = self._planner.pace(order) if isinstance(order, Move) and paced else Pace()
            obstacle = self._journeys.begin(train, ticket, plan, pace)
        return Wait(obstacle) if obstacle else None

    def _plan(self, train: TrainState, ticket: Ticket) -> Plan | Wait | Never | None:
        """None for an order that is done at once."""
        plant = self._plant
        match ticket.order:
            case BeginShunting(area=area):
                return begin_shunting(plant, train, area, ticket.number or 0)
            case Move() as move if train.throttle is None:
                return (plant.frontier or self._planner).plan(train, ticket, move)
            case _ if train.throttle is None:
                return Never(refusals.NOT_SHUNTING(train.name))
            case Move(to=to):
                return self.shunting.move(train, to)
            case Couple(to=other) if other not in plant.trains:
                return Never(refusals.no_such("train", other, plant.trains))
            case Couple(to=other):
                return self.shunting.couple(train, plant.trains[other])
            case Uncouple(leaving=name) if name in plant.trains:
                return Never(refusals.NAME_TAKEN(name))
            case Uncouple(uncoupler=name, behind=behind):
                return self.shunting.uncouple(train, plant.layout.uncouplers[name], behind)
            case EndShunting():
                end_shunting(plant, train, ticket.number)
        return None

    def _apply_throttle(self, train: TrainState, journey: Journey) -> None:
        journey.throttle_cap, journey.curve = self._cap(train, abs(train.throttle or 0.0)), None
        if not journey.setting:
            self._journeys.aiming.aim(train, journey)

    def _cap(self, train: TrainState, speed: MetresPerSecond) -> Cap:
        """From where the train can have braked to that speed."""
        start = self._journeys.aiming.braking_point(train, speed) if train.odometer.speed > speed else -inf
        return Cap(start, inf, speed)


def _rank(train: TrainState) -> tuple[int, int, str]:
    """Higher priority first, then the older order."""
    return -train.train.priority, (train.orders[0].number or 0) if train.orders else 0, train.name
