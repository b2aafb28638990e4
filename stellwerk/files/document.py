"""A parsed YAML file, and the problems found in it so far."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml

from stellwerk.files.limits import MAX_PROBLEMS
from stellwerk.files.parsing import LOADER, Keyed, Listed, Nothing, Parser
from stellwerk.files.problems import Caution, FileProblems, Problem, Unreadable, Where
from stellwerk.files.text import read_text
from stellwerk.model.collector import collector_paused
from stellwerk.model.errors import Speller

__all__ = ["LOADER", "Document", "Nothing", "Where"]

_LONG = 400_000  # characters; a shorter text is parsed in a moment, whatever it holds
# As text copied from a web page has them: in the indentation, and after a colon or a comma.
_HARD_SPACES = "(?m)^[- ]*\u00a0[- \u00a0]*|[:,]\u00a0+"
_ADVICE = {  # by a word of the parser's complaint
    "token": "Put quotes round a text that begins with a sign.",
    "allowed": "Check the indentation, and put quotes round a text that holds a colon.",
    "','": "A comma or a closing bracket is missing.",
    "stream": "A closing quote is missing.",
} | dict.fromkeys(("key", "'-'"), "Indent the line as far as the others of its group.")


class Document:
    """Raises FileProblems if the text cannot be parsed.

    A reader goes on after a problem. It sets the faulty value aside, and whatever rests on that value is not
    reported, so that one mistake makes one problem.
    """

    def __init__(self, text: str, name: str, opening: str = "format: 1") -> None:
        self.text = self.source = text
        self.name = name
        self.cautions: list[Caution] = []
        self._problems: dict[tuple[int, str], Problem] = {}
        self._aside: set[tuple[str | int, ...]] = set()
        self._holders: set[tuple[str | int, ...]] = set()  # of what is set aside, at any depth
        self.lost_names: set[str] = set()
        self._spellers: dict[int, tuple[Collection[str], int, Speller]] = {}
        try:
            self.root = self._parse(opening)
        except Unreadable as error:
            raise FileProblems(name, [error.problem]) from error

    @classmethod
    def read(cls, path: Path) -> Document:
        return cls(read_text(path), str(path))

    @property
    def sound(self) -> bool:
        """No problem has been found so far."""
        return not self._problems

    def line(self, where: Where) -> int:
        """The line of the deepest part of ``where`` that exists. Keys match in any letter case."""
        node, line = self.root, 1
        for step in where:
            if isinstance(node, Keyed):
                if (key := node.typed(str(step))) is None:
                    break
                node, line = node[key], node.lines[key]
            elif isinstance(node, Listed) and isinstance(step, int) and step < len(node):
                node, line = node[step], node.lines[step]
        return line

    def problem(self, where: Where, cause: str, rests_on: Iterable[Where] = ()) -> None:
        """Dropped if something at ``where`` or in ``rests_on`` has been set aside."""
        if not self.in_doubt(where, *rests_on):
            self.note(Problem(self.line(where), cause, tuple(where)))

    def unknown(self, where: Where, name: str, choices: Collection[str], cause: str) -> None:
        """A name that is none of the choices. Pass the same collection each time, since it is indexed."""
        if name not in self.lost_names and not self.in_doubt(where):
            self.problem(where, cause + self.hint(name, choices))

    def hint(self, name: str, choices: Collection[str]) -> str:
        """As ``did_you_mean``."""
        known = self._spellers.get(id(choices))
        if not known or known[1] != len(choices):
            known = self._spellers[id(choices)] = choices, len(choices), Speller(choices)
        return known[2].hint(name)

    def note(self, problem: Problem) -> None:
        self._problems[problem.line, problem.cause] = problem
        if len(self._problems) > MAX_PROBLEMS:
            self.raise_problems()

    def set_aside(self, where: Where) -> None:
        """For a value about which a problem has been noted."""
        self._aside.add(path := tuple(where))
        self._holders.update(path[:depth] for depth in range(len(path)))

    def lose(self, value: Any) -> None:
        """A name, or the keys of a mapping, may be meant for things that the reader will never see."""
        if isinstance(value, str | dict):
            self.lost_names.update([value] if isinstance(value, str) else value)

    def in_doubt(self, *places: Where) -> bool:
        """Whether one of them is set aside, lies in something that is, or holds something that is."""
        return bool(self._aside) and any(
            path in self._holders or any(path[: depth + 1] in self._aside for depth in range(len(path)))
            for path in map(tuple, places)
        )

    def raise_problems(self) -> None:
        """Reports all problems at once, if there are any."""
        if self._problems:
            raise FileProblems(self.name, self._problems.values())

    @contextmanager
    def dispensable(self, consequence: str) -> Iterator[None]:
        """For a part that the file can do without: raising its problems ends the block with a warning."""
        others, self._problems = self._problems, {}
        try:
            yield
        except FileProblems as error:
            line, cause, _ = error.problems[0]
            places = [problem.where for problem in error.problems]
            self.cautions.append(Caution(f"{consequence}, because of line {line}: {cause}", places))
        finally:
            self._problems = others

    @collector_paused()
    def _parse(self, opening: str) -> Keyed:
        if "\u00a0" in self.text:
            self.source = re.sub(_HARD_SPACES, lambda spaces: spaces[0].replace("\u00a0", " "), self.text)
        if len(self.source) > _LONG:
            from stellwerk.files.survey import check_limits

            check_limits(self.source)
        try:
            parsed = Parser(self.source)
        except yaml.MarkedYAMLError as error:
            raise self._syntax_error(error) from error
        except yaml.reader.ReaderError as error:
            line = self.source.encode()[: error.position].count(b"\n") + 1
            raise Unreadable(line, "this is not a text file, or it holds a control character.") from error
        if not parsed.root and not isinstance(parsed.root, Keyed):
            raise Unreadable(1, f'the file is empty; it should start with "{opening}".')
        if not isinstance(parsed.root, Keyed):
            raise Unreadable(1, f'the file must be a list of "key: value" lines, starting with "{opening}".')
        for problem, value in parsed.twice:
            self.note(problem)
            self.lose(value)
        return parsed.root

    def _syntax_error(self, error: yaml.MarkedYAMLError) -> Unreadable:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        cause = f"this is not valid YAML: {error.problem}"
        if error.context_mark and error.context_mark.line + 1 != line:
            cause += f" ({error.context} that begins on line {error.context_mark.line + 1})"
        typed = "".join(self.text.splitlines()[line - 1 : line])
        return Unreadable(line, f"{cause}. {_advice(str(error.problem), typed)}".rstrip())


def _advice(problem: str, typed: str) -> str:
    if typed.lstrip(" ").startswith("\t"):
        return "Indent with spaces, not tabs."
    if typed.startswith("```"):
        return "Remove the lines that begin with ```."
    return next((_ADVICE[word] for word in problem.split() if word in _ADVICE), "")
