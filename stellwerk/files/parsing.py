"""YAML as text, lists and mappings that remember their lines.

No scalar is interpreted here, so ``007``, ``NO`` and ``10:00:05`` stay what was typed.
"""

from collections.abc import Iterable
from typing import Any

import yaml
from yaml import AliasEvent, MappingEndEvent, ScalarEvent, SequenceEndEvent, SequenceStartEvent

from stellwerk.files import limits
from stellwerk.files.limits import MAX_DEPTH, MAX_ITEMS
from stellwerk.files.problems import Problem, Unreadable
from stellwerk.files.text import fold, typed_name

LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NOTHING = {"", "~", "null", "Null", "NULL"}


class Nothing(str):
    """A key's value where it is empty or ``null``. That is still a name where one is needed."""


class Keyed(dict[str, Any]):
    __slots__ = ("_spellings", "lines")
    lines: dict[str, int]
    _spellings: dict[str, str]

    def typed(self, key: str) -> str | None:
        """How the file spells the key, if it has it."""
        return key if key in self else self._spelt().get(fold(key))

    def take_for(self, key: str, misspelt: str) -> None:
        self._spelt()[fold(key)] = misspelt

    def respelt(self) -> Iterable[tuple[str, Any]]:
        """Its items, with the keys that misspelt ones were taken for."""
        if not hasattr(self, "_spellings"):
            return self.items()
        meant = {typed: key for key, typed in self._spellings.items() if key != fold(typed)}
        return ((meant.get(key, key), value) for key, value in self.items())

    def _spelt(self) -> dict[str, str]:
        if not hasattr(self, "_spellings"):
            self._spellings = {fold(key): key for key in reversed(self)}
        return self._spellings


class Listed(list[Any]):
    __slots__ = ("lines",)
    lines: list[int]


class Parser:
    """Raises Unreadable, or yaml's own errors."""

    def __init__(self, source: str) -> None:
        self.twice: list[tuple[Problem, Any]] = []  # with the value that had to give way
        self._next = LOADER(source).get_event
        self._anchors: dict[str, Any] = {}
        self._keys: dict[str, str] = {}  # so that each is held once
        self._path: list[str | int] = []
        self._values = 0
        self._repeated = 0
        self._extents: dict[int, tuple[Any, tuple[int, int]]] = {}  # holds the value, to keep its id
        self._elements = 0
        starts = (event for event in iter(self._next, None) if isinstance(event, yaml.NodeEvent))
        try:
            first = next(starts, None)
            self.root: Any = self._value(first) if first else None
        except yaml.MarkedYAMLError as error:  # libyaml looks ahead, and has a limit of its own
            if error.problem_mark and "nesting depth" in str(error.problem):
                raise Unreadable(error.problem_mark.line + 1, limits.TOO_DEEP) from error
            raise
        for extra in starts:
            if not isinstance(extra, ScalarEvent) or extra.value:
                raise Unreadable(_line(extra), "a second document begins here; a file holds only one.")

    def _value(self, event: Any) -> Any:
        kind = type(event)
        if kind is AliasEvent:
            return self._alias(event)
        self._values += 1
        value: Any
        if kind is ScalarEvent:
            value = event.value
        elif len(self._path) >= MAX_DEPTH:
            raise Unreadable(_line(event), limits.TOO_DEEP)
        else:
            self._path.append(0)
            value = self._list() if kind is SequenceStartEvent else self._mapping()
            self._path.pop()
            if self._values > limits.MAX_VALUES:
                raise Unreadable(_line(event), limits.TOO_MANY_VALUES)
        if event.anchor:
            self._anchors[event.anchor] = value
        return value

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            raise Unreadable(_line(event), f"*{event.anchor} refers to nothing above it.")
        value = self._anchors[event.anchor]
        size, depth = self._extent(value)
        self._repeated += size
        if len(self._path) + depth > MAX_DEPTH:
            raise Unreadable(_line(event), limits.TOO_DEEP)
        if self._repeated > limits.MAX_REPEATED_VALUES:
            raise Unreadable(_line(event), limits.TOO_MANY_REPEATS)
        return value

    def _extent(self, value: Any) -> tuple[int, int]:
        """How many values it comes to, and how deep it is."""
        if isinstance(value, str):
            return 1 + len(value) // limits.VALUE_LENGTH, 0
        if id(value) not in self._extents:
            parts = [
                self._extent(part)
                for part in ([*value, *value.values()] if isinstance(value, dict) else value)
            ]
            extent = 1 + sum(size for size, _ in parts), 1 + max((depth for _, depth in parts), default=0)
            self._extents[id(value)] = value, extent
        return self._extents[id(value)][1]

    def _list(self) -> Listed:
        items, path = Listed(), self._path
        items.lines = []
        lines = items.lines
        while type(event := self._next()) is not SequenceEndEvent:
            path[-1] = count = len(lines)
            lines.append(event.start_mark.line + 1)
            if count == MAX_ITEMS:
                raise Unreadable(lines[-1], limits.TOO_MANY_ITEMS)
            if type(event) is ScalarEvent and not event.anchor:  # most are, and a call costs time
                self._values += 1
                items.append(event.value)
            else:
                items.append(self._value(event))
        return items

    def _mapping(self) -> Keyed:
        mapping, path, read, keys = Keyed(), self._path, self._next, self._keys
        mapping.lines = lines = {}
        count = 0
        while type(event := read()) is not MappingEndEvent:
            key, line = self._value(event), event.start_mark.line + 1
            if not isinstance(key, str):
                raise Unreadable(line, "a key must be plain text, not a list or a mapping.")
            if len(key) > limits.MAX_KEY:
                raise Unreadable(line, f"a key is longer than {limits.MAX_KEY:,} characters.")
            if (count := count + 1) > MAX_ITEMS:
                raise Unreadable(line, limits.TOO_MANY_ITEMS)
            path[-1] = key = keys.get(key) or keys.setdefault(key, typed_name(key))
            value = self._value(event := read())
            if type(event) is ScalarEvent and value in _NOTHING and not event.style:
                value = Nothing(value)
            if len(path) == 1 and fold(key) in limits.ELEMENT_KEYS:
                self._count_elements(value)
            if key in lines:
                self._twice(mapping, key, line, value)
            else:
                mapping[key], lines[key] = value, line
        if "<<" in lines:
            _merge(mapping)
        return mapping

    def _count_elements(self, section: Any) -> None:
        if isinstance(section, Keyed | Listed):
            lines = list(section.lines.values()) if isinstance(section, Keyed) else section.lines
            if len(lines) > (room := limits.MAX_ELEMENTS - self._elements):
                raise Unreadable(lines[room], limits.TOO_MANY_ELEMENTS)
            self._elements += len(lines)

    def _twice(self, mapping: Keyed, key: str, line: int, value: Any) -> None:
        cause = f'"{key}" is given twice; it is also on line {mapping.lines[key]}.'
        where = (fold(str(self._path[0])), *self._path[1:])
        self.twice.append((Problem(line, cause, where), value))


def _merge(mapping: Keyed) -> None:
    merged, line = mapping.pop("<<"), mapping.lines.pop("<<")
    for source in merged if isinstance(merged, list) else [merged]:
        if not isinstance(source, dict):
            raise Unreadable(line, '"<<" must refer to a mapping.')
        for key in [key for key in source if key not in mapping]:
            mapping[key], mapping.lines[key] = source[key], line


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1
