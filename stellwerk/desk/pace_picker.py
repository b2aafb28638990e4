"""Beside the hint, between the two clicks: the style and running time of the move."""

from PySide6.QtCore import QRegularExpression
from PySide6.QtGui import QKeyEvent, QRegularExpressionValidator
from PySide6.QtWidgets import QLineEdit, QWidget

from stellwerk.desk.panel.panel import TrackPanel
from stellwerk.desk.panel.tools import Routing
from stellwerk.desk.plot.what_if import STYLES
from stellwerk.desk.plot.wording import running_time
from stellwerk.desk.popups import Choice
from stellwerk.desk.widgets import label, row, tooltip
from stellwerk.desk.words import STYLE_NAMES
from stellwerk.language import tr
from stellwerk.model.units import Seconds

_TIME = r"[0-9]{0,5}|[0-9]{1,3}:([0-5][0-9]?)?"


def _seconds(typed: str) -> Seconds | None:
    """90 and 1:30 are the same, and so is 1:3 on the way there."""
    minutes, colon, seconds = typed.rpartition(":")
    return (60 * int(minutes) + int(seconds.ljust(2, "0")) if colon else int(seconds or 0)) or None


class PacePicker(QWidget):
    """The time field has the keyboard, so a time can be typed while the pointer rests on the block."""

    def __init__(self, panel: TrackPanel) -> None:
        super().__init__()
        self._panel = panel
        self._tool: Routing | None = None
        self.least = label(role="muted")
        self.styles = Choice(tr("Style"))
        self.styles.addItems([tr(STYLE_NAMES[style]) for style in STYLES])
        self.styles.setToolTip(
            tooltip(tr("Fastest; stepped, at multiples of 10 km/h; or economic, on time on the least energy"))
        )
        self.time = QLineEdit(placeholderText=tr("Time, m:ss"))
        self.time.setAccessibleName(tr("Running time"))
        self.time.setToolTip(
            tooltip(tr("From departure to arrival, as 1:30 or 90. Empty: as soon as it can"))
        )
        self.time.setValidator(QRegularExpressionValidator(QRegularExpression(_TIME), self))
        self.time.setFixedWidth(88)
        layout = row(self.least, self.styles, self.time)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.hide()
        self.styles.activated.connect(self._style_chosen)
        self.time.textEdited.connect(self._time_typed)
        panel.view.typed.connect(self._passed_on)
        panel.tool_changed.connect(self._follow)

    def _follow(self) -> None:
        tool = self._panel.tool
        tool = tool if isinstance(tool, Routing) and not tool.shunting else None
        if tool is not self._tool:
            self._tool = tool
            if tool:
                self.styles.setCurrentIndex(STYLES.index(tool.pacing.pace.style))
                self.time.clear()
                self.show()
                self._take_keys()
            else:
                if self.time.hasFocus() or self.styles.hasFocus():
                    self._panel.view.setFocus()  # else Qt passes the keyboard on to some button
                self.hide()
        fastest = tool.pacing.fastest if tool else None
        self.least.setText(tr("at least {time} min", time=running_time(fastest)) if fastest else "")

    def _take_keys(self) -> None:
        """A cursor on the panel keeps them, and passes the digits on."""
        (self._panel.view if self._panel.view.spot else self.time).setFocus()

    def _passed_on(self, event: QKeyEvent) -> None:
        if self._tool:
            self.time.keyPressEvent(event)

    def _style_chosen(self) -> None:
        if STYLES[self.styles.currentIndex()] == "fastest":
            self.time.clear()
        self._take_keys()
        self._choose()

    def _time_typed(self) -> None:
        if _seconds(self.time.text()) and STYLES[self.styles.currentIndex()] == "fastest":
            self.styles.setCurrentIndex(STYLES.index("economic"))
        self._choose()

    def _choose(self) -> None:
        if self._tool:
            self._panel.selection_timer.start()
            self._tool.pacing.choose(STYLES[self.styles.currentIndex()], _seconds(self.time.text()))
