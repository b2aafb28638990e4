"""What can be asked about one train that runs by itself: holding it, and setting its routes by hand."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from stellwerk.desk.link import Link
from stellwerk.desk.popups import Dialog, Menu
from stellwerk.desk.widgets import button, column, label, row
from stellwerk.language import sentence, tr
from stellwerk.model.requests import HoldTrain, RouteByHand

# They go into the journal, so they are translated like the core's sentences.
_REASONS = ("It waits for a late connection.", "It has no driver.", "It has a defect.")


def add_duty_entries(menu: Menu, link: Link, window: QWidget, train: str) -> None:
    if duty := link.view.traffic.duties.get(train):
        if duty.held:
            menu.add(tr("Release the train"), partial(link.ask, HoldTrain(train, False)))
        else:
            add_reasons(menu.add_submenu(tr("Hold the train")), link, window, train)
        menu.add(tr("Set its routes by hand"), partial(toggle_by_hand, link, train), ticked=duty.by_hand)


def add_reasons(menu: Menu, link: Link, window: QWidget, train: str) -> None:
    for reason in _REASONS:
        menu.add(sentence(reason, "reason").rstrip("."), partial(link.ask, HoldTrain(train, True, reason)))
    menu.add(tr("Another reason…"), lambda: HoldForm(window, link, train).show())


def toggle_by_hand(link: Link, train: str) -> None:
    duty = link.view.traffic.duties.get(train)
    if duty and link.ask(RouteByHand(train, not duty.by_hand)) and not duty.by_hand:
        text = tr(
            "Click {train}, then a block on its way. It drives there by itself when it is due.", train=train
        )
        link.told.emit(text, False)


class HoldForm(Dialog):
    def __init__(self, parent: QWidget, link: Link, train: str) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(tr("Hold {train}", train=train))
        self._link, self._train = link, train
        self.reason = QLineEdit(
            placeholderText=tr("The reason, for the train list and the log"), maxLength=200
        )
        submit = button(tr("Hold"), self._submit, role="primary")
        submit.setDefault(True)
        buttons = row(None, button(tr("Close"), self.close), submit)
        column(self, label(self.windowTitle(), "title"), self.reason, buttons, margin=12)
        self.setMinimumWidth(380)

    def _submit(self) -> None:
        self._link.ask(HoldTrain(self._train, True, self.reason.text().strip()))
        self.close()
