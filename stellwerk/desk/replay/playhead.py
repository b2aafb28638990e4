"""Where in a run the replay stands, and how fast it goes on."""

from time import monotonic

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from stellwerk.model.units import Seconds

SLOWEST, FASTEST = 0.01, 10_000.0
_FRAME_MS = 30  # from the end of one to the next


class Playhead(QObject):
    moved = Signal()  # at most once a frame, however often it is put somewhere
    switched = Signal()  # playing, or the speed

    def __init__(self, end: Seconds, parent: QObject) -> None:
        super().__init__(parent)
        self.time: Seconds = 0.0
        self.end = self.ready = end  # it plays only as far as is ready
        self.speed = 1.0
        self.playing = False
        self._since = 0.0
        self._frame = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._frame.timeout.connect(self._go_on)

    def seek(self, time: Seconds) -> None:
        self.time, self._since = min(self.end, max(0.0, time)), monotonic()
        self._frame.start(0)

    def skip(self, seconds: Seconds) -> None:
        self.seek(self.time + seconds)

    def play(self, on: bool) -> None:
        """At the end it begins again."""
        self.playing = on
        self.seek(0.0 if on and self.time >= self.end else self.time)
        self.switched.emit()

    def toggle(self) -> None:
        self.play(not self.playing)

    def set_speed(self, speed: float) -> None:
        self.speed = min(FASTEST, max(SLOWEST, speed))
        self.switched.emit()

    def stop(self) -> None:
        self.playing = False
        self._frame.stop()

    def _go_on(self) -> None:
        if self.playing:
            since, self._since = self._since, monotonic()
            self.time = max(self.time, min(self.ready, self.time + (self._since - since) * self.speed))
            if self.time >= self.end:
                self.playing = False
                self.switched.emit()
        self.moved.emit()
        if self.playing:
            self._frame.start(_FRAME_MS)
