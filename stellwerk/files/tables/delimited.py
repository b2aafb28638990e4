"""Splits the text of a CSV file into rows."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain

from stellwerk.files.tables.sheet import HEAD_WITHIN, MAX_COLUMNS, MAX_ROWS, Row, Sheet, cleaned, too_long

SEPARATORS = ",;\t|"
_FILLED = re.compile(r"\w")
_DECLARED = re.compile(r'\ufeff?"?sep=(.)', re.IGNORECASE)


def readings(text: str, where: str) -> Iterator[Sheet]:
    """The text split at each separator that it may use. The heads will tell which is right."""
    declared = match[1] if (match := _DECLARED.match(text)) and match[1] not in '"\r\n ' else ""
    most = HEAD_WITHIN if _has_too_many_rows(text) else MAX_ROWS
    for separator in dict.fromkeys(declared + SEPARATORS):
        if separator in text:
            yield _split(text, separator, where, most)


def _has_too_many_rows(text: str) -> bool:
    """Found without splitting them into cells. A line with an odd number of quotes begins or ends a cell."""
    filled = (line for line in io.StringIO(text, newline=None) if line.count('"') % 2 or _FILLED.search(line))
    rows = quotes = 0
    for line in filled:
        quotes += line.count('"')
        if (rows := rows + 1 - quotes % 2) > MAX_ROWS:
            return True
    return False


def _split(text: str, separator: str, where: str, most: int) -> Sheet:
    # An empty line after the end comes out as a row of its own, unless an open quote swallows it.
    lines = chain(io.StringIO(text, newline=None), ["\n"])
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows: list[Row] = []
    record: list[str] = []
    start = end = 0
    try:
        for record in reader:
            start, end = end + 1, reader.line_num
            if any(record) and any(cells := [cleaned(cell) for cell in record[:MAX_COLUMNS]]):
                rows.append(Row(start, cells))
            if len(rows) > most:
                return Sheet(where, rows, too_long(where))
    except csv.Error:
        return Sheet(where, rows, f"{where}, row {end + 1}: a cell is too long, or a quote is never closed.")
    return Sheet(where, rows, f"{where}, row {start}: a quote is never closed." if record else "")
