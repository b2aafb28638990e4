"""Feeds a run's events to a new box, and compares its commands with the recorded ones."""

from collections.abc import Iterator
from itertools import islice, zip_longest
from math import isclose
from typing import Any, NamedTuple

from stellwerk.box.signalbox import Outcome, SignalBox
from stellwerk.journal.entries import event_of, record_of
from stellwerk.journal.reader import record_in
from stellwerk.journal.reel import Reel
from stellwerk.journal.store import data_text
from stellwerk.journal.writer import LOST
from stellwerk.model.events import Event
from stellwerk.model.layout import Layout
from stellwerk.model.records import Kind, Record
from stellwerk.model.units import Seconds
from stellwerk.runtime.replay.setup import setups_of

Turn = list[tuple[int, Record]]  # an event and all that follows it up to the next, each with its id

_ROUNDING = 1e-9  # another computer's last digits


class Difference(NamedTuple):
    run: int
    record: int
    time: Seconds
    message: str


def turns_of(reel: Reel) -> Iterator[Turn]:
    turn: Turn = []
    for row in reel.all_rows():
        record = record_in(row)
        if turn and record.kind is Kind.EVENT:
            yield turn
            turn = []
        turn.append((row[0], record))
    if turn:
        yield turn


class Rerun:
    """A run that does not state its setup is tried with the next one whenever the last has failed."""

    def __init__(self, reel: Reel, layout: Layout) -> None:
        self._reel, self._layout = reel, layout
        first, *self._others = setups_of(reel)
        self.box = SignalBox(first.apply(layout))
        self.answer: tuple[Event, Outcome] | None = None  # of the last turn, if it had an event
        self.difference: Difference | None = None
        self._done = 0

    def take(self, turn: Turn) -> Iterator[None]:
        """Pauses often while it starts again. Once there is a ``difference``, no more turns may follow."""
        self.difference = self._compare(self.box, turn)
        while self.difference and self._others:
            box = SignalBox(self._others.pop(0).apply(self._layout))
            for earlier in islice(turns_of(self._reel), self._done + 1):
                if self._compare(box, earlier):
                    break
                yield
            else:
                self.box, self.difference = box, None
        self._done += 1

    def _compare(self, box: SignalBox, turn: Turn) -> Difference | None:
        (number, first), given, self.answer = turn[0], [], None

        def differs(at: int, message: str) -> Difference:
            return Difference(self._reel.run.number, at, first.time, message)

        for at, record in turn:
            if record.code == LOST.name:
                return differs(at, record.message)
        if first.kind is Kind.EVENT:
            try:
                event = event_of(first)
            except (KeyError, ValueError):
                return differs(number, f"This version cannot read the event {_shown(first)}.")
            if event.time != first.time:
                return differs(number, f"The event {_shown(first)} has two different times.")
            try:
                self.answer = event, box.handle(event)
            except Exception as error:  # the guard trusts the devices to name only what the layout has
                return differs(number, f"The core cannot take the event {_shown(first)}: {error!r}.")
            given = [record_of(event.time, command) for command in self.answer[1].commands]
        recorded = [(at, record) for at, record in turn if record.kind is Kind.COMMAND]
        for line, new in zip_longest(recorded, given):
            at, old = line or (number, None)
            if not (
                old and new and old.code == new.code and old.time == new.time and _same(old.data, new.data)
            ):
                found = f"the journal has {_shown(old)}, and the core gives {_shown(new)}"
                return differs(at, f'After "{first.message}" {found}.')
        return None


def _shown(record: Record | None) -> str:
    return f"{record.code} {data_text(record.data)[:300]}" if record else "no further command"


def _same(old: Any, new: Any) -> bool:
    if old == new:
        return True
    if isinstance(old, dict) and isinstance(new, dict):
        return old.keys() == new.keys() and all(_same(old[key], new[key]) for key in old)
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_same, old, new))
    return isinstance(old, float) and isinstance(new, float) and isclose(old, new, rel_tol=_ROUNDING)
