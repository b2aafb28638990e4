"""One ``{key: value}`` clause of the rules: its keys, its template's parameters, and its flaws."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import field, replace
from typing import Any, NamedTuple, TypeVar

from pydantic import ValidationError

from stellwerk.files.document import Document, Nothing, Where
from stellwerk.files.entry import slip_in
from stellwerk.files.text import fold
from stellwerk.files.values import Flag, adapter, shown, typed_name
from stellwerk.model.errors import did_you_mean
from stellwerk.model.value import value

T = TypeVar("T")

_PARAMETER = re.compile(r"<([^<>]+)>")
_LONGEST_NAME = 200
_MOST_VALUES = 100_000  # with templates filled in


class Flawed(Exception):
    """The problem has been noted, and the clause is left out."""


class Form(NamedTuple):
    """The keys that go with a clause's own."""

    needs: tuple[str, ...] = ()
    may_have: tuple[str, ...] = ()


@value
class Node:
    """A value as typed, and where."""

    document: Document
    value: Any
    where: tuple[str | int, ...]
    label: str  # the key that it stands under
    visits: Iterator[int]  # counts the values read, which parameters can multiply
    parameters: Mapping[str, Node] | None = None  # in a template
    use: int = 0  # the line on which that template is used
    flaws: set[tuple[Where, str]] = field(
        default_factory=set
    )  # so far, so that each use does not repeat them

    def flaw(self, cause: str) -> Flawed:
        used = f" The template is used on line {self.use}." if self.use else ""
        if (self.where, cause) not in self.flaws:
            self.flaws.add((self.where, cause))
            self.document.problem(self.where, cause + used)
        return Flawed()

    def child(self, step: str | int) -> Node:
        if next(self.visits) > _MOST_VALUES:
            self.flaw("with their templates filled in, the rules are too large.")
            self.document.raise_problems()
        label = step if isinstance(step, str) else self.label
        return replace(self, value=self.value[step], where=(*self.where, step), label=label)

    def filled(self) -> Node:
        """A value that is just one parameter becomes the value given, and has its errors shown there."""
        if self.parameters is None or not isinstance(self.value, str):
            return self
        if whole := _PARAMETER.fullmatch(self.value.strip()):
            return self._given(whole)
        text = _PARAMETER.sub(lambda match: self._given(match).text(), self.value)
        if len(text) > _LONGEST_NAME:
            raise self.flaw(f'"{self.label}" is longer than {_LONGEST_NAME} characters.')
        return replace(self, value=text, parameters=None) if text != self.value else self

    def _given(self, match: re.Match[str]) -> Node:
        known = self.parameters or {}
        if (name := fold(match[1])) not in known:
            raise self.flaw(f'the template has no parameter "{match[1]}".{did_you_mean(name, known)}')
        return known[name].filled()

    def items(self) -> list[Node]:
        """A single item needs no brackets."""
        node = self.filled()
        if isinstance(node.value, list):
            return [node.child(index) for index in range(len(node.value))]
        return [] if node.value == {} or isinstance(node.value, Nothing) else [node]

    def some(self) -> list[Node]:
        if not (items := self.items()):
            raise self.flaw(f'"{self.label}" is empty.')
        return items

    def text(self) -> str:
        node = self.filled()
        if not isinstance(node.value, str) or not node.value.strip():
            raise node.flaw(f'"{node.label}" must be a name, not {shown(node.value)}.')
        return typed_name(node.value)

    def name(self, what: str, known: Collection[str]) -> str:
        if (name := self.text()) not in known:
            if name in self.document.lost_names:
                raise Flawed
            raise self.filled().flaw(f'there is no {what} "{name}".{self.document.hint(name, known)}')
        return name

    def word(self, words: Mapping[str, T]) -> T:
        node = self.filled()
        spelt = {fold(word).replace("_", ""): meaning for word, meaning in words.items()}
        if isinstance(node.value, str) and (word := fold(node.value).replace("_", "")) in spelt:
            return spelt[word]
        hint = did_you_mean(str(node.value), words)
        raise node.flaw(f'"{node.label}" must be {" or ".join(words)}, not {shown(node.value)}.{hint}')

    def on(self) -> bool:
        try:
            return bool(adapter(Flag).validate_python(self.filled().value))
        except ValidationError:
            return self.word({"on": True, "off": False})

    def read(self, kind: Any) -> Any:
        """As one of the types in ``values``."""
        node = self.filled()
        try:
            return adapter(kind).validate_python(node.value)
        except ValidationError as error:
            context = error.errors()[0].get("ctx", {})
            bound = "must be more than 0" if "gt" in context else "must be at least 0"
            raise node.flaw(f'"{node.label}" {context.get("error", bound)}.') from None

    def pairs(self, example: str) -> dict[str, Node]:
        """By its keys as the format spells them."""
        node = self.filled()
        if not isinstance(node.value, dict):
            glued = " Put a space after the colon." if ":" in str(node.value) else ""
            raise node.flaw(
                f'"{node.label}" needs a mapping such as {example}, not {shown(node.value)}.{glued}'
            )
        pairs: dict[str, Node] = {}
        for key in node.value:
            if fold(key) in pairs:
                raise node.child(key).flaw(f'"{key}" is given twice.')
            pairs[fold(key)] = node.child(key)
        return pairs

    def clause(self, what: str, forms: Mapping[str, Form], example: str) -> Clause:
        pairs = self.pairs(example)
        verbs = [key for key in pairs if key in forms]
        verbs = [v for v in verbs if not any(v in (*forms[o].needs, *forms[o].may_have) for o in verbs)]
        if not verbs:
            hint = next(filter(None, (_hint(key, node, forms) for key, node in pairs.items())), "")
            owners = [
                verb
                for verb, form in forms.items()
                if pairs and pairs.keys() <= {*form.needs, *form.may_have}
            ]
            if len(owners) == 1:
                raise self.filled().flaw(f'this {what} must begin with "{owners[0]}: NAME".')
            first = f'"{next(iter(pairs.values())).label}"' if pairs else "{}"
            raise self.filled().flaw(f"{first} is no {what}.{hint or f' Write one of {_listed(forms)}.'}")
        verb, form = verbs[0], forms[verbs[0]]
        keys = (*form.needs, *form.may_have)
        for key, node in pairs.items():
            if key in verbs[1:]:
                raise node.flaw(f'"{verb}" and "{key}" must each be an item of their own, in a list.')
            if key != verb and key not in keys:
                hint = _hint(key, node, keys) or (f" It takes {_listed(keys)}." if keys else "")
                raise node.flaw(f'"{node.label}" does not go with "{verb}".{hint}')
        for key in form.needs:
            if key not in pairs:
                raise pairs[verb].flaw(f'"{verb}" needs "{key}".')
        given = {k: n for k, n in pairs.items() if k not in form.may_have or not isinstance(n.value, Nothing)}
        return Clause(verb, pairs[verb], given)


@value
class Clause:
    verb: str
    subject: Node
    keys: Mapping[str, Node] = field(default_factory=dict)

    def get(self, key: str, read: Callable[[Node], T], default: T) -> T:
        return read(self.keys[key]) if key in self.keys else default

    def items(self, key: str) -> list[Node]:
        return self.get(key, Node.items, [])


def each(nodes: list[Node], read: Callable[[Node], T]) -> Iterator[T]:
    """Goes on after a flawed one, so that all problems are reported at once."""
    for node in nodes:
        try:
            yield read(node)
        except Flawed:
            continue


def _listed(keys: Collection[str]) -> str:
    return ", ".join(keys)


def _hint(key: str, node: Node, known: Collection[str]) -> str:
    return slip_in(key, node.value) or did_you_mean(key, known)
