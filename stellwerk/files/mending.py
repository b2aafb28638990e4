"""Takes what is wrong out of a copy of a document, so that the rest can be checked in the same run."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from stellwerk.files.document import Document, Where
from stellwerk.files.entry import unwanted_in
from stellwerk.files.parsing import Keyed
from stellwerk.files.text import fold

Value = TypeVar("Value")

_ROUNDS = 8  # taking a key out can make its mapping wrong in turn


def mended(
    document: Document, check: Callable[[Any], Value], blanks: Mapping[str, Any], errors: list[ErrorDetails]
) -> Value:
    """The errors have been noted. Raises them if too little is left. ``blanks`` are as in ``Entry``."""
    copy = _Copy(document, blanks)
    for _ in range(_ROUNDS):
        for error in errors:
            copy.mend(error)
        try:
            return check(copy.root)
        except ValidationError as failure:
            errors = failure.errors(include_url=False)
            # What is missing now has no stand-in, so its mapping has to go.
            errors = [
                {**e, "loc": e["loc"][:-1], "type": ""} if e["type"] == "missing" else e for e in errors
            ]
            if not all(error["loc"] for error in errors):
                break
    document.raise_problems()
    raise AssertionError("a validation failed without a problem")


class _Copy:
    def __init__(self, document: Document, blanks: Mapping[str, Any]) -> None:
        self._document = document
        self._blanks = blanks
        self.root = _copied(document.root)

    def mend(self, error: ErrorDetails) -> None:
        where = tuple(step for step in error["loc"] if step != "[key]")
        if unwanted := unwanted_in(error["input"]):
            self._document.lose(unwanted.lost)
            if unwanted.lost is not None:  # any key that is not given may have been meant
                self._set_aside(where[:-1], unwanted.meant, unwanted.typed)
        elif error["type"] == "missing" and isinstance(where[-1], str):
            self._document.set_aside(where)
        elif where:
            self._remove(where)

    def _set_aside(self, holder: Where, meant: str | None, typed: str) -> None:
        for key in filter(None, (meant, fold(typed.partition(":")[0]))):
            if holder or key not in map(fold, self.root):
                self._document.set_aside((*holder, key))

    def _remove(self, where: Where) -> None:
        """The deepest part that can go without moving the items of a list."""
        node: Any = self.root
        last: tuple[Any, Any, int] | None = None
        key: Any
        for depth, step in enumerate(where):
            if isinstance(node, Keyed) and (key := node.typed(str(step))) is not None:
                if key not in node:
                    return
                last = node, key, depth
            elif isinstance(node, list) and isinstance(step, int) and step < len(node):
                key = step
                if where[depth - 1] in self._blanks:
                    last = node, key, depth
            elif isinstance(node, Keyed):
                return  # it has gone already
            else:
                break
            node = node[key]
        if last:
            node, key, depth = last
            self._document.set_aside(where[: depth + 1])
            if depth < 2:  # a section, or a named entry of one
                self._document.lose(node[key] if depth == 0 else key)
            if isinstance(node, list):
                for value in node[key].values() if isinstance(node[key], dict) else ():
                    self._document.lose(value)
                node[key] = self._blanks[str(where[depth - 1])]
            else:
                del node[key]


def _copied(node: Any) -> Any:
    """With keys that were surely misspelt put right, and nothing shared through an alias."""
    if isinstance(node, Keyed):
        return Keyed({key: _copied(value) for key, value in node.respelt()})
    return [_copied(item) for item in node] if isinstance(node, list) else node
