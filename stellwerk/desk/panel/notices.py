"""What is written at trains and elements: labels, alarms, refusals, and what trains wait for."""

from collections.abc import Iterable, Iterator

from PySide6.QtCore import QObject, QTimer, Signal

from stellwerk.box.view import Activity, TrainView, View
from stellwerk.desk.link import Link, is_routine
from stellwerk.desk.panel.borders import border_labels
from stellwerk.desk.panel.geometry import Pose, end_of, middle
from stellwerk.desk.panel.lettering import Style
from stellwerk.desk.panel.plan import Target
from stellwerk.desk.panel.scene import PanelScene
from stellwerk.desk.panel.tags import Tag
from stellwerk.desk.panel.tools import Remark
from stellwerk.model.border_notes import ASKING
from stellwerk.model.panel import Polyline
from stellwerk.model.records import Kind, Record
from stellwerk.model.traffic_notes import BEFORE_THE_START, WOULD_JAM

_REFUSAL_MS = 8000
_OF_A_FILE = {code.name for code in BEFORE_THE_START}
_STYLES = {Activity.RUNNING: Style.RUNNING, Activity.HALTED: Style.TROUBLED, Activity.MISSING: Style.TROUBLED}


def arrow(line: Polyline, onwards: bool = True) -> str:
    """Which way on the screen a train points whose line runs from tail to head."""
    _, _, dx, dy = end_of(line if onwards else line[::-1])
    if abs(dx) > 0.1:
        return "▶" if dx > 0 else "◀"
    return "▼" if dy > 0 else "▲"


class Notices(QObject):
    changed = Signal()

    def __init__(self, link: Link, scene: PanelScene, parent: QObject) -> None:
        super().__init__(parent)
        self._link = link
        self._scene = scene
        self._refusals: list[Remark] = []
        self._expiry = QTimer(self, singleShot=True, interval=_REFUSAL_MS)
        self._expiry.timeout.connect(self.forget_refusals)
        link.recorded.connect(self._heard)

    def forget_refusals(self) -> None:
        self._expiry.stop()
        self._refusals = []
        self.changed.emit()

    def tags(self, selected: str | None, remarks: Iterable[Remark]) -> list[Tag]:
        """Standing trains come first, so that a passing one does not push their labels about."""
        view = self._link.view
        trains = sorted(view.trains.values(), key=lambda train: train.speed != 0)
        here = (train for train in trains if train.activity is not Activity.COMING)
        tags = [*self._border_tags(view), *(self._train_tag(t, t.train.name == selected) for t in here)]
        for name, count in view.counts.items():
            if (count.counted or count.expected) and (at := self._scene.plan.counters.get(name)):
                tags.append(Tag((name, ""), f"{count.counted}/{count.expected}", Style.COUNT, at))
        said: set[str] = set()  # one sentence at an element is enough
        for element, text, style in (*remarks, *self._lasting(view)):
            pose = self._pose(element)
            if pose and not (style.value.wraps and element in said):
                tags.append(Tag((element, text), text, style, pose))
                said.update([element] if style.value.wraps else [])
        return tags

    def _border_tags(self, view: View) -> Iterator[Tag]:
        for name, border in view.borders.items():
            at, target = middle(self._scene.plan.blocks[name]), Target("element", name, name)
            yield from (Tag((name, text), text, style, at, target) for text, style in border_labels(border))

    def _lasting(self, view: View) -> Iterator[Remark]:
        waiting = [
            (order.obstacle.element or train.block, order.obstacle.message, Style.WAITING)
            for train in view.trains.values()
            for order in train.orders[:1]
            if order.obstacle
        ]
        reasons = {message for _, message, _ in waiting}
        yield from (refusal for refusal in self._refusals if refusal[1] not in reasons)
        for alarm in view.alarms:
            if element := self._where(alarm.note.element, alarm.note.train):
                yield element, alarm.note.message, Style.REFUSAL
        yield from waiting

    def _heard(self, records: list[Record]) -> None:
        refusals = []
        for record in records:
            if record.kind is Kind.REFUSAL and not is_routine(record.data) and record.code != ASKING.name:
                element = self._where(record.element, record.train)
                if element and record.code not in _OF_A_FILE:
                    style = Style.WAITING if record.code == WOULD_JAM.name else Style.REFUSAL
                    refusals.append((element, record.message, style))
                self._link.told.emit(record.message, True)
        if refusals:
            self._refusals = refusals
            self._expiry.start()
            self.changed.emit()

    def _where(self, element: str | None, train: str | None) -> str | None:
        if element and self._pose(element):
            return element
        view = self._link.view.trains.get(train or "")
        return view.block if view else None

    def _pose(self, name: str) -> Pose | None:
        plan = self._scene.plan
        if name in plan.blocks:
            return middle(plan.blocks[name])
        if name in plan.layout.track.junctions:
            return Pose(*plan.centre(name), 1.0, 0.0)
        return plan.signals.get(name) or plan.uncouplers.get(name)

    def _train_tag(self, view: TrainView, selected: bool) -> Tag:
        name = view.train.name
        line = self._scene.train_lines[name]
        text = f"{name} ?" if view.activity is Activity.MISSING else name
        if view.train.loco:
            pointer = arrow(line)
            text = f"{pointer} {text}" if pointer == "◀" else f"{text} {pointer}"
        style = Style.SELECTED if selected else _STYLES.get(view.activity, Style.TRAIN)
        return Tag(("", name), text, style, middle(line), Target("train", name, view.block), view.speed != 0)
