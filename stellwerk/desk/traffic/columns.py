"""A long list of named tuples, in a fifth of the memory."""

from array import array
from collections.abc import Iterable, MutableSequence, Sequence
from typing import Any, TypeVar, overload

Row = TypeVar("Row", bound=tuple[Any, ...])


class Columns(Sequence[Row]):
    """Each field has a column of its own, with floats as bare numbers. A row is made when asked for."""

    def __init__(self, kind: type[Row]) -> None:
        self._kind = kind
        self._columns: list[MutableSequence[Any]] = [
            array("d") if each is float else [] for each in kind.__annotations__.values()
        ]

    def __len__(self) -> int:
        return len(self._columns[0])

    @overload
    def __getitem__(self, at: int) -> Row: ...

    @overload
    def __getitem__(self, at: slice) -> list[Row]: ...

    def __getitem__(self, at: int | slice) -> Row | list[Row]:
        fields: Iterable[Any] = [column[at] for column in self._columns]
        return list(map(self._kind, *fields)) if isinstance(at, slice) else self._kind(*fields)

    def append(self, row: Row) -> None:
        for column, field in zip(self._columns, row, strict=True):
            column.append(field)

    def drop_first(self, count: int) -> None:
        for column in self._columns:
            del column[:count]
