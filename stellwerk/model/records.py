"""One line of the journal and of the desk's log."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any, NamedTuple

from stellwerk.model.units import Seconds


class Kind(StrEnum):
    EVENT = "event"
    COMMAND = "command"
    NOTE = "note"
    REFUSAL = "refusal"
    ALARM = "alarm"


class Severity(StrEnum):
    DEBUG = "debug"
    INFO = "info"
    WARNING = "warning"
    ALARM = "alarm"


class Record(NamedTuple):
    time: Seconds  # from the start of the run
    kind: Kind
    severity: Severity
    code: str  # stable across versions and languages
    train: str | None
    element: str | None
    message: str
    data: Mapping[str, Any]  # JSON values only
