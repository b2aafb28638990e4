"""The line above the panel, which says what to do next."""

from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame

from stellwerk.box.view import DutyView, Mode
from stellwerk.desk.learning.wording import caution
from stellwerk.desk.link import Link, is_routine
from stellwerk.desk.pace_picker import PacePicker
from stellwerk.desk.panel.panel import TrackPanel
from stellwerk.desk.widgets import Line, button, row, set_role
from stellwerk.language import later, message_of, sentence, tr
from stellwerk.model.records import Kind, Record
from stellwerk.model.refusals import PARTNER_UNKNOWN
from stellwerk.model.requests import ReportLie
from stellwerk.model.track import Lie
from stellwerk.model.traffic_notes import NEEDS_ROUTE

_NEWS_MS = 7000
_ANSWERS = {Lie.STRAIGHT: later("They lie straight"), Lie.DIVERGING: later("They lie diverging")}


def advice(link: Link, page: str) -> tuple[str, str]:
    """What to do while nothing is selected, and the role that colours it."""
    view = link.view
    if view.alarms:
        return tr("{alarm} Follow the steps under Alarms.", alarm=message_of(view.alarms[0].note)), "bad"
    if view.mode is Mode.STOPPED:
        return (
            tr("Emergency stop. Press Resume when the track is safe: interrupted journeys will then go on."),
            "bad",
        )
    if view.mode is Mode.OFFLINE:
        return tr("Waiting for the command station."), "waiting"
    if view.mode is Mode.STARTING:
        return (
            tr("Stopping every loco, switching the power on and checking the trains against the detectors."),
            "waiting",
        )
    if view.traffic.paused:
        return tr(
            "The lab clock is paused, so no train moves. The button beside the clock starts it."
        ), "waiting"
    if halted := next((name for name, border in view.borders.items() if border.halted), None):
        return (
            tr(
                "The neighbour's train has been stopped before {border}. Click there to call it on.",
                border=halted,
            ),
            "waiting",
        )
    if page == "graph":
        return tr("The wheel scrolls the train graph back and ahead in time. Esc goes back to the panel."), ""
    if page == "study":
        return (
            tr(
                "Pick a style or move a slider: no train runs differently for it. Esc goes back to the panel."
            ),
            "",
        )
    if link.commissioning:
        return tr(
            "No train runs while you commission. Bind the sensors under Inputs, and test the Points."
        ), ""
    if shunter := next((name for name, train in view.trains.items() if train.throttle is not None), None):
        text = later(
            "Drive {train} by the throttle under Shunting, or by two clicks. A click throws blue points."
        )
        return tr(text, train=shunter), ""
    if not any(train.train.loco for train in view.trains.values()):
        return tr("There is no train to drive. Right-click a block and place one."), ""
    if by_hand := next((name for name, duty in view.traffic.duties.items() if _needs_route(duty)), None):
        place = view.traffic.duties[by_hand].next_place
        text = later("{train} waits for its way to {place}. Click the train, then a block on that way.")
        return tr(text, train=by_hand, place=place), "waiting"
    if view.traffic.automatic or any(duty.timetabled for duty in view.traffic.duties.values()):
        return tr("Trains run by themselves. Right-click one to hold it, or to set its routes by hand."), ""
    if why := caution(link):
        return f"{why} " + tr("Click a train, then the block it should go to."), ""
    return (
        tr("Click a train, then the block it should go to. Right-click track, points or a signal for more."),
        "",
    )


def _needs_route(duty: DutyView) -> bool:
    return duty.waits_for is not None and duty.waits_for.code is NEEDS_ROUTE


class Hint(QFrame):
    """News takes the place of the advice for a few seconds, or until there is other advice.
    Bad news outlasts the end of the selection that brought it, but why a train waits ends with the wait.

    Where the box needs to be told how points lie, the line asks that, and has the two answers beside it.
    """

    def __init__(self, link: Link, panel: TrackPanel) -> None:
        super().__init__()
        self.setObjectName("hint")
        self._link, self._panel = link, panel
        self._advice = ("", "")
        self._page = "panel"
        self._bad_news = False
        self._waiter: str | None = None  # the train whose wait is the news
        self.line, self.pace = Line(), PacePicker(panel)
        self._news = QTimer(self, singleShot=True, interval=_NEWS_MS)
        self._refused: tuple[str, str] | None = None  # the points, and the refusal that asks about them
        self._asked: str | None = None
        self._answers = [button(tr(_ANSWERS[lie]), partial(self._answer, lie), role="warning") for lie in Lie]
        layout = row(self.line, *self._answers, None, self.pace)
        layout.setContentsMargins(14, 0, 8, 0)
        self.setLayout(layout)
        self._news.timeout.connect(self._show_advice)
        link.told.connect(self._tell)
        link.changed.connect(self._update)
        link.recorded.connect(self._heard)
        panel.tool_changed.connect(self._update)
        self._update()

    def set_page(self, page: str) -> None:
        self._page = page
        self._update()

    def drop_question(self) -> None:
        self._refused = None
        self._update()

    def _heard(self, records: list[Record]) -> None:
        for record in records:
            if record.kind is Kind.REFUSAL and not is_routine(record.data):
                self._waiter = record.train if record.data.get("waits") else None
            if record.code == PARTNER_UNKNOWN.name and record.element:
                self._refused = (record.element, message_of(record))
                self._update()
                if self._asked:
                    self._show_advice()

    def _question(self) -> tuple[str, str] | None:
        """From a refused throw, or from a move that waits for the answer."""
        view = self._link.view
        if self._refused and self._refused[0] in view.lies:
            self._refused = None
        obstacles = (order.obstacle for train in view.trains.values() for order in train.orders[:1])
        asking = (note for note in obstacles if note and note.code is PARTNER_UNKNOWN)
        return self._refused or next(
            ((note.element, message_of(note)) for note in asking if note.element), None
        )

    def _answer(self, lie: Lie) -> None:
        if self._asked:
            self._link.ask(ReportLie(self._asked, lie))

    def _tell(self, text: str, bad: bool) -> None:
        """The news may come straight from a lower floor, in English."""
        self._news.start()
        self._bad_news, self._waiter = bad, None
        self._say(sentence(text), "bad" if bad else "news")

    def _update(self) -> None:
        tool = self._panel.tool
        view = self._link.view
        role = "waiting" if tool and tool.preview and tool.preview.warning else "news"
        wanted = (tool.hint(), role) if tool else advice(self._link, self._page)
        self._asked = None
        if not (tool or view.alarms) and (question := self._question()):
            self._asked, wanted = question[0], (question[1], "waiting")
        if wanted != self._advice:
            self._advice = wanted
            if wanted[1] or not (self._bad_news and self._news.isActive()):
                self._show_advice()
        if self._waiter:
            train = view.trains.get(self._waiter)
            if not (train and any(order.obstacle for order in train.orders)):
                self._show_advice()

    def _show_advice(self) -> None:
        self._news.stop()
        self._waiter = None
        self._say(*self._advice)

    def _say(self, text: str, role: str) -> None:
        self.line.say(text)
        for answer in self._answers:
            answer.setVisible(self._asked is not None and text == self._advice[0])
        set_role(self, role)
