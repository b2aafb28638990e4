"""Where each train has been and what it has blocked, by the lab clock. The train graph is drawn from it."""

from bisect import bisect_left
from operator import attrgetter
from typing import NamedTuple

from stellwerk.box.view import Lock, TrainView, View
from stellwerk.desk.traffic.columns import Columns
from stellwerk.model.track import Passage
from stellwerk.model.units import Metres, MetresPerSecond, Seconds

KEPT: Seconds = 3 * 3600
_EVERY: Seconds = 2.0  # while a train changes its speed
_STEADY_EVERY: Seconds = 6.0  # short of half a lap on any ring
_STEADY = 0.03  # of the speed
_TIDY_EVERY: Seconds = 60.0
_SLACK: Seconds = 0.01
_TIME, _END = attrgetter("time"), attrgetter("end")


class Sample(NamedTuple):
    """The middle of the train, which a reversal does not move."""

    time: Seconds
    passage: Passage
    offset: Metres


class Blocking(NamedTuple):
    train: str
    passage: Passage
    start: Seconds
    end: Seconds


def _middle(time: Seconds, train: TrainView) -> Sample:
    left = sum(span.end - span.start for span in train.spans) / 2
    for span in train.spans:
        if left <= span.end - span.start:
            break
        left -= span.end - span.start
    return Sample(time, span.passage, span.start + left)


class History:
    """An element's blocking time runs from the locking of the route to its release behind the train."""

    def __init__(self) -> None:
        self.traces: dict[str, Columns[Sample]] = {}
        self.ended = Columns(Blocking)  # in the order of their ends
        self._open: dict[tuple[str, str], tuple[Passage, Seconds]] = {}
        self._sampled_at: dict[str, MetresPerSecond] = {}
        self._last: View | None = None
        self._tidied: Seconds = 0.0

    def note(self, view: View) -> None:
        last, self._last, now = self._last, view, view.traffic.clock
        if last and not -_SLACK <= now - last.traffic.clock <= view.time - last.time + _SLACK:
            self.traces, self.ended, self._open, last = {}, Columns(Blocking), {}, None  # the clock was set
        for name, train in view.trains.items():
            if train.train.loco:
                self._follow(name, train, now, last.trains.get(name) if last else None)
        self._note_blocking(view, now)
        if abs(now - self._tidied) > _TIDY_EVERY:
            self._tidied = now
            self._forget(now - KEPT, view)

    def trace(self, name: str, start: Seconds, end: Seconds, now: Seconds) -> list[Sample]:
        """With one more sample at either end, and up to the present."""
        samples = self.traces[name]
        first, last = bisect_left(samples, start, key=_TIME), bisect_left(samples, end, key=_TIME)
        train = self._last.trains.get(name) if self._last else None
        present = [_middle(now, train)] if train and last >= len(samples) else []
        return samples[max(0, first - 1) : last + 1] + present

    def blockings(self, start: Seconds, end: Seconds, now: Seconds) -> list[Blocking]:
        found = [Blocking(train, way, since, now) for (train, _), (way, since) in self._open.items()]
        found += reversed(self.ended[bisect_left(self.ended, start, key=_END) :])
        return [blocking for blocking in found if blocking.start < end]

    def _follow(self, name: str, train: TrainView, now: Seconds, before: TrainView | None) -> None:
        if (samples := self.traces.get(name)) is None:
            samples = self.traces[name] = Columns(Sample)
        if before is None or not samples:
            samples.append(_middle(now, train))
        elif not before.speed:
            if train.speed or train.spans != before.spans:
                samples.append(_middle(now, before))
                samples.append(_middle(now, train))
        else:
            steady = abs(train.speed - self._sampled_at.get(name, 0.0)) < _STEADY * abs(train.speed)
            if not train.speed or now - samples[-1].time >= (_STEADY_EVERY if steady else _EVERY):
                samples.append(_middle(now, train))
                self._sampled_at[name] = train.speed

    def _note_blocking(self, view: View, now: Seconds) -> None:
        held = {
            (state.holder, name): state.passage
            for name, state in view.elements.items()
            if state.lock is Lock.ROUTE and state.holder and state.passage
        }
        for name, train in view.trains.items():
            held.update(((name, span.passage.element), span.passage) for span in train.spans)
        for key in self._open.keys() - held.keys():
            self.ended.append(Blocking(key[0], *self._open.pop(key), now))
        for key in held.keys() - self._open.keys():
            self._open[key] = held[key], now

    def _forget(self, before: Seconds, view: View) -> None:
        self.ended.drop_first(bisect_left(self.ended, before, key=_END))
        for name, samples in list(self.traces.items()):
            samples.drop_first(max(0, bisect_left(samples, before, key=_TIME) - 1))
            if name not in view.trains and samples[-1].time < before:
                del self.traces[name]
                self._sampled_at.pop(name, None)
