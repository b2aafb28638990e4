"""The line above the plan: what the tool does, what has just happened, or a question with its answers."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from stellwerk.desk.widgets import Line, button, column, row, set_role

Answers = Sequence[tuple[str, Callable[[], object]]]

_NEWS_MS = 7000


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("hint")
        self.setFixedHeight(42)
        self.line, self.keys = Line(), Line()
        self.keys.setStyleSheet("font-size: 12px")
        column(lines := QWidget(), self.line, self.keys, margin=0).setContentsMargins(0, 2, 0, 2)
        self.keys.hide()
        self._advice = ("", "")
        self._buttons: list[QPushButton] = []
        self._row = row(lines, grow=lines)
        self._row.setContentsMargins(14, 0, 8, 0)
        self.setLayout(self._row)
        self._news = QTimer(self, singleShot=True, interval=_NEWS_MS)
        self._news.timeout.connect(self._show_advice)

    def advise(self, text: str, role: str = "", answers: Answers = ()) -> None:
        if (text, role) == self._advice:
            return
        self._advice = text, role
        for each in self._buttons:
            each.hide()
            each.deleteLater()
        self._buttons = [button(answer, chosen, role="warning") for answer, chosen in answers]
        for each in self._buttons:
            self._row.addWidget(each)
        if role or not self._news.isActive():
            self._show_advice()

    def name_keys(self, text: str) -> None:
        """In a second line. The height stays, or the plan would shift under a click."""
        self.keys.say(text)
        self.keys.setVisible(bool(text))

    def tell(self, text: str, bad: bool) -> None:
        self._news.start()
        self.line.say(text.partition("\n")[0])
        set_role(self, "bad" if bad else "news")

    def drop_news(self) -> None:
        self._show_advice()

    def _show_advice(self) -> None:
        self._news.stop()
        self.line.say(self._advice[0])
        set_role(self, self._advice[1])
