"""What a run keeps on disk: the state folder with its lock, and the journal.

Writing happens on other threads. A failure comes back as an event, once for each outage of a disk.
"""

import shutil
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import replace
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
from stellwerk.runtime.replay.camera import Camera

STATE_FILE = "state.yaml"
STALE_FILE = "stale"  # trains moved while the state could not be saved; empty, so a full disk takes it
_SAVE_EVERY: Seconds = 0.5  # while trains move, and during an outage


class FolderInUse(UserError):
    pass


class Storage:
    """With a ``folder`` and no ``journal``, the journal is a new one in the folder.

    ``afresh`` takes only what was learned from the folder, and the rest from the layout.
    """

    def __init__(
        self,
        layout: Layout,
        folder: Path | None,
        journal: Path | None,
        *,
        patient: bool = False,
        afresh: bool = False,
    ) -> None:
        self.start = Started(tuple(layout.trains.values()))
        self.journal: Journal | None = None
        self.camera: Camera | None = None  # the railway sets it up, if there is a journal
        self._layout = layout
        self._file = folder / STATE_FILE if folder else None
        self._failures: deque[tuple[Path, str]] = deque()
        self._reported: set[int] = set()  # the disks whose present outage the box knows of
        self._saved: Started | None = None
        self._saving: Future[None] | None = None
        self._next_save: Seconds = 0.0
        self._outage = False
        with ExitStack() as held:
            if folder:
                held.callback(_lock(made(folder)).release)
                (self._load_learned if afresh else self._load)(folder / STATE_FILE)
                _sweep(folder)
            if path := journal or (folder and new_journal(folder)):
                failed = self._failures.append
                self.journal = Journal(path, layout, lambda why: failed((path, why)), patient=patient)
                held.callback(self.journal.close)
            self._disks = {file: file.parent.stat().st_dev for file in (self._file, path) if file}
            self._saver = held.enter_context(ThreadPoolExecutor(1, "state"))
            self._held = held.pop_all()

    def notice(self, outcome: Outcome) -> None:
        """Whatever the box has news of is saved at the next chance."""
        if outcome.notes and not self._outage:
            self._next_save = 0.0

    def attend(self, now: Seconds, stored: Callable[[], Started]) -> list[Event]:
        """Saves the state if it has changed, and gives the failures since the last call."""
        if self.camera:
            self.camera.attend(now)
        if self._file and now >= self._next_save and (self._saving is None or self._saving.done()):
            self._next_save = now + _SAVE_EVERY
            if (state := stored()) != self._saved or self._outage:
                self._saving = self._saver.submit(self._save, state)
        return self._news(now) if self._failures or self._reported else []

    def flush(self, state: Started) -> None:
        """Waits until all is written or has failed. May be called from any thread."""
        self._saver.submit(self._save, state).result()
        if self.journal and not self.journal.failing:
            self.journal.flush()

    def close(self, state: Started) -> None:
        with self._held:
            self._saver.submit(self._save, state).result()
            if self.camera:
                self.camera.finish()

    def _news(self, now: Seconds) -> list[Event]:
        news: list[Event] = []
        while self._failures:
            file, cause = self._failures.popleft()
            if self._disks[file] not in self._reported:
                self._reported.add(self._disks[file])
                news.append(StorageFailed(str(file), cause, time=now))
        failing = (self._outage and self._file, self.journal and self.journal.failing and self.journal.path)
        self._reported &= {disk for file, disk in self._disks.items() if file in failing}
        return news

    def _load_learned(self, file: Path) -> None:
        if file.exists():
            self.start = replace(self.start, learned=load_state(file, self._layout).learned)

    def _load(self, file: Path) -> None:
        if file.exists():
            self.start = load_state(file, self._layout)
        if file.with_name(STALE_FILE).exists():
            self.start = replace(self.start, in_doubt=tuple(p.train.name for p in self.start.trains))
        if self.start.unplaced:  # the next save would be the end of them
            try:
                shutil.copyfile(file, unused(file.parent, "state", ".yaml"))
            except OSError as error:
                raise UserError(f"{file}: no copy of it can be kept: {error.strerror}.") from error

    def _save(self, state: Started) -> None:
        if self._file is None or (state == self._saved and not self._outage):
            return
        try:
            save_state(self._file, self._layout, state)
        except UserError as error:
            if state.trains != (self._saved or self.start).trains:
                with suppress(OSError):
                    self._file.with_name(STALE_FILE).touch()
            begins, self._outage = not self._outage, True
            if begins:
                self._failures.append((self._file, getattr(error.__cause__, "strerror", None) or str(error)))
        else:
            self._saved, self._outage = state, False
            with suppress(OSError):
                self._file.with_name(STALE_FILE).unlink()


def stored_trains(layout: Layout, folder: Path | None) -> list[str]:
    if folder is None or not (folder / STATE_FILE).exists():
        return []
    return [placed.train.name for placed in load_state(folder / STATE_FILE, layout).trains]


def _sweep(folder: Path) -> None:
    """Removes the scratch files of saves that a crash cut short."""
    with suppress(OSError):
        for scratch in folder.glob(".state.????????.yaml"):
            scratch.unlink()


def _lock(folder: Path) -> FileLock:
    """The system frees it when the process ends, however that happens."""
    lock = FileLock(folder / "lock", timeout=0, thread_local=False)
    try:
        lock.acquire()
    except Timeout:
        raise FolderInUse(
            f"{folder}: another signal box is using this state folder. Close that one first."
        ) from None
    except OSError as error:
        raise UserError(f"{folder}: cannot be used as a state folder: {error.strerror}.") from error
    return lock
