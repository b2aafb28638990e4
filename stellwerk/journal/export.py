"""Exports a journal in the format that the target's ending names."""

import csv
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from stellwerk.files.atomic import replacing
from stellwerk.journal.reader import reading
from stellwerk.journal.selection import EVERYTHING, Progress, Selection, selected
from stellwerk.journal.store import data_text
from stellwerk.journal.table import Row, heads, looks_like_formula, row_of
from stellwerk.language import language, numeral
from stellwerk.model.errors import UserError

_Writer = TypeVar("_Writer")
_AUDIT = re.compile(r"[0-9a-fA-F]{12}")


def export_journal(
    journal: Path, target: Path, selection: Selection = EVERYTHING, *, progress: Progress | None = None
) -> int:
    """In the language in force. Gives the number of records. After any failure ``target`` is as it was."""
    write = writer_for(target, journal, _WRITERS)
    with reading(journal) as reader, replacing(target) as scratch:
        written = write(map(row_of, selected(reader, journal, selection, progress)), scratch)
        if progress:
            progress(reader.count, reader.count)
    return written


def writer_for(target: Path, journal: Path, writers: Mapping[str, _Writer]) -> _Writer:
    """By the ending. Raises UserError for an unknown one, and if the journal would be overwritten."""
    write = writers.get(target.suffix.lower())
    if write is None:
        raise UserError(f"{target}: the ending must be one of {', '.join(writers)}.")
    with suppress(OSError):
        if target.samefile(journal):
            raise UserError(f"{target}: is the journal itself. Export it under another name.")
    return write


def _write_csv(rows: Iterator[Row], path: Path) -> int:
    """The byte order mark tells Excel that this is UTF-8, and an apostrophe that a text is no formula.

    The German date has no fraction of a second, because Excel would then show only its minutes.
    """
    written, german = 0, language() == "de"
    with path.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file:
        table = csv.writer(file, delimiter=";" if german else ",")
        table.writerow(heads())
        for row in rows:
            texts = (f"'{text}" if text and looks_like_formula(text) else text for text in row.texts)
            time = f"{row.wall_clock:%d.%m.%Y %H:%M:%S}" if german else row.iso_time
            table.writerow((row.run, time, numeral(row.seconds, ".3f"), *texts, data_text(row.data)))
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
