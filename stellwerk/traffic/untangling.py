"""Finds the first order for all trains, and what has to be given up where there is none."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain, cycle, islice
from typing import NamedTuple

from stellwerk.model.track import Passage
from stellwerk.traffic.hops import Network
from stellwerk.traffic.itinerary import Atlas, Leg, Spot
from stellwerk.traffic.ordering import Jam, Work, find_order
from stellwerk.traffic.outlook import Outlook, budget_for

_LEAST_HORIZON = 10  # calls
_EVASIONS = 3


class Runner(NamedTuple):
    """A train that runs by itself, at the end of the track that it has been granted."""

    network: Network
    under: tuple[Passage, ...]
    once: tuple[Leg, ...]
    circuit: tuple[Leg, ...]
    place: int  # where in the circuit it goes on
    needs_platform: bool

    @property
    def horizon(self) -> int:
        """Two laps; on a timetable, twice as many calls as it has places."""
        return max(_LEAST_HORIZON, 2 * len(set(self.once)), 2 * len(self.circuit))

    @property
    def most_leeway(self) -> int:
        return 1 if self.once else 1 + _EVASIONS

    def spot(self, atlas: Atlas, leeway: int = 0, cut: int | None = None) -> Work[Spot]:
        """The first step of ``leeway`` lets it call without a platform, each further one evade by a hop."""
        once, circuit, place = self.once, self.circuit, self.place
        if once or cut is not None:
            circuit, place = circuit[place:] + circuit[:place], 0
        if cut is not None:
            once, circuit = tuple(islice(chain(once, cycle(circuit)), cut)), ()
        if self.needs_platform and not leeway:
            once, circuit = tuple(map(_at_platforms, once)), tuple(map(_at_platforms, circuit))
        if not once and not circuit:
            return Spot(self.network.chart.sections(self.under), None, self.under[-1])
        itinerary = atlas.itinerary(self.network, once, circuit, max(0, leeway - 1))
        yield from itinerary.prepare()
        return itinerary.start(place, self.under)


def _at_platforms(leg: Leg) -> Leg:
    return leg._replace(goal=leg.goal._replace(blocks=leg.preferred)) if leg.preferred else leg


@dataclass(frozen=True)
class Concessions:
    leeway: Mapping[str, int] = field(default_factory=dict)
    cuts: Mapping[str, int] = field(default_factory=dict)  # these trains make only so many more calls
    blame: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # because of those
    overlap: bool = True  # the order shows that no train shuts the others out

    def cutting(self, train: str, calls: int, jam: Jam) -> "Concessions":
        others = tuple(other for other in jam.trains if other != train)
        return replace(self, cuts={**self.cuts, train: calls}, blame={**self.blame, train: others})


class Problem(NamedTuple):
    atlas: Atlas
    runners: Mapping[str, Runner]  # the most important first
    others: Mapping[str, Spot]  # trains with a move of the operator's before them

    def solve(self, concessions: Concessions) -> Work[Outlook | Jam]:
        spots = dict(self.others)
        for name, runner in self.runners.items():
            leeway, cut = concessions.leeway.get(name, 0), concessions.cuts.get(name)
            spots[name] = yield from runner.spot(self.atlas, leeway, cut)
        horizon = dict.fromkeys(self.others, 1) | {name: r.horizon for name, r in self.runners.items()}
        found = yield from find_order(spots, horizon, budget_for(horizon), overlap=concessions.overlap)
        if isinstance(found, Jam):
            return found
        return Outlook(spots, horizon, found, overlap=concessions.overlap)

    def untangle(self, given: Concessions, *, lasting: bool) -> Work[tuple[Outlook, Concessions]]:
        """Gives up more and more until there is an order. Leeway is only for a jam that is ``lasting``."""
        concessions, found = given, (yield from self.solve(given))
        strict: tuple[Concessions, Jam] | None = None  # before leeway that has not helped so far
        while isinstance(found, Jam):
            if lasting and (wider := self._wider(concessions, found)):
                strict = strict or (concessions, found)
                concessions, found = wider, (yield from self.solve(wider))
            elif stuck := [n for n, spot in self.others.items() if n in found.trains and not spot.finished]:
                problem = self._replace(others={**self.others, stuck[0]: Spot(self.others[stuck[0]].foot)})
                return (yield from problem.untangle(given, lasting=lasting))
            else:
                (concessions, found), strict = strict or (concessions, found), None
                if concessions.overlap and not found.certain:  # rather a looser order than a train stopped
                    concessions = replace(concessions, overlap=False)
                    found = yield from self.solve(concessions)
                else:
                    concessions, found = yield from self._cut(concessions, found, lasting)
        return found, concessions

    def _wider(self, concessions: Concessions, jam: Jam) -> Concessions | None:
        """A search that gave up does not know which trains were to blame."""
        leeway, suspects = concessions.leeway, jam.trains if jam.certain else tuple(self.runners)
        free = (name for name in suspects if name in self.runners and name not in concessions.cuts)
        wider = {n: leeway.get(n, 0) + 1 for n in free if leeway.get(n, 0) < self.runners[n].most_leeway}
        return replace(concessions, leeway={**leeway, **wider}) if wider and len(suspects) > 1 else None

    def _cut(
        self, concessions: Concessions, jam: Jam, lasting: bool
    ) -> Work[tuple[Concessions, Outlook | Jam]]:
        """Stops one train where it is in nobody's way. If none can be, the next jam stops another."""
        fallback = None
        for train, calls in self._cuts(concessions, jam, lasting):
            trial = concessions.cutting(train, calls, jam)
            found = yield from self.solve(trial)
            if not isinstance(found, Jam) or train not in found.trains:
                return trial, found
            fallback = fallback or (trial, found)
        assert fallback  # a jam has a train that is to move
        return fallback

    def _cuts(self, concessions: Concessions, jam: Jam, lasting: bool) -> Iterator[tuple[str, int]]:
        cuts = concessions.cuts
        members = [
            name for name in reversed(list(self.runners)) if name in jam.trains and cuts.get(name) != 0
        ]
        for name in sorted(members, key=lambda name: (name in cuts, bool(self.runners[name].circuit))):
            runner = self.runners[name]
            whole = cuts.get(name, runner.horizon if runner.circuit else len(runner.once))
            most = min(jam.calls.get(name, 0), whole - 1)
            stays = lasting and not runner.once and len(jam.trains) > 1  # such as in a fiddle yard
            for calls in dict.fromkeys([0] * stays + [most, max(0, most - 1), 0]):
                yield name, calls
