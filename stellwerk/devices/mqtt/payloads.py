"""The plain text of the stations."""

from stellwerk.model.events import Garbled
from stellwerk.model.units import Seconds

DEVICE = "mqtt"
ALL = b"*"  # on the start and stop topics: the track power
QOS = 2

_PADDING = b" \t\r\n\0"  # firmware that publishes a line, or a C string with its end
_MOST_DIGITS = 9
_SHOWN = 24  # bytes


def trimmed(payload: bytes) -> bytes:
    return payload.strip(_PADDING)


def number(payload: bytes) -> int | None:
    return int(payload) if payload.isdigit() and len(payload) <= _MOST_DIGITS else None


def garbled(now: Seconds, topic: str, payload: bytes, expected: str) -> Garbled:
    shown = repr(payload[:_SHOWN])[1:] + ("..." if len(payload) > _SHOWN else "")
    return Garbled(DEVICE, f"{shown} on {topic} is not {expected}", time=now)
