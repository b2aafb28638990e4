"""Carries out a plan, stage by stage: lock, set the points, clear, reverse, give up."""

from dataclasses import replace
from math import inf

from stellwerk.dispatch.aiming import Aiming
from stellwerk.dispatch.checkpoints import checkpoints, forget_passed, turn_tallies
from stellwerk.dispatch.curves import REVERSING_TIME, as_details, curve_of
from stellwerk.dispatch.following import fall_back, lockable
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.pointsman import Pointsman
from stellwerk.dispatch.resting import Resting
from stellwerk.dispatch.state import Cap, Journey, Pace, Plan, Ticket, TrainState
from stellwerk.dispatch.stopping import Stopping
from stellwerk.dispatch.tracking import Tracker
from stellwerk.driving.course import lay_out
from stellwerk.interlocking.aspects import proceed_aspects
from stellwerk.interlocking.locks import Hold, standing
from stellwerk.interlocking.routes import next_stage
from stellwerk.interlocking.search import turned_body
from stellwerk.model import news, refusals
from stellwerk.model.notes import Note
from stellwerk.model.track import Passage
from stellwerk.model.units import MetresPerSecond, Seconds, from_kmh, to_kmh

_SUBSTITUTE_SPEED = from_kmh(40)


class Journeys:
    def __init__(self, plant: Plant, tracker: Tracker, pointsman: Pointsman) -> None:
        self._plant = plant
        self._interlocking = plant.interlocking
        self._tracker = tracker
        self._pointsman = pointsman
        self._begun = 0
        self.stopping = Stopping(plant, tracker)
        self.aiming = Aiming(plant, self.stopping)
        self.resting = Resting(plant, tracker, self.stopping, self.aiming)

    def begin(
        self, train: TrainState, ticket: Ticket | None, plan: Plan, pace: Pace, granted: int | None = None
    ) -> Note | None:
        """Locks the first stage, or says what is in the way and changes nothing."""
        frame = self._plant.frame(train)
        start = frame.turned(train.train.length) if plan.turn else frame
        stock = train.stock_for(plan)
        journey = Journey(self._begun + 1, ticket, plan, start, stock, pace, plan.ahead, list(plan.caps))
        journey.granted = granted
        journey.starts_at = inf if plan.leaves else -inf  # until the neighbour has answered a poll
        journey.limit_cap = Cap(-inf, inf, train.speed_limit) if train.speed_limit else None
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
        plant, hold, origin = self._plant, self._plant.hold(train), train.origin
        if behind := self._only_in_doubt(train, journey.ahead):
            train.origin = plant.boundary(train, hold.head)
            plant.locks.put(train.name, standing(hold.body[-1:]))
        if obstacle := self._lock(train, journey, turn=True):
            journey.ahead, train.origin = ahead, origin
            if behind:
                plant.locks.put(train.name, hold)
        else:
            journey.may_foul = behind[-1].element if behind else None
        return obstacle

    def _only_in_doubt(self, train: TrainState, way: tuple[Passage, ...]) -> tuple[Passage, ...]:
        """The unwatched track behind a train that is reckoned in its block, if it is to run back over it."""
        plant, hold = self._plant, self._plant.hold(train)
        behind = turned_body(hold.body[:-1])
        tail = train.odometer.position(plant.now) - train.train.length
        watched = any(plant.vacancy.detector(passage.element) for passage in behind)
        astride = tail < plant.boundary(train, hold.head) and not train.escort  # an escort only guesses
        if watched or astride or any(checkpoints(plant, train)):
            return ()
        return behind if way[: len(behind)] == behind else ()

    def obstacle(self, train: TrainState, way: tuple[Passage, ...], turn: bool) -> Note | None:
        """What is in this way, which has no reversal. Changes nothing."""
        proposed = self._propose(train, way, turn)
        if isinstance(proposed, Note):
            return proposed
        later = (self._plant.checks.route(train.name, passage) for passage in way[len(proposed[0]) :])
        return next(filter(None, later), None)

    def extend(
        self, train: TrainState, journey: Journey, ahead: tuple[Passage, ...], granted: int
    ) -> Note | None:
        """A train that runs by itself is granted the beginning of this way, which may be a new one."""
        expected, plan = journey.ahead, journey.plan
        journey.ahead, journey.granted = ahead, granted
        if obstacle := self._lock(train, journey, turn=False):
            journey.ahead, journey.granted = expected, 0
        elif ahead != expected:
            behind = plan.ahead[: len(plan.ahead) - len(expected)]
            journey.plan, journey.curve = plan._replace(goal=ahead[-1].element, ahead=behind + ahead), None
        return obstacle

    def renew(self, train: TrainState, journey: Journey) -> Journey:
        """Closes the record of a journey that has no end in sight, and goes on with a fresh one."""
        plant, speed = self._plant, train.odometer.speed
        self._record(train, journey)
        self._begun += 1
        plan = Plan(journey.plan.goal, False, plant.hold(train).ahead + journey.ahead)
        fresh = replace(journey, number=self._begun, plan=plan, start=plant.frame(train), first_speed=speed)
        fresh.trace, fresh.times, fresh.distance, fresh.curve = [(0.0, speed)], [plant.now], None, None
        train.journey = train.last_journey = fresh
        return fresh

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
            self.aiming.aim(train, journey)
            if train.step:
                plant.drive(train, train.step)  # tells the guard of the new authority
        return inf

    def end(self, train: TrainState, journey: Journey) -> None:
        """Gives up all but the track under the train, which stands."""
        plant = self._plant
        self._tracker.enter_as_reckoned(train)
        hold = plant.hold(train)
        for index in range(hold.head + 1, len(hold.path)):
            if hold.path[index].element == journey.may_foul:
                self._tracker.enter(train, index)
        if self._tracker.handover:
            self._tracker.handover.stays(train)
        ahead = plant.hold(train).ahead
        plant.signals.show(train.name, {})
        self._interlocking.release_ahead(train.name)
        plant.mark_leftovers(ahead)
        if plant.layout.counters:
            forget_passed(plant, train)
            self._tracker.review(train)  # track may have waited for a count that will now not come
        self._record(train, journey)
        train.journey, train.authority = None, None
        fall_back(plant, train)
        plant.track_freed()

    def _record(self, train: TrainState, journey: Journey) -> None:
        plant = self._plant
        journey.distance = train.odometer.position(plant.now) - journey.start.head
        if journey.trace:
            note = news.DRIVEN(
                train.name, to=journey.plan.goal, distance=journey.distance, trace=journey.trace
            )
            plant.tell(note.with_details(times=journey.times, **as_details(curve_of(plant.layout, journey))))

    def _propose(
        self, train: TrainState, way: tuple[Passage, ...], turn: bool
    ) -> tuple[tuple[Passage, ...], Hold, MetresPerSecond] | Note:
        """The next stage of a train route, the hold with it, and the approach speed."""
        plant, hold = self._plant, self._plant.hold(train)
        exits = ((hold.path[0].reversed() if turn else hold.path[-1]).exit, *(p.exit for p in way[:-1]))
        held = next((n for n, port in enumerate(exits) if port in plant.held_signals), None) if way else None
        stage = next_stage(plant.layout.track, hold.path, way[:held])
        if held is not None and not stage:
            signal = next(s for s in plant.layout.signals.values() if s.at == exits[held])
            return refusals.SIGNAL_HELD(train.name, signal.at.element, signal=signal.name)
        if (
            way
            and not stage
            and train.journey
            and (tail := self._interlocking.own_tail(train.name, hold, way))
        ):
            return tail
        stage = lockable(plant, train, stage, turn=turn)
        least = train.top_speed if train.start_stop else 0.0
        proposal = self._interlocking.propose(
            train.name, stage, turn=turn, top_speed=train.top_speed, least_speed=least
        )
        return proposal if isinstance(proposal, Note) else (stage, *proposal)

    def _lock(self, train: TrainState, journey: Journey, turn: bool) -> Note | None:
        plant, name = self._plant, train.name
        if journey.plan.shunting:
            stage, approach = journey.ahead, inf
            hold = self._interlocking.propose_shunting(name, stage, turn=turn)
            if isinstance(hold, Note):
                return hold
        else:
            proposed = self._propose(train, journey.promised, turn)
            if isinstance(proposed, Note):
                return proposed
            stage, hold, approach = proposed
        if turn:
            turn_tallies(plant, train)
            train.origin = plant.frame(train).turned(train.train.length).origin
            train.forward = not train.forward
            train.odometer.turn(plant.now)
            train.freed_at.clear()
            if train.journey:
                plant.tell(news.REVERSES(name, hold.path[0].element))
        plant.locks.put(name, hold)
        journey.ahead, journey.asks_at = journey.ahead[len(stage) :], None
        journey.granted = journey.granted and journey.granted - len(stage)
        journey.setting, journey.turned, journey.rests, journey.creep_to = True, turn, False, None
        if stage:
            plant.tell(
                news.ROUTE_LOCKED(name, stage[-1].element, elements=", ".join(p.element for p in stage))
            )
        self._limit_speed(train, journey, approach)
        if plant.convoy:
            plant.convoy.route_changed(train)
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
