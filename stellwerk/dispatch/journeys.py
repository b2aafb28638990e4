"""Carries out a plan, stage by stage: lock, set the points, clear, drive, stop, reverse."""

from math import inf

from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.pointsman import Pointsman
from stellwerk.dispatch.state import Cap, Journey, Plan, Presence, Ticket, TrainState
from stellwerk.dispatch.tracking import SETTLE_TIME, Tracker
from stellwerk.driving.course import capped, lay_out, performance, stop_place
from stellwerk.dynamics.limits import braking_distance, held_limits
from stellwerk.interlocking.aspects import proceed_aspects
from stellwerk.interlocking.routes import next_stage
from stellwerk.model import news
from stellwerk.model.notes import Note
from stellwerk.model.units import Metres, Seconds, from_kmh, to_kmh

REVERSING_TIME = 2.0  # s
_SUBSTITUTE_SPEED = from_kmh(40)
_LET_GO_TIME = 1.5  # s that a detector gets to read free behind a train that stands
_LONGEST_CREEP = 25.0  # m
_SHORT_OF_THE_JOINT = 0.1  # m: where a train stops when the stop margin is 0


class Journeys:
    def __init__(self, plant: Plant, tracker: Tracker, pointsman: Pointsman) -> None:
        self._plant = plant
        self._interlocking = plant.interlocking
        self._tracker = tracker
        self._pointsman = pointsman
        self._begun = 0

    def begin(self, train: TrainState, ticket: Ticket | None, plan: Plan) -> Note | None:
        """Locks the first stage, or says what is in the way and changes nothing."""
        frame = self._plant.frame(train)
        start = frame.turned(train.train.length) if plan.turn else frame
        journey = Journey(self._begun + 1, ticket, plan, start, train.train, plan.ahead, list(plan.caps))
        if obstacle := self._lock(train, journey, plan.turn):
            return obstacle
        self._begun += 1
        train.journey = train.last_journey = journey
        return None

    def reverses_next(self, train: TrainState, journey: Journey) -> bool:
        return journey.ahead[:1] == (self._plant.hold(train).path[-1].reversed(),)

    def lock_next(self, train: TrainState, journey: Journey) -> Note | None:
        """The next stage: after a reversal, or further on while the train still runs."""
        if not self.reverses_next(train, journey):
            return self._lock(train, journey, turn=False)
        ahead, journey.ahead = journey.ahead, journey.ahead[1:]
        if obstacle := self._lock(train, journey, turn=True):
            journey.ahead = ahead
        return obstacle

    def set_route(self, train: TrainState, journey: Journey) -> Seconds | Note:
        """Throws the points and clears the train once they lie. Gives when to try again, or why not."""
        plant = self._plant
        if obstacle := self._interlocking.lost_condition(train.name):
            return obstacle
        for points, lie in self._interlocking.to_throw(train.name):
            self._pointsman.throw(points, lie)
        if journey.turned and plant.now < (ready := train.odometer.stood_since + REVERSING_TIME) - 1e-9:
            return ready
        if self._interlocking.clear(train.name):
            journey.setting = journey.turned = False
            hold = plant.hold(train)
            approach = journey.approach_cap.speed if journey.approach_cap else inf
            plant.signals.show(
                train.name, proceed_aspects(plant.layout, hold, approach, journey.plan.shunting)
            )
            train.authority = hold.path[-1].exit
            self.aim(train, journey)
            if train.step:
                plant.drive(train, train.step)  # tells the guard of the new authority
        return inf

    def aim(self, train: TrainState, journey: Journey) -> None:
        """Gives the driver the limits and the stop place of the cleared track."""
        if not (train.driver and train.loco):
            return
        hold = self._plant.hold(train)
        sections = list(lay_out(hold.path[: hold.cleared + 1], train.origin))
        for cap in journey.all_caps:
            sections = capped(sections, *cap)
        if journey.creep_to is not None:
            sections = capped(sections, -inf, inf, train.driver.slowest)
        train.driver.aim(
            held_limits(sections, performance(train.train, train.loco)), self._stop(train, journey)
        )
        train.driving = True
        train.mark = -inf

    def braking_point(self, train: TrainState, down_to: float = 0.0) -> Metres:
        rate = train.loco.deceleration if train.loco else inf
        speed = max(down_to, train.odometer.speed)
        return train.odometer.position(self._plant.now) + braking_distance(speed, rate, down_to)

    def stop_short(self, train: TrainState, journey: Journey) -> None:
        """Brakes to a stand at once."""
        if train.driver and train.step:
            journey.stop_short = min(self.braking_point(train), train.driver.stop)
            self.aim(train, journey)
        else:
            journey.stop_short = train.odometer.position(self._plant.now)
            self._plant.halt(train)

    def come_to_rest(self, train: TrainState, journey: Journey) -> Seconds | None:
        """For a train that has stopped: None once the sensors agree, else the time to look again."""
        plant, stood = self._plant, train.odometer.stood_since
        if plant.now < stood + SETTLE_TIME - 1e-9:
            return stood + SETTLE_TIME
        cancelled = journey.stop_short is not None
        if not cancelled and self._tracker.misses_a_sensor(train):
            self._tracker.overdue(train)
            return inf
        self._tracker.enter_as_reckoned(train)
        self._tracker.review(train)
        while train.presence is Presence.PRESENT and (sensor := self._tracker.sensor_behind(train)):
            if not plant.vacancy.reads_occupied(sensor):
                return inf  # its hold time is running
            if cancelled:
                return None
            if journey.creep_to is None and self._creep(train, journey):
                return plant.now
            if plant.now < stood + _LET_GO_TIME - 1e-9:
                return stood + _LET_GO_TIME
            self._tracker.left_behind(train, sensor)
            self._tracker.review(train)
        return None if train.presence is Presence.PRESENT else inf

    def end(self, train: TrainState, journey: Journey) -> None:
        """Gives up all but the track under the train, which stands."""
        plant = self._plant
        self._tracker.enter_as_reckoned(train)
        ahead = plant.hold(train).ahead
        plant.signals.show(train.name, {})
        self._interlocking.release_ahead(train.name)
        plant.mark_leftovers(ahead)
        journey.distance = train.odometer.position(plant.now) - journey.start.head
        train.journey, train.authority = None, None
        plant.track_freed()

    def _lock(self, train: TrainState, journey: Journey, turn: bool) -> Note | None:
        plant, name = self._plant, train.name
        if journey.plan.shunting:
            stage, approach = journey.ahead, inf
            hold = self._interlocking.propose_shunting(name, stage, turn=turn)
            if isinstance(hold, Note):
                return hold
        else:
            stage = next_stage(plant.layout.track, plant.hold(train).path, journey.ahead)
            if journey.ahead and not stage and train.journey:
                return self._interlocking.own_tail(name, plant.hold(train), journey.ahead)
            proposal = self._interlocking.propose(name, stage, turn=turn, top_speed=train.top_speed)
            if isinstance(proposal, Note):
                return proposal
            hold, approach = proposal
        if turn:
            train.origin = plant.frame(train).turned(train.train.length).origin
            train.forward = not train.forward
            if train.journey:
                plant.tell(news.REVERSES(name, hold.path[0].element))
        plant.locks.put(name, hold)
        journey.ahead = journey.ahead[len(stage) :]
        journey.setting, journey.turned, journey.rests, journey.creep_to = True, turn, False, None
        if stage:
            plant.tell(
                news.ROUTE_LOCKED(name, stage[-1].element, elements=", ".join(p.element for p in stage))
            )
        self._limit_speed(train, journey, approach)
        return None

    def _limit_speed(self, train: TrainState, journey: Journey, approach: float) -> None:
        """For a short overlap, and for the route behind a substitute signal."""
        plant, hold = self._plant, self._plant.hold(train)
        sections = list(lay_out(hold.path, train.origin))
        journey.approach_cap = journey.curve = None
        if approach < min(hold.path[-1].speed, train.top_speed) - 1e-9:
            journey.approach_cap = Cap(sections[-1].start, sections[-1].end, approach)
            plant.tell(news.SLOW_APPROACH(train.name, sections[-1].name, speed=round(to_kmh(approach), 1)))
        if hold.ahead and hold.body[-1].exit in plant.signals.substitutes:
            end = next(
                s.end
                for s in sections[hold.head + 1 :]
                if plant.layout.track.is_stop(s.name) or s is sections[-1]
            )
            journey.caps.append(Cap(sections[hold.head].end, end, _SUBSTITUTE_SPEED))

    def _stop(self, train: TrainState, journey: Journey) -> Metres:
        for chosen in (journey.stop_short, journey.creep_to, journey.plan.stop):
            if chosen is not None:
                return chosen
        plant, hold = self._plant, self._plant.hold(train)
        last = hold.path[hold.cleared]
        calls = hold.cleared == len(hold.path) - 1 and (
            not journey.ahead or self.reverses_next(train, journey)
        )
        margin = plant.layout.settings.stop_margin
        offset = stop_place(plant.layout, train.train, last) if calls else last.length - margin
        stop = self._tracker.boundary(train, hold.cleared) + min(offset, last.length - _SHORT_OF_THE_JOINT)
        corrected = any(plant.vacancy.detector(passage.element) for passage in hold.ahead)
        return stop if corrected else stop - train.odometer.slack

    def _creep(self, train: TrainState, journey: Journey) -> bool:
        """Creeps on, by at most half of what is left of the block, until the tail is clear."""
        plant = self._plant
        position = train.odometer.position(plant.now)
        room = self._tracker.boundary(train, len(plant.hold(train).path)) - position
        if journey.plan.shunting or not train.driver or room < 1.0:
            return False
        journey.creep_to = position + min(room / 2, _LONGEST_CREEP)
        self.aim(train, journey)
        return True
