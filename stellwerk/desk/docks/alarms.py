"""The open alarms, each with the steps that clear it."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QPushButton, QScrollArea, QWidget

from stellwerk.box.view import AlarmView, Remedy, View
from stellwerk.desk.docks.instructor import repair
from stellwerk.desk.link import Link
from stellwerk.desk.panel.panel import TrackPanel
from stellwerk.desk.widgets import button, column, label
from stellwerk.desk.words import clock
from stellwerk.language import message_of, sentence, tr
from stellwerk.model.faults import Fault
from stellwerk.model.notes import Note
from stellwerk.model.units import Seconds

_TOGETHER: Seconds = 0.5


class _Case(NamedTuple):
    alarm: AlarmView
    echoes: tuple[AlarmView, ...]
    causes: tuple[Fault, ...]  # on the twin: the injected faults that a hand could now mend


def incidents(view: View) -> list[tuple[AlarmView, tuple[AlarmView, ...]]]:
    """The alarms, each with the guard's findings about the same thing. Resume ends them together."""
    core = [alarm for alarm in view.alarms if not alarm.note.code.name.startswith("guard.")]
    leads = {
        alarm.number: next((lead for lead in core if _echoes(alarm, lead)), alarm) for alarm in view.alarms
    }
    return [
        (lead, tuple(alarm for alarm in view.alarms if alarm is not lead and leads[alarm.number] is lead))
        for lead in view.alarms
        if leads[lead.number] is lead
    ]


def _echoes(alarm: AlarmView, lead: AlarmView) -> bool:
    if not alarm.note.code.name.startswith("guard."):
        return False
    same_place = alarm.note.element == lead.note.element
    return abs(alarm.time - lead.time) <= (_TOGETHER if same_place else 0.0)


def causes_of(note: Note, faults: Sequence[Fault]) -> tuple[Fault, ...]:
    """The faults of what the alarm names. An alarm that names none of them may come from any."""
    named = {note.train, note.element, note.details.get("sensor")} - {None}
    subjects = [({fault.train, fault.element, fault.sensor} - {None}, fault) for fault in faults]
    return tuple([fault for of, fault in subjects if of & named or of == named] or faults)


class Alarms(QScrollArea):
    def __init__(self, link: Link, panel: TrackPanel) -> None:
        super().__init__(widgetResizable=True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._link, self._panel = link, panel
        self._shown: list[tuple[_Case, QWidget]] = []
        self._none = label(tr("No alarm is open."), "muted")
        page = QWidget()
        self._column = column(page, self._none)
        self._column.addStretch(1)
        self.setWidget(page)
        link.changed.connect(self._show)
        self._show(link.view)

    def _show(self, view: View) -> None:
        """A card that has not changed is left alone, so that no button vanishes under the pointer."""
        instructor = self._link.railway.instructor
        faults = instructor.faults if instructor else ()
        cases = [_Case(alarm, echoes, causes_of(alarm.note, faults)) for alarm, echoes in incidents(view)]
        if [case for case, _ in self._shown] == cases:
            return
        kept = {case.alarm.number: card for case, card in self._shown if case in cases}
        for case, card in self._shown:
            self._column.removeWidget(card)
            if case.alarm.number not in kept:
                if card.isAncestorOf(self.window().focusWidget()):
                    self.setFocus()  # no button: a second press must not take the next step unread
                card.hide()
                card.deleteLater()
        self._shown = [(case, kept.get(case.alarm.number) or self._card(*case)) for case in cases]
        for position, (_, card) in enumerate(self._shown):
            self._column.insertWidget(position, card)
            card.show()
        for before, after in pairwise([self, *self._buttons()]):
            self.setTabOrder(before, after)
        self._none.setVisible(not view.alarms)

    def _buttons(self) -> list[QWidget]:
        return [each for _, card in self._shown for each in card.findChildren(QPushButton)]

    def _card(self, alarm: AlarmView, echoes: tuple[AlarmView, ...], causes: tuple[Fault, ...]) -> QWidget:
        card = QFrame()
        card.setProperty("role", "alarm")
        steps = QGridLayout()
        steps.setColumnStretch(1, 1)
        steps.setSpacing(4)
        for line, remedy in enumerate(alarm.remedies):
            steps.addWidget(label("✓", "good") if remedy.done else label(f"{line + 1}.", "strong"), line, 0)
            action = None if remedy.done else self._button(remedy, () if line else causes)
            text = label(sentence(remedy.text), "muted" if remedy.done else "", wrap=True)
            steps.addWidget(text, line, 1, 1, 1 if action else 2)
            if action:
                steps.addWidget(action, line, 2)
        heading = label(f"{clock(alarm.time)}  {message_of(alarm.note)}", "strong", wrap=True)
        column(card, heading, *(label(message_of(echo.note), "muted", wrap=True) for echo in echoes), steps)
        return card

    def _button(self, remedy: Remedy, causes: tuple[Fault, ...]) -> QPushButton | None:
        if remedy.request:
            return button(sentence(remedy.button), partial(self._link.ask, remedy.request))
        if remedy.place:
            return button(sentence(remedy.button), partial(self._panel.place_wanted.emit, *remedy.place))
        if causes:
            tip = tr("No hand can reach the twin, so this takes the fault away there")
            return button(
                tr("Mend on the twin"), partial(repair, self._link, causes), role="primary", tip=tip
            )
        return None
