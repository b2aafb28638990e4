"""Follows each loco over the detectors that can hear its address."""

from math import inf

from stellwerk.model.layout import Layout, Sensor
from stellwerk.model.units import Metres
from stellwerk.twin.detectors import Detectors
from stellwerk.twin.rake import HAIR, Rake


class RailCom:
    def __init__(self, layout: Layout, detectors: Detectors) -> None:
        self.readers: dict[str, Sensor] = {
            element: sensor
            for sensor in layout.sensors.values()
            if sensor.railcom and sensor.input and sensor.input.bus in ("can", "loconet")
            for element in sensor.covers
        }
        self._blocks = layout.track.blocks
        self._detectors = detectors
        self._heard: dict[int, tuple[Rake, dict[str, bool | None]]] = {}  # by address: each detector's word

    def follow(self, rake: Rake) -> Metres:
        loco = rake.loco
        if loco is None or rake.decoder is None:
            return inf
        rear = rake.joints()[rake.vehicles.index(loco)] + HAIR / 2
        front = rear + loco.length
        heard: dict[str, bool | None] = {}
        for _, passage in rake.under(rear, front):
            if (sensor := self.readers.get(passage.element)) and heard.get(sensor.name) is None:
                forward = sensor.railcom_forward == (passage.leave if loco.forward else passage.enter)
                heard[sensor.name] = forward if passage.element in self._blocks else None
        self._hear(rake, rake.decoder.loco.address, heard)
        ahead = (entry - end for entry, _ in rake.entries() for end in (rear, front) if entry >= end)
        return min(ahead, default=inf) + HAIR

    def forget(self, rake: Rake) -> None:
        """Unless its loco has gone on in another rake."""
        if rake.decoder and self._heard[address := rake.decoder.loco.address][0] is rake:
            self._hear(rake, address, {})

    def _hear(self, rake: Rake, address: int, heard: dict[str, bool | None]) -> None:
        _, before = self._heard.get(address, (rake, {}))
        self._heard[address] = rake, heard
        if heard != before:
            for name in before | heard:
                detector = self._detectors.named[name]
                if name in heard:
                    detector.locos[address] = heard[name]
                else:
                    del detector.locos[address]
                self._detectors.refresh(detector)
