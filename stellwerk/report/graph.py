"""The train graph, in sheets that each fit a page: distance runs across, and time down."""

from collections.abc import Iterator, Mapping
from itertools import groupby, islice, pairwise
from math import ceil, floor
from typing import NamedTuple

from stellwerk.language import tr
from stellwerk.model.timetable import time_of_day
from stellwerk.model.track import Passage, Track
from stellwerk.model.units import Metres, Seconds
from stellwerk.report.clipping import clipped
from stellwerk.report.document import (
    INK,
    RULE,
    WASH,
    WIDTH,
    Drawing,
    Label,
    Part,
    Patch,
    Point,
    Stroke,
    Text,
)
from stellwerk.report.traces import Sample, Stretch, Traces
from stellwerk.traffic.graph.axis import Axis, axes
from stellwerk.traffic.graph.lines import Line, driven, planned

MOST_SHEETS = 48
_SPAN: Seconds = 1800.0  # of a sheet
_COLOURS = ("#0b5fa5", "#c2410c", "#15803d", "#a21caf", "#8a6d00", "#0e8a8a", "#c81e5b", "#4338ca", "#44403c")
_LEFT, _RIGHT, _TALLEST = 32.0, WIDTH - 4.0, 600.0
_LETTER, _SIZE = 0.58, 6.5  # a letter's width by its size; the size of a train's name
_LONGEST_NAME = 18


class _Sheet(NamedTuple):
    axis: Axis
    start: Seconds
    end: Seconds
    paused: bool
    planned: dict[str, list[Line]]
    driven: dict[str, list[Line]]


def train_graph(traces: Traces) -> Iterator[Part]:
    sheets = list(islice(_sheets(traces), MOST_SHEETS + 1))
    if not sheets:
        yield Text(tr("No train has run from one block to another."))
        return
    key = tr(
        "Solid lines are the trains as they ran, and dashed lines the timetable. They join the times at which"
        " a train's head passed the ends of each block. A stop in a station is drawn at its middle."
    )
    yield Text(key, "note")
    if len(sheets) > MOST_SHEETS:
        cut = tr("Only the first {n} sheets are shown. Choose a shorter period for the rest.", n=MOST_SHEETS)
        yield Text(cut, "note")
    names = dict.fromkeys(
        name for stretch in traces.stretches for name in (*stretch.lines, *stretch.timetable)
    )
    colours = {name: _COLOURS[n % len(_COLOURS)] for n, name in enumerate(names)}
    for sheet in sheets[:MOST_SHEETS]:
        yield _drawn(sheet, colours)


def _sheets(traces: Traces) -> Iterator[_Sheet]:
    """Those on which a train moves, for each axis in turn that shows a further block."""
    track = traces.layout.track
    lines = (line for stretch in traces.stretches for own in stretch.lines.values() for line in own)
    unshown = {track.blocks[sample.block].towards("b") for line in lines for sample in line}
    for axis in axes(track, _runs(traces)):
        added = set(filter(axis.extent, unshown))
        unshown -= added
        for stretch in traces.stretches if added and axis.length else ():
            shift = 0.0 if stretch.clock.paused else stretch.clock.read(0.0)
            plans = {} if stretch.clock.paused else stretch.timetable
            due = {name: list(planned(axis, calls)) for name, calls in plans.items()}
            run = {
                name: [part for line in lines for part in driven(track, axis, _on_track(track, line, shift))]
                for name, lines in stretch.lines.items()
            }
            for times in _windows(stretch, shift):
                shown = {name: clipped(axis, lines, *times) for name, lines in run.items()}
                if any(_moves(piece) for pieces in shown.values() for piece in pieces):
                    meant = {name: clipped(axis, lines, *times) for name, lines in due.items()}
                    yield _Sheet(axis, *times, stretch.clock.paused, meant, shown)


def _on_track(track: Track, line: list[Sample], shift: Seconds) -> Iterator[tuple[Seconds, Passage, Metres]]:
    return ((time + shift, track.blocks[block].towards("b"), offset) for time, block, offset in line)


def _runs(traces: Traces) -> Iterator[list[str]]:
    """For each train its timetable, or its circuit if it has run that, or else where it has stood."""
    track, trains = traces.layout.track, traces.layout.trains
    for stretch in traces.stretches:
        yield from ([call.place for call in calls] for calls in stretch.timetable.values())
        for name, lines in stretch.lines.items():
            seen = {sample.block for line in lines for sample in line}
            circuit = trains[name].train.circuit if name in trains else ()
            if name in stretch.timetable or len(seen) < 2:
                continue
            if circuit and all(seen.intersection(track.place(place)) for place in circuit):
                yield [*circuit, *circuit]
                continue
            stood = (a.block for line in lines for a, b in pairwise(line) if a[1:] == b[1:])
            blocks = lines[0][0].block, *stood, lines[-1][-1].block
            places = [place for place, _ in groupby(track.blocks[b].station or b for b in blocks)]
            yield places * 2 if len(places) == 1 else places


def _windows(stretch: Stretch, shift: Seconds) -> Iterator[tuple[Seconds, Seconds]]:
    """Of whole minutes. A short rest joins the sheet before it."""
    start, end = floor((stretch.start + shift) / 60) * 60.0, ceil((stretch.end + shift) / 60) * 60.0
    while start < end:
        until = end if end - start <= 1.2 * _SPAN else start + _SPAN
        yield start, until
        start = until


def _moves(line: Line) -> bool:
    return any(spot != line[0][0] for spot, _ in line)


def _drawn(sheet: _Sheet, colours: Mapping[str, str]) -> Drawing:
    axis, start, end = sheet[:3]
    across = (_RIGHT - _LEFT) / axis.length
    bands = {_short(name): sorted(_LEFT + spot * across for spot in at) for name, at in axis.bands.items()}
    middles = sorted((sum(at) / 2, name) for name, at in bands.items())
    upright = any(b - a < (len(one) + len(other)) * 2.6 for (a, one), (b, other) in pairwise(middles))
    top = 8 + (max(map(len, bands)) * 8 * _LETTER if upright else 8)
    down = min(_TALLEST, max(200.0, (end - start) * 0.9)) / (end - start)
    bottom, times = top + (end - start) * down, {"start": time_of_day(start)[:5], "end": time_of_day(end)[:5]}
    caption = tr("{line}, {start} to {end}", line=axis.name, **times)
    if sheet.paused:
        caption = tr(
            "{line}, {start} to {end} into the run, with the lab clock paused", line=axis.name, **times
        )
    drawing = Drawing(caption, bottom + 6)
    shapes, last = drawing.shapes, 0.0
    shapes += (Patch(low, top, high - low, bottom - top, WASH) for low, high in bands.values())
    for x, name in middles:
        if not upright:
            half = len(name) * 4 * _LETTER
            shapes.append(Label(min(max(x, half), WIDTH - half), top - 5, name, 8, INK))
        elif x - last > 9:
            shapes.append(Label((last := x) + 3, top - 4, name, 8, INK, "start", upright=True))
    step = next((every for every in (60, 120, 300) if every * down >= 24), 600)
    for time in range(ceil(start / step) * step, int(end) + 1, step):
        y = top + (time - start) * down
        shapes.append(Stroke([(_LEFT, y), (_RIGHT, y)], RULE, 0.4))
        shapes.append(Label(_LEFT - 4, y + 2.5, time_of_day(time)[:5], anchor="end"))
    shapes.append(
        Stroke([(_LEFT, top), (_RIGHT, top), (_RIGHT, bottom), (_LEFT, bottom), (_LEFT, top)], RULE, 0.8)
    )
    labels: list[Label] = []
    for lines, dashed in ((sheet.planned, True), (sheet.driven, False)):
        for name, pieces in lines.items():
            drawn = [[(_LEFT + s * across, top + (t - start) * down) for s, t in piece] for piece in pieces]
            shapes += (Stroke(points, colours[name], 0.5 if dashed else 1.0, dashed) for points in drawn)
            if drawn and not dashed:
                _name(drawn, _short(name), colours[name], labels, top)
    for label in labels:
        shapes += (Patch(label.x, label.y - _SIZE + 1, _width(label.text), _SIZE, "#ffffff"), label)
    return drawing


def _name(lines: list[list[Point]], name: str, colour: str, labels: list[Label], top: float) -> None:
    """Beside the line, about twice on a sheet, where no other name is."""
    width, below = _width(name), top + _SIZE
    for (x0, y0), (x1, y1) in (pair for line in lines for pair in pairwise(line)):
        for part in (0.5, 0.2, 0.8):
            x, y = x0 + (x1 - x0) * part + 3, y0 + (y1 - y0) * part - 2
            x = x if x + width < _RIGHT else x - width - 6
            taken = (
                abs(y - other.y) < _SIZE + 1 and other.x - width < x < other.x + _width(other.text)
                for other in labels
            )
            if y > below and not any(taken):
                labels.append(Label(x, y, name, _SIZE, colour, "start"))
                below = y + _TALLEST / 2.5


def _width(name: str) -> float:
    return len(name) * _SIZE * _LETTER


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 5]}…{name[-4:]}"
