"""Shunting: picking and locking an area, the throttle, coupling and uncoupling."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QLineEdit, QSpinBox, QWidget

from stellwerk.box.view import Lock, TrainView
from stellwerk.desk.docks.throttle import ThrottleControl
from stellwerk.desk.link import Link
from stellwerk.desk.panel.panel import TrackPanel
from stellwerk.desk.panel.tagging import arrow
from stellwerk.desk.panel.tools import AreaPicking
from stellwerk.desk.popups import Choice
from stellwerk.desk.widgets import Line, button, column, row
from stellwerk.desk.words import kmh, listed, order_text
from stellwerk.language import message_of, tr
from stellwerk.model.requests import Couple, EndShunting, Throttle, Uncouple


class Shunting(QWidget):
    def __init__(self, link: Link, panel: TrackPanel) -> None:
        super().__init__()
        self._link, self._panel = link, panel
        self.train = Choice(tr("Train"))
        self.pick = button(tr("Pick area"), lambda: panel.pick_area(self._name), role="primary")
        self.lock = button(tr("Lock area"), self._lock, role="primary")
        self.end = button(tr("End shunting"), lambda: link.ask(EndShunting(self._name)))
        self.status = Line(role="muted")
        self.throttle = ThrottleControl()
        self.rake, self.uncoupler = Choice(tr("Vehicles to couple to")), Choice(tr("Uncoupler"))
        self.behind = QSpinBox(prefix=tr("behind no. "), minimum=1)
        self.behind.setToolTip(tr("Vehicles count from the train's front"))
        self.leaving = QLineEdit(placeholderText=tr("Name for the wagons left (optional)"))
        self.couple = button(tr("Couple to"), lambda: link.ask(Couple(self._name, self.rake.currentText())))
        self.uncouple = button(tr("Uncouple at"), self._uncouple)
        work = QGridLayout()
        work.addWidget(self.couple, 0, 0)
        work.addWidget(self.rake, 0, 1, 1, 2)
        work.addWidget(self.uncouple, 1, 0)
        work.addWidget(self.uncoupler, 1, 1)
        work.addWidget(self.behind, 1, 2)
        work.addWidget(self.leaving, 2, 1, 1, 2)
        top = row(self.train, self.pick, self.lock, self.end, grow=self.train)
        column(self, top, self.status, self.throttle, work).addStretch(1)
        self.train.textActivated.connect(link.focus)
        self.throttle.moved.connect(self._drive)
        for changed in (link.changed, link.focused, panel.tool_changed):
            changed.connect(self._show)

    @property
    def _name(self) -> str:
        return self.train.currentText()

    def showEvent(self, event: QShowEvent) -> None:
        self._show()

    def _drive(self, speed: float) -> None:
        self._link.ask(Throttle(self._name, speed))

    def _lock(self) -> None:
        if isinstance(tool := self._panel.tool, AreaPicking) and tool.lock():
            self._panel.drop_selection()

    def _uncouple(self) -> None:
        leaving = self.leaving.text().strip()
        if self._link.ask(Uncouple(self._name, self.uncoupler.currentText(), self.behind.value(), leaving)):
            self.leaving.clear()

    def _show(self) -> None:
        if not self.isVisible():
            return
        view, tool = self._link.view, self._panel.tool
        self.train.offer([name for name, train in view.trains.items() if train.train.loco])
        self.train.setCurrentText(self._link.train)
        train = view.trains.get(self._name)
        shunting = train is not None and train.throttle is not None
        picking = tool if isinstance(tool, AreaPicking) and tool.train == self._name else None
        self.pick.setVisible(not shunting and not picking)
        self.pick.setEnabled(train is not None)
        self.lock.setVisible(picking is not None)
        self.end.setVisible(shunting and not picking)
        self.throttle.setEnabled(shunting)
        self.status.say(_status(train, picking))
        if train:
            line = self._panel.scene.train_lines[self._name]
            self.throttle.show_state(
                train.throttle or 0.0, arrow(line, train.forward), arrow(line, not train.forward)
            )
        self._offer_work(train if shunting else None)

    def _offer_work(self, train: TrainView | None) -> None:
        view, layout = self._link.view, self._link.layout
        area = {
            n
            for n, state in view.elements.items()
            if state.lock is Lock.SHUNTING and state.holder == self._name
        }
        self.rake.offer(
            [n for n, other in view.trains.items() if not other.train.loco and other.block in area]
        )
        self.uncoupler.offer(
            [n for n, uncoupler in layout.uncouplers.items() if uncoupler.at.element in area]
        )
        couplings = len(train.train.vehicles) - 1 if train else 0
        self.behind.setMaximum(max(1, couplings))
        for widget in (self.couple, self.rake):
            widget.setEnabled(train is not None and self.rake.count() > 0)
        for field in (self.uncouple, self.uncoupler, self.behind, self.leaving):
            field.setEnabled(couplings > 0 and self.uncoupler.count() > 0)


def _status(train: TrainView | None, picking: AreaPicking | None) -> str:
    if train is None:
        return tr("There is no train with a loco.")
    if picking:
        return tr("Area: {blocks}", blocks=listed((picking.start, *picking.blocks)))
    if train.orders:
        order = train.orders[0]
        if order.obstacle:
            return message_of(order.obstacle)
        return tr("Working: {order}", order=order_text(order.order))
    if train.throttle is None:
        return tr("Pick and lock an area, then drive inside it.")
    return tr("In {block} at {speed}.", block=train.block, speed=kmh(train.speed))
