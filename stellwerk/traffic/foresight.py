"""Puts the railway as it now is to the deadlock check, and again whenever more has changed than a grant."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from enum import Enum, auto
from itertools import islice
from typing import NamedTuple

from stellwerk.dispatch.plant import Plant
from stellwerk.model.timetable import Call
from stellwerk.model.track import Passage
from stellwerk.traffic.duty import Duty, leg_to
from stellwerk.traffic.hops import Chart, Hop, Obstacles
from stellwerk.traffic.itinerary import Atlas, Leg, Spot
from stellwerk.traffic.ordering import Jam, Work
from stellwerk.traffic.outlook import Outlook
from stellwerk.traffic.untangling import Concessions, Problem, Runner

_AT_A_GLANCE, _AT_A_BRIEF_GLANCE = 25, 3  # slices of work, which hold up every stop


class Kind(Enum):
    RUNNING = auto()
    HELD = auto()  # it will run on, but nobody knows when
    PARKED = auto()
    ORDERED = auto()  # it waits for the whole way of an operator's move


class Role(NamedTuple):
    """All of a train that the check depends on, other than what it has been granted."""

    kind: Kind
    under: tuple[Passage, ...] = ()  # where it stands or will stand, unless that follows from its grants
    way: tuple[Passage, ...] = ()  # of an operator's move


class Foresight:
    def __init__(self, plant: Plant, duties: Mapping[str, Duty], circling: Callable[[], bool]) -> None:
        self._plant = plant
        self._duties = duties
        self._circling = circling
        self.chart = Chart(plant.layout)
        self.roles: dict[str, Role] = {}
        self.ordered: list[str] = []  # the trains that wait with a move of the operator's
        self.stale = True
        self.atlas = Atlas(Obstacles(frozenset(), {}))
        self._without = self.atlas  # as it would be without the train that the operator is about to move
        # The first is for all trains. While some are held, a second keeps the others going round them.
        self.outlooks: list[Outlook] = []
        self.concessions: list[Concessions] = []
        self._conditions: object = None
        self._legs: dict[tuple[str, str], Leg] = {}

    def cast(self, train: str, role: Role) -> None:
        if self.roles.get(train) != role:
            self.roles[train], self.stale = role, True

    @property
    def outdated(self) -> bool:
        plant = self._plant
        locks, vacancy = plant.locks, plant.vacancy
        lasting = (
            locks.closed,
            locks.clamped,
            locks.areas,
            vacancy.suspect,
            vacancy.unidentified,
            vacancy.unread,
        )
        conditions = [frozenset(names) for names in lasting]
        if conditions != self._conditions or len(self.roles) != len(plant.trains):
            self._conditions, self.stale = conditions, True
            self.roles = {name: role for name, role in self.roles.items() if name in plant.trains}
        return self.stale or any(outlook.runs_low for outlook in self.outlooks)

    def renew(self) -> Work[None]:
        known = Concessions() if self.stale or not self.concessions else self.concessions[0]
        self.stale, self.outlooks = False, []
        if (obstacles := self._obstacles(self.roles)) != self.atlas.obstacles:
            self.atlas = Atlas(obstacles)
        problem = self._problem(self.atlas, self.roles)
        self.ordered = list(problem.others)
        concessions, outlook = Concessions(), (yield from problem.solve(Concessions()))
        if isinstance(outlook, Jam):  # as last time, if nothing has happened but grants
            kept = replace(known, cuts={name: 0 for name, cut in known.cuts.items() if not cut})
            outlook, concessions = yield from problem.untangle(kept, lasting=True)
        outlooks, self.concessions = [outlook], [concessions]
        if held := {name: 0 for name, role in self.roles.items() if role.kind is Kind.HELD}:
            given = replace(concessions, cuts={**concessions.cuts, **held}, blame={})
            outlook, concessions = yield from problem.untangle(given, lasting=False)
            outlooks.append(outlook)
            self.concessions.append(concessions)
        self.outlooks = outlooks

    def jammed_by(self, train: str, end: Passage) -> list[str]:
        """The trains that could not get on if this one were moved there, as far as a glance can tell."""
        search, victims = self._victims(train, end), list[str]()
        slices = _AT_A_BRIEF_GLANCE if self.outlooks[0].long else _AT_A_GLANCE
        for found in islice(search, slices):
            victims += found or ()
        return [name for name in victims if name != train]

    def _victims(self, train: str, end: Passage) -> Iterator[list[str] | None]:
        roles = {name: role for name, role in self.roles.items() if name != train}
        if (obstacles := self._obstacles(roles)) != self._without.obstacles:
            self._without = self.atlas if obstacles == self.atlas.obstacles else Atlas(obstacles)
        foot, outlook = self.chart.sections([end]), self.outlooks[0]
        if (there := outlook.board.standing.get(min(foot), train)) != train:  # it will have to leave first
            leaving = outlook.next_move(there)
            if not leaving or there not in roles or not leaving.to.foot.isdisjoint(outlook.board.standing):
                return
            roles[there] = roles[there]._replace(under=(leaving.hop.end,))
        problem = self._problem(self._without, roles)
        if self.roles[train].kind in (Kind.RUNNING, Kind.HELD):
            problem = problem._replace(
                runners={train: self.runner(self._duties[train], (end,)), **problem.runners}
            )
        else:
            problem = problem._replace(others={**problem.others, train: Spot(foot)})
        given = self.concessions[0]
        jammed = {name: 0 for name in given.cuts if name != train}
        while isinstance(found := (yield from problem.solve(replace(given, cuts=jammed))), Jam):
            fresh = [name for name in found.trains if name in problem.runners and name not in jammed]
            if not (fresh and found.certain):
                return
            yield fresh
            jammed |= dict.fromkeys(fresh, 0)

    def runner(self, duty: Duty, under: tuple[Passage, ...] = ()) -> Runner:
        train = duty.train.train
        circuit = train.circuit if self._circling() else ()
        return Runner(
            self.chart.network(train),
            under or duty.granted_end(self._plant.hold(duty.train).path),
            tuple(map(self._leg, duty.timetable[duty.granted :])),
            tuple(self._leg(Call(train.name, place)) for place in circuit),
            duty.place,
            train.kind == "passenger",
        )

    def _leg(self, call: Call) -> Leg:
        if (key := (call.place, call.action)) not in self._legs:
            self._legs[key] = leg_to(self._plant.layout.track, call)
        return self._legs[key]

    def _problem(self, atlas: Atlas, roles: Mapping[str, Role]) -> Problem:
        runners, others = {}, {}
        for name in sorted(roles, key=lambda name: -self._plant.trains[name].train.priority):
            kind, under, way = roles[name]
            if kind is Kind.ORDERED:
                others[name] = self._ordered(atlas, under, way)
            elif kind is not Kind.PARKED:
                runners[name] = self.runner(self._duties[name], under)
        return Problem(atlas, runners, others)

    def _ordered(self, atlas: Atlas, under: tuple[Passage, ...], way: tuple[Passage, ...]) -> Spot:
        """What it does to the others once it is there is the operator's affair, so here it vanishes."""
        track = self.chart.sections(way)
        hop = Hop(False, way, track, (), track, 0.0)
        if atlas.obstacles.bar(hop):
            return Spot(self.chart.sections(under))
        return Spot(self.chart.sections(under), lambda spot: [spot.move(hop, Spot(frozenset()), 1)])

    def _obstacles(self, roles: Mapping[str, Role]) -> Obstacles:
        plant = self._plant
        locks, vacancy, layout = plant.locks, plant.vacancy, plant.layout
        taken = {p.element for role in roles.values() if role.kind is Kind.PARKED for p in role.under}
        taken |= vacancy.suspect | locks.areas.keys()
        for sensor in vacancy.unidentified | vacancy.unread:
            taken.update(layout.sensors[sensor].covers or vacancy.counted.watched[sensor])
        fixed = {mate for element in taken for mate in plant.checks.section(element)} | locks.clamped
        return Obstacles(
            frozenset(self.chart.section[element] for element in taken | locks.closed),
            {name: locks.lies.get(name) for name in fixed if name in layout.track.junctions},
        )
