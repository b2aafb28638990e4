"""The instructor's side of the twin: a menu of faults, and what the twin has seen go wrong."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QListWidget, QMenu, QWidget

from stellwerk.desk.link import Link
from stellwerk.desk.widgets import add_action, add_heading, button, clear_menu, column, label, literal, row
from stellwerk.desk.words import clock, listed
from stellwerk.model.errors import UserError
from stellwerk.model.faults import FAULT_SUBJECT, Fault, FaultKind
from stellwerk.runtime.instructor import Instructor

_NAMES = {
    FaultKind.LOSE_WAGON: "Lost wagon",
    FaultKind.GHOST: "Ghost occupancy",
    FaultKind.FLICKER: "Flickering detector",
    FaultKind.DEAD_SENSOR: "Dead detector",
    FaultKind.STALL: "Stalled loco",
    FaultKind.STUCK_POINTS: "Stuck points",
    FaultKind.SHORT_CIRCUIT: "Short circuit",
    FaultKind.POWER_OFF: "Power off",
    FaultKind.LINK_LOSS: "Link lost",
    FaultKind.STATION_REBOOT: "Command station reboot",
    FaultKind.HANDSET: "Someone else's handset",
}
_PAGE = 30  # a longer list is split, or its menu would fill the screen and hide the emergency stop
_LOOK_MS = 500


def fault_text(fault: Fault) -> str:
    subject = fault.train or fault.element or fault.sensor
    return _NAMES[fault.kind] + (f": {subject}" if subject else "")


class InstructorMenu(QMenu):
    """Filled as it opens, so it names the trains and faults of that moment."""

    def __init__(self, link: Link, instructor: Instructor, parent: QWidget) -> None:
        super().__init__("&Instructor", parent)
        self._link, self._instructor = link, instructor
        self.aboutToShow.connect(self._fill)

    def repair(self, fault: Fault | None = None) -> None:
        self._instructor.repair(fault)
        self._link.told.emit(
            f"Repaired. {fault_text(fault)}." if fault else "Every fault is repaired.", False
        )

    def _fill(self) -> None:
        clear_menu(self)
        add_heading(self, "Inject a fault")
        for kind in FaultKind:
            if kind in FAULT_SUBJECT:
                menu = self.addMenu(_NAMES[kind])
                menu.aboutToShow.connect(partial(self._fill_subjects, menu, kind))
            else:
                add_action(self, _NAMES[kind], partial(self._inject, Fault(kind)))
        self.addSeparator()
        for fault in self._instructor.faults:
            add_action(self, f"Repair: {fault_text(fault)}", partial(self.repair, fault))
        add_action(self, "Repair everything", self.repair)

    def _fill_subjects(self, menu: QMenu, kind: FaultKind) -> None:
        clear_menu(menu)
        choices = list(self._choices(Fault(kind)))
        if not choices:
            add_heading(menu, "None on this layout")
        for first in range(0, len(choices), _PAGE):
            page = choices[first : first + _PAGE]
            target = menu if len(choices) <= _PAGE else menu.addMenu(literal(f"{page[0][0]} … {page[-1][0]}"))
            for text, fault in page:
                add_action(target, text, partial(self._inject, fault))

    def _choices(self, fault: Fault) -> Iterator[tuple[str, Fault]]:
        layout = self._link.layout
        match FAULT_SUBJECT[fault.kind]:
            case "train":
                trains = self._link.view.trains
                yield from ((name, replace(fault, train=name)) for name in trains if trains[name].train.loco)
            case "sensor":
                for name, sensor in layout.sensors.items():
                    yield listed(sensor.covers) or name, replace(fault, sensor=name)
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
            self._link.told.emit(f"Injected. {fault_text(fault)}.", False)


class Findings(QWidget):
    """The twin announces nothing to the box, so this looks twice a second, and only while it is in sight."""

    def __init__(self, instructor: Instructor, menu: InstructorMenu) -> None:
        super().__init__()
        self._instructor = instructor
        self.faults = label(wrap=True)
        self.repair = button("Repair everything", menu.repair)
        self.count = label(role="muted")
        self.list = QListWidget()
        self.list.setWordWrap(True)
        column(self, row(self.faults, self.repair, grow=self.faults), self.count, self.list, grow=self.list)
        self._timer = QTimer(self, interval=_LOOK_MS)
        self._timer.timeout.connect(self._look)

    def showEvent(self, event: QShowEvent) -> None:
        self._look()
        self._timer.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()

    def _look(self) -> None:
        faults = "; ".join(map(fault_text, self._instructor.faults))
        self.faults.setText(faults or "No fault is active. The Instructor menu injects one.")
        findings = list(self._instructor.findings)
        self.count.setText(f"Collisions, derailments and overruns: {len(findings) or 'none'}")
        self.list.addItems(
            [f"{clock(found.time)}  {found.message}" for found in findings[self.list.count() :]]
        )
