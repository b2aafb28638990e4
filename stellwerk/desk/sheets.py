"""Windows that are only to be read. They block nothing."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QGridLayout, QLayout, QPlainTextEdit, QWidget

from stellwerk.desk.popups import Dialog
from stellwerk.desk.widgets import button, column, label, row
from stellwerk.desk.words import EDITOR_KEY, GRAPH_KEY, RESUME_KEY, STOP_KEY, STUDY_KEY
from stellwerk.language import later, tr

_ANYWHERE = (
    later("Anywhere"),
    (
        ((STOP_KEY, "Pause"), later("Emergency stop")),
        ((RESUME_KEY,), later("Resume")),
        (("Ctrl+F",), later("Search the panel")),
        (("F6",), later("Go to the panel")),
        (("Ctrl+1", "Ctrl+9"), later("Go to the first to ninth dock")),
        (("Tab", "Shift+Tab"), later("Next or previous control")),
        (("Space",), later("Press a button")),
        (("Esc",), later("Drop the selection, or go back")),
        (("F1",), later("Whole legend")),
        ((STUDY_KEY,), later("Study the speed curve")),
        ((GRAPH_KEY,), later("Large train graph and departures")),
        ((EDITOR_KEY,), later("Edit the layout")),
    ),
)
_PANEL = (
    later("On the panel"),
    (
        (("←", "→", "↑", "↓"), later("Move the cursor")),
        (("PgDown", "PgUp"), later("Next or previous train")),
        (("Return",), later("Click")),
        (("Shift+Return",), later("Go via here")),
        (("Ctrl+Return",), later("Avoid this block")),
        (("Menu", "Shift+F10"), later("Right-click")),
        (("0", "9"), later("Digits give the running time")),
        (("+", "-"), later("Zoom in or out")),
        (("Shift+←", "→", "↑", "↓"), later("Pan")),
        (("Home",), later("Fit the panel to the window")),
    ),
)
_EDITOR = (
    later("In the editor"),
    (
        (("V", "T", "P", "X"), later("Select, track, points, crossing")),
        (("D", "L", "S", "N", "C"), later("Divide, link, signal, train, caption")),
        (("←", "→", "↑", "↓"), later("Move the cursor")),
        (("Return",), later("Click")),
        (("Space",), later("Begin or end a drag")),
        (("Ctrl+←", "→", "↑", "↓"), later("Move the selection")),
        (("R", "M"), later("Turn, mirror")),
        (("Ctrl+X", "Ctrl+C", "Ctrl+V"), later("Cut, copy, paste")),
        (("Del",), later("Delete")),
        (("Ctrl+Z", "Ctrl+Y"), later("Undo, redo")),
        (("Ctrl+S",), later("Save")),
        (("F5",), later("Try it on the twin")),
    ),
)


class _Sheet(Dialog):
    def __init__(self, parent: QWidget, title: str, body: QWidget | QLayout) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        close = button(tr("Close"), self.close, role="primary")
        close.setDefault(True)
        column(self, label(title, "title"), body, row(None, close), margin=12)


class TextSheet(_Sheet):
    def __init__(self, parent: QWidget, title: str, text: str) -> None:
        self.text = QPlainTextEdit(readOnly=True, tabChangesFocus=True, plainText=text)
        super().__init__(parent, title, self.text)
        self.resize(680, 420)


class KeySheet(_Sheet):
    def __init__(self, parent: QWidget, *, editing: bool = False) -> None:
        grid = QGridLayout()
        grid.setHorizontalSpacing(18)
        for side, (heading, entries) in enumerate((_ANYWHERE, _EDITOR if editing else _PANEL)):
            grid.addWidget(label(tr(heading), "muted"), 0, 2 * side, 1, 2)
            for line, (keys, does) in enumerate(entries, 1):
                names = (QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText) for key in keys)
                between = " … " if keys[-1].endswith("9") else ", "
                grid.addWidget(label(between.join(names), "strong"), line, 2 * side)
                grid.addWidget(label(tr(does)), line, 2 * side + 1)
        super().__init__(parent, tr("Keys"), grid)
