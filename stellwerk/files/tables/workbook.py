"""Reads the sheets of an XLSX workbook as rows of text."""

import re
import warnings
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils import range_boundaries

from stellwerk.files.tables.archive import unpacked
from stellwerk.files.tables.sheet import HEAD_WITHIN, MAX_COLUMNS, MAX_ROWS, Row, Sheet, cleaned, too_long
from stellwerk.files.times import Number
from stellwerk.model.errors import UserError

_LAST_ROW = 1_048_576
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_DAY_ONE = (date(1900, 1, 1), date(1904, 1, 2))  # in the two calendars; 25:10 falls on it


def sheets(raw: bytes, where: str) -> list[Sheet]:
    """In their order, but hidden ones last. A formula that has no stored result reads as its own text."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that openpyxl drops
            archive = unpacked(raw, where)
            values = load_workbook(archive, read_only=True, data_only=True, keep_links=False)
            formulas = load_workbook(archive, read_only=True, keep_links=False)
            ordered = sorted(values.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
            return [_sheet(each, formulas[each.title], f'{where}, sheet "{each.title}"') for each in ordered]
    except UserError:
        raise
    except Exception as error:  # openpyxl passes on whatever its ZIP, XML and number parsers raise
        raise UserError(f"{where}: is damaged, or is not an XLSX workbook.") from error


def _sheet(values: Any, formulas: Any, where: str) -> Sheet:
    values.reset_dimensions()  # some programs store wrong ones
    formulas.reset_dimensions()
    with values._get_source() as source:  # a read-only sheet does not tell its merged cells
        xml = source.read()
    filled = (row for row in xml.split(b"row>") if b"v>" in row or b"is>" in row)
    most = HEAD_WITHIN if any(islice(filled, MAX_ROWS, None)) else MAX_ROWS
    rows: dict[int, list[str]] = {}
    pairs = zip(values.iter_rows(), formulas.iter_rows(), strict=True)
    for number, (stored, typed) in zip(range(1, _LAST_ROW + 1), pairs, strict=False):
        if stored and any(cells := list(map(_text, stored[:MAX_COLUMNS], typed))):
            rows[number] = cells
        if len(rows) > most:
            break
    for merged in dict.fromkeys(_MERGED.findall(xml)):
        _spread(rows, merged.decode())
    found = [Row(number, cells) for number, cells in rows.items()]
    return Sheet(where, found, too_long(where) if len(rows) > most else "")


def _spread(rows: dict[int, list[str]], merged: str) -> None:
    """A merged cell counts in each of its rows. A time, unlike a title, also counts in each column."""
    left, top, right, bottom = (bound or 0 for bound in range_boundaries(merged))
    if not (text := Row(top, rows.get(top, [])).cell(left - 1)):
        return
    right = min(right, MAX_COLUMNS) if re.fullmatch(r"[\d:.,]+", text) else left
    for number in range(top, min(bottom, top + MAX_ROWS) + 1):
        if cells := rows.get(number):
            cells += [""] * (right - len(cells))
            cells[left - 1 : right] = [text] * (right - left + 1)


def _text(stored: Any, typed: Any) -> str:
    match value := stored.value:
        case None:
            uncalculated = typed.data_type == "f" and stored.data_type == "n"
            return str(getattr(typed.value, "text", typed.value)) if uncalculated else ""
        case bool() | str():
            return cleaned(str(value))
        case int() | float():
            return Number(f"{value:.12g}")
        case datetime() if value.time() != time() or "h" in stored.number_format.lower():
            midnight = datetime.combine(value.date(), time())
            return _clock(value - midnight + timedelta(days=value.date() in _DAY_ONE))
        case date():
            return f"{value:%Y-%m-%d}"
        case time():
            return _clock(datetime.combine(date.min, value) - datetime.min)
    return _clock(value)


def _clock(since_midnight: timedelta) -> str:
    minutes, seconds = divmod(round(since_midnight.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
