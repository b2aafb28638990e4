"""A run as the replay window sees it: the picture of any moment."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from math import inf

from stellwerk.journal.frames import Frame
from stellwerk.journal.journeys import PastJourney
from stellwerk.journal.reader import explaining
from stellwerk.journal.reel import Reel
from stellwerk.model.units import Seconds
from stellwerk.runtime.displays.state import nothing_known
from stellwerk.runtime.replay.moments import Developer, Moment
from stellwerk.runtime.replay.motion import moved_on
from stellwerk.runtime.replay.rebuild import Rebuild
from stellwerk.runtime.replay.setup import layout_of

_SOON: Seconds = 1.0  # a record shows in a frame within this time, or not at all


class Recording:
    """Each of its methods may raise UserError."""

    def __init__(self, reel: Reel) -> None:
        self.reel, self.layout = reel, layout_of(reel)
        self._developer = Developer(self.layout)
        self._developed: list[tuple[Frame, Moment]] = []  # the last few
        self._rebuild: Rebuild | None = None
        with explaining(reel.path):
            if reel.frames and reel.frames.next_time(-inf) is not None:
                self._frames = reel.frames
            else:
                self._rebuild = Rebuild(reel, self.layout)
                self._frames = self._rebuild.frames

    @property
    def ready(self) -> Seconds:
        """Up to when there are pictures. ``prepare`` brings it to the end."""
        return self._rebuild.reached if self._rebuild else self.reel.end

    @property
    def sketched_from(self) -> Seconds | None:
        """From when the pictures are drawn from the records alone."""
        return self._rebuild.sketched_from if self._rebuild else None

    def prepare(self) -> Iterator[None]:
        """In short steps."""
        if self._rebuild:
            with explaining(self.reel.path):
                yield from self._rebuild.steps()

    def close(self) -> None:
        if self._rebuild:
            self._rebuild.close()

    def moment(self, time: Seconds) -> Moment:
        with explaining(self.reel.path):
            if (last := self._frames.at(time)) is None:
                return Moment(replace(nothing_known(self.layout), time=time), (), {})
            moment = self._develop(*last)
            following = self._frames.after(time)
            later = self._develop(*following).view if following else None
            return replace(moment, view=moved_on(moment.view, later, time, self.layout.track))

    def showing(self, time: Seconds) -> Seconds:
        """The first moment that shows what was recorded at that time."""
        with explaining(self.reel.path):
            taken = self._frames.next_time(time)
        return taken if taken is not None and taken - time < _SOON else time

    def sketched_journey(self, train: str, time: Seconds) -> tuple[Seconds, PastJourney] | None:
        """The last one to depart by then, with its departure. A sketch has no curves of its own."""
        journeys = self._rebuild.journeys.get(train, []) if self._rebuild else []
        if not (found := bisect_right(journeys, (time, inf))):
            return None
        departure, number = journeys[found - 1]
        to = str(self.reel.record(number).data.get("to"))
        return departure, PastJourney(self.reel.path, number, self.reel.run.started, train, to)

    def _develop(self, time: Seconds, frame: Frame) -> Moment:
        moment = next((moment for known, moment in self._developed if known is frame), None)
        moment = moment or self._developer.moment(time, frame)
        self._developed = [*self._developed[-2:], (frame, moment)]
        return moment
