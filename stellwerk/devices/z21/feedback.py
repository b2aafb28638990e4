"""Detectors and contacts on the R-BUS, CAN and LocoNet: pushed, polled, and unknown when they fall silent."""

from collections.abc import Iterable

from stellwerk.devices.z21 import encode, messages
from stellwerk.devices.z21.outbox import LONG_AGO, NEVER, Outbox
from stellwerk.devices.z21.power import TrackPower
from stellwerk.devices.z21.railcom import RailCom
from stellwerk.devices.z21.sources import GROUPS, Bus, Source, buses
from stellwerk.model.events import SensorsLost, SensorsRead
from stellwerk.model.layout import Sensor
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Input

MISSED_POLLS = 12  # loss alone never explains so many
STALE_AFTER: Seconds = 2.0  # longer than the silence that ends the link
CUT_SHOWS_WITHIN: Seconds = 0.3  # a detector may tell of a power cut before the station does
VOLTAGE_SHOWS_WITHIN: Seconds = 0.8  # after power-on; within the box's usual hold time


class Feedback:
    def __init__(self, out: Outbox, sensors: Iterable[Sensor], power: TrackPower) -> None:
        self._out = out
        self._power = power
        self._railcom = RailCom(out)
        self._buses = self._rbus, self._can, self._loconet = buses(sensors)
        self._everywhere = False
        self._polled = [bus for bus in self._buses if bus.wired]
        self._missing: set[Bus] = set()  # their last poll but one was not answered in full
        self.dark: dict[Source, Seconds] = {}  # free without voltage since then, and not yet given up
        self._changes: dict[str, bool] = {}
        self._within: Seconds = 0.0
        self.reporting = False  # the first report has been made
        self.pending = False  # there may be something to report

    @property
    def flags(self) -> int:
        return encode.FLAG_RBUS | sum(bus.flag for bus in self._polled)

    @property
    def needs_can(self) -> bool:
        return bool(self._can.wired)

    @property
    def complete(self) -> bool:
        return all(source.heard != LONG_AGO for bus in self._polled for source in bus.wired.values())

    @property
    def missing(self) -> bool:
        return bool(self._missing)

    @property
    def doubtful(self) -> bool:
        """Whether the next poll should come soon."""
        return bool(self._missing or (self.dark and self._power.live_since != NEVER))

    @property
    def inputs(self) -> dict[Input, int]:
        return {wire: level for bus in self._buses for wire, level in bus.inputs()}

    @property
    def edges(self) -> dict[Input, int]:
        return {wire: count for bus in self._buses for wire, count in bus.edges.items()}

    def listen(self, everywhere: bool) -> None:
        self._everywhere = everywhere
        self._polled = [bus for bus in self._buses if bus.wired or everywhere]

    def read_afresh(self, now: Seconds) -> None:
        for bus in self._polled:
            bus.forget()
            self._out.parts += bus.poll(now, self._everywhere)

    def poll(self, now: Seconds, hurry: bool) -> None:
        for bus in self._polled:
            if bus.rested(now, hurry):
                self._call_the_roll(now, bus)
                self._out.parts += bus.poll(now, self._everywhere)
        if self.dark and now >= self._power.live_since + VOLTAGE_SHOWS_WITHIN:
            dark = [source for source, since in self.dark.items() if now >= since + CUT_SHOWS_WITHIN]
            self._give_up(now, dark, "No track voltage at")

    def link_lost(self) -> None:
        self.reporting = self.pending = False
        self._within = 0.0
        self._railcom = RailCom(self._out)
        for state in (self._changes, self._missing, self.dark):
            state.clear()
        for bus in self._buses:
            bus.forget()

    def rbus(self, now: Seconds, report: messages.RBus) -> None:
        if report.group < GROUPS:
            self._read(now, self._rbus, self._rbus.source(report.group), report.contacts)

    def can(self, now: Seconds, report: messages.CanDetector) -> None:
        source = self._can.source((report.module, report.port))
        if report.occupied is not None:
            self.dark.pop(source, None)
            self._read(now, self._can, source, int(report.occupied))
            return
        source.heard, source.poll = now, self._can.polls
        if not source.wired:
            source.levels = None
        elif not source.silent:
            self.dark.setdefault(source, now)

    def loconet(self, now: Seconds, report: messages.LocoNetDetector) -> None:
        bus, source = self._loconet, self._loconet.source(report.address)
        if source.levels == report.occupied and source.poll < bus.polls:
            source.answers = True
        if report.lissy:
            source.query = encode.get_lissy(report.address)
        self._read(now, bus, source, int(report.occupied))

    def locos(self, now: Seconds, report: messages.CanLocos | messages.Transponder) -> None:
        if isinstance(report, messages.CanLocos):
            source = self._can.wired.get((report.module, report.port))
        else:
            source = self._loconet.wired.get(report.address)
        for wired in source.wired if source else ():
            self._railcom.named(now, wired.sensor, report)
            self.pending = True

    def report(self, now: Seconds) -> None:
        """The first report holds every level that is known, and is made even if there is none."""
        if self._changes or not self.reporting:
            self._out.events.append(SensorsRead(tuple(self._changes.items()), self._within, time=now))
            self._changes.clear()
        self.reporting, self.pending, self._within = True, False, 0.0
        self._railcom.report(now)

    def _read(self, now: Seconds, bus: Bus, source: Source, levels: int) -> None:
        before, heard, asked = source.levels, source.heard, source.poll < bus.polls
        source.heard, source.poll = now, bus.polls
        if levels == before:
            return
        source.levels, source.silent = levels, False
        changed = -1 if before is None else before ^ levels
        if before is not None:
            bus.count_edges(source, changed)
        # A change that a poll shows, or that comes with another, may have had a report that was lost.
        late = before is not None and ((asked and source.answers) or changed.bit_count() > 1)
        for mask, invert, sensor in source.wired:
            if changed & mask:
                self._change(now, sensor, bool(levels & mask) != invert, now - heard if late else 0.0)

    def _change(self, now: Seconds, sensor: Sensor, active: bool, within: Seconds) -> None:
        alone = self.reporting and sensor.at is not None
        if alone or (self.reporting and sensor.name in self._changes):
            self.report(now)
        self._changes[sensor.name] = active
        self._within, self.pending = max(self._within, within), True
        self._railcom.occupancy(now, sensor.name, active)
        if alone:
            self.report(now)

    def _call_the_roll(self, now: Seconds, bus: Bus) -> None:
        self._missing.discard(bus)
        overdue = []
        for source in bus.wired.values():
            if source.poll < bus.polls and not source.silent and (source.answers or source.levels is None):
                self._missing.add(bus)
                if bus.polls - source.poll >= MISSED_POLLS and now >= source.heard + STALE_AFTER:
                    overdue.append(source)
        if overdue:
            self._give_up(now, overdue, "No answer from")
            if bus is self._loconet:  # a LISSY receiver answers only to its own address
                self._out.parts += [encode.get_lissy(s.key) for s in overdue if isinstance(s.key, int)]

    def _give_up(self, now: Seconds, sources: list[Source], cause: str) -> None:
        """One that was never heard is unknown already."""
        lost: list[str] = []
        for source in sources:
            source.levels, source.silent = None, True
            self.dark.pop(source, None)
            names = [wired.sensor.name for wired in source.wired]
            self._out.last_error = f'{cause} sensor "{names[0]}".'
            if source.heard != LONG_AGO:
                lost += names
        for name in lost:
            self._changes.pop(name, None)
            self._railcom.occupancy(now, name, False)
        if lost:
            self._out.events.append(SensorsLost(tuple(lost), time=now))
