"""Turns events, commands and notes into records, and records back into events."""

from collections.abc import Mapping
from functools import cache
from math import isfinite
from typing import Any

from pydantic import TypeAdapter

from stellwerk.journal.codes import WORDINGS
from stellwerk.model import news
from stellwerk.model.commands import Command
from stellwerk.model.events import Event
from stellwerk.model.notes import Note
from stellwerk.model.records import Kind, Record, Severity
from stellwerk.model.units import Seconds

_NOTE_SEVERITY = {Kind.REFUSAL: Severity.WARNING, Kind.ALARM: Severity.ALARM}
_EVENTS = {wording.code: kind for kind, wording in WORDINGS.items() if issubclass(kind, Event)}
_AS_THEY_ARE = frozenset({str, int, bool, type(None)})


def record_of(time: Seconds, item: Event | Command | Note) -> Record:
    """The journal's line for an item. Its ``data`` holds every field, and shares nothing with the item."""
    if isinstance(item, Note):
        kind = item.code.kind
        severity = Severity.DEBUG if item.code is news.DRIVEN else _NOTE_SEVERITY.get(kind, Severity.INFO)
        return Record(
            time, kind, severity, item.code.name, item.train, item.element, item.message, _plain(item.details)
        )
    code, severity, message, train, element = WORDINGS[type(item)]
    kind = Kind.EVENT if isinstance(item, Event) else Kind.COMMAND
    return Record(time, kind, severity, code, train(item), element(item), message(item), _fields(item))


def event_of(record: Record) -> Event:
    """The event that a record of the kind ``event`` was made from."""
    return _adapter(record.code).validate_python(record.data)


@cache
def _adapter(code: str) -> TypeAdapter[Event]:
    return TypeAdapter(_EVENTS[code])


def _fields(item: Any) -> dict[str, Any]:
    return {name: _plain(getattr(item, name)) for name in item.__dataclass_fields__}


def _plain(value: Any) -> Any:
    """As JSON values. What JSON lacks becomes text: an enum its value, infinity ``inf``."""
    if type(value) in _AS_THEY_ARE or (isinstance(value, float) and isfinite(value)):
        return value
    if isinstance(value, (tuple, list)):
        return [_plain(part) for part in value]
    if isinstance(value, Mapping):
        return {str(key): _plain(part) for key, part in value.items()}
    return _fields(value) if hasattr(value, "__dataclass_fields__") else str(value)
