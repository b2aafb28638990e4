"""One run in the replay window: the panel, the transport bar, the trains, the plot and the log."""

from collections.abc import Iterator

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QSplitter, QWidget

from stellwerk.desk.panel.plan import Target
from stellwerk.desk.replay.chore import Chore
from stellwerk.desk.replay.log import RunLog
from stellwerk.desk.replay.playhead import Playhead
from stellwerk.desk.replay.plot import PastPlot
from stellwerk.desk.replay.trains import PastTrains
from stellwerk.desk.replay.transport import Transport
from stellwerk.desk.watch.panel import WatchPanel
from stellwerk.desk.watch.veil import Veil
from stellwerk.desk.widgets import column
from stellwerk.journal.reader import explaining
from stellwerk.language import sentence, tr
from stellwerk.model.errors import UserError
from stellwerk.model.records import Record, Severity
from stellwerk.runtime.displays.state import nothing_known
from stellwerk.runtime.replay.moments import Moment
from stellwerk.runtime.replay.recording import Recording

_PAGE = 50_000  # records that are searched for alarms in one step


class RunPage(QWidget):
    shown = Signal()

    def __init__(self, recording: Recording) -> None:
        super().__init__()
        self.recording = recording
        self.moment: Moment | None = None  # None under the veil
        self.trouble = ""
        self.playhead = Playhead(recording.reel.end, self)
        self.panel, self.veil = WatchPanel(recording.layout), Veil()
        self.transport = Transport(self.playhead)
        self.trains, self.plot, self.log = PastTrains(), PastPlot(recording), RunLog(recording.reel)
        self._arrange()
        self._pictures, self._marks = Chore(self), Chore(self)
        self._pictures.advanced.connect(self._prepared)
        self._marks.advanced.connect(self.transport.show_position)
        for chore in self._chores:
            chore.failed.connect(self._failed)
        self._pictures.begin(recording.prepare())
        self.playhead.moved.connect(self._show)
        self.trains.chosen.connect(self._show_train)
        self.log.picked.connect(self._go_to)
        self.panel.view.clicked.connect(self._clicked)
        self.playhead.ready = recording.ready
        if recording.ready < self.playhead.end:
            self._marks.begin(self._find_alarms())  # for the time being
        self.playhead.seek(0.0)

    @property
    def busy(self) -> bool:
        return any(chore.busy for chore in self._chores)

    @property
    def progress(self) -> float | None:
        """How far the pictures of a run without frames are made, while that lasts."""
        ready, end = self.recording.ready, self.playhead.end
        return ready / end if self._pictures.busy and ready < end else None

    @property
    def _chores(self) -> tuple[Chore, ...]:
        return self._pictures, self._marks, self.log.chore

    def stop(self) -> None:
        for chore in self._chores:
            chore.stop()
        self.playhead.stop()
        self.plot.stop()
        self.recording.close()

    def _arrange(self) -> None:
        stage, upper, trains = QWidget(), QWidget(), QWidget()
        stack = QGridLayout(stage)
        stack.setContentsMargins(0, 0, 0, 0)
        for layer in (self.panel, self.veil):
            stack.addWidget(layer, 0, 0)
        self.veil.hide()
        column(upper, stage, self.transport, margin=0, grow=stage)
        column(trains, self.trains)
        lower = _split(Qt.Orientation.Horizontal, {trains: 31, self.plot: 35, self.log: 34})
        column(self, _split(Qt.Orientation.Vertical, {upper: 66, lower: 34}), margin=0)

    def _find_alarms(self) -> Iterator[None]:
        """A mark stands at the first moment that shows its alarm."""
        recording, marks = self.recording, self.transport.timeline.alarms
        marks.clear()
        with explaining(recording.reel.path):
            for page in recording.reel.pages(_PAGE):
                for _, alarm in recording.reel.headlines(page, Severity.ALARM):
                    marks.append((recording.showing(alarm.time), alarm.message))
                marks.sort()
                yield

    def _prepared(self) -> None:
        self.playhead.ready = self.recording.ready
        if not self._pictures.busy:
            self._marks.begin(self._find_alarms())
        if self.moment is None:
            self._show()
        self.transport.timeline.update()
        self.shown.emit()

    def _failed(self, cause: str) -> None:
        self.trouble = sentence(cause)
        self.shown.emit()

    def _show(self) -> None:
        time, self.moment = self.playhead.time, None
        if (progress := self.progress) is not None and time >= self.recording.ready:
            done = tr("This journal holds no pictures, so they are being made: {done:.0%}", done=progress)
            self.veil.say(tr("NOT READY YET"), done, bad=False)
        elif time > self.recording.ready:
            self.veil.say(tr("NO PICTURE"), self.trouble, bad=True)
        else:
            try:
                self.moment = self.recording.moment(time)
            except UserError as error:
                self.veil.say(tr("NO PICTURE"), sentence(str(error)), bad=True)
        self.veil.setVisible(self.moment is None)
        if self.moment:
            self.panel.show_view(self.moment.view, self.moment.alarms)
        moment = self.moment or Moment(nothing_known(self.recording.layout), (), {})
        self.trains.show_moment(moment)
        self.plot.show_train(moment.view, self.trains.train)
        self.log.show_time(time, moment.view.trains)
        self.shown.emit()

    def _show_train(self) -> None:
        if self.moment:
            self.plot.show_train(self.moment.view, self.trains.train)
            if train := self.moment.view.trains.get(self.trains.train):
                self._bring_into_sight(train.block)

    def _go_to(self, record: Record) -> None:
        self.playhead.play(False)
        self.playhead.seek(self.recording.showing(record.time))
        if record.train:
            self.trains.choose(record.train)
        self._bring_into_sight(record.element)

    def _clicked(self, target: Target | None) -> None:
        if target and target.kind == "train":
            self.trains.choose(target.name)

    def _bring_into_sight(self, element: str | None) -> None:
        if element and element in self.recording.layout.track.elements:
            self.panel.view.bring_into_sight(self.panel.scene.plan.centre(element))


def _split(way: Qt.Orientation, shares: dict[QWidget, int]) -> QSplitter:
    splitter = QSplitter(way, childrenCollapsible=False)
    for part in shares:
        splitter.addWidget(part)
    splitter.setSizes([share * 100 for share in shares.values()])
    return splitter
