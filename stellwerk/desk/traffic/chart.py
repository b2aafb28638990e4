"""What a train graph shows, in metres along an axis and seconds of the lab clock."""

from collections.abc import Iterator, Sequence
from dataclasses import field
from typing import NamedTuple

from stellwerk.box.view import View
from stellwerk.desk import colours
from stellwerk.desk.traffic.history import History, Sample
from stellwerk.model.timetable import Call
from stellwerk.model.track import Track
from stellwerk.model.units import Metres, Seconds
from stellwerk.model.value import mutable, value
from stellwerk.traffic.graph.axis import Axis
from stellwerk.traffic.graph.lines import Line, driven, planned

_PALETTE = ("ACCENT", "AMBER", "GREEN", "PINK", "YELLOW", "VIOLET", "BLUE", "RED", "LIME", "MUTED")
_POINTS = 400  # for a train, from the top to the bottom


class Box(NamedTuple):
    low: Metres
    high: Metres
    since: Seconds
    until: Seconds
    tracks: int  # of the station, whose boxes lie over one another


@mutable
class Thread:
    """One train. On a ring its lines run on past the end of the axis, and are drawn once for each lap."""

    label: str
    colour: str
    planned: list[Line]
    driven: list[Line]
    blocked: list[Box] = field(default_factory=list)


@value
class Chart:
    axis: Axis
    start: Seconds
    end: Seconds
    now: Seconds
    threads: dict[str, Thread]


def chart_of(
    track: Track,
    axis: Axis,
    view: View,
    history: History,
    times: tuple[Seconds, Seconds, Seconds],
    boxes: bool,
) -> Chart:
    """``times`` are the first and the last that are shown, and the present."""
    start, end, now = times
    calls = view.traffic.timetable.by_train() if view.traffic.timetable else {}
    threads = {}
    for n, name in enumerate(dict.fromkeys((*history.traces, *calls))):
        duty = view.traffic.duties.get(name)
        samples = history.trace(name, start, end, now) if name in history.traces else []
        threads[name] = Thread(
            f"{name} · {duty.number}" if duty and duty.number else name,
            colours.named(_PALETTE[n % len(_PALETTE)]),
            list(planned(axis, _within(calls.get(name, []), start, end))),
            list(driven(track, axis, _thinned(samples, (end - start) / _POINTS))),
        )
    for train, passage, since, until in history.blockings(start, end, now) if boxes else ():
        if train in threads and (extent := axis.extent(passage)):
            block = track.blocks.get(passage.element)
            tracks = len(track.stations[block.station]) if block and block.station else 1
            threads[train].blocked.append(Box(min(extent), max(extent), since, until, tracks))
    return Chart(axis, start, end, now, threads)


def _within(calls: Sequence[Call], start: Seconds, end: Seconds) -> Sequence[Call]:
    """With the timed call before, and the one after."""
    first = max((n for n, call in enumerate(calls) if call.times and call.times[-1] < start), default=0)
    last = next((n for n, call in enumerate(calls) if call.times and call.times[0] > end), len(calls))
    return calls[first : last + 1]


def _thinned(samples: Sequence[Sample], grain: Seconds) -> Iterator[Sample]:
    """The last one before a gap stays, as that is where the train stood."""
    kept = None
    for sample, after in zip(samples, (*samples[1:], None), strict=False):
        if kept is None or after is None or after.time - kept > grain:
            kept = sample.time
            yield sample
