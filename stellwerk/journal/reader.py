"""Reads a journal: a closed one, one that is being written, or one left by a crash."""

import json
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from stellwerk.journal import store
from stellwerk.model.errors import UserError
from stellwerk.model.records import Kind, Record, Severity

PAGE = 1000  # records per query; between queries no lock is held that could stall a writer
_KINDS, _SEVERITIES = {kind.value: kind for kind in Kind}, {level.value: level for level in Severity}


class Run(NamedTuple):
    number: int  # from 1
    started: datetime  # with the UTC offset that was in force
    layout: str
    source: str  # the text of the layout file


class Line(NamedTuple):
    run: Run
    wall_clock: datetime  # the run's start plus the record's time
    record: Record


def runs_in(database: sqlite3.Connection) -> dict[int, Run]:
    rows = database.execute("SELECT id, started, layout, source FROM runs ORDER BY id")
    return {row[0]: Run(row[0], datetime.fromisoformat(row[1]), *row[2:]) for row in rows}


def record_in(row: tuple[Any, ...]) -> Record:
    """From a record's id and its ``COLUMNS``."""
    _, _, time, kind, severity, code, train, element, message, data = row
    details = {} if data is None else json.loads(data)
    return Record(time, _KINDS[kind], _SEVERITIES[severity], code, train, element, message, details)


class Reader:
    """What a journal held when it was opened. Made by ``reading``."""

    def __init__(self, database: sqlite3.Connection, path: Path) -> None:
        self._database = database
        self._path = path
        with explaining(path):
            store.check_format(database, path)
            self.count, self._last = database.execute("SELECT count(*), max(id) FROM records").fetchone()
            self.runs = runs_in(database)

    def __iter__(self) -> Iterator[Line]:
        """In the order of writing, in constant memory."""
        query = f"SELECT id, {store.COLUMNS} FROM records WHERE id > ? AND id <= ? ORDER BY id LIMIT {PAGE}"
        done = 0
        with explaining(self._path):
            while page := self._database.execute(query, (done, self._last)).fetchall():
                for row in page:
                    run, record = self.runs[row[1]], record_in(row)
                    yield Line(run, run.started + timedelta(seconds=record.time), record)
                done = page[-1][0]


@contextmanager
def reading(path: Path) -> Iterator[Reader]:
    """Never changes the journal. Raises UserError for a missing, foreign, damaged or newer file."""
    with ExitStack() as stack:
        with explaining(path):
            database = _connect(path, stack)
        yield Reader(database, path)


@contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    """For queries of one's own. Whatever goes wrong with them becomes a UserError too."""
    with ExitStack() as stack, explaining(path):
        database = _connect(path, stack)
        store.check_format(database, path)
        yield database


def _connect(path: Path, stack: ExitStack) -> sqlite3.Connection:
    if not path.is_file():
        raise UserError(f"{path}: there is no such journal file.")
    path = path.resolve()
    try:
        database = stack.enter_context(closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)))
        database.execute("PRAGMA schema_version")
    except sqlite3.OperationalError as error:
        if not error.sqlite_errorname.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY")):
            raise
        # Recovery from a crash may need to write beside the file, so it is done on a copy.
        copy = Path(stack.enter_context(TemporaryDirectory()), "journal")
        shutil.copyfile(path, copy)
        for ending in ("-wal", "-journal"):
            with suppress(FileNotFoundError):
                shutil.copyfile(f"{path}{ending}", f"{copy}{ending}")
        database = stack.enter_context(closing(sqlite3.connect(copy)))
    return database


@contextmanager
def explaining(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        raise store.explained(path, error, "read") from error
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError) as error:
        raise UserError(f"{path}: the journal is damaged: it holds a value that makes no sense.") from error
