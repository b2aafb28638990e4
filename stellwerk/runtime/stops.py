"""Puts the twin's measurement of each stop into the journal, where the operating report finds it."""

from collections.abc import Callable, Iterable
from dataclasses import field

from stellwerk.model import news, traffic_notes
from stellwerk.model.notes import Note
from stellwerk.model.records import Kind, Record, Severity
from stellwerk.model.units import Seconds
from stellwerk.model.value import mutable
from stellwerk.twin import Twin

STOP = "twin.stop"


def stop_error_mm(twin: Twin, train: str, scale: float) -> float | None:
    """On the model. None for a train that the twin does not have."""
    return round(twin.stop_error(train) * 1000 / scale, 1) + 0.0 if train in twin.trains else None


@mutable
class StopGauge:
    """A train that shunts is left out, since it aims at wagons and uncouplers."""

    twin: Twin
    scale: float
    clock: Callable[[], Seconds]
    record: Callable[[Iterable[Record]], None]
    shunting: set[str | None] = field(default_factory=set)

    def read(self, note: Note) -> None:
        if note.code is news.AREA_LOCKED:
            self.shunting.add(note.train)
        elif note.code is news.AREA_RELEASED:
            self.shunting.discard(note.train)
        elif (note.code is news.ARRIVED or note.code is traffic_notes.CALLS) and note.train:
            self._measure(note.train, note.element, note.details["at"])

    def _measure(self, train: str, block: str | None, at: Seconds) -> None:
        error = None if train in self.shunting else stop_error_mm(self.twin, train, self.scale)
        if error is not None:
            message = f"{train} stands {error:+.1f} mm from its stop place in {block}."
            data = {"error_mm": error, "at": at}
            self.record([Record(self.clock(), Kind.NOTE, Severity.DEBUG, STOP, train, block, message, data)])
