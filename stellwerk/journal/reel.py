"""One run of a journal, read in any order without reading all of it."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from stellwerk.journal import store
from stellwerk.journal.frames import Frames
from stellwerk.journal.reader import PAGE, Run, explaining, opened, record_in, runs_in
from stellwerk.model.errors import UserError
from stellwerk.model.records import Record, Severity
from stellwerk.model.units import Seconds

Row = tuple[Any, ...]  # a record's id and its ``COLUMNS``

_SEVERITIES = list(Severity)
_LONGEST: Seconds = 1e9


class Shelf:
    """The runs of a journal, as far as they were written when it was opened. Made by ``shelf_of``."""

    def __init__(self, database: sqlite3.Connection, path: Path) -> None:
        self.database, self.path = database, path
        self.last: int = database.execute("SELECT coalesce(max(id), 0) FROM records").fetchone()[0]
        self.runs = runs_in(database)
        self._tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}

    def reel(self, number: int) -> "Reel":
        """Raises UserError."""
        if number not in self.runs:
            raise UserError(f"{self.path}: has no run {number}. It holds {len(self.runs)}.")
        with explaining(self.path):
            return Reel(self, self.runs[number], self._setup(number))

    def latest(self) -> "Reel":
        """The run that has the last record. Raises UserError."""
        with explaining(self.path):
            row = self.database.execute("SELECT run FROM records WHERE id = ?", (self.last,)).fetchone()
        if row is None:
            raise UserError(f"{self.path}: holds no record, so there is nothing to replay.")
        return self.reel(row[0])

    def count(self) -> int:
        return int(
            self.database.execute("SELECT count(*) FROM records WHERE id <= ?", (self.last,)).fetchone()[0]
        )

    def _setup(self, run: int) -> dict[str, Any] | None:
        """Of a newer format nothing is used: the records alone will do, as for a run that has none."""
        if not self._tables.issuperset(("setups", "seals", "frames")):
            return None
        query = "SELECT data FROM setups WHERE run = ? AND format <= ?"
        row = self.database.execute(query, (run, store.REPLAY_FORMAT)).fetchone()
        return dict(json.loads(row[0])) if row else None


@contextmanager
def shelf_of(path: Path) -> Iterator[Shelf]:
    """Never changes the journal. Raises UserError for a missing, foreign, damaged or newer file."""
    with opened(path) as database:
        yield Shelf(database, path)


class Reel:
    """``setup`` and ``frames`` are None for a run that was written without them, and so without seals."""

    def __init__(self, shelf: Shelf, run: Run, setup: dict[str, Any] | None) -> None:
        self.run, self.setup, self.path = run, setup, shelf.path
        self._database, self._newest = shelf.database, shelf.last
        self.frames = None if setup is None else Frames(shelf.database, run.number)
        query = "SELECT id FROM records WHERE run = ? AND id <= ? ORDER BY id {} LIMIT 1"
        first, last = (
            self._database.execute(query.format(way), (run.number, shelf.last)).fetchone()
            for way in ("ASC", "DESC")
        )
        self.ids = range(first[0], last[0] + 1) if first else range(0)  # another run's may lie between
        self.end: Seconds = max((float(row[2]) for row in self.rows(self.ids[-20:])), default=0.0)
        if not 0 <= self.end < _LONGEST:
            raise OverflowError(self.end)

    def pages(self, size: int = PAGE) -> Iterator[range]:
        """Of ids."""
        query = "SELECT min(id) FROM records WHERE id >= ?"
        start = self.ids.start
        while start is not None and start < self.ids.stop:
            page = range(start, min(start + size, self.ids.stop))
            yield page
            start = self._database.execute(query, (page.stop,)).fetchone()[0]

    def rows(self, ids: range) -> list[Row]:
        return self._select(f"SELECT id, {store.COLUMNS}", ids)

    def all_rows(self) -> Iterator[Row]:
        return (row for page in self.pages() for row in self.rows(page))

    def headlines(self, ids: range, least: Severity) -> list[tuple[int, Record]]:
        """Those of at least that severity, each with its id. To be quick, only a refusal has its data."""
        wanted = ", ".join(f"'{name}'" for name in _SEVERITIES[_SEVERITIES.index(least) :])
        columns = f"SELECT id, {store.COLUMNS.removesuffix('data')} iif(kind = 'refusal', data, NULL)"
        indexed = "" if least is Severity.DEBUG else "AND severity != 'debug'"  # in the words of the index
        rows = self._select(columns, ids, f"AND severity IN ({wanted}) {indexed}")
        return [(row[0], record_in(row)) for row in rows]

    def record(self, number: int) -> Record:
        """Raises UserError."""
        with explaining(self.path):
            (row,) = self.rows(range(number, number + 1))
            return record_in(row)

    def has_gap(self, ids: range) -> bool:
        """Whether any of these ids is in no run. The writer leaves none out."""
        query = "SELECT count(*) FROM records WHERE id >= ? AND id < ?"
        return bool(ids) and self._database.execute(query, (ids.start, ids.stop)).fetchone()[0] < len(ids)

    def seals(self) -> Iterator[tuple[int, bytes]]:
        """The id and the checksum of each record, as it was written."""
        query = "SELECT id, first, sums FROM seals WHERE run = ? AND id > ? ORDER BY id LIMIT 100"
        done = 0
        while page := self._database.execute(query, (self.run.number, done)).fetchall():
            for _, first, sums in page:
                if first > self._newest and not self.has_gap(range(first, first + 1)):
                    return  # written since the journal was opened
                for number, start in enumerate(range(0, len(sums), store.SUM_SIZE), first):
                    yield number, sums[start : start + store.SUM_SIZE]
            done = page[-1][0]

    def _select(self, columns: str, ids: range, condition: str = "") -> list[Row]:
        query = columns + f" FROM records WHERE id >= ? AND id < ? AND run = ? {condition} ORDER BY id"
        return self._database.execute(query, (ids.start, ids.stop, self.run.number)).fetchall()
