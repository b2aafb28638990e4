"""The list of trains, each with its orders beneath it."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics
from PySide6.QtWidgets import QHeaderView, QPushButton, QTreeWidget, QTreeWidgetItem, QWidget

from stellwerk.box.view import Activity, TrainView, View
from stellwerk.desk import colours
from stellwerk.desk.link import Link
from stellwerk.desk.panel.facts import train_particulars
from stellwerk.desk.panel.panel import TrackPanel
from stellwerk.desk.popups import Menu
from stellwerk.desk.widgets import button, column, row, tooltip
from stellwerk.desk.words import kmh, order_text
from stellwerk.model.requests import Cancel, RemoveTrain, SwitchFunction

_ORDER = Qt.ItemDataRole.UserRole
_FUNCTIONS = range(32)
_FURTHER_PAGES = range(8, 32, 8)
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_COLOURS = {
    Activity.STANDING: colours.MUTED,
    Activity.WAITING: colours.AMBER,
    Activity.SETTING: colours.YELLOW,
    Activity.RUNNING: colours.GREEN,
    Activity.SHUNTING: colours.BLUE,
    Activity.HALTED: colours.RED,
    Activity.MISSING: colours.RED,
}


class TrainList(QWidget):
    def __init__(self, link: Link, panel: TrackPanel) -> None:
        super().__init__()
        self._link, self._panel = link, panel
        self._rows: dict[str, QTreeWidgetItem] = {}
        self._shown: dict[str, TrainView] = {}
        # Functions are not read back, so the ticks show what this desk has switched.
        self._functions = {name: set(loco.functions_on) for name, loco in link.layout.locos.items()}
        self.tree = QTreeWidget()
        self.tree.setRootIsDecorated(False)
        self.tree.setItemsExpandable(False)
        self.tree.setIndentation(12)
        self.tree.setHeaderLabels(["Train", "At", "Activity", "Speed"])
        self.tree.headerItem().setTextAlignment(3, _RIGHT)
        header = self.tree.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for number, widest in ((2, "standing"), (3, "888 km/h")):
            header.setSectionResizeMode(number, QHeaderView.ResizeMode.Fixed)
            header.resizeSection(number, self.fontMetrics().horizontalAdvance(widest) + 16)
        self.place = button(
            "Place…", lambda: panel.place_wanted.emit(None, None), "plus", tip="Place a new train"
        )
        self.edit = button("Edit…", self._edit, "edit", tip="Edit the train, or put it somewhere else")
        self.remove = button("", self._offer_removal, "remove", tip="Remove the train")
        self.functions = button("", self._offer_functions, "lamp", tip="Switch the loco's functions")
        self.cancel = button(
            "Cancel", self._cancel, "cancel", tip="Drop the selected order, or all of the train's"
        )
        self.menu = Menu(self)
        column(self, row(self.place, self.edit, self.remove, self.functions, None, self.cancel), self.tree)
        self.tree.currentItemChanged.connect(self._chosen)
        link.changed.connect(self._show)
        link.focused.connect(self._follow_focus)
        self._show(link.view)

    def _show(self, view: View) -> None:
        with QSignalBlocker(self.tree):
            for gone in self._rows.keys() - view.trains.keys():
                self.tree.takeTopLevelItem(self.tree.indexOfTopLevelItem(self._rows.pop(gone)))
            for name, train in view.trains.items():
                if name not in self._rows:
                    self._rows[name] = QTreeWidgetItem(self.tree, [name])
                    self._rows[name].setExpanded(True)
                if train != (before := self._shown.get(name)):
                    _fill(self._rows[name], train, before)
        self._shown = dict(view.trains)
        self._follow_focus()

    def _follow_focus(self) -> None:
        train = self._link.view.trains.get(self._link.train)
        current, wanted = self.tree.currentItem(), self._rows.get(self._link.train)
        if wanted is not current and not (current and wanted and current.parent() is wanted):
            with QSignalBlocker(self.tree):
                self.tree.setCurrentItem(wanted)  # type: ignore[arg-type,unused-ignore]
        self.edit.setEnabled(train is not None)
        self.remove.setEnabled(train is not None)
        self.functions.setEnabled(bool(train and train.train.loco))
        self.cancel.setEnabled(bool(train and train.orders))

    def _chosen(self, item: QTreeWidgetItem | None) -> None:
        if item:
            name = (item.parent() or item).text(0)
            self._link.focus(name)
            self._panel.show_element(self._link.view.trains[name].block)

    def _edit(self) -> None:
        self._panel.place_wanted.emit(self._link.train, None)

    def _cancel(self) -> None:
        item = self.tree.currentItem()
        self._link.ask(Cancel(self._link.train, item.data(0, _ORDER) if item else None))

    def _offer_removal(self) -> None:
        """The menu is the second step that guards against a slip of the mouse."""
        self.menu.empty()
        name = self._link.train
        self.menu.add(f"{name} has been taken off the track", partial(self._link.ask, RemoveTrain(name)))
        self._drop_menu(self.remove)

    def _offer_functions(self) -> None:
        self.menu.empty()
        train = self._link.view.trains[self._link.train].train
        lit = self._functions[train.loco or ""]
        menu = self.menu
        for number in _FUNCTIONS:
            if number in _FURTHER_PAGES:
                menu = self.menu.add_submenu(f"F{number} to F{number + _FURTHER_PAGES.step - 1}")
            text = "F0  Headlight" if number == 0 else f"F{number}"
            menu.add(text, partial(self._switch, train.name, lit, number), ticked=number in lit)
        self._drop_menu(self.functions)

    def _switch(self, train: str, lit: set[int], number: int) -> None:
        if self._link.ask(SwitchFunction(train, number, number not in lit)):
            lit ^= {number}

    def _drop_menu(self, under: QPushButton) -> None:
        self.menu.popup(under.mapToGlobal(under.rect().bottomLeft()))


def _fill(item: QTreeWidgetItem, view: TrainView, before: TrainView | None) -> None:
    train = view.train
    item.setText(1, view.block)
    item.setText(2, view.activity)
    item.setForeground(2, QColor(_COLOURS[view.activity]))
    item.setText(3, kmh(view.speed))
    if before is None or before.train != train:
        font = item.font(0)
        font.setBold(True)
        item.setFont(0, font)
        item.setTextAlignment(3, _RIGHT)
        item.setSizeHint(0, QSize(0, QFontMetrics(font).height() + 8))
        item.setToolTip(0, tooltip(train_particulars(view)))
    if before is None or before.orders != view.orders:
        _fill_orders(item, view)


def _fill_orders(item: QTreeWidgetItem, view: TrainView) -> None:
    """Cancelling the present order cancels the whole journey, so only a later one carries its number."""
    item.takeChildren()
    for position, order in enumerate(view.orders):
        lines = [(f"{'then ' if position else ''}{order_text(order.order)}", colours.MUTED)]
        if order.obstacle:
            lines.append((order.obstacle.message, colours.AMBER))
        for text, colour in lines:
            child = QTreeWidgetItem(item, [text])
            child.setFirstColumnSpanned(True)
            child.setSizeHint(0, QSize(0, item.sizeHint(0).height() - 4))
            child.setForeground(0, QColor(colour))
            child.setToolTip(0, tooltip(text))
            child.setData(0, _ORDER, order.number if position or view.activity is Activity.WAITING else None)
