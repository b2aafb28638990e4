"""The desk's track diagram with no tools: it zooms and pans, and tells what is under the pointer."""

from collections.abc import Sequence

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QToolTip, QWidget

from stellwerk.box.view import View
from stellwerk.desk.panel.facts import description
from stellwerk.desk.panel.legend import Legend, common_entries
from stellwerk.desk.panel.lettering import Style
from stellwerk.desk.panel.plan import Plan, Target
from stellwerk.desk.panel.scene import PanelScene, blink
from stellwerk.desk.panel.tagging import place_of, tags_of
from stellwerk.desk.panel.view import PanelView
from stellwerk.desk.widgets import column, tooltip
from stellwerk.drawing import panel_for
from stellwerk.language import sentence
from stellwerk.model.layout import Layout
from stellwerk.runtime.displays.state import Alarm, nothing_known


class WatchPanel(QWidget):
    def __init__(self, layout: Layout) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.shown = nothing_known(layout)
        self.scene = PanelScene(Plan(layout, panel_for(layout)), self.shown)
        self.scene.setParent(self)
        self.view = PanelView(self.scene)
        self.view.tip_wanted.connect(self._show_tip)
        self.view.hovered.connect(lambda _: self.view.viewport().unsetCursor())
        QShortcut(QKeySequence("Home"), self).activated.connect(self.view.fit)
        column(self, self.view, Legend(common_entries()), margin=0, grow=self.view)

    def show_view(self, view: View, alarms: Sequence[Alarm]) -> None:
        self.shown = view
        self.scene.show_view(view, blink())
        places = ((place_of(self.scene.plan, view, alarm.element, alarm.train), alarm) for alarm in alarms)
        remarks = [(at, sentence(alarm.message), Style.REFUSAL) for at, alarm in places if at]
        self.view.show_tags(list(tags_of(self.scene, view, remarks)))

    def _show_tip(self, target: Target | None, at: QPoint) -> None:
        text = description(self.scene.plan.layout, self.shown, target) if target else ""
        QToolTip.showText(at, tooltip(text, wrap=False), self.view)
