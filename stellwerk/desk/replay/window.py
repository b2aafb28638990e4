"""The replay window: a header that says what it is, the chosen run, and the keys."""

from collections.abc import Callable
from datetime import timedelta

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QKeySequence, QResizeEvent, QShortcut
from PySide6.QtWidgets import QFrame, QProgressBar, QWidget

from stellwerk.box.view import Mode
from stellwerk.desk.panel.view import ZOOM_STEP
from stellwerk.desk.popups import Choice
from stellwerk.desk.replay.page import RunPage
from stellwerk.desk.stop_button import stop_button
from stellwerk.desk.widgets import ROOMY, SMALLEST_WINDOW, Line, column, label, row, set_role
from stellwerk.desk.words import clock
from stellwerk.journal.reel import Shelf
from stellwerk.language import dated, later, sentence, tr, trn
from stellwerk.model.errors import UserError
from stellwerk.model.timetable import time_of_day
from stellwerk.runtime.replay.recording import Recording

_NEWS_MS = 10_000
_MODES = {
    Mode.OFFLINE: (later("○ Was not connected"), "waiting"),
    Mode.STARTING: (later("◐ Was starting"), "waiting"),
    Mode.RUNNING: (later("● Was in service"), "good"),
    Mode.STOPPED: (later("■ Was stopped"), "bad"),
}
_KEYS: dict[tuple[str | Qt.Key, ...], Callable[[RunPage], object]] = {
    (Qt.Key.Key_Space,): lambda page: page.playhead.toggle(),
    (Qt.Key.Key_Left,): lambda page: page.playhead.skip(-5),
    (Qt.Key.Key_Right,): lambda page: page.playhead.skip(5),
    ("Shift+Left",): lambda page: page.playhead.skip(-60),
    ("Shift+Right",): lambda page: page.playhead.skip(60),
    (",",): lambda page: page.playhead.skip(-0.1),
    (".",): lambda page: page.playhead.skip(0.1),
    ("Ctrl+Left",): lambda page: page.transport.to_last_alarm(),
    ("Ctrl+Right",): lambda page: page.transport.to_next_alarm(),
    ("Ctrl+Home",): lambda page: page.playhead.seek(0),
    ("Ctrl+End",): lambda page: page.playhead.seek(page.playhead.end),
    ("+", "="): lambda page: page.transport.faster(),
    ("-",): lambda page: page.transport.slower(),
    ("Ctrl++", "Ctrl+="): lambda page: page.panel.view.zoom_by(ZOOM_STEP),
    ("Ctrl+-",): lambda page: page.panel.view.zoom_by(1 / ZOOM_STEP),
    ("Ctrl+0",): lambda page: page.panel.view.fit(),
    ("Ctrl+F",): lambda page: page.log.filters.text.setFocus(),
    (Qt.Key.Key_Escape,): lambda page: page.transport.timeline.setFocus(),
    ("F11",): lambda page: page.window().setWindowState(
        page.window().windowState() ^ Qt.WindowState.WindowFullScreen
    ),
    ("Ctrl+W", "Ctrl+Q"): lambda page: page.window().close(),
}


class ReplayWindow(QWidget):
    def __init__(self, shelf: Shelf, run: int | None = None, stop: Callable[[], bool] | None = None) -> None:
        """It opens on the latest run, unless one is named. Raises UserError.

        ``stop`` stops the trains of the live desk, and says whether that is still open.
        """
        page = RunPage(Recording(shelf.latest() if run is None else shelf.reel(run)))
        super().__init__()
        self.page, self._shelf = page, shelf
        self.runs = Choice(tr("Run of the journal"))
        for each in shelf.runs.values():
            started = dated(each.started)
            self.runs.addItem(tr("Run {number}, {started}", number=each.number, started=started), each.number)
        self.runs.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
        self.title, self.when, self.mode = Line(role="title"), label(role="strong"), label()
        self.lab_clock, self.footer = label(role="muted"), Line(role="muted")
        self.progress = QProgressBar()
        self.progress.setFixedSize(200, 16)
        self._stop, self._news = stop, ""
        self._news_timer = QTimer(self, singleShot=True, interval=_NEWS_MS)
        self._news_timer.timeout.connect(self._show)
        self.stop = stop_button(self, self._stop_the_railway) if stop else None
        self._arrange()
        self.runs.currentIndexChanged.connect(self._open_chosen)
        for keys, act in _KEYS.items():
            shortcut = QShortcut(self)
            shortcut.setKeys([QKeySequence(key) for key in keys])
            shortcut.activated.connect(lambda act=act: act(self.page))
        self.setMinimumSize(*SMALLEST_WINDOW)
        self.resize(self.screen().availableSize())
        self._take(page)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.page.stop()

    def resizeEvent(self, event: QResizeEvent) -> None:
        for ornament in self._ornaments:
            ornament.setVisible(self.width() >= ROOMY)

    def _stop_the_railway(self) -> None:
        if self._stop and self._stop():
            self._news = tr("The emergency stop has gone to the live desk. Resume there.")
        else:
            self._news = tr("The desk that opened this replay is closed, so nothing was stopped from here.")
        self._news_timer.start()
        self._show()

    def _arrange(self) -> None:
        header = QFrame()
        header.setObjectName("confirmation")  # amber, as no header of a live desk is
        badge = label(tr("◀◀ REPLAY"), "waiting")
        warning = label(tr("Not the live railway"), "waiting")
        badge.setStyleSheet("font-size: 17px")
        parts = (badge, warning, self.title, self.runs, self.when, self.mode)
        self._ornaments = (warning, self.title)
        header.setLayout(line := row(*parts, grow=self.title))
        line.insertStretch(parts.index(self.runs))  # for when the title is away
        if self.stop:
            line.addWidget(self.stop)
        line.setSpacing(14)
        line.setContentsMargins(14, 6, 12, 6)
        bottom = row(self.footer, self.progress, self.lab_clock, grow=self.footer)
        bottom.setContentsMargins(12, 2, 12, 4)
        self._column = column(self, header, bottom, margin=0)

    def _open_chosen(self) -> None:
        try:
            page = RunPage(Recording(self._shelf.reel(self.runs.currentData())))
        except UserError as error:
            self.page.trouble = sentence(str(error))
            self._take(self.page)
        else:
            page.playhead.set_speed(self.page.playhead.speed)
            self.page.stop()
            self.page.hide()
            self.page.deleteLater()
            self._take(page)

    def _take(self, page: RunPage) -> None:
        if page.parent() is not self:
            self.page = page
            self._column.insertWidget(1, page, 1)
            page.shown.connect(self._show)
        run = page.recording.reel.run
        self.runs.blockSignals(True)
        self.runs.setCurrentIndex(self.runs.findData(run.number))
        self.runs.blockSignals(False)
        self.title.say(run.layout)
        self.setWindowTitle(
            tr("Stellwerk replay – {layout} – {file}", layout=run.layout, file=self._shelf.path.name)
        )
        page.transport.timeline.setFocus()
        self._show()

    def _show(self) -> None:
        page, moment = self.page, self.page.moment
        wall_clock = page.recording.reel.run.started + timedelta(seconds=page.playhead.time)
        self.when.setText(dated(wall_clock, seconds=True))
        for part in (self.lab_clock, self.mode):
            part.setVisible(moment is not None)
        if moment:
            self.lab_clock.setText(tr("Lab clock {time}", time=time_of_day(moment.view.traffic.clock)))
            text, role = _MODES[moment.view.mode]
            self.mode.setText(tr(text))
            set_role(self.mode, role)
        self.progress.setVisible(page.progress is not None)
        self.progress.setValue(round((page.progress or 0) * 100))
        remark, role = self._remark()
        self.footer.say(remark)
        set_role(self.footer, role)

    def _remark(self) -> tuple[str, str]:
        page, sketched = self.page, self.page.recording.sketched_from
        if self._news_timer.isActive():
            return self._news, "bad"
        if page.trouble:
            return page.trouble, "bad"
        if sketched is not None and page.playhead.time >= sketched:
            return tr(
                "From {time} on this version decides differently, so the panel is sketched from the log.",
                time=clock(sketched),
            ), "waiting"
        if page.moment and (alarms := page.moment.alarms):
            last = sentence(alarms[-1].message)
            return trn("■ {n} alarm: {last}", "■ {n} alarms, the last: {last}", len(alarms), last=last), "bad"
        return tr(
            "Space: play or pause  ·  ← →: 5 s, with Shift a minute, with Ctrl an alarm  ·  + −: speed"
            "  ·  Click a line of the log to go there"
        ), "muted"
