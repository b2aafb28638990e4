"""Exports a journal in the format that the target's ending names."""

import csv
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from stellwerk.files.atomic import replacing
from stellwerk.journal.reader import Reader, reading
from stellwerk.journal.store import data_text
from stellwerk.journal.table import Row, looks_like_formula, row_of
from stellwerk.model.errors import UserError

Progress = Callable[[int, int], None]  # records read so far, and how many there are

_PROGRESS_STEP = 1000
_AUDIT = re.compile(r"[0-9a-fA-F]{12}")


def export_journal(journal: Path, target: Path, *, progress: Progress | None = None) -> int:
    """Gives the number of records written. After any failure ``target`` is as it was before."""
    write = _WRITERS.get(target.suffix.lower())
    if write is None:
        raise UserError(f"{target}: the ending must be one of {', '.join(_WRITERS)}.")
    with suppress(OSError):
        if target.samefile(journal):
            raise UserError(f"{target}: is the journal itself. Export it under another name.")
    with reading(journal) as reader, replacing(target) as scratch:
        return write(_rows(reader, progress), scratch)


def _rows(reader: Reader, progress: Progress | None) -> Iterator[Row]:
    for done, line in enumerate(reader):
        if progress and done % _PROGRESS_STEP == 0:
            progress(done, reader.count)
        yield row_of(line)
    if progress:
        progress(reader.count, reader.count)


def _write_csv(rows: Iterator[Row], path: Path) -> int:
    """The byte order mark tells Excel that this is UTF-8, and an apostrophe that a text is no formula."""
    written = 0
    with path.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file:
        table = csv.writer(file)
        table.writerow(Row._fields)
        for row in rows:
            texts = (f"'{text}" if text and looks_like_formula(text) else text for text in row.texts)
            table.writerow((row.run, row.iso_time, f"{row.seconds:.3f}", *texts, data_text(row.data)))
            written += 1
    return written


def _write_json_lines(rows: Iterator[Row], path: Path) -> int:
    written = 0
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="\n") as file:
        for row in rows:
            file.write(data_text(row._asdict() | {"wall_clock": row.iso_time}) + "\n")
            written += 1
    return written


def _write_xlsx(rows: Iterator[Row], path: Path) -> int:
    from stellwerk.journal.workbook import write_workbook

    return write_workbook(rows, path)


def _write_audit(rows: Iterator[Row], path: Path) -> int:
    """Six bytes for each finding of the guard, and nothing else."""
    written = 0
    with path.open("wb") as file:
        for row in rows:
            if row.code.startswith("guard.") and "audit" in row.data:
                if not _AUDIT.fullmatch(audit := str(row.data["audit"])):
                    raise UserError(f"The guard's finding at {row.iso_time} is damaged: it is not six bytes.")
                file.write(bytes.fromhex(audit))
                written += 1
    return written


_WRITERS = {".csv": _write_csv, ".xlsx": _write_xlsx, ".jsonl": _write_json_lines, ".bin": _write_audit}
