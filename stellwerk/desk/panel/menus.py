"""The context menu of an element, a signal or a train."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt

from stellwerk.box.view import PLAIN, TrainView
from stellwerk.desk.link import Link
from stellwerk.desk.panel.borders import add_reservation_entries
from stellwerk.desk.panel.facts import counter_state, element_state, signal_state
from stellwerk.desk.panel.plan import Target
from stellwerk.desk.panel.tools import Routing
from stellwerk.desk.popups import Menu
from stellwerk.desk.traffic.duties import add_duty_entries
from stellwerk.desk.words import LIE_NAMES
from stellwerk.language import tr
from stellwerk.model.requests import (
    Auxiliary,
    Cancel,
    Clamp,
    Close,
    HoldSignal,
    Operation,
    ReportLie,
    Request,
    Throw,
)
from stellwerk.model.track import Lie

if TYPE_CHECKING:
    from stellwerk.desk.panel.panel import TrackPanel


class ContextMenu(Menu):
    """It offers what makes sense for the thing. Whether that is allowed now is for the box to say."""

    def __init__(self, panel: TrackPanel, link: Link, target: Target | None) -> None:
        super().__init__(panel)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._panel, self._link = panel, link
        if target is None:
            self.add(tr("Fit the panel to the window"), panel.view.fit)
            return
        if target.kind == "sensor":
            self.add_heading(counter_state(link.layout, link.view, target.name))
            self.addSeparator()
        if target.kind == "signal":
            self.add_heading(signal_state(link.view, target.name))
            held = target.name in link.view.held_signals
            self._ask(
                tr("Release the signal") if held else tr("Hold the signal at stop"),
                HoldSignal(target.name, not held),
            )
            self._ask(tr("Show Zs 1…"), Auxiliary(Operation.SUBSTITUTE_SIGNAL, target.name))
            self.addSeparator()
        if target.element in link.view.borders:
            add_reservation_entries(self, link, target.element)
        self._element(target.element)
        holder = link.view.elements.get(target.element, PLAIN).holder
        for train in dict.fromkeys([*panel.trains_at(target), holder]):
            if train and train in link.view.trains:
                self.addSeparator()
                self._train(link.view.trains[train])

    def _element(self, name: str) -> None:
        track, view = self._link.layout.track, self._link.view
        state = view.elements.get(name, PLAIN)
        self.add_heading(element_state(self._link.layout, view, name))
        if name in track.blocks:
            self._block(name)
        elif track.junctions[name].movable:
            for wanted in Lie:
                if wanted is not view.lies.get(name):
                    self._ask(tr("Throw {lie}", lie=tr(LIE_NAMES[wanted])), Throw(name, wanted))
            if name not in view.lies:
                for seen in Lie:
                    self._ask(
                        tr("Report that they lie {lie}", lie=tr(LIE_NAMES[seen])), ReportLie(name, seen)
                    )
            self._ask(
                tr("Unlock the points") if state.clamped else tr("Lock the points"),
                Clamp(name, not state.clamped),
            )
            self._ask(tr("Throw although occupied…"), Auxiliary(Operation.FORCE_POINTS, name))
        self._ask(
            tr("Open the track") if state.closed else tr("Close the track"), Close(name, not state.closed)
        )
        self._ask(tr("Reset the section…"), Auxiliary(Operation.RESET_SECTION, name))

    def _block(self, name: str) -> None:
        panel, tool = self._panel, self._panel.tool
        if isinstance(tool, Routing) and name != tool.start:
            self.add(
                tr("Send {train} here", train=tool.train), partial(panel.click, Target("element", name, name))
            )
            for text, marked in ((tr("Go via here"), tool.via), (tr("Avoid this block"), tool.avoid)):
                self.add(text, partial(panel.mark, tool, name, marked), ticked=name in marked)
            self.add(tr("Study the curve to here"), partial(panel.study, tool, name))
            self.addSeparator()
        self.add(tr("Place a train here…"), lambda: panel.place_wanted.emit(None, name))

    def _train(self, view: TrainView) -> None:
        name, panel = view.train.name, self._panel
        self.add_heading(f"{name}: {tr(view.activity.value)}")
        add_duty_entries(self, self._link, panel.window(), name)
        if view.train.loco and view.throttle is None:
            self.add(tr("Shunt…"), partial(panel.pick_area, name))
        if view.orders:
            self._ask(tr("Cancel its orders"), Cancel(name))
        if any(state.holder == name for state in self._link.view.elements.values()):
            self._ask(tr("Release its route by force…"), Auxiliary(Operation.RELEASE_ROUTE, name))
        self.add(tr("Edit…"), lambda: panel.place_wanted.emit(name, None))

    def _ask(self, text: str, request: Request) -> None:
        self.add(text, partial(self._link.ask, request))
