"""The stored format. A change to it raises ``FORMAT``, and every later release still opens the old ones.

What a replay needs lies in tables of its own, which other readers skip and earlier journals lack. Their
format is ``REPLAY_FORMAT``, which each run states in its row of ``setups``.
"""

import json
import sqlite3
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any
from zlib import crc32

from stellwerk.model.errors import UserError
from stellwerk.model.layout import Layout
from stellwerk.model.records import Record

FORMAT = 1
REPLAY_FORMAT = 1
APPLICATION_ID = int.from_bytes(b"StwJ")
MAX_BATCH = 2000  # records in one statement, which may hold 32,766 values

_SCHEMA = (
    "CREATE TABLE runs (id INTEGER PRIMARY KEY, started TEXT NOT NULL, layout TEXT NOT NULL,"
    " source TEXT NOT NULL)",
    "CREATE TABLE records (id INTEGER PRIMARY KEY, run INTEGER NOT NULL REFERENCES runs,"
    " time REAL NOT NULL, kind TEXT NOT NULL, severity TEXT NOT NULL, code TEXT NOT NULL,"
    " train TEXT, element TEXT, message TEXT NOT NULL, data TEXT NOT NULL)",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT}",
)
FRAMES_SCHEMA = (
    "CREATE TABLE IF NOT EXISTS frames (id INTEGER PRIMARY KEY, run INTEGER NOT NULL, time REAL NOT NULL,"
    " depth INTEGER NOT NULL, data TEXT NOT NULL)",
    "CREATE INDEX IF NOT EXISTS frames_by_time ON frames (run, time)",
)
_REPLAY_SCHEMA = (
    "CREATE TABLE IF NOT EXISTS setups (run INTEGER PRIMARY KEY, format INTEGER NOT NULL,"
    " data TEXT NOT NULL)",
    "CREATE TABLE IF NOT EXISTS seals (id INTEGER PRIMARY KEY, run INTEGER NOT NULL,"
    " first INTEGER NOT NULL, sums BLOB NOT NULL)",
    *FRAMES_SCHEMA,
    "CREATE INDEX IF NOT EXISTS headlines ON records (run, id, severity) WHERE severity != 'debug'",
)
SUM_SIZE = 4  # bytes
FrameRow = tuple[float, int, str]  # time, depth, data
COLUMNS = "run, time, kind, severity, code, train, element, message, data"

data_text = json.JSONEncoder(ensure_ascii=False, default=str).encode


def check_format(database: sqlite3.Connection, path: Path) -> None:
    if database.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise _not_a_journal(path)
    if (found := database.execute("PRAGMA user_version").fetchone()[0]) > FORMAT:
        raise UserError(
            f"{path}: was written by a newer Stellwerk, in journal format {found};"
            f" this version knows format {FORMAT}."
        )


def explained(path: Path, error: sqlite3.Error | OSError, verb: str) -> UserError:
    """Why the journal cannot be "read" or "written"."""
    name = getattr(error, "sqlite_errorname", "")
    if name == "SQLITE_NOTADB":
        return _not_a_journal(path)
    if name.startswith("SQLITE_CORRUPT") or name == "SQLITE_ERROR":
        return UserError(f"{path}: the journal is damaged: {error}.")
    return UserError(f"{path}: cannot be {verb}: {getattr(error, 'strerror', None) or error}.")


def create(database: sqlite3.Connection) -> None:
    for statement in _SCHEMA:
        database.execute(statement)


def begin_run(database: sqlite3.Connection, path: Path, layout: Layout) -> int:
    """Adds a run that starts now, and gives its number. Only an empty file is made into a journal."""
    database.execute("BEGIN IMMEDIATE")
    if path.stat().st_size == 0:
        create(database)
    check_format(database, path)
    for statement in _REPLAY_SCHEMA:
        database.execute(statement)
    started = datetime.now().astimezone().isoformat(timespec="milliseconds")
    run = database.execute(
        "INSERT INTO runs (started, layout, source) VALUES (?, ?, ?)",
        (started, _storable(layout.name), _storable(layout.source)),
    ).lastrowid
    database.execute("COMMIT")
    assert run is not None
    return run


def append(
    database: sqlite3.Connection,
    run: int,
    records: Sequence[Record],
    frames: Sequence[FrameRow],
    setup: Mapping[str, Any] | None,
) -> None:
    """Stores all of it, or nothing.

    In few statements, because sqlite3 gives up the interpreter lock for each one, and getting it back from
    a busy thread takes 5 ms.
    """
    rows = [
        (run, time + 0.0, *map(_storable, texts), _storable(data_text(data)))
        for time, *texts, data in records
    ]
    sums = b"".join(map(checksum, rows))
    database.execute("BEGIN IMMEDIATE")
    with database:
        if setup is not None:
            database.execute(
                "INSERT OR REPLACE INTO setups VALUES (?, ?, ?)", (run, REPLAY_FORMAT, data_text(setup))
            )
        if rows:
            first = _insert(database, f"INSERT INTO records ({COLUMNS})", rows) - len(rows) + 1
            _insert(database, "INSERT INTO seals (run, first, sums)", [(run, first, sums)])
        append_frames(database, run, frames)


def append_frames(database: sqlite3.Connection, run: int, frames: Sequence[FrameRow]) -> None:
    _insert(database, "INSERT INTO frames (run, time, depth, data)", [(run, *frame) for frame in frames])


def checksum(row: Sequence[object]) -> bytes:
    """Of a record's ``COLUMNS`` as they are stored."""
    return crc32("\x1f".join(map(str, row)).encode()).to_bytes(SUM_SIZE)


def _insert(database: sqlite3.Connection, statement: str, rows: Sequence[Sequence[object]]) -> int:
    """Gives the id of the last row."""
    last = None
    for start in range(0, len(rows), MAX_BATCH):
        part = rows[start : start + MAX_BATCH]
        marks = ",".join([f"({','.join('?' * len(part[0]))})"] * len(part))
        values = [value for row in part for value in row]
        last = database.execute(f"{statement} VALUES {marks}", values).lastrowid
    return last or 0


def _storable(text: object) -> str | None:
    """A file name that is not UTF-8 arrives with lone surrogates, which SQLite refuses."""
    if text is None:
        return None
    text = str(text)
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def _not_a_journal(path: Path) -> UserError:
    return UserError(f"{path}: is not a Stellwerk journal.")
