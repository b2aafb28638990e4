"""A YAML file as an immutable tree that holds every character of its text, comments and spaces included."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import yaml

from stellwerk.files.document import LOADER, Document
from stellwerk.files.text import fold, typed_name

BREAK = re.compile("\r\n|[\n\r\x85\u2028\u2029]")
_DASH = re.compile(r"(?:\s|#[^\r\n]*+)*+-")
_COLON = re.compile(r"(?:\s|#[^\r\n]*+)*+:")
_NOTHING = {"", "~", "null", "Null", "NULL"}


class Exact(str):
    """A step of a path that is a name. Any other step matches a key in any letter case."""


Step = str | int


@dataclass(frozen=True, eq=False, slots=True)
class Scalar:
    text: str
    data: str | None  # None where it is empty or null
    anchor: str | None = None


@dataclass(frozen=True, eq=False, slots=True)
class Alias:
    name: str
    target: Scalar | Group

    @property
    def text(self) -> str:
        return f"*{self.name}"

    @property
    def data(self) -> Any:
        return self.target.data


@dataclass(frozen=True, eq=False, slots=True)
class Entry:
    """In an indented group it owns whole lines: the comments above it, and the rest of its last line."""

    before: str  # up to the key, or up to and with the dash
    key: str  # as typed; empty in a list
    name: str
    gap: str  # up to the value, with the colon
    value: Node
    after: str = ""

    @property
    def text(self) -> str:
        return f"{self.before}{self.key}{self.gap}{self.value.text}{self.after}"


@dataclass(frozen=True, eq=False)
class Group:
    mapping: bool
    flow: bool  # between brackets
    indent: int
    opening: str
    entries: tuple[Entry, ...] = ()
    closing: str = ""
    anchor: str | None = None
    known: dict[str, int] | None = field(default=None, repr=False)  # ``index``, if an edit has left it true

    @property
    def text(self) -> str:
        return self._brief_text if self.flow else self._text()

    @cached_property
    def _brief_text(self) -> str:
        return self._text()

    def _text(self) -> str:
        return "".join([self.opening, *[entry.text for entry in self.entries], self.closing])

    @cached_property
    def index(self) -> dict[str, int]:
        return self.known or {entry.name: n for n, entry in enumerate(self.entries)}

    @cached_property
    def children(self) -> dict[str, Node]:
        """Of a mapping, with what ``<<`` brings in."""
        own = {entry.name: entry.value for entry in self.entries}
        if (merged := own.pop("<<", None)) is not None:
            for source in items(merged) or [merged]:
                own |= {name: node for name, node in pairs(source).items() if name not in own}
        return own

    @property
    def data(self) -> Any:
        if self.mapping:
            return {name: node.data for name, node in self.children.items()}
        return [entry.value.data for entry in self.entries]

    def find(self, step: Step) -> int | None:
        if isinstance(step, int):
            return step if not self.mapping and step < len(self.entries) else None
        if not self.mapping or step in self.index or isinstance(step, Exact):
            return self.index.get(step) if self.mapping else None
        return next((n for name, n in self.index.items() if fold(name) == step), None)


Node = Scalar | Alias | Group


def resolved(node: Node | None) -> Scalar | Group | None:
    return node.target if isinstance(node, Alias) else node


def pairs(node: Node | None) -> dict[str, Node]:
    group = resolved(node)
    return group.children if isinstance(group, Group) and group.mapping else {}


def items(node: Node | None) -> list[Node]:
    group = resolved(node)
    return [entry.value for entry in group.entries] if isinstance(group, Group) and not group.mapping else []


def child(node: Node | None, *path: Step) -> Node | None:
    for step in path:
        if not isinstance(group := resolved(node), Group):
            return None
        if (at := group.find(step)) is not None:
            node = group.entries[at].value
        elif group.mapping and "<<" in group.index:
            spelt = {} if isinstance(step, Exact) else {fold(k): v for k, v in group.children.items()}
            node = (spelt | group.children).get(str(step))
        else:
            return None
    return node


@dataclass(frozen=True, eq=False)
class Tree:
    before: str
    root: Group
    after: str
    newline: str
    unended: bool  # the file's last line has no line break; in the tree it has one
    anchored: bool

    @property
    def text(self) -> str:
        text = self.before + self.root.text + self.after
        return text.removesuffix(self.newline) if self.unended else text

    def get(self, *path: Step) -> Any:
        """Text, lists and dictionaries, or None."""
        node = child(self.root, *path)
        return node and node.data


def parse(document: Document) -> Tree:
    """The document has seen to it that the text is one mapping of a bearable size."""
    newline = match[0] if (match := re.search("\r\n|[\r\n]", document.text)) else "\n"
    ending = "" if document.text.endswith(("\r", "\n")) else newline
    parser = _Parser(document.text + ending, document.source + ending)
    first = next(event for event in parser.events if isinstance(event, yaml.NodeEvent))
    before, root = parser.value(first, top=True)
    assert isinstance(root, Group)
    return Tree(before, root, parser.take(len(parser.text)), newline, bool(ending), bool(parser.anchors))


class _Parser:
    def __init__(self, text: str, source: str) -> None:
        self.text = text
        self.events: Iterator[Any] = iter(yaml.parse(source, Loader=LOADER))
        self.anchors: dict[str, Scalar | Group] = {}
        self._starts = [0, *(match.end() for match in BREAK.finditer(text)), len(text)]
        self._done = 0

    def take(self, end: int) -> str:
        start, self._done = self._done, max(self._done, end)
        return self.text[start : self._done]

    def value(self, event: Any, top: bool = False) -> tuple[str, Node]:
        """With the text that leads up to it."""
        if isinstance(event, yaml.CollectionStartEvent):
            gap = self.take(self._at(event.start_mark)) if event.flow_style else ""
            node: Scalar | Group = self._flow(event) if event.flow_style else self._indented(event, top)
        else:
            start, end = self._at(event.start_mark), self._at(event.end_mark)
            gap, text = (self.take(start), self.take(end)) if end > start else ("", "")
            if isinstance(event, yaml.AliasEvent):
                return gap, Alias(str(event.anchor), self.anchors[str(event.anchor)])
            empty = not event.style and event.value in _NOTHING
            node = Scalar(text, None if empty else typed_name(event.value), event.anchor)
        if event.anchor:
            self.anchors[event.anchor] = node
        return gap, node

    def _flow(self, start: Any) -> Group:
        mapping = isinstance(start, yaml.MappingStartEvent)
        opening, entries = self.take(self._at(start.end_mark)), []
        if not opening.endswith(("{", "[")):  # a bare pair in a list
            self._done, opening = self._done - len(opening), ""
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            if mapping:
                entries.append(Entry(*self._pair(event)))
            else:
                before, value = self.value(event)
                entries.append(Entry(before, "", "", "", value))
        closing = self.take(self._at(event.end_mark)) if opening else ""
        return Group(mapping, True, start.start_mark.column, opening, tuple(entries), closing, start.anchor)

    def _indented(self, start: Any, top: bool) -> Group:
        mapping, entries = isinstance(start, yaml.MappingStartEvent), []
        opening = ""
        if not top and self._starts[start.end_mark.line] > self._done:
            marked = start.anchor or start.tag
            opening = self.take(self._starts[start.start_mark.line + 1]) if marked else self._rest_of_line()
        indent = start.end_mark.column
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            if mapping:
                entries.append(Entry(*self._pair(event), self._rest_of_line()))
            else:
                before = self._take_match(_DASH)
                indent = self._done - 1 - self._starts[bisect_left(self._starts, self._done) - 1]
                entries.append(Entry(before, "", "", *self.value(event), self._rest_of_line()))
        return Group(mapping, False, indent, opening, tuple(entries), "", start.anchor)

    def _pair(self, event: Any) -> tuple[str, str, str, str, Node]:
        before, key = self.value(event)
        colon = self._take_match(_COLON)
        gap, value = self.value(next(self.events))
        return before, key.text, key.text if key.data is None else key.data, colon + gap, value

    def _take_match(self, pattern: re.Pattern[str]) -> str:
        return self.take(match.end()) if (match := pattern.match(self.text, self._done)) else ""

    def _rest_of_line(self) -> str:
        match = BREAK.search(self.text, self._done - 1)
        return self.take(match.end() if match else len(self.text))

    def _at(self, mark: Any) -> int:
        """By line and column, since the C parser's index counts bytes."""
        return int(self._starts[mark.line] + mark.column)
