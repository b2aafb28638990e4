"""What sets rules off, and the chain of causes that it belongs to."""

from collections import Counter
from dataclasses import field
from typing import NamedTuple

from stellwerk.model.rules import Action, Cause, Rule, Value
from stellwerk.model.timetable import time_of_day
from stellwerk.model.value import entity


@entity
class Chain:
    """All that follows at once from one thing outside the rules."""

    fired: Counter[str] = field(default_factory=Counter)
    firings: int = 0
    cut: bool = False


class Origin(NamedTuple):
    """What is handed on from a cause to its effects."""

    chain: Chain
    depth: int = 0
    train: str | None = None


def outside(train: str | None = None) -> Origin:
    return Origin(Chain(), 0, train)


class Happening(NamedTuple):
    cause: Cause
    subject: str
    values: tuple[Value, ...]  # a trigger may name any of them
    origin: Origin

    @property
    def words(self) -> str:
        subject, train = self.subject, self.origin.train
        value = self.values[0] if self.values else ""
        match self.cause:
            case Cause.ENTERS:
                return f"{train} enters {subject}"
            case Cause.LEAVES:
                return f"{train} leaves {subject}"
            case Cause.STOPS:
                return f"{train} stops in {subject}"
            case Cause.ARRIVES:
                return f"{train} arrives in {subject}"
            case Cause.SIGNAL:
                return f"{subject} shows {value}"
            case Cause.POINTS:
                return f"{subject} lies {value}"
            case Cause.COUNTDOWN:
                return f"{subject} has run out"
            case Cause.VARIABLE:
                return f"{subject} is {value}"
            case Cause.SWITCH:
                return f"{subject} is {'on' if value else 'off'}"
            case Cause.TIME:
                return f"it is {time_of_day(float(value or 0))}"
            case Cause.START:
                return "the railway starts"


class Firing(NamedTuple):
    """The actions that a rule has yet to do."""

    rule: Rule
    actions: tuple[Action, ...]
    origin: Origin

    @property
    def party(self) -> str:
        """Who holds a lock that it takes."""
        return self.origin.train or f'Rule "{self.rule.name}"'
