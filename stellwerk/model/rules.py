"""Event rules, with their templates filled in and every name checked."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field
from enum import StrEnum
from typing import Literal

from stellwerk.model.requests import Request
from stellwerk.model.units import Seconds
from stellwerk.model.value import value

THIS_TRAIN = ""  # in a request or a condition: the train that set the rule off
LARGEST = 1_000_000_000  # a variable stays within this, either side of 0

Value = str | int | float | bool | None
Amount = int | str  # a number, or the name of a variable


class Cause(StrEnum):
    """What a trigger waits for. Beside each: its subject, and its value."""

    ENTERS = "enters"  # an element; the port that the train runs towards
    LEAVES = "leaves"
    STOPS = "stops"
    ARRIVES = "arrives"
    SIGNAL = "signal"  # a signal; a main aspect, or PROCEED
    POINTS = "points"  # points; a lie
    COUNTDOWN = "countdown"
    VARIABLE = "variable"  # a variable; a number
    SWITCH = "switch"  # a switch; on or off
    TIME = "time"  # no subject; a time of day
    START = "start"


PROCEED = "proceed"  # any aspect but Hp 0


@value
class Trigger:
    cause: Cause
    subject: str = ""
    value: Value = None  # None for any
    train: str | None = None  # None for any


class Fact(StrEnum):
    """What a condition can look at."""

    OCCUPANCY = "occupancy"  # of an element: "occupied" or "free"
    ASPECT = "aspect"
    LIE = "lie"
    SWITCH = "switch"
    COUNTING = "counting"  # whether a countdown runs
    TAKEN = "taken"  # whether a lock is
    TRAIN = "train"  # the name of a train
    KIND = "kind"
    TOWARDS = "towards"
    RUNNING = "running"  # "forward" or "backward"
    PLACE = "place"  # the elements under a train


@value
class Is:
    fact: Fact
    subject: str
    values: tuple[Value, ...]  # one of them is enough


Relation = Literal["is", "above", "below", "at_least", "at_most"]


@value
class Compare:
    variable: str
    relation: Relation
    amount: Amount


@value
class Several:
    need: Literal["all", "any", "not"]  # "not" is not all
    parts: tuple[Condition, ...]


Condition = Is | Compare | Several


@value
class Ask:
    """A refusal leaves out the requests after it."""

    requests: tuple[Request, ...]


@value
class Count:
    variable: str
    how: Literal["set", "add", "subtract"]
    amount: Amount


@value
class StartCountdown:
    countdown: str
    seconds: Seconds | None = None  # None for its own length


@value
class StopCountdown:
    countdown: str


@value
class TakeLock:
    """The actions after it wait until the lock is theirs."""

    lock: str


Action = Ask | Count | StartCountdown | StopCountdown | TakeLock


@value
class Rule:
    name: str
    triggers: tuple[Trigger, ...]  # any of them
    conditions: tuple[Condition, ...] = ()  # all of them
    actions: tuple[Action, ...] = ()
    otherwise: tuple[Action, ...] = ()
    groups: tuple[str, ...] = ()  # from the outermost in


@value
class Rulebook:
    """The values are those at the start."""

    rules: tuple[Rule, ...] = ()
    enabled: Mapping[str, bool] = field(default_factory=dict)  # rules and groups, which share their names
    variables: Mapping[str, int] = field(default_factory=dict)
    switches: Mapping[str, bool] = field(default_factory=dict)
    countdowns: Mapping[str, Seconds] = field(default_factory=dict)
    locks: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.enabled or self.variables or self.switches or self.countdowns or self.locks)
