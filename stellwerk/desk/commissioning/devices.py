"""Each device's state, last error and details, and the header's warning of one that is down."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QScrollArea, QWidget

from stellwerk.desk.commissioning.names import DEVICES
from stellwerk.desk.link import Link
from stellwerk.desk.widgets import Looking, button, column, label, row, set_role
from stellwerk.devices.contract import Status
from stellwerk.language import later, sentence, tr, trn
from stellwerk.model.wiring import Device

_STATES = {
    "up": (later("● up"), "good"),
    "connecting": (later("◐ connecting"), "waiting"),
    "down": (later("■ down"), "bad"),
}


class DeviceCard(QWidget):
    def __init__(self, device: Device) -> None:
        super().__init__()
        self.state = label()
        self.error = label(wrap=True)
        self.details = QGridLayout()
        self.details.setVerticalSpacing(1)
        self.details.setHorizontalSpacing(12)
        self.details.setColumnMinimumWidth(0, 17 * self.fontMetrics().averageCharWidth())
        self.details.setColumnStretch(1, 1)
        self._values: dict[str, tuple[QLabel, QLabel]] = {}
        heading = row(label(tr(DEVICES[device]), "strong"), None, self.state)
        column(self, heading, self.error, self.details, margin=3)

    def show_status(self, status: Status) -> None:
        text, role = _STATES[status.state]
        self.state.setText(tr(text))
        set_role(self.state, role)
        error = sentence(status.last_error or "")
        self.error.setText(error and tr("Last error: {error}", error=error))
        self.error.setVisible(bool(status.last_error))
        set_role(self.error, "muted" if status.state == "up" else "bad")
        details = dict(status.details)
        for name, value in details.items():
            if name not in self._values:
                self._values[name] = (label(sentence(name), "muted"), label(wrap=True))
                for place, part in enumerate(self._values[name]):
                    self.details.addWidget(part, len(self._values), place, Qt.AlignmentFlag.AlignTop)
            self._values[name][1].setText(sentence(value, "detail"))
        for name, parts in self._values.items():
            for part in parts:
                part.setVisible(name in details)


class Devices(Looking):
    def __init__(self, link: Link) -> None:
        super().__init__(every_ms=500)
        self._link = link
        self.cards = {device: DeviceCard(device) for device in link.layout.hardware.names}
        page = QWidget()
        self._column = column(page, *self.cards.values())
        self._column.addStretch(1)
        scrolling = QScrollArea(widgetResizable=True)
        scrolling.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scrolling.setWidget(page)
        column(self, scrolling, margin=0)

    def look(self) -> None:
        """One that is not up comes first, and one with much to say last, so that the rest stay in sight."""
        statuses = dict.fromkeys(self.cards, Status("connecting")) | self._link.railway.statuses
        ranked = sorted(self.cards, key=lambda n: (statuses[n].state == "up", len(statuses[n].details)))
        for place, device in enumerate(ranked):
            self.cards[device].show_status(statuses[device])
            if self._column.indexOf(self.cards[device]) != place:
                self._column.removeWidget(self.cards[device])
                self._column.insertWidget(place, self.cards[device])


class DownWarning(Looking):
    """A device that nothing depends on just now fails without a word to the box, so this has to look."""

    def __init__(self, link: Link, pressed: Callable[[], object]) -> None:
        super().__init__(every_ms=1000)
        self._link = link
        self.button = button("", pressed, role="down", tip=tr("Show the devices"))
        self.button.hide()
        column(self, self.button, margin=0)

    def look(self) -> None:
        down = [
            tr(DEVICES[name])
            for name, status in self._link.railway.statuses.items()
            if status.state == "down"
        ]
        self.button.setText(trn("▲ {device} down", "▲ {n} devices down", len(down), device="".join(down)))
        self.button.setVisible(bool(down))
