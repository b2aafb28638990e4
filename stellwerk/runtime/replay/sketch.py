"""The railway as its records alone tell it, for a run without frames that this core cannot follow.

Trains are reckoned by their speed steps, and put right wherever a sensor found them.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import accumulate, islice

from pydantic import TypeAdapter

from stellwerk.box.view import PLAIN, Activity, AlarmView, ElementView, Lock, Mode, Occupancy, TrainView, View
from stellwerk.dispatch.clock import ClockSetting
from stellwerk.driving.course import spans_between
from stellwerk.journal.selection import clock_after
from stellwerk.model import news
from stellwerk.model.aspects import STOP, Aspect, Distant, Main
from stellwerk.model.layout import Layout
from stellwerk.model.notes import Code
from stellwerk.model.records import Kind, Record
from stellwerk.model.stock import Placed, Span, Train, turned
from stellwerk.model.track import Lie, Passage
from stellwerk.model.units import Metres, MetresPerSecond, Seconds
from stellwerk.runtime.replay.motion import block_under, onward

_NEAR = 6  # passages before and behind a train's head in which a sensor may find it
_SAID = Code("", Kind.ALARM, "{text}")
_MODES = {
    "event.link_up": Mode.STARTING,
    "event.link_down": Mode.OFFLINE,
    news.RUNNING.name: Mode.RUNNING,
    news.STOPPED.name: Mode.STOPPED,
}


@dataclass
class _Runner:
    train: Train
    way: list[Passage]
    head: Metres  # from the beginning of the way
    forward: bool
    speed: MetresPerSecond
    since: Seconds

    @classmethod
    def on(
        cls, train: Train, spans: tuple[Span, ...], forward: bool, speed: float, now: Seconds
    ) -> "_Runner":
        way = [span.passage for span in spans]
        return cls(train, way, sum(p.length for p in way[:-1]) + spans[-1].end, forward, speed, now)

    @property
    def spans(self) -> tuple[Span, ...]:
        return spans_between(self.way, 0.0, self.head - self.train.length, self.head)


class Sketch:
    """It goes on from the last view that the core gave."""

    def __init__(self, layout: Layout, view: View) -> None:
        self._layout, self._base, self._mode = layout, view, view.mode
        self._elements, self._lies, self._aspects = dict(view.elements), dict(view.lies), dict(view.aspects)
        self._alarms = list(view.alarms)
        self._freeing: dict[tuple[str, ...], Seconds] = {}  # detectors' track, and when its hold time ends
        self._clock = ClockSetting.of(view.time, view.traffic.clock, paused=view.traffic.paused)
        self._speeds = {loco.address: loco.speeds for loco in layout.locos.values()}
        self._placed = TypeAdapter(Placed)
        self._trains = {
            name: _Runner.on(t.train, t.spans, t.forward, t.speed, view.time)
            for name, t in view.trains.items()
        }

    def take(self, record: Record) -> None:
        self._mode = _MODES.get(record.code, self._mode)
        with suppress(ValueError, TypeError, LookupError):  # what makes no sense is still shown in the log
            self._track(record)
            self._train(record)
            self._box(record)

    def view(self, now: Seconds) -> View:
        track = self._layout.track
        for covers in [covers for covers, due in self._freeing.items() if due <= now]:
            del self._freeing[covers]
            self._change(covers, occupancy=Occupancy.FREE, unidentified=False)
        trains = {}
        for name, runner in self._trains.items():
            self._advance(runner, now)
            if spans := runner.spans:
                activity = Activity.RUNNING if runner.speed else Activity.STANDING
                place = block_under(spans, track), spans[-1].passage.leave
                trains[name] = TrainView(
                    runner.train, spans, runner.forward, *place, runner.speed, activity, (), None, None
                )
        shown = {name: state for name, state in self._elements.items() if name in track.elements}
        lies = {name: lie for name, lie in self._lies.items() if name in track.junctions}
        aspects = {n: a for n, a in self._aspects.items() if n in self._layout.signals and a != STOP}
        clock = self._clock
        traffic = replace(self._base.traffic, clock=clock.read(now), paused=clock.paused, duties={})
        return View(now, self._mode, shown, lies, aspects, trains, tuple(self._alarms), None, {}, {}, traffic)

    def _track(self, record: Record) -> None:
        data, element = record.data, [record.element or ""]
        match record.code:
            case "event.sensors":
                for sensor, active in data["readings"]:
                    covers = self._layout.sensors[sensor].covers
                    self._freeing.pop(covers, None)
                    if active:
                        self._change(covers, occupancy=Occupancy.OCCUPIED)
                    else:
                        self._freeing[covers] = record.time + self._layout.settings.hold_time
            case news.ROUTE_LOCKED.name | news.AREA_LOCKED.name:
                lock = Lock.ROUTE if record.code == news.ROUTE_LOCKED.name else Lock.SHUNTING
                self._change(str(data["elements"]).split(", "), lock=lock, holder=record.train, passage=None)
            case news.RELEASED.name:
                self._change(element, lock=Lock.NONE, holder=None, passage=None, flank=False)
            case news.DRIVEN.name | news.AREA_RELEASED.name:
                kept = Lock.SHUNTING if record.code == news.DRIVEN.name else None
                held = [
                    n for n, e in self._elements.items() if e.holder == record.train and e.lock is not kept
                ]
                self._change(held, lock=Lock.NONE, holder=None, passage=None, flank=False)
            case "command.points" | news.POINTS_LIE.name:
                self._lies[element[0]] = Lie(data["lie"])
                self._change(element, moving=record.kind is Kind.COMMAND)
            case news.CLOSED.name | news.OPENED.name:
                self._change(element, closed=record.code == news.CLOSED.name)
            case news.ASPECT.name:
                self._aspects[data["signal"]] = _aspect(str(data["aspect"]))

    def _train(self, record: Record) -> None:
        data, name, now = record.data, record.train or "", record.time
        match record.code:
            case "command.declare_train":
                placed = self._placed.validate_python(data["placed"])
                if all(self._layout.track.passage(*span.passage[:3]) for span in placed.spans):
                    self._trains[name] = _Runner.on(placed.train, placed.spans, True, 0.0, now)
            case "command.withdraw_train" | "command.declare_left":
                del self._trains[name]
            case "command.declare_speeds":
                self._speeds[data["address"]] = tuple(map(float, data["speeds"]))
            case "command.drive":
                self._advance(runner := self._trains[name], now)
                if data["step"] and data["forward"] != runner.forward:
                    runner = _Runner.on(runner.train, turned(runner.spans), not runner.forward, 0.0, now)
                self._trains[name] = replace(runner, speed=self._speeds[data["address"]][data["step"]])
            case "command.stop_all":
                for runner in self._trains.values():
                    self._advance(runner, now)
                    runner.speed = 0.0
            case news.ENTERED.name:
                self._advance(self._trains[name], now)
                self._put_at(self._trains[name], record.element)

    def _box(self, record: Record) -> None:
        if record.kind is Kind.ALARM:
            self._alarms.append(
                AlarmView(0, record.time, _SAID(record.train, record.element, text=record.message), ())
            )
        elif record.code == news.ALARM_ENDED.name:
            self._alarms = [alarm for alarm in self._alarms if alarm.note.message != record.data["alarm"]]
        self._clock = clock_after(self._clock, record)

    def _state(self, name: str) -> ElementView:
        return self._elements.get(name, PLAIN)

    def _change(self, names: list[str] | tuple[str, ...], **changes: object) -> None:
        for name in names:
            self._elements[name] = replace(self._state(name), **changes)  # type: ignore[arg-type]

    def _advance(self, runner: _Runner, now: Seconds) -> None:
        runner.head, runner.since = runner.head + runner.speed * max(0.0, now - runner.since), now
        end = sum(passage.length for passage in runner.way)
        for passage in onward(runner.way[-1], self._layout.track, self._lies):
            detected = passage.element in self._layout.detector
            if end >= runner.head or (detected and self._state(passage.element).occupancy is Occupancy.FREE):
                break
            runner.way.append(passage)
            end += passage.length
        runner.head = min(runner.head, end)

    def _put_at(self, runner: _Runner, element: str | None) -> None:
        """With its head at the beginning of that element, if that is near."""
        way = [*runner.way, *islice(onward(runner.way[-1], self._layout.track, self._lies), _NEAR)]
        starts = [0.0, *accumulate(passage.length for passage in way)]
        found = (n for n, passage in enumerate(way) if passage.element == element)
        if (entered := min(found, key=lambda n: abs(starts[n] - runner.head), default=None)) is not None:
            first = max(
                (n for n in range(entered) if starts[entered] - starts[n] >= runner.train.length), default=0
            )
            runner.way, runner.head = way[first : entered + 1], starts[entered] - starts[first]


def _aspect(text: str) -> Aspect:
    main, *more = text.split(" + ")
    speeds = {"zs3" + v: int(speed) for v, speed in re.findall(r"Zs 3(v?) \((\d{1,2})\)", text)}
    return Aspect(Main(main), next((Distant(part) for part in more if part.startswith("Vr")), None), **speeds)
