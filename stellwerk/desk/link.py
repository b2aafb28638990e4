"""The desk's one line to the railway: views and records come in, requests go out."""

import asyncio
from collections.abc import Coroutine, Mapping
from pathlib import Path
from time import monotonic
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from stellwerk.box.view import View
from stellwerk.desk.loop import give_way, giving_way
from stellwerk.model.errors import UserError
from stellwerk.model.layout import Sensor
from stellwerk.model.notes import Note
from stellwerk.model.records import Kind, Record
from stellwerk.model.requests import Request
from stellwerk.model.units import Seconds
from stellwerk.runtime.commissioning import Commissioning
from stellwerk.runtime.live import LoopRailway

_FRAME: Seconds = 0.031  # from the beginning of one to that of the next
_SPARING_FRAME: Seconds = 0.2  # while a hurried twin needs the time


def is_routine(details: Mapping[str, Any]) -> bool:
    """Of a refusal: a train that runs by itself waits, and nobody has asked for anything."""
    return bool(details.get("waits")) and "order" not in details


class Link(QObject):
    """Gathers what happens into frames, so that drawing is never on the way from a sensor to a command.

    The frame timer runs only after an event, while a train moves or points blink, and during commissioning,
    when the inputs make no events.
    """

    changed = Signal(object)  # View
    recorded = Signal(object)  # list[Record]
    told = Signal(str, bool)  # a sentence for the hint line, and whether it is bad news
    focused = Signal(str)  # the train that the list, the plot and the throttle are about

    def __init__(self, railway: LoopRailway, file: Path, parent: QObject) -> None:
        super().__init__(parent)
        self.railway = railway
        self.layout = railway.layout
        self.file = file  # of the layout
        self.commissioning = isinstance(railway, Commissioning)
        self.view: View = railway.view()
        self.train = next((name for name, view in self.view.trains.items() if view.train.loco), "")
        self.folder = Path()  # where the last export went
        self._records: list[Record] = []
        self._tasks: set[asyncio.Task[None]] = set()
        self.open = True
        self.frame_timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self.frame_timer.timeout.connect(self.catch_up)
        railway.subscribe(self._heard)

    @property
    def sensors(self) -> Mapping[str, Sensor]:
        """With the inputs that the panel follows."""
        return self.railway.sensors if isinstance(self.railway, Commissioning) else self.layout.sensors

    @property
    def clock(self) -> Seconds:
        """The lab clock, which runs on between two views."""
        traffic = self.view.traffic
        return traffic.clock + (0.0 if traffic.paused else max(0.0, self.railway.now() - self.view.time))

    def ask(self, request: Request) -> bool:
        """Whether the box took it without a refusal. A refusal is shown by way of its record."""
        return all(
            note.code.kind is not Kind.REFUSAL or is_routine(note.details) for note in self.request(request)
        )

    def request(self, request: Request) -> list[Note]:
        notes = self.railway.request(request)
        self.catch_up()
        return notes

    def focus(self, train: str) -> None:
        if train != self.train:
            self.train = train
            self.focused.emit(train)

    def take_over(self, former: "Link") -> None:
        """With the records that the other has heard and not yet shown."""
        self.folder = former.folder
        self.focus(former.train)
        heard = set(map(id, self._records))
        self._records[:0] = (record for record in former._records if id(record) not in heard)
        self._draw_in(_FRAME)

    def start(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        """Runs slow work beside the desk. A UserError becomes a sentence on the hint line."""
        task = asyncio.ensure_future(work)
        self._tasks.add(task)
        task.add_done_callback(self._finished)
        return task

    async def close(self) -> None:
        """Lets an export that has begun finish."""
        self.open = False
        self.frame_timer.stop()
        while self._tasks:
            await asyncio.wait(self._tasks)

    def _finished(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        try:
            if not task.cancelled():
                task.result()
        except UserError as error:
            self.told.emit(str(error), True)

    def _heard(self, records: list[Record]) -> None:
        if self.open:
            self._records += records
            if not self.frame_timer.isActive():
                self._draw_in(_FRAME)

    def _draw_in(self, delay: Seconds) -> None:
        self.frame_timer.start(round(1000 * delay))

    def catch_up(self) -> None:
        """Shows the present view, and the records since the last one."""
        if giving_way():
            self._draw_in(0.0)
            return
        began = monotonic()
        view = self.view = self.railway.view()
        records, self._records = self._records, []
        give_way()
        self.changed.emit(view)
        give_way()
        if records:
            self.recorded.emit(records)
        moving = self.commissioning or any(train.speed for train in view.trains.values())
        if self.open and (
            moving or self._records or any(element.moving for element in view.elements.values())
        ):
            spent = monotonic() - began
            frame = _SPARING_FRAME if self.railway.behind else _FRAME
            self._draw_in(max(frame - spent, min(spent, _FRAME)))  # a slow computer draws fewer
        else:
            self.frame_timer.stop()
