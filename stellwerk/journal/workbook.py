"""The XLSX export. Every text is stored as a string, whatever it looks like."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.utils import get_column_letter

from stellwerk.journal.store import data_text
from stellwerk.journal.table import Row, heads, looks_like_formula
from stellwerk.language import language

SHEET_ROWS = 1_048_576  # with the heads
_CELL_CHARACTERS = 32_767
_WIDTHS = (5, 24, 10, 10, 10, 26, 16, 16, 70, 70)
# What XML cannot carry is written _x0001_, as the format lays down; so text of that shape is escaped too.
_ESCAPED = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_workbook(rows: Iterator[Row], path: Path) -> int:
    book = Workbook(write_only=True)
    written = 0
    try:
        sheet = _add_sheet(book)
        for written, row in enumerate(rows, 1):
            if written > len(book.worksheets) * (SHEET_ROWS - 1):
                sheet = _add_sheet(book)
            sheet.append(_cells(sheet, row))
        book.save(path)
    except BaseException:
        for unfinished in book.worksheets:  # left open, a sheet prints a traceback when it is collected
            with suppress(Exception):
                unfinished.close()
        raise
    return written


def _add_sheet(book: Workbook) -> Any:
    sheet = book.create_sheet(f"Journal {len(book.worksheets) + 1}" if book.worksheets else "Journal")
    sheet.freeze_panes = "A2"
    for column, width in enumerate(_WIDTHS, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.append(heads())
    return sheet


def _cells(sheet: Any, row: Row) -> list[Any]:
    """Data that one cell cannot hold goes on in the cells to its right."""
    clock = WriteOnlyCell(sheet, row.wall_clock.replace(tzinfo=None))
    clock.number_format = r"dd\.mm\.yyyy hh:mm:ss.000" if language() == "de" else "yyyy-mm-dd hh:mm:ss.000"
    data = _escaped(data_text(row.data))
    texts = [text and _escaped(text) for text in row.texts]
    texts += (data[at : at + _CELL_CHARACTERS] for at in range(0, len(data), _CELL_CHARACTERS))
    return [row.run, clock, row.seconds, *(text and _string(sheet, text) for text in texts)]


def _escaped(text: str) -> str:
    return _ESCAPED.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def _string(sheet: Any, text: str) -> Any:
    if not looks_like_formula(text) and not text.startswith("#"):  # "#N/A" would become an error value
        return text
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"
    cell.quotePrefix = True  # it stays text when somebody edits it
    return cell
