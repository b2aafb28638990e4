"""The event rules: what fired when, the panel switches, and what the rules remember."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QSplitter, QTreeWidget, QTreeWidgetItem

from stellwerk.box.view import View
from stellwerk.desk import colours
from stellwerk.desk.link import Link
from stellwerk.desk.popups import Menu
from stellwerk.desk.widgets import Looking, column, tooltip
from stellwerk.language import later, sentence, tr
from stellwerk.model.rule_requests import EnableRule, FreeLock, SetSwitch, SwitchAccessory
from stellwerk.model.timetable import time_of_day
from stellwerk.rules.view import RulesView

_EVERY_MS = 250
_FRESH = 3.0  # s for which a rule that has fired stands out
_KEY = Qt.ItemDataRole.UserRole
_TICKS = {True: Qt.CheckState.Checked, False: Qt.CheckState.Unchecked}
_KINDS = {
    "switch": later("{name} (switch)"),
    "accessory": later("{name} (accessory)"),
    "variable": later("{name} (variable)"),
    "countdown": later("{name} (countdown)"),
    "lock": later("{name} (lock)"),
}

_Key = tuple[str, str]  # a kind of thing, and its name


class Rules(Looking):
    """It looks by itself, because a countdown runs down with no event."""

    def __init__(self, link: Link) -> None:
        super().__init__(_EVERY_MS)
        self._link = link
        self._shown: dict[_Key, tuple[object, ...]] = {}
        self.rows: dict[_Key, QTreeWidgetItem] = {}
        self.rules = _tree(tr("Rule"), tr("Fired"), tr("Last"), tr("Because"))
        self.things = _tree(tr("Switch or value"), tr("State"))
        self.menu = Menu(self)
        self._list_rules()
        self._list_things()
        halves = QSplitter(childrenCollapsible=False)
        for tree, share in (self.things, 2), (self.rules, 3):
            halves.addWidget(tree)
            halves.setStretchFactor(halves.count() - 1, share)
            tree.itemClicked.connect(self._clicked)
            tree.itemActivated.connect(self._clicked)
            tree.itemChanged.connect(self._ticked)
        halves.setSizes([240, 340])
        column(self, halves)

    def look(self) -> None:
        view = self._link.railway.view()
        with QSignalBlocker(self.rules), QSignalBlocker(self.things):
            for key, ticked, colour, texts in (*self._rule_rows(view), *self._thing_rows(view)):
                if self._shown.get(key) != (looks := (ticked, colour, texts)):
                    self._shown[key] = looks
                    _fill(self.rows[key], *looks)

    def _list_rules(self) -> None:
        for rule in self._link.layout.rules.rules:
            parent = self.rules.invisibleRootItem()
            for name in (*rule.groups, rule.name):
                parent = self.rows.get(("rule", name)) or self._add(parent, "rule", name)
        self.rules.expandAll()
        self._fit(self.rules, tr("Fired"), "88:88:88")

    def _list_things(self) -> None:
        book, root = self._link.layout.rules, self.things.invisibleRootItem()
        kinds = {
            "switch": book.switches,
            "accessory": self._link.layout.accessories,
            "variable": book.variables,
            "countdown": book.countdowns,
            "lock": book.locks,
        }
        for kind, names in kinds.items():
            for name in names:
                self._add(root, kind, name)
        self._fit(self.things)

    def _add(self, parent: QTreeWidgetItem, kind: str, name: str) -> QTreeWidgetItem:
        item = self.rows[kind, name] = QTreeWidgetItem(parent, [name])
        item.setData(0, _KEY, kind)
        item.setToolTip(0, tooltip(tr(_KINDS[kind], name=name) if kind != "rule" else name))
        return item

    def _fit(self, tree: QTreeWidget, *widest: str) -> None:
        header, metrics = tree.header(), self.fontMetrics()
        header.resizeSection(0, min(200, tree.sizeHintForColumn(0) + 22))
        header.setStretchLastSection(False)
        header.setSectionResizeMode(header.count() - 1, QHeaderView.ResizeMode.Stretch)
        for number, text in enumerate(widest, 1):
            header.setSectionResizeMode(number, QHeaderView.ResizeMode.Fixed)
            header.resizeSection(number, metrics.horizontalAdvance(text) + 10)

    def _rule_rows(self, view: View) -> Iterator[tuple[_Key, bool | None, str, tuple[str, ...]]]:
        enabled, listed = view.rules.enabled, set()
        for rule in self._link.layout.rules.rules:
            live = True
            for name in (*rule.groups, rule.name):
                live &= enabled[name]
                if name in listed:
                    continue
                listed.add(name)
                fired = view.rules.fired.get(name)
                fresh = fired is not None and view.time < fired.last + _FRESH
                texts = (
                    (str(fired.times), time_of_day(fired.clock), sentence(fired.cause, "happening"))
                    if fired
                    else ()
                )
                colour = colours.GREEN if fresh else colours.INK if live else colours.FAINT
                yield ("rule", name), enabled[name], colour, texts

    def _thing_rows(self, view: View) -> Iterator[tuple[_Key, bool | None, str, tuple[str, ...]]]:
        book, rules = self._link.layout.rules, view.rules
        for name, on in rules.switches.items():
            yield ("switch", name), on, colours.INK, (tr("on") if on else tr("off"),)
        for name, value in rules.variables.items():
            yield ("variable", name), None, colours.INK, (str(value),)
        for name in book.countdowns:
            left = rules.countdowns.get(name)
            text, colour = (
                (tr("not counting"), colours.MUTED)
                if left is None
                else (tr("{left:.0f} s left", left=left), colours.GREEN)
            )
            yield ("countdown", name), None, colour, (text,)
        for name in book.locks:
            yield ("lock", name), None, *_lock_looks(rules, name)
        for name in self._link.layout.accessories:
            state = view.accessories.get(name)
            text = tr("unknown") if state is None else tr("on") if state else tr("off")
            yield ("accessory", name), bool(state), colours.INK, (text,)

    def _ticked(self, item: QTreeWidgetItem) -> None:
        kind, name, on = item.data(0, _KEY), item.text(0), item.checkState(0) is Qt.CheckState.Checked
        self._shown.pop((kind, name), None)
        self._link.ask(
            {"rule": EnableRule, "switch": SetSwitch, "accessory": SwitchAccessory}[kind](name, on)
        )
        self.look()

    def _clicked(self, item: QTreeWidgetItem) -> None:
        """The menu is the second step that guards against a slip of the mouse."""
        name = item.text(0)
        if item.data(0, _KEY) == "lock" and name in self._link.railway.view().rules.locks:
            self.menu.empty()
            self.menu.add(tr("Free {lock}", lock=name), partial(self._link.ask, FreeLock(name)))
            self.menu.popup(self.things.viewport().mapToGlobal(self.things.visualItemRect(item).bottomLeft()))


def _tree(*heads: str) -> QTreeWidget:
    tree = QTreeWidget()
    tree.setRootIsDecorated(False)
    tree.setItemsExpandable(False)
    tree.setIndentation(12)
    tree.setUniformRowHeights(True)
    tree.setSelectionMode(QTreeWidget.SelectionMode.NoSelection)
    tree.setHeaderLabels(heads)
    tree.setStyleSheet(f"""
        QTreeView::item {{ padding: 1px 0; }}
        QTreeView::indicator {{ width: 10px; height: 10px; border: 1px solid {colours.MUTED}; }}
        QTreeView::indicator:checked {{ background: {colours.ACCENT}; border-color: {colours.ACCENT}; }}
    """)
    return tree


def _lock_looks(rules: RulesView, name: str) -> tuple[str, tuple[str]]:
    if (lock := rules.locks.get(name)) is None:
        return colours.MUTED, (tr("lock is free"),)
    queue = tr(", then ").join(sentence(party, "party") for party in (lock.holder, *lock.waiting))
    return colours.AMBER if lock.waiting else colours.YELLOW, (queue,)


def _fill(item: QTreeWidgetItem, ticked: bool | None, colour: str, texts: tuple[str, ...]) -> None:
    if ticked is not None:
        item.setCheckState(0, _TICKS[ticked])
    for number, text in enumerate(texts, 1):
        item.setText(number, text)
        item.setToolTip(number, tooltip(text))
    for number in range(len(texts) + 1):
        item.setForeground(number, QColor(colour))
