"""Decides when the journal gets a frame. Only the view is made on the loop; the writer does the rest."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf
from typing import Protocol

from stellwerk.box.signalbox import Outcome
from stellwerk.box.view import View
from stellwerk.journal.frames import Frame
from stellwerk.model.commands import Drive
from stellwerk.model.events import Event, StopConfirmed, Tick
from stellwerk.model.units import Seconds

_LEAST_GAP: Seconds = 0.05
_GAP_PER_TRAIN: Seconds = 0.015  # a view costs in step with the trains, so its share of the time is fixed
_LONGEST_GAP: Seconds = 5.0  # while there are only speed steps, which the next frame's traces hold


class Film(Protocol):
    def add_frame(self, time: Seconds, make: Callable[[], Frame]) -> None: ...


class Camera:
    """``watched`` is for a view that changes without any event."""

    def __init__(
        self, film: Film, view_at: Callable[[Seconds], View], watched: Callable[[], View] | None = None
    ) -> None:
        self._film, self._view_at, self._watched = film, view_at, watched
        self._latest: Seconds = 0.0  # the time of the last event
        self._news = self._steps = False  # since the last frame
        self._taken: Seconds = -inf
        self._gap = _LEAST_GAP
        self._seen: View | None = None

    def notice(self, event: Event, outcome: Outcome) -> None:
        self.changed(event.time, self._news or not _only_steps(event, outcome))

    def changed(self, time: Seconds, news: bool = True) -> None:
        self._latest, self._news, self._steps = max(self._latest, time), news, True

    def attend(self, now: Seconds) -> None:
        """Between two events, and never while a command waits to go out."""
        if self._watched:
            self._watch(self._watched())
        elif (
            self._steps
            and now > self._latest
            and now - self._taken >= (self._gap if self._news else _LONGEST_GAP)
        ):
            self.finish()

    def finish(self) -> None:
        """Takes the frame that is owed."""
        if self._steps and not self._watched:
            self._news = self._steps = False
            self._taken = self._latest
            # A core that has failed may have no view, and must still stop its trains.
            with suppress(Exception):
                self._keep(self._view_at(self._latest))

    def _watch(self, view: View) -> None:
        timeless = replace(view, time=0.0, traffic=replace(view.traffic, clock=0.0))
        if timeless != self._seen:
            self._seen = timeless
            self._keep(view)

    def _keep(self, view: View) -> None:
        self._gap = max(_LEAST_GAP, _GAP_PER_TRAIN * len(view.trains))
        self._film.add_frame(view.time, partial(_frame, view))


def _only_steps(event: Event, outcome: Outcome) -> bool:
    """A timer that sends nothing may have found a detector free."""
    if outcome.notes or not all(type(command) is Drive for command in outcome.commands):
        return False
    return type(event) is StopConfirmed or (type(event) is Tick and bool(outcome.commands))


def _frame(view: View) -> Frame:
    """On the writer's thread, which also keeps the import away from the desk's start."""
    from stellwerk.runtime.replay.moments import frame_of

    return frame_of(view)
