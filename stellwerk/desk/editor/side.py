"""The side panel: the values of what is selected, the stock, the wiring, the settings, and the problems."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QScrollArea, QStackedWidget, QTabBar, QWidget

from stellwerk.desk.editor.bench import Bench
from stellwerk.desk.editor.forms import DevicesForm, Form, LayoutForm, ThingForm
from stellwerk.desk.widgets import button, column, icon, label, row, set_role, tooltip
from stellwerk.editing import equipping
from stellwerk.editing.edit import Edit
from stellwerk.editing.plan import Thing
from stellwerk.editing.problems import Problem, spot
from stellwerk.language import later, tr, trn

_TABS = (later("Track"), later("Trains"), later("Sensors"), later("Devices"), later("Layout"))
_LISTED = {1: ("trains", "locos"), 2: ("sensors",)}
_TAB_FOR = {"hardware": 3} | dict.fromkeys(("name", "scale", "box", "settings"), 4)
_ICONS = {"trains": "train", "locos": "loco", "sensors": "sensor"}
_ADVICE = (
    later("Select track or a signal to set its length, limit, station, platform and wiring."),
    later("Add a train, or choose one to change it."),
    later(
        "With no sensors, the twin puts a detector on every element. "
        "For the real railway, add all detectors, then set their inputs here or by commissioning."
    ),
)


class _Problems(QListWidget):
    def focusInEvent(self, event: QFocusEvent) -> None:
        """Marks the one that Enter would choose."""
        super().focusInEvent(event)
        if item := self.currentItem():
            item.setSelected(True)


class SidePanel(QWidget):
    spotted = Signal(object)  # the Point that the plan should show

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.setObjectName("side")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setFixedWidth(345)
        self._bench = bench
        self._things: list[Thing] = []
        self._shown = -1
        self.form: Form | None = None
        self.tabs = QTabBar(expanding=False)
        for title in _TABS:
            self.tabs.addTab(tr(title))
        self.listing = QListWidget()
        self.listing.setUniformItemSizes(True)
        self._adders = QStackedWidget()
        for adders in (
            ((tr("Train"), equipping.add_train), (tr("Loco"), equipping.add_loco)),
            ((tr("All detectors"), equipping.add_detectors), (tr("Counting sensor"), equipping.add_counter)),
        ):
            buttons = (button(text, partial(self._add, add), "plus") for text, add in adders)
            remove = button("", self._remove, "remove", tip=tr("Delete"))
            column(page := QWidget(), row(*buttons, None, remove), margin=5)
            self._adders.addWidget(page)
        self._list = QWidget(maximumHeight=135)
        column(self._list, self._adders, self.listing, margin=0, grow=self.listing)
        self.area = QScrollArea(widgetResizable=True)
        self.area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.summary = label(role="strong")
        self.summary.setContentsMargins(10, 6, 10, 6)
        self.problems = _Problems()
        self.problems.setWordWrap(True)
        self.problems.setAccessibleName(tr("Problems"))
        self.problems.setFixedHeight(116)
        self.problems.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        column(self, self.tabs, self._list, self.area, self.summary, self.problems, margin=0, grow=self.area)
        self.setContentsMargins(1, 0, 0, 0)
        self.problems.setIconSize(QSize(16, 16))
        self.tabs.currentChanged.connect(self._refresh)
        self.listing.currentRowChanged.connect(self._listed_chosen)
        self.problems.itemClicked.connect(self._problem_chosen)
        self.problems.itemActivated.connect(self._problem_chosen)
        bench.selected.connect(self._follow_selection)
        bench.changed.connect(self._refresh)
        bench.examined.connect(self._show_problems)
        self._refresh()

    def focusNextPrevChild(self, next: bool) -> bool:
        """The scroll area does not follow a focus that comes from outside it."""
        found = super().focusNextPrevChild(next)
        if field := self.focusWidget():
            self.area.ensureWidgetVisible(field)
        return found

    def _follow_selection(self) -> None:
        if chosen := self._bench.selection:
            self.tabs.setCurrentIndex(_tab_of(chosen[0]))
        self._refresh()

    def _refresh(self) -> None:
        bench, tab = self._bench, self.tabs.currentIndex()
        chosen = [thing for thing in bench.selection if _tab_of(thing) == tab]
        chosen = [thing for thing in chosen if thing.section == chosen[0].section]
        self._list.setVisible(tab in _LISTED)
        if tab in _LISTED:
            self._show_list(tab, chosen)
        if tab != self._shown or not self.form or chosen != self.form.things:
            self._shown = tab
            self._replace_form(tab, chosen)
        if self.form:
            self.form.refresh()
        self.area.setEnabled(not bench.locked)

    def _replace_form(self, tab: int, chosen: list[Thing]) -> None:
        if chosen:
            self.form = ThingForm(self._bench, chosen)
        elif tab < len(_ADVICE):
            self.form = Form(self._bench)
            self.form.rows.addRow(label(tr(_ADVICE[tab]), "muted", wrap=True))
        else:
            self.form = (DevicesForm, LayoutForm)[tab - len(_ADVICE)](self._bench)
        if former := self.area.takeWidget():  # it may be in the middle of one of its own signals
            former.setParent(self)
            former.deleteLater()
        self.area.setWidget(self.form)
        self._order_tabs(self.form)

    def _order_tabs(self, form: Form) -> None:
        """Qt puts new widgets last in the window, which is behind the problems."""
        stops: list[QWidget] = [self.listing]
        widget = form.nextInFocusChain()
        while widget and widget is not form:
            if form.isAncestorOf(widget) and widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
                stops.append(widget)
            widget = widget.nextInFocusChain()
        for one, other in pairwise(stops):
            self.setTabOrder(one, other)

    def _show_list(self, tab: int, chosen: list[Thing]) -> None:
        self._adders.setCurrentIndex(tab - 1)
        things = [
            Thing(section, name) for section in _LISTED[tab] for name in self._bench.plan.names(section)
        ]
        self.listing.blockSignals(True)
        if things != self._things:
            self._things = things
            self.listing.clear()
            for thing in things:
                self.listing.addItem(QListWidgetItem(icon(_ICONS[thing.section]), thing.name))
        self.listing.setCurrentRow(things.index(chosen[0]) if chosen and chosen[0] in things else -1)
        self.listing.blockSignals(False)

    def _show_problems(self) -> None:
        problems = self._bench.verdict.problems
        errors = sum(problem.fatal for problem in problems)
        if errors:
            text, role = (
                trn("{n} problem keeps it from running", "{n} problems keep it from running", errors),
                "bad",
            )
        elif problems:
            text, role = (
                trn("Ready to run, with {n} warning", "Ready to run, with {n} warnings", len(problems)),
                "waiting",
            )
        else:
            text, role = tr("Ready to run"), "good"
        self.summary.setText(text)
        set_role(self.summary, role)
        self.problems.clear()
        for problem in problems:
            item = QListWidgetItem(icon("error" if problem.fatal else "warning"), problem.text)
            item.setToolTip(tooltip(problem.text))
            self.problems.addItem(item)
        self.problems.setVisible(bool(problems))
        self._refresh()

    def _listed_chosen(self, index: int) -> None:
        if index >= 0:
            self._bench.select([thing := self._things[index]])
            if point := spot(self._bench.plan, thing):
                self.spotted.emit(point)

    def _problem_chosen(self, item: QListWidgetItem) -> None:
        problem: Problem = self._bench.verdict.problems[self.problems.row(item)]
        self._bench.select(thing for thing in problem.things if self._bench.plan.has(thing))
        if not problem.things and problem.key in _TAB_FOR:
            self.tabs.setCurrentIndex(_TAB_FOR[problem.key])
        if problem.spots:
            self.spotted.emit(problem.spots[0])

    def _add(self, add: Callable[[Edit], Thing]) -> None:
        if thing := self._bench.change(add):
            self._bench.select([thing])

    def _remove(self) -> None:
        self._bench.delete([thing for thing in self._bench.selection if thing in self._things])


def _tab_of(thing: Thing) -> int:
    return next((tab for tab, sections in _LISTED.items() if thing.section in sections), 0)
