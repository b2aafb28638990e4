"""Points, signals and accessories, which take ``L`` or ``R`` and give no feedback."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from stellwerk.devices.mqtt.link import Link
from stellwerk.devices.mqtt.payloads import garbled
from stellwerk.model.events import Event, PointsFailed, PointsRead
from stellwerk.model.layout import Layout
from stellwerk.model.track import Lie
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Output


class _Drive(NamedTuple):
    topic: str
    straight: bytes  # for a signal, proceed; for an accessory, on
    diverging: bytes


def _own(drives: Mapping[str, Output | None]) -> dict[str, _Drive]:
    return {
        name: _Drive(str(d.address), *((b"R", b"L") if (d.straight == "R") != d.invert else (b"L", b"R")))
        for name, d in drives.items()
        if d and d.bus == "mqtt"
    }


class Points:
    def __init__(self, layout: Layout, link: Link, tell: Callable[[Event], None]) -> None:
        self._link = link
        self._tell = tell
        self.drives = _own({name: j.drive for name, j in layout.track.junctions.items() if j.movable})
        self._names = {drive.topic: name for name, drive in self.drives.items()}
        self.topics = self._names.keys()
        self._latest: dict[str, object] = {}  # the throws that the broker has yet to take

    def throw(self, now: Seconds, points: str, lie: Lie) -> None:
        drive = self.drives[points]
        throw = self._latest[points] = object()

        def taken(now: Seconds) -> None:
            if self._latest.get(points) is throw:
                del self._latest[points]
                self._tell(PointsRead(points, lie, time=now))

        self._link.publish(
            now, drive.topic, drive.straight if lie is Lie.STRAIGHT else drive.diverging, taken
        )

    def read(self, now: Seconds, topic: str, payload: bytes) -> None:
        """Someone else's command."""
        points = self._names[topic]
        if payload not in (b"L", b"R"):
            self._tell(garbled(now, topic, payload, "L or R"))
        elif self._link.awaits_echo(topic, b"R" if payload == b"L" else b"L"):
            # It has crossed ours, and nothing says which of the two the station got last.
            self.fail(now, points)
        else:
            lie = Lie.STRAIGHT if payload == self.drives[points].straight else Lie.DIVERGING
            self._tell(PointsRead(points, lie, time=now))

    def fail(self, now: Seconds, points: str) -> None:
        self._latest.pop(points, None)
        self._tell(PointsFailed(points, time=now))

    def link_lost(self, now: Seconds) -> None:
        for points in list(self._latest):
            self.fail(now, points)


class Accessories:
    def __init__(self, layout: Layout, link: Link) -> None:
        self._link = link
        self.drives = _own(layout.accessories)
        self.topics = {drive.topic for drive in self.drives.values()}

    def switch(self, now: Seconds, accessory: str, on: bool) -> None:
        drive = self.drives[accessory]
        self._link.publish(now, drive.topic, drive.straight if on else drive.diverging)


class Signals:
    def __init__(self, layout: Layout, link: Link) -> None:
        self._link = link
        self.drives = _own({name: signal.drive for name, signal in layout.signals.items()})
        self.topics = {drive.topic for drive in self.drives.values()}
        self.stopping: dict[str, object] = {}

    def show(self, now: Seconds, signal: str, proceed: bool, up: bool) -> None:
        drive, order = self.drives[signal], object()

        def taken(now: Seconds) -> None:
            if self.stopping.get(signal) is order:
                del self.stopping[signal]

        if not proceed:
            self.stopping[signal] = order
        elif up:
            self.stopping.pop(signal, None)
        if up:
            self._link.publish(now, drive.topic, drive.straight if proceed else drive.diverging, taken)

    def link_up(self, now: Seconds) -> None:
        for signal in list(self.stopping):
            self.show(now, signal, False, True)
