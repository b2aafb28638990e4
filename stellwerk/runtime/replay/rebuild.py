"""Makes the frames of a run that has none, from its start, in a temporary database."""

import sqlite3
from collections.abc import Callable, Iterator

from stellwerk.box.view import View
from stellwerk.box.viewer import Viewer
from stellwerk.journal import store
from stellwerk.journal.frames import Cutter, Frame, Frames
from stellwerk.journal.reel import Reel
from stellwerk.model import news
from stellwerk.model.layout import Layout
from stellwerk.model.records import Record
from stellwerk.model.units import Seconds
from stellwerk.runtime.replay.camera import Camera
from stellwerk.runtime.replay.rerun import Rerun, Turn, turns_of
from stellwerk.runtime.replay.sketch import Sketch
from stellwerk.twin import wire_for_twin


class Rebuild:
    """By the core for as long as it gives the recorded commands, and from there on by a sketch."""

    def __init__(self, reel: Reel, layout: Layout) -> None:
        self.reached: Seconds = 0.0
        self.sketched_from: Seconds | None = None
        # In the sketch: each train's departures, and their records.
        self.journeys: dict[str, list[tuple[Seconds, int]]] = {}
        self._reel, self._layout = reel, layout
        self._database = sqlite3.connect("", isolation_level=None)  # on disk, and gone when it is closed
        for statement in ("PRAGMA journal_mode = OFF", *store.FRAMES_SCHEMA):
            self._database.execute(statement)
        self.frames = Frames(self._database, reel.run.number)
        self._cutter = Cutter()
        self._rerun = Rerun(reel, layout)
        self._sketch: Sketch | None = None
        self._camera = Camera(self, self._view)

    def close(self) -> None:
        self._database.close()

    def add_frame(self, time: Seconds, make: Callable[[], Frame]) -> None:
        store.append_frames(self._database, self._reel.run.number, [self._cutter.cut(time, make())])
        self.reached = time

    def steps(self) -> Iterator[None]:
        """Each is short."""
        for turn in turns_of(self._reel):
            time = turn[0][1].time
            self._camera.attend(time)
            if not self._sketch:
                yield from self._follow(turn)
            if self._sketch:
                for number, record in turn:
                    self._sketch.take(record)
                    self._note_journey(number, record)
                self._camera.changed(time)
            yield
        self._camera.finish()
        self.reached = self._reel.end

    def _follow(self, turn: Turn) -> Iterator[None]:
        yield from self._rerun.take(turn)
        if self._rerun.difference:
            self.sketched_from = turn[0][1].time
            before = Rerun(self._reel, self._layout)  # the other has gone one event astray
            recent, held_since = [], self.sketched_from - self._layout.settings.hold_time
            for earlier in turns_of(self._reel):
                if earlier[0][0] == turn[0][0]:
                    break
                if (event := earlier[0][1]).code == "event.sensors" and event.time >= held_since:
                    recent.append(event)
                yield from before.take(earlier)
                yield
            self._sketch = Sketch(wire_for_twin(self._layout), Viewer(before.box).view(self.sketched_from))
            for event in recent:  # a detector may still be within its hold time
                self._sketch.take(event)
        elif self._rerun.answer:
            self._camera.notice(*self._rerun.answer)

    def _note_journey(self, number: int, record: Record) -> None:
        if record.code == news.DRIVEN.name and record.train and (times := record.data.get("times")):
            self.journeys.setdefault(record.train, []).append((float(times[0]), number))

    def _view(self, now: Seconds) -> View:
        return self._sketch.view(now) if self._sketch else Viewer(self._rerun.box).view(now)
