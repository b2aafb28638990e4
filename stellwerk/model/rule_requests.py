"""What the operator, a scenario or a rule asks of the event rules themselves."""

from dataclasses import dataclass

from stellwerk.model.requests import Request


@dataclass(frozen=True, slots=True)
class RuleRequest(Request):
    pass


@dataclass(frozen=True, slots=True)
class SetSwitch(RuleRequest):
    switch: str
    on: bool


@dataclass(frozen=True, slots=True)
class EnableRule(RuleRequest):
    name: str  # of a rule or a group
    on: bool


@dataclass(frozen=True, slots=True)
class FreeLock(RuleRequest):
    lock: str


@dataclass(frozen=True, slots=True)
class SwitchAccessory(Request):
    accessory: str
    on: bool
