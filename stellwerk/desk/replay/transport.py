"""The bar that plays a run: its buttons, the slider and the speed."""

import re

from PySide6.QtWidgets import QComboBox, QFrame

from stellwerk.desk.replay.playhead import Playhead
from stellwerk.desk.replay.timeline import Timeline
from stellwerk.desk.widgets import button, icon, label, row
from stellwerk.desk.words import clock
from stellwerk.language import numeral, tr
from stellwerk.model.units import Seconds

_SPEEDS = (0.1, 0.25, 0.5, 1, 2, 5, 10, 30, 100, 300, 1000)
_TYPED_SPEED = re.compile(r"[×x*\s]*(\d+[.,]?\d*|[.,]\d+)[×x\s]*", re.IGNORECASE)


class Transport(QFrame):
    def __init__(self, playhead: Playhead) -> None:
        super().__init__()
        self.setObjectName("traffic")
        self._playhead = playhead
        self.timeline = Timeline(playhead)
        self.play = button(tr("Play"), playhead.toggle, "play", "primary", tr("Play or pause (Space)"))
        widest = max(map(self.fontMetrics().horizontalAdvance, (tr("Play"), tr("Pause"))))
        self.play.setFixedWidth(widest + 46)
        self.earlier = button(tr("◂ Alarm"), self.to_last_alarm, tip=tr("The alarm before (Ctrl+Left)"))
        self.later = button(tr("Alarm ▸"), self.to_next_alarm, tip=tr("The next alarm (Ctrl+Right)"))
        self.position = label(role="strong")
        self.position.setFixedWidth(self.fontMetrics().horizontalAdvance(_tenths(playhead.end)) * 5 // 4 + 6)
        self.speed = QComboBox(
            editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert, maxVisibleItems=12
        )
        self.speed.addItems([_times(speed) for speed in _SPEEDS])
        self.speed.setCompleter(None)  # type: ignore[arg-type,unused-ignore]
        self.speed.setFixedWidth(90)
        self.speed.setAccessibleName(tr("Speed of the replay"))
        self.speed.setToolTip(tr("Choose a speed, or type one (+ and -)"))
        end = label(clock(playhead.end), "muted")
        parts = (self.play, self.earlier, self.later, self.position, self.timeline, end, self.speed)
        self.setLayout(line := row(*parts, grow=self.timeline))
        line.setContentsMargins(12, 3, 12, 3)
        self.speed.activated.connect(self._take_speed)
        if field := self.speed.lineEdit():
            field.editingFinished.connect(self._take_speed)
        playhead.moved.connect(self.show_position)
        playhead.switched.connect(self._show_switches)
        self._show_switches()

    def to_last_alarm(self) -> None:
        if (time := self._alarms_around()[0]) is not None:
            self._playhead.seek(time)

    def to_next_alarm(self) -> None:
        if (time := self._alarms_around()[1]) is not None:
            self._playhead.seek(time)

    def faster(self) -> None:
        now = self._playhead.speed
        self._playhead.set_speed(min((speed for speed in _SPEEDS if speed > now), default=now))

    def slower(self) -> None:
        now = self._playhead.speed
        self._playhead.set_speed(max((speed for speed in _SPEEDS if speed < now), default=now))

    def show_position(self) -> None:
        self.position.setText(_tenths(self._playhead.time))
        for control, alarm in zip((self.earlier, self.later), self._alarms_around(), strict=True):
            control.setEnabled(alarm is not None)
        self.timeline.update()

    def _alarms_around(self) -> tuple[Seconds | None, Seconds | None]:
        """While it plays, the alarm that it has only just left does not count."""
        head, times = self._playhead, [time for time, _ in self.timeline.alarms]
        before = (time for time in times if time < head.time - head.playing * head.speed)
        return max(before, default=None), min((time for time in times if time > head.time), default=None)

    def _take_speed(self) -> None:
        typed = _TYPED_SPEED.fullmatch(self.speed.currentText())
        speed = float(typed[1].replace(",", ".")) if typed else 0.0
        self._playhead.set_speed(speed or self._playhead.speed)
        if self.speed.hasFocus():
            self.timeline.setFocus()  # so that the keys work again

    def _show_switches(self) -> None:
        playing, speed = self._playhead.playing, _times(self._playhead.speed)
        self.play.setText(tr("Pause") if playing else tr("Play"))
        self.play.setIcon(icon("pause" if playing else "play"))
        self.speed.setCurrentIndex(self.speed.findText(speed))
        self.speed.setEditText(speed)


def _times(speed: float) -> str:
    return f"× {numeral(speed)}"


def _tenths(time: Seconds) -> str:
    return clock(time) + numeral(int(time * 10) % 10 / 10, ".1f")[1:]
