"""The neighbours on the panel: how each is, its free tracks to choose from, and the reservations."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QWidget

from stellwerk.border.view import BorderView
from stellwerk.box.view import Mode, View
from stellwerk.desk.link import Link
from stellwerk.desk.panel.lettering import Style
from stellwerk.desk.panel.tools import Routing
from stellwerk.desk.popups import Menu
from stellwerk.desk.words import listed
from stellwerk.model.border import AskTracks, CallOn, ReleaseBorder

_ASK_EVERY_MS = 5000


def border_labels(border: BorderView) -> Iterator[tuple[str, Style]]:
    if border.trouble:
        yield f"○ {border.neighbour}: no answer", Style.CUT_OFF
    elif border.tracks is None:
        yield border.neighbour, Style.NEIGHBOUR
    else:
        free = len(border.tracks) or "none"
        yield f"● {border.neighbour}: {free} free", Style.NEIGHBOUR
    if border.reservation:
        yield border.reservation, Style.MARK
    if border.abroad:
        yield f"Handed over: {listed(border.abroad)}", Style.NEIGHBOUR


def add_reservation_entries(menu: Menu, link: Link, name: str) -> None:
    border = link.view.borders[name]
    if border.reservation:
        menu.add_heading(border.reservation)
        if border.halted:
            menu.add("Call the train on", partial(link.ask, CallOn(name)))
        menu.add("Release the reservation", partial(link.ask, ReleaseBorder(name)))
        menu.addSeparator()


class Lookout(QObject):
    """The box asks a neighbour nothing while no train is due. The desk does, to show whether it is there."""

    def __init__(self, link: Link, parent: QObject) -> None:
        super().__init__(parent)
        self._link = link
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._ask)
        if link.view.borders and not link.commissioning:
            link.changed.connect(self._begin)

    def _begin(self, view: View) -> None:
        if view.mode is Mode.RUNNING:
            self._link.changed.disconnect(self._begin)
            self._timer.start(0)

    def _ask(self) -> None:
        self._timer.start(_ASK_EVERY_MS)
        for name in self._link.view.borders:
            self._link.railway.request(AskTracks(name))


class BorderMenu(Menu):
    """Opens at once, and is filled in when the neighbour has answered. After that no entry moves."""

    sent = Signal()

    def __init__(self, parent: QWidget, link: Link, name: str, routing: Routing | None) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._link, self._name, self._routing = link, name, routing
        link.ask(AskTracks(name))
        add_reservation_entries(self, link, name)
        self._heading = self.add_heading(f"Asking {link.view.borders[name].neighbour} for its free tracks…")
        link.changed.connect(self._fill)
        self._fill(link.view)

    def _fill(self, view: View) -> None:
        border, routing = view.borders[self._name], self._routing
        if border.asking:
            return
        self._link.changed.disconnect(self._fill)
        self.removeAction(self._heading)
        if border.tracks is None:
            self.add_heading(f"{border.neighbour} cannot be asked: {border.trouble}")
        elif not border.tracks:
            self.add_heading(f"{border.neighbour} has no free track")
        elif routing:
            self.add_heading(f"Send {routing.train} to {border.neighbour}")
            for track in border.tracks:
                self.add(track, partial(self._send, routing, track))
        else:
            self.add_heading(f"Free at {border.neighbour}")
            for track in border.tracks:
                self.add_heading(f"    {track}")
            self.addSeparator()
            self.add_heading("To send a train there, click it first")
        if self.isVisible():
            self.popup(self.pos())  # it has grown, and may no longer fit on the screen

    def _send(self, routing: Routing, track: str) -> None:
        if routing.train in self._link.view.trains:
            routing.hand_over(self._name, track)
        self.sent.emit()
