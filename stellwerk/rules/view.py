"""An immutable picture of the rules, for the desk."""

from collections.abc import Mapping
from dataclasses import field
from typing import NamedTuple

from stellwerk.model.units import Seconds
from stellwerk.model.value import value
from stellwerk.rules.engine import Engine, Fired


class LockView(NamedTuple):
    holder: str
    waiting: tuple[str, ...]  # in turn


@value
class RulesView:
    enabled: Mapping[str, bool] = field(default_factory=dict)  # rules and groups
    fired: Mapping[str, Fired] = field(default_factory=dict)  # only the rules that have
    switches: Mapping[str, bool] = field(default_factory=dict)
    variables: Mapping[str, int] = field(default_factory=dict)
    countdowns: Mapping[str, Seconds | None] = field(default_factory=dict)  # what is left of those that run
    locks: Mapping[str, LockView] = field(default_factory=dict)  # only those that are taken


def rules_view(engine: Engine | None, now: Seconds) -> RulesView:
    if engine is None:
        return RulesView()
    state = engine.state
    return RulesView(
        dict(state.enabled),
        dict(engine.fired),
        dict(state.switches),
        dict(state.variables),
        {name: state.countdowns.left(name, now) for name in state.countdowns.running},
        {
            name: LockView(holder.party, tuple(firing.party for firing in state.locks.waiting[name]))
            for name, holder in state.locks.holders.items()
        },
    )
