"""Counters, detectors, points and locos on MQTT. They send no heartbeat and confirm nothing."""

from typing import Any

from stellwerk.model.stock import Loco
from stellwerk.model.track import Lie
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Input
from stellwerk.twin.counterpart import Bench, Counterpart
from stellwerk.twin.mqtt.broker import Broker

_POWER = b"*"
_REPEAT_EVERY: Seconds = 0.4  # a detector's level, since a box that has just connected cannot ask for it


class Stations(Counterpart):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        layout = bench.layout
        assert layout.hardware.mqtt
        self._start, self._stop = layout.hardware.mqtt.start_topic, layout.hardware.mqtt.stop_topic
        self._powers_track = "mqtt" in layout.stations
        self._broker = Broker(lambda item: self.outgoing.append(item), self._obey)
        self._locos = {b"%d" % a: d for a, d in bench.railway.decoders.items() if d.loco.station == "mqtt"}
        self._points = {
            str(junction.drive.address): (junction.name, junction.drive)
            for junction in layout.track.junctions.values()
            if junction.movable and junction.drive and junction.drive.bus == "mqtt"
        }
        self._accessories = {
            d.address: (n, d.invert) for n, d in layout.accessories.items() if d.bus == "mqtt"
        }
        self._levels = {s.input: False for s in layout.sensors_on("mqtt") if s.input and s.covers}
        self._power_faults = 0
        if self._levels:
            self._repeat_levels()

    def receive(self, item: Any) -> None:
        self._broker.receive(item)

    def levels(self, changes: list[tuple[Input, bool]]) -> None:
        for wire, active in changes:
            if wire in self._levels:
                self._levels[wire] = active
                self._broker.publish(str(wire.address), b"%d" % (active != wire.invert))

    def total(self, wire: Input, count: int) -> None:
        self._broker.publish(str(wire.address), b"%d" % count)

    def break_link(self, change: int) -> None:
        self._broker.outages += change

    def reboot(self, change: int) -> None:
        """The broker and the stations together. They come back with the power off and every loco stopped."""
        self._broker.outages += change
        self._broker.restart()
        self._switch(False)
        for loco in self._locos:
            self._run(loco, False)

    def short(self, change: int) -> None:
        """No station can tell of it."""
        self._power_faults += change
        self._switch(False)

    def cut(self, change: int, switch_on: bool = False) -> None:
        """By another client of the broker."""
        self._power_faults += change
        self._switch(switch_on)
        if change > 0 or (switch_on and not self._power_faults):
            self._broker.publish(self._start if switch_on else self._stop, _POWER)

    def drive_by_handset(self, loco: Loco) -> None:
        self._broker.publish(self._start, b"%d" % loco.address)

    def _obey(self, topic: str, payload: bytes, retained: bool) -> None:
        """Any payload but the exact text is ignored."""
        if topic in self._points:
            points, drive = self._points[topic]
            if payload in (b"L", b"R"):
                straight = (payload.decode() == (drive.straight or "L")) != drive.invert
                self.bench.railway.throw(points, Lie.STRAIGHT if straight else Lie.DIVERGING)
        elif topic in self._accessories:
            name, inverted = self._accessories[topic]
            if payload in (b"L", b"R"):
                self.bench.accessories[name] = (payload == b"L") != inverted
        elif topic not in (self._start, self._stop) or not self._powers_track:
            return
        elif payload == _POWER:
            self._switch(topic == self._start)
        elif payload in self._locos:
            self._run(payload, topic == self._start)
        if retained and payload:
            message = (
                f'A command on "{topic}" was retained, so a station obeys it again whenever it connects.'
            )
            self.bench.judge.misuse("retained", topic, message)

    def _switch(self, on: bool) -> None:
        on = on and not self._power_faults
        self.bench.railway.supply("mqtt", voltage=on, driving=on)

    def _run(self, loco: bytes, running: bool) -> None:
        decoder = self._locos[loco]
        self.bench.railway.drive(decoder, decoder.loco.speeds[int(running)], decoder.forward)

    def _repeat_levels(self) -> None:
        self.levels(list(self._levels.items()))
        self.bench.agenda.after(_REPEAT_EVERY, self._repeat_levels)
