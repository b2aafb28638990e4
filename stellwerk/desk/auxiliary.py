"""The second confirmation of an auxiliary operation, and the counters."""

from PySide6.QtWidgets import QFrame, QLineEdit

from stellwerk.box.view import View
from stellwerk.desk.link import Link
from stellwerk.desk.widgets import Line, button, row
from stellwerk.desk.words import OPERATIONS
from stellwerk.language import tr
from stellwerk.model.requests import Abandon, Auxiliary, Confirm


def counters_text(view: View, narrow: bool) -> str:
    parts = [f"{tr(name)} {view.counters.get(key, 0):03}" for key, (name, _) in OPERATIONS.items()]
    return "\n".join("  ·  ".join(line) for line in ((parts[:2], parts[2:]) if narrow else (parts,)))


class Confirmation(QFrame):
    """Takes the place of the hint line, so it covers nothing and blocks nothing."""

    def __init__(self, link: Link) -> None:
        super().__init__()
        self.setObjectName("confirmation")
        self._link = link
        self._pending: Auxiliary | None = None
        self.question = Line(role="strong")
        self.reason = QLineEdit(placeholderText=tr("Your reason, for the journal"))
        self.reason.setMinimumWidth(180)
        self.confirm = button(tr("Confirm"), self._confirm, role="warning")
        self.abandon = button(tr("Abandon"), lambda: link.ask(Abandon()))
        layout = row(self.question, self.reason, self.confirm, self.abandon, grow=self.reason)
        layout.setContentsMargins(14, 0, 8, 0)
        self.setLayout(layout)
        self.reason.textChanged.connect(self._check)
        self.reason.returnPressed.connect(self.confirm.click)

    def show_view(self, view: View) -> None:
        if view.pending != self._pending:
            self._pending = view.pending
            self.reason.clear()
            self._check()
            if pending := view.pending:
                question = tr(OPERATIONS[pending.operation][1], target=pending.target)
                number = view.counters.get(pending.operation, 0) + 1
                self.question.say(f"{question} " + tr("It is counted as no. {number}.", number=number))
                self.reason.setFocus()

    def _check(self) -> None:
        self.confirm.setEnabled(bool(self.reason.text().strip()))

    def _confirm(self) -> None:
        self._link.ask(Confirm(self.reason.text().strip()))
