"""Takes each journey a step further whenever something is due, from setting its route to coming to rest."""

from math import inf
from typing import Protocol

from stellwerk.dispatch.coupling import Coupler
from stellwerk.dispatch.curves import running_time
from stellwerk.dispatch.journeys import Journeys
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Cap, Journey, Presence, TrainState
from stellwerk.dispatch.tracking import Tracker
from stellwerk.model import news, refusals
from stellwerk.model.notes import Note
from stellwerk.model.units import MetresPerSecond, Seconds


class Pilot(Protocol):
    """Finds track for the trains that run by themselves."""

    def attend(self, train: TrainState) -> Seconds: ...

    def track_freed(self) -> None: ...


class Queue(Protocol):
    """Of the trains whose next step needs track."""

    def enqueue(self, train: TrainState) -> None: ...

    def dequeue(self, train: TrainState) -> None: ...


def hindrance(plant: Plant, train: TrainState) -> Note | None:
    """Why the train may not set off, whatever its way."""
    if not plant.running:
        return refusals.NOT_RUNNING(train.name)
    if plant.clock.paused:
        return refusals.PAUSED(train.name)
    if train.presence is Presence.AWAITED:
        return refusals.MISSING(train.name, plant.hold(train).body[-1].element)
    if train.held:
        return refusals.HALTED(train.name)
    under = (passage.element for passage in plant.hold(train).body)
    blind = next(filter(plant.vacancy.is_blind, under), None)
    return refusals.UNKNOWN(train.name, blind) if blind else None


class Running:
    def __init__(
        self, plant: Plant, tracker: Tracker, journeys: Journeys, coupler: Coupler, pilot: Pilot, queue: Queue
    ) -> None:
        self._plant = plant
        self._tracker = tracker
        self._journeys = journeys
        self._coupler = coupler
        self._pilot = pilot
        self._queue = queue
        plant.wake = self.wake

    def limit(self, train: TrainState, speed: MetresPerSecond | None) -> None:
        train.speed_limit = speed
        if journey := train.journey:
            journey.limit_cap, journey.ceiling = self._cap(train, speed) if speed else None, None
            journey.curve = journey.aimed_with = None
            self.wake(train)

    def pause(self, on: bool) -> None:
        """Every train brakes to a stand and keeps its route; or goes on."""
        for train in self._plant.trains.values():
            if (journey := train.journey) and on and journey.pause_at is None:
                journey.pause_at = self._journeys.aiming.braking_point(train)
                train.driving &= bool(train.step)
            elif journey and not on and journey.pause_at is not None:
                journey.pause_at, journey.setting, journey.ceiling = None, True, None
            self.wake(train)
        self._plant.track_freed()

    def apply_throttle(self, train: TrainState, journey: Journey) -> None:
        journey.throttle_cap, journey.curve = self._cap(train, abs(train.throttle or 0.0)), None
        if not journey.setting:
            self._journeys.aiming.aim(train, journey)

    def wake(self, train: TrainState) -> None:
        train.mark = -inf
        self._plant.agenda.set(self._plant.now, self._attend, train.name)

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
            self._queue.enqueue(train)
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
            self._queue.enqueue(train)
        return result

    def _at_rest(self, train: TrainState, journey: Journey) -> Seconds:
        plant = self._plant
        cancelled = journey.stop_short is not None
        unsure = train.presence is Presence.DOUBTED or not plant.vacancy.live
        if unsure or (hindrance(plant, train) and not cancelled):
            return inf
        if (again := self._journeys.resting.come_to_rest(train, journey)) is not None:
            return again
        if journey.promised and not cancelled:
            if plant.hold(train).overlap:
                plant.interlocking.release_overlap(train.name)
                plant.track_freed()
            if not journey.rests:
                journey.rests = True
                self._queue.dequeue(train)
            self._queue.enqueue(train)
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

    def _cap(self, train: TrainState, speed: MetresPerSecond) -> Cap:
        """From where the train can have braked to that speed."""
        start = self._journeys.aiming.braking_point(train, speed) if train.odometer.speed > speed else -inf
        return Cap(start, inf, speed)
