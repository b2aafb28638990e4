"""Moves the trains on from a frame, by the speed steps that the next frame has in its traces."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from stellwerk.box.view import TrainView, View
from stellwerk.driving.course import spans_between
from stellwerk.model.stock import Span
from stellwerk.model.track import Lie, Passage, Track
from stellwerk.model.units import Metres, Seconds

_MOST_PASSAGES = 50  # between two frames


def moved_on(view: View, later: View | None, time: Seconds, track: Track) -> View:
    coming = later.trains if later else {}
    trains = {name: _train(view, train, coming.get(name), time, track) for name, train in view.trains.items()}
    clock = view.traffic.clock + (0.0 if view.traffic.paused else time - view.time)
    return replace(view, time=time, trains=trains, traffic=replace(view.traffic, clock=clock))


def _train(view: View, train: TrainView, later: TrainView | None, time: Seconds, track: Track) -> TrainView:
    journey, steps = train.journey, [(view.time, train.speed)]
    if (
        journey
        and not journey.finished
        and later
        and later.journey
        and later.journey.number == journey.number
    ):
        trace, times = later.journey.trace, later.journey.times
        known, due = bisect_right(times, view.time), bisect_right(times, time)
        steps += ((times[n], trace[n][1]) for n in range(known, due))
        journey = replace(journey, trace=trace[:due], times=times[:due])
    run = sum((until - since) * speed for (since, speed), (until, _) in pairwise([*steps, (time, 0.0)]))
    if journey and not journey.finished:
        journey = replace(journey, distance=journey.distance + run)
    if run <= 0:
        return replace(train, speed=steps[-1][1], journey=journey)
    ahead = onward(train.spans[-1].passage, track, view.lies)
    spans = _pushed(train.spans, run, ahead, later.spans[-1] if later else None) or train.spans
    return replace(train, spans=spans, block=block_under(spans, track), speed=steps[-1][1], journey=journey)


def block_under(spans: tuple[Span, ...], track: Track) -> str:
    names = [span.passage.element for span in reversed(spans)]
    return next((name for name in names if name in track.blocks), names[0])


def _pushed(
    spans: tuple[Span, ...], run: Metres, ahead: Iterator[Passage], goal: Span | None
) -> tuple[Span, ...]:
    """A train that is reckoned too fast waits at the next joint, or at its place in the next frame."""
    way = [span.passage for span in spans]
    end = sum(passage.length for passage in way)
    head = end - way[-1].length + spans[-1].end
    while end < head + run and not (goal and goal.passage == way[-1]) and (passage := next(ahead, None)):
        way.append(passage)
        end += goal.end if goal and goal.passage == passage else passage.length
    run = min(run, end - head)
    return spans_between(way, 0.0, spans[0].start + run, head + run)


def onward(passage: Passage, track: Track, lies: Mapping[str, Lie]) -> Iterator[Passage]:
    """Along the points as they lie, and no further than the track goes."""
    for _ in range(_MOST_PASSAGES):
        ways = [way for way in track.after(passage) if way.lie is None or way.lie is lies.get(way.element)]
        if not ways:
            return
        yield (passage := ways[0])
