"""The speed curve of one train's journey, driven as far as the moment that is shown."""

from __future__ import annotations

from bisect import bisect_right
from contextlib import suppress
from functools import lru_cache
from time import monotonic
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from stellwerk.box.view import View
from stellwerk.desk.plot.figure import Figure, Run, Subject
from stellwerk.desk.plot.subjects import past_subject, present_subject
from stellwerk.desk.plot.wording import caption
from stellwerk.desk.widgets import Line, column
from stellwerk.language import tr
from stellwerk.model.errors import UserError
from stellwerk.model.units import Seconds
from stellwerk.runtime.replay.recording import Recording

if TYPE_CHECKING:
    from stellwerk.desk.plot.canvas import CurvePlot

_REDRAW: Seconds = 0.1  # a plot is redrawn whole, so it follows more slowly than the panel


class PastPlot(QWidget):
    def __init__(self, recording: Recording) -> None:
        super().__init__()
        self.plot: CurvePlot | None = None
        self.caption = Line()
        self._recording = recording
        self._wanted: tuple[View, str] | None = None
        self._past_subject = lru_cache(maxsize=1)(past_subject)
        self._room = QWidget()
        column(self, self.caption, self._room, grow=self._room)
        self._soon = QTimer(self, singleShot=True)
        self._drawn = monotonic()
        self._soon.timeout.connect(self._draw)

    def show_train(self, view: View, name: str) -> None:
        self._wanted = view, name
        if not self._soon.isActive():
            self._soon.start(max(0, round((self._drawn + _REDRAW - monotonic()) * 1000)))

    def stop(self) -> None:
        self._soon.stop()

    def _draw(self) -> None:
        assert self._wanted
        if self.plot is None:
            from stellwerk.desk.plot.canvas import CurvePlot  # slow, so the window opens without it

            self.plot = CurvePlot()
            column(self._room, self.plot, margin=0)
        view, name = self._wanted
        subject = self._subject(view, name)
        idle = tr("{train} has made no journey yet.", train=name) if name in view.trains else ""
        self.caption.say_in_place(caption(subject) if subject else idle or tr("Choose a train."))
        self.plot.display(subject and Figure(subject.curve), subject and subject.run)
        self._drawn = monotonic()

    def _subject(self, view: View, name: str) -> Subject | None:
        if name in view.trains and (journey := view.trains[name].journey):
            return present_subject(name, journey, view.time)
        with suppress(UserError):
            if sketched := self._recording.sketched_journey(name, view.time):
                departure, past = sketched
                _, curve, run = self._past_subject(past)
                title = tr("{train} to {place}", train=name, place=past.to)
                return Subject(title, curve, run and _until(run, view.time - departure))
        return None


def _until(run: Run, time: Seconds) -> Run:
    if time >= run.time:
        return run
    done = max(1, bisect_right(run.times, time))
    distance, speed = run.trace[done - 1]
    return Run(
        run.trace[:done], run.times[:done], distance + speed * (time - run.times[done - 1]), time, False
    )
