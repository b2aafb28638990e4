"""Occupancy detectors on the R-BUS and on LocoNet."""

from collections.abc import Iterable

from stellwerk.devices.z21 import encode
from stellwerk.devices.z21.messages import LocoNetDetector, RBus
from stellwerk.devices.z21.outbox import LONG_AGO, Outbox
from stellwerk.model.events import SensorsRead
from stellwerk.model.layout import Sensor
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Input

CONTACTS_IN_GROUP = 80
LOCONET_RETRY: Seconds = 5.0  # every detector answers the query, which keeps the bus busy

_Wired = tuple[str, bool]  # a sensor's name, and whether it is inverted


class Feedback:
    def __init__(self, out: Outbox, sensors: Iterable[Sensor]) -> None:
        self._out = out
        self._rbus: dict[int, dict[int, _Wired]] = {}  # by group and bit
        self._loconet: dict[int, _Wired] = {}
        for sensor in sensors:
            match sensor.input:
                case Input("rbus", (int(module), int(contact)), invert):
                    group, bit = divmod((module - 1) * 8 + contact - 1, CONTACTS_IN_GROUP)
                    self._rbus.setdefault(group, {})[bit] = sensor.name, invert
                case Input("loconet", int(number), invert):
                    self._loconet[number - 1] = sensor.name, invert
        self._rbus_query = b"".join(map(encode.get_rbus, sorted(self._rbus)))
        self._groups: dict[int, int] = {}
        self._polled: set[int] = set()  # groups whose next report may be the answer to a query
        self._heard: dict[int, Seconds] = {}
        self._within: Seconds = 0.0
        self._detectors: dict[int, bool] = {}
        self._loconet_asked = LONG_AGO
        self.changes: dict[str, bool] = {}  # not yet reported

    @property
    def flags(self) -> int:
        return encode.FLAG_RBUS | (encode.FLAG_LOCONET_DETECTORS if self._loconet else 0)

    @property
    def complete(self) -> bool:
        return len(self._groups) == len(self._rbus) and len(self._detectors) == len(self._loconet)

    def query(self, now: Seconds, urgent: bool) -> bytes:
        self._polled.update(self._rbus)
        if len(self._detectors) < len(self._loconet) and (
            urgent or now >= self._loconet_asked + LOCONET_RETRY
        ):
            self._loconet_asked = now
            return self._rbus_query + encode.GET_LOCONET_DETECTORS
        return self._rbus_query

    def link_lost(self) -> None:
        self._groups.clear()
        self._detectors.clear()
        self.changes.clear()

    def rbus(self, now: Seconds, report: RBus) -> None:
        """A change that a query brings to light may be as old as the last report: its own was lost."""
        before = self._groups.get(report.group)
        age = now - self._heard.get(report.group, now) if report.group in self._polled else 0.0
        self._polled.discard(report.group)
        self._heard[report.group] = now
        if report.contacts == before or report.group not in self._rbus:
            return
        if before is not None:
            self._within = max(self._within, age)
        self._groups[report.group] = report.contacts
        changed = -1 if before is None else before ^ report.contacts
        for bit, wired in self._rbus[report.group].items():
            if changed >> bit & 1:
                self._change(wired, bool(report.contacts >> bit & 1))

    def loconet(self, report: LocoNetDetector) -> None:
        if report.address in self._loconet and self._detectors.get(report.address) != report.occupied:
            self._detectors[report.address] = report.occupied
            self._change(self._loconet[report.address], report.occupied)

    def report(self, now: Seconds) -> None:
        self._out.events.append(SensorsRead(tuple(self.changes.items()), self._within, time=now))
        self.changes.clear()
        self._within = 0.0

    def _change(self, wired: _Wired, active: bool) -> None:
        name, invert = wired
        self.changes[name] = active != invert
