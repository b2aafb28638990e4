"""YAML as text, lists and mappings that remember their lines.

No scalar is interpreted here, so ``007``, ``NO`` and ``10:00:05`` stay what was typed.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml

from stellwerk.files.limits import MAX_DEPTH, MAX_REPEATED_VALUES, TOO_DEEP
from stellwerk.files.text import fold, read_text
from stellwerk.files.values import typed_name
from stellwerk.model.errors import UserError

MAX_PROBLEMS = 50

Where = Sequence[str | int]

LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NOTHING = {"", "~", "null", "Null", "NULL"}
# As text copied from a web page has them: in the indentation, and after a colon or a comma.
_HARD_SPACES = re.compile("^[- ]*\u00a0[- \u00a0]*|[:,]\u00a0+", re.MULTILINE)


class Nothing(str):
    """A key's value where it is empty or ``null``. That is still a name where one is needed."""


class _Mapping(dict[str, Any]):
    __slots__ = ("lines",)
    lines: dict[str, int]


class _List(list[Any]):
    __slots__ = ("lines",)
    lines: list[int]


class Document:
    """A parsed file, and the problems found in it so far."""

    def __init__(self, text: str, name: str, opening: str = "format: 1") -> None:
        self.text = text
        self.name = name
        self.source = _HARD_SPACES.sub(lambda spaces: spaces[0].replace("\u00a0", " "), text)
        self._problems: set[tuple[int, str]] = set()
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = 0
        self._repeated = 0
        self.root = self._parse(opening)

    @classmethod
    def read(cls, path: Path) -> Document:
        return cls(read_text(path), str(path))

    def line(self, where: Where) -> int:
        """The line of the deepest part of ``where`` that exists. Keys match in any letter case."""
        node, line = self.root, 1
        for step in where:
            if isinstance(node, _Mapping):
                keys = [step] if step in node else [k for k in node if fold(k) == fold(str(step))]
                if not keys:
                    break
                node, line = node[str(keys[0])], node.lines[str(keys[0])]
            elif isinstance(node, _List) and isinstance(step, int) and step < len(node):
                node, line = node[step], node.lines[step]
        return line

    def problem(self, where: Where, cause: str) -> None:
        self._note(self.line(where), cause)

    def raise_problems(self) -> None:
        """Reports all problems at once, if there are any."""
        if not self._problems:
            return
        lines = [f"{self.name}, line {line}: {cause}" for line, cause in sorted(self._problems)]
        if len(lines) > MAX_PROBLEMS:
            lines[MAX_PROBLEMS:] = [f"{self.name}: there are more problems than these {MAX_PROBLEMS}."]
        raise UserError("\n".join(lines))

    @contextmanager
    def dispensable(self, consequence: str, warnings: list[str]) -> Iterator[None]:
        """For a part that the file can do without: a problem in it ends the block with a warning."""
        self.raise_problems()
        try:
            yield
        except UserError:
            line, cause = min(self._problems)
            warnings.append(f"{consequence}, because of line {line}: {cause}")
            self._problems.clear()

    def _note(self, line: int, cause: str) -> None:
        self._problems.add((line, cause))
        if len(self._problems) > MAX_PROBLEMS:  # each costs a search for similar names
            self.raise_problems()

    def _fail(self, line: int, cause: str) -> UserError:
        return UserError(f"{self.name}, line {line}: {cause}")

    def _parse(self, opening: str) -> Any:
        try:
            events = iter(yaml.parse(self.source, Loader=LOADER))
            starts = (event for event in events if isinstance(event, yaml.NodeEvent))
            first = next(starts, None)
            root = self._value(first, events, 0) if first else None
            for extra in starts:
                if not isinstance(extra, yaml.ScalarEvent) or extra.value:
                    raise self._fail(_line(extra), "a second document begins here; a file holds only one.")
        except yaml.MarkedYAMLError as error:
            raise self._syntax_error(error) from error
        except yaml.reader.ReaderError as error:
            line = self.source.encode()[: error.position].count(b"\n") + 1
            raise self._fail(line, "this is not a text file, or it holds a control character.") from error
        if not root and not isinstance(root, dict):
            raise self._fail(1, f'the file is empty; it should start with "{opening}".')
        if not isinstance(root, dict):
            raise self._fail(1, f'the file must be a list of "key: value" lines, starting with "{opening}".')
        return root

    def _syntax_error(self, error: yaml.MarkedYAMLError) -> UserError:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        cause = f"this is not valid YAML: {error.problem}"
        if error.context_mark and error.context_mark.line + 1 != line:
            cause += f" ({error.context} that begins on line {error.context_mark.line + 1})"
        typed = "".join(self.text.splitlines()[line - 1 : line])
        if "\t" in typed:
            cause += ". Indent with spaces, not tabs"
        elif typed.startswith("```"):
            cause += ". Remove the lines that begin with ```"
        return self._fail(line, cause + ".")

    def _value(self, event: Any, events: Iterator[Any], depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise self._fail(_line(event), TOO_DEEP)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        before = self._values
        self._values += 1
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = _List()
            value.lines = []
            while not isinstance(item := next(events), yaml.SequenceEndEvent):
                value.append(self._value(item, events, depth + 1))
                value.lines.append(_line(item))
        else:
            value = self._mapping(events, depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = (value, self._values - before)
        return value

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            raise self._fail(_line(event), f"*{event.anchor} refers to nothing above it.")
        value, size = self._anchors[event.anchor]
        self._values += size
        self._repeated += size
        if self._repeated > MAX_REPEATED_VALUES:
            raise self._fail(_line(event), f"aliases repeat more than {MAX_REPEATED_VALUES:,} values.")
        return value

    def _mapping(self, events: Iterator[Any], depth: int) -> _Mapping:
        mapping = _Mapping()
        mapping.lines = {}
        while not isinstance(start := next(events), yaml.MappingEndEvent):
            key, line = self._value(start, events, depth), _line(start)
            if not isinstance(key, str):
                raise self._fail(line, "a key must be plain text, not a list or a mapping.")
            key, event = typed_name(key), next(events)
            value = self._value(event, events, depth)
            if isinstance(event, yaml.ScalarEvent) and not event.style and value in _NOTHING:
                value = Nothing(value)
            if key in mapping:
                self._note(line, f'"{key}" is given twice; it is also on line {mapping.lines[key]}.')
            mapping[key], mapping.lines[key] = value, line
        if "<<" in mapping:
            merged, line = mapping.pop("<<"), mapping.lines["<<"]
            for source in merged if isinstance(merged, list) else [merged]:
                if not isinstance(source, dict):
                    raise self._fail(line, '"<<" must refer to a mapping.')
                for key in [key for key in source if key not in mapping]:
                    mapping[key], mapping.lines[key] = source[key], line
        return mapping


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1
