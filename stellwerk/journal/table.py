"""A journal line as a row, the same in every export."""

import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

from stellwerk.journal.reader import Line
from stellwerk.language import message_of, trc

_FORMULA = re.compile(r"[\t\r]|\s*[-=+@]")


class Row(NamedTuple):
    run: int
    wall_clock: datetime
    seconds: float
    kind: str
    severity: str
    code: str
    train: str | None
    element: str | None
    message: str
    data: Mapping[str, Any]

    @property
    def texts(self) -> tuple[str | None, ...]:
        """The columns between ``seconds`` and ``data``, for a spreadsheet."""
        return trc("journal", self.kind), trc("journal", self.severity), *self[5:-1]

    @property
    def iso_time(self) -> str:
        return self.wall_clock.isoformat(timespec="milliseconds")


def heads() -> list[str]:
    return [trc("journal", name) for name in Row._fields]


def row_of(line: Line) -> Row:
    time, kind, severity, code, train, element, _, data = line.record
    subject, message = (kind.value, severity.value, code, train, element), message_of(line.record)
    return Row(line.run.number, line.wall_clock, time, *subject, message, data)


def looks_like_formula(text: str) -> bool:
    return _FORMULA.match(text) is not None
