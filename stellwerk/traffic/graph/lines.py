"""A train's planned and driven lines along one axis."""

from collections.abc import Iterable, Iterator

from stellwerk.model.timetable import Call
from stellwerk.model.track import Passage, Track
from stellwerk.model.units import Metres, Seconds
from stellwerk.traffic.graph.axis import Axis

Point = tuple[Metres, Seconds]
Line = list[Point]  # on a ring it runs on past the end of the axis


def planned(axis: Axis, calls: Iterable[Call]) -> Iterator[Line]:
    line: Line = []
    last: Metres | None = None
    for call in calls:
        if (spot := axis.place(call.place)) is None:
            yield from [line] if line else ()
            line, last = [], None
            continue
        if last is not None:
            spot = axis.nearest(spot, last + (axis.length / 2 + 1 if axis.one_way else 0))
        line += ((spot, time) for time in call.times)
        last = spot
    yield from [line] if line else ()


def driven(track: Track, axis: Axis, samples: Iterable[tuple[Seconds, Passage, Metres]]) -> Iterator[Line]:
    """A line breaks off where the train leaves the axis, or is put somewhere else."""
    line: Line = []
    for time, passage, offset in samples:
        spot = axis.at(passage, offset)
        if spot is not None and line:
            spot = axis.nearest(spot, line[-1][0])
        lifted = (
            spot is not None and line and time == line[-1][1] and abs(spot - line[-1][0]) > passage.length / 2
        )
        if line and (lifted or (spot is None and passage.element in track.blocks)):
            yield line
            line = []
        if spot is not None:
            line.append((spot, time))
    yield from [line] if line else ()
