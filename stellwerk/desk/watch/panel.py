"""The desk's track diagram with no tools: it zooms and pans, and tells what is under the pointer."""

from collections.abc import Iterator, Sequence
from time import monotonic

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QToolTip, QWidget

from stellwerk.box.view import Activity, TrainView, View
from stellwerk.desk.panel.facts import description
from stellwerk.desk.panel.geometry import Pose, middle
from stellwerk.desk.panel.legend import Legend, common_entries
from stellwerk.desk.panel.lettering import Style
from stellwerk.desk.panel.notices import arrow
from stellwerk.desk.panel.plan import Plan, Target
from stellwerk.desk.panel.scene import PanelScene
from stellwerk.desk.panel.tags import Tag
from stellwerk.desk.panel.view import PanelView
from stellwerk.desk.widgets import column, tooltip
from stellwerk.drawing import panel_for
from stellwerk.language import sentence
from stellwerk.model.layout import Layout
from stellwerk.runtime.displays.state import Alarm, nothing_known

_BLINK = 0.16  # seconds on, and as long off
_STYLES = {Activity.RUNNING: Style.RUNNING, Activity.HALTED: Style.TROUBLED, Activity.MISSING: Style.TROUBLED}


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
        self.scene.show_view(view, lit=int(monotonic() / _BLINK) % 2 == 0)
        self.view.show_tags(list(self._tags(view, alarms)))

    def _tags(self, view: View, alarms: Sequence[Alarm]) -> Iterator[Tag]:
        """Standing trains come first, so that a passing one does not push their labels about."""
        plan = self.scene.plan
        yield from map(self._train_tag, sorted(view.trains.values(), key=lambda train: train.speed != 0))
        for name, count in view.counts.items():
            if (count.counted or count.expected) and (at := plan.counters.get(name)):
                yield Tag((name, ""), f"{count.counted}/{count.expected}", Style.COUNT, at)
        said: dict[str, str] = {}  # one sentence at an element is enough
        for alarm in alarms:
            if alarm.element and alarm.element in plan.layout.track.elements:
                said.setdefault(alarm.element, sentence(alarm.message))
            elif train := view.trains.get(alarm.train or ""):
                said.setdefault(train.block, sentence(alarm.message))
        for name, text in said.items():
            pose = middle(plan.blocks[name]) if name in plan.blocks else Pose(*plan.centre(name), 1.0, 0.0)
            yield Tag((name, text), text, Style.REFUSAL, pose)

    def _train_tag(self, view: TrainView) -> Tag:
        name = view.train.name
        line = self.scene.train_lines[name]
        text = f"{name} ?" if view.activity is Activity.MISSING else name
        if view.train.loco:
            pointer = arrow(line)
            text = f"{pointer} {text}" if pointer == "◀" else f"{text} {pointer}"
        style = _STYLES.get(view.activity, Style.TRAIN)
        return Tag(("", name), text, style, middle(line), Target("train", name, view.block), view.speed != 0)

    def _show_tip(self, target: Target | None, at: QPoint) -> None:
        text = description(self.scene.plan.layout, self.shown, target) if target else ""
        QToolTip.showText(at, tooltip(text, wrap=False), self.view)
