"""The shunting throttle: a direction, a speed, and a halt."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QPushButton, QSlider, QWidget

from stellwerk.desk.widgets import button, column, label, row
from stellwerk.desk.words import kmh
from stellwerk.language import tr
from stellwerk.model.stock import SHUNTING_SPEED
from stellwerk.model.units import MetresPerSecond, from_kmh, to_kmh


class ThrottleControl(QWidget):
    moved = Signal(float)  # m/s, positive in the loco's forward direction

    def __init__(self) -> None:
        super().__init__()
        self._forward = True
        self._left_is_forward = False
        self.left = button("", lambda: self._turn(self._left_is_forward))
        self.right = button("", lambda: self._turn(not self._left_is_forward))
        self.halt = button(tr("Halt"), lambda: self.slider.setValue(0), role="warning")
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(round(to_kmh(SHUNTING_SPEED)))
        self.slider.setPageStep(5)
        self.slider.setAccessibleName(tr("Speed in km/h"))
        self._reading = label(kmh(0), "strong")
        self._reading.setMinimumWidth(self.fontMetrics().horizontalAdvance("88 km/h") + 10)
        for way in (self.left, self.right):
            way.setCheckable(True)
        layout = column(self, row(self.left, self.halt, self.right), row(self.slider, self._reading))
        layout.setContentsMargins(0, 0, 0, 0)
        self.slider.valueChanged.connect(self._send)

    def direction(self, forward: bool) -> QPushButton:
        return self.left if forward == self._left_is_forward else self.right

    def show_state(self, speed: MetresPerSecond, ahead: str, astern: str) -> None:
        """``ahead`` and ``astern`` are arrows. The buttons lie the way that the loco does on the panel."""
        self._forward = speed > 0 if speed else self._forward
        self._left_is_forward = ahead in "◀▲"
        for forward, word, pointer in ((True, tr("Forward"), ahead), (False, tr("Reverse"), astern)):
            way = self.direction(forward)
            way.setText(f"{pointer} {word}" if way is self.left else f"{word} {pointer}")
            way.setChecked(forward == self._forward)
        self._reading.setText(kmh(speed))
        with QSignalBlocker(self.slider):
            self.slider.setValue(round(to_kmh(abs(speed))))

    def _turn(self, forward: bool) -> None:
        """A change of direction closes the throttle."""
        if forward != self._forward:
            self._forward = forward
            with QSignalBlocker(self.slider):
                self.slider.setValue(0)
        self._send()

    def _send(self) -> None:
        speed = from_kmh(self.slider.value())
        self.moved.emit(speed if self._forward or not speed else -speed)
