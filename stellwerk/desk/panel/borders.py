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
from stellwerk.language import sentence, tr
from stellwerk.model.border import AskTracks, CallOn, ReleaseBorder

_ASK_EVERY_MS = 5000


def border_labels(border: BorderView) -> Iterator[tuple[str, Style]]:
    if border.trouble:
        yield tr("○ {box}: no answer", box=border.neighbour), Style.CUT_OFF
    elif border.tracks is None:
        yield border.neighbour, Style.NEIGHBOUR
    elif border.tracks:
        yield tr("● {box}: {n} free", box=border.neighbour, n=len(border.tracks)), Style.NEIGHBOUR
    else:
        yield tr("● {box}: none free", box=border.neighbour), Style.NEIGHBOUR
    if border.reservation:
        yield sentence(border.reservation), Style.MARK
    if border.abroad:
        yield tr("Handed over: {trains}", trains=listed(border.abroad)), Style.NEIGHBOUR


def add_reservation_entries(menu: Menu, link: Link, name: str) -> None:
    border = link.view.borders[name]
    if border.reservation:
        menu.add_heading(sentence(border.reservation))
        if border.halted:
            menu.add(tr("Call the train on"), partial(link.ask, CallOn(name)))
        menu.add(tr("Release the reservation"), partial(link.ask, ReleaseBorder(name)))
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
        self._heading = self.add_heading(
            tr("Asking {box} for its free tracks…", box=link.view.borders[name].neighbour)
        )
        link.changed.connect(self._fill)
        self._fill(link.view)

    def _fill(self, view: View) -> None:
        border, routing = view.borders[self._name], self._routing
        if border.asking:
            return
        self._link.changed.disconnect(self._fill)
        self.removeAction(self._heading)
        if border.tracks is None:
            self.add_heading(
                tr(
                    "{box} cannot be asked: {cause}",
                    box=border.neighbour,
                    cause=sentence(border.trouble or ""),
                )
            )
        elif not border.tracks:
            self.add_heading(tr("{box} has no free track", box=border.neighbour))
        elif routing:
            self.add_heading(tr("Send {train} to {box}", train=routing.train, box=border.neighbour))
            for track in border.tracks:
                self.add(track, partial(self._send, routing, track))
        else:
            self.add_heading(tr("Free at {box}", box=border.neighbour))
            for track in border.tracks:
                self.add_heading(f"    {track}")
            self.addSeparator()
            self.add_heading(tr("To send a train there, click it first"))
        if self.isVisible():
            self.popup(self.pos())  # it has grown, and may no longer fit on the screen

    def _send(self, routing: Routing, track: str) -> None:
        if routing.train in self._link.view.trains:
            routing.hand_over(self._name, track)
        self.sent.emit()
