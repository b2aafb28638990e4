"""Where each train was and when, pieced together from the records. The train graph is drawn from it."""

from collections import defaultdict
from dataclasses import field
from typing import NamedTuple

from stellwerk.dispatch.clock import ClockSetting
from stellwerk.journal.codes import WORDINGS
from stellwerk.journal.entries import event_of
from stellwerk.model import commands, news, traffic_notes
from stellwerk.model.layout import Layout
from stellwerk.model.records import Kind, Record
from stellwerk.model.requests import LoadTimetable, SetClock
from stellwerk.model.timetable import Call
from stellwerk.model.track import Block, Port
from stellwerk.model.units import Metres, MetresPerSecond, Seconds
from stellwerk.model.value import mutable
from stellwerk.traffic.schedule import prepared

_DRIVE, _DECLARE, _WITHDRAW, _STOP_ALL, _TIMETABLE, _SET_CLOCK = (
    WORDINGS[kind].code
    for kind in (
        commands.Drive,
        commands.DeclareTrain,
        commands.WithdrawTrain,
        commands.StopAll,
        LoadTimetable,
        SetClock,
    )
)
_TIMETABLE_WARNINGS = {code.name for code in traffic_notes.BEFORE_THE_START}


class Sample(NamedTuple):
    time: Seconds  # of the run
    block: str
    offset: Metres  # from its end a


@mutable
class Stretch:
    """A time for which the lab clock and the timetable stay as they are."""

    clock: ClockSetting
    timetable: dict[str, tuple[Call, ...]]
    start: Seconds
    end: Seconds
    lines: dict[str, list[list[Sample]]] = field(default_factory=lambda: defaultdict(list))


@mutable
class _Runner:
    element: str
    line: list[Sample] | None = None  # in the present stretch
    entered: str | None = None  # the end of its block by which it came, while it has not stood there
    stands: Metres | None = None  # from end a
    run: Metres = 0.0  # since it came, by the declared speeds
    speed: MetresPerSecond = 0.0
    since: Seconds = 0.0


class Traces:
    """A head is known at each end of a block. A stop in between is reckoned from the speed steps."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.stretches: list[Stretch] = []
        self._speeds = {loco.address: loco.speeds for loco in layout.locos.values()}
        self._runners: dict[str, _Runner] = {}
        self._stretch: Stretch | None = None  # None outside the period
        self._rows: dict[str, list[Call]] = {}  # as they were loaded
        self._timetable: dict[str, tuple[Call, ...]] = {}  # on the day that suits the clock
        self._offered: Record | None = None  # a timetable, which the next record may refuse

    def note(self, record: Record, clock: ClockSetting, wanted: bool) -> None:
        time, code, name = record.time, record.code, record.train or ""
        if self._offered and (record.kind is not Kind.REFUSAL or code in _TIMETABLE_WARNINGS):
            self._load(self._offered, clock)
        if code == _SET_CLOCK:
            self._prepare(clock.read(time))
        self._offered = record if code == _TIMETABLE else None
        stretch = self._stretch
        if stretch and not (wanted and stretch.clock is clock and stretch.timetable is self._timetable):
            stretch.end = time if wanted else stretch.end
            self.finish()
        if wanted:
            self._stretch = self._stretch or self._begin(clock, time)
            self._stretch.end = time
        if code == _DECLARE and record.element and record.data["placed"]["train"]["loco"]:
            self._place(name, record.element, time)
        elif code == _STOP_ALL:
            for each in self._runners:
                self._drive(each, 0.0, time)
        elif name not in self._runners:
            return
        elif code == _DRIVE:
            speeds, step = self._speeds.get(record.data["address"], (0.0, 1e-6)), record.data["step"]
            self._drive(name, speeds[min(step, len(speeds) - 1)], time)
        elif code == news.ENTERED.name and record.element:
            self._enter(name, record.element, time)
        elif code == _WITHDRAW:
            self._mark_standing(name, time)
            del self._runners[name]

    def finish(self) -> None:
        if self._stretch:
            for name, runner in self._runners.items():
                self._mark_standing(name, self._stretch.end)
                runner.line = None
        self._stretch = None

    def _begin(self, clock: ClockSetting, time: Seconds) -> Stretch:
        self._stretch = Stretch(clock, self._timetable, time, time)
        self.stretches.append(self._stretch)
        for name in self._runners:
            self._mark_standing(name, time)
        return self._stretch

    def _load(self, record: Record, clock: ClockSetting) -> None:
        request = event_of(record)
        assert isinstance(request, LoadTimetable)
        self._rows = request.timetable.by_train()
        self._prepare(clock.read(record.time))

    def _prepare(self, reading: Seconds) -> None:
        track = self.layout.track
        self._timetable = {name: prepared(track, own, reading) for name, own in self._rows.items()}

    def _place(self, name: str, element: str, time: Seconds) -> None:
        if name in self._runners:
            if self._runners[name].element == element:
                return
            self._mark_standing(name, time)
        self._runners[name] = _Runner(element, since=time)
        self._halt(name, time)

    def _drive(self, name: str, speed: MetresPerSecond, time: Seconds) -> None:
        runner = self._runners[name]
        runner.run += runner.speed * (time - runner.since)
        was, runner.speed, runner.since = runner.speed, speed, time
        if was and not speed:
            self._halt(name, time)
        elif speed and not was:
            self._mark_standing(name, time)

    def _halt(self, name: str, time: Seconds) -> None:
        """In a station it stands in the middle, where the timetable's line is."""
        runner = self._runners[name]
        if block := self.layout.track.blocks.get(runner.element):
            if runner.entered and not block.station:
                run = min(runner.run, block.length)
                runner.stands = run if runner.entered == "a" else block.length - run
            elif runner.stands is None:
                runner.stands = block.length / 2
            self._mark_standing(name, time)

    def _enter(self, name: str, element: str, time: Seconds) -> None:
        runner, blocks = self._runners[name], self.layout.track.blocks
        if (left := blocks.get(runner.element)) and (end := self._end_at(left, element)):
            self._mark(name, Sample(time, left.name, 0.0 if end == "a" else left.length))
        block = blocks.get(element)
        runner.entered = self._end_at(block, runner.element) if block else None
        runner.element, runner.stands, runner.run, runner.since = element, None, 0.0, time
        if block:
            offsets = {"a": 0.0, "b": block.length, None: block.length / 2}
            self._mark(name, Sample(time, element, offsets[runner.entered]))

    def _end_at(self, block: Block, neighbour: str) -> str | None:
        """None unless exactly one of its ends joins that element."""
        links = self.layout.track.links
        ends = [
            e for e in block.ports if (far := links.get(Port(block.name, e))) and far.element == neighbour
        ]
        return ends[0] if len(ends) == 1 else None

    def _mark_standing(self, name: str, time: Seconds) -> None:
        runner = self._runners[name]
        if runner.stands is not None and (not runner.speed or runner.since == time):
            self._mark(name, Sample(time, runner.element, runner.stands))

    def _mark(self, name: str, sample: Sample) -> None:
        if self._stretch:
            runner = self._runners[name]
            if runner.line is None:
                runner.line = []
                self._stretch.lines[name].append(runner.line)
            runner.line.append(sample)
