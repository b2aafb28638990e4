"""Picks a journal's lines by run, time, train and severity."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from stellwerk.dispatch.clock import ClockSetting
from stellwerk.files.times import read_time_of_day
from stellwerk.journal.codes import WORDINGS
from stellwerk.journal.reader import Line, Reader
from stellwerk.model.errors import UserError, did_you_mean
from stellwerk.model.records import Record, Severity
from stellwerk.model.requests import PauseClock, SetClock
from stellwerk.model.timetable import DAY
from stellwerk.model.units import Seconds
from stellwerk.model.value import value

Progress = Callable[[int, int], None]  # the work done, and all of it; it may raise to end the work

_PROGRESS_STEP = 1000
_SECONDS = re.compile(r"(\d{1,12}(?:[.,]\d*)?) ?s?")
_SET, _PAUSE = WORDINGS[SetClock].code, WORDINGS[PauseClock].code


class Moment(NamedTuple):
    seconds: Seconds  # from the start of the run, or from midnight
    of_day: bool = False


def read_moment(text: str) -> Moment:
    """``90`` is in seconds, and ``9:05`` a time of day. Raises UserError."""
    if number := _SECONDS.fullmatch(text.strip()):
        return Moment(float(number[1].replace(",", ".")))
    try:
        return Moment(read_time_of_day(text), of_day=True)
    except ValueError:
        raise UserError(
            f'"{text}" is neither seconds, such as 90, nor a time of day, such as 9:05.'
        ) from None


def clock_after(clock: ClockSetting, record: Record) -> ClockSetting:
    """The very same object, unless the record sets, pauses or starts the lab clock."""
    if record.code == _SET:
        return ClockSetting.of(record.time, record.data["time_of_day"], paused=clock.paused)
    if record.code == _PAUSE:
        return ClockSetting.of(record.time, clock.read(record.time), paused=record.data["on"])
    return clock


@value
class Selection:
    run: int | None = None
    start: Moment | None = None
    end: Moment | None = None
    lab_clock: bool = False  # else a time of day is the computer's
    trains: frozenset[str] = frozenset()
    severity: Severity = Severity.DEBUG  # the lowest

    def __post_init__(self) -> None:
        start, end = self.start, self.end
        if start and end and not (start.of_day or end.of_day) and start.seconds > end.seconds:
            raise UserError("The period ends before it begins.")

    def covers(self, line: Line, clock: ClockSetting) -> bool:
        """Both ends count, and a time of day all through its second. 23:00 to 1:00 runs over midnight."""
        start, end, time = self.start, self.end, line.record.time
        if not (start or end):
            return True
        wall = line.wall_clock
        of_day = (wall.hour * 60 + wall.minute) * 60 + wall.second
        if self.lab_clock:
            of_day = int(clock.read(time) % DAY)
        begun = not start or start.seconds <= (of_day if start.of_day else time)
        lasting = not end or end.seconds >= (of_day if end.of_day else time)
        overnight = start and end and start.of_day and end.of_day and start.seconds > end.seconds
        return begun or lasting if overnight else begun and lasting


EVERYTHING = Selection()


def check_run(reader: Reader, path: Path, run: int | None) -> None:
    if run is not None and run not in reader.runs:
        raise UserError(f"{path}: has no run {run}. Its last run is {max(reader.runs, default=0)}.")


def clocked(
    reader: Reader, path: Path, run: int | None, progress: Progress | None
) -> Iterator[tuple[Line, ClockSetting]]:
    """The lines of that run, or of all, each with the lab clock of its time."""
    clocks = dict.fromkeys(reader.runs, ClockSetting())
    for done, line in enumerate(reader):
        if progress and done % _PROGRESS_STEP == 0:
            progress(done, reader.count)
        if run in (None, number := line.run.number):
            try:
                clocks[number] = clock_after(clocks[number], line.record)
            except (KeyError, TypeError) as error:
                raise damaged(path, line.record) from error
            yield line, clocks[number]


def selected(reader: Reader, path: Path, selection: Selection, progress: Progress | None) -> Iterator[Line]:
    """Raises UserError at the end if a train is asked for that no record names."""
    check_run(reader, path, selection.run)
    levels = list(Severity)
    wanted, trains = levels[levels.index(selection.severity) :], set[str | None]()
    for line, clock in clocked(reader, path, selection.run, progress):
        record = line.record
        if selection.trains:
            trains.add(record.train)
            if record.train not in selection.trains:
                continue
        if record.severity in wanted and selection.covers(line, clock):
            yield line
    if name := min(selection.trains - trains, default=None):
        raise UserError(f'{path}: names no train "{name}".{did_you_mean(name, filter(None, trains))}')


def damaged(path: Path, record: Record) -> UserError:
    return UserError(f"{path}: the journal is damaged: {record.code} at {record.time:.3f} s makes no sense.")
