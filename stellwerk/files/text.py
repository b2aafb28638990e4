"""Text as editors save it and as people type it."""

import codecs
import re
import unicodedata
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from stellwerk.files.limits import MAX_BYTES, TOO_LARGE
from stellwerk.model.errors import UserError

_NOT_UTF8 = re.compile("[\udc80-\udcff]")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise UserError(f"{path}: cannot be read: {error.strerror}.") from error
    if len(raw) > MAX_BYTES:
        raise UserError(f"{path}: {TOO_LARGE}")
    return raw


def read_text(path: Path) -> str:
    return decoded(read_bytes(path), path)


def decoded(raw: bytes, path: Path) -> str:
    """UTF-16 or UTF-32 where the file shows it, else UTF-8, else Windows-1252."""
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return raw.decode("utf-32", "replace")
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", "replace")
    if b"\0" in raw[:2]:
        return raw.decode("utf-16-be" if raw[0] == 0 else "utf-16-le", "replace")
    with suppress(UnicodeError):
        return raw.decode("utf-8-sig")
    good = raw.decode("utf-8-sig", "ignore")
    strays, letters = len(raw) - len(good.encode()), len(good) - len(good.encode("ascii", "ignore"))
    # Now and then two Windows-1252 letters form a UTF-8 character by chance, so the majority decides.
    if not raw.startswith(codecs.BOM_UTF8) and letters < strays:
        return raw.decode("cp1252", "replace")
    text = re.sub("\r\n?", "\n", raw.decode("utf-8-sig", "surrogateescape"))
    text = re.sub(r"#(?<!\S#).*", "", text)  # in a comment it does no harm
    if stray := _NOT_UTF8.search(text):
        number = text.count("\n", 0, stray.start()) + 1
        raise UserError(f"{path}, line {number}: a character is not UTF-8. Save the whole file as UTF-8.")
    return raw.decode("utf-8-sig", "replace")


def typed_name(text: str) -> str:
    """Without the differences that nobody can see: outer spaces, and how an accent is encoded."""
    return unicodedata.normalize("NFC", text.strip())


@lru_cache(maxsize=1024)
def fold(word: str) -> str:
    """A key or fixed word as the formats spell it: ``Stop Margin`` is ``stop_margin``."""
    return unicodedata.normalize("NFKC", word).strip().lower().replace(" ", "_").replace("-", "_")
