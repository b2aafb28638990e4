"""Rows of text, whichever kind of file they came from."""

import re
import unicodedata

from stellwerk.model.value import value

MAX_ROWS = 100_000
MAX_COLUMNS = 256
HEAD_WITHIN = 200  # rows that are not empty

_UNSEEN = re.compile("[\0\x1a\u00ad\u200b-\u200f\u2060\ufeff]")


@value
class Row:
    number: int  # from 1
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@value
class Sheet:
    where: str  # how a message names it
    rows: list[Row]  # without the empty ones
    damage: str = ""  # a message, if it could not be read to its end


def cleaned(text: str) -> str:
    """Without what nobody can see: stray, doubled and non-breaking spaces, and how an accent is encoded."""
    return unicodedata.normalize("NFC", " ".join(_UNSEEN.sub("", text).split()))


def too_long(where: str) -> str:
    return f"{where}: has more than {MAX_ROWS:,} rows."
