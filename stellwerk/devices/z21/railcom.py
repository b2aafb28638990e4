"""The locos that detectors name. Each is reported once for its stay, after its track has read occupied."""

from dataclasses import field

from stellwerk.devices.z21.messages import CanLocos, Named, Transponder
from stellwerk.devices.z21.outbox import LONG_AGO, Outbox
from stellwerk.model.events import LocoSeen
from stellwerk.model.layout import Sensor
from stellwerk.model.units import Seconds
from stellwerk.model.value import mutable

AHEAD: Seconds = 1.0  # a name may come so long before the occupancy; an older one is of somebody else


@mutable
class _Roll:
    sensor: Sensor
    entries: dict[int, tuple[Named, ...]] = field(default_factory=dict)  # by CAN page, or LocoNet address
    heard: Seconds = LONG_AGO
    told: dict[int, bool | None] = field(default_factory=dict)


class RailCom:
    def __init__(self, out: Outbox) -> None:
        self._out = out
        self._occupied: set[str] = set()
        self._rolls: dict[str, _Roll] = {}
        self._changed: dict[str, _Roll] = {}

    def occupancy(self, now: Seconds, sensor: str, occupied: bool) -> None:
        (self._occupied.add if occupied else self._occupied.discard)(sensor)
        if roll := self._rolls.get(sensor):
            if occupied and now <= roll.heard + AHEAD:
                self._changed[sensor] = roll
            else:
                del self._rolls[sensor]
                self._changed.pop(sensor, None)

    def named(self, now: Seconds, sensor: Sensor, report: CanLocos | Transponder) -> None:
        roll = self._rolls.get(sensor.name)
        if roll is None or (sensor.name not in self._occupied and now > roll.heard + AHEAD):
            roll = self._rolls[sensor.name] = _Roll(sensor)
        roll.heard = now
        self._changed[sensor.name] = roll
        if isinstance(report, CanLocos):
            if len(report.locos) < 2:  # the list ends here
                roll.entries = {page: locos for page, locos in roll.entries.items() if page < report.page}
            roll.entries[report.page] = report.locos
        elif not report.present:
            roll.entries.pop(report.loco.address, None)
        elif report.loco.forward is not None or report.loco.address not in roll.entries:
            roll.entries[report.loco.address] = (report.loco,)

    def report(self, now: Seconds) -> None:
        """A loco is reported again if the detector has since made out which way it faces."""
        for name, roll in self._changed.items():
            if name not in self._occupied:
                continue
            before, roll.told = roll.told, {}
            for address, forward in dict(loco for locos in roll.entries.values() for loco in locos).items():
                if address not in before or forward not in (None, before[address]):
                    self._out.events.append(LocoSeen(name, address, _facing(roll.sensor, forward), time=now))
                roll.told[address] = before.get(address) if forward is None else forward
        self._changed.clear()


def _facing(sensor: Sensor, forward: bool | None) -> str | None:
    if forward is None:
        return None
    return "b" if forward == (sensor.railcom_forward == "b") else "a"
