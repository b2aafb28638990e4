"""The framing of both protocols: UTF-8 fields joined by ``;``, complete at ``;end``."""

import re

REFUSED = "-1"
LONGEST_REQUEST = 4096  # bytes

# A field that only begins with "end" does not end a request that is seen to go on.
_END = re.compile(rb";end(?:;|[\s\0]*\Z)")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")


class Unsendable(ValueError):
    """A request that its receiver might take for another."""


class Malformed(ValueError):
    """A complete request that is not text."""


class TooLong(ValueError):
    """More than ``LONGEST_REQUEST`` bytes."""


def objection(field: str) -> str | None:
    """Why this cannot be a field of a request, as a clause; None if it can."""
    if ";" in field:
        return "it holds a semicolon"
    if field.startswith("end"):  # a receiver may stop reading there, the more so if a piece does
        return 'it begins with "end"'
    if _UNPRINTABLE.search(field):
        return "it holds a control character"
    return None


def encode(*fields: str) -> bytes:
    """``encode("ma", "2")`` is ``b"ma;2;end"``."""
    if not fields:
        raise Unsendable("an empty request cannot be sent")
    for field in fields:
        if cause := objection(field):
            raise Unsendable(f"{field!r} cannot be sent: {cause}")
    request = ";".join((*fields, "end")).encode()
    if len(request) > LONGEST_REQUEST:
        raise Unsendable(f"a request of more than {LONGEST_REQUEST} bytes cannot be sent")
    return request


class Decoder:
    """Gathers one request from its pieces."""

    def __init__(self) -> None:
        self._gathered = b""

    def feed(self, piece: bytes) -> tuple[str, ...] | None:
        """The fields without the ``end``, once they are all there. Raises Malformed or TooLong."""
        self._gathered += piece
        if len(self._gathered) > LONGEST_REQUEST:
            raise TooLong
        end = _END.search(self._gathered)
        if end is None:
            return None
        try:
            return tuple(self._gathered[: end.start()].decode().split(";"))
        except UnicodeDecodeError:
            raise Malformed from None
