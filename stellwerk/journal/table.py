"""A journal line as a row, the same in every export."""

import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

from stellwerk.journal.reader import Line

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
        """The columns between ``seconds`` and ``data``."""
        return self[3:-1]

    @property
    def iso_time(self) -> str:
        return self.wall_clock.isoformat(timespec="milliseconds")


def row_of(line: Line) -> Row:
    time, kind, severity, *rest = line.record
    return Row._make((line.run.number, line.wall_clock, time, kind.value, severity.value, *rest))


def looks_like_formula(text: str) -> bool:
    return _FORMULA.match(text) is not None
