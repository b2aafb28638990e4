"""Works a desk with the mouse and the keys. Events go to the window, so only what can be seen can be hit."""

import asyncio
from pathlib import Path

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QPushButton, QTabBar

from stellwerk.box.view import PLAIN, Mode
from stellwerk.desk.app import operate
from stellwerk.desk.window import DeskWindow

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PLAIN_CLICK = Qt.KeyboardModifier.NoModifier
_PATIENCE_MS = 40_000


def junction(*changes):
    """The test layout, with each (old, new) replaced."""
    text = Path(__file__).with_name("junction.yaml").read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return text


class Signaller:
    def __init__(self, qtbot, railway, file):
        self._qtbot = qtbot
        self.railway = railway
        self.twin = railway.instructor and railway.instructor.twin
        self.records = []
        self.window = DeskWindow(railway, file)
        self.panel = self.window.panel
        self.window.link.recorded.connect(self.records.extend)
        self.window.setWindowState(Qt.WindowState.WindowNoState)
        self.window.resize(1366, 768)
        self._started = asyncio.Event()
        self._served = asyncio.ensure_future(operate(self.window, self._started.set))
        self.expects_desk_errors = False

    def await_service(self):
        self.until(lambda: self._served.done() or (self._started.is_set() and self.in_service()))
        assert not self._served.done(), self._served.exception()

    def close_window(self):
        self.window.close()
        self.until(self._served.done)
        self._served.result()

    def leave(self):
        while popup := QApplication.activePopupWidget():
            popup.close()
        self.close_window()
        self.window.deleteLater()
        assert self.expects_desk_errors or not self.said("desk.error")

    # What the desk shows.

    @property
    def view(self):
        return self.window.link.view

    @property
    def hint(self):
        return self.window.hint.line.text()

    def in_service(self):
        return self.view.mode is Mode.RUNNING

    def element(self, name):
        return self.view.elements.get(name, PLAIN)

    def written(self):
        return {label.text: label for label in self.panel.view.labels()}

    def lit(self, glow):
        self.until(lambda: not (self.panel.tool and self.panel.tool.searching))
        return {getattr(at, "element", at) for at, each in self.panel.scene.highlights if each is glow}

    def said(self, code):
        return [record.message for record in self.records if record.code == code]

    def truly_in(self, train):
        """Where the twin has it, which owes nothing to the box."""
        return [span.passage.element for span in self.twin.spans(train)]

    def until(self, condition):
        def check():
            assert condition(), [r.message for r in self.records if r.severity != "debug"][-12:]

        self._qtbot.waitUntil(check, timeout=_PATIENCE_MS)

    def await_the_guard(self):
        """It trusts free track later than the core, counted from when the power came on."""
        trusted = self.railway.now() + 0.5
        self.until(lambda: self.railway.now() > trusted)

    def await_arrival(self, train, block):
        self.until(lambda: self.view.trains[train].block == block and not self.view.trains[train].orders)
        assert self.truly_in(train) == [block]

    # The mouse and the keys.

    def click(self, where, at=None, *, button=LEFT, holding=PLAIN_CLICK):
        """A widget, or the name of a train, an element or a signal on the panel."""
        window, point = self._aim(where, at)
        QTest.mouseClick(window, button, holding, point)

    def hover(self, where, at=None):
        QTest.mouseMove(*self._aim(where, at))

    def drag(self, widget, start, end):
        window, first = self._aim(widget, start)
        last = self._aim(widget, end)[1]
        QTest.mousePress(window, LEFT, PLAIN_CLICK, first)
        QTest.mouseMove(window, last)
        QTest.mouseRelease(window, LEFT, PLAIN_CLICK, last)

    def key(self, key, holding=PLAIN_CLICK):
        QTest.keyClick(QApplication.focusWindow() or self.window.windowHandle(), key, holding)

    def type(self, field, text):
        self.click(field)
        field.selectAll()
        QTest.keyClicks(field, text)

    def send(self, train, block):
        self.click(train)
        self.click(block)

    def buttons(self, text, within=None):
        found = (within or self.window).findChildren(QPushButton)
        return [b for b in found if b.isVisible() and text in (b.text().replace("&", ""), b.accessibleName())]

    def press(self, text, within=None):
        self.until(lambda: self.buttons(text, within))
        self.click(self.buttons(text, within)[0])

    def turn_to(self, dock):
        """Clicks its tab, and gives its contents."""
        for bar in self.window.findChildren(QTabBar):
            for tab in range(bar.count()):
                if bar.isVisible() and bar.tabText(tab) == dock.windowTitle():
                    self.click(bar, bar.tabRect(tab).center())
        self.until(dock.content.isVisible)
        return dock.content

    def pick(self, *entries):
        """From the menu that is open, down through its submenus."""
        for text in entries:
            menu = QApplication.activePopupWidget()
            action = {action.text(): action for action in menu.actions()}[text]
            self.hover(menu, menu.actionGeometry(action).center())
            self.click(menu, menu.actionGeometry(action).center())
            self.until(lambda menu=menu: QApplication.activePopupWidget() is not menu)

    def from_menu(self, title, *entries):
        bar = self.window.header.menus
        action = next(action for action in bar.actions() if action.text() == f"&{title}")
        self.click(bar, bar.actionGeometry(action).center())
        self.pick(*entries)

    def right_click(self, name, *entries):
        self.click(name, button=RIGHT)
        self.until(QApplication.activePopupWidget)
        self.pick(*entries)

    def choose(self, choice, text):
        self.click(choice)
        row = choice.model().index(choice.findText(text, Qt.MatchFlag.MatchContains), 0)
        choice.view().scrollTo(row)
        at = choice.view().visualRect(row).center()
        self.hover(choice.view().viewport(), at)
        self.key(Qt.Key.Key_Return)
        assert text in choice.currentText()

    def select(self, table, first_cell):
        """Clicks the row of a table that begins so."""
        model = table.model()
        index = next(i for n in range(model.rowCount()) if (i := model.index(n, 0)).data() == first_cell)
        table.scrollTo(index)
        self.click(table.viewport(), table.visualRect(index).center())

    def dialog(self):
        self.until(self.dialogs)
        (dialog,) = self.dialogs()
        return dialog

    def dialogs(self):
        return [dialog for dialog in self.window.findChildren(QDialog) if dialog.isVisible()]

    def _aim(self, where, at):
        QApplication.processEvents()  # lays out what has just been shown
        if isinstance(where, str):
            where, at = self.panel.view.viewport(), self._on_panel(where)
        assert where.isVisible()
        top = self._top = where.window()  # PySide takes the handle away with this wrapper
        return top.windowHandle(), where.mapTo(top, where.rect().center() if at is None else at)

    def _on_panel(self, name) -> QPoint:
        plan = self.panel.scene.plan
        if name in self.view.trains:
            labels = self.panel.view.labels()
            point = next(label.box.centre for label in labels if label.target and label.target.name == name)
        else:
            point = plan.signals[name].point(-0.5) if name in plan.signals else plan.centre(name)
        return self.panel.view.mapFromScene(QPointF(*point))
