"""Carries out a plan, stage by stage: lock, set the points, clear, drive, stop, reverse."""

from math import inf

from stellwerk.dispatch.checkpoints import forget_passed, turn_tallies
from stellwerk.dispatch.curves import REVERSING_TIME, as_details, curve_of
from stellwerk.dispatch.pacer import keep_pace
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.pointsman import Pointsman
from stellwerk.dispatch.state import Cap, Journey, Pace, Plan, Presence, Ticket, TrainState
from stellwerk.dispatch.stopping import CREEP_SPEED, Stopping
from stellwerk.dispatch.tracking import SETTLE_TIME, Tracker
from stellwerk.driving.course import capped, lay_out
from stellwerk.driving.pacing import at_steps, under
from stellwerk.dynamics.limits import Section, braking_distance, held_limits
from stellwerk.interlocking.aspects import proceed_aspects
from stellwerk.interlocking.routes import next_stage
from stellwerk.model import news
from stellwerk.model.notes import Note
from stellwerk.model.units import Metres, Seconds, from_kmh, to_kmh

_DRAW_UP = 3.0  # m: a train that stands shorter than this starts again
_SPEED_SIGMAS = 2.5
_SUBSTITUTE_SPEED = from_kmh(40)
_LET_GO_TIME = 1.5  # s that a sensor gets to report the tail of a train that stands


class Journeys:
    def __init__(self, plant: Plant, tracker: Tracker, pointsman: Pointsman) -> None:
        self._plant = plant
        self._interlocking = plant.interlocking
        self._tracker = tracker
        self._pointsman = pointsman
        self._begun = 0
        self.stopping = Stopping(plant, tracker)

    def begin(self, train: TrainState, ticket: Ticket | None, plan: Plan, pace: Pace) -> Note | None:
        """Locks the first stage, or says what is in the way and changes nothing."""
        frame = self._plant.frame(train)
        start = frame.turned(train.train.length) if plan.turn else frame
        stock = train.stock_for(plan)
        journey = Journey(self._begun + 1, ticket, plan, start, stock, pace, plan.ahead, list(plan.caps))
        if obstacle := self._lock(train, journey, plan.turn):
            return obstacle
        self._begun += 1
        train.journey = train.last_journey = journey
        return None

    def lock_next(self, train: TrainState, journey: Journey) -> Note | None:
        """The next stage: after a reversal, or further on while the train still runs."""
        if not self.stopping.reverses_next(train, journey):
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
        self._pointsman.throw(dict(self._interlocking.to_throw(train.name)))
        if journey.turned and plant.now < (ready := train.odometer.stood_since + REVERSING_TIME) - 1e-9:
            return ready
        if self._interlocking.clear(train.name):
            journey.setting = journey.turned = False
            hold = plant.hold(train)
            approach = journey.approach_cap.speed if journey.approach_cap else inf
            plant.signals.show(
                train.name, proceed_aspects(plant.layout, hold, approach, journey.plan.shunting)
            )
            train.authority, train.mark = hold.path[-1].exit, -inf
            self.aim(train, journey)
            if train.step:
                plant.drive(train, train.step)  # tells the guard of the new authority
        return inf

    def aim(self, train: TrainState, journey: Journey) -> None:
        """Gives the driver the limits and the stop place of the cleared track."""
        if driver := train.driver:
            limits = self._limits(train, journey)
            if not journey.plan.shunting and journey.pace.time is None:
                limits = at_steps(limits, journey.stock.speeds, driver.speeds)
            limits = under(limits, keep_pace(self._plant, train, driver, journey))
            driver.aim(limits, self.stopping.target(train, journey, limits))
            journey.aimed_with = self._grounds(train)
            train.driving = True

    def aim_again(self, train: TrainState, journey: Journey) -> None:
        """If anything has changed that the stop depends on. That of a start/stop loco waits for a count."""
        if journey.aimed_with != self._grounds(train) or train.start_stop:
            self.aim(train, journey)

    def _grounds(self, train: TrainState) -> object:
        return train.odometer.revision, train.odometer.doubt

    def _limits(self, train: TrainState, journey: Journey) -> list[Section]:
        hold = self._plant.hold(train)
        sections = list(lay_out(hold.path[: hold.cleared + 1], train.origin))
        for cap in journey.all_caps:
            sections = capped(sections, *cap)
        if journey.creep_to is not None:
            sections = capped(sections, -inf, inf, CREEP_SPEED)
        limits = held_limits(sections, train.rates)
        if journey.plan.vehicles is None or not train.loco or train.odometer.sure_of_speeds:
            return limits
        # Vehicles must be met at coupling speed even if the loco is faster than believed.
        slow = journey.plan.caps[-1]
        sigmas, speeds = self._plant.calibrations[train.loco.name].sigmas(), train.odometer.speeds
        safe = max(
            v for v, sigma in zip(speeds, sigmas, strict=True) if v + _SPEED_SIGMAS * sigma <= slow.speed
        )
        start = slow.start - self.stopping.margin_at(train, limits, slow.start)
        return held_limits(capped(sections, start, inf, max(safe, slow.speed / 4)), train.rates)

    def braking_point(self, train: TrainState, down_to: float = 0.0) -> Metres:
        rate = train.loco.deceleration if train.loco and not train.start_stop else inf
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
        if plant.now < (settled := stood + max(SETTLE_TIME, 4 * train.odometer.lag)) - 1e-9:
            return settled
        cancelled = journey.stop_short is not None
        if not cancelled and self._tracker.misses_a_sensor(train):
            self._tracker.overdue(train)
            return inf
        self._tracker.enter_as_reckoned(train)
        self._tracker.review(train)
        if self._tracker.count_behind(train) and plant.now < stood + _LET_GO_TIME - 1e-9:
            return stood + _LET_GO_TIME
        present = train.presence is Presence.PRESENT
        if present and not cancelled and (limit := self.stopping.creep_limit(train, journey)) is not None:
            journey.creep_to = limit
            self.aim(train, journey)
            plant.wake(train)
            return plant.now
        while train.presence is Presence.PRESENT and (point := self._tracker.count_behind(train)):
            if cancelled and not point.unsure:
                return None  # it may really stand astride, and is counted on when it next moves
            self._tracker.give_up_on(point)
            self._tracker.review(train)
        while train.presence is Presence.PRESENT and (sensor := self._tracker.sensor_behind(train)):
            if not plant.vacancy.reads_occupied(sensor):
                return inf  # its hold time is running
            if cancelled:
                return None
            if plant.now < stood + _LET_GO_TIME - 1e-9:
                return stood + _LET_GO_TIME
            self._tracker.left_behind(train, sensor)
            self._tracker.review(train)
        if train.presence is not Presence.PRESENT or self._tail_unsettled(train):
            return inf
        return None if cancelled else self._draw_up(train, journey)

    def _tail_unsettled(self, train: TrainState) -> bool:
        """The tail has left a detector sooner than reckoned, and its hold time is running."""
        vacancy, unsure = self._plant.vacancy, train.odometer.lead or not train.odometer.sure_of_speeds
        return bool(unsure) and any(
            s in vacancy.occupied and not vacancy.reads_occupied(s) for s in train.freed_at
        )

    def _draw_up(self, train: TrainState, journey: Journey) -> Seconds | None:
        """It stopped short while its position was in doubt, and the tail has settled that since."""
        now, odometer = self._plant.now, train.odometer
        if journey.creep_to is None and journey.aimed_with != self._grounds(train):
            target = self.stopping.target(train, journey, self._limits(train, journey))
            if target > odometer.position(now) + _DRAW_UP:
                self.aim(train, journey)
                return now
        if not train.start_stop:
            odometer.stopped_for(self.stopping.place(train, journey))
        return None

    def end(self, train: TrainState, journey: Journey) -> None:
        """Gives up all but the track under the train, which stands."""
        plant = self._plant
        self._tracker.enter_as_reckoned(train)
        ahead = plant.hold(train).ahead
        plant.signals.show(train.name, {})
        self._interlocking.release_ahead(train.name)
        plant.mark_leftovers(ahead)
        if plant.layout.counters:
            forget_passed(plant, train)
            self._tracker.review(train)  # track may have waited for a count that will now not come
        journey.distance = train.odometer.position(plant.now) - journey.start.head
        if journey.trace:
            note = news.DRIVEN(
                train.name, to=journey.plan.goal, distance=journey.distance, trace=journey.trace
            )
            plant.tell(note.with_details(**as_details(curve_of(plant.layout, journey))))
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
            speeds = {
                "top_speed": train.top_speed,
                "least_speed": train.top_speed if train.start_stop else 0.0,
            }
            proposal = self._interlocking.propose(name, stage, turn=turn, **speeds)
            if isinstance(proposal, Note):
                return proposal
            hold, approach = proposal
        if turn:
            turn_tallies(plant, train)
            train.origin = plant.frame(train).turned(train.train.length).origin
            train.forward = not train.forward
            train.odometer.turn(plant.now)
            train.freed_at.clear()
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
        before = journey.all_caps
        journey.approach_cap = journey.ceiling = None
        if approach < min(hold.path[-1].speed, train.top_speed) - 1e-9:
            journey.approach_cap = Cap(sections[-1].start, sections[-1].end, approach)
            plant.tell(news.SLOW_APPROACH(train.name, sections[-1].name, speed=round(to_kmh(approach), 1)))
        if hold.ahead and hold.body[-1].exit in plant.signals.substitutes:
            beyond = sections[hold.head + 1 :]
            end = next((s.end for s in beyond if plant.layout.track.is_stop(s.name)), beyond[-1].end)
            journey.caps.append(Cap(sections[hold.head].end, end, _SUBSTITUTE_SPEED))
        if journey.all_caps != before:
            journey.curve = None
