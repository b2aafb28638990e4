"""Writes an edited text in the bytes that its file had."""

from codecs import BOM_UTF8
from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from pathlib import Path

from stellwerk.files.text import decoded
from stellwerk.model.errors import UserError

_ENCODINGS = ("utf-8", "cp1252", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")


def encoded_like(raw: bytes, text: str) -> bytes:
    """With the byte-order mark, if ``raw`` has one. UTF-8 where that would not read back as the text."""
    for new in _likenesses(raw, text):
        with suppress(UserError):
            if decoded(new, Path()) == text:
                return new
    return text.encode()


def _likenesses(raw: bytes, text: str) -> Iterator[bytes]:
    old = decoded(raw, Path())
    for encoding, mark in product(_ENCODINGS, ("", "\ufeff")):
        with suppress(UnicodeError):
            if (mark + old).encode(encoding) == raw:
                yield (mark + text).encode(encoding)
    # Stray bytes in comments: each line that is still there keeps its own.
    bom = BOM_UTF8 if raw.startswith(BOM_UTF8) else b""
    lines = {line.decode(errors="replace").encode(): line for line in raw[len(bom) :].splitlines(True)}
    yield bom + b"".join(lines.get(line, line) for line in text.encode().splitlines(True))
