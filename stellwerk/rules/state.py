"""What the rules remember, and whether a condition holds."""

import operator
from collections.abc import Callable, Collection

from stellwerk.dispatch.plant import Plant
from stellwerk.model import rule_notes
from stellwerk.model.aspects import STOP, Main
from stellwerk.model.rules import (
    LARGEST,
    PROCEED,
    Amount,
    Cause,
    Compare,
    Condition,
    Count,
    Fact,
    Is,
    Relation,
    Rule,
    Several,
    Value,
)
from stellwerk.rules.happening import Happening, Origin
from stellwerk.rules.named_locks import NamedLocks
from stellwerk.rules.timers import Countdowns

_RELATIONS: dict[Relation, Callable[[int, int], bool]] = {
    "is": operator.eq,
    "above": operator.gt,
    "below": operator.lt,
    "at_least": operator.ge,
    "at_most": operator.le,
}


class State:
    def __init__(self, plant: Plant, happen: Callable[[Happening], None]) -> None:
        book = plant.layout.rules
        self._plant = plant
        self._happen = happen
        self.enabled = dict(book.enabled)
        self.variables = dict(book.variables)
        self.switches = dict(book.switches)
        self.countdowns = Countdowns(plant, happen)
        self.locks = NamedLocks(plant, book.locks)

    def in_force(self, rule: Rule) -> bool:
        return self.enabled[rule.name] and all(self.enabled[group] for group in rule.groups)

    def set_switch(self, switch: str, on: bool, origin: Origin) -> None:
        if on != self.switches[switch]:
            self.switches[switch] = on
            self._happen(Happening(Cause.SWITCH, switch, (on,), origin))

    def count(self, action: Count, origin: Origin) -> None:
        before, amount = self.variables[action.variable], self._amount(action.amount)
        value = {"set": amount, "add": before + amount, "subtract": before - amount}[action.how]
        if (value := max(-LARGEST, min(LARGEST, value))) != before:
            self.variables[action.variable] = value
            self._plant.tell(rule_notes.VARIABLE(variable=action.variable, value=value))
            self._happen(Happening(Cause.VARIABLE, action.variable, (value,), origin))

    def holds(self, condition: Condition, train: str | None) -> bool:
        match condition:
            case Is(fact, subject, values):
                return any(value in values for value in self._facts(fact, subject, train))
            case Compare(variable, relation, amount):
                return _RELATIONS[relation](self.variables[variable], self._amount(amount))
            case Several(need, parts):
                each = (self.holds(part, train) for part in parts)
                return any(each) if need == "any" else all(each) == (need == "all")

    def _amount(self, amount: Amount) -> int:
        return self.variables[amount] if isinstance(amount, str) else amount

    def _facts(self, fact: Fact, subject: str, train: str | None) -> Collection[Value]:
        """None, for what is not known."""
        plant = self._plant
        match fact:
            case Fact.OCCUPANCY:
                return self._occupancy(subject)
            case Fact.ASPECT:
                main = plant.signals.aspects.get(subject, STOP).main
                return (main,) if main is Main.HP0 else (main, PROCEED)
            case Fact.LIE:
                return () if subject in plant.locks.moving else (plant.locks.lies.get(subject),)
            case Fact.SWITCH:
                return (self.switches[subject],)
            case Fact.COUNTING:
                return (subject in self.countdowns.running,)
            case Fact.TAKEN:
                return (subject in self.locks.holders,)
            case Fact.TRAIN:
                return (train,)
        if (state := plant.trains.get(subject or train or "")) is None:
            return ()
        body = plant.hold(state).body
        match fact:
            case Fact.KIND:
                return (state.train.kind,)
            case Fact.TOWARDS:
                return (body[-1].leave,)
            case Fact.RUNNING:
                return ("forward" if state.forward else "backward",)
            case Fact.PLACE:
                return [passage.element for passage in body]

    def _occupancy(self, element: str) -> Collection[Value]:
        vacancy = self._plant.vacancy
        shown = vacancy.detector(element) in vacancy.occupied or element in vacancy.suspect
        if shown or any(self._plant.locks.trains_on([element])):
            return ("occupied",)
        return ("free",) if vacancy.live and not vacancy.is_blind(element) else ()
