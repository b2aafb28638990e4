"""The watcher's window: a header, the panel, and a veil over it unless it is live."""

import asyncio
from math import inf
from time import monotonic

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QFrame, QGridLayout, QWidget

from stellwerk.box.view import Mode
from stellwerk.desk.watch.panel import WatchPanel
from stellwerk.desk.watch.veil import Veil
from stellwerk.desk.widgets import Line, column, label, row, set_role
from stellwerk.desk.words import listed
from stellwerk.language import later, sentence, tr, trn
from stellwerk.model.layout import Layout
from stellwerk.runtime.displays.feed import Health
from stellwerk.runtime.displays.state import Picture
from stellwerk.runtime.displays.topics import topic
from stellwerk.runtime.displays.watcher import Watcher

_FRAME_MS = 30
_TICK_MS = 160  # points blink, and silence is noticed
_DAY = 86400
_MODES = {
    Mode.OFFLINE: (later("○ Railway not connected"), "waiting"),
    Mode.STARTING: (later("◐ Starting"), "waiting"),
    Mode.RUNNING: (later("● In service"), "good"),
    Mode.STOPPED: (later("■ Emergency stop"), "bad"),
}


class WatchWindow(QWidget):
    """It draws the layout that the box publishes. ``own`` is shown in grey until then."""

    def __init__(self, watcher: Watcher, own: Layout | None) -> None:
        super().__init__()
        self.close_wanted = asyncio.Event()
        self.panel: WatchPanel | None = None
        self.veil = Veil()
        self.mode, self.footer = label(), Line(role="muted")
        self._watcher = watcher
        self._drawn: Picture | None = None
        self._title, self._badge, self._clock = Line(role="title"), label(), label(role="title")
        self._arrange()
        self._use(own)
        self._frame = QTimer(self, singleShot=True, interval=_FRAME_MS)
        self._tick = QTimer(self, interval=_TICK_MS)
        for timer in (self._frame, self._tick):
            timer.timeout.connect(self.catch_up)
        self._tick.start()
        watcher.changed = self._heard
        QShortcut(QKeySequence("F11"), self).activated.connect(self._toggle_full_screen)
        self.resize(self.screen().availableSize() * 0.8)
        self.catch_up()

    def catch_up(self) -> None:
        feed, health = self._watcher.feed, self._watcher.health
        live = health is Health.LIVE
        if picture := feed.picture:
            self._draw(picture, blink=live)
        text, role = _MODES[picture.state.mode] if picture and live else (later("✕ Not live"), "bad")
        self.mode.setText(tr(text))
        set_role(self.mode, role)
        self._clock.setText(_time_of_day(feed.clock) if live and feed.clock is not None else "")
        if not live:
            self.veil.say(*self._warning(health), bad=health not in (Health.WAITING, Health.CLOSED))
        self.veil.setVisible(not live)
        self.footer.say(self._remarks())

    def closeEvent(self, event: QCloseEvent) -> None:
        self.close_wanted.set()

    def _heard(self) -> None:
        if not self._frame.isActive():
            self._frame.start()

    def _arrange(self) -> None:
        header = QFrame()
        header.setObjectName("header")
        parts = row(
            self._title, self._badge, label(tr("View only"), "muted"), None, self._clock, None, self.mode
        )
        parts.setSpacing(12)
        parts.setContentsMargins(12, 8, 12, 8)
        header.setLayout(parts)
        stage = QWidget()
        self._stack = QGridLayout(stage)
        self._stack.setContentsMargins(0, 0, 0, 0)
        self._stack.addWidget(self.veil, 0, 0)
        self.footer.setContentsMargins(12, 4, 12, 4)
        column(self, header, stage, self.footer, margin=0, grow=stage)

    def _use(self, layout: Layout | None) -> None:
        self._title.say(layout.name if layout else "Stellwerk")
        self.setWindowTitle((f"{layout.name} – " if layout else "") + tr("Stellwerk display"))
        if layout:
            panel = WatchPanel(layout)
            if self.panel:
                self.panel.hide()
                self.panel.deleteLater()
            self.panel = panel
            self._stack.addWidget(panel, 0, 0)
            panel.show()
            self.veil.raise_()

    def _draw(self, picture: Picture, *, blink: bool) -> None:
        if picture is self._drawn and not (blink and any(e.moving for e in picture.view.elements.values())):
            return
        if self._drawn is None or self._drawn.layout is not picture.layout:
            self._use(picture.layout)
        assert self.panel
        self._drawn = picture
        self.panel.show_view(picture.view, picture.state.alarms)
        self._badge.setText(tr("TWIN") if picture.state.twin else tr("HARDWARE"))
        set_role(self._badge, "twin" if picture.state.twin else "hardware")

    def _warning(self, health: Health) -> tuple[str, str]:
        watcher = self._watcher
        age = monotonic() - watcher.feed.confirmed
        old = tr(" This picture is of unknown age.") if watcher.feed.picture else ""
        old = tr(" This picture is {age} old.", age=_span(age)) if age < inf else old
        match health:
            case Health.NO_BROKER:
                return tr("NO CONNECTION"), tr(
                    "{trouble} Trying again.", trouble=sentence(watcher.trouble or "")
                ) + old
            case Health.LOST:
                return tr("SIGNAL BOX LOST"), tr("It has crashed, or lost the network.") + old
            case Health.CLOSED:
                return tr("SIGNAL BOX CLOSED"), tr("It has been shut down.") + old
            case Health.STALE:
                return tr("STALE"), tr("The signal box has fallen silent.") + old
        topics = tr(" or ").join(topic(box, "heartbeat") for box in watcher.boxes or ["+"])
        return tr("WAITING FOR THE SIGNAL BOX"), tr("Nothing has come on {topics} yet.", topics=topics) + old

    def _remarks(self) -> str:
        watcher, now = self._watcher, monotonic()
        remarks = [tr("{box} on {broker}.", box=watcher.box or tr("No box"), broker=watcher.broker.at)]
        others = [b for b, f in watcher.feeds.items() if b != watcher.box and f.health(now) is Health.LIVE]
        if others:
            remarks.append(tr("Also live, for --box-name: {boxes}.", boxes=listed(others)))
        if skipped := watcher.feed.skipped:
            remarks.append(
                trn("Skipped {n} unreadable message.", "Skipped {n:,} unreadable messages.", skipped)
            )
        if self._drawn and (alarms := self._drawn.state.alarms):
            remarks.append(f"{trn('{n} alarm', '{n:,} alarms', len(alarms))}: {sentence(alarms[-1].message)}")
        return " ".join(remarks)

    def _toggle_full_screen(self) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)


def _span(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds // 60:.0f} min"


def _time_of_day(seconds: float) -> str:
    minutes, second = divmod(int(seconds % _DAY), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"
