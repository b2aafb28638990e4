"""Operations that overrule a safeguard. Each takes a second confirmation, and is counted with its reason."""

from collections import Counter
from math import inf
from typing import Any

from stellwerk.box.core import Core
from stellwerk.dispatch.areas import end_shunting
from stellwerk.dispatch.checkpoints import passing
from stellwerk.dispatch.state import Presence
from stellwerk.model import news, refusals
from stellwerk.model.commands import DeclareClear
from stellwerk.model.notes import Note
from stellwerk.model.requests import Auxiliary, Operation
from stellwerk.model.track import Lie

CONFIRM_WITHIN = 120.0  # s
SUBSTITUTE_TIME = 90.0  # s
_TITLES = {
    Operation.RELEASE_ROUTE: "Releasing the route of",
    Operation.FORCE_POINTS: "The forced throw of",
    Operation.RESET_SECTION: "Resetting",
    Operation.SUBSTITUTE_SIGNAL: "Zs 1 at",
}


def _named(request: Auxiliary) -> dict[str, Any]:
    return {
        "operation": request.operation.value,
        "target": request.target,
        "title": _TITLES[request.operation],
    }


class AuxiliaryDesk:
    def __init__(self, core: Core) -> None:
        self._core = core
        self._plant = core.plant
        self.pending: Auxiliary | None = None
        self.counters: Counter[Operation] = Counter()

    def ask(self, request: Auxiliary) -> Note | None:
        if obstacle := self._obstacle(request):
            return obstacle
        self.abandon()
        self.pending = request
        self._plant.tell(news.AUXILIARY_ASKED(**_named(request)))
        self._plant.agenda.set(self._plant.now + CONFIRM_WITHIN, self.abandon)
        return None

    def abandon(self, _: str = "") -> None:
        if request := self.pending:
            self._plant.tell(news.AUXILIARY_DROPPED(**_named(request)))
        self.pending = None
        self._plant.agenda.set(inf, self.abandon)

    def confirm(self, reason: str) -> Note | None:
        if not (request := self.pending):
            return refusals.NOTHING_TO_CONFIRM()
        if not reason.strip():
            return refusals.NO_REASON()
        self.pending = None
        if obstacle := self._obstacle(request):
            return obstacle
        operation, target = request.operation, request.target
        self.counters[operation] += 1
        count = self.counters[operation]
        self._plant.tell(news.AUXILIARY_DONE(**_named(request), count=count, reason=reason))
        self._carry_out(operation, target)
        self._plant.track_freed()
        return None

    def _obstacle(self, request: Auxiliary) -> Note | None:
        plant, target = self._plant, request.target
        track = plant.layout.track
        match request.operation:
            case Operation.RELEASE_ROUTE:
                if not (train := plant.trains.get(target)):
                    return refusals.no_such("train", target, plant.trains)
                return None if train.journey or train.throttle is not None else refusals.NO_ROUTE(target)
            case Operation.SUBSTITUTE_SIGNAL:
                if not (signal := plant.layout.signals.get(target)):
                    return refusals.no_such("signal", target, plant.layout.signals)
                if target in plant.signals.aspects:
                    return refusals.SIGNAL_CLEAR(None, signal.at.element, signal=target)
                return None if plant.running else refusals.NOT_RUNNING()
            case Operation.FORCE_POINTS if not (
                target in track.junctions and track.junctions[target].movable
            ):
                return refusals.no_such("points", target, track.junctions)
            case _ if target not in track.elements:
                return refusals.no_such("element", target, track.elements)
            case Operation.RESET_SECTION if target in plant.vacancy.counted.sections:
                # Whether the core suspects it or not, for the guard keeps doubts of its own.
                for name in sorted(plant.vacancy.active.intersection(plant.vacancy.counted.watchers[target])):
                    if passing(plant, plant.layout.sensors[name]) is None:
                        return refusals.STILL_ACTIVE(None, plant.layout.sensors[name].element, sensor=name)
            case _ if not plant.vacancy.shows_a_stranger(target):
                return refusals.NOT_SHOWN_OCCUPIED(None, target)
            case Operation.FORCE_POINTS:
                return plant.interlocking.operator_obstacle(target, self._other_lie(target), forced=True)
        return None

    def _other_lie(self, points: str) -> Lie:
        return self._plant.locks.lies.get(points, Lie.DIVERGING).other

    def _carry_out(self, operation: Operation, target: str) -> None:
        plant = self._plant
        match operation:
            case Operation.RELEASE_ROUTE:
                train = plant.trains[target]
                if train.presence is Presence.DOUBTED:
                    plant.vacancy.suspect_on(passage.element for passage in plant.hold(train).ahead)
                plant.halt(train)
                self._core.dispatcher.cancel(train, None)
                if train.journey:
                    self._core.journeys.end(train, train.journey)
                if train.throttle is not None:
                    end_shunting(plant, train)
            case Operation.FORCE_POINTS:
                self._core.pointsman.throw({target: self._other_lie(target)}, forced=True)
            case Operation.RESET_SECTION if target in plant.vacancy.counted.sections:
                plant.reset(plant.vacancy.counted.sections[target])
            case Operation.RESET_SECTION:
                sensor = plant.layout.detector[target]
                plant.vacancy.vouch(sensor)
                plant.send(DeclareClear(sensor))
            case Operation.SUBSTITUTE_SIGNAL:
                plant.signals.substitute(plant.layout.signals[target].at)
                plant.agenda.set(plant.now + SUBSTITUTE_TIME, self._substitute_out, target)

    def _substitute_out(self, signal: str) -> None:
        at = self._plant.layout.signals[signal].at
        if at in self._plant.signals.substitutes:
            self._plant.signals.drop(at)
