"""The figures of one run, gathered from its records."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from itertools import pairwise
from statistics import fmean
from typing import Any, NamedTuple

from stellwerk.dispatch.clock import ClockSetting
from stellwerk.dynamics.profile import Phase
from stellwerk.journal.reader import Run
from stellwerk.language import message_of
from stellwerk.model import news, traffic_notes
from stellwerk.model.records import Kind, Record, Severity
from stellwerk.model.units import Metres, Seconds
from stellwerk.model.value import mutable
from stellwerk.runtime.stops import STOP

ON_TIME: Seconds = 5.0  # late by at most this


class Arrival(NamedTuple):
    train: str
    number: str
    place: str
    time: Seconds  # of the run
    clock: Seconds
    delay: Seconds | None  # None without a planned time


class Stop(NamedTuple):
    train: str
    block: str
    time: Seconds
    error_mm: float


class Incident(NamedTuple):
    time: Seconds
    clock: Seconds
    code: str
    message: str


class Counted(NamedTuple):
    time: Seconds
    clock: Seconds
    operation: str
    target: str
    number: int
    reason: str


@mutable
class Work:
    """Of journeys that have ended. Energy is traction work in J/kg."""

    journeys: int = 0
    distance: Metres = 0.0
    planned: float = 0.0
    driven: float = 0.0


class Figures:
    def __init__(self, run: Run, runs: int) -> None:
        self.run, self.runs = run, runs
        self.first: tuple[Seconds, Seconds] | None = None  # by the run, and by the lab clock
        self.last: tuple[Seconds, Seconds] | None = None
        self.arrivals: list[Arrival] = []
        self.work: dict[str, Work] = defaultdict(Work)
        self.stops: list[Stop] = []
        self.alarms: list[Incident] = []
        self.accidents: list[Incident] = []  # the twin's findings
        self.counted: list[Counted] = []
        self.emergency_stops = 0

    @property
    def seconds(self) -> Seconds:
        return self.last[0] - self.first[0] if self.first and self.last else 0.0

    @property
    def delays(self) -> list[Seconds]:
        return [arrival.delay for arrival in self.arrivals if arrival.delay is not None]

    @property
    def whole_work(self) -> Work:
        parts = [(w.journeys, w.distance, w.planned, w.driven) for w in self.work.values()]
        return Work(*map(sum, zip(*parts, strict=True)))

    def note(self, record: Record, lab_clock: ClockSetting) -> None:
        """Raises KeyError, TypeError or ValueError if the record lacks what its code promises."""
        time, code, train, data = record.time, record.code, record.train or "", record.data
        clock = lab_clock.read(time)
        self.last = time, clock
        if self.first is None or time == self.first[0]:  # the clock may be set at that very time
            self.first = self.last
        if record.severity is Severity.ALARM:
            incidents = self.alarms if record.kind is Kind.ALARM else self.accidents
            incidents.append(Incident(time, clock, code, message_of(record)))
        elif code == traffic_notes.CALLS.name:
            delay = None if data["delay"] is None else float(data["delay"])
            when = float(data["at"]), float(data["clock"])
            self.arrivals.append(Arrival(train, str(data["number"]), str(data["place"]), *when, delay))
        elif code == news.DRIVEN.name:
            self._note_journey(self.work[train], record)
        elif code == STOP:
            stop = Stop(train, record.element or "", float(data["at"]), float(data["error_mm"]))
            if self.stops[-1:] != [stop]:  # an ordered move may end with a call
                self.stops.append(stop)
        elif code == news.AUXILIARY_DONE.name:
            what = str(data["operation"]), str(data["target"]), int(data["count"]), str(data["reason"])
            self.counted.append(Counted(time, clock, *what))
        elif code == news.STOPPED.name:
            self.emergency_stops += 1

    def _note_journey(self, work: Work, record: Record) -> None:
        phases = [Phase(*phase) for leg in record.data["legs"][:1] for phase in leg["phases"][:1]]
        speeds = [phases[0].v0 if phases else 0.0, *(speed for _, speed in record.data["trace"])]
        work.journeys += 1
        work.distance += abs(record.data["distance"])
        work.planned += record.data["energy"]
        work.driven += sum(max(0.0, after**2 - before**2) / 2 for before, after in pairwise(speeds))

    def as_json(self) -> dict[str, Any]:
        delays, errors = self.delays, [abs(stop.error_mm) for stop in self.stops]
        return {
            "run": self.run.number,
            "layout": self.run.layout,
            "started": self.run.started.isoformat(timespec="milliseconds"),
            "seconds": round(self.seconds, 3),
            "punctuality": {
                "timed": len(delays),
                "on_time": on_time(delays),
                "mean_delay": round(fmean(delays), 3) if delays else None,
                "worst_delay": round(max(delays), 3) if delays else None,
            },
            "calls": [_plain(arrival._asdict()) for arrival in self.arrivals],
            "energy": {train: _plain(asdict(work)) for train, work in sorted(self.work.items())},
            "stop_errors": {
                "source": "twin" if errors else None,
                "worst_mm": max(errors, default=None),
                "stops": [_plain(stop._asdict()) for stop in self.stops],
            },
            "alarms": [_plain(alarm._asdict()) for alarm in self.alarms],
            "findings": [_plain(accident._asdict()) for accident in self.accidents],
            "emergency_stops": self.emergency_stops,
            "counters": Counter(counted.operation for counted in self.counted),
            "counted": [_plain(counted._asdict()) for counted in self.counted],
        }


def on_time(delays: Sequence[Seconds]) -> int:
    return sum(delay <= ON_TIME for delay in delays)


def _plain(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: round(value, 3) if isinstance(value, float) else value for name, value in fields.items()}
