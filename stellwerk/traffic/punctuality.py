"""Rehearses a timetable on the empty layout, to say before the start which times cannot be met."""

from collections.abc import Iterator
from typing import Any

from stellwerk.dispatch.curves import REVERSING_TIME
from stellwerk.dispatch.planner import Planner, plan_of
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Frame, Pace, TrainState
from stellwerk.driving.course import stop_place
from stellwerk.dynamics.curve import Curve
from stellwerk.model import traffic_notes as said
from stellwerk.model.notes import Note
from stellwerk.model.requests import Move
from stellwerk.model.timetable import Call, time_of_day
from stellwerk.model.track import Passage
from stellwerk.model.units import Seconds
from stellwerk.traffic.duty import Duty

_GRACE: Seconds = 1.0
_FAR_OFF: Seconds = 6 * 3600

_Run = tuple[Curve, bool, Passage]  # its curve, whether it sets off the other way, and where it ends


class Rehearsal:
    def __init__(self, plant: Plant, planner: Planner) -> None:
        self._plant = plant
        self._planner = planner
        self._runs: dict[tuple[str, Frame, bool, tuple[str, ...]], _Run | Note] = {}

    def warnings(self, duty: Duty, file: str) -> Iterator[Note]:
        """Each time is judged as if the one before it were kept, so one mistake gives one warning."""
        plant, train, settings = self._plant, duty.train, self._plant.layout.settings
        clock, frame = plant.clock.read(plant.now), plant.frame(train)
        left = duty.timetable[duty.reached - 1] if duty.calling else None
        leaves = max(clock, duty.ready)
        timed = next((call for call in duty.timetable if call.times), None)
        if timed and timed.times[0] - clock > _FAR_OFF:
            hours = (timed.times[0] - clock) / 3600
            yield said.FAR_OFF(**_named(file, timed, timed.times[0]), hours=hours)
        arrived, passes = None, list[Call]()
        for call in duty.timetable[duty.reached :]:
            if call.action == "pass":
                passes.append(call)
                continue
            turn = left is not None and left.action == "reverse"
            run = self._run(train, frame, turn, tuple(c.place for c in (*passes, call)))
            if isinstance(run, Note):
                yield said.NEVER_THERE(**_named(file, call, None), why=run.message)
                return
            curve, turns, end = run
            if left and arrived is not None:
                least = settings.reversal_dwell if turns else settings.dwell
                if left.departure is not None and left.departure < arrived + least - _GRACE:
                    yield said.SHORT_DWELL(**_named(file, left, left.departure), least=least)
                leaves = arrived + least if left.departure is None else left.departure
            for passed in (*passes, call):
                earliest = leaves + self._time_to(curve, passed, passed is call)
                planned = passed.arrival if passed is call else next(iter(passed.times), None)
                if planned is not None and planned < earliest - _GRACE:
                    details = _named(file, passed, planned)
                    yield said.TOO_TIGHT(**details, earliest=time_of_day(earliest + 0.999))
            arrived = earliest if call.arrival is None else call.arrival
            left, passes = call, []
            frame = Frame((end,), 0.0, stop_place(plant.layout, train.train, end))

    def _time_to(self, curve: Curve, call: Call, stops: bool) -> Seconds:
        blocks, time = self._plant.layout.track.place(call.place), 0.0
        for leg in curve.legs:
            ends = (s.end for s in leg.sections if s.name in blocks and leg.start < s.end < leg.stop)
            if not stops and (end := next(ends, None)) is not None:
                return time + leg.profile.time_at(end)
            time += leg.profile.time + REVERSING_TIME
        return time - REVERSING_TIME

    def _run(self, train: TrainState, frame: Frame, turn: bool, places: tuple[str, ...]) -> _Run | Note:
        key = train.name, frame, turn, places
        if key not in self._runs:
            self._runs[key] = self._fastest(train, frame, turn, places)
        return self._runs[key]

    def _fastest(self, train: TrainState, frame: Frame, turn: bool, places: tuple[str, ...]) -> _Run | Note:
        track, start = self._plant.layout.track, frame.turned(train.train.length) if turn else frame
        here, via = start, list[str]()
        for place in places[:-1]:  # a station is passed on the track that is reached first
            way = self._planner.best_way(train, here, Move(train.name, place))
            via.append(track.place(place)[0] if isinstance(way, Note) else way.passages[-1].element)
            here = here if isinstance(way, Note) else Frame(way.passages[-1:], 0.0, way.passages[-1].length)
        if not via and start.body[-1].element in track.place(places[-1]):  # a round trip
            via += (p.element for p in self._next_block(start.body[-1]))
        way = self._planner.best_way(train, start, Move(train.name, places[-1], tuple(via)))
        if isinstance(way, Note):
            return way
        curve = self._planner.curve(train, start, plan_of(way), Pace())
        return curve if isinstance(curve, Note) else (curve, turn or plan_of(way).turn, way.passages[-1])

    def _next_block(self, passage: Passage) -> Iterator[Passage]:
        track = self._plant.layout.track
        onward = track.after(passage) or track.after(passage.reversed())
        while onward and onward[0].element not in track.blocks:
            onward = track.after(onward[0])
        yield from onward[:1]


def _named(file: str, call: Call, planned: Seconds | None) -> dict[str, Any]:
    named = {"train": call.train, "file": file, "row": call.row, "place": call.place}
    return named if planned is None else named | {"planned": time_of_day(planned)}
