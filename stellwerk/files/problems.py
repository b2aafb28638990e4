"""What is wrong with a file, or probably not meant, and where."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from stellwerk.files.limits import MAX_PROBLEMS
from stellwerk.model.errors import UserError

Where = Sequence[str | int]  # the keys and list positions that lead to a value


class Problem(NamedTuple):
    line: int
    cause: str  # a sentence
    where: tuple[str | int, ...] = ()  # with keys as the format spells them; empty for the text itself


class Caution(NamedTuple):
    """A warning, and the places that it is about."""

    sentence: str
    places: Sequence[Where]

    @classmethod
    def at(cls, where: Where, sentence: str) -> "Caution":
        return cls(sentence, [where])


class FileProblems(UserError):
    """Everything that is wrong with one file, in the order of its lines."""

    def __init__(self, name: str, problems: Iterable[Problem]) -> None:
        found = sorted(problems, key=lambda problem: (problem.line, problem.cause))
        self.name, self.problems = name, found[:MAX_PROBLEMS]
        lines = [f"{name}, line {line}: {cause}" for line, cause, _ in self.problems]
        if len(found) > MAX_PROBLEMS:
            lines.append(f"{name}: there are more problems than these {MAX_PROBLEMS:,}.")
        super().__init__("\n".join(lines))

    def __reduce__(self) -> tuple[type["FileProblems"], tuple[str, list[Problem]]]:
        """So that it can come back from another process."""
        return FileProblems, (self.name, self.problems)


class Gathered:
    """The problems of several files, so that those of one do not hide those of the next."""

    def __init__(self) -> None:
        self._errors: list[UserError] = []

    @contextmanager
    def apart(self) -> Iterator[None]:
        """A UserError ends only this block."""
        try:
            yield
        except UserError as error:
            self._errors.append(error)

    def raise_problems(self) -> None:
        if len(self._errors) > 1:
            raise UserError("\n".join(map(str, self._errors)))
        if self._errors:
            raise self._errors[0]


class Unreadable(Exception):
    """Reading cannot go on."""

    def __init__(self, line: int, cause: str) -> None:
        self.problem = Problem(line, cause)
