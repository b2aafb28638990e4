"""Whether a journal is as it was written, and the core gives the same commands again."""

from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from stellwerk.journal.reel import Reel, shelf_of
from stellwerk.journal.selection import Progress
from stellwerk.journal.store import checksum
from stellwerk.model.errors import UserError
from stellwerk.model.records import Kind
from stellwerk.runtime.replay.rerun import Difference, Rerun, turns_of
from stellwerk.runtime.replay.setup import layout_of

_REPORT_EVERY = 500  # events


class Verdict(NamedTuple):
    runs: int
    events: int  # in the journal; after a difference, the rest of that run is only counted
    commands: int
    difference: Difference | None  # the first


def check_journal(
    path: Path, run: int | None = None, progress: Progress = lambda done, total: None
) -> Verdict:
    """All runs, or that one. Raises UserError."""
    events = commands = done = 0
    differences: list[Difference] = []
    with shelf_of(path) as shelf:
        numbers, total = list(shelf.runs) if run is None else [run], shelf.count()
        for reel in map(shelf.reel, numbers):
            rerun = Rerun(reel, layout_of(reel))
            for turn in turns_of(reel):
                if not rerun.difference:
                    for _ in rerun.take(turn):
                        pass
                events += turn[0][1].kind is Kind.EVENT
                commands += sum(record.kind is Kind.COMMAND for _, record in turn)
                done += len(turn)
                if events % _REPORT_EVERY == 0:
                    progress(done, total)
            altered = _first_gap(reel) if reel.setup is None else _first_broken_seal(reel)
            differences += filter(None, (rerun.difference, altered))
        if run is None and done != total:
            raise UserError(f"{path}: the journal is damaged: it holds records of a run that it lacks.")
    first = min(differences, key=lambda difference: (difference.run, difference.record), default=None)
    return Verdict(len(numbers), events, commands, first)


def _first_broken_seal(reel: Reel) -> Difference | None:
    """The core may well give the same commands without an event, or for another one."""
    run, time = reel.run.number, 0.0
    for row, seal in zip_longest(reel.all_rows(), reel.seals()):
        if row is None or (seal and seal[0] < row[0]):
            return Difference(run, seal[0], time, "This record has been removed.")
        time = float(row[2])
        if seal is None or seal[0] > row[0]:
            return Difference(run, row[0], time, f"This record, {row[5]}, has been added.")
        if seal[1] != checksum(row[1:]):
            return Difference(run, row[0], time, f"This record, {row[5]}, has been altered.")
    return None


def _first_gap(reel: Reel) -> Difference | None:
    before = 0
    for row in reel.all_rows():
        if reel.has_gap(range(before + 1, row[0])):
            return Difference(reel.run.number, row[0] - 1, float(row[2]), "A record has been removed here.")
        before = row[0]
    return None
