"""What is written at trains and elements: labels, alarms, refusals, and what trains wait for."""

from collections.abc import Iterable, Iterator

from PySide6.QtCore import QObject, QTimer, Signal

from stellwerk.box.view import View
from stellwerk.desk.link import Link, is_routine
from stellwerk.desk.panel.borders import border_labels
from stellwerk.desk.panel.geometry import middle
from stellwerk.desk.panel.lettering import Style
from stellwerk.desk.panel.plan import Target
from stellwerk.desk.panel.scene import PanelScene
from stellwerk.desk.panel.tagging import Remark, place_of, tags_of
from stellwerk.desk.panel.tags import Tag
from stellwerk.language import message_of
from stellwerk.model.border_notes import ASKING
from stellwerk.model.records import Kind, Record
from stellwerk.model.traffic_notes import BEFORE_THE_START, WOULD_JAM

_REFUSAL_MS = 8000
_OF_A_FILE = {code.name for code in BEFORE_THE_START}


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
        view = self._link.view
        return [
            *self._border_tags(view),
            *tags_of(self._scene, view, (*remarks, *self._lasting(view)), selected),
        ]

    def _border_tags(self, view: View) -> Iterator[Tag]:
        for name, border in view.borders.items():
            at, target = middle(self._scene.plan.blocks[name]), Target("element", name, name)
            yield from (Tag((name, text), text, style, at, target) for text, style in border_labels(border))

    def _lasting(self, view: View) -> Iterator[Remark]:
        waiting = [
            (order.obstacle.element or train.block, message_of(order.obstacle), Style.WAITING)
            for train in view.trains.values()
            for order in train.orders[:1]
            if order.obstacle
        ]
        reasons = {message for _, message, _ in waiting}
        yield from (refusal for refusal in self._refusals if refusal[1] not in reasons)
        for alarm in view.alarms:
            if element := self._where(alarm.note.element, alarm.note.train):
                yield element, message_of(alarm.note), Style.REFUSAL
        yield from waiting

    def _heard(self, records: list[Record]) -> None:
        refusals = []
        for record in records:
            if record.kind is Kind.REFUSAL and not is_routine(record.data) and record.code != ASKING.name:
                element = self._where(record.element, record.train)
                waits = record.data.get("waits")  # then it is written for as long as that lasts
                if element and not waits and record.code not in _OF_A_FILE:
                    style = Style.WAITING if record.code == WOULD_JAM.name else Style.REFUSAL
                    refusals.append((element, message_of(record), style))
                self._link.told.emit(message_of(record), True)
        if refusals:
            self._refusals = refusals
            self._expiry.start()
            self.changed.emit()

    def _where(self, element: str | None, train: str | None) -> str | None:
        return place_of(self._scene.plan, self._link.view, element, train)
