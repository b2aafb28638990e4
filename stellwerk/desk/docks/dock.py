"""A dock that builds its contents when they are first needed."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QDockWidget, QWidget

from stellwerk.desk.widgets import column
from stellwerk.language import tr

W = TypeVar("W", bound=QWidget)


class Dock(QDockWidget, Generic[W]):
    """Its tab names it, so it has a title bar only while the docks are being rearranged."""

    wanted = Signal()

    def __init__(self, title: str, build: Callable[[], W]) -> None:
        """``title`` is in English, so that the dock has the same object name in every language."""
        super().__init__(tr(title))
        self.setObjectName(title)
        self._build = build
        self._content: W | None = None
        self._holder = QWidget()
        self._column = column(self._holder, margin=0)
        self._no_title = QWidget(self)
        self.setWidget(self._holder)
        self.setTitleBarWidget(self._no_title)
        self.visibilityChanged.connect(self._turned_to)

    @property
    def content(self) -> W:
        if self._content is None:
            self._content = self._build()
            self._column.addWidget(self._content)
        return self._content

    @property
    def in_sight(self) -> bool:
        return self._content is not None and self._content.isVisible()

    def reveal(self) -> W:
        self.wanted.emit()
        self.show()
        self.raise_()
        self.content.show()
        return self.content

    def enter(self) -> None:
        """Reveals it and gives it the keyboard: its list if it has one, or else its first control."""
        content = self.reveal()
        parts: list[QWidget] = [
            *content.findChildren(QAbstractItemView),
            *content.findChildren(QWidget),
            content,
        ]
        for part in parts:
            if part.isVisible() and part.isEnabled() and part.focusPolicy() & Qt.FocusPolicy.TabFocus:
                part.setFocus(Qt.FocusReason.TabFocusReason)
                return

    def set_movable(self, movable: bool) -> None:
        self.setTitleBarWidget(None if movable or self.isFloating() else self._no_title)  # type: ignore[arg-type,unused-ignore]

    def _turned_to(self, visible: bool) -> None:
        """Qt only moves the docks behind a tab out of sight. Hiding their contents lets those rest."""
        if visible or self._content is not None:
            self.content.setVisible(visible)
