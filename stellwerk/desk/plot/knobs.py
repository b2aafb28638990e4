"""The figures that a what-if can change, each with a slider and a field."""

from math import ceil

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QDoubleSpinBox, QGridLayout, QSlider, QWidget

from stellwerk.desk.plot.what_if import WhatIf
from stellwerk.desk.widgets import label, tooltip
from stellwerk.dynamics.emergency import EMERGENCY_RATE
from stellwerk.language import tr


class Knob:
    """The field takes more than the slider spans."""

    def __init__(self, name: str, unit: str, decimals: int, least: float, most: float) -> None:
        self.name = name
        self._per_unit = 10**decimals
        self.field = QDoubleSpinBox(suffix=f" {unit}", decimals=decimals, minimum=least, maximum=most)
        self.field.setSingleStep(0.05 if decimals else 1)
        self.field.setFixedWidth(104)
        self.field.setAccessibleName(name)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName(name)
        self.slider.valueChanged.connect(lambda notch: self.field.setValue(notch / self._per_unit))
        self.field.valueChanged.connect(self._follow)
        self._exact = 0.0
        self._shown = 0.0

    @property
    def value(self) -> float:
        """Until it is touched, the figure that it was given and not the rounded one."""
        return self._exact if self.field.value() == self._shown else self.field.value()

    def start_at(self, value: float, low: float, high: float) -> None:
        with QSignalBlocker(self.field), QSignalBlocker(self.slider):
            self.field.setValue(value)
            self.slider.setRange(
                ceil(max(low, self.field.minimum()) * self._per_unit),
                round(min(high, self.field.maximum()) * self._per_unit),
            )
            self.slider.setPageStep(max(1, (self.slider.maximum() - self.slider.minimum()) // 10))
        self._exact, self._shown = value, self.field.value()
        self._follow()

    def _follow(self) -> None:
        with QSignalBlocker(self.slider):
            self.slider.setValue(round(self.field.value() * self._per_unit))


class Knobs(QWidget):
    turned = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.time = Knob(tr("Allowed time"), "s", 0, 1, 99_999)
        self.length = Knob(tr("Train length"), "m", 0, 1, 9999)
        self.braking = Knob(tr("Service braking"), "m/s²", 2, 0.05, 999)
        self.emergency = Knob(tr("Emergency braking"), "m/s²", 2, 0.05, 999)
        self.min_hold = Knob(tr("Shortest hold"), "s", 0, 0, 9999)
        self.min_hold.field.setToolTip(tooltip(tr("How long the stepped style holds each speed at least")))
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(4)
        for number, knob in enumerate((self.time, self.length, self.braking, self.emergency, self.min_hold)):
            for place, part in enumerate((label(knob.name), knob.slider, knob.field)):
                grid.addWidget(part, number, place)
            knob.field.valueChanged.connect(self.turned)

    @property
    def what_if(self) -> WhatIf:
        return WhatIf(self.time.value, self.length.value, self.braking.value, self.min_hold.value)

    def start_at(self, what_if: WhatIf) -> None:
        time, length, rate, min_hold = what_if
        emergency = max(EMERGENCY_RATE, rate)
        self.time.start_at(time, time / 2, time * 2.5)
        self.length.start_at(length, 1, max(400, 2 * length))
        self.braking.start_at(rate, min(0.1, rate), max(2, 1.5 * rate))
        self.emergency.start_at(emergency, 0.5, 2 * emergency)
        self.min_hold.start_at(min_hold, 0, max(60, 2 * min_hold))
