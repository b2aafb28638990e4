"""Finds a table in a file by the heads of its columns."""

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path

from stellwerk.files.tables.delimited import readings
from stellwerk.files.tables.sheet import HEAD_WITHIN, Row, Sheet
from stellwerk.files.text import decoded, read_bytes
from stellwerk.model.errors import UserError
from stellwerk.model.value import value

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_DECORATION = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]")

Heads = Mapping[str, Sequence[str]]  # each column's other names; of two in one file, the earlier counts


@value
class Table:
    where: str
    columns: Mapping[str, int]
    rows: list[Row]  # below the heads, without any repeat of them


def read_table(path: Path, heads: Heads, required: Sequence[str]) -> Table:
    """The first that has the required columns. Raises UserError, about the nearest thing to one."""
    nearest: tuple[Sheet, Row, dict[str, list[int]]] | None = None
    damage = ""
    for sheet in _sheets(path):
        damage = damage or sheet.damage
        for row in sheet.rows[:HEAD_WITHIN]:
            found = _columns(row, heads)
            if found.keys() >= set(required):
                return _table(sheet, row, found, heads, required)
            if len(found) > (len(nearest[2]) if nearest else 1):
                nearest = sheet, row, found
    if nearest:
        return _table(*nearest, heads, required)
    raise UserError(damage or f"{path}: no row has the heads {', '.join(required)}.")


def bare(word: str) -> str:
    """``Arrival (hh:mm):`` is ``arrival``."""
    return _DECORATION.sub("", word).casefold()


def _sheets(path: Path) -> Iterable[Sheet]:
    raw = read_bytes(path)
    if raw.startswith(_OLD_OFFICE):
        raise UserError(f"{path}: is an old XLS workbook, or has a password. Save it as plain XLSX or CSV.")
    if raw.startswith(_ZIP) or path.suffix.lower() == ".xlsx":
        from stellwerk.files.tables.workbook import sheets  # openpyxl is slow to import

        return sheets(raw, str(path))
    return readings(decoded(raw, path), str(path))


def _columns(row: Row, heads: Heads) -> dict[str, list[int]]:
    typed: dict[str, list[int]] = {}
    for column, cell in enumerate(row.cells):
        typed.setdefault(bare(cell), []).append(column)
    found: dict[str, list[int]] = {}
    for head, others in heads.items():
        for name in map(bare, (head, *others)):
            if name in typed:
                found.setdefault(head, typed[name])
    return found


def _table(
    sheet: Sheet, top: Row, found: dict[str, list[int]], heads: Heads, required: Sequence[str]
) -> Table:
    taken = {column for columns in found.values() for column in columns}
    spare = {bare(cell): cell for column, cell in enumerate(top.cells) if column not in taken}
    causes = [f'the column "{head}" is there twice.' for head, columns in found.items() if len(columns) > 1]
    for head in (head for head in heads if head not in found):
        # An optional column that is misspelt would be lost without a word.
        cutoff = 0.7 if head in required else 0.9
        near = [n for name in (head, *heads[head]) for n in get_close_matches(bare(name), spare, 1, cutoff)]
        if near or head in required:
            hint = f' Is it "{spare[near[0]]}"? Then rename that.' if near else ""
            causes.append(f'the column "{head}" is missing.{hint}')
    if causes or sheet.damage:
        problems = [f"{sheet.where}, row {top.number}: {cause}" for cause in causes]
        raise UserError("\n".join(filter(None, [*problems, sheet.damage])))
    columns = {head: column for head, (column,) in found.items()}
    needed = [columns[head] for head in required]
    below = (row for row in sheet.rows if row.number > top.number)
    rows = [row for row in below if any(row.cell(n).lower() != top.cell(n).lower() for n in needed)]
    return Table(sheet.where, columns, rows)
