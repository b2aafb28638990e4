"""Writes an edited text in the bytes that its file had."""

from codecs import BOM_UTF8
from contextlib import suppress
from itertools import product
from pathlib import Path

from stellwerk.files.text import decoded

_ENCODINGS = ("utf-8", "cp1252", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")


def encoded_like(raw: bytes, text: str) -> bytes:
    """With the byte-order mark, if ``raw`` has one. UTF-8 where the old encoding cannot hold the text."""
    old = decoded(raw, Path())
    for encoding, mark in product(_ENCODINGS, ("", "\ufeff")):
        with suppress(UnicodeError):
            if (mark + old).encode(encoding) == raw and decoded(
                new := (mark + text).encode(encoding), Path()
            ) == text:
                return new
    if "\ufffd" not in old or b"\0" in raw:
        return text.encode()
    # Stray bytes in comments: each line that is still there keeps its own.
    bom = BOM_UTF8 if raw.startswith(BOM_UTF8) else b""
    lines = {line.decode(errors="replace").encode(): line for line in raw[len(bom) :].splitlines(True)}
    return bom + b"".join(lines.get(line, line) for line in text.encode().splitlines(True))
