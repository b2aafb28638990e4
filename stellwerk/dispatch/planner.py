"""Chooses the way for a move on the live layout, or says what it has to wait for."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from stellwerk.dispatch.curves import plan_curve
from stellwerk.dispatch.following import cleared_by, lockable, promised_to_others, will_pass
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.rakes import contact_ahead
from stellwerk.dispatch.state import Frame, Never, Pace, Plan, Ticket, TrainState, Wait
from stellwerk.dynamics.curve import Curve
from stellwerk.dynamics.physical.running import ImpossibleRun
from stellwerk.interlocking.impossible import why_impossible
from stellwerk.interlocking.routes import next_stage
from stellwerk.interlocking.search import Query, Search, Start, Way
from stellwerk.model import refusals
from stellwerk.model.notes import Note
from stellwerk.model.requests import Move
from stellwerk.model.stock import fits
from stellwerk.model.track import Lie


def plan_of(way: Way) -> Plan:
    return Plan(way.passages[-1].element, bool(way.start.reversals), way.passages[1:])


def _forwards(query: Query) -> Query:
    return replace(query, starts=query.starts[:1])


class Planner:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._track = plant.layout.track
        self._limited = [block for block in self._track.blocks.values() if block.max_vehicles]
        self._search = Search(self._track, plant.layout.settings.stop_margin)

    @cached_property
    def _forwards_only(self) -> Search:
        return Search(self._track, self._plant.layout.settings.stop_margin, reversing=False)

    def _search_for(self, train: TrainState) -> Search:
        return self._forwards_only if train.forward_only else self._search

    def plan(self, train: TrainState, ticket: Ticket, move: Move) -> Plan | Wait | Never:
        frame = self._plant.frame(train)
        move = replace(move, via=ticket.via)
        if ticket.best is None or ticket.best[0] != frame.body:
            best = self.best_way(train, frame, move)
            if isinstance(best, Note):
                return Never(best)
            ticket.best = frame.body, best
        way = self.free_way(train, frame, move, ticket.best[1])
        if isinstance(way, Note):
            return Wait(way)
        stalls = self.curve(train, frame, plan_of(way), Pace()) if train.rates.physics else None
        return Never(stalls) if isinstance(stalls, Note) else plan_of(way)

    def pace(self, move: Move) -> Pace:
        settings = self._plant.layout.settings
        return Pace(move.style or settings.style, move.running_time, settings.min_hold)

    def curve(self, train: TrainState, frame: Frame, plan: Plan, pace: Pace) -> Curve | Note:
        start = frame.turned(train.train.length) if plan.turn else frame
        try:
            return plan_curve(self._plant.layout, train.stock_for(plan), start, plan, plan.caps, pace)
        except ImpossibleRun as error:
            return refusals.STALLS(train.name, plan.goal, why=str(error))

    def best_way(self, train: TrainState, frame: Frame, move: Move) -> Way | Note:
        """On an empty layout."""
        query, barred = self._query(train, frame, move)
        if train.forward_only and (way := self._forwards_only.best(_forwards(query))):
            return way
        if way := self._search.best(query):
            return (
                refusals.NO_REVERSE_GEAR(train.name, way.passages[-1].element) if train.forward_only else way
            )
        return why_impossible(self._search, query, train.name, barred)

    def free_way(self, train: TrainState, frame: Frame, move: Move, best: Way) -> Way | Note:
        """``best`` if it is free, else the best way round what is in it, else what that is."""
        promised = self.promised(train)
        obstacle = self._obstacle(train, frame, best, promised)
        if obstacle is None:
            return best
        bare = self._query(train, frame, move)[0]
        query = self._live(train, frame, bare)
        # A train under way will soon be gone, which beats a needless reversal.
        patient = self.is_passing(obstacle)
        choices = [query.blocked, query.blocked | promised.keys()][: 2 if promised else 1]
        if behind_others := cleared_by(self._plant, train, best.passages):
            choices.insert(0, (query.blocked | promised.keys()) - behind_others | bare.blocked)
        for blocked in choices:
            way = self._search_for(train).best(replace(query, blocked=blocked))
            if way is None or (patient and way.reversals > best.reversals):
                break
            if self._obstacle(train, frame, way, promised) is None:
                return way
        return obstacle

    def is_passing(self, obstacle: Note) -> bool:
        """Whether it will go away by itself."""
        other = self._plant.trains.get(obstacle.details.get("other", ""))
        under_way = other is not None and other.journey is not None and not other.held
        return under_way or obstacle.code is refusals.MOVING_POINTS

    def reach(self, train: TrainState, frame: Frame) -> Iterator[tuple[str, bool]]:
        """Each block with whether the way is free now; one that comes again says the same again."""
        query = self._query(train, frame, Move(train.name, ""))[0]
        search, promised, here = self._search_for(train), self.promised(train), frame.body[-1].element
        free = set()
        for block in search.ends(self._live(train, frame, query)):
            if block != here and block not in promised:
                free.add(block)
                yield block, True
        for block in search.ends(_forwards(query) if train.forward_only else query):
            if block != here:
                yield block, block in free

    def _query(self, train: TrainState, frame: Frame, move: Move) -> tuple[Query, dict[str, Note]]:
        barred = {name: refusals.AVOIDED(train.name, name) for name in move.avoid}
        count = len(train.train.vehicles)
        for block in self._limited:
            if block.max_vehicles and count > block.max_vehicles:
                barred[block.name] = refusals.TOO_MANY_VEHICLES(
                    train.name, block.name, most=block.max_vehicles, count=count
                )
        barred.pop(frame.body[-1].element, None)
        starts = [Start(frame.body)]
        length = train.train.length
        here = self._track.blocks.get(frame.body[0].element) if len(frame.body) == 1 else None
        if (
            here
            and (here.reverse or here.neighbour)
            and here.stop
            and fits(length, here, self._search.margin)
        ):
            starts.append(Start(frame.turned(length).body, 1))
        goals = frozenset(self._track.place(move.to))
        return Query(tuple(starts), goals, length, move.via, frozenset(barred)), barred

    def _live(self, train: TrainState, frame: Frame, query: Query) -> Query:
        """The query again, round all that is occupied, locked or closed."""
        plant, name = self._plant, train.name
        locks, vacancy = plant.locks, plant.vacancy
        blocked = {*query.blocked, *locks.closed, *locks.areas, *vacancy.suspect}
        query = _forwards(query) if train.forward_only else query
        fixed: dict[str, Lie] = {points: locks.lies[points] for points in locks.clamped}
        for other, hold in locks.holds.items():
            if other != name:
                blocked.update(
                    mate for passage in hold.path for mate in plant.checks.section(passage.element)
                )
                blocked.update(passage.element for passage in hold.overlap)
                fixed.update((flank.points, flank.lie) for flank in hold.flanks)
        for sensor in vacancy.unidentified | vacancy.unread:
            blocked.update(plant.layout.sensors[sensor].covers or vacancy.counted.watched[sensor])
        starts = tuple(start for start in query.starts if not self.rake_ahead(train, frame, start))
        return replace(query, starts=starts, blocked=blocked, fixed=fixed)

    def rake_ahead(self, train: TrainState, frame: Frame, start: Start) -> Note | None:
        """Shunting and moving block can leave other vehicles in the train's own block."""
        contact = contact_ahead(
            self._plant, train, frame.turned(train.train.length) if start.reversals else frame
        )
        convoy, element = self._plant.convoy, start.body[-1].element
        if (
            contact
            and contact.same_way
            and convoy
            and convoy.may_follow(train.name, contact.other.name, element)
        ):
            return None
        return (
            refusals.OCCUPIED(train.name, start.body[-1].element, other=contact.other.name)
            if contact
            else None
        )

    def promised(self, train: TrainState) -> dict[str, str]:
        """Track that other journeys have yet to lock."""
        others = (other for other in self._plant.trains.values() if other is not train)
        return {p.element: other.name for other in others if other.journey for p in other.journey.promised}

    def _obstacle(
        self, train: TrainState, frame: Frame, way: Way, promised: Mapping[str, str]
    ) -> Note | None:
        """The first stage may cross track that is promised to others; no stop and no later stage may."""
        plant, ahead = self._plant, way.passages[1:]
        if obstacle := self.rake_ahead(train, frame, way.start):
            return obstacle
        for passage in ahead:
            obstacle = plant.checks.route(train.name, passage)
            if obstacle and not will_pass(plant, train, way.passages, obstacle):
                return obstacle
        stage = next_stage(self._track, way.start.body, ahead)
        if plant.convoy and frame == plant.frame(train):
            stage = lockable(plant, train, stage, turn=bool(way.start.reversals))
            if (behind := promised_to_others(plant, train, way.passages, stage)) is not None:
                promised = behind
                if needed := next((p.element for p in stage if p.element in promised), None):
                    return refusals.PROMISED(train.name, needed, other=promised[needed])
        for passage in ahead[max(0, len(stage) - 1) :]:
            if passage.element in promised:
                return refusals.PROMISED(train.name, passage.element, other=promised[passage.element])
        if frame != plant.frame(train):
            return None  # only a preview, from where the train will be
        proposal = plant.interlocking.propose(train.name, stage, turn=bool(way.start.reversals))
        return proposal if isinstance(proposal, Note) else None
