"""The open alarms, each with the steps that clear it."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QWidget

from stellwerk.box.view import AlarmView, Remedy, View
from stellwerk.desk.link import Link
from stellwerk.desk.panel.panel import TrackPanel
from stellwerk.desk.widgets import button, column, label
from stellwerk.desk.words import clock


class Alarms(QScrollArea):
    def __init__(self, link: Link, panel: TrackPanel) -> None:
        super().__init__(widgetResizable=True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._link, self._panel = link, panel
        self._shown: list[tuple[AlarmView, QWidget]] = []
        self._none = label("No alarm is open.", "muted")
        page = QWidget()
        self._column = column(page, self._none)
        self._column.addStretch(1)
        self.setWidget(page)
        link.changed.connect(self._show)
        self._show(link.view)

    def _show(self, view: View) -> None:
        """A card that has not changed is left alone, so that no button vanishes under the pointer."""
        if tuple(alarm for alarm, _ in self._shown) == view.alarms:
            return
        kept = {alarm.number: card for alarm, card in self._shown if alarm in view.alarms}
        for alarm, card in self._shown:
            self._column.removeWidget(card)
            if alarm.number not in kept:
                card.hide()
                card.deleteLater()
        self._shown = [(alarm, kept.get(alarm.number) or self._card(alarm)) for alarm in view.alarms]
        for position, (_, card) in enumerate(self._shown):
            self._column.insertWidget(position, card)
        self._none.setVisible(not view.alarms)

    def _card(self, alarm: AlarmView) -> QWidget:
        card = QFrame()
        card.setProperty("role", "alarm")
        steps = QGridLayout()
        steps.setColumnStretch(1, 1)
        steps.setSpacing(4)
        present = next((remedy for remedy in alarm.remedies if not remedy.done), None)
        for line, remedy in enumerate(alarm.remedies):
            steps.addWidget(label("✓", "good") if remedy.done else label(f"{line + 1}.", "strong"), line, 0)
            acts = not remedy.done and (remedy.request or remedy.place)
            text = label(remedy.text, "muted" if remedy.done else "", wrap=True)
            steps.addWidget(text, line, 1, 1, 1 if acts else 2)
            if acts:
                role = "primary" if remedy is present else ""
                steps.addWidget(button(remedy.button, partial(self._carry_out, remedy), role=role), line, 2)
        column(card, label(f"{clock(alarm.time)}  {alarm.note.message}", "strong", wrap=True), steps)
        return card

    def _carry_out(self, remedy: Remedy) -> None:
        if remedy.request:
            self._link.ask(remedy.request)
        elif remedy.place:
            self._panel.place_wanted.emit(*remedy.place)
