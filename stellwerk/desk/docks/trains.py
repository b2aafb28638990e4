"""The list of trains, each with its orders and what it waits for beneath it."""

from functools import partial

from PySide6.QtCore import QPoint, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QPushButton, QTreeWidget, QTreeWidgetItem, QWidget

from stellwerk.box.view import Activity, TrainView, View
from stellwerk.desk import colours
from stellwerk.desk.link import Link
from stellwerk.desk.loop import give_way
from stellwerk.desk.panel.facts import train_particulars
from stellwerk.desk.panel.panel import TrackPanel
from stellwerk.desk.popups import Menu
from stellwerk.desk.traffic.duties import add_duty_entries, add_reasons, toggle_by_hand
from stellwerk.desk.traffic.wording import Doings, doings
from stellwerk.desk.widgets import button, column, row, set_role, tooltip
from stellwerk.desk.words import kmh, order_text
from stellwerk.language import later, message_of, tr, trc
from stellwerk.model.requests import Cancel, HoldTrain, RemoveTrain, SwitchFunction

_ORDER = Qt.ItemDataRole.UserRole
_HEADS = (
    later("Train"),
    later("At"),
    later("Activity"),
    later("Speed"),
    later("No."),
    later("Next"),
    later("Delay"),
)
_AT, _SPEED, _NUMBER, _NEXT, _DELAY = 1, 3, 4, 5, 6
_BARE_BUTTON, _LONG_PLACE = 28, 78  # pixels
_FUNCTIONS = range(32)
_FURTHER_PAGES = range(8, 32, 8)
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_ACTIVITIES = {  # a word, and the name of its colour
    Activity.STANDING: (later("standing"), "MUTED"),
    Activity.WAITING: (later("waiting"), "AMBER"),
    Activity.SETTING: (later("setting"), "YELLOW"),
    Activity.RUNNING: (later("running"), "GREEN"),
    Activity.SHUNTING: (later("shunting"), "BLUE"),
    Activity.COMING: (later("coming"), "ACCENT"),
    Activity.HALTED: (later("halted"), "BAD"),
    Activity.MISSING: (later("missing"), "BAD"),
}


class TrainList(QWidget):
    def __init__(self, link: Link, panel: TrackPanel) -> None:
        super().__init__()
        self._link, self._panel = link, panel
        self._rows: dict[str, QTreeWidgetItem] = {}
        self._shown: dict[str, tuple[TrainView, Doings]] = {}
        # Functions are not read back, so the ticks show what this desk has switched.
        self._functions = {name: set(loco.functions_on) for name, loco in link.layout.locos.items()}
        self.tree = QTreeWidget()
        self.tree.setRootIsDecorated(False)
        self.tree.setItemsExpandable(False)
        self.tree.setIndentation(12)
        self.tree.setHeaderLabels([tr(head) for head in _HEADS])
        self.tree.headerItem().setTextAlignment(_SPEED, _RIGHT)
        header = self.tree.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for number, place in ((_NUMBER, 1), (_NEXT, 3), (_DELAY, 4)):
            header.moveSection(header.visualIndex(number), place)
        widest = {
            2: [tr(word) for word, _ in _ACTIVITIES.values()],
            _SPEED: ["888 km/h"],
            _NUMBER: ["88888"],
            _DELAY: [tr("on time")],
        }
        width = self.fontMetrics().horizontalAdvance
        place = min(_LONG_PLACE, width(max(link.layout.track.blocks, key=len, default="")) + 10)
        self._widths = {0: 0, _AT: place, _NEXT: place}  # what each column needs
        self._empty: set[int] = set()  # columns
        for number, texts in widest.items():
            self._widths[number] = max(map(width, texts)) + 10
            header.setSectionResizeMode(number, QHeaderView.ResizeMode.Fixed)
            header.resizeSection(number, self._widths[number])
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Fixed)
        header.setMinimumSectionSize(24)
        self.place = button(
            tr("Place…"), lambda: panel.place_wanted.emit(None, None), "plus", tip=tr("Place a new train")
        )
        self.edit = button(
            tr("Edit…"), self._edit, "edit", tip=tr("Edit the train, or put it somewhere else")
        )
        self.remove = button("", self._offer_removal, "remove", tip=tr("Remove the train"))
        self.functions = button("", self._offer_functions, "lamp", tip=tr("Switch the loco's functions"))
        self.cancel = button(
            trc("order", "Cancel"),
            self._cancel,
            "cancel",
            tip=tr("Drop the selected order, or all of the train's"),
        )
        self.hold = button("", self._hold, "pause", tip=tr("Hold the train, or release it"))
        self.by_hand = button(
            "",
            lambda: toggle_by_hand(link, link.train),
            "hand",
            tip=tr("Set its routes by hand, or automatically"),
        )
        self.menu = Menu(self)
        tools = (self.place, self.edit, self.remove, self.functions, self.hold, self.by_hand)
        column(self, row(*tools, None, self.cancel), self.tree)
        self._worded = {each: each.text() for each in (self.place, self.edit, self.cancel)}
        self._roomy = sum(each.sizeHint().width() + 6 for each in (*tools, self.cancel)) + 6
        for each in self._worded:
            each.setMinimumWidth(_BARE_BUTTON)
        self.tree.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.tree.customContextMenuRequested.connect(self._offer_duties)
        self.tree.currentItemChanged.connect(self._chosen)
        link.changed.connect(self._show)
        link.focused.connect(self._follow_focus)
        self._show(link.view)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a narrow dock the buttons have only their symbols."""
        for each, text in self._worded.items():
            each.setText(text if self.width() >= self._roomy else "")
        self._fit_columns()

    def _show(self, view: View) -> None:
        give_way()
        shown = {name: (train, doings(view, name)) for name, train in view.trains.items()}
        with QSignalBlocker(self.tree):
            for gone in self._rows.keys() - view.trains.keys():
                self.tree.takeTopLevelItem(self.tree.indexOfTopLevelItem(self._rows.pop(gone)))
            for name in view.trains:
                give_way()
                if name not in self._rows:
                    self._rows[name] = QTreeWidgetItem(self.tree, [name])
                    self._rows[name].setExpanded(True)
                if shown[name] != (before := self._shown.get(name)):
                    _fill(self._rows[name], *shown[name], before)
        if shown.keys() != self._shown.keys():
            self._fit_names()
        self._shown = shown
        filled = {
            _NUMBER: any(does.number for _, does in shown.values()),
            _NEXT: any(does.next_place for _, does in shown.values()),
            _DELAY: view.traffic.timetable is not None,
        }
        if (empty := {number for number, has in filled.items() if not has}) != self._empty:
            self._empty = empty
            self._fit_columns()
        self._follow_focus()

    def _fit_names(self) -> None:
        widths = (QFontMetrics(item.font(0)).horizontalAdvance(name) for name, item in self._rows.items())
        self._widths[0] = min(150, max(widths, default=40) + 14)
        self.tree.header().resizeSection(0, self._widths[0])
        self._fit_columns()

    def _fit_columns(self) -> None:
        """In a narrow dock the lesser columns go, so that it still says where each train is."""
        kept = {number: width for number, width in self._widths.items() if number not in self._empty}
        for number in (_NUMBER, _NEXT, _SPEED, _DELAY):
            if sum(kept.values()) > self.width() - 14:
                kept.pop(number, None)
            self.tree.setColumnHidden(number, number not in kept)

    def _follow_focus(self) -> None:
        train = self._link.view.trains.get(self._link.train)
        current, wanted = self.tree.currentItem(), self._rows.get(self._link.train)
        if wanted is not current and not (current and wanted and current.parent() is wanted):
            with QSignalBlocker(self.tree):
                self.tree.setCurrentItem(wanted)  # type: ignore[arg-type,unused-ignore]
        self.edit.setEnabled(train is not None)
        self.remove.setEnabled(train is not None)
        self.functions.setEnabled(bool(train and train.train.loco))
        chosen = self.tree.currentItem()
        of_a_rule = chosen is not None and chosen.data(0, _ORDER) == 0  # it has no number to cancel it by
        self.cancel.setEnabled(bool(train and train.orders) and not of_a_rule)
        duty = self._link.view.traffic.duties.get(self._link.train)
        for tool, on in ((self.hold, duty and duty.held), (self.by_hand, duty and duty.by_hand)):
            tool.setEnabled(duty is not None)
            set_role(tool, "warning" if on else "")

    def _chosen(self, item: QTreeWidgetItem | None) -> None:
        if item:
            name = (item.parent() or item).text(0)
            self._link.focus(name)
            self._panel.show_element(self._link.view.trains[name].block)
            self._follow_focus()

    def _edit(self) -> None:
        self._panel.place_wanted.emit(self._link.train, None)

    def _cancel(self) -> None:
        item = self.tree.currentItem()
        self._link.ask(Cancel(self._link.train, item.data(0, _ORDER) if item else None))

    def _hold(self) -> None:
        link = self._link
        if link.view.traffic.duties[link.train].held:
            link.ask(HoldTrain(link.train, False))
        else:
            self.menu.empty()
            self.menu.add_heading(tr("Hold {train}", train=link.train))
            add_reasons(self.menu, link, self.window(), link.train)
            self._drop_menu(self.hold)

    def _offer_duties(self, at: QPoint) -> None:
        if self.tree.itemAt(at) or (self.tree.currentItem() and not self.tree.underMouse()):
            self.menu.empty()
            self.menu.add_heading(self._link.train)
            add_duty_entries(self.menu, self._link, self.window(), self._link.train)
            self.menu.add(tr("Edit…"), self._edit)
            self.menu.popup(self.tree.viewport().mapToGlobal(at))

    def _offer_removal(self) -> None:
        """The menu is the second step that guards against a slip of the mouse."""
        self.menu.empty()
        name = self._link.train
        text = tr("{train} has been taken off the track", train=name)
        self.menu.add(text, partial(self._link.ask, RemoveTrain(name)))
        self._drop_menu(self.remove)

    def _offer_functions(self) -> None:
        self.menu.empty()
        train = self._link.view.trains[self._link.train].train
        lit = self._functions[train.loco or ""]
        menu = self.menu
        for number in _FUNCTIONS:
            if number in _FURTHER_PAGES:
                last = number + _FURTHER_PAGES.step - 1
                menu = self.menu.add_submenu(tr("F{first} to F{last}", first=number, last=last))
            text = tr("F0  Headlight") if number == 0 else f"F{number}"
            menu.add(text, partial(self._switch, train.name, lit, number), ticked=number in lit)
        self._drop_menu(self.functions)

    def _switch(self, train: str, lit: set[int], number: int) -> None:
        if self._link.ask(SwitchFunction(train, number, number not in lit)):
            lit ^= {number}

    def _drop_menu(self, under: QPushButton) -> None:
        self.menu.popup(under.mapToGlobal(under.rect().bottomLeft()))


def _fill(
    item: QTreeWidgetItem, view: TrainView, does: Doings, last: tuple[TrainView, Doings] | None
) -> None:
    train, (before, did) = view.train, last or (None, None)
    item.setText(_AT, view.block)
    word, colour = _ACTIVITIES[view.activity]
    item.setText(2, does.instead or tr(word))
    item.setForeground(2, QColor(colours.AMBER if does.instead else colours.named(colour)))
    if does != did:
        for number, text in ((_NUMBER, does.number), (_NEXT, does.next_place), (_DELAY, does.delay)):
            item.setText(number, text)
            item.setToolTip(number, tooltip(does.times))
        item.setForeground(_NUMBER, QColor(colours.MUTED))
        item.setForeground(_DELAY, QColor(does.delay_colour or colours.MUTED))
    item.setText(_SPEED, kmh(view.speed))
    if before is None or before.train != train:
        font = item.font(0)
        font.setBold(True)
        item.setFont(0, font)
        item.setTextAlignment(_SPEED, _RIGHT)
        item.setSizeHint(0, QSize(0, QFontMetrics(font).height() + 8))
        item.setToolTip(0, tooltip(train_particulars(view)))
    if before is None or did is None or (before.orders, did.remark) != (view.orders, does.remark):
        _fill_orders(item, view)
        if does.remark:
            _add_line(item, *does.remark)


def _add_line(item: QTreeWidgetItem, text: str, colour: str) -> QTreeWidgetItem:
    child = QTreeWidgetItem(item, [text])
    child.setFirstColumnSpanned(True)
    child.setSizeHint(0, QSize(0, item.sizeHint(0).height() - 4))
    child.setForeground(0, QColor(colour))
    child.setToolTip(0, tooltip(text))
    return child


def _fill_orders(item: QTreeWidgetItem, view: TrainView) -> None:
    """Cancelling the present order cancels the whole journey, so only a later one carries its number."""
    item.takeChildren()
    for position, order in enumerate(view.orders):
        text = order_text(order.order)
        lines = [(tr("then {order}", order=text) if position else text, colours.MUTED)]
        if order.obstacle:
            lines.append((message_of(order.obstacle), colours.AMBER))
        for text, colour in lines:
            child = _add_line(item, text, colour)
            child.setData(0, _ORDER, order.number if position or view.activity is Activity.WAITING else None)
