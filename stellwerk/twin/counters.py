"""What light barriers, axle contacts and axle counters give, which under a fault is not what passes them."""

from collections.abc import Callable, Iterator
from dataclasses import field
from functools import partial
from random import Random

from stellwerk.model.faults import FaultKind
from stellwerk.model.layout import Layout, Sensor
from stellwerk.model.units import Seconds
from stellwerk.model.value import entity
from stellwerk.model.wiring import INPUT_DEVICE, Input
from stellwerk.twin.agenda import Agenda, Timer, cancel
from stellwerk.twin.vehicles import Vehicle

_TOTAL_AFTER: Seconds = 0.5
_GHOST_AXLES = 1  # no train's count, for a total that matches one is believed
_PULSES = (2, 6)  # in a burst of stray light, from and to; the rest are seconds
_PULSE = (0.0002, 0.002)
_BETWEEN_PULSES = (0.005, 0.01)
_BETWEEN_BURSTS = (0.1, 1.0)


@entity
class Counter:
    sensor: Sensor
    wire: Input
    covered: int = 0  # by how many rakes
    approached: int = 0  # by how many rakes that are running over it with axles still to come
    axles: int = 0  # counted and not yet reported
    misled: Vehicle | None = None  # of the last rake to reach it, if stuck points sent that here
    faults: dict[FaultKind, int] = field(default_factory=dict)
    pulsing: bool = False
    timer: Timer | None = None  # for the total, or for stray light
    reading: bool = False

    def suffers(self, kind: FaultKind) -> bool:
        return bool(self.faults.get(kind))


class Counters:
    def __init__(
        self,
        layout: Layout,
        agenda: Agenda,
        random: Random,
        levels: Callable[[list[tuple[Input, bool]]], None],
        total: Callable[[Input, int], None],
    ) -> None:
        wired = {s.input: Counter(s, s.input) for s in layout.reporting.values() if s.at and s.input}
        self.named = {name: wired[s.input] for name, s in layout.sensors.items() if s.input in wired}
        self.at = {port: [self.named[s.name] for s in sensors] for port, sensors in layout.counters.items()}
        self._agenda = agenda
        self._random = random
        self._levels = levels
        self._total = total

    def refresh(self, counter: Counter) -> None:
        """Call after any change to what is over a counter. A dead one stays as it was."""
        if counter.sensor.totals:
            self._await_total(counter)
        elif not counter.suffers(FaultKind.DEAD_SENSOR):
            reading = (counter.covered > 0 or counter.suffers(FaultKind.GHOST)) != counter.pulsing
            if reading != counter.reading:
                counter.reading = reading
                if counter.covered and not counter.pulsing:
                    self._give_away(counter)
                self._levels([(counter.wire, reading)])

    def disturb(self, counter: Counter, kind: FaultKind, change: int) -> None:
        counter.faults[kind] = counter.faults.get(kind, 0) + change
        if kind is FaultKind.GHOST and change > 0 and counter.sensor.totals:
            if not counter.suffers(FaultKind.DEAD_SENSOR):
                self._total(counter.wire, _GHOST_AXLES)
        elif kind is FaultKind.FLICKER and INPUT_DEVICE[counter.wire.bus] == "gpio":
            cancel(counter.timer)
            counter.pulsing = False
            if counter.suffers(kind):
                self._hold(counter, self._stray_light())
        self.refresh(counter)

    def _await_total(self, counter: Counter) -> None:
        if counter.approached:
            cancel(counter.timer)
            counter.timer = None
        elif counter.axles and not counter.timer:
            counter.timer = self._agenda.after(_TOTAL_AFTER, partial(self._report_total, counter))

    def _report_total(self, counter: Counter) -> None:
        axles, counter.axles, counter.timer = counter.axles, 0, None
        if not counter.suffers(FaultKind.DEAD_SENSOR):
            self._give_away(counter)
            self._total(counter.wire, axles)

    def _give_away(self, counter: Counter) -> None:
        """From now on the box can know that the rake took a wrong way."""
        if counter.misled:
            rake, counter.misled = counter.misled.rake, None
            rake.misled_until = min(rake.misled_until, self._agenda.now)

    def _stray_light(self) -> Iterator[Seconds]:
        """How long it reads true and false, in turn."""
        while True:
            for pulse in range(self._random.randint(*_PULSES)):
                yield self._random.uniform(*(_BETWEEN_PULSES if pulse else _BETWEEN_BURSTS))
                yield self._random.uniform(*_PULSE)

    def _hold(self, counter: Counter, times: Iterator[Seconds]) -> None:
        def toggle() -> None:
            counter.pulsing = not counter.pulsing
            self._hold(counter, times)
            self.refresh(counter)

        counter.timer = self._agenda.after(next(times), toggle)
