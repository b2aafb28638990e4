"""Each train's orders: begins the next as soon as it can have its track.

An order that is blocked waits, and is tried again when track comes free.
"""

from stellwerk.dispatch.areas import begin_shunting, end_shunting
from stellwerk.dispatch.coupling import Coupler
from stellwerk.dispatch.journeys import Journeys
from stellwerk.dispatch.planner import Planner
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.running import Pilot, Running, hindrance
from stellwerk.dispatch.shunting import Shunting
from stellwerk.dispatch.state import Journey, Never, Pace, Plan, Ticket, TrainState, Wait
from stellwerk.dispatch.substitute import lending
from stellwerk.dispatch.tracking import Tracker
from stellwerk.model import news, refusals
from stellwerk.model.notes import Note
from stellwerk.model.requests import BeginShunting, Couple, EndShunting, Move, Order, Uncouple
from stellwerk.model.stock import SHUNTING_SPEED
from stellwerk.model.units import MetresPerSecond

# Route search grows with the layout, so it gets an event of its own and never delays a stop command.
_QUEUE_DELAY = 0.002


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
        self._journeys = journeys
        self._planner = planner
        self.running = Running(plant, tracker, journeys, coupler, pilot, self)
        self.shunting = Shunting(plant)
        self._waiting: set[str] = set()  # trains whose next step needs track
        self._queue_due = False
        plant.track_freed = self._track_freed

    def order(self, train: TrainState, number: int | None, order: Order) -> None:
        ticket = Ticket(number, order, order.via if isinstance(order, Move) else ())
        train.orders.append(ticket)
        if len(train.orders) == 1 and train.journey is None:
            self._begin(train)
        self.running.wake(train)

    def cancel(self, train: TrainState, number: int | None) -> Note | None:
        tickets = [ticket for ticket in train.orders if number in (None, ticket.number)]
        journey = train.journey
        if not tickets and not (journey and number is None):
            return refusals.NOTHING_TO_CANCEL(train.name)
        for ticket in tickets:
            train.orders.remove(ticket)
            self._plant.tell(news.CANCELLED(train.name, order=ticket.number))
        self.dequeue(train)
        if journey and (number is None or journey.ticket in tickets):
            train.throttle = train.throttle and 0.0
            self._journeys.aiming.stop_short(train, journey)
        self.running.wake(train)
        return None

    def throttle(self, train: TrainState, speed: MetresPerSecond) -> Note | None:
        if train.throttle is None:
            return refusals.NOT_SHUNTING(train.name)
        if train.orders:
            return refusals.BUSY(train.name) if speed else self.cancel(train, None)
        if speed and (obstacle := hindrance(self._plant, train)):
            return obstacle
        train.throttle = max(-SHUNTING_SPEED, min(SHUNTING_SPEED, speed))
        if journey := train.journey:
            if speed and (speed > 0) == train.forward and journey.ticket is None:
                journey.stop_short = None
                self.running.apply_throttle(train, journey)
            else:
                self._journeys.aiming.stop_short(train, journey)
        else:
            self._begin(train)
        self.running.wake(train)
        return None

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
                self.running.wake(train)

    def enqueue(self, train: TrainState) -> None:
        if train.name not in self._waiting:
            self._waiting.add(train.name)
            self._track_freed()

    def dequeue(self, train: TrainState) -> None:
        self._waiting.discard(train.name)

    def _lock_next(self, train: TrainState, journey: Journey) -> None:
        if (
            not journey.promised
            or journey.setting
            or journey.stop_short is not None
            or hindrance(self._plant, train)
        ):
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

    def _wait(self, train: TrainState, obstacle: Note | None) -> None:
        self._waiting.add(train.name)
        ticket = train.orders[0] if train.orders else None
        if ticket and obstacle and obstacle != ticket.obstacle:
            ticket.obstacle = obstacle
            if obstacle.code is not refusals.NOT_RUNNING or self._plant.stopped:
                self._plant.tell(obstacle.with_details(order=ticket.number, waits=True))

    def _begin(self, train: TrainState) -> None:
        """Starts the first order that takes time, or the movement that the throttle asks for."""
        self.dequeue(train)
        while train.orders:
            ticket = train.orders[0]
            obstacle = hindrance(self._plant, train)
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
        if train.throttle and not hindrance(self._plant, train):
            plan = self.shunting.throttle(train, train.throttle > 0)
            refusal = (
                plan.obstacle if isinstance(plan, Never) else self._journeys.begin(train, None, plan, Pace())
            )
            if refusal:
                train.throttle = 0.0
                self._plant.tell(refusal)
            elif train.journey:
                self.running.apply_throttle(train, train.journey)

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


def _rank(train: TrainState) -> tuple[int, int, str]:
    """Higher priority first, then the older order."""
    return -train.train.priority, (train.orders[0].number or 0) if train.orders else 0, train.name
