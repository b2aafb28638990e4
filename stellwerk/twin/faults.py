"""The life of an injected fault: checked, armed, struck, and ended by its time or by a repair."""

from collections.abc import Callable
from functools import partial
from math import isfinite

from stellwerk.model.errors import UserError, did_you_mean
from stellwerk.model.faults import FAULT_SUBJECT, Fault, FaultKind
from stellwerk.model.layout import Layout
from stellwerk.model.track import Port
from stellwerk.model.units import Seconds
from stellwerk.model.value import entity
from stellwerk.twin.agenda import Agenda, Timer, cancel
from stellwerk.twin.effects import Effects, Undo
from stellwerk.twin.fleet import Fleet

_REBOOT_TIME: Seconds = 2.0


@entity
class _Case:
    fault: Fault
    subjects: tuple[str, ...]  # the train, sensors or points; none for a fault of the station
    awaited: str | None  # the element that the train's head must reach first
    undo: Undo | None = None  # None until it has struck
    timer: Timer | None = None


class Faults:
    def __init__(self, layout: Layout, agenda: Agenda, fleet: Fleet, effects: Effects) -> None:
        self._layout = layout
        self._agenda = agenda
        self._fleet = fleet
        self._effects = effects
        self._cases: list[_Case] = []
        self._armed: list[_Case] = []

    def present(self) -> tuple[Fault, ...]:
        return tuple(case.fault for case in self._cases)

    def inject(self, fault: Fault) -> None:
        if fault.duration is not None and not (isfinite(fault.duration) and fault.duration >= 0):
            raise UserError(f"A {fault.kind} fault cannot last {fault.duration} seconds.")
        of_train = FAULT_SUBJECT.get(fault.kind) == "train"
        case = _Case(fault, self._subjects(fault), fault.element if of_train else None)
        self._cases.append(case)
        self._armed.append(case)
        self.watch()

    def repair(self, chosen: Callable[[Fault], bool]) -> None:
        for case in [case for case in self._cases if chosen(case.fault)]:
            self._end(case, expired=False)

    def watch(self) -> None:
        """Let every armed fault strike whose moment has come."""
        if self._armed:
            for case in list(self._armed):
                self._try(case)

    def lifted(self, train: str) -> None:
        """A train that has been lifted has no lost wagons any more."""
        for case in list(self._cases):
            if case.fault.kind is FaultKind.LOSE_WAGON and train in case.subjects and case.undo:
                self._end(case, expired=False)

    def _try(self, case: _Case) -> None:
        kind, duration = case.fault.kind, case.fault.duration
        if FAULT_SUBJECT.get(kind) == "train":
            if case.subjects[0] not in self._fleet.trains:
                self._end(case, expired=False)
                return
            if case.awaited not in (None, self._fleet.lead(case.subjects[0]).rake.path[-1].element):
                return
            case.awaited = None
        elif FAULT_SUBJECT.get(kind) == "sensor" and not case.subjects:
            case.subjects = self._effects.sensors_for(kind, case.fault.train or "")
            if not case.subjects:
                return
        case.undo = self._effects.strike(kind, case.subjects)
        if case.undo is None:
            return
        self._armed.remove(case)
        if kind is FaultKind.STATION_REBOOT and duration is None:
            duration = _REBOOT_TIME
        if kind is FaultKind.HANDSET:
            self._end(case, expired=True)
        elif duration is not None:
            case.timer = self._agenda.after(duration, partial(self._end, case, expired=True))

    def _end(self, case: _Case, expired: bool) -> None:
        cancel(case.timer)
        self._cases.remove(case)
        if case.undo:
            case.undo(expired)
        else:
            self._armed.remove(case)

    def _subjects(self, fault: Fault) -> tuple[str, ...]:
        needed = FAULT_SUBJECT.get(fault.kind)
        if needed is None:
            return ()
        if needed == "sensor" and fault.train and not (fault.sensor or fault.element):
            self._fleet.lead(fault.train)
            return ()  # chosen when it strikes
        name = {"train": fault.train, "sensor": fault.sensor or fault.element, "points": fault.element}[
            needed
        ]
        if name is None:
            raise UserError(f"A {fault.kind} fault must name its {needed}.")
        layout = self._layout
        if needed == "train":
            self._check_train(fault, name)
        elif needed == "points":
            movable = [junction.name for junction in layout.track.junctions.values() if junction.movable]
            if name not in movable:
                raise UserError(f'There are no points "{name}".{did_you_mean(name, movable)}')
        else:
            return self._sensors(fault, name)
        return (name,)

    def _sensors(self, fault: Fault, name: str) -> tuple[str, ...]:
        """Counted track stands for all the sensors at its ends, but a ghost appears at only one."""
        layout = self._layout
        if fault.sensor and name in layout.sensors:
            return (name,)
        if name in layout.detector:
            return (layout.detector[name],)
        ports = layout.track.elements[name].ports if name in layout.track.elements else ()
        if beside := [sensor.name for port in ports for sensor in layout.counters.get(Port(name, port), ())]:
            return tuple(beside[:1] if fault.kind is FaultKind.GHOST else beside)
        if name not in layout.sensors:
            hint = did_you_mean(name, [*layout.sensors, *layout.detector])
            raise UserError(f'"{name}" is neither a sensor nor track that has one.{hint}')
        return (name,)

    def _check_train(self, fault: Fault, name: str) -> None:
        elements = self._layout.track.elements
        if not self._fleet.lead(name).decoder and fault.kind is not FaultKind.LOSE_WAGON:
            raise UserError(f'A {fault.kind} fault needs a loco, and "{name}" has none.')
        if fault.element is not None and fault.element not in elements:
            raise UserError(f'There is no element "{fault.element}".{did_you_mean(fault.element, elements)}')
