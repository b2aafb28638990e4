"""What the operator, a scenario or a rule asks of the event rules themselves."""

from stellwerk.model.requests import Request
from stellwerk.model.value import value


@value
class RuleRequest(Request):
    pass


@value
class SetSwitch(RuleRequest):
    switch: str
    on: bool


@value
class EnableRule(RuleRequest):
    name: str  # of a rule or a group
    on: bool


@value
class FreeLock(RuleRequest):
    lock: str


@value
class SwitchAccessory(Request):
    accessory: str
    on: bool
