"""What the occupancy detectors read, which under a fault is not what is there."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import field
from random import Random

from stellwerk.model.faults import FaultKind
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds
from stellwerk.model.value import entity
from stellwerk.model.wiring import Input
from stellwerk.twin.agenda import Agenda, Timer, cancel

_DROP_OUT = (0.02, 0.4)  # all in seconds, from and to
_STEADY = (0.2, 2.0)
_STEADY_ON_DIRT = (2.0, 20.0)
_CHATTER = (0.02, 0.04)
_BURST = 15  # toggles, the entry included


@entity
class Detector:
    input: Input | None
    load: int = 0  # rakes, summed over its elements
    ghosts: int = 0  # these three count the faults on it
    deaths: int = 0
    flickers: int = 0
    dropped_out: bool = False
    timer: Timer | None = None
    reading: bool = False
    locos: dict[int, bool | None] = field(default_factory=dict)  # by address: whether placed forward
    heard: list[tuple[int, bool | None]] = field(default_factory=list)  # the locos last reported


class Detectors:
    def __init__(
        self,
        layout: Layout,
        agenda: Agenda,
        random: Random,
        report: Callable[[list[tuple[Input, bool]]], None],
        name_locos: Callable[[Input, list[tuple[int, bool | None]]], None],
        dirty: bool,
    ) -> None:
        self.named = {
            name: Detector(sensor.input) for name, sensor in layout.sensors.items() if sensor.covers
        }
        self._of = {element: self.named[name] for element, name in layout.detector.items()}
        self._agenda = agenda
        self._random = random
        self._report = report
        self._name_locos = name_locos
        self._dirty = dirty  # every detector flickers, if less often than by a fault
        self._powered = True

    def enter(self, element: str, running: bool) -> bool:
        """Whether the detector shows it."""
        detector = self._of.get(element)
        if detector is None:
            return False
        was_occupied = detector.reading
        detector.load += 1
        self.refresh(detector, burst=running)
        return detector.reading and not was_occupied

    def leave(self, element: str) -> None:
        if detector := self._of.get(element):
            detector.load -= 1
            self.refresh(detector)

    def power(self, on: bool) -> None:
        if on != self._powered:
            self._powered = on
            self._read(self.named.values())

    def refresh(self, detector: Detector, burst: bool = False) -> None:
        """Call after any change to a detector's load or faults."""
        if (detector.flickers or self._dirty) and detector.load:
            if not detector.timer:
                self._hold(detector, self._flicker_times(detector, burst))
        elif detector.timer:
            cancel(detector.timer)
            detector.timer, detector.dropped_out = None, False
        self._read((detector,))

    def disturb(self, detector: Detector, kind: FaultKind, change: int) -> None:
        if kind is FaultKind.GHOST:
            detector.ghosts += change
        elif kind is FaultKind.FLICKER:
            detector.flickers += change
            if self._dirty:  # the long wait for the next drop-out begins anew
                cancel(detector.timer)
                detector.timer, detector.dropped_out = None, False
        else:
            detector.deaths += change
        self.refresh(detector)

    def _flicker_times(self, detector: Detector, burst: bool) -> Iterator[Seconds]:
        """How long it reads occupied and free, in turn."""
        for _ in range(_BURST - 1 if burst else 0):
            yield self._random.uniform(*_CHATTER)
        while True:
            yield self._random.uniform(*(_STEADY if detector.flickers else _STEADY_ON_DIRT))
            yield self._random.uniform(*_DROP_OUT)

    def _hold(self, detector: Detector, times: Iterator[Seconds]) -> None:
        def toggle() -> None:
            detector.dropped_out = not detector.dropped_out
            self._hold(detector, times)
            self._read((detector,))

        detector.timer = self._agenda.after(next(times), toggle)

    def _read(self, detectors: Collection[Detector]) -> None:
        changes = []
        for detector in detectors:
            sensed = detector.ghosts > 0 or (detector.load > 0 and not detector.dropped_out)
            reading = sensed and self._powered and not detector.deaths
            if reading != detector.reading:
                detector.reading = reading
                if detector.input:
                    changes.append((detector.input, reading))
        if changes:
            self._report(changes)
        for detector in detectors:
            if detector.locos or detector.heard:
                self._listen(detector)

    def _listen(self, detector: Detector) -> None:
        heard = list(detector.locos.items()) if self._powered and not detector.deaths else []
        if detector.input and heard != detector.heard:
            detector.heard = heard
            self._name_locos(detector.input, list(heard))
