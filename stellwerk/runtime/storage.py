"""What a run keeps on disk: the state folder with its lock, and the journal.

Writing happens on other threads. A failure comes back as an event, once for each outage.
"""

import shutil
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

from filelock import FileLock, Timeout

from stellwerk.box.signalbox import Outcome
from stellwerk.files.state import load_state, save_state
from stellwerk.journal.writer import Journal
from stellwerk.model.errors import UserError
from stellwerk.model.events import Event, Started, StorageFailed
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds
from stellwerk.runtime.folders import made, new_journal, unused

STATE_FILE = "state.yaml"
_SAVE_EVERY: Seconds = 0.5  # while trains move, and during an outage


class Storage:
    """With a ``folder`` and no ``journal``, the journal is a new one in the folder."""

    def __init__(
        self, layout: Layout, folder: Path | None, journal: Path | None, *, patient: bool = False
    ) -> None:
        self.start = Started(tuple(layout.trains.values()))
        self.journal: Journal | None = None
        self._layout = layout
        self._file = folder / STATE_FILE if folder else None
        self._failures: deque[tuple[str, str]] = deque()
        self._saved: Started | None = None
        self._saving: Future[None] | None = None
        self._next_save: Seconds = 0.0
        self._outage = False
        with ExitStack() as held:
            if folder:
                held.callback(_lock(made(folder)).release)
                self._load(folder / STATE_FILE)
            if path := journal or (folder and new_journal(folder)):
                failed = self._failures.append
                self.journal = Journal(path, layout, lambda why: failed((str(path), why)), patient=patient)
                held.callback(self.journal.close)
            self._saver = held.enter_context(ThreadPoolExecutor(1, "state"))
            self._held = held.pop_all()

    def notice(self, outcome: Outcome) -> None:
        """Whatever the box has news of is saved at the next chance."""
        if outcome.notes and not self._outage:
            self._next_save = 0.0

    def attend(self, now: Seconds, stored: Callable[[], Started]) -> list[Event]:
        """Saves the state if it has changed, and gives the failures since the last call."""
        if self._file and now >= self._next_save and (self._saving is None or self._saving.done()):
            self._next_save = now + _SAVE_EVERY
            if (state := stored()) != self._saved:
                self._saving = self._saver.submit(self._save, state)
        failures = [self._failures.popleft() for _ in range(len(self._failures))]
        return [StorageFailed(file, cause, time=now) for file, cause in failures]

    def close(self, state: Started) -> None:
        with self._held:
            self._saver.submit(self._save, state).result()

    def _load(self, file: Path) -> None:
        if file.exists():
            self.start = load_state(file, self._layout)
        if self.start.unplaced:  # the next save would be the end of them
            try:
                shutil.copyfile(file, unused(file.parent, "state", ".yaml"))
            except OSError as error:
                raise UserError(f"{file}: no copy of it can be kept: {error.strerror}.") from error

    def _save(self, state: Started) -> None:
        if self._file is None or state == self._saved:
            return
        try:
            save_state(self._file, self._layout, state)
        except UserError as error:
            if not self._outage:
                cause = getattr(error.__cause__, "strerror", None) or str(error)
                self._failures.append((str(self._file), cause))
            self._outage = True
        else:
            self._saved, self._outage = state, False


def stored_trains(layout: Layout, folder: Path | None) -> list[str]:
    if folder is None or not (folder / STATE_FILE).exists():
        return []
    return [placed.train.name for placed in load_state(folder / STATE_FILE, layout).trains]


def _lock(folder: Path) -> FileLock:
    """The system frees it when the process ends, however that happens."""
    lock = FileLock(folder / "lock", timeout=0, thread_local=False)
    try:
        lock.acquire()
    except Timeout:
        raise UserError(
            f"{folder}: another signal box is using this state folder. Close that one first."
        ) from None
    except OSError as error:
        raise UserError(f"{folder}: cannot be used as a state folder: {error.strerror}.") from error
    return lock
