"""The panel as the operator works it: the picture, the selection, and what each click asks for."""

from functools import cached_property, partial

from PySide6.QtCore import QPoint, QPointF, Qt, QTimer, Signal
from PySide6.QtWidgets import QToolTip, QWidget

from stellwerk.box.view import PLAIN, Lock, View
from stellwerk.desk.link import Link
from stellwerk.desk.panel.borders import BorderMenu, Lookout
from stellwerk.desk.panel.facts import description
from stellwerk.desk.panel.guide import first_steps
from stellwerk.desk.panel.keyed_view import KeyedView
from stellwerk.desk.panel.legend import Legend, common_entries, rare_entries
from stellwerk.desk.panel.menus import ContextMenu
from stellwerk.desk.panel.notices import Notices
from stellwerk.desk.panel.plan import Plan, Target
from stellwerk.desk.panel.scene import Highlight, PanelScene, blink
from stellwerk.desk.panel.search import Search
from stellwerk.desk.panel.tools import AreaPicking, Routing, Tool
from stellwerk.desk.panel.view import ZOOM_STEP
from stellwerk.desk.widgets import button, column, row, tooltip
from stellwerk.drawing import panel_for
from stellwerk.language import later, tr
from stellwerk.model.requests import Throw
from stellwerk.model.track import Lie

SELECTION_MS = 30_000
_SEARCH_MS = 300  # a search grows with the layout, so it does not follow every change of the track
_BREATH_MS = 40
_BELOW_THE_TRACK = QPoint(0, 10)


class TrackPanel(QWidget):
    tool_changed = Signal()  # another tool, or the same one with another hint or preview
    place_wanted = Signal(object, object)  # the train to edit or None, the block or None
    shunting_wanted = Signal()
    study_wanted = Signal()
    sent = Signal()  # the first move under guidance has been given

    def __init__(self, link: Link) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self._link = link
        self._seen = link.view
        self._shown_route: list[Highlight] = []
        self.tool: Tool | None = None
        self._guiding = False
        self.scene = PanelScene(Plan(link.layout, panel_for(link.layout)), link.view)
        self.scene.setParent(self)
        self.view = KeyedView(self.scene)
        self.whole_legend = Legend(rare_entries(link.layout.settings.signalling))
        self.whole_legend.hide()
        legend = Legend(common_entries())
        self.selection_timer = QTimer(self, singleShot=True, interval=SELECTION_MS)
        self._search_timer = QTimer(self, singleShot=True)
        self._notices = Notices(link, self.scene, self)
        self._lookout = Lookout(link, self)
        self._footer = row(legend, grow=legend)
        self._footer.setContentsMargins(0, 0, 6, 2)
        column(self, self.view, self.whole_legend, self._footer, margin=0, grow=self.view)
        for symbol, tip, pressed in (
            ("search", tr("Search the panel"), self.begin_search),
            ("fit", tr("Fit the panel to the window"), self.view.fit),
            ("plus", tr("Zoom in"), partial(self.view.zoom_by, ZOOM_STEP)),
            ("minus", tr("Zoom out"), partial(self.view.zoom_by, 1 / ZOOM_STEP)),
            ("help", tr("Show or hide the whole legend"), self.toggle_legend),
        ):
            self.add_to_footer(button("", pressed, symbol, "flat", tip))
        link.changed.connect(self._show)
        self.selection_timer.timeout.connect(self.drop_selection)
        self._search_timer.timeout.connect(self._search_again)
        self._notices.changed.connect(self._write)
        self.view.clicked.connect(self.click)
        self.view.hovered.connect(self._hover)
        self.view.menu_wanted.connect(self._open_menu)
        self.view.tip_wanted.connect(self._show_tip)
        self._write()

    def add_to_footer(self, widget: QWidget) -> None:
        """Next to the legend."""
        self._footer.insertWidget(1, widget, alignment=Qt.AlignmentFlag.AlignBottom)

    @cached_property
    def search(self) -> Search:
        return Search(self.view)

    def begin_search(self) -> None:
        self.search.begin()

    def guide(self, wanted: bool = True) -> None:
        """Marks the two clicks on the panel, until a train has been sent."""
        self._guiding = wanted
        self._write()

    def toggle_legend(self) -> None:
        self.whole_legend.setVisible(self.whole_legend.isHidden())

    def click(
        self, target: Target | None, modifiers: Qt.KeyboardModifier = Qt.KeyboardModifier.NoModifier
    ) -> None:
        self._notices.forget_refusals()
        if target is None:
            self._use(self.tool)
        elif self._is_for_the_neighbour(target, modifiers):
            self._use(self.tool)
            self._open_border(target.element)
        elif tool := self.tool:
            own_label = isinstance(tool, Routing) and target[:2] == ("train", tool.train) and not tool.via
            done = own_label or tool.click(target.element, modifiers)
            if self._guiding and isinstance(tool, Routing) and tool.sent:
                self._guiding = False
                self.sent.emit()
            self._use(None if done else tool)
            self.view.paint_now()  # a whole frame takes twice as long
            self._link.catch_up()
        elif target.element in self._link.layout.track.junctions and target.kind != "train":
            self._click_points(target.element)
        else:
            self._click_block(target)

    def mark(self, tool: Routing, block: str, marked: list[str]) -> None:
        if tool is self.tool:
            tool.toggle(block, marked)
            self._use(tool)

    def study(self, tool: Routing, block: str) -> None:
        if tool is self.tool:
            tool.hover(block)
            self.study_wanted.emit()

    def pick_area(self, train: str) -> None:
        self._link.focus(train)
        self._use(AreaPicking(self._link, train))
        self.shunting_wanted.emit()

    def drop_selection(self) -> None:
        self._use(None)

    def show_route(self, highlights: list[Highlight]) -> None:
        """A row of the locking table. It stays until another is shown, and gives way to a selection."""
        self._shown_route = highlights
        self._show_tool()

    def show_element(self, name: str) -> None:
        if name in self._link.layout.track.elements:
            self.view.bring_into_sight(self.scene.plan.centre(name))

    def trains_at(self, target: Target) -> list[str]:
        """A train with a loco comes first."""
        if target.kind == "train":
            return [target.name]
        trains = self._link.view.trains
        here = (
            n for n, view in trains.items() if any(s.passage.element == target.element for s in view.spans)
        )
        return sorted(here, key=lambda name: trains[name].train.loco is None)

    def _is_for_the_neighbour(self, target: Target, modifiers: Qt.KeyboardModifier) -> bool:
        """With nothing selected, a train that merely stands in the border block comes first."""
        tool, border = self.tool, self._link.view.borders.get(target.element)
        if border is None or modifiers or self._link.commissioning:
            return False
        if tool:
            own_label = target[:2] == ("train", tool.train)
            return isinstance(tool, Routing) and tool.hands_over(target.element) and not own_label
        return target.kind != "train" and bool(border.reservation or not self.trains_at(target))

    def _open_border(self, border: str) -> None:
        tool = self.tool if isinstance(self.tool, Routing) else None
        menu = BorderMenu(self, self._link, border, tool)
        menu.sent.connect(self.drop_selection)
        at = self.view.mapFromScene(QPointF(*self.scene.plan.centre(border)))
        menu.popup(self.view.viewport().mapToGlobal(at + _BELOW_THE_TRACK))

    def _click_block(self, target: Target) -> None:
        link = self._link
        train = next(iter(self.trains_at(target)), None)
        if train is None:
            link.told.emit(
                tr(
                    "No train stands in {block}. Click a train first, then its destination.",
                    block=target.element,
                ),
                False,
            )
            return
        link.focus(train)
        view = link.view.trains[train]
        if view.train.loco is None:
            link.told.emit(tr("{train} has no loco. Shunt one up to it and couple them.", train=train), False)
            return
        if view.throttle is not None:
            self.shunting_wanted.emit()
        self._use(Routing(link, train, self.tool_changed.emit))

    def _click_points(self, name: str) -> None:
        """Only inside a shunting area does a bare click throw points."""
        view = self._link.view
        movable = self._link.layout.track.junctions[name].movable
        if movable and view.elements.get(name, PLAIN).lock is Lock.SHUNTING:
            self._link.ask(Throw(name, view.lies.get(name, Lie.DIVERGING).other))
        else:
            text = (
                later("Right-click {name} to throw, lock or close. A route sets its own points.")
                if movable
                else later("Right-click {name} to close. A route sets its own points.")
            )
            self._link.told.emit(tr(text, name=name), False)

    def _hover(self, target: Target | None) -> None:
        if self.tool:
            if self.view.spot:  # finding a block by key takes longer
                self.selection_timer.start()
            self.tool.hover(target.element if target else None)
            self._show_tool()
        elif target and target == self.view.spot:
            self._link.told.emit(
                description(self._link.layout, self._link.view, target).replace("\n", ", "), False
            )

    def _open_menu(self, target: Target | None, at: QPoint) -> None:
        self._use(self.tool)
        ContextMenu(self, self._link, target).popup(at)

    def _show_tip(self, target: Target | None, at: QPoint) -> None:
        """Not during a selection, where it would lie over the preview."""
        text = description(self._link.layout, self._link.view, target) if target and not self.tool else ""
        QToolTip.showText(at, tooltip(text, wrap=False), self.view)

    def _use(self, tool: Tool | None) -> None:
        """Every click gives the selection another 30 seconds."""
        self.tool = tool if tool and tool.train in self._link.view.trains else None
        self.view.blocks_only = self.tool is not None
        if self.tool:
            self.selection_timer.start()
        else:
            self.selection_timer.stop()
        self._show_tool()

    def _show(self, view: View) -> None:
        before, self._seen = self._seen, view
        self.scene.show_view(view, blink())
        self.view.follow_train()
        if self.tool and self.tool.train not in view.trains:
            self.drop_selection()
        changed = self.tool and (view.elements, view.mode) != (before.elements, before.mode)
        if changed and not self._search_timer.isActive():
            self._search_timer.start(_SEARCH_MS)
        self._write()

    def _search_again(self) -> None:
        if self.tool and not self.tool.searching:
            self.tool.track_changed()
        elif self.tool and not self.tool.search_on():
            self._search_timer.start(_BREATH_MS)
            return
        self._show_tool()

    def _show_tool(self) -> None:
        if self.tool and self.tool.searching:
            self._search_timer.start(_BREATH_MS)
        self.scene.highlight(self.tool.highlights() if self.tool else self._shown_route)
        self._write()
        self.tool_changed.emit()

    def _write(self) -> None:
        tool = self.tool
        remarks = tool.remarks() if tool else []
        if self._guiding:
            remarks += first_steps(self._link.view, tool)
        self.view.show_tags(self._notices.tags(tool.train if tool else None, remarks))
