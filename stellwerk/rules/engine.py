"""Runs the rules, one at a time and in the order of their causes.

``notice`` only queues. The box calls ``run`` in a later event that has no command to send, and that does a
bounded piece of work, so no rule stands between a sensor and a stop.
"""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from stellwerk.dispatch.plant import Plant
from stellwerk.model import news, refusals, rule_notes
from stellwerk.model.commands import Command
from stellwerk.model.notes import Note
from stellwerk.model.requests import Order, Request
from stellwerk.model.rule_requests import EnableRule, FreeLock, RuleRequest, SetSwitch
from stellwerk.model.rules import (
    THIS_TRAIN,
    Ask,
    Cause,
    Count,
    Rule,
    StartCountdown,
    StopCountdown,
    TakeLock,
)
from stellwerk.model.units import Seconds
from stellwerk.rules.happening import Firing, Happening, Origin, outside
from stellwerk.rules.index import Index
from stellwerk.rules.lookout import Lookout
from stellwerk.rules.state import State
from stellwerk.rules.timers import AT_ONCE, TimesOfDay

DELAY: Seconds = 0.001  # less than the dispatcher takes to give out track that has come free
LONGEST_CHAIN = 100  # rules, each set off by the one before
MOST_ORDERS = 20  # in the queue of one train

_RULES_AN_EVENT = 25
_WIDEST_CHAIN = 1000  # firings in all, and ten more for each rule
_ECHOES = (Cause.SIGNAL, Cause.POINTS, Cause.ARRIVES)  # what a request can bring about with no train moving


class Fired(NamedTuple):
    times: int
    last: Seconds
    clock: Seconds  # what the lab clock read then
    cause: str


class Engine:
    def __init__(self, plant: Plant, ask: Callable[[Request], Note | None]) -> None:
        book = self._book = plant.layout.rules
        self._plant = plant
        self._ask = ask
        self._index = Index(book.rules)
        self._lookout: Lookout | None = None  # until the railway first runs
        self._queue: deque[tuple[Rule, Happening] | Firing] = deque()
        self._last_request: tuple[Seconds, Origin] = (-inf, outside())
        self._budget = 0
        times = (t.value for rule in book.rules for t in rule.triggers if t.cause is Cause.TIME)
        self._times = TimesOfDay(plant, (float(time or 0) for time in times), self._happen)
        self.state = State(plant, self._happen)
        self.fired: dict[str, Fired] = {}
        self.due: Seconds = inf

    @property
    def started(self) -> bool:
        return self._lookout is not None

    @property
    def busy(self) -> bool:
        """A rule will fire with nothing more happening on the railway."""
        return bool(self._queue) or self.state.countdowns.busy or self._times.busy

    def start(self) -> None:
        """When the railway first runs, and before any train is given track."""
        self._lookout = Lookout(self._plant)
        earlier, self._queue = self._queue, deque()
        self._happen(Happening(Cause.START, "", (), outside()))
        self._queue += earlier
        for _ in range(len(self._queue)):
            self._next()
        self._plan()

    def notice(self, notes: Sequence[Note], commands: Sequence[Command]) -> None:
        """At the end of every event."""
        if self._lookout is None:
            return
        plant, (asked_at, asker) = self._plant, self._last_request
        for cause, subject, values, train in self._lookout.look(notes, commands):
            echo = cause in _ECHOES and plant.now < asked_at + AT_ONCE
            origin = asker._replace(train=train) if echo else outside(train)
            self._happen(Happening(cause, subject, values, origin))
        for train in [note.train for note in notes if note.code is news.REMOVED and note.train]:
            self._go_on(self.state.locks.forget(train), outside())

    def run(self) -> None:
        self._budget = _RULES_AN_EVENT
        try:
            while self._queue and self._budget > 0 and not self._plant.commands:
                self._budget -= 1
                self._next()
        finally:
            self.due = inf
            self._plan()

    def put_off(self) -> None:
        self.due = self._plant.now + DELAY

    def request(self, request: RuleRequest, origin: Origin | None = None) -> Note | None:
        """Gives the refusal, if there is one."""
        state, origin = self.state, origin or outside()
        match request:
            case SetSwitch(switch, on):
                if switch not in state.switches:
                    return refusals.no_such("switch", switch, state.switches)
                state.set_switch(switch, on, origin)
            case EnableRule(name, on):
                if name not in state.enabled:
                    return refusals.no_such("rule or group", name, state.enabled)
                state.enabled[name] = on
            case FreeLock(lock):
                if lock not in state.locks.waiting:
                    return refusals.no_such("lock", lock, state.locks.waiting)
                self._go_on(state.locks.free(lock, origin.train), origin)
        return None

    def _happen(self, happening: Happening) -> None:
        if not happening.origin.chain.cut:
            self._queue += ((rule, happening) for rule in self._index.rules_for(happening))
            self._plan()

    def _go_on(self, firings: list[Firing], cause: Origin) -> None:
        self._queue += (f._replace(origin=cause._replace(train=f.origin.train)) for f in firings)
        self._plan()

    def _plan(self) -> None:
        if self._queue and self.started:
            self.due = min(self.due, self._plant.now + DELAY)

    def _next(self) -> None:
        item = self._queue.popleft()
        if not isinstance(item, Firing):
            self._fire(*item)
        else:  # it has been given its lock, and goes on even in a chain that is cut
            self._carry_out(item)

    def _fire(self, rule: Rule, happening: Happening) -> None:
        chain, depth, train = happening.origin
        if chain.cut or not self.state.in_force(rule):
            return
        met = all(self.state.holds(condition, train) for condition in rule.conditions)
        if not (actions := rule.actions if met else rule.otherwise):
            return
        chain.firings += 1
        chain.fired[rule.name] += 1
        if depth >= LONGEST_CHAIN or chain.firings > _WIDEST_CHAIN + 10 * len(self._book.rules):
            chain.cut = True
            names = sorted(name for name, count in chain.fired.most_common(8) if count > 1) or [rule.name]
            self._plant.alarm(rule_notes.ENDLESS(rules=", ".join(f'"{name}"' for name in names)))
            return
        before, cause = self.fired.get(rule.name), happening.words
        now = self._plant.now
        self.fired[rule.name] = Fired(
            before.times + 1 if before else 1, now, self._plant.clock.read(now), cause
        )
        self._plant.tell(
            (rule_notes.FIRED if met else rule_notes.FIRED_ELSE)(train, rule=rule.name, cause=cause)
        )
        self._carry_out(Firing(rule, actions, Origin(chain, depth + 1, train)))

    def _carry_out(self, firing: Firing) -> None:
        state, origin = self.state, firing.origin
        for done, action in enumerate(firing.actions, 1):
            match action:
                case Ask(requests):
                    if no := next(
                        filter(None, (self._hand_on(request, origin) for request in requests)), None
                    ):
                        why = {"rule": firing.rule.name, "why": no.message, "refusal": no.code.name}
                        self._plant.tell(rule_notes.REFUSED(no.train, no.element, **why))
                case Count():
                    state.count(action, origin)
                case StartCountdown(name, seconds):
                    state.countdowns.start(
                        name, self._book.countdowns[name] if seconds is None else seconds, origin
                    )
                case StopCountdown(name):
                    state.countdowns.stop(name)
                case TakeLock(lock):
                    if not state.locks.take(lock, firing._replace(actions=firing.actions[done:])):
                        return

    def _hand_on(self, request: Request, origin: Origin) -> Note | None:
        if isinstance(request, RuleRequest):
            return self.request(request, origin)
        if getattr(request, "train", None) == THIS_TRAIN:
            if origin.train is None:
                return rule_notes.NO_TRAIN()
            request = replace(request, train=origin.train)  # type: ignore[call-arg]
        if isinstance(request, Order):
            train = self._plant.trains.get(request.train)
            if train and len(train.orders) >= MOST_ORDERS:
                return rule_notes.TOO_MANY_ORDERS(train.name, count=len(train.orders))
            self._budget = 0  # a route search is enough for one event
        self._last_request = (self._plant.now, origin)
        return self._ask(replace(request, time=self._plant.now))
