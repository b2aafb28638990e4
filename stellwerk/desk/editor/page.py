"""The editor as a page of the stage: the bar, the hint line, the tools, the plan and the side panel."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QPoint, QSize, Qt
from PySide6.QtGui import QIcon, QKeySequence, QPainter, QPixmap, QShortcut
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from stellwerk.desk.editor import placing, tools
from stellwerk.desk.editor.banner import Banner
from stellwerk.desk.editor.bench import Bench
from stellwerk.desk.editor.commands import Commands
from stellwerk.desk.editor.filing import Filing
from stellwerk.desk.editor.keyed_canvas import KeyedCanvas
from stellwerk.desk.editor.side import SidePanel
from stellwerk.desk.layouts import Layouts
from stellwerk.desk.popups import Menu
from stellwerk.desk.widgets import Line, button, column, label, row
from stellwerk.editing.draft import Draft
from stellwerk.language import later, tr
from stellwerk.model.requests import EmergencyStop

_TOOLS: tuple[tuple[Callable[[Bench], tools.Tool], str, str, str], ...] = (
    (tools.Select, later("Select"), "pointer", "V"),
    (tools.Track, later("Track"), "track", "T"),
    (placing.Points, later("Points"), "points", "P"),
    (placing.Crossing, later("Crossing"), "crossing", "X"),
    (placing.Divide, later("Divide"), "divide", "D"),
    (placing.Link, later("Link"), "link", "L"),
    (placing.Signal, later("Signal"), "signal", "S"),
    (placing.Train, later("Train"), "train", "N"),
    (placing.Caption, later("Caption"), "caption", "C"),
)


def _dimming(symbol: QIcon) -> QIcon:
    """Qt's own look for a disabled icon hardly differs from a grey one."""
    bright, dimming = symbol.pixmap(36, 36), QIcon()
    dim = QPixmap(bright)
    dim.fill(Qt.GlobalColor.transparent)
    with QPainter(dim) as painter:
        painter.setOpacity(0.3)
        painter.drawPixmap(0, 0, bright)
    dimming.addPixmap(bright)
    dimming.addPixmap(dim, QIcon.Mode.Disabled)
    return dimming


def _named(key: str) -> str:
    return QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText)


class EditorPage(QWidget):
    def __init__(self, layouts: Layouts, draft: Draft) -> None:
        super().__init__()
        bench = self.bench = Bench(layouts.link, draft, self)
        self.canvas, self.side, self.banner = KeyedCanvas(bench), SidePanel(bench), Banner()
        self.filing = Filing(bench, layouts, self)
        self.commands = Commands(self.canvas, partial(self._take_tool, 0))
        self._tools: list[QPushButton] = []
        self._menu = Menu(self)
        middle = row(self._build_tools(), self.canvas, self.side, grow=self.canvas)
        middle.setSpacing(0)
        column(self, self._build_bar(layouts), self.banner, middle, margin=0)
        self.canvas.nudged.connect(self.banner.drop_news)
        self.canvas.nudged.connect(self.commands.nudge)
        self.canvas.worked.connect(self._show)
        self.canvas.menu_wanted.connect(self._open_menu)
        self.side.spotted.connect(self.canvas.reveal)
        bench.link.told.connect(self.banner.tell)
        for signal in (bench.changed, bench.selected, bench.examined):
            signal.connect(self._show)
        self._take_tool(0 if draft.plan.sections else 1)

    def escape(self) -> None:
        """Drops what is under way, then the tool, then the selection."""
        self.canvas.setFocus()
        if self.canvas.tool.cancel():
            self.canvas.update()
            self._show()
        elif isinstance(self.canvas.tool, tools.Select):
            self.bench.select([])
        else:
            self._take_tool(0)

    def _build_tools(self) -> QWidget:
        frame = QFrame()
        frame.setObjectName("tools")
        for index, (_, text, symbol, key) in enumerate(_TOOLS):
            take = partial(self._take_tool, index)
            tool = button(f" {tr(text)}", take, symbol, "tool")
            tool.setAccessibleName(tr(text))
            tool.setCheckable(True)
            tool.setIconSize(QSize(22, 22))
            tool.setLayout(keys := row(None, label(key, "key")))
            keys.setContentsMargins(0, 0, 8, 0)
            tool.setMinimumWidth(tool.fontMetrics().horizontalAdvance(tool.text()) + 66)
            self._bind(self.canvas, [key], take)
            self._tools.append(tool)
        layout = column(frame, *self._tools)
        layout.setSpacing(2)
        layout.addStretch(1)
        layout.addLayout(
            row(
                button("", partial(self.canvas.zoom_by, 1 / 1.3), "minus", "flat", tr("Zoom out")),
                button("", partial(self.canvas.zoom_by, 1.3), "plus", "flat", tr("Zoom in")),
                button("", self.canvas.fit, "fit", "flat", tr("Show the whole plan")),
            )
        )
        return frame

    def _build_bar(self, layouts: Layouts) -> QWidget:
        filing, self.title = self.filing, Line(role="strong")
        self._buttons = []
        for command in self.commands.all:
            self._bind(self if command.symbol in ("undo", "redo") else self.canvas, command.keys, command.run)
            if command.symbol:
                made = button(
                    "",
                    self._after_typing(command.run),
                    command.symbol,
                    "flat",
                    f"{command.text} ({_named(command.keys[0])})",
                )
                made.setAccessibleName(command.text)
                made.setIconSize(QSize(18, 18))
                made.setIcon(_dimming(made.icon()))
                self._buttons.append((made, command))

        def action(
            text: str, run: Callable[[], None], symbol: str = "", key: str = "", role: str = ""
        ) -> QPushButton:
            self._bind(self, [key] if key else [], run)
            return button(text, self._after_typing(run), symbol, role, _named(key))

        self._service = action(tr("Put into service"), filing.put_into_service)
        layout = row(
            *(made for made, _ in self._buttons),
            self.title,
            action(tr("Save"), filing.save, "save", "Ctrl+S"),
            action(tr("Save as…"), filing.save_as, key="Ctrl+Shift+S"),
            self._service,
            action(tr("Try it on the twin"), filing.try_out, "play", "F5", "primary"),
            action(tr("Close"), layouts.close_editor, "cancel"),
            grow=self.title,
        )
        layout.setContentsMargins(8, 4, 8, 4)
        self.title.setContentsMargins(16, 0, 0, 0)
        frame = QFrame()
        frame.setObjectName("traffic")
        frame.setLayout(layout)
        return frame

    def _after_typing(self, run: Callable[[], object]) -> Callable[[], None]:
        """A field that is being typed in gives up its value when it loses the focus."""

        def wrapped() -> None:
            self.canvas.setFocus()
            self.banner.drop_news()
            run()

        return wrapped

    def _bind(self, owner: QWidget, keys: Sequence[str], run: Callable[[], object]) -> None:
        for key in keys:
            shortcut = QShortcut(QKeySequence(key), owner)
            if owner is self.canvas:  # elsewhere, letters are for typing
                shortcut.setContext(Qt.ShortcutContext.WidgetShortcut)
            shortcut.activated.connect(self._after_typing(run))

    def _take_tool(self, index: int) -> None:
        for number, tool in enumerate(self._tools):
            tool.setChecked(number == index)
        self.banner.drop_news()
        self.canvas.setFocus()
        self.canvas.use(_TOOLS[index][0](self.bench))

    def _open_menu(self, at: QPoint) -> None:
        self._menu.empty()
        for command in self.commands.all:
            entry = self._menu.add(command.text, command.run)
            entry.setText(f"{entry.text()}\t{_named(command.keys[0])}")
            entry.setEnabled(bool(command.possible()))
        self._menu.popup(at)

    def _show(self) -> None:
        bench, name = self.bench, self.bench.draft.file.name
        self.title.say(tr("{file} – not saved", file=name) if bench.draft.modified else name)
        self.banner.name_keys(self.canvas.keys_hint())
        self._service.setVisible(self.filing.awaits_service)
        for made, command in self._buttons:
            made.setEnabled(bool(command.possible()) and not bench.locked)
        for tool in self._tools:
            tool.setEnabled(not bench.locked)
        if bench.locked:
            stop = (tr("Stop all trains"), partial(bench.link.ask, EmergencyStop()))
            self.banner.advise(tr("The editor is locked while trains move."), "waiting", [stop])
        elif question := self.filing.question():
            self.banner.advise(question[0], "waiting", question[1])
        else:
            self.banner.advise(self.canvas.tool.hint())
