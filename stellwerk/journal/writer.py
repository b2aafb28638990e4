"""Appends to a journal from a thread of its own, so that the signal box never waits for the disk."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from threading import Condition, Thread
from typing import Any, NamedTuple

from stellwerk.files.atomic import replacing
from stellwerk.journal import store
from stellwerk.journal.entries import record_of
from stellwerk.journal.frames import Cutter, Frame
from stellwerk.model.errors import UserError
from stellwerk.model.layout import Layout
from stellwerk.model.notes import Code
from stellwerk.model.records import Kind, Record
from stellwerk.model.units import Seconds

MAX_BACKLOG = 50_000  # records
LOST = Code("journal.lost", Kind.ALARM, "{count} records are missing here: the journal could not be written.")

_MAX_FRAMES = 100  # that wait; beyond that, each takes the place of the last
_GATHER = 0.05  # s for which records collect before a commit
_RETRY = 0.5  # s between attempts during an outage
_LOCKED = 2.0  # s to wait for another program that holds the file
_FLUSH_LIMIT = 10.0  # s
_CLOSE_LIMIT = 30.0  # s


class _Batch(NamedTuple):
    records: list[Record]
    frames: list[tuple[Seconds, Callable[[], Frame]]]
    setup: Mapping[str, Any] | None


class Journal:
    """One run in a journal file, which is created if need be.

    ``on_error`` gets the cause once per outage, on the writer's thread. Records beyond ``MAX_BACKLOG`` are
    counted and dropped; if ``patient``, as on a virtual clock, ``write`` waits for a working disk instead.
    """

    def __init__(
        self, path: Path, layout: Layout, on_error: Callable[[str], None], *, patient: bool = False
    ) -> None:
        self.path = path
        self._on_error = on_error
        self._patient = patient
        self._database, self._run = _open(path, layout)
        self._cutter = Cutter()
        self._changed = Condition()  # guards all that follows
        self._backlog: list[Record] = []  # a record leaves it only once it is stored
        self._frames: list[tuple[Seconds, Callable[[], Frame]]] = []  # likewise
        self._setup: Mapping[str, Any] | None = None
        self._stored = 0
        self._failures = 0
        self._lost = 0
        self._outage = False
        self._hurry = False
        self._closing = False
        self._thread = Thread(target=self._work, name="journal", daemon=True)
        self._thread.start()

    @property
    def failing(self) -> bool:
        return self._outage

    def write(self, records: Iterable[Record]) -> None:
        """Has no effect after ``close``."""
        with self._changed:
            for record in records:
                if self._patient and len(self._backlog) >= MAX_BACKLOG:
                    self._changed.wait_for(lambda: len(self._backlog) < MAX_BACKLOG or self._outage)
                if self._closing:
                    return
                if len(self._backlog) >= MAX_BACKLOG:
                    self._lost += 1
                    continue
                if not self._backlog:
                    self._changed.notify_all()
                self._backlog.append(record)

    def describe(self, setup: Mapping[str, Any]) -> None:
        """How the box was set up. It is stored with the next records."""
        with self._changed:
            self._setup = setup

    def add_frame(self, time: Seconds, make: Callable[[], Frame]) -> None:
        """``make`` is called on the writer's thread."""
        with self._changed:
            if self._patient and len(self._frames) >= _MAX_FRAMES:
                self._hurry = True
                self._changed.notify_all()
                self._changed.wait_for(lambda: len(self._frames) < _MAX_FRAMES or self._outage)
            if not (self._frames or self._backlog):
                self._changed.notify_all()
            self._frames[_MAX_FRAMES:] = [(time, make)]

    def flush(self) -> bool:
        """Waits until all that was written is stored. False if the disk fails or takes over 10 s."""
        with self._changed:
            goal, failures = self._stored + len(self._backlog) + bool(self._lost), self._failures
            self._hurry = bool(self._backlog)
            self._changed.notify_all()
            self._changed.wait_for(
                lambda: self._stored >= goal or self._failures > failures + 1 or not self._thread.is_alive(),
                _FLUSH_LIMIT,
            )
            return self._stored >= goal

    def close(self) -> None:
        """Stores the rest, if the disk allows, and leaves one self-contained file."""
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        self._thread.join(_CLOSE_LIMIT)

    def _work(self) -> None:
        with closing(self._database):
            while batch := self._next_batch():
                last_chance = self._closing
                frames = list(self._frame_rows(batch))
                try:
                    store.append(self._database, self._run, batch.records, frames, batch.setup)
                except sqlite3.Error as error:
                    self._cutter = Cutter()
                    self._failed(str(error))
                    if last_chance:
                        break
                else:
                    self._succeeded(batch)
            with suppress(sqlite3.Error):  # a reader or a full disk keeps the log; the next opening uses it
                self._database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
                self._database.execute("PRAGMA journal_mode = DELETE")

    def _frame_rows(self, batch: _Batch) -> Iterator[store.FrameRow]:
        """A frame that cannot be made is left out, since the records matter more."""
        for time, make in batch.frames:
            try:
                yield self._cutter.cut(time, make())
            except Exception:
                self._cutter = Cutter()

    def _next_batch(self) -> _Batch | None:
        """None only when the journal is closing."""
        with self._changed:
            self._changed.wait_for(lambda: self._backlog or self._frames or self._closing)
            self._changed.wait_for(lambda: self._hurry or self._closing, _RETRY if self._outage else _GATHER)
            self._hurry = False
            records, frames = self._backlog[: _cut(self._backlog)], self._frames[:_MAX_FRAMES]
            return _Batch(records, frames, self._setup) if records or frames else None

    def _succeeded(self, batch: _Batch) -> None:
        count = len(batch.records)
        with self._changed:
            del self._frames[: len(batch.frames)]
            if self._setup is batch.setup:
                self._setup = None
            if self._lost:  # the backlog has been full since the first loss, so the gap is at its end
                self._backlog.append(record_of(self._backlog[-1].time, LOST(count=self._lost)))
                self._lost = 0
            del self._backlog[:count]
            self._stored += count
            if count >= store.MAX_BATCH and self._backlog:
                self._hurry = True
            else:
                self._outage = False
            self._changed.notify_all()

    def _failed(self, cause: str) -> None:
        with self._changed:
            begins, self._outage = not self._outage, True
            self._failures += 1
            self._changed.notify_all()
        if begins:
            self._on_error(cause)


def _cut(backlog: list[Record]) -> int:
    """Where a batch ends: never between an event and its commands, so that a kill leaves whole answers."""
    cut = store.MAX_BATCH
    for place in range(cut, len(backlog)):
        if backlog[place].kind is Kind.EVENT:
            break
        if backlog[place].kind is Kind.COMMAND:
            cut = place + 1
    return cut


def _open(path: Path, layout: Layout) -> tuple[sqlite3.Connection, int]:
    try:
        run = None if path.exists() else _create(path, layout)
        if not path.is_file():
            raise UserError(f"{path}: is not a file, so it cannot hold a journal.")
        with ExitStack() as on_failure:
            database = sqlite3.connect(
                path.absolute(), _LOCKED, isolation_level=None, check_same_thread=False, cached_statements=8
            )
            on_failure.callback(database.close)
            run = run or store.begin_run(database, path, layout)
            database.execute("PRAGMA journal_mode = WAL")
            database.execute("PRAGMA synchronous = NORMAL")
            on_failure.pop_all()
    except (sqlite3.Error, OSError) as error:
        raise store.explained(path, error, "written") from error
    return database, run


def _create(path: Path, layout: Layout) -> int:
    """Apart, so that a kill leaves a whole journal or none, and the disk is waited for only once."""
    with replacing(path) as scratch, closing(sqlite3.connect(scratch, isolation_level=None)) as new:
        new.execute("PRAGMA synchronous = OFF")
        run = store.begin_run(new, scratch, layout)
        new.execute("PRAGMA journal_mode = WAL")
    return run
