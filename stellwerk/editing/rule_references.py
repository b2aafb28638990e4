"""The places in the rules that name an element, a signal or a train, through templates too."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from stellwerk.files.text import fold
from stellwerk.files.tree import Step

Place = tuple[Step, ...]

_TRIGGERS = ("enters", "leaves", "stops", "arrives")
_KEYS = {
    "elements": {*_TRIGGERS, "occupied", "free", "points", "throw", "in", "via", "avoid"},
    "signals": {"signal", "hold_signal", "release_signal"},
    "trains": {
        *("train", "move", "route", "route_automatically", "cancel"),
        *("hold_train", "release_train", "limit_speed", "lift_limit"),
    },
}
_PARAMETER = re.compile(r"<([^<>]+)>")


class Reference(NamedTuple):
    path: Place
    text: str
    item: Place  # the rule, or the use of a template, that it is part of
    rule: str
    template: str | None  # the one that it stands in

    @property
    def alternative(self) -> bool:
        """Whether the rule still makes sense without it, if others are listed beside it."""
        return "with" not in (fold(step) for step in self.path if isinstance(step, str))


def scalars(path: Place, data: Any) -> Iterator[tuple[Place, str]]:
    """One name, or each of a list."""
    if isinstance(data, str):
        yield path, data
    elif isinstance(data, list):
        yield from (((*path, n), each) for n, each in enumerate(data) if isinstance(each, str))


def rule_references(rules: Any, kind: str) -> list[Reference]:
    """A template's parameter is of the kind that the template uses it as, which may take several rounds."""
    parameters: set[tuple[str, str]] = set()
    while True:
        found = list(_in_items(("rules",), rules, kind, parameters, None))
        used = ((each.template, _PARAMETER.fullmatch(each.text)) for each in found)
        known = {(template, fold(match[1])) for template, match in used if template and match}
        if known <= parameters:
            return found
        parameters |= known


def _mappings(path: Place, data: Any) -> Iterator[tuple[Place, dict[str, Any]]]:
    for where, each in (
        (((*path, n), e) for n, e in enumerate(data)) if isinstance(data, list) else [(path, data)]
    ):
        if isinstance(each, dict):
            yield where, {fold(key): value for key, value in each.items()}


def _in_items(
    path: Place, data: Any, kind: str, parameters: set[tuple[str, str]], template: str | None
) -> Iterator[Reference]:
    for item, keys in _mappings(path, data):
        name = str(keys.get("rule") or keys.get("use") or keys.get("template"))
        found: list[tuple[Place, str]] = []
        for key in ("when", "if", "do", "else"):
            found += _in_clauses((*item, key), keys.get(key), kind)
        for key in ("with", "parameters"):
            for where, given in _mappings((*item, key), keys.get(key)):
                for parameter in (each for each in given if (name, each) in parameters):
                    found += scalars((*where, parameter), given[parameter])
        yield from (Reference(where, text, item, name, template) for where, text in found)
        inner = name if "template" in keys else template
        yield from _in_items((*item, "rules"), keys.get("rules"), kind, parameters, inner)


def _in_clauses(path: Place, data: Any, kind: str) -> Iterator[tuple[Place, str]]:
    for where, keys in _mappings(path, data):
        for key, value in keys.items():
            goal = key == "to" and kind == "elements" and keys.keys() & {"move", "route"}
            if key in ("any", "all", "not"):
                yield from _in_clauses((*where, key), value, kind)
            elif goal or key in _KEYS.get(kind, ()):
                yield from scalars((*where, key), value)
