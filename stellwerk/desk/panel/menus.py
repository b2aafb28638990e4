"""The context menu of an element, a signal or a train."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from stellwerk.box.view import PLAIN, TrainView
from stellwerk.desk.link import Link
from stellwerk.desk.panel.plan import Target
from stellwerk.desk.panel.tools import Routing
from stellwerk.desk.widgets import add_action, add_heading
from stellwerk.model.aspects import STOP
from stellwerk.model.requests import Auxiliary, Cancel, Clamp, Close, Operation, Request, Throw
from stellwerk.model.track import Lie

if TYPE_CHECKING:
    from stellwerk.desk.panel.panel import TrackPanel


class ContextMenu(QMenu):
    """It offers what makes sense for the thing. Whether that is allowed now is for the box to say."""

    def __init__(self, panel: TrackPanel, link: Link, target: Target | None) -> None:
        super().__init__(panel)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._panel, self._link = panel, link
        if target is None:
            add_action(self, "Fit the panel to the window", panel.view.fit)
            return
        if target.kind == "signal":
            add_heading(self, f"Signal {target.name}: {link.view.aspects.get(target.name, STOP)}")
            self._ask("Show Zs 1…", Auxiliary(Operation.SUBSTITUTE_SIGNAL, target.name))
            self.addSeparator()
        self._element(target.element)
        holder = link.view.elements.get(target.element, PLAIN).holder
        for train in dict.fromkeys([*panel.trains_at(target), holder]):
            if train and train in link.view.trains:
                self.addSeparator()
                self._train(link.view.trains[train])

    def _element(self, name: str) -> None:
        track, view = self._link.layout.track, self._link.view
        state = view.elements.get(name, PLAIN)
        if name in track.blocks:
            add_heading(self, f"{name}: {state.occupancy}")
            self._block(name)
        elif track.junctions[name].movable:
            lie = view.lies.get(name)
            add_heading(self, f"{name}: {state.occupancy}, {lie or 'lie unknown'}")
            for wanted in Lie:
                if wanted is not lie:
                    self._ask(f"Throw {wanted}", Throw(name, wanted))
            self._ask(
                "Unlock the points" if state.clamped else "Lock the points", Clamp(name, not state.clamped)
            )
            self._ask("Throw although occupied…", Auxiliary(Operation.FORCE_POINTS, name))
        else:
            add_heading(self, f"{name}: {state.occupancy}")
        self._ask("Open the track" if state.closed else "Close the track", Close(name, not state.closed))
        self._ask("Reset the section…", Auxiliary(Operation.RESET_SECTION, name))

    def _block(self, name: str) -> None:
        panel, tool = self._panel, self._panel.tool
        if isinstance(tool, Routing) and name != tool.start:
            add_action(self, f"Send {tool.train} here", partial(panel.click, Target("element", name, name)))
            for text, marked in (("Go via here", tool.via), ("Avoid this block", tool.avoid)):
                action = add_action(self, text, partial(panel.mark, tool, name, marked))
                action.setCheckable(True)
                action.setChecked(name in marked)
            self.addSeparator()
        add_action(self, "Place a train here…", lambda: panel.place_wanted.emit(None, name))

    def _train(self, view: TrainView) -> None:
        name, panel = view.train.name, self._panel
        add_heading(self, f"{name}: {view.activity}")
        if view.train.loco and view.throttle is None:
            add_action(self, "Shunt…", partial(panel.pick_area, name))
        if view.orders:
            self._ask("Cancel its orders", Cancel(name))
        if any(state.holder == name for state in self._link.view.elements.values()):
            self._ask("Release its route by force…", Auxiliary(Operation.RELEASE_ROUTE, name))
        add_action(self, "Edit…", lambda: panel.place_wanted.emit(name, None))

    def _ask(self, text: str, request: Request) -> None:
        add_action(self, text, partial(self._link.ask, request))
