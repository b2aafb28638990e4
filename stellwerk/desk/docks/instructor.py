"""The instructor's side of the twin: a menu of faults, and what the twin has seen go wrong."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QListWidget, QWidget

from stellwerk.desk.link import Link
from stellwerk.desk.popups import Menu
from stellwerk.desk.widgets import Looking, button, column, label, row
from stellwerk.desk.words import clock, listed
from stellwerk.language import later, sentence, tr
from stellwerk.model.errors import UserError
from stellwerk.model.faults import FAULT_SUBJECT, Fault, FaultKind
from stellwerk.runtime.instructor import Instructor

_NAMES = {
    FaultKind.LOSE_WAGON: later("Lost wagon"),
    FaultKind.GHOST: later("Ghost"),
    FaultKind.FLICKER: later("Flickering sensor"),
    FaultKind.DEAD_SENSOR: later("Dead sensor"),
    FaultKind.STALL: later("Stalled loco"),
    FaultKind.STUCK_POINTS: later("Stuck points"),
    FaultKind.SHORT_CIRCUIT: later("Short circuit"),
    FaultKind.POWER_OFF: later("Power off"),
    FaultKind.LINK_LOSS: later("Link lost"),
    FaultKind.STATION_REBOOT: later("Command station reboot"),
    FaultKind.HANDSET: later("Someone else's handset"),
}
_PAGE = 30  # a longer list is split, or its menu would fill the screen and hide the emergency stop


def fault_text(fault: Fault) -> str:
    subject = fault.train or fault.element or fault.sensor
    return tr(_NAMES[fault.kind]) + (f": {subject}" if subject else "")


def repair(link: Link, faults: Sequence[Fault] | None = None) -> None:
    """Those faults, or all."""
    if instructor := link.railway.instructor:
        faults = instructor.faults if faults is None else faults
        for fault in faults:
            instructor.repair(fault)
        link.catch_up()
        mended = "; ".join(map(fault_text, faults))
        text = tr("Repaired. {faults}.", faults=mended) if faults else tr("No fault is active.")
        link.told.emit(text, False)


class InstructorMenu(Menu):
    """Filled as it opens, so it names the trains and faults of that moment."""

    def __init__(self, link: Link, instructor: Instructor, parent: QWidget) -> None:
        super().__init__(parent, tr("&Instructor"))
        self._link, self._instructor = link, instructor
        self.aboutToShow.connect(self._fill)

    def _fill(self) -> None:
        self.empty()
        self.add_heading(tr("Inject a fault"))
        for kind in FaultKind:
            if kind in FAULT_SUBJECT:
                menu = self.add_submenu(tr(_NAMES[kind]))
                menu.aboutToShow.connect(partial(self._fill_subjects, menu, kind))
            else:
                self.add(tr(_NAMES[kind]), partial(self._inject, Fault(kind)))
        self.addSeparator()
        for fault in self._instructor.faults:
            self.add(tr("Repair: {fault}", fault=fault_text(fault)), partial(repair, self._link, [fault]))
        self.add(tr("Repair everything"), partial(repair, self._link))

    def _fill_subjects(self, menu: Menu, kind: FaultKind) -> None:
        menu.empty()
        choices = list(self._choices(Fault(kind)))
        if not choices:
            menu.add_heading(tr("None on this layout"))
        for first in range(0, len(choices), _PAGE):
            page = choices[first : first + _PAGE]
            target = menu if len(choices) <= _PAGE else menu.add_submenu(f"{page[0][0]} … {page[-1][0]}")
            for text, fault in page:
                target.add(text, partial(self._inject, fault))

    def _choices(self, fault: Fault) -> Iterator[tuple[str, Fault]]:
        layout = self._link.layout
        match FAULT_SUBJECT[fault.kind]:
            case "train":
                trains = self._link.view.trains
                yield from ((name, replace(fault, train=name)) for name in trains if trains[name].train.loco)
            case "sensor":
                for name, sensor in layout.reporting.items():
                    text = listed(sensor.covers) or tr("{sensor}, at {place}", sensor=name, place=sensor.at)
                    yield text, replace(fault, sensor=name)
            case "points":
                junctions = layout.track.junctions
                yield from (
                    (name, replace(fault, element=name)) for name in junctions if junctions[name].movable
                )

    def _inject(self, fault: Fault) -> None:
        try:
            self._instructor.inject(fault)
        except UserError as error:
            self._link.told.emit(str(error), True)
        else:
            self._link.told.emit(tr("Injected. {fault}.", fault=fault_text(fault)), False)


class Findings(Looking):
    def __init__(self, link: Link, instructor: Instructor) -> None:
        super().__init__(every_ms=500)
        self._instructor = instructor
        self.faults = label(wrap=True)
        self.repair = button(tr("Repair everything"), partial(repair, link))
        self.count = label(role="muted")
        self.list = QListWidget()
        self.list.setWordWrap(True)
        column(self, row(self.faults, self.repair, grow=self.faults), self.count, self.list, grow=self.list)

    def look(self) -> None:
        faults = "; ".join(map(fault_text, self._instructor.faults))
        self.faults.setText(faults or tr("No fault is active. The Instructor menu injects one."))
        findings = list(self._instructor.findings)
        count = len(findings) or tr("none")
        self.count.setText(tr("Collisions, derailments and overruns: {count}", count=count))
        self.list.addItems(
            [f"{clock(found.time)}  {sentence(found.message)}" for found in findings[self.list.count() :]]
        )
