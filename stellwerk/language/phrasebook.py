"""Translates finished English sentences, by finding the template that each was made from.

A field is copied as it is, so a name is never translated. The translation can say otherwise:
``{cause!t}`` translates the field if it can, ``{lie!w}`` makes the template fit only if it can, and
``{states!l}`` translates each item of a list. ``{what!w:plural}`` looks among the entries of that context.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from itertools import islice
from string import Formatter
from typing import NamedTuple

from stellwerk.language.catalogue import Catalogue

_WORD = re.compile(r"[A-Za-z]+")
_GAP = re.compile(r"(?<=[.?!]) +(?=\S)")
_COMMA = re.compile(r"([,;] | > )")
_NUMBER = re.compile(r"[-+]?([\d.,]+(e[-+]\d+)?|inf|nan)")
_BREAK = re.compile(r"(?=[ ,.:;(])|$")
_LONGEST = 1000  # characters; a longer line is not searched
_MOST_CUTS = 200  # ways of cutting one text to one template
_DEEPEST = 5  # sentences within sentences


class _Reading(NamedTuple):
    score: int  # how many characters of the English it accounts for
    text: str


class _Template:
    def __init__(self, english: str, translation: str) -> None:
        self.literals, self.fields = [""], list[tuple[str, bool]]()  # each with whether it is a number
        for literal, name, spec, _ in Formatter().parse(english):
            self.literals[-1] += literal
            if name is not None:
                self.fields.append((name, (spec or " ")[-1] in "fg,"))
                self.literals.append("")
        self.pieces = list(Formatter().parse(translation))
        self.strict = {name: context or "" for _, name, context, how in self.pieces if how == "w"}
        self.weight = sum(map(len, self.literals))

    def cuts(
        self, text: str, knows: Callable[[str, str], bool], at: int = 0, field: int = 0
    ) -> Iterator[tuple[str, ...]]:
        """Each way of filling the fields that gives the text. ``knows`` takes a phrase and its context."""
        if not (text.startswith(self.literals[field], at) and text.endswith(self.literals[-1])):
            return
        at += len(self.literals[field])
        if field == len(self.fields):
            yield from [()] if at == len(text) else []
            return
        (name, numeric), after = self.fields[field], self.literals[field + 1]
        for end in [len(text) - len(after)] if field + 1 == len(self.fields) else _places(text, after, at):
            value = text[at:end]
            if end < at or (numeric and not _NUMBER.fullmatch(value)):
                continue
            if name not in self.strict or not value or knows(value, self.strict[name]):
                yield from ((value, *rest) for rest in self.cuts(text, knows, end, field + 1))


def _places(text: str, literal: str, start: int) -> Iterator[int]:
    """Where a field can end. Two fields with nothing between them part at a space or a stop."""
    if not literal:
        yield from (found.start() for found in _BREAK.finditer(text, start))
        return
    while (start := text.find(literal, start)) >= 0:
        yield start
        start += 1


class Phrasebook:
    """Templates are indexed by their rarest word. Of those that fit, the one that explains most wins."""

    def __init__(self, catalogue: Catalogue, marks: Mapping[int, int]) -> None:
        self._marks = marks
        self._by_word: dict[tuple[str, str], list[_Template]] = defaultdict(list)
        templates = [(context, _Template(text, said)) for (context, text), said in catalogue.items()]
        words = [_whole_words(template) for _, template in templates]
        uses = Counter(word for own in words for word in own)
        for (context, template), own in zip(templates, words, strict=True):
            self._by_word[context, min(own, key=uses.__getitem__, default="")].append(template)
        self._read = lru_cache(maxsize=4096)(self._reading)

    def translate(self, text: str, names: frozenset[str] = frozenset(), context: str = "") -> str:
        """What fits no template stays as it is. ``names`` are known to stand whole in the text."""
        lines = [text] if any("\n" in name for name in names) else text.split("\n")
        return "\n".join(self._read(line, context, names, 0).text for line in lines)

    def _reading(self, text: str, context: str, names: frozenset[str], depth: int) -> _Reading:
        best, core = _Reading(0, text), text.strip()
        if not core or depth > _DEEPEST or len(text) > _LONGEST:
            return best
        if core != text:
            score, said = self._read(core, context, names, depth)
            return _Reading(score, text.replace(core, said, 1))

        def knows(phrase: str, within: str) -> bool:
            return self._read(phrase, within, names, depth + 1).score > 0

        for word in dict.fromkeys((*_WORD.findall(text), "")):
            if not word and 2 * best.score > len(text):  # templates with no word of their own are slow
                break
            for template in self._by_word.get((context, word), ()):
                for values in islice(template.cuts(text, knows), _MOST_CUTS):
                    reading = self._filled(template, values, names, depth)
                    best = reading if reading.score > best.score else best
        for gap in islice(_GAP.finditer(text), 3):
            first = self._read(text[: gap.start()], context, names, depth)
            rest = self._read(text[gap.end() :], context, names, depth)
            if first.score + rest.score > best.score:
                best = _Reading(first.score + rest.score, first.text + gap[0] + rest.text)
        return best

    def _filled(
        self, template: _Template, values: tuple[str, ...], names: frozenset[str], depth: int
    ) -> _Reading:
        score, said = template.weight, ""
        fields = {
            name: value.translate(self._marks) if numeric else value
            for (name, numeric), value in zip(template.fields, values, strict=True)
        }
        for literal, name, context, how in template.pieces:
            said += literal
            value = fields[name] if name else ""
            if not how:
                score += len(value) if value in names else 0
                said += value
                continue
            for part in _COMMA.split(value) if how == "l" else [value]:
                inner = self._read(part, context or "", names, depth + 1)
                score += max(0, inner.score - 1)  # so that one whole entry beats its pieces
                said += inner.text
        return _Reading(score, said)


def _whole_words(template: _Template) -> list[str]:
    """Those that touch no field, and so stand as words in every text made from it."""
    return [word for word in re.findall(r"[A-Za-z\0]+", "\0".join(template.literals)) if "\0" not in word]
